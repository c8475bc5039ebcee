"""The routes, fields, flags, parameters and Python names that this checkout offers."""

import dataclasses
import inspect
import json

import solver
from service.cli import main
from service.http.app import create_app
from service.settings import ApiSettings

REQUESTS = ("SolveRequest", "CheckRequest")


def api_without_store():
    return create_app("unix:///no-store", ApiSettings()).test_client()


def interface():
    """One line for each fact that a caller may rely on. A line with ` requires ` is a demand on the caller."""
    api = api_without_store()
    lines = [*_openapi(api.get("/openapi.json").json), *_commands(), *_library()]
    for algorithm in api.get("/v1/algorithms").json["algorithms"]:
        lines += [f"algorithm {algorithm['name']} supports {feature}" for feature in algorithm["supports"]]
    return sorted(set(lines))


def instance_fields():
    """The names of all fields that an instance may have, at any depth."""
    schemas = api_without_store().get("/openapi.json").json["components"]["schemas"]
    return {field for name in _reachable(schemas, ["Instance"]) for field in schemas[name].get("properties", {})}


def _openapi(document):
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            if method != "parameters":
                yield from _route(f"{method.upper()} {path}", operation, methods.get("parameters", []))
    schemas = document["components"]["schemas"]
    # A schedule that is sent back needs hardly any of its fields, so its parts count as answers.
    sent = _reachable({**schemas, "PartialSchedule": {}}, REQUESTS)
    for name, schema in schemas.items():
        yield from _schema(f"schema {name}", schema)
        for field in schema.get("required", []):
            yield f"schema {name} {'requires' if name in sent else 'always has'} {field}"


def _route(route, operation, shared_parameters):
    yield route
    yield f"{route} is named {operation['operationId']}"
    for parameter in [*shared_parameters, *operation["parameters"]]:
        yield from _schema(f"{route} {parameter['in']} {parameter['name']}", parameter["schema"])
        if parameter.get("required"):
            yield f"{route} requires {parameter['name']}"
    for part, body in {"body": operation.get("requestBody"), **operation["responses"]}.items():
        if body:
            yield f"{route} {part}"
            for media_type, content in body.get("content", {}).items():
                yield from _schema(f"{route} {part} {media_type}", content["schema"])


def _schema(name, schema):
    yield name
    if "$ref" in schema:
        yield f"{name} is {schema['$ref'].rpartition('/')[2]}"
    types = schema.get("type", [])
    yield from (f"{name} may be {kind}" for kind in ([types] if isinstance(types, str) else types))
    yield from (f"{name} may be {json.dumps(value)}" for value in schema.get("enum", []))
    for keyword in {"default", "x-default"} & set(schema):  # clients are not to send the second kind themselves
        yield f"{name} defaults to {json.dumps(schema[keyword])}"
    for field, inner in schema.get("properties", {}).items():
        yield from _schema(f"{name}.{field}", inner)
    if "items" in schema:
        yield from _schema(f"{name}[]", schema["items"])
    for inner in (inner for keyword in ("allOf", "anyOf", "oneOf") for inner in schema.get(keyword, [])):
        yield from _schema(name, inner)


def _references(value):
    if isinstance(value, dict) and "$ref" in value:
        yield value["$ref"].rpartition("/")[2]
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _references(inner)


def _reachable(schemas, names):
    found, pending = set(), list(names)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += _references(schemas[name])
    return found


def _commands():
    for command in (main, *main.commands.values()):
        name = "jobshop" if command is main else f"jobshop {command.name}"
        yield name
        for parameter in (each for each in command.params if not getattr(each, "hidden", False)):
            for flag in parameter.opts:
                yield f"{name} {flag}"
                yield from (f"{name} {flag} may be {choice}" for choice in getattr(parameter.type, "choices", ()))
                if parameter.envvar:
                    yield f"{name} {flag} reads {parameter.envvar}"
                if isinstance(parameter.default, str | int | float):
                    yield f"{name} {flag} defaults to {parameter.default!r}"
                if parameter.required:
                    yield f"{name} requires {flag}"


def _library():
    for public in solver.__all__:
        name, value = f"solver.{public}", getattr(solver, public)
        yield name
        if inspect.isfunction(value):
            for position, argument in enumerate(inspect.signature(value).parameters.values()):
                yield f"{name} takes {argument.name}"
                if argument.kind is not argument.KEYWORD_ONLY:
                    yield f"{name} takes {argument.name} at position {position}"
                if argument.default is argument.empty:
                    yield f"{name} requires {argument.name}"
                else:
                    yield f"{name} {argument.name} defaults to {argument.default!r}"
        elif dataclasses.is_dataclass(value) and value is not solver.Instance:  # an instance is opaque
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(value))


def parameter_values():
    """For each parameter of each algorithm: its default, its limits and its choices."""
    return {
        algorithm["name"]: {
            name: [*about.get("enum", []), *(about[key] for key in ("default", "minimum", "maximum") if key in about)]
            for name, about in algorithm["parameters"].items()
        }
        for algorithm in api_without_store().get("/v1/algorithms").json["algorithms"]
    }
