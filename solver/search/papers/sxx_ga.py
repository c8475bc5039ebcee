"""Kobayashi, Ono and Yamamura's GA: job sequence matrices and the subsequence exchange crossover."""

from dataclasses import dataclass

from solver.jit.compiler import Array, Row, kernel, routine
from solver.jit.random import shuffle, uniform
from solver.search.papers.genetic.driver import genetic_algorithm
from solver.search.papers.genetic.giffler_thompson import decode_priorities
from solver.search.papers.genetic.operators import machine_list
from solver.search.papers.genetic.parameters import patience_parameter, population_parameter, reversal_parameter
from solver.search.papers.genetic.population import Population, genes, set_fitness
from solver.search.papers.genetic.selection import keep_best_two, random_pairs
from solver.search.papers.genetic.workspace import Workspace, halted, next_generation
from solver.search.papers.references import survey
from solver.search.parameters import parameter
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import copy


@dataclass(frozen=True)
class Parameters:
    population: int = population_parameter(600)
    exchange_rate: float = parameter(0.3, "The chance that a machine takes part in a crossover; 1 in the survey.", 0, 1)
    patience: int = patience_parameter(40)
    reversal: bool = reversal_parameter()


@kernel
def populate(shop: JobShop, work: Workspace, population: Population, state: None, settings: Row) -> None:
    for place in range(population.size):
        if halted(work):
            return
        matrix = genes(population, place)
        copy(shop.machine_operations, matrix)
        for machine in range(shop.machines):
            shuffle(work.random, machine_list(shop, matrix, machine))
        set_fitness(population, place, repair(shop, work, matrix))


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, state: None, settings: Row) -> None:
    while next_generation(work):
        for mother in random_pairs(population, work.random):
            if halted(work):
                break
            first, second = genes(population, population.size), genes(population, population.size + 1)
            copy(genes(population, mother), first)
            copy(genes(population, mother + 1), second)
            for machine in range(shop.machines):
                if uniform(work.random) < settings.exchange_rate:
                    exchange_subsequences(work, machine_list(shop, first, machine), machine_list(shop, second, machine))
            set_fitness(population, population.size, repair(shop, work, first))
            set_fitness(population, population.size + 1, repair(shop, work, second))
            keep_best_two(population, mother, mother + 1)


@routine
def exchange_subsequences(work: Workspace, one: Array, other: Array) -> None:
    """Swaps each pair of subsequences that hold the same jobs in different orders.

    Pairs can overlap, and the whole lists are always a pair. As in the survey's figure, the shortest are taken.
    """
    place_in_other = work.marks
    for place in range(len(other)):
        place_in_other[other[place]] = place
    untouched = 0  # where the part of `one` begins that follows all exchanges so far
    for last in range(1, len(one)):
        lowest = highest = place_in_other[one[last]]
        alike = True
        for first in range(last - 1, untouched - 1, -1):
            place = place_in_other[one[first]]
            alike &= place == lowest - 1
            lowest, highest = min(lowest, place), max(highest, place)
            if highest - lowest == last - first and not alike:
                for step in range(last - first + 1):
                    one[first + step], other[lowest + step] = other[lowest + step], one[first + step]
                untouched = last + 1
                break


@routine
def repair(shop: JobShop, work: Workspace, matrix: Array) -> int:
    """Giffler and Thompson's algorithm follows the matrix where it can; the matrix becomes what it did."""
    for slot in range(shop.size):
        work.keys[matrix[slot]] = slot
    makespan = decode_priorities(shop, work, work.keys)
    copy(work.slot_operation, matrix)
    return makespan


ALGORITHM = genetic_algorithm(
    name="sxx_ga",
    summary="Job sequence matrices with the subsequence exchange crossover. An iteration is a generation.",
    reference=survey("section 3.1"),
    parameters=Parameters,
    populate=populate,
    breed=breed,
)
