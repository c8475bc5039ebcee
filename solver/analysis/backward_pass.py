"""Moving each operation of a checked plan as late as it can go, last first, with every unit's sequence kept."""

import numpy as np

from solver.analysis.backward_time import latest_begin, latest_unbroken_begin
from solver.analysis.moving import Mover
from solver.constraints.batches.loads import Load
from solver.constraints.capacity.check import in_turn
from solver.constraints.locks.check import is_held
from solver.constraints.work_times import WorkTimes
from solver.model.instance import Instance, Plan
from solver.model.segments import counted_forward
from solver.model.timeline import FOREVER, Interval

NONE = -1


class BackwardPass:
    """Starts only grow from the plan's, so whatever the pass leaves alone or meets out of turn stays feasible."""

    def __init__(self, instance: Instance, plan: Plan, deadlines: np.ndarray, *, may_overtake: bool = False) -> None:
        """`deadlines` are by job. See `Mover` for `may_overtake`."""
        self.instance, self.plan, self.times = instance, plan, WorkTimes(instance, plan)
        self.mover = Mover(self.times, int(deadlines.max()), may_overtake=may_overtake)
        self.latest: list[int] = plan.start.tolist()
        self.deadline: list[int] = deadlines.tolist()
        self.following = _next_on_unit(instance, plan)
        self.successors: list[list[int]] = [[] for _ in self.latest]
        for number in range(len(self.latest)):
            for earlier in instance.predecessors(number):
                self.successors[earlier].append(number)

    def run(self, held: np.ndarray | None = None) -> np.ndarray:
        """Returns the new starts. `held` work stays, and so does a load that has any."""
        order = last_first(self.plan)
        is_movable = np.ones(len(order), np.bool_) if held is None else ~held
        for load in self.times.loads:
            is_movable[load[0]] = is_movable[load].all()
            is_movable[load[1:]] = False
        for number in order[is_movable[order]].tolist():
            if not is_held(self.instance, self.plan, number):
                load = self.times.load(number)
                start = self._moved(load, min(map(self._end_by, load)))
                for member in load:
                    self.latest[member] = start
        return np.array(self.latest, np.int64)

    def moved_plan(self) -> Plan:
        start = np.array(self.latest, np.int64)
        end = self.plan.end + (start - self.plan.start)
        has_timeline = np.array([machine.timeline is not None for machine in self.instance.machines])
        may_pause = has_timeline[self.plan.machine] | bool(self.instance.resources)
        for number in np.flatnonzero((start != self.plan.start) & may_pause).tolist():
            end[number] = self._end(number)
        return self.plan._replace(start=start, end=end, holdings=self.mover.all_holdings())

    def _moved(self, load: Load, end: int) -> int:
        times, first = self.times, load[0]
        machine, work, start = self.instance.machines[times.machine[first]], times.own_work(first), self.latest[first]
        if times.holdings and any(at in times.holdings for at in load):
            return self.mover.move(load, end) if work else start
        if work and all(self.instance.operations[at].interruptible for at in load):
            return max(start, latest_begin(machine, end, work))
        return max(start, latest_unbroken_begin(machine, end, work, start))

    def _end_by(self, number: int) -> int:
        instance, times, latest = self.instance, self.times, self.latest
        operation, lag = instance.operations[number], instance.operations[number].lag
        end = self.deadline[operation.job]
        for later in self.successors[number]:
            end = min(end, self._end_with_transfers(number, later) if operation.lot else latest[later] - lag)
        if (later := self.following[number]) == NONE:
            return end
        machine, changeover = instance.machines[times.machine[number]], times.changeovers.get(later)
        # Operations that share an instant count as in the instance's order, which would change the changeovers.
        would_swap = (
            later < number and machine.has_changeovers and not (times.own_work(number) or times.own_work(later))
        )
        end = min(end, latest[later] - would_swap)
        if changeover is None:
            return end
        first_held = self.mover.first_held(times.load(later), latest[later])
        return min(end, latest_begin(machine, latest[later], changeover.duration), first_held)

    def _end_with_transfers(self, number: int, later: int) -> int:
        """Its first transfer must be there when the next step starts, and its last one when that step reaches it."""
        instance, times, lag = self.instance, self.times, self.instance.operations[number].lag
        at, mode, first_by = times.machine[number], times.modes[number], self.latest[later] - lag
        before_first = instance.first_transfer(number, at, mode)
        left = instance.before_last_transfer(number, later, times.machine[later], times.modes[later])
        if not (left and 0 < before_first < mode.work) or is_held(instance, self.plan, later):
            return first_by
        end = instance.machines[at].finish(first_by, mode.work - before_first)
        runs_dry = counted_forward(self._segments(later), left, FOREVER)
        return first_by if runs_dry == FOREVER else min(end, runs_dry - lag)

    def _end(self, number: int) -> int:
        """Of work that has moved."""
        times = self.times
        if segments := self.mover.segments.get(times.load(number)[0]):
            return segments[-1][1]
        return self.instance.machines[times.machine[number]].finish(self.latest[number], times.own_work(number))

    def _segments(self, number: int) -> list[Interval]:
        times, start = self.times, self.latest[number]
        if start != times.start[number]:
            machine = self.instance.machines[times.machine[number]]
            return self.mover.segments.get(number) or machine.segments(start, self._end(number))
        is_unbroken = times.end[number] - start == times.own_work(number)
        return [(start, times.end[number])] if is_unbroken else times.segments(number)


def last_first(plan: Plan) -> np.ndarray:
    """Each operation after those that wait for it."""
    return np.argsort(2 * plan.start + (plan.end > plan.start), kind="stable")[::-1]


def _next_on_unit(instance: Instance, plan: Plan) -> list[int]:
    numbers, is_first = in_turn(instance, plan, by_load=True)
    following = np.full(len(plan.start), NONE)
    following[numbers[:-1]] = np.where(is_first[1:], NONE, numbers[1:])
    return following.tolist()
