"""Letting time pass as the parent planned it, as far as nothing that is known contradicts that."""

import collections

from solver.model.errors import ErrorEntry
from solver.model.fields import JsonObject
from solver.model.timeline import FOREVER
from solver.replanning.draft import Draft, Step
from solver.replanning.parent import Held, Planned
from solver.replanning.people import needs_explicit_end, people_as_planned


def drop_lapsed_locks(draft: Draft) -> None:
    """A lock that the parent had to put off is lifted once time passes its start, or it would turn into a fact."""
    for step in draft.steps():
        operation = step.source
        start = draft.fixed_time(operation, "start") if "fixed" in operation else None
        if start is None or not draft.then < start <= draft.now or not (planned := draft.plan.get(step.key)):
            continue
        if planned.start > start and planned.start >= draft.now:
            draft.lift_lock(step)
            draft.fields.warn("lapsed", f"A lock had slipped, and is lifted now that its time has passed: {step.name}")
        elif planned.start > start:  # it has begun when the parent planned it
            operation["fixed"] = _as_planned(draft, operation, planned, with_end="end" in operation["fixed"])
        elif people := people_as_planned(draft, operation, planned):
            operation["fixed"] = {**operation["fixed"], **draft.placement(planned), **people}


def keep_finished_work(draft: Draft) -> None:
    """What was done in the parent has no place in its schedule, and would be planned again from an export that lags."""
    for job in draft.parent.instance["jobs"]:
        steps = draft.steps_of(job["id"]) if job["id"] in draft.jobs else {}
        for earlier in job["operations"]:
            operation = steps.get(earlier["id"])
            if not earlier.get("done") or operation is None or operation.get("done") or "fixed" in operation:
                continue
            operation["done"], fixed = True, earlier.get("fixed") or {}
            times = {edge: draft.number(draft.ticks(fixed[edge])) for edge in ("start", "end") if edge in fixed}
            if times and str(fixed.get("machine", operation.get("machine"))) in draft.machines:
                place = {key: fixed[key] for key in ("machine", "unit") if key in fixed}
                operation["fixed"] = {**times, **place}


def let_lifted_work_pause(draft: Draft, errors: list[ErrorEntry]) -> bool:
    """Work that no shift can hold was possible only as a lock. Returns whether any of the errors may be due to that."""
    refused = {"/".join(error.get("pointer", "").split("/")[:5]) for error in errors}
    steps = [
        Step((job_id, operation["id"]), operation)
        for number, (job_id, job) in enumerate(draft.jobs.items())
        for position, operation in enumerate(job["operations"])
        if f"/jobs/{number}/operations/{position}" in refused
    ]
    steps = [step for step in steps if step.key in draft.lifted and step.source.get("interruptible") is False]
    for step in steps:
        step.source["interruptible"] = True
        draft.fields.warn("may pause", f"Work has lost its lock and fits into no shift, so it may pause: {step.name}")
    return bool(steps)


def _as_planned(draft: Draft, operation: JsonObject, planned: Planned, *, with_end: bool) -> JsonObject:
    end = {"end": draft.number(planned.end)} if with_end or needs_explicit_end(draft, operation, planned) else {}
    people = {} if operation.get("done") else people_as_planned(draft, operation, planned)
    return {"start": draft.number(planned.start), **end, **draft.placement(planned), **people}


