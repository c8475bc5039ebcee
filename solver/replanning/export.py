"""Reading today's export, which takes from the parent whatever it does not say about the shop."""

from datetime import timedelta

import isodate

from solver.formats.clock import clock_of
from solver.formats.files import Parsed
from solver.formats.step_identity import keep_step_ids
from solver.formats.tables.options import BEGINS_NOW
from solver.model.clock import Clock
from solver.model.errors import InvalidInput, and_more, quote
from solver.model.fields import JsonObject, objects_in, present
from solver.model.instance import Instance
from solver.model.limits import InputLimits
from solver.replanning.parent import Parent

INTERVAL_LISTS = ("downtime", "overtime", "closed", "open")
FIELDS_OF_UNLISTED = frozenset({"id", "downtime", "overtime"})  # a replan can give these to a machine that no list had


def inheritance(parent: Parent, now: object) -> JsonObject:
    """The parameters with which a table is read, unless it brings its own."""
    shop = present({**parent.instance, "now": now}, without=("jobs",))
    if parent.table.get(BEGINS_NOW) and now is None:
        shop.pop("start", None)
    return {**parent.table, "shop": shop}


def read_export(
    parent: Parent, parsed: Parsed, document: object, pointer: str, now: object, limits: InputLimits
) -> Instance:
    """`document` is the file's own, or the part of it at `pointer`."""
    if not isinstance(document, dict):
        return parsed.instance(document, pointer, limits)
    document = present(document)
    if parsed.table is None:  # a table has its inheritance already
        document = {**present(parent.instance, without=("jobs", "now")), **document}
    else:
        keep_step_ids(document["jobs"], parent.instance["jobs"], parsed.table.step_number_key())
        _keep_running_work_on_its_machine(parent, document)
    try:
        clock = clock_of(document)
    except InvalidInput:  # reading it all names the fault in its proper place
        return parsed.instance(document, pointer, limits)
    if now is not None:
        document["now"] = now
    elif "now" not in document and (then := parent.now_on(clock)) > 0:
        document["now"] = clock.number(then)

    has_parents_machines = document.get("machines") is parent.instance["machines"]
    for key in ("calendars", "machines", "resources") if clock != parent.clock else ():
        inherited = set(map(id, parent.instance.get(key, ())))  # a table may have added entries of its own
        if isinstance(document.get(key), list):
            document[key] = [
                _on_any_clock(each, parent.clock) if id(each) in inherited else each for each in document[key]
            ]
    # If the parent's machines have no other fields, the user never listed them, so the export may name new ones.
    is_open = has_parents_machines and all(each.keys() <= FIELDS_OF_UNLISTED for each in document["machines"])
    new = _new_machines(document) if is_open else []
    if new:
        document["machines"] = [*document["machines"], *({"id": name} for name in new)]
    try:
        instance = parsed.instance(document, pointer, limits)
    except InvalidInput as refusal:
        for error in refusal.errors if now is not None else ():
            if error.get("pointer") == f"{pointer}/now":
                error["pointer"] = "/now"
        raise
    if new:
        more = and_more(len(new))
        instance.warnings.append(f"The export names a machine that the parent did not have: {quote(new[0])}{more}.")
    return instance


def _keep_running_work_on_its_machine(parent: Parent, table: JsonObject) -> None:
    """A table cannot say on which of its alternatives work runs, and the planned one is the best guess."""
    planned = {(entry["job"], entry["operation"]): entry["machine"] for entry in parent.schedule["operations"]}
    for job in table["jobs"]:
        for position, operation in enumerate(job["operations"]):
            machine = planned.get((job["id"], operation.get("id") or str(position)))
            if "fixed" in operation and any(each["machine"] == machine for each in operation.get("alternatives", ())):
                operation["fixed"].setdefault("machine", machine)


def _on_any_clock(owner: JsonObject, clock: Clock) -> JsonObject:
    """A machine or a calendar, with its numbers written so that they do not depend on `clock`."""

    def duration(value: object) -> object:
        return isodate.duration_isoformat(timedelta(milliseconds=clock.duration(value)[0]))

    written = dict(owner)
    for key in INTERVAL_LISTS if clock.start else ():
        if key in owner:
            written[key] = [
                {edge: clock.timestamp(clock.time(time)[0]) for edge, time in each.items()} for each in owner[key]
            ]
    if clock.time_unit and "default_changeover" in owner:
        written["default_changeover"] = duration(owner["default_changeover"])
    if clock.time_unit and "changeovers" in owner:
        written["changeovers"] = [{**each, "duration": duration(each["duration"])} for each in owner["changeovers"]]
    return written


def _new_machines(document: JsonObject) -> list[str]:
    named = (
        option.get("machine")
        for job in objects_in(document, "jobs")
        for operation in objects_in(job, "operations")
        for option in objects_in(operation, "alternatives") or [operation]
    )
    known = {"", *(machine["id"] for machine in document["machines"])}
    return list({str(name): None for name in named if type(name) in (str, int) and str(name) not in known})
