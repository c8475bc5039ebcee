"""Bierwirth's GA on permutations with repetition, forced to active schedules by left shifts."""

from dataclasses import dataclass
from typing import Literal

from solver.jit.compiler import Row, kernel
from solver.jit.random import uniform
from solver.search.papers.genetic.driver import genetic_algorithm
from solver.search.papers.genetic.operators import (
    evaluate_and_force,
    implant,
    populate_with_random_jobs,
    precedence_preserving,
    shift_mutation,
    two_cuts,
)
from solver.search.papers.genetic.parameters import patience_parameter, population_parameter, reversal_parameter
from solver.search.papers.genetic.population import Population, genes
from solver.search.papers.genetic.selection import keep_best_two, random_pairs
from solver.search.papers.genetic.workspace import Workspace, next_generation
from solver.search.papers.references import survey
from solver.search.parameters import parameter
from solver.search.special.classic.job_shop import JobShop

PPX, GOX, GPMX = range(3)  # in the order of the choices of `crossover`


@dataclass(frozen=True)
class Parameters:
    population: int = population_parameter(100)
    crossover: Literal["ppx", "gox", "gpmx"] = parameter(
        "gox", "Precedence preservative, generalized order, or generalized partially mapped crossover."
    )
    mutation_rate: float = parameter(0.5, "The chance that one gene of a child moves elsewhere.", 0, 1)
    patience: int = patience_parameter(100)
    reversal: bool = reversal_parameter()


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, state: None, settings: Row) -> None:
    while next_generation(work):
        for mother in random_pairs(population, work.random):
            for side in range(2):
                one, other = genes(population, mother + side), genes(population, mother + 1 - side)
                child = genes(population, population.size + side)
                if settings.crossover == PPX:
                    precedence_preserving(shop, work, one, other, child)
                else:
                    low, high = two_cuts(work, shop.size)
                    implant(shop, work, one, other, low, high, settings.crossover == GOX, child)
                if uniform(work.random) < settings.mutation_rate:
                    shift_mutation(work, child)
                evaluate_and_force(shop, work, population, population.size + side)
            keep_best_two(population, mother, mother + 1)


ALGORITHM = genetic_algorithm(
    name="permutation_ga",
    summary="Permutations with repetition and the generalized order crossover. An iteration is a generation.",
    reference=survey("section 3.2"),
    parameters=Parameters,
    populate=populate_with_random_jobs,
    breed=breed,
)
