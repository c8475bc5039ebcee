"""Time as prices see it: a row of buckets in each of which the shop can do about the same amount of work.

A *point* is a time measured in buckets, so nights and weekends take up next to no room.
"""

from typing import NamedTuple

from solver.jit.compiler import Array, Row, helper, unsigned
from solver.jit.records import record

# What a job's end costs while prices guide the search: `tardy` for each tick after `due` and `late` once, `flow` for
# each tick at all, and `overrun` times the square of the ticks after `overrun_from`, which stands in for the makespan.
# `hard_violation` is for each tick by which one of its steps misses a lock.
JOB_COST = record(reals="due tardy late flow overrun_from overrun hard_violation")


class TimeBuckets(NamedTuple):
    last: int  # the point of the horizon, after which time is free
    now: int
    samples_per_tick: float
    samples: Array  # the points of evenly spaced times
    edges: Array  # the time at which each bucket begins
    open: Array  # by machine and bucket: the working time of one unit


@helper
def point_of(buckets: TimeBuckets, time: float) -> float:
    place = max(0.0, (time - buckets.now) * buckets.samples_per_tick)
    sample = int(min(place, len(buckets.samples) - 2))
    before = buckets.samples[unsigned(sample)]
    return min(before + (place - sample) * (buckets.samples[unsigned(sample + 1)] - before), buckets.last)


@helper
def time_of(buckets: TimeBuckets, point: float) -> float:
    bucket = min(int(point), buckets.last - 1)
    return buckets.edges[bucket] + (point - bucket) * (buckets.edges[bucket + 1] - buckets.edges[bucket])


@helper
def value_at(rows: Array, row: int, point: float) -> float:
    """Interpolates a row that has a value for the beginning of each bucket."""
    bucket = int(point)
    before = rows[unsigned(row), unsigned(bucket)]
    return before + (point - bucket) * (rows[unsigned(row), unsigned(bucket + 1)] - before)


@helper
def advance(
    buckets: TimeBuckets, rates: Array, machine: int, resource: int, point: float, work: float
) -> tuple[float, float]:
    """Where work that begins at `point` ends, and its price. `rates` has a tick's price by resource and bucket."""
    bucket, price = int(point), 0.0
    while bucket < buckets.last:
        open_time, rate = buckets.open[unsigned(machine), unsigned(bucket)], rates[unsigned(resource), unsigned(bucket)]
        room = open_time * (bucket + 1 - point)
        if work <= room:
            return point + work / open_time, price + rate * work
        work, price, bucket = work - room, price + rate * room, bucket + 1
        point = float(bucket)
    return float(buckets.last), price


@helper
def cost_of_end(job_cost: Row, end: float) -> float:
    delay, overrun = max(0.0, end - job_cost.due), max(0.0, end - job_cost.overrun_from)
    of_lateness = job_cost.tardy * delay + job_cost.late * (delay > 0)
    return of_lateness + job_cost.flow * end + job_cost.overrun * overrun * overrun
