"""Submitting solves, following them, and fetching their results."""

import contextlib
from collections.abc import Iterator
from typing import Any

import msgspec
from flask import Blueprint, Response, g, request

from service.http.context import (
    accept,
    body,
    fail_fast,
    json_response,
    linked_status,
    lookup,
    parts,
    query,
    share,
    status_response,
    submission,
    turn_to_read,
)
from service.http.export_size import repeated_metadata
from service.http.openapi import ONE_SOLVE, documented
from service.http.schemas.instance import InstanceSchema
from service.http.schemas.requests import (
    DownloadQuerySchema,
    ListQuerySchema,
    ScheduleQuerySchema,
    SolveRequestSchema,
    StatusQuerySchema,
    SubmitHeadersSchema,
)
from service.http.schemas.responses import ProgressSchema, ScheduleSchema, SolveListSchema, StatusSchema
from service.solves.submission import Submission
from solver.formats.exports.files import MEDIA_TYPES, export
from worker.store.record import Record

solves = Blueprint("solves", __name__, url_prefix="/v1/solves")
solves.before_request(fail_fast)

_MEDIA = list(MEDIA_TYPES.values())
_LIST_QUERY, _STATUS_QUERY, _SCHEDULE_QUERY = ListQuerySchema(), StatusQuerySchema(), ScheduleQuerySchema()
_DOWNLOAD_QUERY, _BYTES = DownloadQuerySchema(), "application/octet-stream"


@solves.post("")
@documented({202: StatusSchema}, body=SolveRequestSchema, problems=[409, 429, 503], headers=SubmitHeadersSchema)
def submit() -> Response:
    """Validate, store and queue a solve.

    A file goes as the raw body or as the multipart field `file`, with the other fields as query or form parameters.
    """
    data, text_fields = body()

    @contextlib.contextmanager
    def read() -> Iterator[Submission]:
        with turn_to_read(data):
            yield submission(data, text_fields)

    return accept(data, text_fields, read)


@solves.get("")
@documented({200: SolveListSchema}, query=ListQuerySchema, problems=[503])
def list_solves() -> Response:
    """List solves, newest first."""
    asked = query(_LIST_QUERY)
    cursor = int(asked["cursor"]) if "cursor" in asked else None
    page = parts().store.page(g.owner, asked.get("status"), asked.get("reference"), asked["limit"], cursor)
    following = page.next_cursor and str(page.next_cursor)
    return json_response({"solves": [linked_status(record) for record in page.records], "next": following})


@solves.get("/<solve_id:solve_id>")
@documented({200: StatusSchema}, query=StatusQuerySchema, problems=ONE_SOLVE)
def get_status(solve_id: str) -> Response:
    """The status of a solve, without its schedule."""
    wait = query(_STATUS_QUERY).get("wait") if request.query_string else None
    record = lookup().record(solve_id)
    # With every waiting place taken, the caller gets the status at once and asks again.
    if wait and not record.has_ended and parts().long_polls.acquire(blocking=False):
        try:
            record = lookup().owned(parts().store.wait(solve_id, wait, parts().stopping))
        finally:
            parts().long_polls.release()
    return status_response(record)


@solves.get("/<solve_id:solve_id>/schedule")
@documented({200: ScheduleSchema, 304: None}, query=ScheduleQuerySchema, problems=ONE_SOLVE, files=_MEDIA[1:])
def get_schedule(solve_id: str) -> Response:
    """The best schedule so far, also while running and after a cancel.

    409 before there is one. A generated client reads this route's answer as JSON, so it takes files from
    `download_schedule`.
    """
    asked, accepted = query(_SCHEDULE_QUERY), request.accept_mimetypes.best_match(_MEDIA, _MEDIA[0])
    response = _schedule(solve_id, asked.get("format") or list(MEDIA_TYPES)[_MEDIA.index(accepted)], asked)
    response.vary.add("Accept")
    return response


@solves.get("/<solve_id:solve_id>/download")
@documented({200: None, 304: None}, query=DownloadQuerySchema, problems=ONE_SOLVE, files=[_BYTES])
def download_schedule(solve_id: str) -> Response:
    """The best schedule so far, as a file to save.

    The same bytes as from `get_schedule`, under one media type for all formats.
    """
    asked = query(_DOWNLOAD_QUERY)
    response = _schedule(solve_id, asked["format"], asked)
    response.content_type = _BYTES
    response.headers["Content-Disposition"] = f'attachment; filename="schedule-{solve_id[:8]}.{asked["format"]}"'
    return response


def _schedule(solve_id: str, file_format: str, asked: dict[str, Any]) -> Response:
    record, variant = lookup().record(solve_id), f"{file_format}-{asked['table']}"
    if request.if_none_match.contains_weak(_etag(record, variant)) and record.schedule_version:
        response = Response(status=304)
    else:
        record, stored = lookup().with_schedule(solve_id)
        if file_format == "xlsx" or (file_format == "csv" and asked["table"] in ("operations", "dispatch")):
            with share().fetching():
                added = repeated_metadata(stored, parts().settings.max_export_metadata_mb)
            share().hold(share().size + added)
        schedule = (b'{"final":true,' if record.has_ended else b'{"final":false,') + stored[1:]
        response = (
            json_response(schedule) if file_format == "json" else _file(solve_id, schedule, file_format, asked["table"])
        )
    response.set_etag(_etag(record, variant))
    return response


class _ClockFields(msgspec.Struct):
    time_unit: Any = None
    start: Any = None
    timezone: Any = None


def _file(solve_id: str, schedule: bytes, file_format: str, listing: str) -> Response:
    instance = lookup().with_part(solve_id, "instance")[1]
    with turn_to_read(schedule):
        clock = msgspec.structs.asdict(msgspec.json.decode(instance or b"{}", type=_ClockFields))
        content = export(msgspec.json.decode(schedule), file_format, clock, listing)
    response = Response(content, mimetype=MEDIA_TYPES[file_format])
    disposition = "inline" if file_format == "svg" else "attachment"
    response.headers["Content-Disposition"] = f'{disposition}; filename="schedule-{solve_id[:8]}.{file_format}"'
    response.headers["Content-Security-Policy"] = "default-src 'none'; style-src 'unsafe-inline'"
    return response


@solves.get("/<solve_id:solve_id>/progress")
@documented({200: ProgressSchema}, problems=ONE_SOLVE)
def get_progress(solve_id: str) -> Response:
    """How the best schedule improved."""
    return json_response(lookup().with_part(solve_id, "progress")[1] or {"points": []})


@solves.get("/<solve_id:solve_id>/instance")
@documented({200: InstanceSchema}, problems=ONE_SOLVE)
def get_instance(solve_id: str) -> Response:
    """The instance as it was understood."""
    return json_response(lookup().with_part(solve_id, "instance")[1])


@solves.post("/<solve_id:solve_id>/cancel")
@documented({200: StatusSchema}, problems=ONE_SOLVE)
def cancel(solve_id: str) -> Response:
    """Stop a solve and keep its best schedule.

    Safe to repeat. A running solve becomes `cancelled` once its worker has stored its best.
    """
    lookup().record(solve_id)
    return status_response(lookup().owned(parts().store.cancel(solve_id)))


@solves.delete("/<solve_id:solve_id>")
@documented({204: None}, problems=ONE_SOLVE)
def delete(solve_id: str) -> Response:
    """Stop a solve and remove its data."""
    lookup().record(solve_id)
    parts().store.delete(solve_id)
    return Response(status=204)


def _etag(record: Record, variant: str) -> str:
    return f"{record.schedule_version}-{'final' if record.has_ended else 'interim'}-{variant}"
