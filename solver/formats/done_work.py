"""Taking from a warm start when and where work ran that the instance only calls done."""

from collections.abc import Iterator

from solver.constraints.capacity.read import read_unit
from solver.formats.document import from_document, to_document, warnings_about_file
from solver.formats.given_schedule import has_other_clock, time_keys
from solver.model.errors import quote
from solver.model.fields import Fields, JsonObject, Place, listed_machines
from solver.model.instance import Instance
from solver.model.timeline import FOREVER

Key = tuple[str, str]  # the ids of the job and of the operation


def date_done_work(instance: Instance, entries: list[JsonObject]) -> Instance:
    """A new instance with `fixed` filled in where a changeover depends on it, or else the same one."""
    bookings = dict(_bookings(instance, entries))
    if not bookings:
        return instance
    document = to_document(instance)

    def dated(job: JsonObject) -> JsonObject:
        steps = [
            {**step, "fixed": fixed} if (fixed := bookings.get((job["id"], step["id"]))) else step
            for step in job["operations"]
        ]
        return {**job, "operations": steps}

    changed = from_document({**document, "jobs": list(map(dated, document["jobs"]))}, instance.pointer)
    fields = Fields()
    for job_id, step_id in bookings:
        guess = "Work that is done has no fixed, and is taken to have run when and where the earlier schedule had it"
        fields.warn("dated", f"{guess}: job {quote(job_id)}, operation {quote(step_id)}")
    changed.warnings = list(dict.fromkeys([*warnings_about_file(instance), *changed.warnings, *fields.warnings()]))
    changed.table = instance.table
    return changed


def _bookings(instance: Instance, entries: list[JsonObject]) -> Iterator[tuple[Key, JsonObject]]:
    """Nothing has validated the entries of done work, so one that makes no sense is passed over."""
    machines = {machine.id: at for at, machine in enumerate(instance.machines) if machine.has_changeovers}
    undated = {key: step for key, step in instance.done_steps() if "fixed" not in step} if machines else {}
    if not undated:
        return
    by_timestamp, place, booked = has_other_clock(instance, entries), Place(None, ""), _booked_spans(instance)
    for entry in entries:
        key = str(entry["job"]), str(entry["operation"])
        if (step := undated.pop(key, None)) is None:
            continue
        fields, listed = Fields(instance.clock), listed_machines(step)
        machine = fields.id(entry, place, "machine", listed[0] if len(listed) == 1 else "")
        start_key, end_key = time_keys(entry, by_timestamp=by_timestamp)
        start, end = fields.time(entry, place, start_key), fields.time(entry, place, end_key)
        unit = read_unit(fields, entry, place)
        if fields.errors.found or machine not in machines or (listed and machine not in listed):
            continue
        spans = (span for own, *span in booked[machines[machine]] if unit in (None, own))
        if start <= end <= instance.now and not any(begin < end and start < stop for begin, stop in spans):
            fixed = {"start": entry[start_key], "end": entry[end_key], "machine": machine}
            yield key, fixed if unit is None else {**fixed, "unit": unit}


def _booked_spans(instance: Instance) -> list[list[tuple[int, int, int]]]:
    """By machine: each unit, start and end that is really known. A guess must not cut work short or hide a booking."""
    spans = [[(unit, -FOREVER, state.since) for unit, state in each.unit_states.items()] for each in instance.machines]
    for operation in instance.operations:
        if (fixed := operation.fixed) and fixed.is_fact:
            spans[operation.machine].append((fixed.unit, fixed.start, fixed.end))
    return spans
