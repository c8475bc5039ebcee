"""Ways to build a good schedule in near-linear time. No one of them suits every kind of shop."""

from collections.abc import Iterator

import numpy as np

from solver.jit.compiler import Array
from solver.jit.random import random_state
from solver.search.run import Run
from solver.search.special.classic.job_shop import JobShop, in_job_order, mirrored, mirrored_order, order_by
from solver.search.special.classic.kernels.dispatch import dispatch
from solver.search.special.classic.kernels.entry import entry_order
from solver.search.special.classic.kernels.graph import load, new_graph
from solver.search.special.classic.kernels.justify import left_justified
from solver.search.special.classic.kernels.spread import spread_jobs, spread_machines
from solver.search.special.classic.rules import RULES, relative_position

# Pairs of a rule and whether its schedule is active. Only a few are tried, since each is a pass over the whole shop.
FIRST_RULES = (("tail", False), ("position", False), ("position", True), ("mwkr", False))
PROJECTION_ROUNDS = 30  # between two schedules, since building one costs much more than a round
PROJECTION_PATIENCE = 10  # schedules without a gain; the iteration does not improve steadily
TRAILING_PENALTY = 5  # such a schedule counts this many times while a priority rule is ahead, to give up sooner
MAX_CONSTRUCTION_SHARE = 0.4  # of the budget, so that most of it is left for the search
STAGGER_ROUNDS = 60  # of projecting for a first member, which gets only one schedule out of them
# The order in which a first member's jobs enter. Each member draws from the two ranges, so that they differ.
ENTRY_STRETCH = (1.0, 1.7)  # a job's time in the shop over its work; even the first and last jobs wait a little
ENTRY_SOFTNESS = (1.0, 2.0)  # in mean durations; the model is rough, so paths that are nearly the longest count too
ENTRY_COOLING = (0.13, 0.002)  # the first and last temperatures, as shares of the softness
ENTRY_STEPS_PER_JOB = 150  # more do not give better schedules
MAX_ENTRY_VISITS = 10_000_000  # operations, about as long as the tabu search that follows
LARGE_SHOP = 1500  # operations; above this, moves on the whole shop are slow, so projecting and windows pay


def construct(run: Run, shop: JobShop) -> None:
    """Offers first schedules from priority rules and, in a large shop, by projecting onto jobs and machines in turn."""
    graph, mirror = new_graph(shop), None

    def offer(order: Array) -> int:
        nonlocal mirror
        run.offer(order, makespan := load(shop, graph, order))
        if run.going:
            mirror = mirror or mirrored(shop)
            order = forward_backward(shop, mirror, order)
            run.offer(order, makespan := load(shop, graph, order))
        return makespan

    for rule, active in FIRST_RULES:
        offer(dispatch(shop, RULES[rule](shop), active=active))
        if not run.going:
            return
    if shop.size > LARGE_SHOP:
        horizon, best, fruitless = int(run.lower_bound), float("inf"), 0
        for order in projected(run, shop, relative_position(shop) * horizon, horizon, PROJECTION_ROUNDS):
            makespan = offer(order)
            is_ahead_of_rules = best == run.best.makespan
            fruitless = 0 if makespan < best else fruitless + (1 if is_ahead_of_rules else TRAILING_PENALTY)
            best = min(best, makespan)
            is_out_of_time = not run.going or run.share_used > MAX_CONSTRUCTION_SHARE
            if fruitless >= PROJECTION_PATIENCE or is_out_of_time:
                return


def forward_backward(shop: JobShop, mirror: JobShop, order: Array) -> Array:
    """Packs the operations towards the end and then towards the start. The schedule never gets longer."""
    for side in (mirror, shop):
        order = mirrored_order(order)
        end = left_justified(side, order) + side.duration
        order = order_by(2 * end + (side.duration == 0))  # by their ends, which are the starts of the next pass
    return order


def projected(run: Run, shop: JobShop, middle: Array, horizon: int, rounds: int) -> Iterator[Array]:
    """Yields an order after every `rounds` rounds of adjusting `middle`, the times at which operations are half done.

    A round *projects* the times: it removes the overlaps within jobs and then on machines, within `horizon`. This is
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


def staggered(run: Run, shop: JobShop, generator: np.random.Generator) -> Array:
    """A random schedule whose jobs enter in a good order. Tabu search seldom mends a bad one."""
    stretch, softness = generator.uniform(*ENTRY_STRETCH), generator.uniform(*ENTRY_SOFTNESS)
    steps = min(ENTRY_STEPS_PER_JOB * shop.jobs, MAX_ENTRY_VISITS // shop.size)
    temperatures = np.geomspace(*ENTRY_COOLING, steps)
    jobs = entry_order(shop, stretch, softness * shop.duration.mean(), temperatures, random_state(generator), run.halt)
    priority = relative_position(shop) + np.argsort(jobs)[shop.job] / shop.jobs
    horizon = int(run.lower_bound)
    middle = (priority - priority.min()) / (np.ptp(priority) or 1) * horizon
    return next(projected(run, shop, middle, horizon, STAGGER_ROUNDS))
