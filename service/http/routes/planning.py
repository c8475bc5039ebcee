"""Routes that answer at once and store nothing."""

import functools
from typing import Any

from flask import Blueprint, Response, g

from service.http.context import body, json_response, parts, submission, turn_to_read
from service.http.openapi import describe_fields, documented
from service.http.schemas.requests import CheckRequestSchema, SolveRequestSchema
from service.http.schemas.responses import AlgorithmListSchema, ValidationSchema, VerdictSchema
from service.solves.submission import Submission
from solver.constraints.table import FEATURES
from solver.formats.document import from_document, to_document
from solver.formats.files import parse_file
from solver.formats.schemas import unknown_fields
from solver.model.errors import InvalidInput, invalid
from solver.model.objectives import OBJECTIVES
from solver.search.general.algorithm import FactoryAlgorithm
from solver.solving.library import judge
from solver.solving.options import parameter_schema
from solver.solving.registry import ALGORITHMS

planning = Blueprint("planning", __name__, url_prefix="/v1")


@planning.get("/algorithms")
@documented({200: AlgorithmListSchema})
def list_algorithms() -> Response:
    """The algorithms on offer, with their parameters."""
    return json_response({"algorithms": _algorithms()})


@planning.post("/instances/validate")
@documented({200: ValidationSchema}, body=SolveRequestSchema, problems=[409, 503])
def validate() -> Response:
    """Read a request as `POST /v1/solves` would, and queue nothing."""
    data, text_fields = body()
    with turn_to_read(data):
        return _description(submission(data, text_fields))


def _description(submitted: Submission) -> Response:
    parts().intake.refuse_beyond_settings(submitted, g.owner)
    instance, problem = submitted.instance, submitted.problem
    sizes = {"jobs": len(instance.jobs), "machines": len(instance.machines), "operations": len(instance.operations)}
    return json_response(
        {
            "format": submitted.format,
            "sizes": sizes,
            "lower_bound": problem.number(problem.quick_bound()),
            "warnings": problem.warnings,
            **({"columns": submitted.columns} if submitted.columns else {}),
            "instance": to_document(instance),
        }
    )


@planning.post("/schedules/check")
@documented({200: VerdictSchema}, body=CheckRequestSchema)
def check() -> Response:
    """Check a schedule that was made or edited elsewhere."""
    data, text_fields = body()
    with turn_to_read(data):
        return _verdict(parse_file(data, "json", parts().settings.limits).document, text_fields)


def _verdict(given: Any, text_fields: dict[str, str]) -> Response:
    if not isinstance(given, dict):
        raise invalid("", "expected an object with instance and schedule")
    known = CheckRequestSchema().fields
    errors = unknown_fields(given, known) + unknown_fields(text_fields, {})
    errors += [{"pointer": f"/{key}", "detail": f"{key} is required"} for key in known if given.get(key) is None]
    if errors:
        raise InvalidInput(errors)
    instance = from_document(given["instance"], "/instance", parts().settings.limits)
    return json_response(judge(instance, given["schedule"], "/schedule"))


@functools.cache
def _algorithms() -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "summary": algorithm.summary,
            "reference": algorithm.reference,
            "parameters": describe_fields(parameter_schema(name)),
            "supports": [*OBJECTIVES, *FEATURES, "warm_start"]
            if isinstance(algorithm, FactoryAlgorithm)
            else ["makespan"],
        }
        for name, algorithm in ALGORITHMS.items()
    ]
