"""Moving work later together with its people and tools, one step at a time, so that the plan is feasible after each."""

import numpy as np

from solver.analysis.late_placing import Demand, LatePlacer, Piece, Task, holdings_of
from solver.analysis.profiles import Profiles
from solver.constraints.batches.loads import Load
from solver.constraints.needs.need_matching import merged_holdings
from solver.constraints.work_times import WorkTimes
from solver.model.resources import HOLDING, RUN, Holding
from solver.model.segments import worked_between
from solver.model.timeline import Interval, merged


class Mover:
    def __init__(self, times: WorkTimes, until: int, *, may_overtake: bool) -> None:
        """Work that `may_overtake` can move past other work that holds the same people or tools."""
        self.times, self.instance, self.may_overtake = times, times.instance, may_overtake
        self.holdings = dict(times.holdings)
        self.segments: dict[int, list[Interval]] = {}  # of the work that has moved, by its load's first operation
        self.profiles = Profiles(times.instance, times.plan, until)

    def first_held(self, load: Load, start: int) -> int:
        """When a load that starts at `start` first holds anything, which may be for its changeover."""
        return min([start, *(each.start for at in load for each in self.holdings.get(at, ()))])

    def move(self, load: Load, by: int) -> int:
        """Returns the load's new start. If the work cannot move, its changeover may still move up to it."""
        times, first = self.times, load[0]
        start, end, work = times.start[first], times.end[first], times.work(first)
        may_move, old = by >= end and by - work > start, [each for at in load for each in self.holdings.get(at, ())]
        if not may_move and self.first_held(load, start) == start:
            return start
        task = self._task(load, old, work)
        self.profiles.book(old, -1)
        pieces = self._later_place(load, task, old, by) if may_move else []
        if pieces:
            self.segments[first] = segments = merged((each.begin, each.end) for each in pieces[0] if each.advances)
            start, new = segments[0][0], holdings_of([*pieces[0], *pieces[1]])
            self.holdings.update({at: merged_holdings(new.get(at, [])) for at in load})
        elif task.changeover and (change := LatePlacer(task, self.profiles, {}).changeover(start)):
            new = holdings_of(change)
            for at in load:
                kept = [each._replace(start=max(start, each.start)) for each in self.holdings.get(at, ())]
                self.holdings[at] = merged_holdings([*new.get(at, ()), *(each for each in kept if each.end > start)])
        self.profiles.book(each for at in load for each in self.holdings.get(at, ()))
        return start

    def all_holdings(self) -> np.ndarray:
        return np.array([(at, *each) for at, own in sorted(self.holdings.items()) for each in own], HOLDING)

    def _later_place(self, load: Load, task: Task, old: list[Holding], by: int) -> list[list[Piece]]:
        """The pieces of the work and those of its changeover, or nothing."""
        start, end = self.times.start[load[0]], self.times.end[load[0]]
        # The search for a place beyond other work gives up in a crowded plan, so it is followed by one short of it.
        for overtakes in (True, False) if self.may_overtake else (False,):
            placer = LatePlacer(task, self.profiles, {} if overtakes else self._limits(old, by))
            work = placer.work(start, by)
            if not work or work[0].end < end or self._runs_dry(load[0], work):
                continue
            if (changeover := placer.changeover(work[-1].begin)) is not None:
                return [work, changeover]
        return []

    def _limits(self, old: list[Holding], by: int) -> dict[int, int]:
        """By resource, when the work that comes next takes it."""
        last = {each.resource: each for each in sorted(old, key=lambda each: each.end)}
        return {
            at: self.profiles[at].next_taken(each.end, by, each.amount)
            for at, each in last.items()
            if not self.instance.resources[at].is_unlimited
        }

    def _runs_dry(self, number: int, work: list[Piece]) -> bool:
        """With fewer pauses than before, work that starts later can still reach its last transfer too soon."""
        instance, times = self.instance, self.times
        for earlier in instance.predecessors(number) if instance.operations[number].lot else ():
            arrives = instance.next_may_start(earlier, times.end[earlier])
            done = worked_between((each[:2] for each in work if each.advances), until=arrives)
            if done > instance.before_last_transfer(earlier, number, times.machine[number], times.modes[number]):
                return True
        return False

    def _task(self, load: Load, old: list[Holding], work: int) -> Task:
        """A load's first operation has the machine's needs and the changeover, and gives it its setup."""
        instance, times, first = self.instance, self.times, load[0]
        held = sorted({each.resource for each in old})
        needs = [(at, need) for at in load for need in times.modes[at].needs if at == first or not need.is_machines]
        demands = []
        for key, (at, need) in enumerate(needs):
            able = tuple(each for each in held if each in need.candidates)
            is_tool = bool(able) and instance.resources[able[0]].is_tool
            demands.append(Demand(key, at, able, need.amount, need.during, is_tool))
        demands.sort(key=lambda each: (len(each.candidates), -each.amount))
        machine, setup = instance.machines[times.machine[first]], times.modes[first].setup
        staffed, free = 0, instance.now
        if (changeover := times.changeovers.get(first)) and times.changeover_needs(first):
            since = times.free_since(changeover)
            staffed, free = max(0, changeover.duration - max(0, machine.worked(since, free))), max(since, free)
        own = [each for each in demands if each.member == first and each.during != RUN] if staffed else []
        may_pause = all(instance.operations[at].interruptible for at in load)
        return Task(machine, demands, setup, work - setup, may_pause, staffed, own, free)
