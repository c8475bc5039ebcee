"""The canonical genetic algorithm that is Wang and Li's baseline: a random start, elitism and a random mutation."""

from dataclasses import dataclass

from solver.jit.compiler import Row, helper, kernel, routine
from solver.jit.random import below, uniform
from solver.search.papers.genetic.driver import genetic_algorithm
from solver.search.papers.genetic.operators import evaluate_and_force, implant, populate_with_random_jobs, two_cuts
from solver.search.papers.genetic.parameters import population_parameter, reversal_parameter
from solver.search.papers.genetic.population import Population, clone, exchange, genes, rank
from solver.search.papers.genetic.selection import replace_with_children, tournament
from solver.search.papers.genetic.workspace import Workspace, next_generation
from solver.search.papers.references import WANG_LI
from solver.search.parameters import parameter
from solver.search.run import Run
from solver.search.special.classic.job_shop import JobShop


@dataclass(frozen=True)
class Parameters:
    population: int = population_parameter(20)
    crossover_rate: float = parameter(0.7, "The chance that a pair is crossed.", 0, 1)
    mutation_rate: float = parameter(0.1, "The chance that a member is mutated.", 0, 1)
    selection_pressure: float = parameter(1.0, "The chance that the fitter of two wins their tournament.", 0.5, 1)
    patience: int = parameter(
        0,
        "Generations without improvement after which the run has converged. With max_iterations it then ends, as "
        "in the paper; otherwise it restarts. With 0, restart_after applies instead.",
        0,
        10**9,
    )
    restart_after: int = parameter(
        300, "Generations without improvement before a restart. It applies only while patience is 0.", 1, 10**9
    )
    reversal: bool = reversal_parameter()


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, state: None, settings: Row) -> None:
    elite = 2 * population.size  # a place that neither parents nor children use
    while next_generation(work):
        rank(population, population.size)
        clone(population, 0, population, elite)
        select(work, population, settings.selection_pressure)
        cross(shop, work, population, settings.crossover_rate)
        for place in range(population.size):
            if uniform(work.random) < settings.mutation_rate:
                swap_two_genes(shop, work, population, place)
        rank(population, population.size)
        exchange(population, elite, population.size - 1)


@routine
def select(work: Workspace, population: Population, pressure: float) -> None:
    for place in range(population.size):
        # A coin decides the other tournaments, which is the same as having one entrant.
        entrants = 2 if uniform(work.random) < 2 * pressure - 1 else 1
        clone(population, tournament(population, entrants, work.random), population, population.size + place)
    replace_with_children(population)


@routine
def cross(shop: JobShop, work: Workspace, population: Population, rate: float) -> None:
    """Two-point crossover: each parent's substring takes the same place in the other."""
    for mother in range(0, population.size - 1, 2):
        if uniform(work.random) < rate:
            low, high = two_cuts(work, shop.size)
            for side in range(2):
                donor, receiver = genes(population, mother + 1 - side), genes(population, mother + side)
                implant(shop, work, donor, receiver, low, high, False, genes(population, population.size + side))
            for side in range(2):
                exchange(population, mother + side, population.size + side)
                evaluate_and_force(shop, work, population, mother + side)


@helper
def swap_two_genes(shop: JobShop, work: Workspace, population: Population, place: int) -> None:
    jobs, one, other = genes(population, place), below(work.random, shop.size), below(work.random, shop.size)
    jobs[one], jobs[other] = jobs[other], jobs[one]
    evaluate_and_force(shop, work, population, place)


def patience(parameters: Parameters) -> int:
    return parameters.patience or parameters.restart_after


def ends_when_converged(run: Run, parameters: Parameters) -> bool:
    """A `patience` together with `max_iterations` is the paper's rule for ending the run."""
    return parameters.patience > 0 and run.limits.max_iterations is not None


ALGORITHM = genetic_algorithm(
    name="ga",
    summary="The canonical genetic algorithm with elitism, the baseline for cultural_ga. An iteration is a generation.",
    reference=WANG_LI,
    parameters=Parameters,
    populate=populate_with_random_jobs,
    breed=breed,
    patience=patience,
    ends_when_converged=ends_when_converged,
)
