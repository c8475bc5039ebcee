"""Responses, for the OpenAPI document. Tests hold the routes to them."""

from functools import partial
from typing import ClassVar

from marshmallow import Schema, fields, validate

from service.http.schemas.common import list_of, nested, nullable, required
from service.http.schemas.instance import InstanceSchema, IntervalSchema
from solver.constraints.needs.resources import KINDS
from solver.formats.schemas import optional
from solver.model.objectives import METRICS
from worker.store.record import STATUSES

STOP_REASONS = ("optimal", "time_budget", "target", "stalled", "max_iterations", "completed", "cancelled")
REASSIGNED = "With a warm start: the operations that are on another machine."
RESEQUENCED = "With a warm start: the fewest operations to take out for the rest to be in their old order."
GAIN_PER_HOUR = "By how much one more working hour would lower the objective value."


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
    moved = nullable(fields.Integer, "With a warm start: the operations whose machine or start has changed.")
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


class SegmentSchema(Schema):
    start = required(fields.Float, "In the instance's unit.")
    end = required(fields.Float, "In the instance's unit.")


class HoldingSchema(Schema):
    id = required(fields.String, "The resource's id.")
    amount = required(fields.Float, "How much of it.")
    start = required(fields.Float, "Before the operation's own start if it is for the changeover.")
    end = required(fields.Float, "In the instance's unit.")


class ScheduledOperationSchema(Schema):
    job = required(fields.String, "The job's id.")
    operation = required(fields.String, "The operation's id.")
    machine = required(fields.String, "The machine's id.")
    start = required(fields.Float, "In the instance's unit.")
    end = required(fields.Float, "In the instance's unit.")
    start_at = optional(fields.String, "ISO 8601, when the instance has a start.")
    end_at = optional(fields.String, "ISO 8601, when the instance has a start.")
    latest_start = optional(fields.Float, "Any later, and some job ends after both its due date and its planned end.")
    segments = optional(list_of(SegmentSchema), "When it works, if it pauses.")
    changeover = optional(fields.Float, "The working time that the machine needs before it.")
    unit = optional(fields.Integer, "From 0, on a machine with a capacity above 1.")
    resources = optional(list_of(HoldingSchema), "The people and tools that it holds, and when.")
    batch = optional(fields.Integer, "In an oven: the number of its load, from 1 and unique in the schedule.")
    critical = optional(fields.Boolean, "True if the makespan waits for it.")
    fixed = optional(fields.Boolean, "True if the instance fixed it.")
    metadata = optional(fields.Raw, "As given.")


class DelaySchema(Schema):
    since = required(fields.Float, "From here to the job's end is the sum of the causes that follow.")
    work = required(fields.Float, "Working time of its operations.")
    waiting = required(fields.Dict, "By machine: working time that went to other jobs.")
    changeover = optional(fields.Float, "Changeovers that it waited for; release 1.0.0 counted them as waiting.")
    closed = required(fields.Float, "Time in which the machine it needed did not work.")
    lag = required(fields.Float, "Lags between its operations, and waiting for their not_before.")
    components = required(fields.Float, "Waiting for the jobs in its `after`.")
    resources = optional(fields.Dict, "By person or tool: time in which its machine stood idle for lack of that.")
    materials = optional(fields.Dict, "By material: time that it waited for a delivery.")
    overlap = optional(fields.Float, "Time saved by transfers. It is the one part that is subtracted from the sum.")
    earliest_end = required(fields.Float, "Its end in an empty shop.")
    late_in_empty_shop = required(fields.Boolean, "Whether even that is late.")


class ScheduledJobSchema(Schema):
    id = required(fields.String, "The job's id.")
    end = required(fields.Float, "When its last operation ends.")
    tardiness = required(fields.Float, "How long after its due date that is.")
    quantity = optional(fields.Float, "As given.")
    due = optional(fields.Float, "In the instance's unit.")
    end_at = optional(fields.String, "ISO 8601, when the instance has a start.")
    due_at = optional(fields.String, "ISO 8601, when the instance has a start.")
    delay = optional(nested(DelaySchema), "For a late job, where its time went.")
    metadata = optional(fields.Raw, "As given.")


class MachineLoadSchema(Schema):
    id = required(fields.String, "The machine's id.")
    busy = required(fields.Float, "The working time of its operations.")
    utilization = nullable(fields.Float, "That time's share of its working time up to the makespan; null if unlimited.")
    closed = optional(list_of(IntervalSchema), "When it does not work, up to the makespan.")
    closed_until = optional(fields.Float, "Only if closed would be very long: the time at which that list stops.")
    gain_per_hour = optional(fields.Float, f"{GAIN_PER_HOUR} Only if the search put prices on capacity.")


class ResourceLoadSchema(Schema):
    id = required(fields.String, "The resource's id.")
    kind = required(fields.String, "As given.", validate.OneOf(KINDS))
    capacity = nullable(fields.Float, "With all its staffing at work; null if unlimited.")
    busy = required(fields.Float, "The amounts that are held, times how long.")
    utilization = nullable(fields.Float, "That as a share of what it offers up to the makespan; null if unlimited.")
    closed = optional(list_of(IntervalSchema), "When none of it is there, up to the makespan.")
    gain_per_hour = optional(fields.Float, "As for a machine.")


class PurchaseSchema(Schema):
    quantity = required(fields.Float, "What stock and receipts do not cover.")
    needed_by = required(fields.Float, "When the work that takes it starts.")
    order_by = required(fields.Float, "That, less the lead time.")
    needed_by_at = optional(fields.String, "ISO 8601, when the instance has a start.")
    order_by_at = optional(fields.String, "ISO 8601, when the instance has a start.")


class MaterialUseSchema(Schema):
    id = required(fields.String, "The material's id.")
    consumed = required(fields.Float, "What the work that has not begun takes.")
    to_buy = required(list_of(PurchaseSchema), "In order of time.")


class MetricsSchema(Schema):
    class Meta:
        include: ClassVar = {name: required(fields.Float, metric.summary) for name, metric in METRICS.items()}


class ScheduleSchema(Schema):
    final = required(fields.Boolean, "Whether the solve has ended.")
    makespan = required(fields.Float, "When the last operation ends.")
    objective_value = required(fields.Float, "What was minimised.")
    operations = required(list_of(ScheduledOperationSchema), "In job order, then routing order.")
    jobs = required(list_of(ScheduledJobSchema), "In the instance's order.")
    machines = required(list_of(MachineLoadSchema), "In the instance's order.")
    resources = optional(list_of(ResourceLoadSchema), "If the instance has any.")
    materials = optional(list_of(MaterialUseSchema), "If the instance has any.")
    metrics = required(nested(MetricsSchema), "Every objective's value.")
    moved = optional(fields.Integer, "With a warm start: the operations whose machine or start has changed.")
    reassigned = optional(fields.Integer, REASSIGNED)
    resequenced = optional(fields.Integer, RESEQUENCED)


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


class PlacementSchema(SegmentSchema):
    machine = required(fields.String, "The machine's id.")
    resources = optional(list_of(HoldingSchema), "The people and tools that it holds, and when.")
    start_at = optional(fields.String, "ISO 8601, when the instance has a start.")
    end_at = optional(fields.String, "ISO 8601, when the instance has a start.")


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


class BucketSchema(SegmentSchema, HoursSchema):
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


class PointSchema(Schema):
    elapsed_s = required(fields.Float, "Budget used.")
    objective_value = required(fields.Float, "The best by then.")
    makespan = required(fields.Float, "Its makespan.")


class ProgressSchema(Schema):
    points = required(list_of(PointSchema), "At most 500 improvements, oldest first.")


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
