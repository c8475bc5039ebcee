"""What work needs besides its machine: people, tools and material. Times are in ticks."""

import bisect
import collections
import itertools
from fractions import Fraction
from typing import NamedTuple

import msgspec
import numpy as np

from solver.model.fields import JsonObject
from solver.model.timeline import FOREVER, Interval, Timeline

AMOUNT_SCALE = 1000  # amounts and capacities of resources are whole thousandths, so that they add up exactly
ALL, SETUP, RUN = PHASES = ("all", "setup", "run")

# One resource that one operation holds from `start` to `end`. A holding before the operation's start is for its
# changeover. People are held only while they work, and tools through every pause.
HOLDING = np.dtype([(name, np.int64) for name in ("operation", "resource", "amount", "start", "end")])
NO_HOLDINGS = np.zeros(0, HOLDING)


class Holding(NamedTuple):
    resource: int
    amount: int
    start: int
    end: int


def amounts_held(moments: np.ndarray, holdings: np.ndarray) -> np.ndarray:
    """How much the holdings come to at each of the moments, which are in order."""
    changes = np.zeros(len(moments) + 1, np.int64)
    np.add.at(changes, np.searchsorted(moments, holdings["start"]), holdings["amount"])
    np.subtract.at(changes, np.searchsorted(moments, holdings["end"]), holdings["amount"])
    return np.cumsum(changes[:-1])


class Usage:
    """How much of a resource is held over time: `used[i]` from `times[i]` until the next of the times."""

    def __init__(self) -> None:
        self.times, self.used = [-FOREVER], [0]

    def add(self, amount: int, begin: int, end: int) -> None:
        for step in range(self._cut(begin), self._cut(end)):
            self.used[step] += amount

    def used_at(self, time: int) -> int:
        return self.used[bisect.bisect_right(self.times, time) - 1]

    def most_used(self, begin: int, end: int) -> int:
        return max(self.used[bisect.bisect_right(self.times, begin) - 1 : bisect.bisect_left(self.times, end)])

    def _cut(self, time: int) -> int:
        step = bisect.bisect_left(self.times, time)
        if step == len(self.times) or self.times[step] != time:
            self._split(step, time)
        return step

    def _split(self, step: int, time: int) -> None:
        self.times.insert(step, time)
        self.used.insert(step, self.used[step - 1])


class Crew(NamedTuple):
    """The part of a resource that works by one calendar."""

    timeline: Timeline | None
    capacity: int


class Resource(msgspec.Struct, gc=False):
    id: str
    is_tool: bool
    skills: tuple[str, ...]
    crews: tuple[Crew, ...]  # their capacities add up; a tool has just one
    downtime: tuple[Interval, ...] = ()  # which the timelines already leave out
    is_unlimited: bool = False  # its capacity is then merely huge
    source: JsonObject = {}
    shifts: tuple[Crew, ...] = ()  # its crews without the downtime. Only fixed work tells the two apart.

    @property
    def capacity(self) -> int:
        """With every crew at work."""
        return sum(crew.capacity for crew in self.crews)

    def steps(self, begin: int, end: int) -> list[tuple[int, int]]:
        """Its capacity at `begin`, and then each time before `end` at which that changes, with the new capacity."""
        changes = collections.Counter({begin: 0})
        for timeline, capacity in self.crews:
            for opens, closes in timeline.segments(begin, end) if timeline else [(begin, end)]:
                changes[opens] += capacity
                changes[closes] -= capacity
        times = [time for time in sorted(changes) if time == begin or (changes[time] and time < end)]
        return list(zip(times, itertools.accumulate(changes[time] for time in times), strict=True))

    def offered(self, begin: int, end: int) -> int:
        """Its capacity times its working time."""
        return sum(capacity * (line.worked(begin, end) if line else end - begin) for line, capacity in self.crews)


class Need(NamedTuple):
    """One resource at a time meets the whole amount. Only people with a skill come several to a need."""

    candidates: tuple[int, ...]  # the least versatile first
    amount: int
    during: str
    name: str  # as messages call it, such as `skill "weld"`
    is_machines: bool = False  # whether the machine has it, rather than the operation


class Mode(NamedTuple):
    """One way to do an operation on a machine. Each choice of a tool, or from an `any_of`, is a mode of its own."""

    work: int
    setup: int = 0  # the first part of the work
    needs: tuple[Need, ...] = ()

    def work_for(self, share: Fraction) -> int:
        """The work after which this share of its run is done."""
        return self.setup - (self.setup - self.work) * share.numerator // share.denominator  # rounded up

    def work_within(self, share: Fraction) -> int:
        """The most work that does no more than this share of its run, or 0 if that is all of it."""
        work = self.setup + (self.work - self.setup) * share.numerator // share.denominator
        return 0 if work >= self.work else work


class Material(msgspec.Struct, gc=False):
    id: str
    stock: Fraction  # at `now`, with the receipts up to then. Work that has begun has taken its share already.
    receipts: list[tuple[int, Fraction]]  # after `now`, in order of time
    unlimited_from: int | None  # `now` plus its lead time
    source: JsonObject = {}
