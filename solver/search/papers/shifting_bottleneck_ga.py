"""Dorndorf and Pesch's SB-GA: a member is the order in which the shifting bottleneck procedure takes the machines."""

from dataclasses import dataclass

from solver.jit.compiler import Array, Row, helper, kernel
from solver.jit.random import below, shuffle
from solver.search.papers.genetic.driver import genetic_algorithm
from solver.search.papers.genetic.parameters import patience_parameter, population_parameter
from solver.search.papers.genetic.population import Population, genes, set_fitness
from solver.search.papers.genetic.selection import keep_best_two, random_pairs
from solver.search.papers.genetic.workspace import Workspace, halted, next_generation
from solver.search.papers.references import survey
from solver.search.papers.shifting_bottleneck import (
    Partial,
    ProcedureParameters,
    new_partial,
    objection,
    shifting_bottleneck,
)
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import copy


@dataclass(frozen=True)
class Parameters(ProcedureParameters):
    population: int = population_parameter(40)
    patience: int = patience_parameter(10)


@kernel
def populate(shop: JobShop, work: Workspace, population: Population, partial: Partial, settings: Row) -> None:
    for place in range(population.size):
        machines = genes(population, place)
        for machine in range(shop.machines):
            machines[machine] = machine
        shuffle(work.random, machines)
        evaluate(shop, work, population, partial, place, settings)


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, partial: Partial, settings: Row) -> None:
    while next_generation(work):
        for mother in random_pairs(population, work.random):
            first, second = genes(population, population.size), genes(population, population.size + 1)
            copy(genes(population, mother), first)
            copy(genes(population, mother + 1), second)
            cycle_crossover(first, second, below(work.random, shop.machines), work.marks)
            evaluate(shop, work, population, partial, population.size, settings)
            evaluate(shop, work, population, partial, population.size + 1, settings)
            keep_best_two(population, mother, mother + 1)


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
def evaluate(
    shop: JobShop, work: Workspace, population: Population, partial: Partial, place: int, settings: Row
) -> None:
    if not halted(work):
        machines = genes(population, place)
        no_ranks = work.keys[:0]  # so that the procedure follows the member's order
        makespan = shifting_bottleneck(shop, work, partial, machines, no_ranks, settings.cycles, settings.nodes)
        set_fitness(population, place, makespan)


ALGORITHM = genetic_algorithm(
    name="shifting_bottleneck_ga",
    summary="Evolves the order in which the shifting bottleneck procedure takes the machines. "
    "An iteration is a generation.",
    reference=survey("section 5.2"),
    parameters=Parameters,
    populate=populate,
    breed=breed,
    new_state=lambda shop, parameters: new_partial(shop),
    chromosome_length=lambda shop: shop.machines,
    objection=objection,
    genes=lambda shop, parameters: parameters.population * shop.machines,
)
