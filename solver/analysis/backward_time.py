"""Counting a machine's working time backwards."""

import bisect

from solver.model.instance import Machine
from solver.model.timeline import Timeline


def latest_begin(machine: Machine, end: int, work: int) -> int:
    """The last time from which the machine has this much working time before `end`."""
    if machine.timeline is None or not work:
        return end - work
    shared = machine.timeline.from_time(end)
    begin = _latest_begin(shared, end, work)
    return begin if machine.timeline.from_time(begin) is shared else _latest_begin(machine.timeline, end, work)


def _latest_begin(timeline: Timeline, end: int, work: int) -> int:
    opens, closes, worked_before, _ = timeline.stretches(end)
    index = max(0, bisect.bisect_right(opens, end) - 1)
    total = worked_before[index] + min(end, closes[index]) - opens[index] - work
    index = max(0, bisect.bisect_right(worked_before, total) - 1)
    return opens[index] + total - worked_before[index]


def latest_unbroken_begin(machine: Machine, end: int, work: int, earliest: int) -> int:
    """The same for work that cannot pause or takes no time, and that is known to fit at `earliest`."""
    if machine.timeline is None:
        return end - work
    shared = machine.timeline.from_time(end)
    begin = _latest_unbroken_begin(shared, end, work, earliest)
    is_valid = machine.timeline.from_time(begin) is shared
    return begin if is_valid else _latest_unbroken_begin(machine.timeline, end, work, earliest)


def _latest_unbroken_begin(timeline: Timeline, end: int, work: int, earliest: int) -> int:
    opens, closes, _, _ = timeline.stretches(end)
    for index in reversed(range(bisect.bisect_right(opens, end))):
        if (begin := min(end, closes[index]) - work) >= opens[index] or begin <= earliest:
            return max(begin, earliest)
    return earliest
