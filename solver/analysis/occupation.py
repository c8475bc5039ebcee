"""When each machine or resource works, changes over and has work waiting, in a checked plan. Times are in ticks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.analysis.backward_time import latest_begin
from solver.analysis.waits import Waits
from solver.model.clock import TICKS_PER_UNIT, Clock
from solver.model.intervals import Interval, as_rows
from solver.model.resources import AMOUNT_SCALE, HOLDING
from solver.model.segments import worked_between


def ticks_an_hour(clock: Clock) -> int:
    """Without a unit of time, one unit counts as an hour."""
    return TICKS_PER_UNIT["hours"] if clock.time_unit else clock.ticks_per_unit


class Spans:
    """Intervals that may overlap, each with a weight."""

    def __init__(self, begin: np.ndarray, end: np.ndarray, weight: np.ndarray | None = None) -> None:
        weight = np.ones(len(begin)) if weight is None else weight
        times = np.concatenate((begin, end))
        order = np.argsort(times, kind="stable")
        level = np.cumsum(np.concatenate((weight, -weight))[order], dtype=np.float64)
        self._times = times[order]
        self._area = np.concatenate(([0.0], np.cumsum(level[:-1] * np.diff(self._times))))

    @classmethod
    def of(cls, intervals: list[Interval]) -> "Spans":
        return cls(*as_rows(intervals).T)

    def between(self, begin: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The sum of each interval's weight times its length between the two."""
        if not len(self._times):
            return np.zeros(len(begin))
        return np.interp(end, self._times, self._area) - np.interp(begin, self._times, self._area)


class Occupation(NamedTuple):
    numbers: np.ndarray  # of its operations
    ready: np.ndarray  # for each of those, when its job and its material let it start
    work: np.ndarray  # and its working time from now on
    working: Spans
    changing: Spans


def occupations(waits: Waits) -> list[Occupation]:
    """One for each machine, and then one for each resource."""
    ready = np.minimum([waits.ready(number) for number in range(len(waits.plan.start))], waits.plan.start)
    return [*_of_machines(waits, ready), *_of_resources(waits, ready)]


def _of_machines(waits: Waits, ready: np.ndarray) -> Iterator[Occupation]:
    """An oven works once for a load, whose members share that work."""
    instance, times = waits.instance, waits.times
    for numbers in _grouped(waits.plan.machine, len(instance.machines)):
        working, changing, work = list[Interval](), list[Interval](), list[float]()
        for number in numbers.tolist():
            load, parts = times.load(number), waits.segments(number)
            work.append(worked_between(parts, instance.now) / len(load))
            if number == load[0]:
                working += parts
                changing += _changeover(waits, number)
        yield Occupation(numbers, ready[numbers], np.array(work), Spans.of(working), Spans.of(changing))


def _changeover(waits: Waits, number: int) -> list[Interval]:
    times = waits.times
    if number not in times.changeovers:
        return []
    machine, start = waits.instance.machines[times.machine[number]], times.start[number]
    begin = latest_begin(machine, start, times.changeovers[number].duration)
    return times.staffed_changeover(number) or machine.segments(begin, start)


def _of_resources(waits: Waits, ready: np.ndarray) -> Iterator[Occupation]:
    instance, plan = waits.instance, waits.plan
    by_resource = _grouped(plan.holdings["resource"], len(instance.resources))
    for resource, rows in zip(instance.resources, by_resource, strict=False):
        held = _in_use(waits, plan.holdings[rows]) if resource.is_tool else plan.holdings[rows]
        begin, end, amount = held["start"], held["end"], held["amount"] / AMOUNT_SCALE
        starts = np.clip(plan.start[held["operation"]], begin, end)
        numbers, owners = np.unique(held["operation"], return_inverse=True)
        work = np.bincount(owners, amount * np.maximum(0, end - np.maximum(starts, instance.now)), len(numbers))
        yield Occupation(numbers, ready[numbers], work, Spans(starts, end, amount), Spans(begin, starts, amount))


def _in_use(waits: Waits, held: np.ndarray) -> np.ndarray:
    """A tool's holdings without the pauses."""
    parts = [
        (number, resource, amount, max(start, begin), min(end, stop))
        for number, resource, amount, start, end in held.tolist()
        for begin, stop in (*waits.times.staffed_changeover(number), *waits.segments(number))
        if begin < end and start < stop
    ]
    return np.array(parts, HOLDING)


def _grouped(keys: np.ndarray, count: int) -> list[np.ndarray]:
    """For each key from 0, its positions."""
    return np.split(np.argsort(keys, kind="stable"), np.cumsum(np.bincount(keys, minlength=count))[:-1])
