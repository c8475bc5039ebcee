"""Oliveira, Dias and Pereira's random-key GA, whose first population knows the operations' tails.

A key from 0 to 1 is stored as its complement in 32 bits, since the decoder lets the lowest value win.
"""

from dataclasses import dataclass
from typing import Literal

from solver.jit.compiler import Row, helper, kernel
from solver.jit.random import uniform
from solver.search.papers.genetic.driver import genetic_algorithm
from solver.search.papers.genetic.giffler_thompson import decode_priorities
from solver.search.papers.genetic.parameters import (
    PAPER_MEAN_DURATION,
    patience_parameter,
    population_parameter,
    reversal_parameter,
)
from solver.search.papers.genetic.population import Population, genes, set_fitness
from solver.search.papers.genetic.selection import keep_best_two, replace_if_no_worse, tournament
from solver.search.papers.genetic.workspace import Workspace, halted, next_generation
from solver.search.papers.references import OLIVEIRA
from solver.search.parameters import parameter
from solver.search.special.classic.job_shop import JobShop

TAILS = 0  # the position of "tails" among the choices of `first_population`
OWN_PARENT = 0  # and that of "own_parent" among the choices of `replacement`
FULL_SCALE = 2.0**32 - 1  # the largest gene


@dataclass(frozen=True)
class Parameters:
    population: int = population_parameter(50)
    first_population: Literal["tails", "random"] = parameter(
        "tails", "Keys drawn near the work that follows each operation, or at random."
    )
    gap: float = parameter(
        10.0,
        "The keys of member i lie up to i times this above the tails, on a scale where the mean duration is 50.",
        0,
        10**6,
    )
    swap_threshold: float = parameter(0.75, "Uniform crossover swaps a key when a random draw reaches this.", 0, 1)
    tournament: int = parameter(2, "Entrants in the tournament for each parent; 1 ignores fitness.", 1, 100)
    patience: int = patience_parameter(2000)
    replacement: Literal["own_parent", "best_two"] = parameter(
        "own_parent", "A child replaces the parent that it resembles if it is no worse, or a family's best two live on."
    )
    reversal: bool = reversal_parameter()


@kernel
def populate(shop: JobShop, work: Workspace, population: Population, state: None, settings: Row) -> None:
    gap, longest_tail = settings.gap * shop.duration.sum() / shop.size / PAPER_MEAN_DURATION, max(shop.work_after)
    for place in range(population.size):
        keys, spread = genes(population, place), place * gap
        for operation in range(shop.size):
            key = uniform(work.random)
            if settings.first_population == TAILS and longest_tail + spread > 0:
                key = tail_key(shop.work_after[operation], longest_tail, spread, key)
            keys[operation] = (1 - key) * FULL_SCALE
        evaluate(shop, work, population, place)


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, state: None, settings: Row) -> None:
    daughter, son = population.size, population.size + 1
    while next_generation(work):
        for _ in range(population.size // 2):
            mother = tournament(population, settings.tournament, work.random)
            father = tournament(population, settings.tournament, work.random, excluded=mother)
            one, other = genes(population, mother), genes(population, father)
            first, second = genes(population, daughter), genes(population, son)
            for operation in range(shop.size):
                first[operation], second[operation] = uniform_crossover(
                    one[operation], other[operation], uniform(work.random), settings.swap_threshold
                )
            evaluate(shop, work, population, daughter)
            evaluate(shop, work, population, son)
            if settings.replacement == OWN_PARENT:
                replace_if_no_worse(population, mother, daughter)
                replace_if_no_worse(population, father, son)
            else:
                keep_best_two(population, mother, father)


@helper
def tail_key(tail: int, longest_tail: int, spread: float, draw: float) -> float:
    """The paper's equation 1."""
    return (tail + draw * spread) / (longest_tail + spread)


@helper
def uniform_crossover(one: int, other: int, draw: float, threshold: float) -> tuple[int, int]:
    return (other, one) if draw >= threshold else (one, other)


@helper
def evaluate(shop: JobShop, work: Workspace, population: Population, place: int) -> None:
    if not halted(work):
        set_fitness(population, place, decode_priorities(shop, work, genes(population, place)))


ALGORITHM = genetic_algorithm(
    name="random_key_ga",
    summary="Random keys decoded by Giffler and Thompson's algorithm. An iteration is a generation.",
    reference=OLIVEIRA,
    parameters=Parameters,
    populate=populate,
    breed=breed,
)
