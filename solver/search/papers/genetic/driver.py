"""What Python does for a genetic algorithm: hand out slices of generations, pass on the best, and restart."""

import dataclasses
import functools
import itertools
import time
import typing
from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from solver.jit.compiler import NEVER, Row
from solver.search.papers.genetic.population import Population, new_population
from solver.search.papers.genetic.workspace import Workspace, new_workspace
from solver.search.parameters import parameter
from solver.search.run import Run
from solver.search.special.classic.job_shop import JobShop, mirrored, order_of

SLICE_S = 0.02  # a kernel has no clock, so it returns this often to pass on its best schedule
MAX_DECODING_STEPS = 200_000_000  # a schedule in a few tenths of a second
PAPER_MEAN_DURATION = 50  # parameters that are times are scaled from this, so that the unit of time does not matter

State = TypeVar("State")
Given = TypeVar("Given")  # an algorithm's parameters


class HasPopulation(Protocol):
    @property
    def population(self) -> int: ...


def population_parameter(default: int) -> int:
    return parameter(default, "Members of the population.", 2, 100_000)


def patience_parameter(default: int) -> int:
    about = "Generations without improvement after which the run has converged and restarts; the maximum for never."
    return parameter(default, about, 1, 10**9)


def reversal_parameter() -> bool:
    return parameter(True, "Whether every other restart solves the shop with time running backwards.")


def rate_parameter(default: float, description: str) -> float:
    return parameter(default, description, 0, 1)


def as_record(parameters: object) -> Row:
    """Parameters as kernels can read them, by the same names. A choice becomes its position among the choices."""
    assert dataclasses.is_dataclass(parameters)
    values = {}
    for field in dataclasses.fields(parameters):
        value, choices = getattr(parameters, field.name), typing.get_args(field.type)
        kind = typing.cast(type, field.type)
        values[field.name] = choices.index(value) if choices else kind(value)
    return np.array(
        tuple(values.values()), np.dtype([(name, type(value)) for name, value in values.items()], align=True)
    )[()]


def slow_decoding(shop: JobShop, parameters: object) -> str | None:
    """Objects to a shop too large for a decoder that looks at every job or machine slot in each step."""
    width = max(shop.jobs, int(np.diff(shop.machine_start).max()))
    if shop.size * width > MAX_DECODING_STEPS:
        return (
            f"would take {shop.size * width:,} steps to decode one schedule (operations times jobs, or times the "
            f"operations of the busiest machine), and its limit is {MAX_DECODING_STEPS:,}"
        )
    return None


def gene_per_operation(shop: JobShop, parameters: HasPopulation) -> int:
    return parameters.population * shop.size


def bare_population(shop: JobShop, parameters: HasPopulation) -> Population:
    """The state of an algorithm that needs only its members, each with a gene for every operation."""
    return new_population(parameters.population, shop.size)


def start_workspace(run: Run, shop: JobShop) -> Workspace:
    work = new_workspace(shop, run.generator(), run.halt)
    work.tally["good_enough"] = min(max(run.lower_bound, run.limits.target or 0), NEVER - 1)
    return work


def restart(work: Workspace) -> None:
    work.tally[["best_since_restart", "generation", "improved_in"]] = (NEVER, 0, 0)


def offer_best(run: Run, shop: JobShop, work: Workspace) -> None:
    if (makespan := work.tally["best"][0]) < run.best.makespan:
        run.offer(order_of(shop, work.best_start), makespan)


def evolve(
    run: Run,
    shop: JobShop,
    parameters: Given,
    new_state: Callable[[JobShop, Given], State],
    populate: Callable[[JobShop, Workspace, State, Row], None],
    breed: Callable[[JobShop, Workspace, State, Row, int], int],
    *,
    reversal: bool = False,
    ends_when_converged: bool = False,
) -> None:
    """Evolves an independent population on each thread.

    Both kernels get the parameters as a record. `breed` also takes a number of generations, and returns how many it
    made: fewer once the population has converged. With `reversal`, every other population is for the mirrored shop.
    A shop and its mirror image have the same makespans, but one can be far easier for a decoder than the other.
    """
    settings, sides = as_record(parameters), (shop, mirrored(shop) if reversal else shop)

    def evolve_own_population(thread: int) -> None:
        work, slice_length = start_workspace(run, shop), 1
        for attempt in itertools.count(thread):
            side = sides[attempt % 2]
            arguments = side, work, new_state(side, parameters), settings
            restart(work)
            work.tally["mirrored"] = side is not shop
            populate(*arguments)
            offer_best(run, shop, work)
            while run.going:
                began = time.monotonic()
                made = run.spend(functools.partial(breed, *arguments), slice_length)
                offer_best(run, shop, work)
                if made < slice_length:
                    break
                # A slice's length only decides when the best is shown, never what is found.
                slice_length = max(
                    1, min(2 * slice_length, int(slice_length * SLICE_S / (time.monotonic() - began + 1e-6)))
                )
            if ends_when_converged or not run.going:
                return

    run.on_every_thread(evolve_own_population)
    if run.going:
        run.stop("stalled")
