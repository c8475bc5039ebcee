"""Routes for those who run the service."""

from flask import Blueprint, Response, abort

from service.http.context import json_response, parts
from service.http.openapi import documented
from service.http.schemas.responses import HealthSchema

health = Blueprint("operations", __name__)  # the name is the routes' OpenAPI tag, which generated clients use


@health.get("/healthz")
@documented({200: HealthSchema})
def alive() -> Response:
    """Whether the API is alive."""
    return json_response({"status": "ok"})


@health.get("/readyz")
@documented({200: HealthSchema}, problems=[503])
def ready() -> Response:
    """Whether a solve would be stored and run.

    If not, the problem's detail names the cause.
    """
    if obstacle := parts().readiness.obstacle():
        abort(503, obstacle)
    return json_response({"status": "ok"})


@health.get("/metrics")
@documented({200: None}, files=["text/plain"])
def metrics() -> Response:
    """Prometheus metrics."""
    return Response(parts().metrics.text(), content_type="text/plain; version=0.0.4; charset=utf-8")
