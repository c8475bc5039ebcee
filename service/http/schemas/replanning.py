"""The requests of the replanning routes. `solver.replanning` validates a replan, so its schemas only document."""

from marshmallow import Schema, fields, missing, validate

from service.http.schemas.common import Id, Time, list_of, nested, required
from service.http.schemas.instance import InstanceSchema, IntervalSchema, JobSchema, OperationSchema
from service.http.schemas.needs import NOT_NEGATIVE, MaterialSchema
from service.http.schemas.requests import FileQuerySchema, stability_field
from service.solves.lookup import SOLVE_ID
from service.solves.submission import LabelsSchema
from solver.formats.load_report import BUCKET_DAYS
from solver.formats.schemas import Choice, optional
from solver.model.warm_start import BALANCED
from solver.solving.options import OptionsSchema


class JobUpdateSchema(JobSchema):
    id = required(Id, "The job to change. A field that is null is taken off it.")
    operations = optional(list_of(OperationSchema), "A new routing. Operations with old ids keep their progress.")


class MachineIntervalSchema(IntervalSchema):
    machine = optional(Id, "The machine's id.")
    resource = optional(Id, "Instead of machine: the id of a person or a tool.")


class UnlockSchema(Schema):
    job = required(Id, "The job's id.")
    operation = required(Id, "The operation's id.")


class LockSchema(UnlockSchema):
    start = optional(Time, "As planned by default.")
    machine = optional(Id, "As planned by default.")


class ReportSchema(UnlockSchema):
    machine = optional(Id, "Where it runs or ran; as planned by default.")
    start = optional(Time, "When it began.")
    end = optional(Time, "When it ended, or after now, when it will.")
    completed_quantity = optional(fields.Float, "The pieces made so far.", NOT_NEGATIVE)


class ChangeSchema(Schema):
    add_job = optional(nested(JobSchema), "A new order.")
    remove_job = optional(Id, "The id of an order that is cancelled.")
    update_job = optional(nested(JobUpdateSchema), "New values for an order's fields.")
    update_material = optional(nested(MaterialSchema), "A new count, new receipts or a new lead time of a material.")
    downtime = optional(nested(MachineIntervalSchema), "A machine or a resource does not work.")
    overtime = optional(nested(MachineIntervalSchema), "A machine or a resource works outside its shifts.")
    report = optional(nested(ReportSchema), "A booking from the shop floor.")
    lock = optional(nested(LockSchema), "Fixes an operation's start and machine.")
    unlock = optional(nested(UnlockSchema), "Lets a locked or running operation be planned anew.")


class ReplanFieldsSchema(Schema):
    now = optional(Time, "The new present; the parent's by default.")
    assume_on_plan = optional(fields.Boolean, "Work that no change reports on is done or running as planned.")
    freeze_until = optional(Time, "What the parent starts before this keeps its machine and start.")
    stability = stability_field(BALANCED)

    def on_bind_field(self, field_name: str, field_obj: fields.Field) -> None:
        """An option that is left out is the parent's, so none has a default."""
        if field_name in OptionsSchema().fields:
            field_obj.load_default = missing


class ReplanRequestSchema(ReplanFieldsSchema, OptionsSchema, LabelsSchema):
    changes = optional(list_of(ChangeSchema), "Applied in order. Each has exactly one key.")
    instance = optional(nested(InstanceSchema), "Today's export, instead of the parent's orders.")


class ReplanQuerySchema(ReplanFieldsSchema, FileQuerySchema):
    now = optional(fields.String, "The new present, as a number or a timestamp.")
    freeze_until = optional(fields.String, "As a number or a timestamp.")
    changes = optional(fields.String, "As a JSON list.")

    class Meta:
        exclude = ("warm_start",)


# `with` is a keyword, so this one cannot be written as a class.
ComparisonQuerySchema = Schema.from_dict(
    {
        "with": optional(
            fields.String,
            "The id of the earlier solve; the parent by default.",
            validate.Regexp(f"^{SOLVE_ID}$", error="Not the id of a solve."),
        )
    },
    name="ComparisonQuerySchema",
)


class LoadQuerySchema(Schema):
    bucket = optional(fields.String, "The length of a period.", Choice(list(BUCKET_DAYS)), load_default="day")
