"""The functions that `solver` exports."""

import itertools
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from solver.analysis.comparison import compare_schedules
from solver.check.checker import Violation, violations
from solver.check.measure import measure
from solver.formats.document import from_document, to_document
from solver.formats.files import parse_file
from solver.formats.given_schedule import read_schedule
from solver.formats.load_report import report_load
from solver.formats.schemas import load
from solver.formats.step_identity import with_todays_ids
from solver.formats.tables.options import TABLE_OPTIONS
from solver.formats.warm_start import start_from, with_stability
from solver.model.errors import invalid
from solver.model.fields import JsonObject
from solver.model.instance import Instance
from solver.model.objectives import in_units
from solver.model.warm_start import BALANCED, WarmStart
from solver.replanning.export import inheritance
from solver.replanning.replan import read_replan
from solver.solving.copies import copied, with_own_json
from solver.solving.options import Options, inherit_options, read_options, with_objective_warning
from solver.solving.prepare import kernel_set, prepare
from solver.solving.problem import build_problem
from solver.solving.saved import SavedSolve, read_saved, schedule_of
from solver.solving.solve import Result, Solve

MAX_VIOLATIONS = 1000

Source = Instance | Mapping[str, object] | str | os.PathLike[str] | bytes


class _Default(str):
    """Equal to the released default, yet distinct from the same word given by a caller."""


_MAKESPAN = _Default("makespan")


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`metrics` is None when the schedule leaves operations out."""

    feasible: bool
    violations: list[Violation]
    metrics: dict[str, float] | None


def read_instance(source: Source, *, format: str | None = None, table: Mapping[str, object] | None = None) -> Instance:
    """Reads and validates a JSON instance (as a dict), a file (as its path) or a file's content (as bytes).

    `table` holds the parameters for CSV and XLSX, such as `columns` and `time_unit`. Raises `InvalidInput`.
    """
    if isinstance(source, Instance):
        return source
    if isinstance(source, Mapping):
        return with_own_json(from_document(dict(source)))
    parsed = parse_file(_content(source), format, table_options=load(TABLE_OPTIONS, table or {}))
    return with_own_json(parsed.instance(parsed.document))


def _content(file: str | os.PathLike[str] | bytes) -> bytes:
    return file if isinstance(file, bytes) else Path(file).read_bytes()


def solve(
    instance: Source,
    *,
    algorithm: str = "auto",
    parameters: Mapping[str, object] | None = None,
    time_budget_s: float = 10,
    objective: str | Mapping[str, float] = _MAKESPAN,
    seed: int | None = None,
    threads: int | None = None,
    max_iterations: int | None = None,
    target: float | None = None,
    stall_s: float | None = None,
    warm_start: Mapping[str, object] | None = None,
    stability: str | None = None,
    late_starts: bool = False,
) -> Result:
    """Schedules an instance. The arguments are the fields of `POST /v1/solves`. Raises `InvalidInput`."""
    named = None if objective is _MAKESPAN else objective
    options = read_options(
        {
            "algorithm": algorithm,
            "parameters": parameters,
            "time_budget_s": time_budget_s,
            "objective": dict(named) if isinstance(named, Mapping) else named,
            "seed": seed,
            "threads": threads,
            "max_iterations": max_iterations,
            "target": target,
            "stall_s": stall_s,
            "late_starts": late_starts,
        }
    )
    instance = read_instance(instance)
    earlier = with_stability(None if warm_start is None else dict(warm_start), stability)
    instance, warm = (instance, None) if earlier is None else start_from(instance, with_todays_ids(earlier, instance))
    return _own_copy(_search(with_objective_warning(instance, options, named), options, warm))


def replan(
    parent: SavedSolve,
    *,
    now: float | str | None = None,
    assume_on_plan: bool = False,
    changes: Sequence[Mapping[str, object]] | None = None,
    instance: Source | None = None,
    format: str | None = None,
    table: Mapping[str, object] | None = None,
    freeze_until: float | str | None = None,
    stability: str = BALANCED,
    **options: object,
) -> Result:
    """Plans again. The arguments are the fields of `POST /v1/solves/{id}/replan`. Raises `InvalidInput`.

    `instance`, `format` and `table` give today's export as `read_instance` takes it. The `options` are those of
    `solve`, and by default the parent's.
    """
    earlier, file = read_saved(parent, "/parent"), None
    chosen, warnings = inherit_options(earlier.options, options)
    request: JsonObject = {"now": now, "assume_on_plan": assume_on_plan, "freeze_until": freeze_until}
    request.update(stability=stability, changes=list(changes) if isinstance(changes, tuple) else changes)
    if isinstance(instance, Instance | Mapping):
        request["instance"] = to_document(instance) if isinstance(instance, Instance) else dict(instance)
    elif instance is not None:
        parameters = load(TABLE_OPTIONS, table or {})
        file = parse_file(_content(instance), format, table_options=parameters, inherited=inheritance(earlier, now))
    if file is None and (format or table):
        raise invalid("/instance", "format and table describe a file, and instance is none")
    changed, warm = read_replan(earlier, request, file)
    changed.warnings += warnings
    return _own_copy(_search(changed, chosen, warm))


def _own_copy(result: Result) -> Result:
    return Result(**copied(vars(result)))


def compare(before: SavedSolve, after: SavedSolve) -> JsonObject:
    """What `GET /v1/solves/{id}/comparison` gives. Each side may also be a bare schedule. Raises `InvalidInput`."""
    return copied(compare_schedules(schedule_of(before, "/before"), schedule_of(after, "/after")))


def machine_load(result: SavedSolve, *, bucket: str = "day") -> JsonObject:
    """What `GET /v1/solves/{id}/load` gives. Raises `InvalidInput`."""
    saved = read_saved(result, "")
    return report_load(from_document(saved.instance), saved.schedule, read_options(saved.options).objective, bucket)


def _search(instance: Instance, options: Options, warm: WarmStart | None) -> Result:
    build_problem(instance, options, warm).refuse_if_unsupported()
    prepare(kernel_set(options, instance))
    running = Solve(instance, options, warm)
    try:
        return running.result()
    finally:
        running.cancel()  # after Ctrl-C, leave no thread searching


def check_schedule(instance: Source, schedule: Mapping[str, object]) -> Verdict:
    """Checks a JSON schedule, wherever it was made. Raises `InvalidInput` if either cannot be read."""
    return judge(read_instance(instance), dict(schedule))


def judge(instance: Instance, schedule: object, pointer: str = "") -> Verdict:
    plan, mismatches = read_schedule(instance, schedule, pointer)
    found = list(itertools.islice(itertools.chain(mismatches, violations(instance, plan)), MAX_VIOLATIONS))
    metrics = in_units(instance, measure(instance, plan)) if (plan.machine >= 0).all() else None
    return Verdict(feasible=not found, violations=found, metrics=metrics)
