"""Sizing a list before it is made. Each operation's row repeats its job's metadata, which can dwarf the schedule."""

import collections

import msgspec

from solver.model.errors import invalid


class _Job(msgspec.Struct):
    id: str
    metadata: msgspec.Raw = msgspec.Raw()


class _Jobs(msgspec.Struct):
    jobs: list[_Job]


class _Operation(msgspec.Struct, gc=False):
    job: str


class _Operations(msgspec.Struct):
    operations: list[_Operation]


def repeated_metadata(schedule: bytes, limit_mb: float) -> int:
    """The bytes that a list of the operations adds to the schedule. They may reach its size plus the limit."""
    sizes = {job.id: len(job.metadata) for job in msgspec.json.decode(schedule, type=_Jobs).jobs if len(job.metadata)}
    if not sizes:
        return 0
    rows = collections.Counter(entry.job for entry in msgspec.json.decode(schedule, type=_Operations).operations)
    total = sum(size * max(0, rows[job] - 1) for job, size in sizes.items())
    if total > len(schedule) + limit_mb * 1_000_000:
        found = f"repeating each job's metadata on its operations' rows would take {total / 1e6:,.0f} MB"
        limit = f"the limit is {limit_mb:g} (JOBSHOP_MAX_EXPORT_METADATA_MB)"
        raise invalid("/format", f"{found}, and {limit}; take JSON, or CSV with table=orders")
    return total
