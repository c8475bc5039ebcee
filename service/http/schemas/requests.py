"""Requests, for the OpenAPI document and for query parameters."""

from marshmallow import Schema, fields, validate

from service.http.schemas.common import Time, nested, required
from service.http.schemas.instance import InstanceSchema
from service.http.schemas.responses import ScheduleSchema
from service.solves.submission import LabelsSchema
from solver.formats.exports.files import MEDIA_TYPES
from solver.formats.exports.lists import LISTS
from solver.formats.exports.supplies import SUPPLY_LISTS
from solver.formats.files import FORMATS
from solver.formats.schemas import Choice, Number, WholeNumber, optional
from solver.formats.tables.options import TableOptionsSchema
from solver.model.warm_start import FREE, STABILITIES
from solver.solving.options import OptionsSchema
from worker.store.record import STATUSES

MAX_WAIT_S = 30
MAX_IDEMPOTENCY_KEY = 255


def stability_field(default: str) -> fields.Field:
    return optional(fields.String, f"How readily planned work is disturbed; {default} by default.", Choice(STABILITIES))


class WarmStartSchema(Schema):
    solve_id = optional(fields.String, "An earlier solve, whose best schedule is taken.")
    schedule = optional(nested(ScheduleSchema(partial=True)), "Instead of solve_id.")
    freeze_until = optional(Time, "What starts before this keeps its machine and start.")
    stability = stability_field(FREE)


class SolveRequestSchema(OptionsSchema, LabelsSchema):
    instance = required(nested(InstanceSchema), "What to schedule.")
    warm_start = optional(nested(WarmStartSchema), "An earlier schedule, matched by job and operation id.")
    stability = stability_field(FREE)


class FileQuerySchema(OptionsSchema, LabelsSchema, TableOptionsSchema):
    format = optional(fields.String, "The file's format; detected if not given.", Choice(FORMATS))
    parameters = optional(fields.String, "The algorithm's own, as a JSON object.")
    warm_start = optional(fields.String, "As a JSON object.")
    stability = stability_field(FREE)
    columns = optional(fields.String, 'Tables: meanings to headers, as a JSON object such as {"duration": "Std hrs"}.')
    shop = optional(fields.String, "Tables: an instance without jobs, as a JSON object.")


class CheckRequestSchema(Schema):
    instance = required(nested(InstanceSchema), "The rules to check against.")
    schedule = required(
        nested(ScheduleSchema(partial=True)),
        "Each of its operations needs job, operation and start; the rest is optional.",
    )


class SubmitHeadersSchema(Schema):
    idempotency_key = optional(
        fields.String,
        "The same request with the same key returns the same solve.",
        validate.Length(1, MAX_IDEMPOTENCY_KEY),
        data_key="Idempotency-Key",
    )


class StatusQuerySchema(Schema):
    wait = optional(Number, "Wait up to this many seconds for the solve to end.", validate.Range(0, MAX_WAIT_S))


class ScheduleQuerySchema(Schema):
    format = optional(fields.String, "Overrides Accept.", Choice(list(MEDIA_TYPES)))
    table = optional(
        fields.String, "Which list a CSV holds.", Choice([*LISTS, *SUPPLY_LISTS]), load_default="operations"
    )


class DownloadQuerySchema(ScheduleQuerySchema):
    format = optional(fields.String, "The kind of file.", Choice(list(MEDIA_TYPES)), load_default="xlsx")


class ListQuerySchema(Schema):
    status = optional(fields.String, "Only solves with this status.", Choice(STATUSES))
    reference = optional(fields.String, "Only solves with this reference.")
    limit = optional(WholeNumber, "Solves on a page.", validate.Range(1, 500), load_default=50)
    cursor = optional(
        fields.String, "`next` of the previous page.", validate.Regexp(r"^[0-9]{1,15}$", error="Not a cursor.")
    )
