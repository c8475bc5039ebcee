"""Every error as RFC 9457 `application/problem+json`."""

import json
from http import HTTPStatus
from typing import Any

import structlog
from flask import Flask, Response, g
from werkzeug.exceptions import HTTPException

from service.http.context import parts
from service.solves.lookup import MissingPart, NoSuchSolve
from solver.model.errors import InvalidInput, and_more, describe
from worker.store.health import cause_of
from worker.store.record import NewerFormat
from worker.store.solves import QueueFull, StoreError

log = structlog.get_logger()


def problem(status: int, detail: str, **members: Any) -> Response:
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail, **members}
    response = Response(json.dumps(body) + "\n", status, mimetype="application/problem+json")
    if status in (429, 503):
        response.headers["Retry-After"] = "2"
    return response


def register_error_handlers(app: Flask) -> None:
    @app.errorhandler(InvalidInput)
    def invalid_input(error: InvalidInput) -> Response:
        table = {"columns": error.columns} if error.columns else {}
        return problem(422, describe(error.errors[0]) + and_more(len(error.errors)), errors=error.errors, **table)

    @app.errorhandler(HTTPException)
    def http_error(error: HTTPException) -> Response:
        response = problem(error.code or 500, error.description or "")
        response.headers.update([(name, value) for name, value in error.get_headers() if name != "Content-Type"])
        return response

    @app.errorhandler(StoreError)
    def store_away(error: StoreError) -> Response:
        log.warning(f"the store {cause_of(error)}", error=str(error))
        parts().circuit_breaker.note(error)
        detail = f"The store {cause_of(error)}. Try again shortly."
        if g.get("is_submit"):
            detail += " The solve may still have been stored, so repeat the request with the same Idempotency-Key."
        return problem(503, detail)

    for refusal, status in ((NoSuchSolve, 404), (MissingPart, 409), (NewerFormat, 409), (QueueFull, 429)):
        app.register_error_handler(refusal, lambda error, status=status: problem(status, str(error)))

    @app.errorhandler(Exception)
    def bug(error: Exception) -> Response:
        log.exception("request failed")
        return problem(500, "The service failed. Its log has the cause under this response's X-Request-Id.")
