"""Responses, for the OpenAPI document. Tests hold the routes to them."""

from functools import partial
from typing import ClassVar

from marshmallow import Schema, fields, validate

from service.http.schemas.common import list_of, nested, nullable, required
from service.http.schemas.derived import fields_of, schema_of
from service.http.schemas.instance import InstanceSchema
from solver.analysis.comparison import OPERATION_FACTS
from solver.formats.schemas import optional
from solver.model.objectives import METRICS
from solver.model.schedule import (
    GAIN_PER_HOUR,
    MOVED,
    REASSIGNED,
    RESEQUENCED,
    ProgressPoint,
    Schedule,
    ScheduledOperation,
)
from worker.store.record import STATUSES

STOP_REASONS = ("optimal", "time_budget", "target", "stalled", "max_iterations", "completed", "cancelled")


class InputErrorSchema(Schema):
    detail = required(fields.String, "What is wrong, naming the job and operation.")
    pointer = optional(fields.String, "A JSON pointer to the place.")
    line = optional(fields.Integer, "For files, from 1.")
    column = optional(fields.Integer, "For files, from 1.")
    sheet = optional(fields.String, "For workbooks.")
    parameter = optional(fields.String, "For tables: the parameter that would settle it.")


class ColumnSchema(Schema):
    column = required(fields.Integer, "From 1.")
    header = required(fields.String, "As written.")
    meaning = required(fields.String, "A key of the parameter columns, or metadata.")
    unit = nullable(fields.String, "The unit of time that the header gives.")
    example = nullable(fields.String, "Its first value.")
    sheet = optional(fields.String, "For a column of the orders' sheet, which is numbered on from the operations'.")
    may_be = optional(fields.String, "For a column that was not read: the meaning that it may have.")


class ProblemSchema(Schema):
    type = required(fields.String, "Always about:blank; go by the status.")
    title = required(fields.String, "The status in words.")
    status = required(fields.Integer, "The HTTP status.")
    detail = required(fields.String, "The cause.")
    errors = optional(list_of(InputErrorSchema), "With 422: up to 50 faults in the input.")
    columns = optional(list_of(ColumnSchema), "With 422 for a table: how its columns were read.")


class CallbackSchema(Schema):
    url = required(fields.String, "As requested.")
    status = required(fields.String, "Pending until it is over.", validate.OneOf(("pending", "delivered", "failed")))
    attempts = required(fields.Integer, "How often it was tried.")
    error = nullable(fields.String, "What went wrong the last time.")


class StatusSchema(Schema):
    id = required(fields.String, "The solve's id.")
    status = required(fields.String, "The last three are final.", validate.OneOf(STATUSES))
    reference = nullable(fields.String, "The caller's own label.")
    priority = required(fields.Integer, "As requested.")
    parent = nullable(fields.String, "The solve that this one replans, which may be gone by now.")
    algorithm = required(fields.String, "As requested.")
    objective = required(fields.Raw, "As requested.")
    seed = required(fields.Integer, "As requested, or as drawn.")
    time_budget_s = required(fields.Float, "As requested.")
    submitted_at = required(fields.DateTime, "When it was accepted.")
    started_at = nullable(fields.DateTime, "When a worker first started on it.")
    finished_at = nullable(fields.DateTime, "When it ended.")
    elapsed_s = nullable(fields.Float, "The budget used, over all attempts.")
    iterations = nullable(fields.Integer, "What counts as one depends on the algorithm.")
    attempts = required(fields.Integer, "How often a worker has started on it.")
    makespan = nullable(fields.Float, "Of the best schedule so far.")
    objective_value = nullable(fields.Float, "Of the best schedule so far.")
    lower_bound = nullable(fields.Float, "No schedule has a lower objective value.")
    gap = nullable(fields.Float, "(objective_value - lower_bound) / objective_value.")
    optimal = required(fields.Boolean, "True only when proved.")
    moved = nullable(fields.Integer, MOVED)
    reassigned = nullable(fields.Integer, REASSIGNED)
    resequenced = nullable(fields.Integer, RESEQUENCED)
    search = nullable(fields.String, "The search that `auto` chose, or else the algorithm. The names may change.")
    stop_reason = nullable(fields.String, "Why the search ended.", validate.OneOf(STOP_REASONS))
    warnings = required(list_of(fields.String()), "What was assumed or rounded.")
    error = nullable(fields.String, "Why it failed.")
    callback = nullable(nested(CallbackSchema), "With a callback_url: its delivery.")
    links = required(fields.Dict, "Paths of self, schedule, progress, instance, cancel, replan, comparison and load.")


class SolveListSchema(Schema):
    solves = required(list_of(StatusSchema), "Newest first.")
    next = nullable(fields.String, "The cursor of the next page.")


class MetricsSchema(Schema):
    class Meta:
        include: ClassVar = {name: required(fields.Float, metric.summary) for name, metric in METRICS.items()}


class ScheduleSchema(Schema):
    class Meta:
        include: ClassVar = {
            **fields_of(Schedule),
            "final": required(fields.Boolean, "Whether the solve has ended."),  # only a stored schedule lacks it
            "metrics": required(nested(MetricsSchema), "Every objective's value."),
        }


class BeforeAndAfterSchema(Schema):
    before = nullable(fields.Float, "In the earlier schedule.")
    after = required(fields.Float, "In this one.")


class JobEndSchema(Schema):
    end = required(fields.Float, "In its own schedule's unit.")
    end_at = optional(fields.String, "ISO 8601, when the instance has a start.")
    tardiness = required(fields.Float, "How long after its due date that is.")


