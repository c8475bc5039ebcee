"""What Wang and Li's cultural algorithm shares with the canonical one that they compare it with."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from solver.jit.compiler import Row, routine
from solver.jit.random import uniform
from solver.search.papers.genetic.driver import State, evolve, population_parameter, rate_parameter, reversal_parameter
from solver.search.papers.genetic.operators import evaluate_and_force, implant, two_cuts
from solver.search.papers.genetic.population import (
    Population,
    clone,
    exchange,
    genes,
    replace_with_children,
    tournament,
)
from solver.search.papers.genetic.workspace import Workspace
from solver.search.parameters import parameter
from solver.search.run import Run
from solver.search.special.classic.job_shop import JobShop

Given = TypeVar("Given", bound="Parameters")


@dataclass(frozen=True)
class Parameters:
    population: int = population_parameter(20)
    crossover_rate: float = rate_parameter(0.7, "The chance that a pair is crossed.")
    mutation_rate: float = rate_parameter(0.1, "The chance that a member is mutated.")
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


def evolve_with_patience(
    run: Run,
    shop: JobShop,
    parameters: Given,
    new_state: Callable[[JobShop, Given], State],
    populate: Callable[[JobShop, Workspace, State, Row], None],
    breed: Callable[[JobShop, Workspace, State, Row, int], int],
) -> None:
    """Like `evolve`, but a `patience` together with `max_iterations` is the paper's rule for ending the run."""
    ends = parameters.patience > 0 and run.limits.max_iterations is not None
    settled = dataclasses.replace(parameters, patience=parameters.patience or parameters.restart_after)
    evolve(run, shop, settled, new_state, populate, breed, reversal=parameters.reversal, ends_when_converged=ends)
