"""A validated instance in the user's terms, and a plan for it. Times are in ticks."""

import math
from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, wraps
from typing import NamedTuple, TypeVar

import msgspec
import numpy as np

from solver.model.clock import Clock
from solver.model.errors import quote
from solver.model.fields import JsonObject
from solver.model.intervals import Interval, next_interval
from solver.model.resources import NO_HOLDINGS, Holding, Material, Mode, Resource
from solver.model.timeline import Timeline, merged

WEIGHT_SCALE = 10**6  # weights are whole millionths, so that objective values are exact
SIZE_SCALE = 10**6  # so are an oven's capacity and the room that work takes in it
UNLIMITED = 0


class UnitState(NamedTuple):
    """How a unit was left. A changeover may have been under way `since` then, even if that is before `now`."""

    family: str | None
    since: int


class DoneLag(NamedTuple):
    """The lag after work that is done, where it lasts beyond `now`."""

    until: int
    after: str  # the name of that work
    is_component: bool  # whether that work belongs to another job


class Lot(NamedTuple):
    """A job's pieces at one operation."""

    quantity: Fraction
    completed: Fraction = Fraction(0)
    is_set_up: bool = False
    cycle: Fraction | None = None  # the most pieces that one cycle makes
    transfer: Fraction | None = None  # the pieces that go on to the next step together, if fewer than all

    def runs(self, pieces: Fraction) -> Fraction:
        """How many times the run time is needed for this many pieces."""
        return Fraction(math.ceil(pieces / self.cycle)) if self.cycle else pieces

    def share_to_make(self, pieces: Fraction) -> Fraction:
        """The share of the run that is left after which this many of the lot's pieces are done."""
        left = self.runs(self.quantity - self.completed)
        return self.runs(max(Fraction(0), pieces - self.completed)) / left if left else Fraction(0)

    def share_before(self, pieces: Fraction) -> Fraction:
        """The share of the run that is left which can be done with only this many of the lot's pieces."""
        at_hand = max(Fraction(0), pieces - self.completed)
        return self.share_to_make(self.completed + at_hand - (at_hand % self.cycle if self.cycle else 0))

    @property
    def before_last_transfer(self) -> Fraction:
        """The pieces that go on before the last of them do."""
        return (math.ceil(self.quantity / self.transfer) - 1) * self.transfer if self.transfer else Fraction(0)


class Fixed(msgspec.Struct, frozen=True, gc=False):
    """Where reconciling has put fixed work. A *fact* began by `now`, and any other fixed work is a *lock*."""

    start: int
    end: int
    unit: int
    is_fact: bool
    has_slipped: bool  # a fact or a breakdown moved this lock, and these are its new times
    may_slip: bool  # see `Instance.may_slip`
    superseded_by: UnitState | None  # what work that is done has made of this fact's unit since
    mode: int
    holdings: tuple[Holding, ...]  # the people and tools that it has, from its start on
    changeover_holdings: tuple[Holding, ...]  # set aside for a lock's changeover, whose length depends on the plan
    # It advances in `segments`, and then whenever its machine works. That keeps work that lasts for years small.
    segments: tuple[Interval, ...]
    in_shifts_from: int
    first_transfer: int  # when it passes on its first pieces
    runs_dry_at: tuple[tuple[int, int], ...]  # the steps that it overlaps, each with when it needs their last pieces


class Operation(msgspec.Struct, gc=False):  # a million of these must not slow the garbage collector
    id: str
    job: int
    machine: int  # with alternatives, the first of them, or the one on which it is fixed
    duration: int
    metadata: object = None
    alternatives: dict[int, int] | None = None  # working time by machine
    family: str | None = None
    lag: int = 0
    interruptible: bool = True
    fixed: Fixed | None = None
    source: JsonObject | None = None  # as written, if it says more than machine, duration and metadata
    not_before: int | None = None
    modes: dict[int, tuple[Mode, ...]] | None = None  # by machine, where it has needs or its job has transfers
    lot: Lot | None = None  # where its job has transfers
    consumes: tuple[tuple[int, Fraction], ...] = ()  # materials, each with what is still to be taken
    batch_size: int = SIZE_SCALE

    def options(self) -> dict[int, int]:
        """The working time by machine, in the quickest of its modes there."""
        return self.alternatives or {self.machine: self.duration}

    def modes_on(self, machine: int) -> tuple[Mode, ...]:
        if self.modes and machine in self.modes:
            return self.modes[machine]
        return (Mode(self.options().get(machine, self.duration)),)


