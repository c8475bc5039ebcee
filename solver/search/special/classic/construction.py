"""Ways to build a good schedule in near-linear time. No one of them suits every kind of shop."""

from collections.abc import Iterator

import numpy as np

from solver.jit.compiler import Array
from solver.jit.random import random_state
from solver.search.run import Run
from solver.search.special.classic import tuning
from solver.search.special.classic.job_shop import JobShop, in_job_order, mirrored_order, order_by
from solver.search.special.classic.kernels.dispatch import dispatch
from solver.search.special.classic.kernels.entry import entry_order
from solver.search.special.classic.kernels.justify import left_justified
from solver.search.special.classic.kernels.spread import spread_jobs, spread_machines
from solver.search.special.classic.rules import RULES, relative_position


def forward_backward(shop: JobShop, mirror: JobShop, order: Array) -> Array:
    """Packs the operations towards the end and then towards the start. The schedule never gets longer."""
    for side in (mirror, shop):
        order = mirrored_order(order)
        end = left_justified(side, order) + side.duration
        order = order_by(2 * end + (side.duration == 0))  # by their ends, which are the starts of the next pass
    return order


def reconciled(run: Run, shop: JobShop, middle: Array, horizon: int, rounds: int) -> Iterator[Array]:
    """Yields an order after every `rounds` rounds of adjusting `middle`, the times at which operations are half done.

    A round removes the overlaps within jobs and then those on machines, keeping all work within `horizon`. This is
    Douglas and Rachford's iteration. It suits shops with little idle time, where dispatching never recovers from
    an early mistake.
    """
    sequences = np.lexsort((middle, shop.machine)).astype(np.uint32)
    while True:
        for _ in range(rounds):
            by_job = spread_jobs(shop, middle, horizon)
            if not run.going:
                break
            middle = middle + spread_machines(shop, 2 * by_job - middle, horizon, sequences) - by_job
        yield in_job_order(shop, order_by(by_job))  # rounding can reverse operations that take no time


def by_rules(shop: JobShop) -> Iterator[Array]:
    for rule, active in tuning.FIRST_RULES:
        yield dispatch(shop, RULES[rule](shop), active=active)


def staggered(run: Run, shop: JobShop, generator: np.random.Generator) -> Array:
    """A random schedule whose jobs enter in a good order. Tabu search seldom mends a bad one."""
    stretch, softness = generator.uniform(*tuning.ENTRY_STRETCH), generator.uniform(*tuning.ENTRY_SOFTNESS)
    steps = min(tuning.ENTRY_STEPS_PER_JOB * shop.jobs, tuning.MAX_ENTRY_VISITS // shop.size)
    temperatures = np.geomspace(*tuning.ENTRY_COOLING, steps)
    jobs = entry_order(shop, stretch, softness * shop.duration.mean(), temperatures, random_state(generator), run.halt)
    priority = relative_position(shop) + np.argsort(jobs)[shop.job] / shop.jobs
    horizon = int(run.lower_bound)
    middle = (priority - priority.min()) / (np.ptp(priority) or 1) * horizon
    return next(reconciled(run, shop, middle, horizon, tuning.STAGGER_ROUNDS))
