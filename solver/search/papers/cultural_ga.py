"""Wang and Li's cultural algorithm: a belief space guides the selection and mutation of the canonical GA."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from solver.jit.compiler import NEVER, Array, Row, helper, kernel, routine
from solver.jit.random import below, shuffle, uniform
from solver.search.papers import ga
from solver.search.papers.genetic.decoders import decode_jobs
from solver.search.papers.genetic.driver import genetic_algorithm
from solver.search.papers.genetic.operators import evaluate_and_force, random_jobs
from solver.search.papers.genetic.population import Population, clone, fitness, genes, new_population, rank, set_fitness
from solver.search.papers.genetic.workspace import Workspace, halted, next_generation
from solver.search.papers.references import WANG_LI
from solver.search.parameters import parameter
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.dispatch import dispatch
from solver.search.special.classic.kernels.graph import copy
from solver.search.special.classic.rules import RULES

MUTATED_GENES = 3  # the paper's neighbour search rearranges this many
ARRANGEMENTS = np.array([(0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)])  # all but the present one
SEED_RULES = ("mwkr", "spt", "lwkr")  # they make up to half of the first population, so that it starts well
EVERY_GENERATION = 1  # its position among the choices of `insertion`


@dataclass(frozen=True)
class Parameters(ga.Parameters):
    belief_interval: int = parameter(5, "Generations between updates of the belief space.", 1, 10**6)
    beliefs: int = parameter(10, "Members of the good belief space; the first is the best belief space.", 1, 1000)
    good_members: int = parameter(3, "The fittest members that beliefs are compared with.", 1, 1000)
    neighbours: int = parameter(1, "k: the most similar beliefs, which replace as many of the worst.", 0, 1000)
    insertion: Literal["on_update", "every_generation"] = parameter(
        "on_update", "When beliefs enter the population. If they do so in every generation, they soon take it over."
    )


class State(NamedTuple):
    rule_made: Array  # the chromosomes that SEED_RULES give
    beliefs: Population
    likeness: Array  # by belief: how similar it is to the good members


def new_state(shop: JobShop, parameters: Parameters) -> State:
    orders = [dispatch(shop, RULES[rule](shop), active=True) for rule in SEED_RULES]
    rule_made = shop.job[np.array(orders[: parameters.population // 2])]
    beliefs = new_population(parameters.beliefs, shop.size)
    return State(rule_made, beliefs, np.zeros(beliefs.size, np.int64))


@kernel
def populate(shop: JobShop, work: Workspace, population: Population, state: State, settings: Row) -> None:
    for place in range(population.size):
        if place < len(state.rule_made):
            copy(state.rule_made[place], genes(population, place))
        else:
            random_jobs(shop, work, genes(population, place))
        evaluate_and_force(shop, work, population, place)


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, state: State, settings: Row) -> None:
    while next_generation(work):
        age = work.tally[0].generation - 1
        is_update = age % settings.belief_interval == 0
        if is_update:
            update_beliefs(population, state.beliefs, age == 0)
        ga.select(work, population, settings.selection_pressure)
        if is_update or settings.insertion == EVERY_GENERATION:
            insert_nearest_beliefs(work, population, state, settings.good_members, settings.neighbours)
        ga.cross(shop, work, population, settings.crossover_rate)
        for place in range(population.size):
            if uniform(work.random) < settings.mutation_rate:
                mutate_towards_best(shop, work, population, place, genes(state.beliefs, 0))


@routine
def update_beliefs(population: Population, beliefs: Population, forget: bool) -> None:
    """The beliefs are the fittest members met so far, one for each makespan, the best first."""
    for place in range(beliefs.size if forget else 0):
        set_fitness(beliefs, place, NEVER)
    for member in range(population.size):
        place = 0
        while place < beliefs.size - 1 and fitness(beliefs, place) != fitness(population, member):
            place += 1
        if fitness(population, member) <= fitness(beliefs, place):
            clone(population, member, beliefs, place)
            rank(beliefs, beliefs.size)


@routine
def insert_nearest_beliefs(work: Workspace, population: Population, state: State, good: int, k: int) -> None:
    """The k beliefs most like the population's good members replace its k worst."""
    beliefs, likeness = state.beliefs, state.likeness
    rank(population, population.size)
    for belief in range(beliefs.size):
        likeness[belief] = -1 if fitness(beliefs, belief) == NEVER else 0
        for member in range(min(good, population.size) if likeness[belief] == 0 else 0):
            likeness[belief] += similarity(genes(beliefs, belief), genes(population, member))
    for worst in range(population.size - 1, max(0, population.size - 1 - k), -1):
        nearest = 0
        for belief in range(beliefs.size):
            nearest = belief if likeness[belief] > likeness[nearest] else nearest
        if likeness[nearest] >= 0:
            clone(beliefs, nearest, population, worst)
            likeness[nearest] = -1
    shuffle(work.random, population.row[: population.size])


@helper
def similarity(one: Array, other: Array) -> int:
    same = 0
    for index in range(len(one)):
        same += one[index] == other[index]
    return same


@routine
def mutate_towards_best(shop: JobShop, work: Workspace, population: Population, place: int, best: Array) -> None:
    """Neighbour search mutation at the positions where a member differs from the best belief."""
    jobs, differing, count = genes(population, place), work.marks, 0
    for index in range(shop.size):
        differing[count] = index
        count += jobs[index] != best[index]
    if count <= 1:
        mutate_at_random(shop, work, population, place)
        return
    if count < MUTATED_GENES:
        one, other = differing[0], differing[1]
        jobs[one], jobs[other] = jobs[other], jobs[one]
    else:
        shuffle(work.random, differing[:count])
        makespan = fitness(population, place)
        for at in range(0, count - MUTATED_GENES + 1, MUTATED_GENES):
            positions = differing[at], differing[at + 1], differing[at + 2]
            makespan = neighbour_search(shop, work, jobs, positions, makespan)
    evaluate_and_force(shop, work, population, place)


@helper
def mutate_at_random(shop: JobShop, work: Workspace, population: Population, place: int) -> None:
    positions = below(work.random, shop.size), below(work.random, shop.size), below(work.random, shop.size)
    first, second, third = positions
    if first != second != third != first:
        neighbour_search(shop, work, genes(population, place), positions, NEVER)
        evaluate_and_force(shop, work, population, place)


@routine
def neighbour_search(shop: JobShop, work: Workspace, jobs: Array, positions: tuple[int, int, int], to_beat: int) -> int:
    """Gives three genes the best of their other arrangements, if that is no longer than `to_beat`."""
    first, second, third = positions
    old = best = jobs[first], jobs[second], jobs[third]
    for arrangement in ARRANGEMENTS:
        new = old[arrangement[0]], old[arrangement[1]], old[arrangement[2]]
        if new != old and not halted(work):
            jobs[first], jobs[second], jobs[third] = new
            makespan = decode_jobs(shop, work, jobs)
            if makespan <= to_beat:
                best, to_beat = new, makespan
    jobs[first], jobs[second], jobs[third] = best
    return to_beat


ALGORITHM = genetic_algorithm(
    name="cultural_ga",
    summary="A genetic algorithm whose selection and mutation a belief space guides. An iteration is a generation.",
    reference=WANG_LI,
    parameters=Parameters,
    populate=populate,
    breed=breed,
    new_state=new_state,
    patience=ga.patience,
    ends_when_converged=ga.ends_when_converged,
    genes=lambda shop, parameters: (parameters.population + parameters.beliefs) * shop.size,
)
