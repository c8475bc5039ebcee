"""Weighted tardiness or flow time in a job shop with few jobs for each machine, where prices explain little."""

from dataclasses import dataclass

import numpy as np

from solver.jit.compiler import Array
from solver.model.objectives import aims_only_at
from solver.search.general.factory import Factory
from solver.search.general.polish import polish
from solver.search.general.rolling_horizon import RollingHorizonParams, price_and_bound, roll_until
from solver.search.general.rules import Dispatcher
from solver.search.general.search_thread import COOLING_STEPS, SearchThread, new_team
from solver.search.run import Run
from solver.search.special.classic.job_shop import JobShop, build_job_shop
from solver.search.special.classic.kernels.graph import load
from solver.search.special.classic.tabu_thread import TabuThread, seconds_per_move
from solver.search.special.tardiness import deadlines

SUPPORTED_FEATURES = frozenset({"now", "release", "cycle_quantity"})
LEAST_WEIGHT = 1e-3  # of the mean; a deadline moves in inverse proportion to its job's weight


@dataclass(frozen=True)
class TardinessTabuParams(RollingHorizonParams):
    # The fewer jobs there are for each machine, the less prices explain, and the more of the budget this search gets.
    jobs_per_machine: tuple[int, ...] = (2, 4, 10, 20)
    budget_shares: tuple[float, ...] = (0.9, 0.5, 0.2, 0)
    min_size: int = 60  # operations; a smaller shop is solved by annealing, whose moves are not limited to one path
    max_size: int = 12_000  # each move passes over the whole shop
    # The next four go from the first of these sizes to the second, as the `lawrence` and `square` suites set them.
    sizes: tuple[int, int] = (300, 2500)
    rounds: tuple[int, int] = (12, 150)  # moves between two changes of the deadlines
    tenures: tuple[int, int] = (4, 10)
    first_steps: tuple[float, float] = (0.25, 0.12)  # typical operations
    last_steps: tuple[float, float] = (0.02, 0.008)
    tightness: float = 1.0  # typical operations; deadlines that cannot quite be met keep jobs from ending early
    moves: float = 1.3  # times the square of the operations, after which a search starts again from the best plan


def budget_share(factory: Factory, params: TardinessTabuParams) -> float:
    """It is 0 unless the shop is one that the plain job shop's tabu search can hold."""
    arrays = factory.arrays
    is_supported = factory.instance.uses_only(SUPPORTED_FEATURES) and not factory.fixed
    is_a_sum = any(aims_only_at(factory.objective, name) for name in ("weighted_tardiness", "flow_time"))
    if not (is_supported and is_a_sum and params.min_size <= arrays.size <= params.max_size):
        return 0
    return float(np.interp(len(arrays.jobs) / len(arrays.units), params.jobs_per_machine, params.budget_shares))


def search(run: Run, factory: Factory, params: TardinessTabuParams) -> None:
    """Prices give a bound and a start, and the tabu search goes on from there."""
    team = new_team(run, factory)
    Dispatcher(factory).try_variations(team[0], params.rule_trials)
    roll_until(1 - budget_share(factory, params), team, price_and_bound(team, params), params)
    run.on_every_thread(lambda thread: _search_by_deadlines(team[thread], params))
    run.on_every_thread(lambda thread: polish(team[thread], params.annealing))


def _search_by_deadlines(own: SearchThread, params: TardinessTabuParams) -> None:
    """Each search starts from the best plan with large changes to the deadlines, and ends with small ones."""
    run, factory = own.run, own.factory
    shop, jobs = _as_job_shop(factory), _jobs(factory)
    tabu, paces = TabuThread(run, shop, own.generator), np.zeros(1, deadlines.PACE)
    pace, counters = paces[0], tabu.memory.counters[0]
    pace["round"], counters["tenure"], first_step, last_step = (
        np.interp(shop.size, params.sizes, values)
        for values in (params.rounds, params.tenures, params.first_steps, params.last_steps)
    )
    pace["tightness"] = params.tightness * factory.typical_work
    wanted_share = params.moves * shop.size**2 / own.affordable(seconds_per_move(shop.size))
    slice_moves = min(tabu.slice, 1 + int(params.moves * shop.size**2 / COOLING_STEPS))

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
                own.load(plan, tabu.memory.best_order.astype(np.int64))
                own.offer(run)
        if run.is_proved:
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
