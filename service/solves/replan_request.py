"""A request to replan, read the same way whether it came over HTTP or from the command line."""

from collections.abc import Mapping

from service.solves.submission import LABELS, OPTIONS, Submission, collecting, from_text, gather_request
from solver.formats.schemas import load
from solver.model.errors import InvalidInput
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
    now = from_text(None, text_fields["now"]) if "now" in text_fields else None
    table = inheritance(parent, now)
    parsed, is_file, given, errors = gather_request(data, text_fields, REPLAN_FIELDS, limits, table, override=override)
    with collecting(errors):
        options, warnings = inherit_options(parent.options, {key: given[key] for key in OPTIONS.fields if key in given})
    with collecting(errors):
        labels = load(LABELS, {key: given[key] for key in LABELS.fields if key in given})
    with collecting(errors):
        instance, warm = read_replan(parent, given, parsed if is_file else None, limits)
    columns = parsed.table.columns() if parsed.table else None
    if errors:
        raise InvalidInput(errors, columns)
    instance.warnings += warnings
    problem = build_problem(instance, options, warm)
    problem.refuse_if_unsupported(limits.population_mb)
    return Submission(instance, options, problem, parsed.format, columns, **labels)
