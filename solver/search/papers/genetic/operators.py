"""First members, crossovers and mutations that several algorithms use."""

import numpy as np

from solver.jit.compiler import NEVER, Array, Row, helper, kernel, routine, view
from solver.jit.random import COIN_MASK, below, random_bits, shuffle, uniform
from solver.search.papers.genetic.decoders import decode_jobs, force_jobs
from solver.search.papers.genetic.population import Population, genes, set_fitness
from solver.search.papers.genetic.workspace import Workspace, halted
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import copy


@helper
def random_jobs(shop: JobShop, work: Workspace, jobs: Array) -> None:
    """A random permutation with repetition."""
    copy(shop.job, jobs)
    shuffle(work.random, jobs)


@routine
def evaluate_and_force(shop: JobShop, work: Workspace, population: Population, place: int) -> None:
    """Decodes a permutation with repetition, which then takes on the order of its active schedule."""
    if not halted(work):
        set_fitness(population, place, decode_jobs(shop, work, genes(population, place)))
        force_jobs(shop, work, genes(population, place))


@kernel
def populate_with_random_jobs(
    shop: JobShop, work: Workspace, population: Population, state: None, settings: Row
) -> None:
    for place in range(population.size):
        random_jobs(shop, work, genes(population, place))
        evaluate_and_force(shop, work, population, place)


@helper
def two_cuts(work: Workspace, length: int) -> tuple[int, int]:
    """The bounds of a random substring, which is not empty."""
    one, other = below(work.random, length), below(work.random, length)
    return min(one, other), max(one, other) + 1


@routine
def splice(mother: Array, father: Array, low: int, high: int, child: Array) -> None:
    """The mother's genes, but the father's from `low` up to `high`."""
    for index in range(len(child)):
        child[index] = father[index] if low <= index < high else mother[index]


@routine
def implant(
    shop: JobShop, work: Workspace, donor: Array, receiver: Array, low: int, high: int, ordered: bool, child: Array
) -> None:
    """Moves the operations of the donor's substring together in the receiver, both permutations with repetition.

    They go where they were in the donor (partially mapped crossover), or if `ordered`, where the first of them
    was in the receiver (generalized order crossover).
    """
    implanted, kept_jobs, first = work.marks, work.keys, 0
    copy(shop.job_start[:-1], work.next_operation)
    for index in range(shop.size):
        operation = _next_of(work, donor[index])
        implanted[operation] = low <= index < high
        first = operation if index == low else first
    copy(shop.job_start[:-1], work.next_operation)
    kept, at = 0, low
    for job in receiver:
        operation = _next_of(work, job)
        at = kept if ordered and operation == first else at
        kept_jobs[kept] = job
        kept += 1 - implanted[operation]
    for index in range(kept):
        child[index if index < at else index + high - low] = kept_jobs[index]
    for index in range(low, high):
        child[at + index - low] = donor[index]


@helper
def _next_of(work: Workspace, job: int) -> int:
    work.next_operation[job] += 1
    return work.next_operation[job] - 1


@routine
def precedence_preserving(shop: JobShop, work: Workspace, mother: Array, father: Array, child: Array) -> None:
    """PPX: a random bit picks the parent whose first remaining gene is drawn, and then struck from the other."""
    owed = work.job_scratch  # by job: genes still to be struck from the mother (if positive) or from the father
    for job in range(shop.jobs):
        owed[job] = 0
    in_mother, in_father, bits = 0, 0, 0
    for index in range(shop.size):
        bits = random_bits(work.random) if index & COIN_MASK == 0 else bits >> 1
        if bits & 1:
            while owed[mother[in_mother]] > 0:
                owed[mother[in_mother]] -= 1
                in_mother += 1
            child[index] = mother[in_mother]
            owed[child[index]] -= 1
            in_mother += 1
        else:
            while owed[father[in_father]] < 0:
                owed[father[in_father]] += 1
                in_father += 1
            child[index] = father[in_father]
            owed[child[index]] += 1
            in_father += 1


@helper
def genes_skipped(work: Workspace, rate: float) -> int:
    """How many genes pass before the next that mutates. This is cheaper than a draw for each gene."""
    return int(min(np.log(uniform(work.random)) / np.log1p(-rate), NEVER)) if rate > 0 else NEVER


@helper
def shift_mutation(work: Workspace, sequence: Array) -> None:
    """Moves one gene to another place."""
    source, target = below(work.random, len(sequence)), below(work.random, len(sequence))
    gene, step = sequence[source], 1 if target > source else -1
    for index in range(source, target, step):
        sequence[index] = sequence[index + step]
    sequence[target] = gene


@view
def machine_list(shop: JobShop, lists: Array, machine: int) -> Array:
    return lists[shop.machine_start[machine] : shop.machine_start[machine + 1]]
