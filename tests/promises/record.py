"""Writes down what a release promises: `python -m tests.promises.record FOLDER`, run once, in that release."""

import dataclasses
import inspect
import json
import sys
from pathlib import Path

import solver
from service.cli import main
from service.http.app import create_app
from service.settings import ApiSettings
from tests.support.factories import random_factory
from tests.support.shops import EXAMPLES

REQUESTS = ("SolveRequest", "CheckRequest")
SAMPLED_FACTORIES = 12

# Fields that the random factories and the examples leave out, across the night on which summer time begins.
CLOCK_CHANGE = {
    "time_unit": "hours",
    "start": "2027-03-27T12:00",
    "timezone": "Europe/Berlin",
    "calendars": [
        {
            "id": "night",
            "weekly": [{"days": ["sat", "sun"], "from": "22:00", "to": "06:00"}],
            "closed": [{"from": "2027-03-28T23:00", "to": "2027-03-29T00:30"}],
        }
    ],
    "machines": [{"id": "A", "calendar": "night"}, {"id": "B"}],
    "jobs": [
        {"due": "2027-03-28", "operations": [{"machine": "A", "duration": "PT9H", "lag_after": "P1D"}]},
        {"after": ["0"], "quantity": 2.5, "operations": [{"machine": "B", "setup_time": 0.0001, "run_time": 1.5}]},
        {"operations": [{"machine": "B", "duration": 1, "fixed": {"start": -1, "end": 2}}]},
    ],
}


def api_without_store():
    return create_app("unix:///no-store", ApiSettings()).test_client()


def interface():
    """One line for each fact that a caller may rely on. A line with ` requires ` is a demand on the caller."""
    api = api_without_store()
    lines = [*_openapi(api.get("/openapi.json").json), *_commands(), *_library()]
    for algorithm in api.get("/v1/algorithms").json["algorithms"]:
        lines += [f"algorithm {algorithm['name']} supports {feature}" for feature in algorithm["supports"]]
    return sorted(set(lines))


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


def meaning(instance, operations):
    """The checker's verdict on a schedule, and the rules that it breaks if any one operation starts a unit sooner."""
    instance = solver.read_instance(instance)

    def rules_broken_by_hurrying(hurried):
        earlier = {**hurried, "start": hurried["start"] - 1, "end": None}
        verdict = solver.check_schedule(instance, {"operations": [earlier if o is hurried else o for o in operations]})
        return " ".join(sorted({violation.rule for violation in verdict.violations}))

    verdict = solver.check_schedule(instance, {"operations": operations})
    return {
        "feasible": verdict.feasible,
        "metrics": verdict.metrics,
        "sooner": [rules_broken_by_hurrying(operation) for operation in operations],
    }


def stored_instances():
    api, kept = api_without_store(), ("job", "operation", "machine", "unit", "start", "end")
    machine_shop = json.loads((EXAMPLES / "machine-shop.json").read_text())
    for source in (CLOCK_CHANGE, machine_shop, *map(random_factory, range(SAMPLED_FACTORIES))):
        instance = api.post("/v1/instances/validate", json={"instance": source}).json["instance"]  # as it is stored
        schedule = solver.solve(instance, algorithm="dispatch", seed=1).schedule
        operations = [{key: entry[key] for key in kept if key in entry} for entry in schedule["operations"]]
        yield {"instance": instance, "operations": operations, "meaning": meaning(instance, operations)}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()  # fails if it exists, since a release's promises are never rewritten
    (folder / "interface.txt").write_text("".join(f"{line}\n" for line in interface()))
    for file, rows in (("parameters.jsonl", parameter_values().items()), ("instances.jsonl", stored_instances())):
        (folder / file).write_text("".join(f"{json.dumps(row)}\n" for row in rows))
