"""The JSON schedule, as types. The OpenAPI document is made from them, so each field carries its description."""

from typing import Annotated, Literal, NotRequired, TypedDict

Time = Annotated[float, "In the instance's unit."]
Timestamp = Annotated[str, "ISO 8601, when the instance has a start."]
JobId = Annotated[str, "The job's id."]
MachineId = Annotated[str, "The machine's id."]
ResourceId = Annotated[str, "The resource's id."]

MOVED = "With a warm start: the operations whose machine or start has changed."
REASSIGNED = "With a warm start: the operations that are on another machine."
RESEQUENCED = "With a warm start: the fewest operations to take out for the rest to be in their old order."
GAIN_PER_HOUR = "By how much one more working hour would lower the objective value."

# `from` is a keyword, so this one cannot be written as a class.
ClosedInterval = TypedDict("ClosedInterval", {"from": Time, "to": Time})


class Segment(TypedDict):
    start: Time
    end: Time


class HeldResource(TypedDict):
    id: ResourceId
    amount: Annotated[float, "How much of it."]
    start: Annotated[float, "Before the operation's own start if it is for the changeover."]
    end: Time


class ScheduledOperation(TypedDict):
    job: JobId
    operation: Annotated[str, "The operation's id."]
    machine: MachineId
    start: Time
    end: Time
    start_at: NotRequired[Timestamp]
    end_at: NotRequired[Timestamp]
    latest_start: NotRequired[
        Annotated[float, "Any later, and some job ends after both its due date and its planned end."]
    ]
    segments: NotRequired[Annotated[list[Segment], "When it works, if it pauses."]]
    changeover: NotRequired[Annotated[float, "The working time that the machine needs before it."]]
    unit: NotRequired[Annotated[int, "From 0, on a machine with a capacity above 1."]]
    resources: NotRequired[Annotated[list[HeldResource], "The people and tools that it holds, and when."]]
    batch: NotRequired[Annotated[int, "In an oven: the number of its load, from 1 and unique in the schedule."]]
    critical: NotRequired[Annotated[bool, "True if the makespan waits for it."]]
    fixed: NotRequired[Annotated[bool, "True if the instance fixed it."]]
    metadata: NotRequired[Annotated[object, "As given."]]


class Delay(TypedDict):
    since: Annotated[float, "From here to the job's end is the sum of the causes that follow."]
    work: Annotated[float, "Working time of its operations."]
    waiting: Annotated[dict[str, float], "By machine: working time that went to other jobs."]
    changeover: NotRequired[Annotated[float, "Changeovers that it waited for; release 1.0.0 counted them as waiting."]]
    closed: Annotated[float, "Time in which the machine it needed did not work."]
    lag: Annotated[float, "Lags between its operations, and waiting for their not_before."]
    components: Annotated[float, "Waiting for the jobs in its `after`."]
    resources: NotRequired[
        Annotated[dict[str, float], "By person or tool: time in which its machine stood idle for lack of that."]
    ]
    materials: NotRequired[Annotated[dict[str, float], "By material: time that it waited for a delivery."]]
    overlap: NotRequired[
        Annotated[float, "Time saved by transfers. It is the one part that is subtracted from the sum."]
    ]
    earliest_end: Annotated[float, "Its end in an empty shop."]
    late_in_empty_shop: Annotated[bool, "Whether even that is late."]


class ScheduledJob(TypedDict):
    id: JobId
    end: Annotated[float, "When its last operation ends."]
    tardiness: Annotated[float, "How long after its due date that is."]
    quantity: NotRequired[Annotated[float, "As given."]]
    due: NotRequired[Time]
    end_at: NotRequired[Timestamp]
    due_at: NotRequired[Timestamp]
    delay: NotRequired[Annotated[Delay, "For a late job, where its time went."]]
    metadata: NotRequired[Annotated[object, "As given."]]


class MachineLoad(TypedDict):
    id: MachineId
    busy: Annotated[float, "The working time of its operations."]
    utilization: Annotated[float | None, "That time's share of its working time up to the makespan; null if unlimited."]
    closed: NotRequired[Annotated[list[ClosedInterval], "When it does not work, up to the makespan."]]
    closed_until: NotRequired[Annotated[float, "Only if closed would be very long: the time at which that list stops."]]
    gain_per_hour: NotRequired[Annotated[float, f"{GAIN_PER_HOUR} Only if the search put prices on capacity."]]


class ResourceLoad(TypedDict):
    id: ResourceId
    kind: Annotated[Literal["person", "tool"], "As given."]
    capacity: Annotated[float | None, "With all its staffing at work; null if unlimited."]
    busy: Annotated[float, "The amounts that are held, times how long."]
    utilization: Annotated[float | None, "That as a share of what it offers up to the makespan; null if unlimited."]
    closed: NotRequired[Annotated[list[ClosedInterval], "When none of it is there, up to the makespan."]]
    gain_per_hour: NotRequired[Annotated[float, "As for a machine."]]


class Purchase(TypedDict):
    quantity: Annotated[float, "What stock and receipts do not cover."]
    needed_by: Annotated[float, "When the work that takes it starts."]
    order_by: Annotated[float, "That, less the lead time."]
    needed_by_at: NotRequired[Timestamp]
    order_by_at: NotRequired[Timestamp]


class MaterialUse(TypedDict):
    id: Annotated[str, "The material's id."]
    consumed: Annotated[float, "What the work that has not begun takes."]
    to_buy: Annotated[list[Purchase], "In order of time."]


class Schedule(TypedDict):
    # `final` is added when the schedule is handed out, since a stored one may still improve.
    final: NotRequired[Annotated[bool, "Whether the solve has ended."]]
    makespan: Annotated[float, "When the last operation ends."]
    objective_value: Annotated[float, "What was minimised."]
    operations: Annotated[list[ScheduledOperation], "In job order, then routing order."]
    jobs: Annotated[list[ScheduledJob], "In the instance's order."]
    machines: Annotated[list[MachineLoad], "In the instance's order."]
    resources: NotRequired[Annotated[list[ResourceLoad], "If the instance has any."]]
    materials: NotRequired[Annotated[list[MaterialUse], "If the instance has any."]]
    metrics: Annotated[dict[str, float], "Every objective's value."]
    moved: NotRequired[Annotated[int, MOVED]]
    reassigned: NotRequired[Annotated[int, REASSIGNED]]
    resequenced: NotRequired[Annotated[int, RESEQUENCED]]


class ProgressPoint(TypedDict):
    elapsed_s: Annotated[float, "Budget used."]
    objective_value: Annotated[float, "The best by then."]
    makespan: Annotated[float, "Its makespan."]
