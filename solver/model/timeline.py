"""When a machine works: its weekly shifts and overtime, less closures and downtime, worked out on demand."""

import bisect
import threading
from array import array
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solver.model.clock import DAY, Clock
from solver.model.intervals import BEGIN, END, FOREVER, Interval, as_rows, difference, union
from solver.model.shifts import MINUTES_A_WEEK, TICKS_A_MINUTE, WEEK, weekly_shifts

MAX_SPAN_YEARS = 100
SPARE_TIME = 4 * WEEK  # shifts are worked out this far beyond what is asked for, and half as far again as before


class BeyondCalendar(ValueError):
    def __init__(self) -> None:
        super().__init__(f"weekly shifts are followed for {MAX_SPAN_YEARS} years, and this would take longer")


class Stretches(NamedTuple):
    """Working intervals in order. The last one never ends: from `valid_until` on, it stands in for later shifts."""

    opens: Sequence[int]
    closes: Sequence[int]
    worked_before: Sequence[int]
    valid_until: int


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    result: list[Interval] = []
    for begin, end in sorted(intervals):
        if result and begin <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif begin < end:
            result.append((begin, end))
    return result


class Timeline:
    """`weekly` is in minutes of local time from Monday's midnight; without it, all time that is not closed counts."""

    def __init__(
        self,
        clock: Clock,
        weekly: Sequence[Interval],
        closed: Iterable[Interval],
        since: int,
        overtime: Iterable[Interval] = (),
    ) -> None:
        self.clock, self.weekly, self.since = clock, merged(weekly), since
        self._closed, self._overtime = as_rows(merged(closed)), as_rows(merged(overtime))
        self.has_overtime = len(self._overtime) > 0
        two_weeks = merged((begin + shift, end + shift) for shift in (0, MINUTES_A_WEEK) for begin, end in self.weekly)
        longest = max((end - begin for begin, end in two_weeks), default=MINUTES_A_WEEK)
        if longest >= MINUTES_A_WEEK:
            self.weekly = []
        # Overtime does not count, since work that missed it would never find another stretch.
        self.longest_stretch = longest * TICKS_A_MINUTE if self.weekly else FOREVER
        self.weekly_work = TICKS_A_MINUTE * sum(end - begin for begin, end in self.weekly)
        self.last_closed = int(self._closed[-1, END]) if len(self._closed) else since
        self.closures = len(self._closed)
        self._limit = since + MAX_SPAN_YEARS * 365 * DAY
        self._calendar: Timeline | None = None  # of an adjusted timeline, which holds only what is its own
        self._differs_until = FOREVER  # from its calendar
        self._stretches = Stretches([], [], [], -FOREVER)
        self._last_working: tuple[int, np.ndarray] | None = None
        self._lock = threading.Lock()

    def adjusted(self, downtime: Sequence[Interval], overtime: Sequence[Interval]) -> "Timeline":
        """A calendar's timeline as one machine has it. All such machines share the work of expanding the calendar."""
        assert self._calendar is None
        own = Timeline(self.clock, self.weekly, downtime, self.since, overtime)
        own._calendar, own._differs_until = self, max((end for _, end in (*downtime, *overtime)), default=-FOREVER)
        own.has_overtime |= self.has_overtime
        own.closures += self.closures
        own.last_closed = max(own.last_closed, self.last_closed)
        return own

    def from_time(self, time: int) -> "Timeline":
        """A timeline that works like this one from that time on: if possible the calendar's, which is shared."""
        return self._calendar if self._calendar and time > self._differs_until else self

    def stretches_between(self, begin: int, end: int) -> int:
        """About how many there are, found without working them out."""
        count = len(self.weekly) * (end - begin) // WEEK
        for timeline in filter(None, (self, self._calendar)):
            for rows in (timeline._closed, timeline._overtime):
                count += int(rows[:, BEGIN].searchsorted(end) - rows[:, BEGIN].searchsorted(begin))
        return count

    def time_closed(self, since: int) -> int:
        """The length of all closures and downtime from then on."""
        own = int(np.diff(np.maximum(self._closed, since)).sum())
        return own + (self._calendar.time_closed(since) if self._calendar else 0)

    def stretches(self, until: int) -> Stretches:
        if until >= self._stretches.valid_until:
            with self._lock:
                if until >= self._stretches.valid_until:
                    self._stretches = self._expand(until)
        return self._stretches

    def worked(self, begin: int, end: int) -> int:
        """The working time between two times."""
        if self._calendar and max(begin, end) > (last := self._differs_until):
            own = self.worked(min(begin, last), min(end, last)) if min(begin, end) < last else 0
            return own + self._calendar.worked(max(begin, last), max(end, last))
        stretches = self.stretches(max(begin, end))
        return _worked_by(stretches, end) - _worked_by(stretches, begin)

    def worked_until(self, times: np.ndarray) -> np.ndarray:
        """The working time from the first of these times up to each. The last is the latest."""
        if self._calendar and times[-1] > (last := self._differs_until):
            own = self.worked_until(np.minimum(times, last)) if times.min() < last else 0
            return own + self._calendar.worked_until(np.maximum(times, last))
        opens, closes, worked_before = map(np.asarray, self.stretches(int(times[-1]))[:3])
        stretch = np.maximum(0, np.searchsorted(opens, times, "right") - 1)
        worked = worked_before[stretch] + np.clip(times, opens[stretch], closes[stretch]) - opens[stretch]
        return worked - worked[0]

    def finish(self, begin: int, work: int) -> int:
        """When work that may pause is done."""
        timeline = self.from_time(begin)
        stretches = timeline.stretches(begin + work)
        while work:
            total = _worked_by(stretches, begin) + work
            index = bisect.bisect_left(stretches.worked_before, total) - 1
            end = stretches.opens[index] + total - stretches.worked_before[index]
            if end < stretches.valid_until:
                return end
            stretches = timeline.stretches(end)
        return begin

    def earliest_start(self, ready: int, unbroken: int) -> int:
        """The first time from `ready` on that is followed by this much working time without a pause."""
        timeline = self.from_time(ready)
        stretches = timeline.stretches(ready)
        index = bisect.bisect_left(stretches.closes, ready)
        while (start := max(ready, stretches.opens[index])) + unbroken > stretches.closes[index]:
            index += 1
        if start + unbroken < stretches.valid_until:
            return start
        timeline.stretches(start + unbroken)
        return self.earliest_start(ready, unbroken)

    def segments(self, begin: int, end: int) -> list[Interval]:
        """The working intervals between two times."""
        opens, closes, _, _ = self.from_time(begin).stretches(end)
        inside = range(bisect.bisect_right(closes, begin), bisect.bisect_left(opens, end))
        return [(max(begin, opens[index]), min(end, closes[index])) for index in inside]

    def working(self, until: int) -> np.ndarray:
        """A row for each stretch. From `until` on, it seems to work whenever it is not closed."""
        if self._calendar is None:
            return self._working_of_calendar(until)
        usual = self._calendar.working(until)
        changed = np.searchsorted(usual[:, BEGIN], self._differs_until, "right")
        overtime = difference(self._overtime, self._calendar._closed) if len(self._overtime) else self._overtime
        return np.concatenate((difference(union(usual[:changed], overtime), self._closed), usual[changed:]))

    def _working_of_calendar(self, until: int) -> np.ndarray:
        """The last answer is kept, because the calendar's machines ask the same one after the other."""
        if (last := self._last_working) and (last[0] == until or not self.weekly):
            return last[1]
        shifts = as_rows([(-FOREVER, FOREVER)])
        if self.weekly:
            if until > self._limit:
                raise BeyondCalendar
            weeks = weekly_shifts(self.clock, self.weekly, self.since, until)
            shifts = union(weeks, self._overtime, as_rows([(until, FOREVER)]))
        working = difference(shifts, self._closed)
        self._last_working = until, working
        return working

    def _expand(self, until: int) -> Stretches:
        valid_until = 2 * FOREVER
        if self.weekly:
            if until >= self._limit:
                raise BeyondCalendar
            until = max(until, self.since)
            valid_until = min(self._limit, until + (until - self.since) // 2 + SPARE_TIME)
        rows = self.working(valid_until)
        # Unlike a list, an `array` takes eight bytes a number. Unlike numpy's, it is quick to bisect.
        opens, closes, worked = (array("q", column.tobytes()) for column in (*rows.T, worked_before_each(rows)))
        return Stretches(opens, closes, worked, valid_until)


def worked_before_each(rows: np.ndarray) -> np.ndarray:
    return np.append(0, np.cumsum(rows[:-1, END] - rows[:-1, BEGIN]))


def _worked_by(stretches: Stretches, time: int) -> int:
    index = bisect.bisect_right(stretches.opens, time) - 1
    if index < 0:
        return 0
    return stretches.worked_before[index] + min(time, stretches.closes[index]) - stretches.opens[index]
