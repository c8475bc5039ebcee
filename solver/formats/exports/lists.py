"""A schedule as lists of rows."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime, time
from typing import NamedTuple, cast

from solver.model.schedule import Schedule, ScheduledJob, ScheduledOperation

MAX_METADATA_COLUMNS = 200  # keys that differ from row to row would otherwise make the table's size quadratic
EXCEL_INTEGER_LIMIT = 10**15  # Excel keeps 15 digits
# The columns with which a dispatch list begins.
FOR_OPERATORS = (
    *("machine", "local_start", "local_end", "job", "operation"),
    *("order_quantity", "order_due", "resources", "batch"),
)
OPTIONAL_FOR_ORDERS = (
    *("end_at", "due", "due_at", "late", "tardiness"),
    *("work", "waiting", "waits_most_for", "closed", "late_in_empty_shop", "changeover"),
    *("waiting_for_resources", "resources_lacked", "waiting_for_materials", "materials_lacked", "overlap"),
)

Cell = str | float | datetime | time | None
Entry = Mapping[str, object]


class Listing(NamedTuple):
    headers: list[str]
    rows: Iterator[Sequence[Cell]]


def operations(schedule: Schedule) -> Listing:
    entries = schedule["operations"]
    return _listing(_operation_keys(entries), entries, _operation_metadata(schedule, entries))


def in_dispatch_order(schedule: Schedule) -> dict[str, list[ScheduledOperation]]:
    lists: dict[str, list[ScheduledOperation]] = {machine["id"]: [] for machine in schedule["machines"]}
    for entry in sorted(schedule["operations"], key=lambda entry: (entry["start"], entry["end"])):
        lists[entry["machine"]].append(entry)
    return {machine: entries for machine, entries in lists.items() if entries}


def dispatch(schedule: Schedule, entries: Sequence[ScheduledOperation] | None = None) -> Listing:
    """What an operator needs comes first, and the planner's numbers last. By default it has every machine's work."""
    if entries is None:
        entries = [entry for own in in_dispatch_order(schedule).values() for entry in own]
    named = {entry["job"] for entry in entries}
    jobs = {job["id"]: job for job in schedule["jobs"] if job["id"] in named}
    keys, metadata = _operation_keys(entries), _operation_metadata(schedule, entries)
    added: dict[str, Callable[[ScheduledOperation], Cell]] = {}
    if "start_at" in keys:
        added["local_start"] = lambda entry: _local(entry.get("start_at"))
        added["local_end"] = lambda entry: _local(entry.get("end_at"))
    if _has(jobs.values(), "quantity"):
        added["order_quantity"] = lambda entry: jobs[entry["job"]].get("quantity")
    if _has(jobs.values(), "due_at"):
        added["order_due"] = lambda entry: _local(jobs[entry["job"]].get("due_at"))
    elif _has(jobs.values(), "due"):
        added["order_due"] = lambda entry: jobs[entry["job"]].get("due")
    first = [name for name in FOR_OPERATORS if name in keys or (name in added and not _has(metadata, name))]
    rows = ({**entry, **{name: value(entry) for name, value in added.items()}} for entry in entries)
    return _listing(first, rows, metadata, [name for name in keys if name not in first])


def orders(schedule: Schedule) -> Listing:
    entries = list(map(_order_entry, schedule["jobs"]))
    keys = ["job", "end", *(key for key in OPTIONAL_FOR_ORDERS if _has(entries, key))]
    return _listing(keys, entries, _within_column_limit(list(map(_metadata, entries))))


def _order_entry(job: ScheduledJob) -> Entry:
    entry: dict[str, object] = {**job, "job": job["id"], **({"late": job["tardiness"] > 0} if "due" in job else {})}
    if delay := job.get("delay"):
        waiting = delay["waiting"]
        longest = max(waiting, key=waiting.__getitem__, default=None)
        entry.update(delay, waiting=sum(waiting.values()), waits_most_for=longest)
        for cause, times in (("resources", delay.get("resources")), ("materials", delay.get("materials"))):
            if times:
                entry[f"waiting_for_{cause}"], entry[f"{cause}_lacked"] = sum(times.values()), ", ".join(times)
    return entry


LISTS = {"operations": operations, "dispatch": dispatch, "orders": orders}


def _operation_keys(entries: Sequence[Entry]) -> list[str]:
    optional = ("start_at", "end_at", "changeover", "unit", "fixed", "critical", "resources", "batch")
    return ["job", "operation", "machine", "start", "end", *(key for key in optional if _has(entries, key))]


def _operation_metadata(schedule: Schedule, entries: Sequence[ScheduledOperation]) -> list[Entry]:
    of_job = {job["id"]: _metadata(job) for job in schedule["jobs"] if "metadata" in job}
    merged = [
        {**of_job.get(entry["job"], {}), **own} if (own := _metadata(entry)) else of_job.get(entry["job"], own)
        for entry in entries
    ]
    return _within_column_limit(merged)


def _local(timestamp: str | None) -> datetime | None:
    """As the clock on the wall shows it. A schedule's timestamps are already in the shop's zone."""
    return datetime.fromisoformat(timestamp).replace(tzinfo=None) if timestamp else None


def _shown(entry: Entry, key: str) -> object:
    value = entry.get(key)
    if key == "resources" and isinstance(value, list):
        return ", ".join({booking["id"]: None for booking in value})
    return datetime.fromisoformat(str(value)) if key.endswith("_at") and key in entry else value


def _has(entries: Iterable[Entry], key: str) -> bool:
    return any(key in entry for entry in entries)


def _metadata(entry: Entry) -> Entry:
    metadata = entry.get("metadata")
    return metadata if isinstance(metadata, dict) else {} if metadata is None else {"metadata": metadata}


def _within_column_limit(metadata: list[Entry]) -> list[Entry]:
    is_too_wide = len({name for each in metadata for name in each}) > MAX_METADATA_COLUMNS
    return [{"metadata": each or None} for each in metadata] if is_too_wide else metadata


def _listing(first: list[str], entries: Iterable[Entry], metadata: list[Entry], last: Sequence[str] = ()) -> Listing:
    """The columns of the metadata stand between the `first` and the `last` of the entries' own."""
    names = list({name: None for each in metadata for name in each})

    def row(entry: Entry, own: Entry) -> list[Cell]:
        values = *(_shown(entry, key) for key in first), *map(own.get, names), *(_shown(entry, key) for key in last)
        return list(map(_cell, values))

    headers = [f"{name} (metadata)" if name in first or name in last else name for name in names]
    return Listing([*first, *headers, *last], map(row, entries, metadata))


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | dict) or (isinstance(value, int) and abs(value) >= EXCEL_INTEGER_LIMIT):
        return json.dumps(value, ensure_ascii=False)
    return cast(Cell, value)  # all that is left of a JSON value, or a timestamp
