"""What Python does for a genetic algorithm: hand out slices of generations, pass on the best, and restart."""

import functools
import itertools
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from solver.jit.compiler import NEVER, Row
from solver.search.papers.genetic.parameters import as_record
from solver.search.papers.genetic.population import Population, new_population
from solver.search.papers.genetic.workspace import Workspace, new_workspace
from solver.search.run import Run
from solver.search.special.classic.algorithm import Algorithm
from solver.search.special.classic.job_shop import JobShop, mirrored, order_of

SLICE_S = 0.02  # a kernel has no clock, so it returns this often to pass on its best schedule
MAX_DECODING_STEPS = 200_000_000  # a schedule in a few tenths of a second

Kernel = Callable[[JobShop, Workspace, Population, Any, Row], None]  # the last two are its state and its parameters


def slow_decoding(shop: JobShop, parameters: object) -> str | None:
    """Objects to a shop too large for a decoder that looks at every job or machine slot in each step."""
    width = max(shop.jobs, int(np.diff(shop.machine_start).max()))
    if shop.size * width > MAX_DECODING_STEPS:
        return (
            f"would take {shop.size * width:,} steps to decode one schedule (operations times jobs, or times the "
            f"operations of the busiest machine), and its limit is {MAX_DECODING_STEPS:,}"
        )
    return None


def start_workspace(run: Run, shop: JobShop) -> Workspace:
    work = new_workspace(shop, run.generator(), run.halt)
    work.tally["good_enough"] = min(max(run.lower_bound, run.limits.target or 0), NEVER - 1)
    return work


def restart(work: Workspace) -> None:
    work.tally[["best_since_restart", "generation", "improved_in"]] = (NEVER, 0, 0)


def offer_best(run: Run, shop: JobShop, work: Workspace) -> None:
    if (makespan := work.tally["best"][0]) < run.best.makespan:
        run.offer(order_of(shop, work.best_start), makespan)


def genetic_algorithm(
    *,
    name: str,
    summary: str,
    reference: str,
    parameters: type,
    populate: Kernel,
    breed: Kernel,
    new_state: Callable[[JobShop, Any], object] = lambda shop, given: None,
    chromosome_length: Callable[[JobShop], int] = lambda shop: shop.size,
    patience: Callable[[Any], int] = lambda given: given.patience,
    ends_when_converged: Callable[[Run, Any], bool] = lambda run, given: False,
    objection: Callable[[JobShop, Any], str | None] = slow_decoding,
    genes: Callable[[JobShop, Any], int] = lambda shop, given: given.population * shop.size,
) -> Algorithm:
    """An algorithm that evolves an independent population on each thread, and restarts it once it has converged.

    `populate` makes the first members, and `breed` makes generations while `next_generation` lets it. The state is
    whatever else they need, and it outlasts a restart. With the parameter `reversal`, every other population is for
    the mirrored shop. That has the same makespans, but can be far easier or harder for a decoder.
    """

    def search(run: Run, shop: JobShop, given: Any) -> None:
        sides = (shop, mirrored(shop)) if getattr(given, "reversal", False) else (shop,)
        run.on_every_thread(functools.partial(evolve, run, sides, given))
        if run.going:
            run.stop("stalled")

    def evolve(run: Run, sides: tuple[JobShop, ...], given: Any, thread: int) -> None:
        shop, settings, slice_length = sides[0], as_record(given), 1
        work, population = start_workspace(run, shop), new_population(given.population, chromosome_length(shop))
        work.tally["patience"] = patience(given)
        state_of = functools.cache(lambda side: new_state(sides[side], given))
        for attempt in itertools.count(thread):
            work.tally["mirrored"] = side = attempt % len(sides)
            arguments = sides[side], work, population, state_of(side), settings
            restart(work)
            populate(*arguments)
            offer_best(run, shop, work)
            while run.going:
                began = time.monotonic()
                made = run.spend(functools.partial(breed_slice, work, arguments), slice_length)
                offer_best(run, shop, work)
                if made < slice_length:
                    break
                # A slice's length only decides when the best is shown, never what is found.
                slice_length = max(
                    1, min(2 * slice_length, int(slice_length * SLICE_S / (time.monotonic() - began + 1e-6)))
                )
            if ends_when_converged(run, given) or not run.going:
                return

    def breed_slice(work: Workspace, arguments: tuple, generations: int) -> int:
        before = work.tally["generation"][0]
        work.tally["pause_after"] = before + generations
        breed(*arguments)
        return int(work.tally["generation"][0] - before)

    search.__module__ = breed.__module__  # whether an algorithm is compiled is told from the sources of this module
    return Algorithm(
        name=name,
        summary=summary,
        reference=reference,
        parameters=parameters,
        search=search,
        objection=objection,
        genes=genes,
    )
