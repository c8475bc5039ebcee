"""A request to replan, read the same way whether it came over HTTP or from the command line."""

from collections.abc import Mapping

from service.solves.submission import (
    FIELDS,
    LABELS,
    OPTIONS,
    Submission,
    add_text_fields,
    collecting,
    from_text,
    parse_upload,
)
from solver.formats.files import Parsed
from solver.formats.schemas import load, unknown_fields
from solver.formats.tables.options import TABLE_OPTIONS
from solver.model.errors import InvalidInput, invalid, quote
from solver.model.limits import DEFAULT_LIMITS, InputLimits
from solver.replanning.export import inheritance
from solver.replanning.parent import Parent
from solver.replanning.replan import REPLAN_FIELDS, read_replan
from solver.solving.options import inherit_options
from solver.solving.problem import build_problem


def read_replan_request(
    parent: Parent,
    data: bytes,
    text_fields: Mapping[str, str],
    *,
    override: bool = False,
    limits: InputLimits = DEFAULT_LIMITS,
) -> Submission:
    """`data` is a JSON request or today's export. The other arguments are as for `read_submission`."""
    text_fields = dict(text_fields)
    now = from_text(None, text_fields["now"]) if "now" in text_fields else None
    parsed = parse_upload(data, text_fields, limits, inheritance(parent, now))
    if not isinstance(parsed.document, dict):
        raise invalid("", f"expected a request or an instance as a JSON object, found {quote(parsed.document)}")
    file: Parsed | None = parsed if "jobs" in parsed.document and "instance" not in parsed.document else None
    given = {} if file else dict(parsed.document)
    add_text_fields(given, text_fields, override=override)

    known = {**dict.fromkeys(REPLAN_FIELDS), **FIELDS, **(TABLE_OPTIONS.fields if parsed.table else {})}
    errors = unknown_fields(given, known)
    with collecting(errors):
        options, warnings = inherit_options(parent.options, {key: given[key] for key in OPTIONS.fields if key in given})
    with collecting(errors):
        labels = load(LABELS, {key: given[key] for key in LABELS.fields if key in given})
    with collecting(errors):
        instance, warm = read_replan(parent, given, file, limits)
    columns = parsed.table.columns() if parsed.table else None
    if errors:
        raise InvalidInput(errors, columns)
    instance.warnings += warnings
    problem = build_problem(instance, options, warm)
    problem.refuse_if_unsupported(limits.population_mb)
    return Submission(instance, options, problem, parsed.format, columns, **labels)
