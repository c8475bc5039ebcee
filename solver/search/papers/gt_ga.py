"""Yamada and Nakano's GT-GA: two parents take turns to settle the conflicts of Giffler and Thompson's algorithm.

A member is an active schedule, held as each operation's place on its machine.
"""

from dataclasses import dataclass

from solver.jit.compiler import Array, Row, helper, kernel, routine, signed
from solver.jit.random import below, random_bits, uniform
from solver.search.papers.genetic.driver import genetic_algorithm
from solver.search.papers.genetic.giffler_thompson import (
    Conflict,
    begin_active,
    decode_priorities,
    list_competitors,
    lowest,
    next_conflict,
    settle,
)
from solver.search.papers.genetic.operators import machine_list
from solver.search.papers.genetic.parameters import patience_parameter, population_parameter, reversal_parameter
from solver.search.papers.genetic.population import Population, genes, set_fitness, sort_indices
from solver.search.papers.genetic.selection import keep_best_two, random_pairs
from solver.search.papers.genetic.workspace import Workspace, conclude, halted, next_generation
from solver.search.papers.references import survey
from solver.search.parameters import parameter
from solver.search.special.classic.job_shop import JobShop

LONGEST_STRETCH = 0.6  # of a sequence; a longer one only gives the parents each other's roles
RUNNER_UP = 2  # a mutation picks the n-th earliest operation from this n on, with a chance in proportion to 1/n


@dataclass(frozen=True)
class Parameters:
    population: int = population_parameter(100)
    mutation_rate: float = parameter(
        0.03,
        "The chance that a conflict goes to the parent's n-th earliest operation, the less likely the higher n.",
        0,
        1,
    )
    patience: int = patience_parameter(50)
    reversal: bool = reversal_parameter()


@kernel
def populate(shop: JobShop, work: Workspace, population: Population, state: None, settings: Row) -> None:
    for place in range(population.size):
        if halted(work):
            return
        for operation in range(shop.size):
            work.keys[operation] = random_bits(work.random)
        adopt(shop, work, population, place, decode_priorities(shop, work, work.keys))


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, state: None, settings: Row) -> None:
    while next_generation(work):
        for mother in random_pairs(population, work.random):
            if halted(work):
                break
            inherit = work.marks  # the paper's matrix H, by machine and place
            draw_inheritance(shop, work, inherit)
            # The second child has the same H with the parents' roles changed, so the two complement each other.
            for side in range(2):
                one, other = genes(population, mother + side), genes(population, mother + 1 - side)
                makespan = gt_crossover(shop, work, one, other, inherit, settings.mutation_rate)
                adopt(shop, work, population, population.size + side, makespan)
            keep_best_two(population, mother, mother + 1)


@helper
def draw_inheritance(shop: JobShop, work: Workspace, inherit: Array) -> None:
    """The second parent decides one stretch of every machine's sequence, which beats tossing a coin for each place."""
    opens = uniform(work.random)
    closes = opens + LONGEST_STRETCH * uniform(work.random)
    for machine in range(shop.machines):
        row, rounding = machine_list(shop, inherit, machine), uniform(work.random)
        for place in range(len(row)):
            row[place] = opens * len(row) < place + rounding < closes * len(row)


@routine
def gt_crossover(shop: JobShop, work: Workspace, one: Array, other: Array, inherit: Array, mutation_rate: float) -> int:
    begin_active(shop, work)
    for _ in range(shop.size):
        conflict = next_conflict(shop, work)
        parent = other if inherit[work.next_slot[conflict.machine]] else one
        winner = lowest(shop, work, conflict, parent)
        if uniform(work.random) < mutation_rate:
            winner = later_competitor(shop, work, conflict, parent)
        settle(shop, work, conflict, winner)
    return conclude(shop, work)


@routine
def later_competitor(shop: JobShop, work: Workspace, conflict: Conflict, parent: Array) -> int:
    """The mutation: the competitor that is n-th earliest in the parent, where n > 1 unless it is alone."""
    competitors, place_in_parent = work.competitors[: list_competitors(shop, work, conflict)], work.keys
    if len(competitors) == 1:
        return signed(competitors[0])
    for place in competitors:
        place_in_parent[place] = parent[work.queue[place]]
    sort_indices(competitors, place_in_parent)
    while True:
        nth = RUNNER_UP + below(work.random, len(competitors) - 1)
        if uniform(work.random) * nth <= RUNNER_UP:
            return signed(competitors[nth - 1])


@helper
def adopt(shop: JobShop, work: Workspace, population: Population, place: int, makespan: int) -> None:
    """Makes the schedule just built a member."""
    member = genes(population, place)
    for slot in range(shop.size):
        member[work.slot_operation[slot]] = slot
    set_fitness(population, place, makespan)


ALGORITHM = genetic_algorithm(
    name="gt_ga",
    summary="Active schedules recombined by the GT crossover. An iteration is a generation.",
    reference=survey("section 4"),
    parameters=Parameters,
    populate=populate,
    breed=breed,
)
