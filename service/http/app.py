"""The Flask application."""

import re
import threading
import time
import uuid
from http import HTTPStatus

import structlog
from flask import Flask, Response, g, request
from werkzeug.routing import BaseConverter

from service.http.access import admit
from service.http.circuit_breaker import CircuitBreaker
from service.http.context import Parts, parts
from service.http.in_flight import FREE_BYTES, InFlight
from service.http.metrics import Metrics
from service.http.problems import register_error_handlers
from service.http.proxy import under_forwarded_prefix
from service.http.readiness import Readiness
from service.http.routes.docs import register_docs
from service.http.routes.health import health
from service.http.routes.page import page
from service.http.routes.planning import planning
from service.http.routes.replanning import replanning
from service.http.routes.solves import solves
from service.http.uploads import InMemoryRequest
from service.settings import ApiSettings
from service.solves.intake import Intake
from service.solves.lookup import SOLVE_ID
from worker.callbacks import CallbackSettings
from worker.store.queue import Publisher
from worker.store.solves import Store

STORE_TIMEOUT_S = 1.5
LONG_POLLS = 48  # per process; each holds a connection to the store
HEALTH_CHECKS = ("/healthz", "/readyz")  # asked every few seconds, so they are counted in the metrics but not logged

log = structlog.get_logger()


class _SolveId(BaseConverter):
    regex = SOLVE_ID


def create_app(redis_url: str, settings: ApiSettings, callbacks: CallbackSettings | None = None) -> Flask:
    app = Flask("service", static_folder=None)
    app.request_class = InMemoryRequest
    app.wsgi_app = under_forwarded_prefix(app.wsgi_app)  # type: ignore[assignment]
    # One byte more, so that a chunked body which reaches the limit can be told from one that passes it.
    app.config.update(MAX_CONTENT_LENGTH=settings.max_body_bytes + 1, MAX_FORM_MEMORY_SIZE=settings.max_body_bytes)
    app.url_map.converters["solve_id"] = _SolveId
    app.url_map.strict_slashes = False
    store = Store(redis_url, STORE_TIMEOUT_S)
    app.extensions["jobshop"] = Parts(
        settings=settings,
        store=store,
        circuit_breaker=CircuitBreaker(),
        metrics=Metrics(store),
        readiness=Readiness(store, settings.min_replicas),
        in_flight=InFlight(settings),
        intake=Intake(store, Publisher(redis_url, STORE_TIMEOUT_S), settings, callbacks or CallbackSettings()),
        long_polls=threading.Semaphore(LONG_POLLS),
        stopping=threading.Event(),
    )
    register_error_handlers(app)
    app.before_request(_begin_request)
    app.before_request(admit)
    app.after_request(_end_request)
    app.teardown_request(_release_share)
    for blueprint in (solves, replanning, planning, health, page):
        app.register_blueprint(blueprint)
    register_docs(app)
    return app


def _begin_request() -> None:
    g.began = time.perf_counter()
    given = request.headers.get("X-Request-Id", "")
    g.request_id = given if re.fullmatch(r"[\w.:-]{1,100}", given, re.ASCII) else uuid.uuid4().hex
    structlog.contextvars.clear_contextvars()
    structlog.contextvars.bind_contextvars(request_id=g.request_id)
    if request.view_args and "solve_id" in request.view_args:
        structlog.contextvars.bind_contextvars(solve_id=request.view_args["solve_id"])


def _end_request(response: Response) -> Response:
    response.headers["X-Request-Id"] = g.request_id
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("Cache-Control", "private, no-cache")
    # Labels and logs take the route's pattern, never the caller's own text.
    method, route = (request.method, request.url_rule.rule) if request.url_rule else ("other", "unknown")
    route, seconds = route.replace("<solve_id:solve_id>", "{id}"), time.perf_counter() - g.began
    parts().metrics.observe(method, route, response.status_code, seconds)
    is_routine_read = method in ("GET", "HEAD") and response.status_code < HTTPStatus.BAD_REQUEST
    if not is_routine_read and route not in HEALTH_CHECKS:
        log.info("request", method=method, route=route, status=response.status_code, seconds=round(seconds, 3))
    if "share" in g and (response.is_streamed or (response.calculate_content_length() or 0) > FREE_BYTES):
        response.call_on_close(g.pop("share").release)  # the answer is in flight until the client has taken it
    return response


def _release_share(error: BaseException | None) -> None:
    if "share" in g:
        g.pop("share").release()
