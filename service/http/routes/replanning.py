"""Replanning a solve, and the reports that a planner reads between replans."""

import contextlib
from collections.abc import Iterator

import msgspec
from flask import Blueprint, Response

from service.http.context import accept, body, fail_fast, json_response, lookup, parts, query, turn_to_read
from service.http.openapi import ONE_SOLVE, documented
from service.http.schemas.replanning import ComparisonQuerySchema, LoadQuerySchema, ReplanRequestSchema
from service.http.schemas.requests import SubmitHeadersSchema
from service.http.schemas.responses import ComparisonSchema, LoadSchema, StatusSchema
from service.solves.replan_request import read_replan_request
from service.solves.submission import Submission
from solver.analysis.comparison import compare_schedules
from solver.formats.document import from_document
from solver.formats.load_report import report_load
from solver.model.errors import invalid
from solver.replanning.parent import Parent

replanning = Blueprint("replanning", __name__, url_prefix="/v1/solves/<solve_id:solve_id>")
replanning.before_request(fail_fast)

_COMPARISON_QUERY, _LOAD_QUERY = ComparisonQuerySchema(), LoadQuerySchema()
decode = msgspec.json.decode


@replanning.post("/replan")
@documented({202: StatusSchema}, body=ReplanRequestSchema, problems=[*ONE_SOLVE, 429], headers=SubmitHeadersSchema)
def replan(solve_id: str) -> Response:
    """Plan again from this solve's best schedule, as a new solve.

    Today's export may go as the raw body or as the multipart field `file`, with the other fields as query or form
    parameters. 409 before there is a schedule.
    """
    data, text_fields = body(needs_file=False)

    @contextlib.contextmanager
    def read() -> Iterator[Submission]:
        (record, schedule), instance = lookup().with_schedule(solve_id), lookup().required_part(solve_id, "instance")
        with turn_to_read(data, schedule):
            parent = Parent(decode(instance), decode(schedule), record.options, record.table)
            yield read_replan_request(parent, data, text_fields, limits=parts().settings.limits)

    return accept(data, text_fields, read, parent=solve_id)


@replanning.get("/comparison")
@documented({200: ComparisonSchema}, query=ComparisonQuerySchema, problems=ONE_SOLVE)
def get_comparison(solve_id: str) -> Response:
    """What changed since the parent, or since another solve.

    A replan keeps the schedule that it started from, so this works after the parent is deleted.
    """
    other = query(_COMPARISON_QUERY).get("with")
    record, after = lookup().with_schedule(solve_id)
    if other:
        before = lookup().with_schedule(other, "The solve to compare with")[1]
    elif record.parent:
        before = lookup().required_part(solve_id, "warm_start")
    else:
        raise invalid("/with", "this solve is no replan, so name the solve to compare it with")
    with turn_to_read(before, after):
        comparison = compare_schedules(decode(before) if other else decode(before)["schedule"], decode(after))
        return json_response({"with": other or record.parent, **comparison})


@replanning.get("/load")
@documented({200: LoadSchema}, query=LoadQuerySchema, problems=ONE_SOLVE)
def get_load(solve_id: str) -> Response:
    """Each machine's hours by day or by week, and the bottlenecks."""
    bucket = query(_LOAD_QUERY)["bucket"]
    (record, schedule), instance = lookup().with_schedule(solve_id), lookup().required_part(solve_id, "instance")
    with turn_to_read(schedule):
        objective = record.options["objective"]
        return json_response(report_load(from_document(decode(instance)), decode(schedule), objective, bucket))