class Job(msgspec.Struct, gc=False):
    id: str
    operations: range  # into Instance.operations
    metadata: object = None
    release: int = 0
    due: int | None = None
    weight: int = WEIGHT_SCALE
    after: tuple[int, ...] = ()
    source: JsonObject = {}  # its fields as written, except the id and the operations
    done: list[tuple[int, JsonObject]] = []  # finished operations as written, with their positions in the routing
    # The next three are empty unless its routing branches.
    routing: dict[int, tuple[int, ...]] = {}  # by position, done work included: the positions that it follows
    flow: tuple[int, ...] = ()  # its operations, each after those that it follows
    branch_ends: tuple[int, ...] = ()

    @property
    def ends(self) -> Sequence[int]:
        """The operations that none of the job's others follows."""
        return self.branch_ends or self.operations[-1:]


class Machine(msgspec.Struct, gc=False):
    id: str
    timeline: Timeline | None = None
    capacity: int = 1
    changeovers: dict[tuple[str, str], int] = {}
    default_changeover: int = 0
    initial_family: str | None = None
    source: JsonObject = {}
    # `timeline` is `shifts` less `downtime`. Only fixed work tells them apart, since it may run outside its shift.
    shifts: Timeline | None = None
    downtime: tuple[Interval, ...] = ()  # in order, and not touching
    unit_states: dict[int, UnitState] = {}  # by unit, where work that is done has left one
    batch_capacity: int = 0  # only an *oven* has one

    @property
    def has_changeovers(self) -> bool:
        return bool(self.changeovers or self.default_changeover)

    def changeover(self, before: str | None, after: str | None) -> int:
        if before is None or after is None:
            return 0
        return self.changeovers.get((before, after), 0 if before == after else self.default_changeover)

    def meets_downtime(self, begin: int, end: int) -> bool:
        return max(begin, next_interval(self.downtime, begin)[0]) < end

    def segments(self, begin: int, end: int) -> list[Interval]:
        """The working intervals between two times."""
        if begin >= end:
            return []
        return self.timeline.segments(begin, end) if self.timeline else [(begin, end)]

    def worked(self, begin: int, end: int) -> int:
        return self.timeline.worked(begin, end) if self.timeline else end - begin

    def finish(self, begin: int, work: int) -> int:
        return self.timeline.finish(begin, work) if self.timeline else begin + work

    def earliest_start(self, ready: int, work: int, interruptible: bool) -> int:
        return self.timeline.earliest_start(ready, min(work, 1) if interruptible else work) if self.timeline else ready

    def can_hold(self, work: int, interruptible: bool) -> bool:
        return interruptible or self.timeline is None or work <= self.timeline.longest_stretch


class Columns(NamedTuple):
    job: np.ndarray
    machine: np.ndarray
    duration: np.ndarray


