"""The annealing for shops with pools, teams, or people together with tools, driven in slices."""

from collections.abc import Iterator

import numpy as np

from solver.jit.compiler import NEVER, Array
from solver.jit.random import random_state
from solver.jit.records import set_ranges
from solver.search.run import Run
from solver.search.special.classic import tuning as plain_tuning
from solver.search.special.classic.job_shop import build_job_shop
from solver.search.special.classic.tabu_thread import TabuThread
from solver.search.special.crews import tuning
from solver.search.special.crews.assignments import Assignments, Solution, units_of
from solver.search.special.crews.kernels import sweep


def suits_pools(assignments: Assignments) -> bool:
    """Each job must be one chain that waits for no other. Every move visits every lane, so they must be few."""
    instance = assignments.instance
    lanes = len(instance.jobs) + sum(_pool_sizes(assignments))
    return not instance.branches and not any(job.after for job in instance.jobs) and lanes <= tuning.MAX_LANES


def _pool_sizes(assignments: Assignments) -> list[int]:
    """Of the machines, and then of the pools. A machine with a unit for every operation needs no lanes."""
    units = (units_of(assignments.instance, at) for at in range(len(assignments.instance.machines)))
    return [*(count if count < assignments.size else 0 for count in units), *map(len, assignments.pools)]


def pooled_shop(assignments: Assignments) -> sweep.Shop:
    instance, sizes = assignments.instance, np.array(_pool_sizes(assignments))
    jobs, machines, job = len(instance.jobs), len(instance.machines), instance.columns.job
    first_lane = jobs + np.cumsum(sizes) - sizes
    held = [
        [(assignment.machine, 1)] * int(sizes[assignment.machine] > 1)
        + [(machines + pool, count) for pool, count in assignment.holds]
        for assignment in assignments.listed
    ]
    holds = [(first_lane[at], first_lane[at] + sizes[at] - 1, count) for each in held for at, count in each]
    lag = np.array([operation.lag for operation in instance.operations]) * (np.diff(job, append=-1) == 0)
    rows, operation = np.zeros(len(assignments.listed), sweep.ASSIGNMENT), assignments.operation
    rows["operation"], rows["job"], rows["work"] = operation, job[operation], assignments.work
    # Without a single machine to wait for, it waits for its job twice.
    rows["machine"] = np.where(sizes[assignments.machine] == 1, first_lane[assignments.machine], rows["job"])
    rows["lag_before"], rows["lag_after"] = np.roll(lag, 1)[operation], lag[operation]
    rows["first_assignment"], rows["stop_assignment"] = assignments.first[operation], assignments.first[operation + 1]
    set_ranges(rows, "hold", np.array([len(each) for each in held]))
    lanes = np.arange(jobs + sizes.sum())
    opposite = np.concatenate((lanes[:jobs], np.repeat(2 * first_lane + sizes - 1, sizes) - lanes[jobs:]))
    edges = np.zeros((2, len(lanes)), np.int64)
    edges[0], edges[0, :jobs] = instance.now, assignments.release
    return sweep.Shop(rows, np.array(holds, sweep.HOLD), opposite, edges)


def _between(first: float, last: float, progress: float) -> float:
    return first * (last / first) ** progress


