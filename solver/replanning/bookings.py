"""The changes to one operation: `report`, `lock` and `unlock`."""

from solver.model.fields import JsonObject, Place, listed_machines, present
from solver.replanning.draft import Draft, Step
from solver.replanning.people import fixed_resources, needs_explicit_end, people_as_planned

UNLOCK_FIELDS = frozenset({"job", "operation"})
LOCK_FIELDS = UNLOCK_FIELDS | {"start", "machine"}
REPORT_FIELDS = LOCK_FIELDS | {"end", "completed_quantity"}


def report(draft: Draft, change: JsonObject, place: Place) -> None:
    """What a report leaves out comes from an earlier report, or else from the plan."""
    if (step := draft.step(change, place)) is None:
        return
    given, operation = present(change, without=("job", "operation")), step.source
    start, end = (draft.fields.time(given, place, edge) if edge in given else None for edge in ("start", "end"))
    machine = _machine(draft, given, place)
    if "completed_quantity" in given:
        operation["completed_quantity"] = given["completed_quantity"]
        draft.note_origin(operation, place, "completed_quantity")
    if start is None:
        start = _start(draft, step, end, given)
    elif start > draft.now > draft.then:
        start = draft.now
        draft.fields.warn(
            "early report", f"Work is reported to start after now, and is taken to start now: {step.name}"
        )
    elif start > draft.now:
        draft.fields.warn("report ahead", f"Work is reported to start after now, so it is locked there: {step.name}")
    draft.reported.add(step.key)
    if start is None:
        if _is_passed_lock(draft, step):
            draft.lift_lock(step)
        return
    if end is None and operation.get("done") and (booked_end := draft.fixed_time(operation, "end")) is not None:
        end = max(start, booked_end)
    elif end is not None:
        operation["done"] = end <= draft.now or None
    _fix(draft, step, place, machine, start, end)


def lock(draft: Draft, change: JsonObject, place: Place) -> None:
    """Without `start` or `machine`, it is locked as it was planned."""
    if (step := _open_step(draft, change, place)) is None:
        return
    planned = draft.plan.get(step.key)
    start = draft.fields.time(change, place, "start", planned.start if planned else None)
    if _booked_start(draft, step) is not None:
        draft.fields.refuse(place, "operation", f"{step.name} has begun; unlock it first to start it again")
    draft.reported.add(step.key)
    machine, end = _machine(draft, change, place), None
    if planned and start == planned.start and machine in (None, planned.machine):
        end = planned.end if needs_explicit_end(draft, step.source, planned) else None
    _fix(draft, step, place, machine, start, end)


def unlock(draft: Draft, change: JsonObject, place: Place) -> None:
    """Running work is taken off its machine, and what is left of it is planned anew."""
    if step := _open_step(draft, change, place):
        step.source.pop("fixed", None)
        draft.reported.add(step.key)


def _open_step(draft: Draft, change: JsonObject, place: Place) -> Step | None:
    step = draft.step(change, place)
    if step and step.source.get("done"):
        draft.fields.refuse(place, "operation", f"{step.name} is done")
        return None
    return step


def _machine(draft: Draft, change: JsonObject, place: Place) -> str | None:
    is_given = change.get("machine") is not None
    return draft.known_id(change, place, "machine", "machine", draft.machines) if is_given else None


def _booked_start(draft: Draft, step: Step) -> int | None:
    """When the work is known to have begun. A lock that time has passed is no booking."""
    start = draft.fixed_time(step.source, "start")
    return None if start is None or start > draft.now or _is_passed_lock(draft, step) else start


def _is_passed_lock(draft: Draft, step: Step) -> bool:
    start, planned = draft.fixed_time(step.source, "start"), draft.plan.get(step.key)
    is_as_planned = planned is not None and planned.start == start and not draft.has_origin(step.source["fixed"])
    return is_as_planned and start is not None and draft.then < start <= draft.now


def _start(draft: Draft, step: Step, end: int | None, given: JsonObject) -> int | None:
    """The likeliest start of work whose report gives none. None if nothing says that it is on a machine."""
    planned, latest = draft.plan.get(step.key), draft.now if end is None else min(end, draft.now)
    if (booked := _booked_start(draft, step)) is not None:
        return min(booked, latest)
    if given and planned and planned.start < latest and (draft.is_on_plan or step.source.get("fixed")):
        return planned.start
    if end is not None:
        return min(latest, end - (planned.end - planned.start if planned else 0))
    return draft.now if "machine" in given else None


def _fix(draft: Draft, step: Step, place: Place, machine: str | None, start: int, end: int | None) -> None:
    operation, planned = step.source, draft.plan.get(step.key)
    earlier = operation["fixed"] if isinstance(operation.get("fixed"), dict) else {}
    if earlier.get("machine") is not None and machine in (None, earlier["machine"]):
        where = {"machine": earlier["machine"], "unit": earlier.get("unit")}
    elif planned and machine in (None, planned.machine) and planned.machine in listed_machines(operation):
        where = draft.placement(planned)
    else:
        where = {"machine": machine}
    times = {"start": draft.number(start), "end": None if end is None else draft.number(end)}
    stays = machine in (None, earlier.get("machine"))
    people = {} if operation.get("done") else _people(draft, step, where["machine"], start, stays=stays)
    operation["fixed"] = present({**times, **where, **people})
    draft.note_origin(operation["fixed"], place)
    draft.booked.append((step, place))


def _people(draft: Draft, step: Step, machine: str | None, start: int, *, stays: bool) -> JsonObject:
    """Work that began at another time keeps its people too. A lock that is moved gets whoever is free then."""
    operation, planned = step.source, draft.plan.get(step.key)
    named = fixed_resources(operation) if stays else []
    if named and start == draft.fixed_time(operation, "start"):
        return {"resources": named}
    if planned and planned.machine == machine and (start == planned.start or start <= draft.now):
        return people_as_planned(draft, operation, planned, with_times=start == planned.start)
    untimed = [each for each in named if each.get("start") is None and each.get("end") is None]
    return {"resources": untimed} if untimed else {}


def keep_loads(draft: Draft) -> None:
    """What is reported of one member of an oven's load holds for the others, and so does a lock where it is planned."""
    for step, place in list(draft.booked):
        planned, start = draft.plan.get(step.key), draft.fixed_time(step.source, "start")
        if not planned or start is None or step.source["fixed"].get("machine") != planned.machine:
            continue
        is_lock = start > draft.now
        for key in draft.loads.get(planned.batch, ()) if start == planned.start or not is_lock else ():
            operation = draft.steps_of(key[0]).get(key[1]) if key[0] in draft.jobs else None
            if operation is None or key in draft.reported or operation.get("done"):
                continue
            own_start, mate = draft.fixed_time(operation, "start"), Step(key, operation)
            if own_start not in (None, planned.start) or planned.machine not in listed_machines(operation):
                continue
            if own_start is not None or is_lock or _is_ready(draft, mate):
                operation["done"] = step.source.get("done")
                _fix(draft, mate, place, planned.machine, start, draft.fixed_time(step.source, "end"))
                draft.reported.add(key)
                guess = "is locked with" if is_lock else "is taken to have run with"
                draft.fields.warn(guess, f"Work {guess} the rest of its load: {mate.name}")


def _is_ready(draft: Draft, step: Step) -> bool:
    """Whether the steps before it are known or assumed to be done."""
    job, steps = step.key[0], draft.steps_of(step.key[0])
    waiting = [name for name in draft.earlier_steps(step.key) if not steps[name].get("done")]
    return not waiting or (draft.is_on_plan and draft.reported.isdisjoint((job, name) for name in waiting))
