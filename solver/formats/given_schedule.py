"""Reading a JSON schedule, wherever it was made or edited."""

import contextlib
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.check.checker import Violation
from solver.constraints.capacity.read import read_unit
from solver.formats.given_holdings import HoldingReader, TimeReader
from solver.model.clock import MAX_TICKS, TICKS_PER_UNIT
from solver.model.errors import quote
from solver.model.fields import Fields, JsonObject, Place
from solver.model.instance import MISSING, Instance, Plan, UnitState
from solver.model.timeline import BeyondCalendar

SCHEDULE_FIELDS = frozenset(
    {"makespan", "objective_value", "final", "operations", "jobs", "machines", "metrics", "moved"}
) | {"reassigned", "resequenced", "resources", "materials"}
ENTRY_FIELDS = frozenset({"job", "operation", "machine", "start", "end", "start_at", "end_at", "unit"}) | {
    *("segments", "changeover", "critical", "fixed", "metadata", "latest_start", "resources", "batch")
}
CLOCK_SAMPLE = 25  # entries


class ReadSchedule(NamedTuple):
    plan: Plan
    mismatches: list[Violation]  # entries that fit no operation, and operations without an entry


def read_schedule(instance: Instance, document: object, pointer: str = "", *, earlier: bool = False) -> ReadSchedule:
    """Matches entries to operations by id. `machine`, `end` and `unit` may be left out, and so may `resources` on
    fixed work. An operation's mode follows from its `resources`.

    An `earlier` schedule may count from another start or in another unit; its timestamps then decide.
    """
    fields, root = Fields(instance.clock), Place(None, pointer)
    document = fields.root_object(document, root, SCHEDULE_FIELDS)
    numbers = {(instance.jobs[operation.job].id, operation.id): n for n, operation in enumerate(instance.operations)}
    machine_numbers = {machine.id: number for number, machine in enumerate(instance.machines)}
    rows, unseen, done = [(MISSING, 0, 0, 0)] * len(numbers), dict(numbers), dict(instance.done_steps())
    mismatches: list[Violation] = []
    by_timestamp = earlier and has_other_clock(instance, fields.items(document, root, "operations"))
    holdings = HoldingReader(fields, instance)
    scale = _ticks_per_unit(instance, fields.items(document, root, "operations")) if by_timestamp else 0

    for entry, place in fields.objects(document, root, "operations", ENTRY_FIELDS, required=True):
        key = fields.id(entry, place, "job"), fields.id(entry, place, "operation")
        if (number := unseen.pop(key, None)) is None:
            if key in numbers:
                mismatches.append(Violation.about("duplicate", *key, "is scheduled twice"))
            elif key not in done:
                mismatches.append(Violation.about("unknown", *key, "is not in the instance"))
            continue
        place = Place(root, "operations", place.position, f"job {quote(key[0])}, operation", key[1])
        operation = instance.operations[number]
        machine_id = fields.id(entry, place, "machine", instance.machines[operation.machine].id)
        if (machine := machine_numbers.get(machine_id)) is None:
            mismatches.append(Violation.about("machine", *key, f"is on the unknown machine {quote(machine_id)}"))
            continue
        start_key, end_key = time_keys(entry, by_timestamp=by_timestamp)
        start = fields.time(entry, place, start_key)
        try:
            if entry.get(end_key) is not None:
                end = fields.time(entry, place, end_key)
            elif operation.fixed and (start == operation.fixed.start or not operation.fixed.may_slip):
                end = start + operation.fixed.end - operation.fixed.start
            else:
                end = instance.machines[machine].finish(start, holdings.work(number, machine, entry, place))
                if entry.get("resources") is not None:
                    end = max(end, _last_held(fields, entry, place, end))
            instance.machines[machine].worked(start, end + 1)
        except BeyondCalendar as error:
            fields.refuse(place, start_key, str(error))
            continue
        if entry.get("resources") is not None:
            time = _time_reader(fields, entry, start, scale) if start_key == "start_at" and scale else fields.time
            for name in holdings.read(number, entry, place, start, end, time):
                mismatches.append(Violation.about("resource", *key, f"holds the unknown resource {quote(name)}"))
        unit = read_unit(fields, entry, place)
        rows[number] = machine, start, end, MISSING if unit is None else unit
    fields.errors.raise_any()
    mismatches += [Violation.about("missing", *key, "is not scheduled") for key in unseen]
    plan = Plan(*np.array(rows, np.int64).T.copy())
    _fill_in_units(instance, plan)
    return ReadSchedule(holdings.completed(plan) if instance.resources else plan, mismatches)


