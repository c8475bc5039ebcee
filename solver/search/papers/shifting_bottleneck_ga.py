"""Dorndorf and Pesch's SB-GA: a member is the order in which the shifting bottleneck procedure takes the machines."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.jit.compiler import Array, Row, helper, kernel
from solver.jit.random import below, shuffle
from solver.search.papers.genetic.driver import evolve, patience_parameter, population_parameter
from solver.search.papers.genetic.population import Population, genes, keep_best_two, new_population, set_fitness
from solver.search.papers.genetic.workspace import Workspace, halted, next_generation
from solver.search.papers.references import survey
from solver.search.papers.shifting_bottleneck import (
    Partial,
    ProcedureParameters,
    new_partial,
    objection,
    shifting_bottleneck,
)
from solver.search.run import Run
from solver.search.special.classic.algorithm import Algorithm
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import copy


@dataclass(frozen=True)
class Parameters(ProcedureParameters):
    population: int = population_parameter(40)
    patience: int = patience_parameter(10)


class State(NamedTuple):
    population: Population
    partial: Partial
    no_ranks: Array  # empty, so that the procedure follows a member's order


@kernel
def populate(shop: JobShop, work: Workspace, state: State, settings: Row) -> None:
    for place in range(state.population.size):
        machines = genes(state.population, place)
        for machine in range(shop.machines):
            machines[machine] = machine
        shuffle(work.random, machines)
        evaluate(shop, work, state, place, settings)


@kernel
def breed(shop: JobShop, work: Workspace, state: State, settings: Row, generations: int) -> int:
    population = state.population
    for made in range(generations):
        if not next_generation(work, settings.patience):
            return made
        shuffle(work.random, population.row[: population.size])
        for mother in range(0, population.size - 1, 2):
            first, second = genes(population, population.size), genes(population, population.size + 1)
            copy(genes(population, mother), first)
            copy(genes(population, mother + 1), second)
            cycle_crossover(first, second, below(work.random, shop.machines), work.marks)
            evaluate(shop, work, state, population.size, settings)
            evaluate(shop, work, state, population.size + 1, settings)
            keep_best_two(population, mother, mother + 1)
    return generations


@helper
def cycle_crossover(one: Array, other: Array, start: int, place_in_one: Array) -> None:
    """Swaps the genes of the cycle through `start`, so that every machine keeps a place it had in a parent."""
    for place in range(len(one)):
        place_in_one[one[place]] = place
    place = start
    while True:
        one[place], other[place] = other[place], one[place]
        place = place_in_one[one[place]]
        if place == start:
            return


@helper
def evaluate(shop: JobShop, work: Workspace, state: State, place: int, settings: Row) -> None:
    if not halted(work):
        machines = genes(state.population, place)
        makespan = shifting_bottleneck(
            shop, work, state.partial, machines, state.no_ranks, settings.cycles, settings.nodes
        )
        set_fitness(state.population, place, makespan)


def new_state(shop: JobShop, parameters: Parameters) -> State:
    return State(new_population(parameters.population, shop.machines), new_partial(shop), np.zeros(0, np.int64))


def search(run: Run, shop: JobShop, parameters: Parameters) -> None:
    evolve(run, shop, parameters, new_state, populate, breed)


ALGORITHM = Algorithm(
    name="shifting_bottleneck_ga",
    summary="Evolves the order in which the shifting bottleneck procedure takes the machines. "
    "An iteration is a generation.",
    reference=survey("section 5.2"),
    parameters=Parameters,
    search=search,
    objection=objection,
    genes=lambda shop, parameters: parameters.population * shop.machines,
)