class AssumedProgress:
    """Marks work as begun or done where the parent planned that, and nothing has held it up."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        # By job, and then by each step that is not over: from when it holds up the work that follows it.
        self.stuck: dict[str, dict[str, int]] = collections.defaultdict(dict)
        self.unit_stuck_from: dict[tuple[str, int], int] = {}
        self.kept_on: dict[str, list[Held]] = collections.defaultdict(list)  # by resource: what late work still has
        self.down_since = {name: self.breakdown(machine) for name, machine in draft.machines.items()}
        self.absent_since = {name: self.breakdown(resource) for name, resource in draft.resources.items()}
        self.halted: dict[int | None, int] = {}  # by load

    def breakdown(self, owner: JsonObject) -> int:
        """When the downtime began that lasts until now."""
        time = self.draft.fields.clock.time
        intervals = [(time(each["from"])[0], time(each["to"])[0]) for each in owner.get("downtime", ())]
        return min((begin for begin, end in intervals if begin < self.draft.now <= end), default=FOREVER)

    def apply(self) -> None:
        draft, due, undated = self.draft, [], list[Step]()
        for step in draft.steps():
            if step.source.get("done"):
                undated += [] if step.source.get("fixed") else [step]
                continue
            planned, start = draft.plan.get(step.key), draft.fixed_time(step.source, "start")
            # Fixed work that is not where the parent has it was booked or locked in today's export.
            if step.key in draft.reported or planned is None or start not in (None, planned.start):
                self.note_unfinished(step, planned, start)
            elif planned.start < draft.now and planned.machine in draft.machines:
                due.append((planned, step))
        for planned, step in sorted(due, key=lambda pair: (pair[0].start, pair[0].end)):
            self.assume(step, planned)
        for step in undated:
            self.date(step)

    def date(self, step: Step) -> None:
        """An export may say only that work is done. Its lag and its machine's family need to know when."""
        planned = self.draft.plan.get(step.key)
        if planned and planned.end <= min(self.draft.now, self.unit_stuck_from.get(planned[:2], FOREVER)):
            step.source["fixed"] = _as_planned(self.draft, step.source, planned, with_end=True)

    def note_unfinished(self, step: Step, planned: Planned | None, start: int | None) -> None:
        has_begun = start is not None and start <= self.draft.now
        if planned:  # work that has not begun has passed on no pieces either
            is_awaited_early = not has_begun and step.source.get("transfer_quantity")
            self.stuck[step.key[0]][step.key[1]] = planned.start if is_awaited_early else planned.end
        if start is None or not has_begun:
            return
        machine = str(step.source["fixed"].get("machine") or step.source.get("machine"))
        capacity = self.draft.machines.get(machine, {}).get("capacity", 1)
        is_where_planned = planned is not None and planned.machine == machine and capacity != "unlimited"
        if capacity == 1 or is_where_planned:
            unit = machine, planned.unit if planned and is_where_planned else 0
            start += "batch_capacity" in self.draft.machines.get(machine, {})  # it leaves room for the rest of its load
            self.unit_stuck_from[unit] = min(start, self.unit_stuck_from.get(unit, FOREVER))
        if planned and planned.machine == machine:
            for held in self.draft.holdings(planned):
                is_needed_to_end = held.end == planned.end and self.absent_since.get(held.resource) == FOREVER
                if is_needed_to_end and self.down_since[machine] == FOREVER:
                    self.kept_on[held.resource].append(held)

    def assume(self, step: Step, planned: Planned) -> None:
        draft, operation = self.draft, step.source
        halted_from = min(self.down_since[planned.machine], self.lacks_people_from(step, planned))
        was_running = "fixed" in operation and planned.start <= draft.then
        if not was_running and planned.start >= min(halted_from, self.stuck_from(step, planned)):
            draft.lift_lock(step)
            causes = "its machine, its people or its job" if planned.resources else "its machine or its job"
            trouble = f"Work is not taken to have begun as planned, since {causes} was held up"
            draft.fields.warn("held up", f"{trouble}: {step.name}")
            self.note_unfinished(step, planned, None)
            return
        # Pieces that are left count from now, so with an old count the end would recede as time passes.
        has_own_end = draft.fixed_time(operation, "end") is not None or operation.get("completed_quantity") is not None
        operation["done"] = (planned.end <= min(draft.now, halted_from) and not self.lacks_pieces(step)) or None
        operation["fixed"] = _as_planned(draft, operation, planned, with_end=bool(operation["done"]) or has_own_end)
        if not operation["done"] and planned.end <= draft.now:
            self.note_unfinished(step, planned, planned.start)

    def lacks_people_from(self, step: Step, planned: Planned) -> int:
        """When somebody whom it or its load was to have was absent, or was still kept by work that runs late."""
        draft = self.draft
        if not draft.resources or (planned.batch is not None and planned.batch in self.halted):
            return self.halted.get(planned.batch, FOREVER)
        found = FOREVER
        for key in draft.loads.get(planned.batch) or [step.key]:
            for name, amount, start, end in draft.holdings(draft.plan[key]):
                since = self.absent_since.get(name, FOREVER)
                kept = [each for each in self.kept_on[name] if each.end <= start]
                if kept and amount + sum(each.amount for each in kept) > _capacity(draft.resources[name]):
                    since = start
                found = min(found, max(since, start) if since < end else FOREVER)
        if planned.batch is not None:
            self.halted[planned.batch] = found
        return found

    def unfinished_before(self, step: Step) -> dict[str, int]:
        stuck = self.stuck.get(step.key[0])
        return {name: stuck[name] for name in self.draft.earlier_steps(step.key) & stuck.keys()} if stuck else {}

    def lacks_pieces(self, step: Step) -> bool:
        """Whether it overlaps a step that is not over."""
        steps = self.draft.steps_of(step.key[0])
        return any(steps[name].get("transfer_quantity") for name in self.unfinished_before(step))

    def stuck_from(self, step: Step, planned: Planned) -> int:
        components = self.draft.jobs[step.key[0]].get("after")
        jobs = map(str, components if isinstance(components, list) else ())
        times = [
            *self.unfinished_before(step).values(),
            *(at for job in jobs for at in self.stuck.get(job, {}).values()),
        ]
        return min([self.unit_stuck_from.get((planned.machine, planned.unit), FOREVER), *times])


def _capacity(resource: JsonObject) -> float:
    capacities = [crew.get("capacity") or 1 for crew in resource.get("staffing") or [resource]]
    return FOREVER if "unlimited" in capacities else sum(capacities)
