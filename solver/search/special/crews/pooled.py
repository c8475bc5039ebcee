"""The annealing for shops with pools, teams, or people together with tools, driven in slices."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.jit.compiler import NEVER, Array
from solver.jit.random import random_state
from solver.jit.records import set_ranges
from solver.model.instance import UNLIMITED
from solver.search.run import Run, warm_up_run
from solver.search.score import Cost
from solver.search.special.classic.job_shop import build_job_shop
from solver.search.special.classic.tabu_thread import TabuThread
from solver.search.special.crews.assignments import MAX_LANES, Assignments, Solution
from solver.search.special.crews.breeder import SLICE_SECONDS, Child, CrewBreeder, evolve_crews
from solver.search.special.crews.kernels import sweep


@dataclass(frozen=True)
class CrewAnnealingParams:
    seconds_per_move_and_lane: float = 3.5e-8  # on an ordinary core; a shop with more lanes also has wider windows
    sweeps_per_root: float = 14  # for each child, for the root of the sweeps that the budget holds
    members_per_root: float = 0.8  # of the children that the budget holds
    cooling_steps: int = 10  # at least so many slices, since the temperature falls only between them
    # Temperatures and the softness are shares of a typical operation. A good start is heated less, so that it survives.
    founder_heat: float = 0.03
    child_heat: float = 0.015
    relaxed_heat: float = 0.008
    cold: float = 0.002
    # A soft price tells more moves apart while the search is hot. A hard one then attends to the longest join.
    softness: tuple[float, float] = (0.6, 0.15)
    assignment_share: float = 0.35  # of the moves of an operation that has a choice
    shift_share: float = 0.4  # of those also send the job back, since the new machine or person may not be free yet
    refit_share: float = 0.9  # of the moves in the list; the rest let work wait for the assignment that it has
    work_price: float = 2  # times added work, spread over all that runs at once, or slow choices would fill every slack
    # For each operation that runs at the same time: the places that a move may span, and those placed behind it before
    # the join. Long moves matter, since only they let one job overtake another.
    reach: int = 7
    margin: int = 1
    min_reach: int = 10
    relaxed_share: float = 0.3  # of the children are first improved without the pools, where those hardly bind
    loose_share: float = 0.96  # they hardly bind if the makespan without them is this share of the best with them
    relaxed_patience: float = 0.1  # moves without a gain, for each operation and each sweep that follows
    relaxed_tenure: int = 5


def search(run: Run, assignments: Assignments, weight: Cost, params: CrewAnnealingParams) -> None:
    shop = pooled_shop(assignments)
    evolve_crews(run, [AnnealingBreeder(run, assignments, weight, shop, params) for _ in range(run.threads)])


def warm_up(assignments: Assignments) -> None:
    """Calls the kernels that a short search may miss."""
    own = AnnealingBreeder(warm_up_run(), assignments, 1, pooled_shop(assignments), CrewAnnealingParams())
    child = own.found(None)
    own.without_pools(child.assignment, child.order)
    own.improve(child)


def suits_pools(assignments: Assignments) -> bool:
    """Each job must be one chain that waits for no other. Every move visits every lane, so they must be few."""
    instance = assignments.instance
    lanes = len(instance.jobs) + sum(_pool_sizes(assignments))
    return not instance.branches and not any(job.after for job in instance.jobs) and lanes <= MAX_LANES


def _pool_sizes(assignments: Assignments) -> list[int]:
    """Of the machines, and then of the pools. A machine with a unit for every operation needs no lanes."""
    capacities = (machine.capacity for machine in assignments.instance.machines)
    lanes = [0 if units == UNLIMITED or units >= assignments.size else units for units in capacities]
    return [*lanes, *map(len, assignments.pools)]


def pooled_shop(assignments: Assignments) -> sweep.Shop:
    instance, sizes = assignments.instance, np.array(_pool_sizes(assignments))
    jobs, machines, job = len(instance.jobs), len(instance.machines), instance.columns.job
    first_lane = jobs + np.cumsum(sizes) - sizes
    held = [
        [(each.machine, 1)] * int(sizes[each.machine] > 1) + [(machines + pool, count) for pool, count in each.holds]
        for each in assignments.listed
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


class AnnealingBreeder(CrewBreeder):
    def __init__(
        self, run: Run, assignments: Assignments, weight: Cost, shop: sweep.Shop, params: CrewAnnealingParams
    ) -> None:
        super().__init__(run, assignments, weight)
        self.shop, self.params = shop, params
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
            random=random_state(self.generator),
            halt=run.halt,
        )
        self.counters = self.space.counters[0]
        self.counters["assignment_share"], self.counters["shift_share"] = params.assignment_share, params.shift_share
        self.counters["refit_share"] = params.refit_share if len(assignments.listed) > size else 0
        self.sweep_moves, seconds_per_move = sweep.MOVES_PER_STEP * size, params.seconds_per_move_and_lane * lanes
        sweeps = run.affordable(seconds_per_move) / self.sweep_moves
        self.sweeps = min(sweeps / run.threads, params.sweeps_per_root * sweeps**0.5)  # for each member
        self.members = int(params.members_per_root * (sweeps / self.sweeps) ** 0.5)
        in_slice = SLICE_SECONDS / seconds_per_move / self.sweep_moves
        self.slice_sweeps = max(1, int(min(in_slice, self.sweeps / params.cooling_steps)))
        self.relaxed_makespan = NEVER  # the latest result without the pools

    def search(self, child: Child) -> Iterator[Solution]:
        """Until it has cooled."""
        (assignment, order, is_founder), params = child, self.params
        heat = params.founder_heat if is_founder else params.child_heat
        pools_hardly_bind = self.relaxed_makespan >= params.loose_share * self.run.best.makespan
        if pools_hardly_bind and self.generator.random() < params.relaxed_share:
            order, heat = self.without_pools(assignment, order), params.relaxed_heat
        space, counters, assignments = self.space, self.counters, self.assignments
        space.listed[:] = space.best[:] = assignment[order]
        counters["is_backward"], counters["is_best_backward"], counters["best"] = 0, 0, NEVER
        solution = self._best()
        length = max(1, assignments.makespan(solution) - assignments.release.min())
        at_once = assignments.work[assignment].sum() / length
        counters["reach"] = max(params.min_reach, params.reach * at_once)
        counters["width"] = counters["reach"] + 1 + params.margin * at_once
        counters["work_price"] = params.work_price / max(1, at_once)
        for progress in self._cooling():
            counters["temperature"] = assignments.typical_work * _between(heat, params.cold, progress)
            counters["softness"] = assignments.typical_work * _between(*params.softness, progress)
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
        patience = int(self.params.relaxed_patience * self.sweeps * assignments.size) + 1
        tabu = TabuThread(self.run, shop, self.generator)
        found, self.relaxed_makespan = tabu.improve(order.astype(np.uint32), patience, self.params.relaxed_tenure)
        return found
