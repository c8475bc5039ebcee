"""The people and tools that are set aside for the changeover before a lock, which depends on the plan."""

import numpy as np

from solver.jit.compiler import NEVER, Array
from solver.jit.records import record
from solver.model.instance import MISSING, Instance, Plan
from solver.model.resources import HOLDING, RUN
from solver.model.timeline import Interval, merged

RESERVATION = record("work since")  # a changeover of up to this much `work` can be made, from `since` on


def build_reservations(instance: Instance, locked: Plan) -> Array:
    """By operation. All the members of a load get what any of them has."""
    rows = np.zeros(len(instance.operations), RESERVATION)
    rows["work"] = rows["since"] = NEVER
    changes = np.array([machine.has_changeovers for machine in instance.machines])
    numbers = np.flatnonzero((locked.machine != MISSING) & changes[locked.machine] & (locked.start > instance.now))
    for load in by_place(locked, numbers if instance.resources else numbers[:0]):
        if any(need.during != RUN for at in load for need in locked.mode_of(instance, at).needs):
            staffed = _staffed(instance, locked, load)
            rows[load] = sum(end - begin for begin, end in staffed), staffed[0][0] if staffed else -NEVER
    return rows


def with_reservations_trimmed(instance: Instance, plan: Plan, locks: Array, needed: Array) -> Array:
    """The plan's holdings, with those before these `locks` cut down to the changeovers that are `needed` there."""
    begins = np.full(len(plan.start), -NEVER)
    for load in by_place(plan, locks):
        left, begins[load] = needed[load].max(), plan.start[load]
        for begin, end in reversed(_staffed(instance, plan, load)):
            if left > 0:
                begins[load], left = max(begin, end - left), left - (end - begin)
    holdings = plan.holdings.astype(HOLDING)
    holdings["start"] = np.maximum(holdings["start"], begins[holdings["operation"]])
    return holdings[holdings["start"] < holdings["end"]]


def by_place(plan: Plan, numbers: Array) -> list[list[int]]:
    """Work in the same place is one load, unless it takes no time."""
    loads: dict[tuple[int, ...], list[int]] = {}
    for number, (machine, start, end, unit) in zip(numbers.tolist(), plan.columns[:, numbers].T.tolist(), strict=True):
        loads.setdefault((machine, unit, start, end) if start < end else (number,), []).append(number)
    return list(loads.values())


def _staffed(instance: Instance, plan: Plan, load: list[int]) -> list[Interval]:
    """When a changeover can advance with what a load holds before its start."""
    start = int(plan.start[load[0]])
    early = [each for at in load for each in plan.holdings_of(at) if each.start < start]
    tools = [each for each in early if instance.resources[each.resource].is_tool]
    people = [each for each in early if each not in tools]
    staffed = merged((each.start, min(each.end, start)) for each in people or tools)
    if not people:  # they are held only while the changeover advances, and tools through its pauses
        shifts = [instance.resources[each.resource].crews[0].timeline for each in tools]
        for timeline in filter(None, (instance.machines[plan.machine[load[0]]].timeline, *shifts)):
            staffed = [part for interval in staffed for part in timeline.segments(*interval)]
    return staffed
