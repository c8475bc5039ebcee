"""Fixed or done work as it was reported."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from solver.model.errors import quote
from solver.model.findings import Findings, Place
from solver.model.instance import MISSING, Job, Operation, UnitState
from solver.model.resources import Holding, Mode, Need
from solver.model.timeline import FOREVER, Interval

DONE = -1  # the number of work that is done, and so is not among the instance's operations


Routing = Mapping[int, Sequence[int]]  # by position, each after those that it follows: the positions that it follows


def chain(length: int) -> Routing:
    return {position: (position - 1,) * (position > 0) for position in range(length)}


def last_steps(routing: Routing) -> list[int]:
    followed = {earlier for before in routing.values() for earlier in before}
    return [position for position in routing if position not in followed]


def numbers_of(job: Job) -> list[int]:
    """By position, the number of each of its operations, or else `DONE`."""
    done, numbers = {position for position, _ in job.done}, iter(job.operations)
    return [DONE if position in done else next(numbers) for position in range(len(done) + len(job.operations))]


class Step(NamedTuple):
    """Where an operation stands in the document."""

    job: str
    position: int  # in the routing, counting work that is done
    id: str
    place: Place

    @property
    def name(self) -> str:
        return f"job {quote(self.job)}, operation {quote(self.id)}"


class NamedResource(NamedTuple):
    """An entry of `fixed.resources`. What it leaves out has no limit."""

    resource: int
    amount: int = FOREVER
    start: int = -FOREVER
    end: int = FOREVER

    @property
    def is_timed(self) -> bool:
        return self.start > -FOREVER or self.end < FOREVER


@dataclass(eq=False)
class Booking:
    """The readers give what was reported. Reconciling works out the rest, on a copy."""

    step: Step
    number: int
    operation: Operation
    start: int
    end: int
    is_fact: bool
    end_is_given: bool
    wanted_unit: int | None = None
    machine_id: str | None = None  # of work that is done, whose machine need not be in the shop
    run_time_left: dict[int, int] | None = None  # by machine, if running work has a `completed_quantity`
    has_output: bool = False  # whether that quantity is above zero
    given_end: int = 0  # as written, if `end_is_given`
    named: list[NamedResource] = field(default_factory=list)
    # The rest is worked out. The first of these become those of `Fixed`.
    unit: int = 0
    has_slipped: bool = False
    may_slip: bool = False
    superseded_by: UnitState | None = None
    mode: int = 0
    holdings: tuple[Holding, ...] = ()
    changeover_holdings: tuple[Holding, ...] = ()
    segments: tuple[Interval, ...] | None = None  # if it `needs_execution`
    expected_end: int = 0  # by its own booking alone; for a lock, also without downtime
    expected_work: int | None = None  # by then, if it `needs_execution`
    # One booking leads an oven's load. The others go where it goes, and have no place of their own on the unit.
    rest_of_load: list["Booking"] = field(default_factory=list, repr=False)
    is_led: bool = False

    @property
    def is_done(self) -> bool:
        return self.number == DONE

    @property
    def load(self) -> list["Booking"]:
        """Itself and the rest of its load, without those that are done."""
        return [each for each in (self, *self.rest_of_load) if not each.is_done]

    @property
    def modes(self) -> tuple[Mode, ...]:
        """On its machine. Work that is done has one mode, wherever it was."""
        return self.operation.modes_on(MISSING if self.is_done else self.operation.machine)

    @property
    def needs_execution(self) -> bool:
        """Whether more than its machine decides when it advances."""
        return not self.is_done and bool(self.rest_of_load or self.named or any(mode.needs for mode in self.modes))

    def names_unfit_for(self, needs: Iterable[Need]) -> list[int]:
        """The resources that it names although they can meet none of these needs."""
        able = {at for need in needs for at in need.candidates} if self.named else ()
        return list({each.resource: None for each in self.named if each.resource not in able})

    def copy_to_load(self) -> None:
        for member in self.rest_of_load:
            member.unit, member.superseded_by = self.unit, self.superseded_by
            if not member.is_done:
                member.start, member.end = self.start, self.end
                member.has_slipped, member.expected_end = self.has_slipped, self.expected_end

    def warn_if_end_is_put_off(self, findings: Findings) -> None:
        if self.end_is_given and self.end > self.given_end:
            detail = f" ends at {findings.clock.words(self.end)}"
            self.warn(findings, "Fixed work is given an end that downtime does not allow", detail)

    def warn(self, findings: Findings, trouble: str, detail: str = "") -> None:
        findings.warn(trouble, f"{trouble}: {self.step.name}{detail}")

    def refuse(self, findings: Findings, detail: str) -> None:
        findings.refuse(Place(self.step.place, "fixed"), "start", detail)
