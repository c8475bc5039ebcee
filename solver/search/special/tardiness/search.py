"""Weighted tardiness or flow time in a job shop with few jobs for each machine, where prices explain little."""

import numpy as np

from solver.jit.compiler import Array
from solver.model.features import uses_only
from solver.model.objectives import aims_only_at
from solver.search.general import tuning
from solver.search.general.factory import Factory
from solver.search.general.search_thread import COOLING_STEPS, SearchThread
from solver.search.special.classic.job_shop import JobShop, build_job_shop
from solver.search.special.classic.kernels.graph import load
from solver.search.special.classic.tabu_thread import TabuThread, seconds_per_move
from solver.search.special.tardiness import tabu as deadlines

SUPPORTED_FEATURES = frozenset({"now", "release", "cycle_quantity"})
LEAST_WEIGHT = 1e-3  # of the mean; a deadline moves in inverse proportion to its job's weight


def share_for_deadlines(factory: Factory) -> float:
    """Of the budget. It is 0 unless the shop is one that the plain job shop's tabu search can hold."""
    arrays = factory.arrays
    is_supported = uses_only(factory.instance, SUPPORTED_FEATURES) and not factory.fixed
    is_a_sum = aims_only_at(factory.objective, "weighted_tardiness") or aims_only_at(factory.objective, "flow_time")
    if not (is_supported and is_a_sum) or not tuning.MIN_DEADLINE_SIZE <= arrays.size <= tuning.MAX_DEADLINE_SIZE:
        return 0
    return float(np.interp(len(arrays.jobs) / len(arrays.units), tuning.JOBS_PER_MACHINE, tuning.DEADLINE_SHARES))


def search_by_deadlines(own: SearchThread) -> None:
    """Each search starts from the best plan with large changes to the deadlines, and ends with small ones."""
    run, factory = own.run, own.factory
    shop, jobs = _as_job_shop(factory), _jobs(factory)
    tabu, paces = TabuThread(run, shop, own.generator), np.zeros(1, deadlines.PACE)
    pace, counters = paces[0], tabu.memory.counters[0]
    pace["round"], counters["tenure"], first_step, last_step = (
        np.interp(shop.size, tuning.DEADLINE_SIZES, values)
        for values in (
            tuning.DEADLINE_ROUNDS,
            tuning.DEADLINE_TENURES,
            tuning.DEADLINE_FIRST_STEPS,
            tuning.DEADLINE_LAST_STEPS,
        )
    )
    pace["tightness"] = tuning.DEADLINE_TIGHTNESS * factory.typical_work
    wanted_share = tuning.DEADLINE_MOVES * shop.size**2 / own.affordable(seconds_per_move(shop.size))
    slice_moves = min(tabu.slice, 1 + int(tuning.DEADLINE_MOVES * shop.size**2 / COOLING_STEPS))

    while run.going:
        plan, began = run.best.solution, run.share_used
        share = max(1e-9, 1 - began) / max(1, round((1 - began) / wanted_share))
        load(shop, tabu.graph, factory.order_by(plan.start, plan.end).astype(np.uint32))
        jobs["deadline"] = np.maximum(jobs["due"], tabu.graph.end[factory.arrays.jobs["last"]])
        counters["best"], pace["best"] = deadlines.FAR, np.inf
        while run.going and (progress := (run.share_used - began) / share) < 1:
            pace["step"] = factory.typical_work * first_step * (last_step / first_step) ** progress
            before = pace["best"]
            run.spend(lambda most: deadlines.search(shop, tabu.graph, tabu.memory, jobs, paces, most), slice_moves)
            if pace["best"] < before:
                factory.load(own.state, plan, tabu.memory.best_order.astype(np.int64))
                factory.offer(run, own.state)
        if run.best.cost <= run.lower_bound:
            return


def _as_job_shop(factory: Factory) -> JobShop:
    """Its time counts from `now`."""
    arrays, (job, machine, duration) = factory.arrays, factory.instance.columns
    machine = np.unique(machine, return_inverse=True)[1]
    release, delivery = np.zeros((2, len(arrays.jobs) + machine.max() + 1), np.int64)
    release[: len(arrays.jobs)] = arrays.precedence.operations["released"][arrays.jobs["first"]] - arrays.now
    # Only jobs have deliveries, so no path needs to be followed out through a machine as in a window.
    return build_job_shop(job, machine, duration, (release, delivery))._replace(is_window=False)


def _jobs(factory: Factory) -> Array:
    """The flow time is the tardiness of jobs that are all due at once."""
    given, jobs = factory.arrays.jobs, np.zeros(len(factory.arrays.jobs), deadlines.JOB)
    jobs["weight"] = np.maximum(given["weight"] / (given["weight"].mean() or 1), LEAST_WEIGHT)
    jobs["due"] = given["due"] - factory.arrays.now if factory.goal[0]["weighted_tardiness"] else 0
    return jobs
