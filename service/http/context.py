"""What the routes share: the application's parts, and the reading of requests and writing of responses."""

import contextlib
import hashlib
import json
import socket
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import msgspec
from flask import Response, abort, current_app, g, request
from marshmallow import Schema
from werkzeug.datastructures import CombinedMultiDict, MultiDict
from werkzeug.exceptions import RequestEntityTooLarge

from service.http.circuit_breaker import CircuitBreaker
from service.http.in_flight import InFlight, Share
from service.http.metrics import Metrics
from service.http.readiness import Readiness
from service.http.schemas.requests import MAX_IDEMPOTENCY_KEY
from service.http.uploads import MeteredInput, read_all, unpacked_size
from service.settings import ApiSettings
from service.solves.intake import Intake, Origin, Reading
from service.solves.lookup import Lookup
from service.solves.submission import Submission, from_text, read_submission
from solver.formats.encoding import decode
from solver.formats.exports.files import XLSX
from solver.formats.schemas import load
from solver.formats.wording import INTERFACE_HEADER, speaking_to
from solver.model.errors import invalid, pointer_step, quote
from worker.status import status_of
from worker.store.record import Record
from worker.store.solves import Store, StoreError

# curl labels any body as a form unless told otherwise, so that type says nothing.
FILE_TYPES = (
    *("application/json", "text/csv", "text/plain", "application/octet-stream", XLSX, "text/tab-separated-values"),
    *("application/x-www-form-urlencoded", "application/vnd.ms-excel", "application/csv"),  # Windows calls CSV Excel
)
_UNTYPED = ("", "application/json", "application/x-www-form-urlencoded")


@dataclass(frozen=True)
class Parts:
    settings: ApiSettings
    store: Store
    circuit_breaker: CircuitBreaker
    metrics: Metrics
    readiness: Readiness
    in_flight: InFlight
    intake: Intake
    long_polls: threading.Semaphore
    stopping: threading.Event


def parts() -> Parts:
    return current_app.extensions["jobshop"]


def share() -> Share:
    """What this request holds of the process's memory. It is released when the answer has been sent."""
    if "share" not in g:
        g.share = Share(parts().in_flight)
    return g.share


def json_response(body: Any, status: int = 200) -> Response:
    """`body` is a value, or bytes that are JSON already."""
    text = body if isinstance(body, bytes) else msgspec.json.encode(body)
    return Response([text, b"\n"], status, mimetype="application/json")


def linked_status(record: Record) -> dict[str, Any]:
    """With links that hold behind a proxy's prefix."""
    status = status_of(record)
    if prefix := request.script_root:
        status["links"] = {name: prefix + path for name, path in status["links"].items()}
    return status


def status_response(record: Record, status: int = 200) -> Response:
    response = json_response(linked_status(record), status)
    if not record.has_ended:
        response.headers["Retry-After"] = "1"
    return response


def query(schema: Schema) -> dict[str, Any]:
    return load(schema, {key: from_text(schema.fields.get(key), text) for key, text in _single(request.args).items()})


def body(*, needs_file: bool = True) -> tuple[bytes, dict[str, str]]:
    """The raw body or the multipart field `file`, with the query and form fields."""
    if request.content_encoding not in (None, "identity"):
        abort(415, "Compressed bodies are not accepted; send the request without Content-Encoding.")
    request.environ["wsgi.input"] = MeteredInput(request.environ["wsgi.input"], request.content_length, share())
    try:
        if request.mimetype == "multipart/form-data":
            return _multipart(needs_file)
        if request.mimetype and request.mimetype not in FILE_TYPES and not request.mimetype.endswith("+json"):
            abort(
                415, f"Cannot read {quote(request.mimetype)}; send {', '.join(FILE_TYPES[:4])} or multipart/form-data."
            )
        data = read_all(request.stream)
        if len(data) > parts().settings.max_body_bytes:  # a chunked body is cut at the limit, not refused
            raise RequestEntityTooLarge
        # An empty table must not pass for a request that changes nothing.
        is_absent = not (data or needs_file) and request.mimetype in _UNTYPED
        return b"{}" if is_absent else data, _single(request.args)
    except RequestEntityTooLarge:
        abort(
            413, f"The request is larger than the limit of {parts().settings.max_body_mb:g} MB (JOBSHOP_MAX_BODY_MB)."
        )