class PooledThread:
    def __init__(self, run: Run, assignments: Assignments, shop: sweep.Shop, generator: np.random.Generator) -> None:
        self.run, self.assignments, self.shop, self.generator = run, assignments, shop, generator
        size, lanes = assignments.size, len(shop.opposite)
        self.space = sweep.Space(
            listed=np.zeros(size, np.int64),
            best=np.zeros(size, np.int64),
            trial=np.zeros(size, np.int64),
            ends=np.zeros(size, np.int64),
            tails=np.zeros((size + 1, lanes), np.int64),
            head=np.zeros(lanes, np.int64),
            state=np.zeros(lanes, np.int64),
            counters=np.zeros(1, sweep.COUNTERS),
            random=random_state(generator),
            halt=run.halt,
        )
        self.counters = self.space.counters[0]
        self.counters["assignment_share"], self.counters["shift_share"] = tuning.ASSIGNMENT_SHARE, tuning.SHIFT_SHARE
        self.counters["refit_share"] = tuning.REFIT_SHARE if len(assignments.listed) > size else 0
        self.sweep_moves, seconds_per_move = sweep.MOVES_PER_STEP * size, tuning.SECONDS_PER_MOVE_AND_LANE * lanes
        sweeps = run.affordable(seconds_per_move) / self.sweep_moves
        self.sweeps = min(sweeps / run.threads, tuning.SWEEPS_PER_ROOT * sweeps**0.5)  # for each member
        self.members = int(tuning.POOLED_MEMBERS * (sweeps / self.sweeps) ** 0.5)
        in_slice = tuning.SLICE_SECONDS / seconds_per_move / self.sweep_moves
        self.slice_sweeps = max(1, int(min(in_slice, self.sweeps / tuning.COOLING_STEPS)))
        self.relaxed_makespan = NEVER  # the latest result without the pools

    def improve(self, assignment: Array, order: Array, is_founder: bool) -> Iterator[Solution]:
        """Yields the best solution after each slice, until it has cooled."""
        heat = tuning.FOUNDER_HEAT if is_founder else tuning.CHILD_HEAT
        pools_hardly_bind = self.relaxed_makespan >= tuning.LOOSE_SHARE * self.run.best.makespan
        if pools_hardly_bind and self.generator.random() < tuning.RELAXED_SHARE:
            order, heat = self.without_pools(assignment, order), tuning.RELAXED_HEAT
        space, counters, assignments = self.space, self.counters, self.assignments
        space.listed[:] = space.best[:] = assignment[order]
        counters["is_backward"], counters["is_best_backward"], counters["best"] = 0, 0, NEVER
        solution = self._best()
        at_once = assignments.work[assignment].sum() / max(
            1, assignments.makespan(solution) - assignments.release.min()
        )
        counters["reach"] = max(tuning.MIN_REACH, tuning.REACH * at_once)
        counters["width"] = counters["reach"] + 1 + tuning.MARGIN * at_once
        counters["work_price"] = tuning.WORK_PRICE / max(1, at_once)
        for progress in self._cooling():
            counters["temperature"] = assignments.typical_work * _between(heat, tuning.COLD, progress)
            counters["softness"] = assignments.typical_work * _between(
                tuning.FIRST_SOFTNESS, tuning.LAST_SOFTNESS, progress
            )
            before = counters["best"]
            self.run.spend(lambda moves: sweep.anneal(self.shop, space, moves), self.slice_sweeps * self.sweep_moves)
            yield (solution := self._best() if counters["best"] < before else solution)
            if not self.run.going:
                return

    def _cooling(self) -> Iterator[float]:
        """From 0 to 1, for each slice. It hurries where the budget would end first, as on a busy computer."""
        began = self.run.share_used
        for planned in np.linspace(0, 1, max(1, round(self.sweeps / self.slice_sweeps))):
            yield min(1, max(planned, (self.run.share_used - began) / max(1e-9, 1 - began)))

    def _best(self) -> Solution:
        space, assignments = self.space, self.assignments
        sweep.decode_best(self.shop, space, self.counters["is_best_backward"])
        self.counters["is_best_backward"] = 0
        places = np.argsort(assignments.operation[space.best])
        return Solution(assignment := space.best[places], space.ends[places] - assignments.work[assignment])

    def without_pools(self, assignment: Array, order: Array) -> Array:
        """The order after the plain job shop's tabu search, which sees only the jobs and the single machines."""
        assignments, job = self.assignments, self.assignments.instance.columns.job
        machine = np.unique(self.shop.assignments["machine"][assignment], return_inverse=True)[1]
        release = np.concatenate((assignments.release, np.zeros(machine.max() + 1, np.int64)))
        shop = build_job_shop(job, machine, assignments.work[assignment], (release, np.zeros_like(release)))
        patience = int(tuning.RELAXED_PATIENCE * self.sweeps * assignments.size) + 1
        found, self.relaxed_makespan = TabuThread(self.run, shop, self.generator).improve(
            order.astype(np.uint32), patience, plain_tuning.MEMETIC_TENURE
        )
        return found
