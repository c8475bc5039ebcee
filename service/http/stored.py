"""Fetching the caller's own solves. Anybody else's do not exist."""

from flask import abort, g

from service.http.context import fetch_part
from worker.store.record import Record

ONE_SOLVE = (404, 409, 503)  # what a route about one solve may answer


def found(record: Record | None, which: str = "") -> Record:
    if record is None or record.owner != g.owner:
        missing = f"{which} does not exist" if which else "There is no such solve"
        abort(404, f"{missing}. It may have been deleted or have expired.")
    return record


def with_part(solve_id: str, part: str, which: str = "") -> tuple[Record, bytes | None]:
    record, stored = fetch_part(solve_id, part)
    return found(record, which), stored


def required_part(solve_id: str, part: str) -> bytes:
    stored = with_part(solve_id, part)[1]
    if stored is None:
        abort(409, f"The store has lost this solve's {part}; is it set to evict keys?")
    return stored


def with_schedule(solve_id: str, which: str = "") -> tuple[Record, bytes]:
    """`which` names the solve in a refusal, if it is not the one in the path."""
    record, stored = with_part(solve_id, "schedule", which)
    if stored is None:
        yet = "" if record.has_ended else " yet"
        abort(409, f"{which or 'The solve'} is {record.status} and has no schedule{yet}.")
    return record, stored