def accept(data: bytes, text_fields: dict[str, str], read: Reading, parent: str | None = None) -> Response:
    """Answers a request for a new solve, or its repetition under the same Idempotency-Key."""
    g.is_submit = True
    key = request.headers.get("Idempotency-Key")
    if key is not None and not 0 < len(key) <= MAX_IDEMPOTENCY_KEY:
        raise invalid("", f"the Idempotency-Key must have 1 to {MAX_IDEMPOTENCY_KEY} characters")
    origin = Origin(g.owner, key, key and _digest(data, text_fields), g.request_id, parent)
    record, is_new = parts().intake.accept(origin, read)
    response = status_response(record, 202)
    response.location, response.headers["Retry-After"] = f"{request.script_root}/v1/solves/{record.id}", "1"
    if not is_new:
        response.headers["Idempotent-Replayed"] = "true"
    return response


def _digest(data: bytes, text_fields: dict[str, str]) -> str:
    digest = hashlib.sha256(json.dumps(text_fields, sort_keys=True).encode())
    digest.update(data)
    return digest.hexdigest()


class _MeteredLookup(Lookup):
    """What it fetches counts towards the request's share."""

    def with_part(self, solve_id: str, part: str, which: str = "") -> tuple[Record, bytes | None]:
        with share().fetching(), _failing_fast():
            record, stored = super().with_part(solve_id, part, which)  # its size is known only once it is here
            if share().try_to_hold(size := share().size + len(stored or b"")):
                return record, stored
            del stored  # a request that waits must not hold it
        share().hold(size)
        return super().with_part(solve_id, part, which)

    def decode(self, part: bytes) -> Any:
        share().begin_work(len(part))  # a small request may have turned out to be a large one
        return super().decode(part)


def lookup() -> Lookup:
    """The caller's own solves."""
    return _MeteredLookup(parts().store, g.owner)


def fail_fast() -> None:
    parts().circuit_breaker.check()


@contextlib.contextmanager
def turn_to_read(*inputs: bytes) -> Iterator[None]:
    """Large inputs are read one at a time, and small ones as many as fit."""
    try:
        share().begin_work(sum(map(unpacked_size, inputs)))
        if share().has_waited and request.method == "GET" and _has_hung_up():
            abort(408, "The connection was closed while the request waited for its turn.")
        with _failing_fast(), speaking_to(request.headers.get(INTERFACE_HEADER)):
            yield
    finally:
        share().end_work()


@contextlib.contextmanager
def _failing_fast() -> Iterator[None]:
    """A time-out of the store is noted before a turn ends, so that those who wait for it fail at once."""
    fail_fast()
    try:
        yield
    except StoreError as error:
        parts().circuit_breaker.note(error)
        raise


def _has_hung_up() -> bool:
    client = request.environ.get("gunicorn.socket")
    try:
        return client is not None and not client.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
    except OSError as error:
        return not isinstance(error, BlockingIOError)


def submission(data: bytes, text_fields: dict[str, str]) -> Submission:
    return read_submission(data, text_fields, limits=parts().settings.limits, find_schedule=lookup().warm_start)


def _multipart(needs_file: bool) -> tuple[bytes, dict[str, str]]:
    uploads = MultiDict((name, read_all(upload.stream)) for name, upload in request.files.items(multi=True))
    given = _single(CombinedMultiDict([request.args, request.form, uploads]))
    if needs_file and "file" not in given:
        raise invalid("/file", "a multipart request needs its instance in the field `file`")
    data = given.pop("file", b"{}")
    texts = {key: value if isinstance(value, str) else decode(value, []) for key, value in given.items()}
    return data.encode() if isinstance(data, str) else data, texts


def _single(values: MultiDict) -> dict[str, Any]:
    for key, repeats in values.lists():
        if len(repeats) > 1:
            raise invalid(pointer_step(key), f"{quote(key)} is given more than once")
    return values.to_dict()
