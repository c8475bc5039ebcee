"""The canonical genetic algorithm that is Wang and Li's baseline: a random start, elitism and a random mutation."""

from solver.jit.compiler import Row, helper, kernel
from solver.jit.random import below, uniform
from solver.search.papers.genetic.driver import bare_population, gene_per_operation, slow_decoding
from solver.search.papers.genetic.operators import evaluate_and_force, random_jobs
from solver.search.papers.genetic.population import Population, clone, exchange, genes, rank
from solver.search.papers.genetic.wang_li import Parameters, cross, evolve_with_patience, select
from solver.search.papers.genetic.workspace import Workspace, next_generation
from solver.search.papers.references import WANG_LI
from solver.search.run import Run
from solver.search.special.classic.algorithm import Algorithm
from solver.search.special.classic.job_shop import JobShop


@kernel
def populate(shop: JobShop, work: Workspace, population: Population, settings: Row) -> None:
    for place in range(population.size):
        random_jobs(shop, work, genes(population, place))
        evaluate_and_force(shop, work, population, place)
    rank(population, population.size)


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, settings: Row, generations: int) -> int:
    elite = 2 * population.size  # a place that neither parents nor children use
    for made in range(generations):
        if not next_generation(work, settings.patience):
            return made
        clone(population, 0, population, elite)
        select(work, population, settings.selection_pressure)
        cross(shop, work, population, settings.crossover_rate)
        for place in range(population.size):
            if uniform(work.random) < settings.mutation_rate:
                swap_two_genes(shop, work, population, place)
        rank(population, population.size)
        exchange(population, elite, population.size - 1)
        rank(population, population.size)
    return generations


@helper
def swap_two_genes(shop: JobShop, work: Workspace, population: Population, place: int) -> None:
    jobs, one, other = genes(population, place), below(work.random, shop.size), below(work.random, shop.size)
    jobs[one], jobs[other] = jobs[other], jobs[one]
    evaluate_and_force(shop, work, population, place)


def search(run: Run, shop: JobShop, parameters: Parameters) -> None:
    evolve_with_patience(run, shop, parameters, bare_population, populate, breed)


ALGORITHM = Algorithm(
    name="ga",
    summary="The canonical genetic algorithm with elitism, the baseline for cultural_ga. An iteration is a generation.",
    reference=WANG_LI,
    parameters=Parameters,
    search=search,
    objection=slow_decoding,
    genes=gene_per_operation,
)
