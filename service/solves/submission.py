"""A request to solve, read the same way whether it came over HTTP or from the command line."""

import contextlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from marshmallow import Schema, ValidationError, fields, validate

from solver.formats.files import Parsed, parse_file
from solver.formats.schemas import WholeNumber, load, optional, unknown_fields
from solver.formats.step_identity import with_todays_ids
from solver.formats.tables.options import TABLE_OPTIONS, TableOptions
from solver.formats.warm_start import start_from, with_stability
from solver.model.errors import ColumnReading, ErrorEntry, InvalidInput, invalid, pointer_step, quote
from solver.model.fields import JsonObject, is_unicode
from solver.model.instance import Instance
from solver.model.limits import DEFAULT_LIMITS, InputLimits
from solver.solving.options import Options, OptionsSchema, read_options, with_objective_warning
from solver.solving.problem import Problem, build_problem

MAX_PRIORITY = 100


def _is_text(value: str) -> None:
    if not is_unicode(value):
        raise ValidationError("Not Unicode text.")


class LabelsSchema(Schema):
    reference = optional(fields.String, "The caller's own label.", validate.Length(1, 256), _is_text)
    callback_url = optional(fields.String, "Where the final status is posted.", validate.Length(1, 2000), _is_text)
    priority = optional(
        WholeNumber,
        "Among the caller's own queued solves, a higher one starts first; 0 by default.",
        validate.Range(-MAX_PRIORITY, MAX_PRIORITY),
    )


OPTIONS, LABELS = OptionsSchema(), LabelsSchema()
FIELDS = {**OPTIONS.fields, **LABELS.fields}


@dataclass(frozen=True)
class Submission:
    instance: Instance
    options: Options
    problem: Problem
    format: str
    columns: list[ColumnReading] | None
    reference: str | None = None
    callback_url: str | None = None
    priority: int | None = None


def read_submission(
    data: bytes,
    text_fields: Mapping[str, str],
    *,
    override: bool = False,
    limits: InputLimits = DEFAULT_LIMITS,
    find_schedule: Callable[[object], object] | None = None,
) -> Submission:
    """`data` is a JSON request or an instance file; `text_fields` are query, form or command-line fields.

    A field in both is refused, unless the text fields `override`. `find_schedule` looks up a warm start's solve.
    """
    own_fields = ("instance", "warm_start", "stability")
    parsed, is_file, given, errors = gather_request(data, text_fields, own_fields, limits, override=override)
    with collecting(errors):
        options = read_options({key: given[key] for key in OPTIONS.fields if key in given})
    with collecting(errors):
        labels = load(LABELS, {key: given[key] for key in LABELS.fields if key in given})
    with collecting(errors):
        document, pointer = (parsed.document, "") if is_file else (given.get("instance"), "/instance")
        if document is None:
            raise invalid("/instance", "instance is required")
        instance = parsed.instance(document, pointer, limits)
    columns = parsed.table.columns() if parsed.table else None
    if errors:
        raise InvalidInput(errors, columns)
    warm_start = with_stability(given.get("warm_start"), given.get("stability"))
    if (
        find_schedule
        and isinstance(warm_start, dict)
        and warm_start.get("solve_id") is not None
        and warm_start.get("schedule") is None
    ):
        warm_start = {**warm_start, "solve_id": None, "schedule": find_schedule(warm_start["solve_id"])}
    instance, warm = (
        (instance, None) if warm_start is None else start_from(instance, with_todays_ids(warm_start, instance))
    )
    instance = with_objective_warning(instance, options, given.get("objective"))
    problem = build_problem(instance, options, warm)
    problem.refuse_if_unsupported(limits.population_mb)
    return Submission(instance, options, problem, parsed.format, columns, **labels)


def gather_request(
    data: bytes,
    text_fields: Mapping[str, str],
    own_fields: Iterable[str],
    limits: InputLimits,
    inherited: TableOptions | None = None,
    *,
    override: bool,
) -> tuple[Parsed, bool, JsonObject, list[ErrorEntry]]:
    """The body, whether it is an instance rather than a request, all fields, and an error for each unknown one."""
    text_fields = dict(text_fields)
    parsed = parse_upload(data, text_fields, limits, inherited)
    if not isinstance(parsed.document, dict):
        raise invalid("", f"expected a request or an instance as a JSON object, found {quote(parsed.document)}")
    is_file = "jobs" in parsed.document and "instance" not in parsed.document
    given = {} if is_file else dict(parsed.document)
    for key, text in text_fields.items():
        if key == "instance" or (given.get(key) is not None and not override):
            raise invalid(pointer_step(key), f"{key} belongs in the body or in a parameter, not in both")
        given[key] = from_text(FIELDS.get(key), text)
    known = {**dict.fromkeys(own_fields), **FIELDS, **(TABLE_OPTIONS.fields if parsed.table else {})}
    return parsed, is_file, given, unknown_fields(given, known)


def parse_upload(
    data: bytes, text_fields: dict[str, str], limits: InputLimits, inherited: TableOptions | None = None
) -> Parsed:
    """Takes the fields that describe the file out of `text_fields`."""
    for_tables = {
        key: from_text(field, text_fields.pop(key)) for key, field in TABLE_OPTIONS.fields.items() if key in text_fields
    }
    return parse_file(data, text_fields.pop("format", None), limits, load(TABLE_OPTIONS, for_tables), inherited)


def from_text(field: fields.Field | None, text: str) -> object:
    """A query parameter as the JSON value it stands for. What is not JSON stays text, for its field to refuse."""
    if isinstance(field, fields.String):
        return text
    for parse in (json.loads, float):
        with contextlib.suppress(ValueError, RecursionError):
            return parse(text)
    return text


@contextlib.contextmanager
def collecting(errors: list[ErrorEntry]) -> Iterator[None]:
    try:
        yield
    except InvalidInput as refusal:
        errors += refusal.errors
