"""Writing the JSON schedule from a checked plan."""

import bisect
import collections
import functools

import numpy as np

from solver.analysis.explanation import critical_operations, explain_delay
from solver.analysis.standstills import Standstills
from solver.analysis.waits import Waits
from solver.check.measure import measure
from solver.constraints.locks.check import is_held
from solver.constraints.work_times import WorkTimes
from solver.formats.supplies import write_holdings, write_materials, write_resources
from solver.model.instance import UNLIMITED, Instance, Plan
from solver.model.objectives import Objective, in_units, objective_value
from solver.model.schedule import MachineLoad, Schedule, ScheduledJob, ScheduledOperation
from solver.model.timeline import Interval

MAX_CLOSED = 100_000  # about this many closed intervals are listed for all machines, and one more for each operation


def write_schedule(instance: Instance, plan: Plan, objective: Objective, early: Plan | None = None) -> Schedule:
    """All of the schedule but `final`, which depends on when it is asked for.

    `early` is the plan before its starts were put off. Only that one shows what work really has to wait for.
    """
    metrics = measure(instance, plan)
    times = WorkTimes(instance, plan)
    waits = Waits(times if early is None or early is plan else WorkTimes(instance, early))
    operations, work = _operations(times, waits)
    schedule: Schedule = {
        "makespan": instance.clock.number(metrics["makespan"]),
        "objective_value": instance.clock.number(objective_value(objective, metrics)),
        "operations": operations,
        "jobs": _jobs(instance, waits),
        "machines": _machines(instance, plan, work),
        "metrics": in_units(instance, metrics),
    }
    if instance.resources:
        schedule["resources"] = write_resources(instance, plan)
    if instance.materials:
        schedule["materials"] = write_materials(instance, plan)
    return schedule


def _operations(times: WorkTimes, waits: Waits) -> tuple[list[ScheduledOperation], np.ndarray]:
    """Also returns each one's working time, which for a load is counted once."""
    instance, plan = times.instance, times.plan
    clock, jobs, machines = instance.clock, instance.jobs, instance.machines
    rows = zip(
        instance.operations, plan.machine.tolist(), clock.numbers(plan.start), clock.numbers(plan.end), strict=True
    )
    entries: list[ScheduledOperation] = [
        {
            "job": jobs[operation.job].id,
            "operation": operation.id,
            "machine": machines[at].id,
            "start": start,
            "end": end,
        }
        for operation, at, start, end in rows
    ]
    for entry, operation in zip(entries, instance.operations, strict=True):
        if operation.metadata is not None:
            entry["metadata"] = operation.metadata
    work, timestamp = plan.end - plan.start, functools.cache(clock.timestamp)
    for number, (at, start, end, unit) in enumerate(
        plan.columns.T.tolist() if instance.features or clock.start else ()
    ):
        entry, machine = entries[number], machines[at]
        if clock.start:
            entry["start_at"], entry["end_at"] = timestamp(start), timestamp(end)
        if segments := _segments(times, number):
            entry["segments"] = [{"start": clock.number(begin), "end": clock.number(stop)} for begin, stop in segments]
            work[number] = sum(stop - begin for begin, stop in segments)
        if machine.capacity > 1:
            entry["unit"] = unit
        if (fixed := instance.operations[number].fixed) and not fixed.has_slipped and is_held(instance, plan, number):
            entry["fixed"] = True
    for number, holdings in times.holdings.items():
        entries[number]["resources"] = write_holdings(instance, holdings)
    for batch, load in enumerate(times.loads, 1):
        work[load[1:]] = 0
        for number in load:
            entries[number]["batch"] = batch
    for number, changeover in times.changeovers.items():
        entries[number]["changeover"] = clock.number(changeover.duration)
    for number in critical_operations(waits):
        entries[number]["critical"] = True
    return entries, work


def _segments(times: WorkTimes, number: int) -> list[Interval]:
    """When an operation is worked on; nothing if it does not pause."""
    instance, start, end = times.instance, times.start[number], times.end[number]
    machine = instance.machines[times.machine[number]]
    if machine.timeline is None and not instance.resources:
        return []
    if is_held(instance, times.plan, times.load(number)[0]):
        segments = times.segments(number)
        return segments if len(segments) > 1 or machine.meets_downtime(start, end) else []
    return [] if end - start == times.work(number) else times.segments(number)


def _jobs(instance: Instance, waits: Waits) -> list[ScheduledJob]:
    clock, standstills, entries = instance.clock, Standstills(waits), []
    for number, (job, end) in enumerate(zip(instance.jobs, instance.job_ends(waits.plan.end), strict=True)):
        tardiness = 0 if job.due is None else max(0, end - job.due)
        entry: ScheduledJob = {"id": job.id, "end": clock.number(end), "tardiness": clock.number(tardiness)}
        if "quantity" in job.source:
            entry["quantity"] = job.source["quantity"]
        if job.due is not None:
            entry["due"] = clock.number(job.due)
        if clock.start:
            entry["end_at"] = clock.timestamp(end)
        if clock.start and job.due is not None:
            entry["due_at"] = clock.timestamp(job.due)
        if tardiness:
            entry["delay"] = explain_delay(waits, standstills, number)
        if job.metadata is not None:
            entry["metadata"] = job.metadata
        entries.append(entry)
    return entries


def _machines(instance: Instance, plan: Plan, work: np.ndarray) -> list[MachineLoad]:
    number, entries = instance.clock.number, []
    begin, end = min(instance.now, int(plan.start.min())), int(plan.end.max())
    listed_until = _closed_until(instance, begin, end)
    for machine, busy in zip(
        instance.machines, np.bincount(plan.machine, work, len(instance.machines)).tolist(), strict=True
    ):
        available = machine.capacity * machine.worked(begin, end)
        share = min(1, round(busy / available, 4)) if available else 0
        entry: MachineLoad = {
            "id": machine.id,
            "busy": number(busy),
            "utilization": None if machine.capacity == UNLIMITED else share,
        }
        if machine.timeline:
            segments = machine.timeline.segments(begin, listed_until)
            edges = [begin, *(edge for segment in segments for edge in segment), listed_until]
            gaps = zip(edges[::2], edges[1::2], strict=True)
            entry["closed"] = [{"from": number(close), "to": number(opens)} for close, opens in gaps if close < opens]
            if listed_until < end:
                entry["closed_until"] = number(listed_until)
        entries.append(entry)
    return entries


def _closed_until(instance: Instance, begin: int, end: int) -> int:
    """Up to when closed time is listed, so that one late date cannot swell the schedule."""
    machines = collections.Counter(machine.timeline for machine in instance.machines if machine.timeline)

    def is_too_far(time: int) -> bool:
        count = sum(alike * timeline.stretches_between(begin, time) for timeline, alike in machines.items())
        return count > MAX_CLOSED + len(instance.operations)

    if not is_too_far(end):
        return end
    times = range(begin, end, instance.clock.ticks_per_unit)
    return times[max(0, bisect.bisect_left(times, True, key=is_too_far) - 1)]