def _last_held(fields: Fields, entry: JsonObject, place: Place, default: int) -> int:
    """Work without an `end` lasts for at least as long as it holds something."""
    listed = enumerate(entry["resources"] if isinstance(entry["resources"], list) else ())
    ends = (
        fields.time(each, Place(place, "resources", at), "end", default)
        for at, each in listed
        if isinstance(each, dict)
    )
    return max(ends, default=default)


def _time_reader(fields: Fields, entry: JsonObject, start: int, scale: int) -> TimeReader:
    """For a schedule on another clock. Holdings have no timestamps, so they are counted from their entry's start."""

    def time(source: JsonObject, place: Place, key: str, default: int) -> int:
        if not (_is_number(source.get(key)) and _is_number(entry.get("start"))):
            return fields.time(source, place, key, default)
        return start + max(-MAX_TICKS, min(MAX_TICKS, round((source[key] - entry["start"]) * scale)))

    return time


def _ticks_per_unit(instance: Instance, entries: Sequence[object]) -> int:
    """Of the unit of time in which a schedule with timestamps was written."""
    for entry in entries:
        if isinstance(entry, dict) and _is_number(entry.get("start")) and _is_number(entry.get("end")):
            with contextlib.suppress(KeyError, ValueError, ZeroDivisionError):
                ticks = instance.clock.time(entry["end_at"])[0] - instance.clock.time(entry["start_at"])[0]
                ratio = ticks / (entry["end"] - entry["start"])
                return min(TICKS_PER_UNIT.values(), key=lambda each: abs(each - ratio))
    return instance.clock.ticks_per_unit


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) <= MAX_TICKS


def time_keys(entry: JsonObject, *, by_timestamp: bool) -> tuple[str, str]:
    """The fields that give an entry's start and its end."""
    start, end = (
        f"{name}_at" if entry.get(f"{name}_at") and (by_timestamp or entry.get(name) is None) else name
        for name in ("start", "end")
    )
    return start, end


def has_other_clock(instance: Instance, entries: Sequence[object]) -> bool:
    """Whether, in most of the first entries, the number and the timestamp mean different times on this clock."""
    votes = 0
    for entry in entries[:CLOCK_SAMPLE] if instance.clock.start else ():
        if not isinstance(entry, dict):
            continue
        try:
            votes += 1 if instance.clock.time(entry["start_at"]) != instance.clock.time(entry["start"]) else -1
        except (KeyError, TypeError, ValueError):
            continue
    return votes > 0


def _fill_in_units(instance: Instance, plan: Plan) -> None:
    """An operation without a unit gets one that is free, if possible with its changeover done in time."""
    has_choice = np.array([machine.capacity > 1 for machine in instance.machines])
    in_doubt = has_choice[plan.machine] & np.isin(plan.machine, plan.machine[plan.unit == MISSING])
    plan.unit[(plan.unit == MISSING) & ~in_doubt] = 0
    states = [dict(machine.unit_states) for machine in instance.machines]
    for number in sorted(np.flatnonzero(in_doubt).tolist(), key=lambda at: (plan.start[at], plan.end[at])):
        units = states[plan.machine[number]]
        if plan.unit[number] == MISSING:
            plan.unit[number] = _best_unit(instance, plan, number, units)
        units[int(plan.unit[number])] = instance.state_after(number, int(plan.end[number]))


def _best_unit(instance: Instance, plan: Plan, number: int, used: dict[int, UnitState]) -> int:
    operation, machine = instance.operations[number], instance.machines[plan.machine[number]]
    start = int(plan.start[number])
    if operation.fixed and operation.fixed.is_fact and plan.machine[number] == operation.machine:
        return operation.fixed.unit
    choices = dict(used)
    if (unused := next(unit for unit in itertools.count() if unit not in used)) < machine.capacity:
        choices[unused] = UnitState(machine.initial_family, min(start, instance.now))

    def badness(unit: int) -> tuple[bool, bool, int, int]:
        family, free = choices[unit]
        changeover = machine.changeover(family, operation.family)
        return machine.finish(free, changeover) > start, free > start, changeover, unit

    return min(choices, key=badness)
