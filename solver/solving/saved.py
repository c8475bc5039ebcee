"""A finished solve as JSON, from which the library and the command line replan and report."""

from collections.abc import Mapping
from datetime import datetime

import msgspec

from solver.formats.document import from_document, to_document
from solver.formats.schemas import load
from solver.formats.tables.options import BEGINS_NOW, TABLE_OPTIONS
from solver.model.errors import InvalidInput, invalid
from solver.model.fields import JsonObject, present
from solver.replanning.parent import Parent
from solver.solving.options import read_options
from solver.solving.solve import Result

SavedSolve = Result | Mapping[str, object]


class _Holding(msgspec.Struct):
    id: str


class _Resource(msgspec.Struct):
    gain_per_hour: float = 0


class _Operation(msgspec.Struct):
    job: str
    operation: str
    machine: str
    start: float
    end: float
    unit: int = 0
    resources: list[_Holding] = []
    start_at: str = ""
    end_at: str = ""


class _Job(msgspec.Struct):
    id: str
    end: float
    tardiness: float
    end_at: str = ""


class _Machine(msgspec.Struct):
    id: str
    utilization: float | None
    gain_per_hour: float = 0


class _Schedule(msgspec.Struct):
    """Only what replans and reports rely on, so that an edited file may lack the other fields of a `Schedule`."""

    objective_value: float
    metrics: dict[str, float]
    operations: list[_Operation]
    jobs: list[_Job]
    machines: list[_Machine]
    resources: list[_Resource] = []


def read_saved(saved: object, pointer: str) -> Parent:
    """A `Result` is trusted. Anything else may have been edited, so it is validated."""
    if isinstance(saved, Result):
        return Parent(saved.instance, dict(saved.schedule), saved.options, saved.table)
    if not isinstance(saved, Mapping) or saved.get("instance") is None or saved.get("schedule") is None:
        raise invalid(pointer, "expected a saved solve, which is an object with instance and schedule")
    instance = to_document(from_document(saved["instance"], f"{pointer}/instance"))
    options, table = (_object(saved, key, pointer) for key in ("options", "table"))
    try:
        read_options(options)
    except InvalidInput as refusal:
        raise invalid(f"{pointer}/options", refusal.errors[0]["detail"]) from None
    load(TABLE_OPTIONS, present(table, without=(BEGINS_NOW,)), f"{pointer}/table")
    return Parent(instance, read_whole_schedule(saved["schedule"], f"{pointer}/schedule"), options, table)


def schedule_of(saved: object, pointer: str) -> JsonObject:
    """That of a saved solve, or a bare one."""
    if isinstance(saved, Result):
        return dict(saved.schedule)
    if isinstance(saved, Mapping) and "schedule" in saved:
        return read_whole_schedule(saved["schedule"], f"{pointer}/schedule")
    return read_whole_schedule(saved, pointer)


def read_whole_schedule(schedule: object, pointer: str) -> JsonObject:
    try:
        whole = msgspec.convert(schedule, _Schedule)
        stamps = [time for each in whole.operations for time in (each.start_at, each.end_at)]
        stamps += [job.end_at for job in whole.jobs]
        for stamp in stamps if any(stamps) else ():
            datetime.fromisoformat(stamp)
    except (ValueError, msgspec.ValidationError) as error:
        raise invalid(pointer, f"expected a whole schedule, as a solve returns it: {error}") from None
    if not whole.operations:
        raise invalid(f"{pointer}/operations", "operations must not be empty")
    assert isinstance(schedule, Mapping)
    return dict(schedule)


def _object(saved: Mapping[str, object], key: str, pointer: str) -> JsonObject:
    if not isinstance(value := saved.get(key) or {}, dict):
        raise invalid(f"{pointer}/{key}", f"{key} must be an object")
    return present(value)
