"""The OpenAPI 3.1 document, generated from the routes and their marshmallow schemas."""

import inspect
import json
from collections.abc import Callable, Sequence
from http import HTTPStatus
from typing import Any, TypeVar

from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from flask import Flask
from marshmallow import Schema

from service.http.access import needs_key
from service.http.schemas import responses
from service.http.schemas.derived import DerivedSchema
from service.http.schemas.examples import CHECK_EXAMPLES, REPLAN_EXAMPLES, SOLVE_EXAMPLES
from service.http.schemas.replanning import ReplanQuerySchema, ReplanRequestSchema
from service.http.schemas.requests import CheckRequestSchema, FileQuerySchema, SolveRequestSchema
from service.http.schemas.responses import ProblemSchema
from service.solves.lookup import SOLVE_ID
from service.version import VERSION

View = TypeVar("View", bound=Callable[..., Any])

ONE_SOLVE = (404, 409, 503)  # what a route about one solve may answer

_TEXT = {"type": "string"}
_FILE = {"type": "string", "format": "binary"}
_SOLVE_ID = {"in": "path", "name": "id", "required": True, "schema": {"type": "string", "pattern": f"^{SOLVE_ID}$"}}
_EXAMPLES: dict[type[Schema] | None, dict[str, Any]] = {
    SolveRequestSchema: SOLVE_EXAMPLES,
    ReplanRequestSchema: REPLAN_EXAMPLES,
    CheckRequestSchema: CHECK_EXAMPLES,
}


def documented(
    answers: dict[int, type[Schema] | None],
    *,
    query: type[Schema] | None = None,
    body: type[Schema] | None = None,
    headers: type[Schema] | None = None,
    problems: Sequence[int] = (),
    files: Sequence[str] = (),
) -> Callable[[View], View]:
    """Lists a view in the document, under its docstring. `files` are the other media types of its 200."""

    def decorate(view: View) -> View:
        summary, _, description = inspect.cleandoc(view.__doc__ or "").partition("\n\n")
        statuses = {*problems, *([422] if query or body else []), *([400, 408, 413, 415, 503] if body else [])}
        operation: dict[str, Any] = {
            "operationId": view.__name__,
            "summary": summary,
            "description": description,
            "parameters": [
                {"in": place, "schema": each} for place, each in (("query", query), ("header", headers)) if each
            ],
            "responses": {
                **{status: _response(status, schema, "application/json") for status, schema in answers.items()},
                **{status: _response(status, ProblemSchema, "application/problem+json") for status in sorted(statuses)},
            },
        }
        for media_type in files:
            schema = _TEXT if media_type.startswith("text/") else _FILE
            operation["responses"][200].setdefault("content", {})[media_type] = {"schema": schema}
        if body:
            operation["requestBody"] = {"required": True, "content": {"application/json": {"schema": body}}}
        if body is SolveRequestSchema:
            _add_files(operation, FileQuerySchema)
        if body is ReplanRequestSchema:
            _add_files(operation, ReplanQuerySchema)
            operation["requestBody"]["required"] = False
        for media_type, examples in _EXAMPLES.get(body, {}).items():
            operation["requestBody"]["content"][media_type]["examples"] = examples
        view.openapi = operation  # type: ignore[attr-defined]
        return view

    return decorate


def _response(status: int, schema: type[Schema] | None, media_type: str) -> dict[str, Any]:
    return {
        "description": HTTPStatus(status).phrase,
        **({"content": {media_type: {"schema": schema}}} if schema else {}),
    }


def _add_files(operation: dict[str, Any], query: type[Schema]) -> None:
    content = operation["requestBody"]["content"]
    content["text/plain"] = {"schema": _TEXT}
    content["text/csv"] = {"schema": _TEXT}
    content["application/octet-stream"] = {"schema": _FILE}
    content["multipart/form-data"] = {"schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}}
    operation["parameters"].append({"in": "query", "schema": query})


def build_document(app: Flask) -> dict[str, Any]:
    spec = _new_spec(MarshmallowPlugin(schema_name_resolver=_schema_name))
    spec.components.security_scheme(
        "key", {"type": "http", "scheme": "bearer", "description": "If the service has keys."}
    )
    for rule in app.url_map.iter_rules():
        if operation := getattr(app.view_functions[rule.endpoint], "openapi", None):
            (method,) = set(rule.methods or ()) - {"HEAD", "OPTIONS"}
            path = rule.rule.replace("<solve_id:solve_id>", "{id}")
            operation = {**operation, "tags": [rule.endpoint.partition(".")[0]]}
            if needs_key(path):
                refusals = {code: _response(code, ProblemSchema, "application/problem+json") for code in (401, 403)}
                operation.update(security=[{"key": []}, {}], responses={**operation["responses"], **refusals})
            spec.path(path, operations={method.lower(): operation}, parameters=[_SOLVE_ID] if "{id}" in path else None)
    document = spec.to_dict()
    schemas = document["components"]["schemas"]
    for name in schemas.keys() & _response_names():
        schemas[name].pop("additionalProperties", None)  # later releases add fields
    _allow_short_entries(schemas)
    for field in schemas["SolveRequest"]["properties"].values():
        _tell_default(field, field)
    for method in (each for path in document["paths"].values() for each in path.values() if "responses" in each):
        for parameter in method["parameters"]:
            _without_null(parameter["schema"])  # a URL cannot say null
            if "requestBody" in method:
                _tell_default(parameter["schema"], parameter)
    return document


def _allow_short_entries(schemas: dict[str, Any]) -> None:
    """A schedule that is sent back needs few of each operation's fields, but apispec makes only its top partial."""
    schemas["GivenOperation"] = {**schemas["ScheduledOperation"], "required": ["job", "operation", "start"]}
    operations = schemas["PartialSchedule"]["properties"]["operations"]
    operations["items"] = {"anyOf": [operations["items"], {"$ref": "#/components/schemas/GivenOperation"}]}


def _tell_default(schema: dict[str, Any], described: dict[str, Any]) -> None:
    """For a field that may go in the body or in the query, but not in both.

    Swagger UI and generated clients send a `default` or an example as if the caller had chosen it.
    """
    schema.pop("examples", None)
    if "default" in schema:
        schema["x-default"] = schema.pop("default")
        described["description"] += f" The default is {json.dumps(schema['x-default'])}."


def describe_fields(schema: Schema) -> dict[str, Any]:
    """Each field's JSON Schema."""
    plugin = MarshmallowPlugin()
    _new_spec(plugin)
    assert plugin.converter is not None
    return {name: _without_null(plugin.converter.field2property(field)) for name, field in schema.fields.items()}


def _without_null(schema: dict[str, Any]) -> dict[str, Any]:
    if isinstance(schema.get("type"), list):
        schema["type"] = schema["type"][0]
    if "enum" in schema:
        schema["enum"] = [choice for choice in schema["enum"] if choice is not None]
    return schema


def _new_spec(plugin: MarshmallowPlugin) -> APISpec:
    about = {"description": "POST your orders with an algorithm and a time budget, poll, and get the best schedule."}
    return APISpec("jobshop", VERSION, "3.1.0", plugins=[plugin], info=about)


def _schema_name(schema: Any) -> str:
    name = schema if isinstance(schema, str) else (schema if isinstance(schema, type) else type(schema)).__name__
    return ("Partial" if getattr(schema, "partial", None) else "") + name.removesuffix("Schema")


def _response_names() -> set[str]:
    written = [kind for kind in vars(responses).values() if getattr(kind, "__module__", None) == responses.__name__]
    return set(map(_schema_name, written + DerivedSchema.__subclasses__()))
