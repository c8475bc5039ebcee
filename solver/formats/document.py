"""The JSON instance, into which every format is converted: its validation, and its canonical form."""

import contextlib
import re
from collections.abc import Iterable, Iterator

from solver.constraints.calendars.size import refuse_if_calendars_run_out
from solver.constraints.changeovers.read import warn_of_bridges
from solver.constraints.locks.booking import Booking, Routing, chain, last_steps
from solver.constraints.locks.done import warn_if_lag_is_lost, warn_of_done_work
from solver.constraints.materials.read import refuse_endless_shortages
from solver.constraints.needs.read import NeedReader
from solver.constraints.precedence import read as precedence
from solver.constraints.precedence.branches import read_branches
from solver.constraints.table import CONSTRAINTS, find_features
from solver.formats.clock import read_clock
from solver.formats.far_dates import warn_of_far_dates
from solver.formats.likely_mistakes import warn_of_likely_mistakes
from solver.formats.machines import read_shop
from solver.formats.operations import OperationReader, uses_field
from solver.model.errors import ErrorEntry, InvalidInput
from solver.model.fields import Fields, JsonObject, Place, present
from solver.model.findings import Findings
from solver.model.instance import WEIGHT_SCALE, Instance, Job, Operation
from solver.model.limits import DEFAULT_LIMITS, InputLimits
from solver.reconcile.stage import reconcile

INSTANCE_FIELDS = frozenset({"name", "time_unit", "start", "timezone", "now", "machines", "jobs"})
INSTANCE_FIELDS = INSTANCE_FIELDS.union(*(each.instance_fields for each in CONSTRAINTS))
JOB_FIELDS = frozenset({"id", "operations", "metadata", "due", "weight", "quantity"})
JOB_FIELDS = JOB_FIELDS.union(*(each.job_fields for each in CONSTRAINTS))
BARE_DATE = re.compile(r"\d{4}-(\d\d-\d\d|W\d\d(-\d)?)")


def from_document(document: object, pointer: str = "", limits: InputLimits = DEFAULT_LIMITS) -> Instance:
    """`pointer` is where the instance stands in a larger document."""
    instance, bookings, routings = read_document(document, pointer, limits)
    reconciliation = reconcile(instance, bookings, routings)
    if not reconciliation.is_settled:
        raise InvalidInput(list(reconciliation.refusals))
    instance = reconciliation.applied_to(instance)
    instance.features = find_features(instance)
    _validate(instance, limits, reconciliation.refusals)
    return instance


def read_document(
    document: object, pointer: str, limits: InputLimits
) -> tuple[Instance, list[Booking], dict[str, Routing]]:
    """An instance in which nothing is fixed yet, its bookings, and the routings of the jobs that branch."""
    fields, root = Fields(limits=limits), Place(None, pointer)
    document = fields.root_object(document, root, INSTANCE_FIELDS)
    if (count := _count_operations(document.get("jobs"))) > limits.operations:
        raise limits.too_many_operations(f"the instance has {count:,} operations", f"{pointer}/jobs")
    fields.clock = read_clock(fields, document, root)
    source = present(document, without=("name", "machines", "jobs"))
    if document.get("name") not in (None, ""):
        source = {"name": fields.id(document, root, "name"), **source}
    now = fields.time(document, root, "now", 0)
    instance = Instance(fields.clock, [], [], [], now, pointer=pointer, source=source)
    needs = read_shop(fields, instance, document, root)
    reader = _JobReader(fields, instance, needs, machines_are_listed=isinstance(document.get("machines"), list))
    reader.read(document, root)
    fields.errors.raise_any()
    refuse_endless_shortages(fields, instance, root)
    fields.errors.raise_any()
    instance.warnings = fields.warnings()
    return instance, reader.operations.bookings, reader.routings


def _validate(instance: Instance, limits: InputLimits, refusals: Iterable[ErrorEntry]) -> None:
    """What can be judged only once fixed work is settled. Its refusals follow the given ones."""
    findings = Findings(instance.clock, limits)
    findings.errors.found += refusals
    _refuse_if_endless(findings, instance, Place(None, instance.pointer))
    findings.errors.raise_any()
    warn_of_bridges(findings, instance)
    warn_of_far_dates(findings, instance)
    warn_of_likely_mistakes(findings, instance)
    instance.warnings += findings.warnings()


def _count_operations(jobs: object) -> int:
    routings = [job.get("operations") for job in jobs if isinstance(job, dict)] if isinstance(jobs, list) else []
    return sum(len(routing) for routing in routings if isinstance(routing, list))


def to_document(instance: Instance) -> JsonObject:
    """The instance as it was understood. Reading this again gives the same instance."""
    durations = instance.clock.numbers(instance.columns.duration)
    operations = []
    for operation, duration in zip(instance.operations, durations, strict=True):
        machine = instance.machines[operation.machine].id
        operations.append(operation.source or {"id": operation.id, "machine": machine, "duration": duration})
        if operation.metadata is not None and not operation.source:
            operations[-1]["metadata"] = operation.metadata
    jobs = [
        {
            "id": job.id,
            **job.source,
            "operations": _reinserted(job.done, operations[job.operations.start : job.operations.stop]),
        }
        for job in instance.jobs
    ]
    machines = [{"id": machine.id, **machine.source} for machine in instance.machines]
    return {**instance.source, "machines": machines, "jobs": _reinserted(instance.finished, jobs)}


