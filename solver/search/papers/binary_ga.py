"""Nakano and Yamada's conventional GA: a bit for each disjunctive arc, repaired by harmonization."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from solver.jit.compiler import NEVER, Array, Row, helper, kernel, routine, unsigned
from solver.jit.random import below
from solver.search.papers.genetic.decoders import decode_lists
from solver.search.papers.genetic.driver import genetic_algorithm
from solver.search.papers.genetic.operators import genes_skipped, machine_list, splice, two_cuts
from solver.search.papers.genetic.parameters import patience_parameter, population_parameter
from solver.search.papers.genetic.population import Population, clone, genes, rank, set_fitness
from solver.search.papers.genetic.selection import replace_with_children, tournament
from solver.search.papers.genetic.workspace import Workspace, halted, next_generation
from solver.search.papers.references import survey
from solver.search.parameters import parameter
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import copy

ONE_POINT, TWO_POINT, UNIFORM, NSX = range(4)  # in the order of the choices of `crossover`


@dataclass(frozen=True)
class Parameters:
    population: int = population_parameter(1000)
    crossover: Literal["one_point", "two_point", "uniform", "nsx"] = parameter(
        "two_point", "nsx is Reeves's neighbourhood search crossover (section 6.1)."
    )
    mutation_rate: float = parameter(0.002, "The chance that a bit flips.", 0, 1)
    elite_share: float = parameter(0.05, "The fittest, who are forced to their repaired strings and live on.", 0, 1)
    tournament: int = parameter(2, "Entrants in the tournament for each parent.", 1, 100)
    patience: int = patience_parameter(50)
    nsx_order: int = parameter(
        1, "k: nsx tries every string that takes k of the bits in which the parents differ from the other parent.", 1, 8
    )
    left_shifts: bool = parameter(True, "Whether an operation fills an earlier gap, which the survey's does not.")


class State(NamedTuple):
    lists: Array  # a sequence per machine
    locus: Array  # where in the string each arc stands, arcs being numbered machine by machine
    arcs: Array  # a string in that numbering
    left_shifts: bool
    # For NSX.
    differing: Array  # the loci at which the parents differ
    flipped: Array  # indices of `differing`, ascending
    best_string: Array


def new_state(shop: JobShop, parameters: Parameters) -> State:
    lists, flipped = np.zeros(shop.size, np.uint32), np.zeros(parameters.nsx_order, np.int64)
    locus, (differing, best_string) = loci(shop), np.zeros((2, arc_count(shop)), np.uint32)
    return State(lists, locus, np.zeros_like(locus), parameters.left_shifts, differing, flipped, best_string)


def arc_count(shop: JobShop) -> int:
    loads = np.diff(shop.machine_start)
    return max(1, int((loads * (loads - 1) // 2).sum()))


def loci(shop: JobShop) -> Array:
    """As in the paper, the bits of one pair of jobs stand together, so that a crossover seldom parts them."""
    machines = np.split(shop.machine_operations, shop.machine_start[1:-1])
    one, other = np.hstack([operations[np.array(np.triu_indices(len(operations), 1))] for operations in machines])
    return np.argsort(np.lexsort((one, shop.job[other], shop.job[one]))).astype(np.uint32)


@kernel
def populate(shop: JobShop, work: Workspace, population: Population, state: State, settings: Row) -> None:
    for place in range(population.size):
        if halted(work):
            return
        bits = genes(population, place)
        for arc in range(len(bits)):
            bits[arc] = below(work.random, 2)
        set_fitness(population, place, harmonize(shop, work, bits, state))


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, state: State, settings: Row) -> None:
    elite = int(settings.elite_share * population.size)
    while next_generation(work):
        rank(population, population.size)
        for place in range(population.size):
            if halted(work):
                break
            child = genes(population, population.size + place)
            if place < elite:
                harmonize(shop, work, genes(population, place), state)
                force(shop, work, genes(population, place), state.locus)
                clone(population, place, population, population.size + place)
                continue
            mother = genes(population, tournament(population, settings.tournament, work.random))
            father = genes(population, tournament(population, settings.tournament, work.random))
            cross(shop, work, state, settings.crossover, mother, father, child)
            mutate(work, child, settings.mutation_rate)
            set_fitness(population, population.size + place, harmonize(shop, work, child, state))
        replace_with_children(population)


@routine
def harmonize(shop: JobShop, work: Workspace, string: Array, state: State) -> int:
    """Local harmonization makes each machine's bits a sequence; the decoder does the global one."""
    bits, lists, first_arc = state.arcs, state.lists, 0
    for arc in range(len(bits)):
        bits[arc] = string[state.locus[arc]]
    for machine in range(shop.machines):
        operations, sequence = machine_list(shop, shop.machine_operations, machine), machine_list(shop, lists, machine)
        count, leads = len(operations), work.marks  # how many of the remaining operations each one precedes
        own = bits[first_arc:]
        for one in range(count):
            leads[one] = 0
        for one in range(count):
            for other in range(one + 1, count):
                leads[one] += bits[first_arc]
                leads[other] += 1 - bits[first_arc]
                first_arc += 1
        for place in range(count):
            leader = 0
            for one in range(1, count):
                leader = one if leads[one] > leads[leader] else leader
            sequence[place], leads[leader] = operations[leader], -NEVER
            for one in range(leader):
                leads[one] -= own[_arc(one, leader, count)]
            for other in range(leader + 1, count):
                leads[other] -= 1 - own[_arc(leader, other, count)]
    return decode_lists(shop, work, lists, state.left_shifts)


