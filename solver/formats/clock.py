"""Reading an instance's clock: its unit of time, its start and its time zone."""

import functools
import zoneinfo
from datetime import UTC, timezone, tzinfo

from solver.model.clock import TICKS_PER_UNIT, Clock, parse_timestamp
from solver.model.errors import quote, suggest
from solver.model.fields import Fields, JsonObject, Place

LATEST_START_YEAR = 3000


def read_clock(fields: Fields, document: JsonObject, root: Place) -> Clock:
    """Raises at once on an error, which would otherwise be repeated for every time in the instance."""
    unit, zone, start = document.get("time_unit"), _zone(fields, document, root), None
    if unit is not None and (not isinstance(unit, str) or unit not in TICKS_PER_UNIT):
        fields.refuse(root, "time_unit", f"unknown time_unit {quote(unit)}; {suggest(unit, TICKS_PER_UNIT)}")
    if document.get("start") is not None:
        try:
            start = parse_timestamp(document["start"])
        except ValueError as error:
            fields.refuse(root, "start", f"start {error}".replace("a number or ", ""))
        if unit is None:
            fields.refuse(root, "time_unit", "time_unit is required once there is a start")
        if start and start.year > LATEST_START_YEAR:
            fields.refuse(root, "start", f"start must be before the year {LATEST_START_YEAR}")
    fields.errors.raise_any()
    if start is None:
        return Clock(unit, None, zone or UTC, TICKS_PER_UNIT.get(unit or "", 1000))
    if zone is None and start.tzinfo is None:
        fields.warn("zone", "There is no timezone and start has no offset, so times are in UTC")
    zone = zone or timezone(start.utcoffset() or UTC.utcoffset(None))
    start = start if start.tzinfo else start.replace(tzinfo=zone)
    return Clock(unit, start.astimezone(UTC), zone, TICKS_PER_UNIT[document["time_unit"]])


def clock_of(document: JsonObject) -> Clock:
    return read_clock(Fields(), document, Place(None, ""))


def _zone(fields: Fields, document: JsonObject, root: Place) -> tzinfo | None:
    name = document.get("timezone")
    if name is None:
        return None
    if isinstance(name, str) and name in _zone_names():
        return zoneinfo.ZoneInfo(name)
    fields.refuse(root, "timezone", f"{quote(name)} is no IANA time zone; {suggest(name, _zone_names())}")
    return None


@functools.cache
def _zone_names() -> frozenset[str]:
    return frozenset(zoneinfo.available_timezones() - {"localtime"})
