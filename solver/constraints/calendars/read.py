"""Reading calendars, downtime and overtime, and refusing work that they can never hold."""

import bisect
import re
from typing import NamedTuple

from solver.constraints.calendars import check
from solver.constraints.constraint import Constraint
from solver.model.clock import DAY
from solver.model.errors import quote, suggest
from solver.model.fields import Fields, JsonObject, Place
from solver.model.instance import Instance, Machine, Operation
from solver.model.shifts import MINUTES_A_DAY
from solver.model.timeline import Interval, Timeline, merged

CALENDAR_FIELDS = frozenset({"id", "weekly", "closed", "open"})
SHIFT_FIELDS = frozenset({"days", "from", "to"})
INTERVAL_FIELDS = frozenset({"from", "to"})
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MAX_SHIFTS = 100
LOOK_BACK = 180 * DAY  # shifts are known this far before `now`, for work that is running


class Calendar(NamedTuple):
    weekly: tuple[Interval, ...] = ()
    closed: tuple[Interval, ...] = ()  # in order, and not touching
    open: tuple[Interval, ...] = ()


class TimelineReader:
    """Gives each machine its timeline. Machines that work alike share one."""

    def __init__(self, fields: Fields, document: JsonObject, root: Place, now: int) -> None:
        self.fields, self.now = fields, now
        self.calendars = _read_calendars(fields, document, root)
        self.timelines: dict[tuple[str, tuple[Interval, ...], tuple[Interval, ...]], Timeline] = {}

    def read(self, source: JsonObject, place: Place, machine: Machine) -> None:
        name = self.calendar_name(source, place)
        overtime, machine.downtime = self.exceptions(source, place)
        self.warn_of_closed_overtime(name, overtime, place)
        machine.shifts = self.timeline(name, overtime, ())
        machine.timeline = self.timeline(name, overtime, machine.downtime)

    def calendar_name(self, source: JsonObject, place: Place) -> str:
        """Empty if there is none."""
        name = self.fields.id(source, place, "calendar", "")
        if name and name not in self.calendars:
            detail = f"there is no calendar {quote(name)}; {suggest(name, self.calendars)}"
            self.fields.refuse(place, "calendar", detail)
        return name

    def exceptions(self, source: JsonObject, place: Place) -> tuple[tuple[Interval, ...], tuple[Interval, ...]]:
        """The overtime and the downtime."""
        overtime = _intervals(self.fields, source, place, "overtime")
        return overtime, tuple(merged(_intervals(self.fields, source, place, "downtime")))

    def warn_of_closed_overtime(self, name: str, overtime: tuple[Interval, ...], place: Place) -> None:
        closed = self.calendars.get(name, Calendar()).closed
        for begin, end in overtime:
            at = bisect.bisect_right(closed, begin, key=lambda closure: closure[0]) - 1
            if at >= 0 and self.now < end <= closed[at][1]:
                sentence = f"Overtime adds nothing while the calendar {quote(name)} is closed: {place.label()}"
                self.fields.warn("closed overtime", sentence)

    def timeline(self, name: str, overtime: tuple[Interval, ...], downtime: tuple[Interval, ...]) -> Timeline | None:
        """None for a machine that always works."""
        key = name, overtime, downtime
        if (name or downtime) and key not in self.timelines:
            weekly, closed, opened = self.calendars.get(name, Calendar())
            if name and (overtime or downtime) and (calendar := self.timeline(name, (), ())):
                self.timelines[key] = calendar.adjusted(downtime, overtime)
            else:
                self.timelines[key] = Timeline(
                    self.fields.clock, weekly, closed + downtime, self.now - LOOK_BACK, opened
                )
        return self.timelines.get(key)


def _read_operation(fields: Fields, source: JsonObject, place: Place, operation: Operation, instance: Instance) -> None:
    operation.interruptible = fields.flag(source, place, "interruptible", True)


