"""The new instance while the changes are applied to it, remembering which change wrote what."""

import collections
import contextlib
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from solver.formats.document import parts_along
from solver.model.errors import ErrorEntry, pointer_step, quote, suggest
from solver.model.fields import Fields, JsonObject, Place, as_id, present
from solver.replanning.parent import Held, OperationKey, Parent, Planned

INTERVAL_LISTS = ("downtime", "overtime")


class Step(NamedTuple):
    key: OperationKey
    source: JsonObject  # the operation in the draft

    @property
    def name(self) -> str:
        return f"job {quote(self.key[0])}, operation {quote(self.key[1])}"


def _by_id(entries: list[JsonObject], fields: Fields) -> dict[str, JsonObject]:
    return {
        as_id(entry["id"], fields.limits): {
            key: list(value) if key in INTERVAL_LISTS else value for key, value in present(entry).items()
        }
        for entry in entries
    }


class Draft:
    """`document` is in its canonical form. It is copied as deeply as changes write to it."""

    def __init__(self, document: JsonObject, parent: Parent, fields: Fields, now: int, *, is_on_plan: bool) -> None:
        self.parent, self.fields = parent, fields
        self.is_on_plan = is_on_plan  # the request's `assume_on_plan`
        self.then, self.now = parent.now_on(fields.clock), now
        self.settings = present(document, without=("machines", "jobs"))
        self.machines = _by_id(document["machines"], fields)
        self.resources = _by_id(document.get("resources", []), fields)
        self.jobs = {job["id"]: {**job, "operations": list(map(dict, job["operations"]))} for job in document["jobs"]}
        self.reported: set[OperationKey] = set()  # nothing is assumed about these
        self.removed: set[str] = set()
        self.dropped: list[tuple[JsonObject, JsonObject]] = []  # operations that a change took away, with their jobs
        self.booked: list[tuple[Step, Place]] = []  # what reports and locks have fixed, each with its change
        self.lifted: set[OperationKey] = set()  # locks that time has passed, which no change asked to unlock
        self.restated: dict[str, JsonObject] = {}  # by material: the fields that changes gave it
        self._steps: dict[str, dict[str, JsonObject]] = {}
        # By the identity of an object in the draft, which is kept so that no other can take its address.
        self._origins: dict[tuple[int, str | None], tuple[str, JsonObject]] = {}

    @cached_property
    def plan(self) -> Mapping[OperationKey, Planned]:
        """The parent's schedule, on the new clock."""
        return {
            (entry["job"], entry["operation"]): Planned(
                entry["machine"],
                entry.get("unit", 0),
                self.ticks(entry["start"]),
                self.ticks(entry["end"]),
                entry.get("batch"),
                entry.get("resources", ()),
            )
            for entry in self.parent.schedule["operations"]
        }

    @cached_property
    def loads(self) -> Mapping[int | None, list[OperationKey]]:
        """The parent's, by their `batch`."""
        loads: dict[int | None, list[OperationKey]] = collections.defaultdict(list)
        for key, planned in self.plan.items():
            if planned.batch is not None:
                loads[planned.batch].append(key)
        return loads

    def holdings(self, planned: Planned) -> list[Held]:
        held = planned.resources
        return [Held(each["id"], each["amount"], self.ticks(each["start"]), self.ticks(each["end"])) for each in held]

    def ticks(self, time: object) -> int:
        """One of the parent's times, on the new clock."""
        return self.parent.ticks_on(self.fields.clock, time)

    def steps(self) -> Iterator[Step]:
        return (Step((name, each["id"]), each) for name, job in self.jobs.items() for each in job["operations"])

    def document(self) -> JsonObject:
        resources = {"resources": list(self.resources.values())} if self.resources else {}
        machines, jobs = list(self.machines.values()), list(self.jobs.values())
        return {**self.settings, **resources, "machines": machines, "jobs": jobs}

    def number(self, ticks: int) -> float:
        return self.fields.clock.number(ticks)

    def placement(self, planned: Planned) -> JsonObject:
        """The fields of `fixed` that keep work on its planned machine and unit."""
        has_units = self.machines.get(planned.machine, {}).get("capacity", 1) not in (1, "unlimited")
        return {"machine": planned.machine, **({"unit": planned.unit} if has_units else {})}

    def lift_lock(self, step: Step) -> None:
        if step.source.pop("fixed", None):
            self.lifted.add(step.key)

    def fixed_time(self, operation: JsonObject, edge: str) -> int | None:
        """The `start` or `end` of fixed work. None also for a faulty one, which reading the instance will refuse."""
        with contextlib.suppress(KeyError, TypeError, ValueError):
            return self.fields.clock.time(operation["fixed"][edge])[0]
        return None

    def steps_of(self, job_id: str) -> dict[str, JsonObject]:
        if job_id not in self._steps:
            self._steps[job_id] = {operation["id"]: operation for operation in self.jobs[job_id]["operations"]}
        return self._steps[job_id]

    def earlier_steps(self, key: OperationKey) -> set[str]:
        """The ids of the steps of its job that it follows, directly or not."""
        steps = self.jobs[key[0]]["operations"]
        follows = {
            step["id"]: list(map(self.as_id, step["after"]))
            if isinstance(step.get("after"), list)
            else [each["id"] for each in steps[max(0, at - 1) : at]]
            for at, step in enumerate(steps)
        }
        found, waiting = set[str](), [key[1]]
        while waiting:
            new = set(follows.get(waiting.pop(), ())) - found
            found |= new
            waiting += new
        return found & follows.keys()

    def as_id(self, value: object) -> str:
        """Empty for a faulty one, which reading the instance will refuse."""
        with contextlib.suppress(ValueError):
            return as_id(value, self.fields.limits)
        return ""

    def set_routing(self, job_id: str, operations: list[JsonObject]) -> None:
        self.jobs[job_id]["operations"] = operations
        self._steps.pop(job_id, None)

    def known_id(
        self, change: JsonObject, place: Place, key: str, noun: str, known: Mapping[str, JsonObject]
    ) -> str | None:
        """The id under `key`, or None once it is refused."""
        name = self.fields.id(change, place, key)
        if name and name not in known:
            self.fields.refuse(place, key, f"there is no {noun} {quote(name)}; {suggest(name, known)}")
        return name if name in known else None

    def step(self, change: JsonObject, place: Place) -> Step | None:
        if (job_id := self.known_id(change, place, "job", "job", self.jobs)) is None:
            return None
        steps, of_job = self.steps_of(job_id), place._replace(noun="job", id=job_id)
        name = self.known_id(change, of_job, "operation", "operation", steps)
        return None if name is None else Step((job_id, name), steps[name])

    def note_origin(self, written: JsonObject, place: Place, key: str | None = None) -> None:
        """Says that an object of the draft, or one of its fields, stands at `place` in the request."""
        self._origins[id(written), key] = place.pointer() + (pointer_step(key) if key else ""), written

    def has_origin(self, written: JsonObject) -> bool:
        """Whether a change wrote this object."""
        return (id(written), None) in self._origins

    def locate(self, error: ErrorEntry, document: JsonObject, otherwise: str) -> ErrorEntry:
        """Moves an error from its pointer in `document`, which the caller never saw, to the change that caused it."""
        steps, pointer = error.get("pointer", "").split("/")[1:], otherwise
        for depth, part in enumerate(parts_along(document, steps)):
            rest = steps[depth:]
            if origin := self._origins.get((id(part), None)):
                pointer = "/".join([origin[0], *rest])
            if rest and (origin := self._origins.get((id(part), rest[0]))):
                pointer = "/".join([origin[0], *rest[1:]])
        return {**error, "pointer": pointer}
