"""The hours of each machine and resource by day or by week, and the bottlenecks."""

import itertools
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from solver.analysis.bottlenecks import estimate_hour_values
from solver.analysis.occupation import Occupation, Spans, occupations, ticks_an_hour
from solver.analysis.waits import Waits
from solver.constraints.work_times import WorkTimes
from solver.formats.given_schedule import read_schedule
from solver.model.clock import Clock
from solver.model.errors import invalid, quote, suggest
from solver.model.fields import JsonObject
from solver.model.instance import UNLIMITED, Instance, Machine, Plan
from solver.model.objectives import Objective
from solver.model.resources import AMOUNT_SCALE, Resource

BUCKET_DAYS = {"day": 1, "week": 7}
HOURS_A_DAY = 24
MAX_BUCKETS = 400
MAX_CELLS = 100_000  # machines and resources, times buckets
DECIMALS = 3


def gain_per_hour(clock: Clock, hour_value: float) -> float:
    """From ticks of the objective for a working tick, to its units for a working hour."""
    return float(f"{hour_value * ticks_an_hour(clock) / clock.ticks_per_unit:.6g}")


def report_load(instance: Instance, schedule: Mapping[str, Any], objective: Objective, bucket: str) -> JsonObject:
    """`schedule` is the instance's own, as this program wrote it."""
    if not isinstance(bucket, str) or bucket not in BUCKET_DAYS:
        raise invalid("/bucket", f"there is no bucket {quote(bucket)}; {suggest(bucket, BUCKET_DAYS)}")
    plan, mismatches = read_schedule(instance, dict(schedule), "/schedule")
    if mismatches:
        raise invalid("/schedule", f"the schedule is not the instance's: {mismatches[0].detail}")
    waits = Waits(WorkTimes(instance, plan))
    occupied, end = occupations(waits), max(int(plan.end.max()), instance.now + 1)
    most, edges = max(1, min(MAX_BUCKETS, MAX_CELLS // len(occupied))), list[int]()
    for edge in _edges(instance.clock, instance.now, BUCKET_DAYS[bucket]):
        edges.append(edge)
        if edge >= end or len(edges) > most:
            break
    periods = [_period(instance.clock, *pair) for pair in itertools.pairwise(edges)]
    # The past is left out. The last pair of times is the whole plan, for the totals.
    begins, ends = np.maximum([*edges[:-1], instance.now], instance.now), np.array([*edges[1:], end])
    rows, owners = [], list[Machine | Resource]((*instance.machines, *instance.resources))
    for owner, occupation in zip(owners, occupied, strict=True):
        *parts, total = _hours(instance.clock, owner, plan, occupation, begins, ends)
        buckets = [{**period, **hours} for period, hours in zip(periods, parts, strict=True)]
        rows.append({"id": owner.id, **total, "buckets": buckets})

    listed, machines = [*schedule["machines"], *schedule.get("resources", ())], len(instance.machines)
    if is_priced := len(listed) == len(owners) and all("gain_per_hour" in each for each in listed):
        gains = {at: each["gain_per_hour"] for at, each in enumerate(listed)}
    else:
        estimates = estimate_hour_values(waits, objective, occupied)
        gains = {at: gain_per_hour(instance.clock, value) for at, value in estimates.items()}
    return {
        "bucket": bucket,
        "truncated": edges[-1] < end,
        "machines": rows[:machines],
        **({"resources": rows[machines:]} if instance.resources else {}),
        "bottlenecks": [
            {"id": owners[at].id, "machine" if at < machines else "resource": owners[at].id, "gain_per_hour": gain}
            for at, gain in sorted(gains.items(), key=lambda pair: -pair[1])
            if gain > 0
        ],
        "ranked_by": "prices" if is_priced else "schedule",
    }


def _edges(clock: Clock, now: int, days: int) -> Iterator[int]:
    """Local midnights, or for weeks those of Mondays, from the last that is not after `now`."""
    if clock.start is None:
        width = days * HOURS_A_DAY * ticks_an_hour(clock)
        yield from itertools.count(now // width * width, width)
        return
    today = clock.moment(now)
    first = datetime(today.year, today.month, today.day, tzinfo=clock.zone) - timedelta(today.weekday() % days)
    for step in itertools.count():
        yield (first + timedelta(step * days) - clock.start) // timedelta(milliseconds=1)


def _period(clock: Clock, begin: int, end: int) -> JsonObject:
    dates = {"start_at": clock.timestamp(begin), "end_at": clock.timestamp(end)} if clock.start else {}
    return {"start": clock.number(begin), "end": clock.number(end), **dates}


def _hours(
    clock: Clock, owner: Machine | Resource, plan: Plan, occupation: Occupation, begins: np.ndarray, ends: np.ndarray
) -> list[JsonObject]:
    queue = Spans(occupation.ready, plan.start[occupation.numbers], occupation.work)
    ticks = {
        "open": [_open(owner, *period) for period in zip(begins.tolist(), ends.tolist(), strict=True)],
        "work": occupation.working.between(begins, ends),
        "changeover": occupation.changing.between(begins, ends),
        "waiting": queue.between(begins, ends) / (ends - begins),
    }
    hours = np.round(np.maximum(0, list(ticks.values())) / ticks_an_hour(clock), DECIMALS)
    return [dict(zip(ticks, column, strict=True)) for column in hours.T.tolist()]


def _open(owner: Machine | Resource, begin: int, end: int) -> float:
    """What has no limit counts as one."""
    if isinstance(owner, Machine):
        return float(owner.worked(begin, end)) * (1 if owner.capacity == UNLIMITED else owner.capacity)
    return owner.offered(begin, end) / (
        max(crew.capacity for crew in owner.crews) if owner.is_unlimited else AMOUNT_SCALE
    )
