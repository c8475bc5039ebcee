"""The formats in which a schedule can be exported."""

from collections.abc import Mapping

import msgspec

from solver.formats.clock import clock_of
from solver.formats.exports.gantt import write_svg
from solver.formats.exports.lists import LISTS
from solver.formats.exports.spreadsheets import schedule_workbook, write_csv
from solver.formats.exports.supplies import SUPPLY_LISTS, supply_sheets
from solver.model.schedule import Schedule

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MEDIA_TYPES = {"json": "application/json", "csv": "text/csv", "xlsx": XLSX, "svg": "image/svg+xml"}


def export(schedule: Schedule, file_format: str, instance: Mapping[str, object], listing: str = "operations") -> bytes:
    """Of the JSON `instance`, only the fields of its clock are needed. `listing` names the list for a CSV."""
    clock = clock_of(dict(instance))
    if file_format == "csv":
        return write_csv(
            SUPPLY_LISTS[listing](schedule, clock) if listing in SUPPLY_LISTS else LISTS[listing](schedule)
        )
    if file_format == "xlsx":
        return schedule_workbook(schedule, supply_sheets(schedule, clock))
    if file_format == "svg":
        return write_svg(schedule, clock)
    return msgspec.json.encode(schedule) + b"\n"