def refuse_if_no_shift_holds(fields: Fields, instance: Instance, operation: Operation, place: Place) -> None:
    options = [(instance.machines[machine], work) for machine, work in operation.options().items()]
    if any(machine.can_hold(work, operation.interruptible) for machine, work in options):
        return
    (machine, work), clock = options[0], fields.clock
    assert machine.timeline is not None
    detail = (
        f"it cannot pause and takes {clock.number(work)} {clock.time_unit}, but the longest shift of machine "
        f"{quote(machine.id)} lasts {clock.number(machine.timeline.longest_stretch)}"
    )
    detail += " (one-off working time does not count)" if machine.timeline.has_overtime else ""
    fields.refuse(place, "interruptible", detail + (", and no alternative holds it either" if options[1:] else ""))


def _read_calendars(fields: Fields, document: JsonObject, root: Place) -> dict[str, Calendar]:
    calendars, seen = {}, set[str]()
    for source, place in fields.objects(document, root, "calendars", CALENDAR_FIELDS, "calendar"):
        fields.id(source, place, "id")
        shifts = fields.objects(source, place, "weekly", SHIFT_FIELDS, most=MAX_SHIFTS)
        weekly = tuple(interval for shift, where in shifts for interval in _shift(fields, shift, where))
        if source.get("weekly") == []:
            fields.refuse(place, "weekly", "weekly has no shift; leave it out for a calendar that is always open")
        if weekly and fields.clock.start is None:
            fields.refuse(place, "weekly", "weekly shifts need the instance's start and time_unit")
        closed, opened = (_intervals(fields, source, place, key) for key in ("closed", "open"))
        if opened and not weekly:
            fields.warn(
                "open", f"A calendar without weekly shifts is always open, so open adds nothing: {place.label()}"
            )
        calendars[fields.unique_id(source, place, seen)] = Calendar(weekly, tuple(merged(closed)), opened)
    return calendars


def _shift(fields: Fields, source: JsonObject, place: Place) -> set[Interval]:
    begin, end = (_minute_of_day(fields, source, place, key) for key in ("from", "to"))
    end += MINUTES_A_DAY * (end <= begin)
    intervals = set()
    for index, day in enumerate(fields.items(source, place, "days", required=True)):
        if isinstance(day, str) and day in DAYS:
            intervals.add((MINUTES_A_DAY * DAYS.index(day) + begin, MINUTES_A_DAY * DAYS.index(day) + end))
        else:
            fields.refuse(Place(place, "days", index), None, f"unknown day {quote(day)}; {suggest(day, DAYS)}")
    return intervals


def _minute_of_day(fields: Fields, source: JsonObject, place: Place, key: str) -> int:
    if clock := re.fullmatch(r"([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])(:00)?", str(source.get(key))[:9]):
        return (60 * int(clock[1]) + int(clock[2])) % MINUTES_A_DAY
    fields.refuse(place, key, f'{key} must be a time of day such as "06:30", not {quote(source.get(key))}')
    return 0


def _intervals(fields: Fields, owner: JsonObject, parent: Place, key: str) -> tuple[Interval, ...]:
    intervals = []
    for source, place in fields.objects(owner, parent, key, INTERVAL_FIELDS):
        faults = len(fields.errors.found)
        begin, end = fields.time(source, place, "from"), fields.time(source, place, "to")
        if end <= begin and len(fields.errors.found) == faults:
            fields.refuse(place, "to", f"{key} must end after it begins; a whole day ends on the next day's date")
        intervals.append((begin, end))
    return tuple(intervals)


CONSTRAINT = Constraint(
    instance_fields=("calendars",),
    machine_fields={
        "calendar": lambda machine: machine.timeline and machine.source.get("calendar") is not None,
        "downtime": lambda machine: machine.timeline and machine.source.get("calendar") is None,
        "overtime": lambda machine: machine.timeline and machine.source.get("overtime"),
    },
    operation_fields={"interruptible": None},
    read_operation=_read_operation,
    entry_faults=check.entry_faults,
)
