"""Bierwirth's GA on permutations with repetition, forced to active schedules by left shifts."""

from dataclasses import dataclass
from typing import Literal

from solver.jit.compiler import Row, kernel
from solver.jit.random import shuffle, uniform
from solver.search.papers.genetic.driver import (
    bare_population,
    evolve,
    gene_per_operation,
    patience_parameter,
    population_parameter,
    rate_parameter,
    reversal_parameter,
    slow_decoding,
)
from solver.search.papers.genetic.operators import (
    evaluate_and_force,
    implant,
    precedence_preserving,
    random_jobs,
    shift_mutation,
    two_cuts,
)
from solver.search.papers.genetic.population import Population, genes, keep_best_two
from solver.search.papers.genetic.workspace import Workspace, next_generation
from solver.search.papers.references import survey
from solver.search.parameters import parameter
from solver.search.run import Run
from solver.search.special.classic.algorithm import Algorithm
from solver.search.special.classic.job_shop import JobShop

PPX, GOX, GPMX = range(3)  # in the order of the choices of `crossover`


@dataclass(frozen=True)
class Parameters:
    population: int = population_parameter(100)
    crossover: Literal["ppx", "gox", "gpmx"] = parameter(
        "gox", "Precedence preservative, generalized order, or generalized partially mapped crossover."
    )
    mutation_rate: float = rate_parameter(0.5, "The chance that one gene of a child moves elsewhere.")
    patience: int = patience_parameter(100)
    reversal: bool = reversal_parameter()


@kernel
def populate(shop: JobShop, work: Workspace, population: Population, settings: Row) -> None:
    for place in range(population.size):
        random_jobs(shop, work, genes(population, place))
        evaluate_and_force(shop, work, population, place)


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, settings: Row, generations: int) -> int:
    for made in range(generations):
        if not next_generation(work, settings.patience):
            return made
        shuffle(work.random, population.row[: population.size])
        for mother in range(0, population.size - 1, 2):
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
    return generations


def search(run: Run, shop: JobShop, parameters: Parameters) -> None:
    evolve(run, shop, parameters, bare_population, populate, breed, reversal=parameters.reversal)


ALGORITHM = Algorithm(
    name="permutation_ga",
    summary="Permutations with repetition and the generalized order crossover. An iteration is a generation.",
    reference=survey("section 3.2"),
    parameters=Parameters,
    search=search,
    objection=slow_decoding,
    genes=gene_per_operation,
)
