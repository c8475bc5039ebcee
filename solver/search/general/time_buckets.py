"""Cutting the time up to a horizon into buckets of equal capacity, and what work takes in them."""

import math

import numpy as np

from solver.decode.time_buckets import TimeBuckets
from solver.jit.compiler import Array
from solver.jit.lanes import WIDTH
from solver.model.instance import Instance
from solver.model.timeline import Timeline

PADDING = 2 * WIDTH  # columns after the last bucket, since lanes are read past the end of a row
LEAST_OPEN = 1e-4  # of a mean bucket; a closed one keeps this much, so that working time maps back to buckets
LEVELS_PER_DOUBLING, SHORTEST_LEVEL = 3, 1 / 64  # of a mean bucket
TIME_SAMPLES = 4096  # for turning a time into a point; enough to tell a night from a shift over some months
CLOSED_SHARE = 0.01  # closed time keeps this much weight, so that time never stands still


def worked_since(timeline: Timeline | None, since: int, times: Array) -> Array:
    """The working time from `since` up to each of these times, exactly."""
    if timeline is None:
        return times - since
    return timeline.worked_until(np.append(since, times))[1:]


def calendars_of(instance: Instance) -> tuple[list[Timeline | None], Array]:
    """The different timelines, and the number of each machine's."""
    numbers: dict[Timeline | None, int] = {}
    calendar_of = [numbers.setdefault(machine.timeline, len(numbers)) for machine in instance.machines]
    return list(numbers), np.array(calendar_of)


def cut_into_buckets(instance: Instance, horizon: int, count: int) -> TimeBuckets:
    """`count` edges, which must be a multiple of the lanes' width, lie from `now` to the horizon."""
    now, last = instance.now, count - 1
    span = max(horizon - now, TIME_SAMPLES)
    times = now + np.linspace(0, span, TIME_SAMPLES + 1).astype(np.int64)
    timelines, calendar_of = calendars_of(instance)
    capacity = CLOSED_SHARE * len(calendar_of) * (times - now)
    for timeline, alike in zip(timelines, np.bincount(calendar_of), strict=True):
        capacity += float(alike) * worked_since(timeline, now, times)
    samples = last * capacity / capacity[-1]
    edges = np.interp(np.arange(count), samples, times)
    worked = np.diff([worked_since(timeline, now, edges.astype(np.int64)) for timeline in timelines])
    open_time = np.zeros((len(timelines), count + PADDING), np.float32)
    open_time[:, :last] = np.maximum(worked, LEAST_OPEN * max(worked.mean(), 1))
    return TimeBuckets(last, now, TIME_SAMPLES / span, samples, edges, open_time[calendar_of])


class BucketSpans:
    """How many buckets work takes from each bucket on: a row for each calendar and each of a ladder of durations."""

    def __init__(self, buckets: TimeBuckets) -> None:
        by_machine = buckets.open[:, : buckets.last].astype(float)
        open_time, self.calendar_of = np.unique(by_machine, axis=0, return_inverse=True)
        shortest, longest = SHORTEST_LEVEL * open_time.mean(), open_time.sum(axis=1).max()
        ladder = np.geomspace(shortest, longest, math.ceil(LEVELS_PER_DOUBLING * math.log2(longest / shortest)))
        self.levels = np.concatenate(([0], ladder))
        edges = np.arange(buckets.last + 1)
        rows = []
        for own in open_time:
            worked = np.concatenate(([0], np.cumsum(own)))
            rows.append(np.interp(worked + self.levels[:, None], worked, edges) - edges)
        self.rows = np.concatenate(rows).astype(np.float32)
        self.spans = np.ceil(self.rows.reshape(len(self.rows), -1, WIDTH).max(axis=-1)).astype(np.int32)

    def locate(self, machine: Array, work: Array) -> tuple[Array, Array]:
        """The row of the level below each duration, and how far it lies towards the next."""
        level = np.interp(work, self.levels, np.arange(len(self.levels)))
        below = np.minimum(level.astype(np.int64), len(self.levels) - 2)
        return self.calendar_of[machine] * len(self.levels) + below, level - below
