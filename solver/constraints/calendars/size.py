"""Refusing an instance whose plan would outrun its calendars, or need more of their stretches than is allowed."""

import collections

from solver.constraints.materials.supply import Supply, total_demand
from solver.model.errors import quote
from solver.model.findings import Findings, Place
from solver.model.instance import Instance
from solver.model.resources import ALL, RUN, SETUP
from solver.model.timeline import MAX_SPAN_YEARS, WEEK

WEEKS_A_YEAR = 52
STRETCHES_A_PAUSE = 10  # a pause is written into the schedule, which takes about ten times a stretch's memory
ADVICE = "check time_unit, releases and closures"


def refuse_if_calendars_run_out(findings: Findings, instance: Instance, root: Place) -> None:
    """Shifts are followed for a limited number of years. Work with alternatives is taken to spread evenly."""
    if not instance.timelines():
        return
    loads, needed = [0] * len(instance.machines), set[int]()
    for operation in instance.operations:
        for at, work in operation.options().items():
            if capacity := instance.machines[at].batch_capacity:
                work = work * operation.batch_size // capacity
            loads[at] += work // len(operation.options())
        if not operation.alternatives:
            needed.add(operation.machine)
    holds = [operation.not_before for operation in instance.operations if operation.not_before is not None]
    holds += [lag.until for lag in instance.done_lags.values()]
    demand = zip(instance.materials, total_demand(instance), strict=True)
    holds += [Supply(material, instance.now).covers_at(total) for material, total in demand]
    latest = max(instance.now, *(job.release for job in instance.jobs), *holds)
    end, pauses = max(latest, _end_of_longest_job(instance)), 0
    for at, (machine, load) in enumerate(zip(instance.machines, loads, strict=True)):
        timeline, units = machine.timeline, machine.capacity or len(instance.operations)
        span = load // units
        if timeline and timeline.weekly and load:
            span = span * WEEK // timeline.weekly_work
            weeks = (span + max(latest, timeline.last_closed) - instance.now) / WEEK
            if weeks > WEEKS_A_YEAR * (years := findings.limits.calendar_years):
                detail = f"the work on machine {quote(machine.id)} would not end within {years} years"
                findings.refuse(root, "calendars", f"{detail} (JOBSHOP_MAX_CALENDAR_YEARS); {ADVICE}")
            pauses += load * len(timeline.weekly) // timeline.weekly_work
        closed = timeline.time_closed(instance.now) if timeline and timeline.weekly and at in needed else 0
        end = max(end, latest + span, instance.now + span + closed)
    for resource, load in zip(instance.resources, _resource_loads(instance), strict=True):
        weekly = [(line, capacity) for line, capacity in resource.crews if line and line.weekly]
        if load and len(weekly) == len(resource.crews):
            span = load * WEEK // sum(line.weekly_work * capacity for line, capacity in weekly)
            if (latest + span - instance.now) / WEEK > WEEKS_A_YEAR * (years := findings.limits.calendar_years):
                detail = f"the work of resource {quote(resource.id)} would not end within {years} years"
                findings.refuse(root, "calendars", f"{detail} (JOBSHOP_MAX_CALENDAR_YEARS); {ADVICE}")
            end, pauses = max(end, latest + span), pauses + span * len(weekly[0][0].weekly) // WEEK
    if not findings.errors.found:
        _refuse_if_too_many_stretches(findings, instance, root, end, pauses)


def _resource_loads(instance: Instance) -> list[int]:
    """Amounts times working time. Work is taken to spread evenly over its modes, and over a need's candidates."""
    shares = collections.Counter[tuple[int, ...]]()
    for operation in instance.operations if instance.resources else ():
        count = sum(map(len, (operation.modes or {}).values()))
        for at, modes in (operation.modes or {}).items():
            for work, setup, needs in modes:
                for need in needs:
                    use = need.amount * {SETUP: setup, RUN: work - setup, ALL: work}[need.during] // count
                    if need.is_machines and (capacity := instance.machines[at].batch_capacity):
                        use = use * operation.batch_size // capacity
                    shares[need.candidates] += use
    loads = [0] * len(instance.resources)
    for candidates, share in shares.items():
        for at in candidates:
            loads[at] += share // len(candidates)
    return loads


def _end_of_longest_job(instance: Instance) -> int:
    """In a shop that is empty and never closes, and with no steps side by side."""
    latest = instance.now
    for job in instance.jobs:
        end = job.release
        for operation in instance.operations[job.operations.start : job.operations.stop]:
            end = operation.fixed.end if operation.fixed else end + min(operation.options().values())
            latest, end = max(latest, end), end + operation.lag
    return latest


def _refuse_if_too_many_stretches(findings: Findings, instance: Instance, root: Place, end: int, pauses: int) -> None:
    end = min(end, instance.now + MAX_SPAN_YEARS * WEEKS_A_YEAR * WEEK)
    count = STRETCHES_A_PAUSE * pauses
    for timeline in instance.timelines():
        # Shifts are expanded only as far as the plan goes, but every closure is kept.
        count += timeline.stretches_between(instance.now, end) + timeline.closures
    if count > findings.limits.calendar_stretches:
        found = f"a plan that lasts until {findings.clock.words(end)} needs about {count:,} stretches of working time"
        findings.refuse(root, "calendars", f"{found}, and {findings.limits.words('calendar_stretches')}; {ADVICE}")
