"""How to solve: the options of a request, validated in one place for the API, the command line and the library."""

import copy
import dataclasses
import functools
import secrets
import typing
from collections.abc import Mapping
from dataclasses import dataclass

from marshmallow import Schema, ValidationError, fields, validate

from solver.formats.schemas import MAX_INTEGER, Choice, Flag, Number, WholeNumber, load, optional
from solver.model.fields import JsonObject, present
from solver.model.instance import Instance
from solver.model.objectives import METRICS, OBJECTIVES
from solver.search.general.algorithm import FactoryAlgorithm
from solver.solving.registry import ALGORITHMS, DEFAULT

MIN_TIME_BUDGET_S = 0.05
MAX_THREADS = 256
MAX_OBJECTIVE_WEIGHT = 10**9


@dataclass(frozen=True)
class Options:
    algorithm: str
    parameters: JsonObject  # all of them, so that a stored solve does not change with a later release's defaults
    time_budget_s: float
    objective: str | dict[str, float]
    seed: int
    threads: int | None = None
    max_iterations: int | None = None
    target: float | None = None
    stall_s: float | None = None
    late_starts: bool = False

    def as_json(self) -> JsonObject:
        """`late_starts` is there only if set, so that a worker of the first release can still run other solves."""
        return {key: value for key, value in dataclasses.asdict(self).items() if key != "late_starts" or value}


def _is_objective(value: object) -> None:
    if not isinstance(value, str | dict):
        raise ValidationError("Give a name, or an object of names and weights.")
    weights = {value: 1} if isinstance(value, str) else value
    for name, weight in weights.items():
        Choice(OBJECTIVES)(name)
        if type(weight) not in (int, float) or not 0 <= weight <= MAX_OBJECTIVE_WEIGHT:
            raise ValidationError(f"The weight of {name} must be a number from 0 to {MAX_OBJECTIVE_WEIGHT:,}.")
    if not any(weights.values()):
        raise ValidationError("At least one weight must be above 0.")


class OptionsSchema(Schema):
    algorithm = optional(fields.String, "One of /v1/algorithms.", Choice(list(ALGORITHMS)), load_default=DEFAULT)
    parameters = optional(fields.Dict, "The algorithm's own, as /v1/algorithms lists them.")
    time_budget_s = optional(
        Number, "Wall clock from when a worker starts.", validate.Range(MIN_TIME_BUDGET_S, 10**7), load_default=10
    )
    objective = fields.Raw(
        allow_none=True,
        validate=_is_objective,
        load_default="makespan",
        metadata={
            "description": f"What to minimise: {', '.join(OBJECTIVES)}, or an object that maps these to weights.",
            "type": ["string", "object"],
            "examples": ["makespan"],
        },
    )
    seed = optional(WholeNumber, "Random, and reported, if not given.", validate.Range(0, MAX_INTEGER))
    threads = optional(WholeNumber, "By default the worker's share of its cores.", validate.Range(1, MAX_THREADS))
    max_iterations = optional(WholeNumber, "Stop after this many iterations.", validate.Range(1, MAX_INTEGER))
    target = optional(Number, "Stop at this objective value or a better one.", validate.Range(0, 10**18))
    stall_s = optional(Number, "Stop after this many seconds without improvement.", validate.Range(0.001, 10**7))
    late_starts = optional(Flag, "Start work as late as is possible without any job ending later.")


_OPTIONS = OptionsSchema()


def read_options(source: Mapping[str, object]) -> Options:
    values = load(_OPTIONS, source)
    values["parameters"] = load(parameter_schema(values["algorithm"]), values.get("parameters", {}), "/parameters")
    values.setdefault("seed", secrets.randbits(31))
    return Options(**values)


def with_objective_warning(instance: Instance, options: Options, named: object) -> Instance:
    """Warns of due dates if the request `named` no objective. The instance is copied, as it may be used again."""
    if named is not None or all(job.due is None for job in instance.jobs):
        return instance
    advice = "set objective to " + " or ".join(f'"{name}"' for name, each in METRICS.items() if each.uses_due_dates)
    if not isinstance(ALGORITHMS[options.algorithm], FactoryAlgorithm):
        advice += f', and algorithm to "{DEFAULT}"'
    warning = f"No objective was named, so the aim is the makespan and not the due dates. To aim for them, {advice}."
    warned = copy.copy(instance)
    warned.warnings = [*instance.warnings, warning]
    return warned


def inherit_options(parent: Mapping[str, object], given: Mapping[str, object]) -> tuple[Options, list[str]]:
    """A replan's options, and warnings. Those of the parent's that belong to something replaced are left behind."""
    inherited, given, warnings = dict(parent), present(dict(given)), []
    algorithm = inherited.get("algorithm", DEFAULT)
    if "algorithm" not in given and not isinstance(ALGORITHMS.get(str(algorithm)), FactoryAlgorithm):
        given["algorithm"] = DEFAULT
        warnings.append(f"The parent's algorithm, {algorithm}, cannot replan, so {DEFAULT} does.")
    if given.get("algorithm", algorithm) != algorithm:
        inherited.pop("parameters", None)
    if given.get("objective") not in (None, inherited.get("objective")):
        inherited.pop("target", None)
    return read_options({**inherited, **given}), warnings


@functools.cache
def parameter_schema(algorithm: str) -> Schema:
    declared = {field.name: _parameter_field(field) for field in dataclasses.fields(ALGORITHMS[algorithm].parameters)}
    return Schema.from_dict(declared)()


def _parameter_field(field: dataclasses.Field) -> fields.Field:
    about = field.metadata
    if choices := typing.get_args(field.type):
        return optional(fields.String, about["description"], Choice(choices), load_default=field.default)
    if field.type is bool:
        return optional(Flag, about["description"], load_default=field.default)
    kind = WholeNumber if field.type is int else Number
    return optional(kind, about["description"], validate.Range(about["low"], about["high"]), load_default=field.default)