@helper
def _arc(one: int, other: int, count: int) -> int:
    """The index of the bit that says whether `one` precedes `other`, where `one < other`."""
    return unsigned(((one * (2 * count - one - 1)) >> 1) + other - one - 1)


@routine
def force(shop: JobShop, work: Workspace, bits: Array, locus: Array) -> None:
    """Replaces a string with that of the schedule it was just harmonized to."""
    for slot in range(shop.size):
        work.keys[work.slot_operation[slot]] = slot
    arc = 0
    for machine in range(shop.machines):
        operations = machine_list(shop, shop.machine_operations, machine)
        for one in range(len(operations)):
            for other in range(one + 1, len(operations)):
                bits[locus[arc]] = work.keys[operations[one]] < work.keys[operations[other]]
                arc += 1


@routine
def cross(shop: JobShop, work: Workspace, state: State, kind: int, mother: Array, father: Array, child: Array) -> None:
    if kind == UNIFORM:
        for arc in range(len(child)):
            child[arc] = father[arc] if below(work.random, 2) else mother[arc]
    elif kind == NSX:
        neighbourhood_search(shop, work, state, mother, father, child)
    else:
        low, high = two_cuts(work, len(child))
        splice(mother, father, low, high if kind == TWO_POINT else len(child), child)


@routine
def neighbourhood_search(
    shop: JobShop, work: Workspace, state: State, mother: Array, father: Array, child: Array
) -> None:
    """NSX: the best string that lies k steps from either parent towards the other. The mother's, if none does."""
    differing, flipped, distance, best = state.differing, state.flipped, 0, NEVER
    for arc in range(len(child)):
        differing[distance] = arc
        distance += mother[arc] != father[arc]
    copy(mother, state.best_string)
    for parent in (mother, father):
        for index in range(len(flipped)):
            flipped[index] = index
        has_more = len(flipped) <= distance
        while has_more and not halted(work):
            copy(parent, child)
            for index in flipped:
                child[differing[index]] ^= 1
            makespan = harmonize(shop, work, child, state)
            if makespan < best:
                best = makespan
                copy(child, state.best_string)
            has_more = _next_combination(flipped, distance)
    copy(state.best_string, child)


@helper
def _next_combination(chosen: Array, count: int) -> bool:
    """Advances an ascending choice of numbers below `count`. False after the last."""
    for index in range(len(chosen) - 1, -1, -1):
        if chosen[index] < count - len(chosen) + index:
            chosen[index] += 1
            for later in range(index + 1, len(chosen)):
                chosen[later] = chosen[later - 1] + 1
            return True
    return False


@helper
def mutate(work: Workspace, bits: Array, rate: float) -> None:
    arc = genes_skipped(work, rate)
    while arc < len(bits):
        bits[arc] ^= 1
        arc += 1 + genes_skipped(work, rate)


ALGORITHM = genetic_algorithm(
    name="binary_ga",
    summary="A bit for each pair of operations on a machine, with harmonization and forcing. "
    "An iteration is a generation.",
    reference=survey("section 2"),
    parameters=Parameters,
    populate=populate,
    breed=breed,
    new_state=new_state,
    chromosome_length=arc_count,
    genes=lambda shop, parameters: parameters.population * arc_count(shop),
)