class ComparedJobSchema(Schema):
    id = required(fields.String, "The job's id.")
    before = nullable(nested(JobEndSchema), "Null if it was added.")
    after = nullable(nested(JobEndSchema), "Null if it is gone.")


class ComparedJobsSchema(Schema):
    newly_late = required(list_of(ComparedJobSchema), "On time before, and late now.")
    saved = required(list_of(ComparedJobSchema), "Late before, and on time now.")
    later = required(list_of(ComparedJobSchema), "All that end later, whether late or not.")
    added = required(list_of(ComparedJobSchema), "Only in this schedule.")
    gone = required(list_of(ComparedJobSchema), "Finished or removed.")


class PlacementSchema(Schema):
    class Meta:
        include: ClassVar = {name: fields_of(ScheduledOperation)[name] for name in OPERATION_FACTS}


class DisturbedOperationSchema(Schema):
    job = required(fields.String, "The job's id.")
    operation = required(fields.String, "The operation's id.")
    before = required(nested(PlacementSchema), "In the earlier schedule.")
    after = required(nested(PlacementSchema), "In this one.")
    moved = required(fields.Boolean, "Whether its machine or its start has changed.")
    reassigned = required(fields.Boolean, "Whether it is on another machine.")
    resequenced = required(fields.Boolean, "Whether it has left its place in the sequence.")
    restaffed = optional(fields.Boolean, "With resources: whether it has other people or tools.")


class ComparisonSchema(Schema):
    other = required(fields.String, "The id of the earlier solve.", data_key="with")
    objective_value = required(nested(BeforeAndAfterSchema), "Each by its own solve's objective.")
    metrics = required(partial(fields.Dict, fields.String(), fields.Nested(BeforeAndAfterSchema)), "By objective.")
    jobs = required(nested(ComparedJobsSchema), "The jobs whose outlook has changed.")
    moved = required(fields.Integer, "How many of the operations are moved.")
    reassigned = required(fields.Integer, "How many are reassigned.")
    resequenced = required(fields.Integer, "How many are resequenced.")
    restaffed = optional(fields.Integer, "With resources: how many have other people or tools.")
    operations = required(list_of(DisturbedOperationSchema), "Those that were disturbed.")


class HoursSchema(Schema):
    open = required(fields.Float, "Working hours, over all its units.")
    work = required(fields.Float, "Hours at work.")
    changeover = required(fields.Float, "Hours spent changing over.")
    waiting = required(fields.Float, "The mean hours of work that are ready for it and have not begun.")


class BucketSchema(HoursSchema):
    start = required(fields.Float, "In the instance's unit.")
    end = required(fields.Float, "In the instance's unit.")
    start_at = optional(fields.String, "ISO 8601, when the instance has a start.")
    end_at = optional(fields.String, "ISO 8601, when the instance has a start.")


class MachineHoursSchema(HoursSchema):
    id = required(fields.String, "The machine's id. Its own hours are those from now to the makespan.")
    buckets = required(list_of(BucketSchema), "From the day or week of now.")


class BottleneckSchema(Schema):
    id = required(fields.String, "The id of the machine or the resource.")
    machine = optional(fields.String, "That id again, if it is a machine's.")
    resource = optional(fields.String, "That id again, if it is a person's or a tool's.")
    gain_per_hour = required(fields.Float, GAIN_PER_HOUR)


class LoadSchema(Schema):
    bucket = required(fields.String, "As requested.")
    truncated = required(fields.Boolean, "True if the plan goes on after the last bucket.")
    machines = required(list_of(MachineHoursSchema), "In the instance's order.")
    resources = optional(list_of(MachineHoursSchema), "The same for people and tools, if the instance has any.")
    bottlenecks = required(list_of(BottleneckSchema), "Where an hour would gain anything, best first.")
    ranked_by = required(fields.String, "The source of the gains.", validate.OneOf(("prices", "schedule")))


class ProgressSchema(Schema):
    points = required(list_of(schema_of(ProgressPoint)), "At most 500 improvements, oldest first.")


class AlgorithmSchema(Schema):
    name = required(fields.String, "What to send as `algorithm`.")
    summary = required(fields.String, "What it does, and what counts as an iteration.")
    reference = required(fields.String, "Where it was published.")
    parameters = required(fields.Dict, "By name: a JSON Schema with type, limits, default and description.")
    supports = required(list_of(fields.String()), "The objectives and instance features that it handles.")


class AlgorithmListSchema(Schema):
    algorithms = required(list_of(AlgorithmSchema), "The default first.")


class SizesSchema(Schema):
    jobs = required(fields.Integer, "Jobs.")
    machines = required(fields.Integer, "Machines.")
    operations = required(fields.Integer, "Operations to schedule.")


class ValidationSchema(Schema):
    format = required(fields.String, "The format that was read.")
    sizes = required(nested(SizesSchema), "How large the instance is.")
    lower_bound = required(fields.Float, "No schedule has a lower objective value.")
    warnings = required(list_of(fields.String()), "What was assumed or rounded.")
    columns = optional(list_of(ColumnSchema), "For a table: how its columns were read.")
    instance = required(nested(InstanceSchema), "The instance as it was understood.")


class ViolationSchema(Schema):
    rule = required(fields.String, "Which rule is broken.")
    job = required(fields.String, "The job's id.")
    operation = required(fields.String, "The operation's id.")
    detail = required(fields.String, "How.")


class VerdictSchema(Schema):
    feasible = required(fields.Boolean, "Whether the schedule keeps every rule.")
    violations = required(list_of(ViolationSchema), "At most 1,000.")
    metrics = nullable(nested(MetricsSchema), "Null when operations are left out.")


class HealthSchema(Schema):
    status = required(fields.String, "Always ok.")