@dataclass(repr=False, eq=False)
class Instance:
    """What `read_instance` returns. Treat it as opaque: its attributes may change between releases."""

    clock: Clock
    jobs: list[Job]  # those with work left
    machines: list[Machine]
    operations: list[Operation]  # in job order, then routing order
    now: int = 0
    job_order: list[int] = field(default_factory=list)  # components before assemblies; empty without assemblies
    pointer: str = ""  # the JSON pointer of the instance in its request
    source: JsonObject = field(default_factory=dict)
    finished: list[tuple[int, JsonObject]] = field(default_factory=list)  # jobs with no work left, by position
    warnings: list[str] = field(default_factory=list)
    rerouted: dict[int, list[int]] = field(default_factory=dict)  # predecessors, where facts depart from the routing
    done_lags: dict[int, DoneLag] = field(default_factory=dict)  # by the operation that waits
    resources: list[Resource] = field(default_factory=list)
    materials: list[Material] = field(default_factory=list)
    branches: dict[int, list[int]] = field(default_factory=dict)  # predecessors within a job whose routing branches
    features: dict[str, str] = field(default_factory=dict)  # those in use, each with the pointer of its first use
    table: JsonObject = field(default_factory=dict)  # how its table was read, which the next export inherits

    def __repr__(self) -> str:
        return f"<Instance: {len(self.jobs)} jobs, {len(self.machines)} machines, {len(self.operations)} operations>"

    def uses_only(self, supported: Set[str]) -> bool:
        """Every fast path lists the features that it supports and asks this, so that a new one is never ignored."""
        return self.features.keys() <= supported

    def timelines(self) -> set[Timeline]:
        """Those of its machines, people and tools."""
        of_crews = (crew.timeline for resource in self.resources for crew in resource.crews)
        return set(filter(None, (*(machine.timeline for machine in self.machines), *of_crews)))

    @cached_property
    def columns(self) -> Columns:
        return Columns(
            job=np.array([operation.job for operation in self.operations], np.int64),
            machine=np.array([operation.machine for operation in self.operations], np.int64),
            duration=np.array([operation.duration for operation in self.operations], np.int64),
        )

    @cached_property
    def last_operations(self) -> np.ndarray:
        """Of each job, the last one that is no fact, or else the fact that ends last. A fact may outlast the former."""
        return np.array([self._last_operation(job) for job in self.jobs])

    def _last_operation(self, job: Job) -> int:
        ends = {}
        for number in reversed(job.operations):
            if not ((fixed := self.operations[number].fixed) and fixed.is_fact):
                return number
            ends[number] = fixed.end
        return max(ends, key=ends.__getitem__)

    def job_ends(self, end: np.ndarray) -> list[int]:
        """When each job ends, given when each operation does."""
        return np.maximum.reduceat(end, [job.operations.start for job in self.jobs]).tolist()

    def may_slip(self, number: int) -> bool:
        """Whether this is a lock in mid-route: it waits for open work, directly or through other locks.

        A plan either keeps it where it is fixed, with all that it waits for in time, or has it later on the same
        machine, as ordinary work. Any other fixed work is in the same place in every plan.
        """
        fixed = self.operations[number].fixed
        return fixed is not None and fixed.may_slip

    def is_pinned(self, number: int) -> bool:
        """Whether it is fixed, and no plan may move it."""
        fixed = self.operations[number].fixed
        return fixed is not None and not fixed.may_slip

    def fixed_segments(self, number: int) -> list[Interval]:
        """The intervals in which fixed work advances."""
        operation = self.operations[number]
        fixed = operation.fixed
        assert fixed is not None
        return merged([*fixed.segments, *self.machines[operation.machine].segments(fixed.in_shifts_from, fixed.end)])

    def unit_state(self, machine: int, unit: int) -> UnitState:
        """Before the unit's first operation."""
        own = self.machines[machine]
        return own.unit_states.get(unit) or UnitState(own.initial_family, self.now)

    def state_after(self, number: int, end: int) -> UnitState:
        """How an operation that ends at `end` leaves its unit for the next one."""
        operation = self.operations[number]
        if operation.fixed and operation.fixed.is_fact:
            return operation.fixed.superseded_by or UnitState(operation.family, end)
        return UnitState(operation.family, max(end, self.now))

    def predecessors(self, number: int) -> list[int]:
        """What an operation waits for. A fact waits for no open work, so the step after it does that instead."""
        if number in self.rerouted:
            return self.rerouted[number]
        job = self.jobs[self.operations[number].job]
        within = self.branches[number] if job.flow else [number - 1] * (number > job.operations.start)
        return within or [end for at in job.after for end in self.jobs[at].ends]

    def released_at(self, number: int) -> int:
        """The earliest start as ordinary work that does not depend on the plan."""
        operation = self.operations[number]
        time = max(self.now, self.jobs[operation.job].release)
        if operation.not_before is not None:
            time = max(time, operation.not_before)
        if operation.fixed:
            time = max(time, operation.fixed.start)
        return max(time, lag.until) if (lag := self.done_lags.get(number)) else time

    def next_may_start(self, number: int, end: int) -> int:
        """When the work that waits for an operation may start, if that operation ends at `end`."""
        return int(end) + self.operations[number].lag

    def overlaps(self, earlier: int, later: int) -> bool:
        """Whether an operation gets its predecessor's pieces in transfers."""
        lot = self.operations[earlier].lot
        return bool(lot and lot.transfer) and self.operations[earlier].job == self.operations[later].job

    @cached_property
    def _shares(self) -> dict[tuple[int, int], Fraction]:
        """Of the runs of transfers, by sender and receiver. Fractions are slow, and every mode asks for the same."""
        return {}

    def first_transfer(self, number: int, machine: int, mode: Mode) -> int:
        """The work after which an operation passes on its first pieces. An oven lets go of its load only as a whole."""
        lot = self.operations[number].lot
        if not (lot and lot.transfer) or self.machines[machine].batch_capacity:
            return mode.work
        if (share := self._shares.get((number, number))) is None:
            share = self._shares[number, number] = lot.share_to_make(lot.transfer)
        return mode.work_for(share)

    def before_last_transfer(self, earlier: int, later: int, machine: int, mode: Mode) -> int:
        """The most work that `later` may do, on this machine and in this mode, before `earlier` and its lag are over.

        At 0, it may not even start before then.
        """
        sender, lot = self.operations[earlier].lot, self.operations[later].lot
        if not (sender and sender.transfer and lot and self.overlaps(earlier, later)):
            return 0
        if (share := self._shares.get((earlier, later))) is None:
            share = self._shares[earlier, later] = lot.share_before(sender.before_last_transfer)
        return 0 if self.machines[machine].batch_capacity else mode.work_within(share)

    def in_flow_order(self) -> Iterator[int]:
        """All operations, each after its predecessors."""
        for job in self.job_order or range(len(self.jobs)):
            yield from self.jobs[job].flow or self.jobs[job].operations

    def done_steps(self) -> Iterator[tuple[tuple[str, str], JsonObject]]:
        """The work that is done, as written, after the ids of its job and of itself."""
        yield from (((job.id, step["id"]), step) for job in self.jobs for _, step in job.done)
        yield from (((job["id"], step["id"]), step) for _, job in self.finished for step in job["operations"])

    def name(self, number: int) -> str:
        operation = self.operations[number]
        return f"job {quote(self.jobs[operation.job].id)}, operation {quote(operation.id)}"


