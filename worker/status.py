"""A solve's status as callers see it."""

from datetime import UTC, datetime, timedelta
from typing import Any

from worker.store.record import DISTURBANCES, Record

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LINKS = ("schedule", "progress", "instance", "cancel", "replan", "comparison", "load")


def status_of(record: Record) -> dict[str, Any]:
    link = f"/v1/solves/{record.id}"
    return {
        "id": record.id,
        "status": record.status,
        "reference": record.reference,
        "priority": record.priority,
        "parent": record.parent,
        **{key: record.options[key] for key in ("algorithm", "objective", "seed", "time_budget_s")},
        "submitted_at": _timestamp(record.submitted_at),
        "started_at": _timestamp(record.started_at),
        "finished_at": _timestamp(record.finished_at),
        "elapsed_s": record.elapsed_s,
        "iterations": record.iterations,
        "attempts": record.attempts,
        **{
            key: record.figures.get(key) for key in ("makespan", "objective_value", "lower_bound", "gap", *DISTURBANCES)
        },
        "optimal": record.figures.get("optimal", False),
        "search": record.figures.get("search"),
        "stop_reason": record.stop_reason,
        "warnings": record.warnings,
        "error": record.error,
        "callback": record.callback_url
        and {
            "url": record.callback_url,
            "status": record.callback_status,
            "attempts": record.callback_attempts,
            "error": record.callback_error or None,
        },
        "links": {"self": link, **{part: f"{link}/{part}" for part in _LINKS}},
    }


def _timestamp(milliseconds: int | None) -> str | None:
    if milliseconds is None:
        return None
    return (_EPOCH + timedelta(milliseconds=milliseconds)).isoformat(timespec="milliseconds")