def parts_along(part: object, steps: list[str]) -> Iterator[object]:
    """A document, and then each part of it that the steps of a pointer lead through, as far as they exist."""
    yield part
    with contextlib.suppress(LookupError, ValueError):
        for step in steps:
            if not isinstance(part, list | dict):
                return
            yield (part := part[int(step)] if isinstance(part, list) else part[step])


def warnings_about_file(instance: Instance, limits: InputLimits = DEFAULT_LIMITS) -> list[str]:
    """Those that still hold when its document is changed, because reading the document does not give them."""
    of_document = from_document(to_document(instance), "", limits).warnings if instance.warnings else []
    return [warning for warning in instance.warnings if warning not in of_document]


def _reinserted(left_out: list[tuple[int, JsonObject]], entries: list[JsonObject]) -> list[JsonObject]:
    """Puts finished jobs or operations back at the positions that they had."""
    if not left_out:
        return entries
    by_position, others = dict(left_out), iter(entries)
    return [by_position.get(position) or next(others) for position in range(len(left_out) + len(entries))]


class _JobReader:
    def __init__(self, fields: Fields, instance: Instance, needs: NeedReader, *, machines_are_listed: bool) -> None:
        self.fields, self.instance = fields, instance
        self.operations = OperationReader(fields, instance, needs, machines_are_listed)
        self.numbers: dict[str, int | None] = {}  # None for a finished job
        self.assemblies: dict[int, Place] = {}
        self.routings: dict[str, Routing] = {}  # of the jobs that branch, finished ones included

    def read(self, document: JsonObject, root: Place) -> None:
        seen: set[str] = set()
        for index, source in enumerate(self.fields.items(document, root, "jobs", required=True)):
            place = root.item("jobs", index, "job", source)
            if self.fields.is_object(source, place, JOB_FIELDS):
                self.read_job(source, place, self.fields.unique_id(source, place, seen))
        if not self.instance.jobs and not self.fields.errors.found:
            self.fields.refuse(root, "jobs", "every operation is done, so there is nothing to schedule")
        precedence.link_assemblies(self.fields, self.instance, self.numbers, self.assemblies)
        if not self.fields.errors.found:
            components = {each for number in self.assemblies for each in self.instance.jobs[number].source["after"]}
            for _, job in self.instance.finished:
                if job["id"] in components:
                    for position in last_steps(self.routings.get(job["id"]) or chain(len(job["operations"]))):
                        warn_if_lag_is_lost(self.fields, job["id"], job["operations"][position])

    def read_job(self, source: JsonObject, place: Place, job_id: str) -> None:
        fields, instance, first = self.fields, self.instance, len(self.instance.operations)
        done = self.operations.read_all(source, place, job_id, fields.amount(source, place, "quantity"))
        job = Job(
            id=job_id,
            operations=range(first, len(instance.operations)),
            metadata=fields.metadata(source, place),
            release=precedence.read_release(fields, source, place, instance.now),
            due=_read_due(fields, source, place),
            weight=round(fields.amount(source, place, "weight") * WEIGHT_SCALE),
            source=present(source, without=("id", "operations")),
            done=done,
        )
        fields.items(source, place, "after")
        if not fields.errors.found and uses_field(source["operations"], "after"):
            read_branches(fields, instance, job, source["operations"], place)
        if job.routing:
            self.routings[job_id] = job.routing
        if done and job.operations and not fields.errors.found:
            warn_of_done_work(fields, instance, job, place)
        self.numbers[job_id] = len(instance.jobs) if job.operations else None
        if not job.operations:
            entry = {"id": job_id, **job.source, "operations": [entry for _, entry in done]}
            instance.finished.append((place.position or 0, entry))
            return
        if isinstance(source.get("after"), list) and source["after"]:
            self.assemblies[len(instance.jobs)] = place
        instance.jobs.append(job)


def _read_due(fields: Fields, source: JsonObject, place: Place) -> int | None:
    if source.get("due") is None:
        return None
    due = fields.time(source, place, "due")
    if isinstance(source["due"], str) and BARE_DATE.fullmatch(source["due"]) and not fields.errors.found:
        example = f"{place.label()} is due at {fields.clock.words(due)}"
        fields.warn("bare due", f"A due date without a time of day means the start of that day, not its end: {example}")
    return due


def _longest_work(operation: Operation) -> int:
    if operation.modes:
        return max(modes[-1].work for modes in operation.modes.values())
    return max(operation.options().values())


def _refuse_if_endless(findings: Findings, instance: Instance, root: Place) -> None:
    """No schedule may reach a time that cannot be written exactly, or outrun the calendars."""
    clock, operations = instance.clock, instance.operations
    if instance.features:
        setups = max(max(machine.default_changeover, *machine.changeovers.values(), 0) for machine in instance.machines)
        total = sum(_longest_work(operation) + operation.lag + setups for operation in operations)
    else:
        total = sum(operation.duration for operation in operations)
    if total > clock.limit:
        limit = clock.number(clock.limit)
        findings.refuse(root, "jobs", f"the durations add up to more than {limit:,}; is their unit of time right?")
    else:
        refuse_if_calendars_run_out(findings, instance, root)