Value = TypeVar("Value")


def once_per_instance(work_out: Callable[[Instance], Value]) -> Callable[[Instance], Value]:
    """Keeps the result with the instance, so that both are freed together."""

    @wraps(work_out)
    def cached(instance: Instance) -> Value:
        if work_out.__name__ not in vars(instance):
            vars(instance)[work_out.__name__] = work_out(instance)
        return vars(instance)[work_out.__name__]

    return cached


MISSING = -1  # the machine of an operation that a plan leaves out
UNKNOWN = np.zeros(0, np.int64)
COLUMNS = 4  # of a plan: the fields that every plan has for every operation


class Plan(NamedTuple):
    """Where and when each operation of an instance runs."""

    machine: np.ndarray
    start: np.ndarray
    end: np.ndarray
    unit: np.ndarray  # of the machine, from 0
    mode: np.ndarray = UNKNOWN  # among the operation's modes on its machine; if left out, always the first
    holdings: np.ndarray = NO_HOLDINGS  # in order of the operations, and then of time
    notes: np.ndarray = UNKNOWN  # by operation: what a search needs to place the plan again exactly, if anything

    @property
    def columns(self) -> np.ndarray:
        return np.array(self[:COLUMNS])

    @property
    def modes(self) -> np.ndarray:
        return self.mode if len(self.mode) else np.zeros_like(self.machine)

    def mode_of(self, instance: Instance, number: int) -> Mode:
        index = self.mode[number] if len(self.mode) else 0
        return instance.operations[number].modes_on(int(self.machine[number]))[index]

    def holdings_of(self, number: int) -> list[Holding]:
        first, stop = np.searchsorted(self.holdings["operation"], (number, number + 1))
        return [Holding(*row[1:]) for row in self.holdings[first:stop].tolist()]
