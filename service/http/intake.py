"""Accepting a new solve exactly once, whether it is submitted or replanned."""

import hashlib
import json
from collections.abc import Callable
from contextlib import AbstractContextManager

import structlog
from flask import Response, abort, g, request

from service.http.context import parts, status_response
from service.http.schemas.requests import MAX_IDEMPOTENCY_KEY
from service.solves.submission import Submission
from solver.formats.document import to_document
from solver.model.errors import invalid
from solver.solving.prepare import kernel_set
from worker.store.solves import QueueFull, Submitted

# A context, so that a large input keeps its turn until it is stored and its memory is free again.
Reading = Callable[[], AbstractContextManager[Submission]]


def accept(data: bytes, text_fields: dict[str, str], read: Reading, parent: str | None = None) -> Response:
    """Stores and queues what `read` gives, unless the request's Idempotency-Key is known."""
    g.is_submit = True
    key = request.headers.get("Idempotency-Key")
    if key is not None and not 0 < len(key) <= MAX_IDEMPOTENCY_KEY:
        raise invalid("", f"the Idempotency-Key must have 1 to {MAX_IDEMPOTENCY_KEY} characters")
    digest = key and _digest(data, text_fields)
    # A retry is answered before it is read: what it refers to may be gone by now.
    record, is_new = parts().store.find(g.owner, key) if key else None, False
    if record is None:
        record, is_new = _store(read, idempotency_key=key, request_digest=digest, parent=parent)
    if (record.request_digest, record.parent) != (digest, parent):
        raise invalid("", f"the Idempotency-Key belongs to solve {record.id}, whose request was different")
    structlog.contextvars.bind_contextvars(solve_id=record.id)
    response = status_response(record, 202)
    response.location, response.headers["Retry-After"] = f"{request.script_root}/v1/solves/{record.id}", "1"
    if is_new:
        parts().publisher.publish(record.id)
    else:
        response.headers["Idempotent-Replayed"] = "true"
    parts().store.confirm(parts().settings.min_replicas, record.id)
    return response


def _digest(data: bytes, text_fields: dict[str, str]) -> str:
    digest = hashlib.sha256(json.dumps(text_fields, sort_keys=True).encode())
    digest.update(data)
    return digest.hexdigest()


def _store(read: Reading, **identity: str | None) -> Submitted:
    with read() as submitted:
        fields = {
            "owner": g.owner,
            "request_id": g.request_id,
            "options": submitted.options.as_json(),
            "kernels": kernel_set(submitted.options.algorithm, submitted.instance),
            "table": submitted.instance.table or None,
            "warnings": submitted.problem.warnings,
            "reference": submitted.reference,
            "priority": submitted.priority,
            "callback_url": submitted.callback_url,
            **identity,
        }
        warm, most = submitted.problem.warm, parts().settings.max_queued
        try:
            return parts().store.submit(to_document(submitted.instance), fields, warm and warm.document, most)
        except QueueFull:
            abort(429, f"{most:,} of your solves are queued, which is the limit (JOBSHOP_MAX_QUEUED).")
