"""Sets of times, as arrays with a row for each half-open interval. The rows are in order and do not touch."""

import bisect
from collections.abc import Sequence

import numpy as np

FOREVER = 1 << 60
BEGIN, END = 0, 1

Interval = tuple[int, int]  # half-open


def next_interval(intervals: Sequence[Interval], time: int) -> Interval:
    """The first that is not over at this time, or else an empty one at `FOREVER`."""
    index = bisect.bisect_right(intervals, time, key=lambda interval: interval[1])
    return intervals[index] if index < len(intervals) else (FOREVER, FOREVER)


def as_rows(intervals: Sequence[Interval]) -> np.ndarray:
    return np.array(intervals, np.int64).reshape(-1, 2)


def union(*parts: np.ndarray) -> np.ndarray:
    """The parts' own rows may be in any order, overlap or be empty."""
    rows = np.concatenate(parts)
    rows = rows[rows[:, BEGIN] < rows[:, END]]
    rows = rows[np.argsort(rows[:, BEGIN], kind="stable")]
    begins, ends = rows[:, BEGIN], np.maximum.accumulate(rows[:, END])
    gaps = np.flatnonzero(begins[1:] > ends[:-1])
    return np.column_stack((np.append(begins[:1], begins[gaps + 1]), np.append(ends[gaps], ends[-1:])))


def difference(rows: np.ndarray, removed: np.ndarray) -> np.ndarray:
    return _complement(union(_complement(rows), removed)) if len(removed) else rows


def _complement(rows: np.ndarray) -> np.ndarray:
    gaps = np.concatenate(([-FOREVER], rows.ravel(), [FOREVER])).reshape(-1, 2)
    return gaps[gaps[:, BEGIN] < gaps[:, END]]
