"""When each operation of a plan really advances, and when its changeover is made.

That follows from its machine's calendar, its mode and what it holds. The plan need not be feasible.
"""

import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from solver.constraints.batches.loads import Load, oven_loads
from solver.constraints.changeovers.check import Changeover, changeovers, state_before
from solver.constraints.locks.check import is_held
from solver.constraints.needs.need_matching import Held, during, held_at, left_over
from solver.model.instance import Instance, Plan
from solver.model.resources import RUN, SETUP, Holding, Mode, Need
from solver.model.segments import counted_back, first_part, length
from solver.model.timeline import Interval, merged


class Stretch(NamedTuple):
    """A time in which nothing changes for an operation, or for the load that it is part of."""

    begin: int
    end: int
    phase: str  # `SETUP` or `RUN`; in a pause, the one that comes next
    advances: bool
    held: tuple[Held, ...]  # by member of the load, without the tools that are closed


class WorkTimes:
    """Make one for a plan, and ask it about any number of operations. Each answer is worked out when first needed."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        self.loads = oven_loads(instance, plan)
        self._load_of = {number: load for load in self.loads for number in load}
        self._tool_shifts = {
            at: line for at, each in enumerate(instance.resources) if each.is_tool and (line := each.crews[0].timeline)
        }
        self._stretches: dict[int, list[Stretch]] = {}

    @cached_property
    def machine(self) -> list[int]:
        return self.plan.machine.tolist()

    @cached_property
    def start(self) -> list[int]:
        return self.plan.start.tolist()

    @cached_property
    def end(self) -> list[int]:
        return self.plan.end.tolist()

    @cached_property
    def holdings(self) -> dict[int, list[Holding]]:
        """By operation, for those that hold anything."""
        found: dict[int, list[Holding]] = {}
        for number, *holding in self.plan.holdings.tolist():
            found.setdefault(number, []).append(Holding(*holding))
        return found

    @cached_property
    def changeovers(self) -> dict[int, Changeover]:
        """By operation. A load's is under its first member."""
        return {changeover.number: changeover for changeover in changeovers(self.instance, self.plan)}

    @cached_property
    def modes(self) -> list[Mode]:
        rows = zip(self.instance.operations, self.machine, self.plan.modes.tolist(), strict=True)
        return [operation.modes_on(at)[index] for operation, at, index in rows]

    def set_mode(self, number: int, index: int) -> None:
        """Changes the plan."""
        self.plan.mode[number] = index
        self.modes[number] = self.plan.mode_of(self.instance, number)
        self._stretches.pop(self.load(number)[0], None)

    def load(self, number: int) -> Load:
        """The operations that share its load, itself included. Outside an oven it is alone."""
        return self._load_of.get(number) or [number]

    def has_needs(self, number: int) -> bool:
        """Whether it, or anything in its load, has."""
        return bool(self.instance.resources) and any(self.modes[at].needs for at in self.load(number))

    def work(self, number: int) -> int:
        """The working time that it should get, which in an oven is that of the load's longest member."""
        return max(self.modes[at].work for at in self.load(number))

    def own_work(self, number: int) -> int:
        """As `work`, but quicker for an operation without modes, which is taken to be alone."""
        operation = self.instance.operations[number]
        return self.work(number) if operation.modes else operation.options()[self.machine[number]]

    def segments(self, number: int) -> list[Interval]:
        """The intervals in which it is worked on. Work that takes no time has none."""
        first = self.load(number)[0]
        start, end, fixed = self.start[first], self.end[first], self.instance.operations[first].fixed
        if fixed and is_held(self.instance, self.plan, first):
            if (start, end) == (fixed.start, fixed.end):
                return self.instance.fixed_segments(first)
        elif self.has_needs(first):
            return advancing(self.stretches(first))
        return self.instance.machines[self.machine[first]].segments(start, end)

    def staffed_changeover(self, number: int) -> list[Interval]:
        """When the changeover before it, or before its load, is made, if that needs people or tools."""
        first, now = self.load(number)[0], self.instance.now
        if not ((changeover := self.changeovers.get(first)) and self.has_needs(first) and self.changeover_needs(first)):
            return []
        machine, free = self.instance.machines[self.machine[first]], self.free_since(changeover)
        staffed = first_part(advancing(self.changeover_stretches(changeover)), changeover.duration)
        # The rest of it was made before `now`.
        began = counted_back(machine.segments(free, now), changeover.duration - length(staffed), free)
        return merged([*machine.segments(began, now), *staffed])

    def free_since(self, changeover: Changeover) -> int:
        return state_before(self.instance, self.plan, changeover.number, changeover.earlier).since

    def changeover_needs(self, first: int) -> tuple[Need, ...]:
        """In an oven, the changeover has the needs of one member: the one that holds something for it, if any does."""
        load = self.load(first)
        if load[1:] and not any(holding.start < self.start[first] for holding in self.holdings.get(first, ())):
            return min((during(self.modes[at].needs, SETUP) for at in load), key=len)
        return during(self.modes[first].needs, SETUP)

    def changeover_stretches(self, changeover: Changeover) -> list[Stretch]:
        """From `now`, or when its unit is free, to its start. What the members of a load hold is taken together."""
        first = changeover.number
        holdings = [holding for at in self.load(first) for holding in self.holdings.get(at, ())]
        needs, begin = self.changeover_needs(first), min((holding.start for holding in holdings), default=None)
        if begin is None:
            return []
        begin = max(begin, self.free_since(changeover), self.instance.now)
        is_fixed = is_held(self.instance, self.plan, first)
        pieces = self._pieces(first, [holdings], begin, self.start[first], is_fixed)
        return [
            Stretch(begin, end, SETUP, is_open and left_over(needs, held[0]) is not None, held)
            for begin, end, is_open, held in pieces
        ]

    def stretches(self, number: int) -> list[Stretch]:
        """From its start to its end, by the rules for ordinary work."""
        load = self.load(number)
        if load[0] not in self._stretches:
            holdings = [self.holdings.get(at, []) for at in load]
            pieces = self._pieces(number, holdings, self.start[number], self.end[number])
            # A load's setup is that of one of its members, and only what they hold shows which.
            setups = sorted({self.modes[at].setup for at in load}, reverse=True)
            tries = [self._follow(load, pieces, setup) for setup in setups]
            self._stretches[load[0]] = min(tries, key=lambda each: self._misfit(load, each)) if tries[1:] else tries[0]
        return self._stretches[load[0]]

    def surplus(self, load: Load, phase: str, held: Sequence[Held]) -> list[Held] | None:
        """What each member holds beyond its needs; None if some need is not met. The machine's count only once."""
        if len(load) == 1:
            left = left_over(during(self.modes[load[0]].needs, phase), held[0])
            return None if left is None else [left]
        found, is_tended = [], False
        for number, own in zip(load, held, strict=True):
            needs = during(self.modes[number].needs, phase)
            if (left := left_over(needs, own)) is not None:
                is_tended = True
            elif (left := left_over(tuple(need for need in needs if not need.is_machines), own)) is None:
                return None
            found.append(left)
        return found if is_tended else None

    def _misfit(self, load: Load, stretches: list[Stretch]) -> tuple[int, int]:
        """By how much a reading of a load misses its working time, and how often it has more than it needs."""
        spare = (self.surplus(load, each.phase, each.held) or () for each in stretches if each.advances)
        return abs(length(advancing(stretches)) - self.work(load[0])), sum(map(any, spare))

    def _follow(self, load: Load, pieces: list[tuple[int, int, bool, tuple[Held, ...]]], setup: int) -> list[Stretch]:
        stretches = []
        for begin, end, is_open, held in pieces:
            if setup:
                advances = is_open and self.surplus(load, SETUP, held) is not None
                stop = min(end, begin + setup) if advances else end
                stretches.append(Stretch(begin, stop, SETUP, advances, held))
                setup, begin = setup - advances * (stop - begin), stop
            if begin < end:
                stretches.append(Stretch(begin, end, RUN, is_open and self.surplus(load, RUN, held) is not None, held))
        return stretches

    def _pieces(
        self, number: int, holdings: list[list[Holding]], begin: int, end: int, is_fixed: bool = False
    ) -> list[tuple[int, int, bool, tuple[Held, ...]]]:
        """Cuts a time wherever the machine opens or closes, or what some member can work with changes."""
        if begin >= end:
            return []
        if self._tool_shifts and not is_fixed:
            holdings = [[part for each in own for part in self._while_open(each, begin, end)] for own in holdings]
        shifts = self.instance.machines[self.machine[number]].segments(begin, end)
        cuts = {begin, end, *itertools.chain(*shifts)}
        cuts.update(time for own in holdings for each in own for time in each[2:] if begin < time < end)
        opens, closes = {each[0] for each in shifts}, {each[1] for each in shifts}
        waiting = [sorted(own, key=lambda each: -each.start) for own in holdings]
        current: list[list[Holding]] = [[] for _ in holdings]
        pieces, is_open = [], False
        for time, until in itertools.pairwise(sorted(cuts)):
            is_open = time in opens or (is_open and time not in closes)
            for own, coming in zip(current, waiting, strict=True):
                while coming and coming[-1].start <= time:
                    own.append(coming.pop())
                own[:] = [each for each in own if each.end > time]
            pieces.append((time, until, is_open, tuple([held_at(own, time) for own in current])))
        return pieces

    def _while_open(self, holding: Holding, begin: int, end: int) -> list[Holding]:
        if (timeline := self._tool_shifts.get(holding.resource)) is None:
            return [holding]
        begin, end = max(begin, holding.start), min(end, holding.end)
        shifts = timeline.segments(begin, end) if begin < end else []
        return [Holding(holding.resource, holding.amount, *shift) for shift in shifts]


def advancing(stretches: Iterable[Stretch]) -> list[Interval]:
    return merged([(each.begin, each.end) for each in stretches if each.advances])
