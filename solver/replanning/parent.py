"""The solve from which a replan starts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from solver.formats.clock import clock_of
from solver.model.clock import Clock
from solver.model.fields import JsonObject

OperationKey = tuple[str, str]  # the ids of the job and of the operation


class Planned(NamedTuple):
    machine: str
    unit: int
    start: int
    end: int
    batch: int | None = None
    resources: Sequence[JsonObject] = ()  # on the parent's clock


class Held(NamedTuple):
    resource: str
    amount: float
    start: int
    end: int


@dataclass(frozen=True)
class Parent:
    """All of it is JSON as this program wrote it, and a replan changes none of it."""

    instance: JsonObject
    schedule: JsonObject
    options: JsonObject = field(default_factory=dict)
    table: JsonObject = field(default_factory=dict)

    @cached_property
    def clock(self) -> Clock:
        return clock_of(self.instance)

    def now_on(self, clock: Clock) -> int:
        return self.ticks_on(clock, self.instance.get("now", 0))

    def ticks_on(self, clock: Clock, time: object) -> int:
        """One of the parent's times on a clock that may have another start or unit."""
        own = self.clock
        if not (own.time_unit and clock.time_unit):
            return clock.time(time)[0]
        ticks = own.time(time)[0]
        return ticks + round((own.start - clock.start).total_seconds() * 1000) if own.start and clock.start else ticks
