"""The instance. These schemas only document: `solver.formats` validates, and a test keeps both alike."""

from marshmallow import Schema, fields, validate

from service.http.schemas.common import Duration, Id, Time, list_of, nested, one_of_types, required
from service.http.schemas.needs import (
    ABOVE_ZERO,
    NOT_NEGATIVE,
    FixedResourceSchema,
    MaterialSchema,
    NeedSchema,
    StaffingSchema,
    UseSchema,
)
from solver.constraints.calendars.read import DAYS
from solver.constraints.needs.resources import KINDS
from solver.formats.schemas import optional
from solver.model.clock import TICKS_PER_UNIT

NOT_EMPTY = validate.Length(min=1)


class IntervalSchema(Schema):
    begin = required(Time, "Included.", data_key="from")
    to = required(Time, "Not included.")


class ShiftSchema(Schema):
    days = required(list_of(fields.String(validate=validate.OneOf(DAYS))), "The days on which it begins.", NOT_EMPTY)
    begin = required(fields.String, 'Local time, such as "06:00".', data_key="from")
    to = required(fields.String, "Local time; on the next day if not later than from.")


class CalendarSchema(Schema):
    id = required(Id, "What machines and resources call it.")
    weekly = optional(list_of(ShiftSchema), "Working time; around the clock if not given.")
    closed = optional(list_of(IntervalSchema), "Holidays and other closures.")
    open = optional(list_of(IntervalSchema), "One-off working time; closed and downtime win over it.")


class ChangeoverSchema(Schema):
    before = required(Id, "The family of the earlier operation.", data_key="from")
    to = required(Id, "The family of the later one.")
    duration = required(Duration, "Working time of the machine.")


class MachineSchema(Schema):
    id = required(Id, "The machine's name or number.")
    calendar = optional(Id, "One of calendars.")
    downtime = optional(list_of(IntervalSchema), "When this machine alone does not work.")
    overtime = optional(list_of(IntervalSchema), "One-off working time of this machine; closed and downtime win.")
    capacity = optional(one_of_types("integer", "string"), 'Identical units, 1 by default, or "unlimited".')
    changeovers = optional(list_of(ChangeoverSchema), "Between consecutive operations, by family.")
    default_changeover = optional(Duration, "For pairs of different families that are not listed.")
    initial_family = optional(Id, "What it is set up for at first.")
    needs = optional(list_of(NeedSchema), "The people and tools that all its work needs.")
    batch_capacity = optional(
        fields.Float, "Makes it an oven: work of one family shares a load up to this.", ABOVE_ZERO
    )


class ResourceSchema(Schema):
    id = required(Id, "What needs call it.")
    kind = optional(fields.String, "person by default. Paused work keeps a tool.", validate.OneOf(KINDS))
    skills = optional(list_of(fields.Raw()), "The names by which needs may ask for it.")
    capacity = optional(one_of_types("integer", "string"), 'How many there are, 1 by default, or "unlimited".')
    calendar = optional(Id, "One of calendars.")
    staffing = optional(list_of(StaffingSchema), "For a crew, instead of calendar and capacity: shifts that add up.")
    downtime = optional(list_of(IntervalSchema), "When it is away.")
    overtime = optional(list_of(IntervalSchema), "One-off working time; closed and downtime win.")


class WorkSchema(Schema):
    duration = optional(Duration, "Working time for the whole lot.")
    run_time = optional(Duration, "Instead of duration: for each piece.")
    setup_time = optional(Duration, "With run_time: once for the lot.")
    needs = optional(list_of(NeedSchema), "People and tools. Those of operation, alternative and machine add up.")


class AlternativeSchema(WorkSchema):
    machine = required(Id, "Without a time of its own, it takes the operation's.")


class FixedSchema(Schema):
    start = required(Time, "When it began or must begin.")
    machine = optional(Id, "Which of its alternatives; for work that has begun, any machine.")
    end = optional(Time, "Worked out if not given.")
    unit = optional(fields.Integer, "The unit of the machine, from 0, if that one is free.", NOT_NEGATIVE)
    resources = optional(list_of(FixedResourceSchema), "Who and what it has; assigned if not given.")


class OperationSchema(WorkSchema):
    id = optional(Id, 'Its position in the job, from "0", if not given.')
    machine = optional(Id, "The machine that does it. Required without alternatives.")
    alternatives = optional(list_of(AlternativeSchema), "The machines that could do it.")
    family = optional(Id, "What changeovers go by.")
    lag_after = optional(Duration, "Elapsed time before the job may go on.")
    interruptible = optional(fields.Boolean, "Whether it may pause over non-working time; true by default.")
    after = optional(
        list_of(fields.Raw()), "The ids of the job's operations that it follows; by default the one before."
    )
    transfer_quantity = optional(fields.Float, "The next step may start once this many pieces are done.", NOT_NEGATIVE)
    cycle_quantity = optional(fields.Float, "run_time is for each cycle, which makes up to this many.", ABOVE_ZERO)
    consumes = optional(list_of(UseSchema), "The material that it takes at its start.")
    batch_size = optional(fields.Float, "The room that it takes in an oven; 1 by default.", ABOVE_ZERO)
    not_before = optional(Time, "Its own earliest start.")
    completed_quantity = optional(fields.Float, "Pieces already made; only the rest is planned.", NOT_NEGATIVE)
    done = optional(fields.Boolean, "Finished, so left out. With fixed, its lag and its family still count.")
    fixed = optional(nested(FixedSchema), "Where and when it ran, is running or is locked.")
    metadata = optional(fields.Raw, "Passed through to the schedule.")


class JobSchema(Schema):
    id = optional(Id, 'Its position, from "0", if not given.')
    operations = required(list_of(OperationSchema), "In routing order.", NOT_EMPTY)
    release = optional(Time, "Its earliest start.")
    due = optional(Time, "May be past already.")
    weight = optional(fields.Float, "1 by default; higher matters more.", NOT_NEGATIVE)
    quantity = optional(fields.Float, "1 by default; multiplies run_time.", NOT_NEGATIVE)
    after = optional(list_of(fields.Raw()), "The ids of the jobs that must finish first.")
    metadata = optional(fields.Raw, "Passed through to the schedule.")


class InstanceSchema(Schema):
    name = optional(Id, "A label.")
    time_unit = optional(
        fields.String, "Needed with timestamps, ISO durations or shifts.", validate.OneOf(TICKS_PER_UNIT)
    )
    start = optional(fields.String, "The timestamp of time 0.")
    timezone = optional(fields.String, "The IANA zone of shifts and of timestamps without an offset.")
    now = optional(Time, "Only fixed operations start before it; 0 by default.")
    calendars = optional(list_of(CalendarSchema), "Working times that machines share.")
    machines = optional(list_of(MachineSchema), "When given, every machine that is used must be listed.")
    resources = optional(list_of(ResourceSchema), "People and tools.")
    materials = optional(list_of(MaterialSchema), "What is in stock or can be bought.")
    jobs = required(list_of(JobSchema), "The shop orders.", NOT_EMPTY)
