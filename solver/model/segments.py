"""Counting working time through *segments*: the intervals, in order, in which an operation advances."""

from collections.abc import Iterable, Sequence

from solver.model.intervals import FOREVER, Interval


def length(segments: Iterable[Interval]) -> int:
    return sum(end - begin for begin, end in segments)


def worked_between(segments: Iterable[Interval], since: int = -FOREVER, until: int = FOREVER) -> int:
    return sum(max(0, min(end, until) - max(begin, since)) for begin, end in segments)


def first_part(segments: Iterable[Interval], work: int) -> list[Interval]:
    """As much of the segments as this much work takes."""
    part = []
    for begin, end in segments:
        if work <= 0:
            break
        part.append((begin, min(end, begin + work)))
        work -= end - begin
    return part


def counted_forward(segments: Iterable[Interval], work: int, otherwise: int) -> int:
    """The last time by which the segments have had no more than this much work."""
    for begin, end in segments:
        if (work := work - (end - begin)) < 0:
            return end + work
    return otherwise


def counted_back(segments: Sequence[Interval], work: int, otherwise: int) -> int:
    """The earliest time after which the segments have no more than this much work left."""
    for begin, stop in reversed(segments):
        if (work := work - (stop - begin)) < 0:
            return begin - work
    return otherwise
