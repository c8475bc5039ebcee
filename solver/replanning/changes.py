"""Applying a replan's list of changes, in order."""

from solver.constraints.materials.read import MATERIAL_FIELDS
from solver.formats.document import JOB_FIELDS
from solver.model.errors import quote
from solver.model.fields import JsonObject, Place
from solver.replanning import bookings, orders, stock
from solver.replanning.draft import Draft

INTERVAL_FIELDS = frozenset({"machine", "resource", "from", "to"})
KINDS = ("add_job", "remove_job", "update_job", "update_material", "downtime", "overtime", "report", "lock", "unlock")


def apply_changes(draft: Draft, request: JsonObject, root: Place) -> None:
    for change, place in draft.fields.objects(request, root, "changes", frozenset(KINDS)):
        kinds = [kind for kind in KINDS if change.get(kind) is not None]
        if kinds == ["remove_job"]:  # the only change that is an id and not an object
            orders.remove_job(draft, change, place)
        elif len(kinds) == 1:
            apply, known_fields = _OBJECT_CHANGES[kind := kinds[0]]
            if draft.fields.is_object(change[kind], own_place := Place(place, kind), known_fields):
                apply(draft, change[kind], own_place)
        elif kinds or change.keys() <= set(KINDS):
            found = " and ".join(map(quote, kinds)) or "none"
            draft.fields.refuse(place, None, f"a change has exactly one of {', '.join(KINDS)}, and this has {found}")
    orders.free_assemblies(draft)
    bookings.keep_loads(draft)


def _add_interval(draft: Draft, change: JsonObject, place: Place) -> None:
    fields, faults = draft.fields, len(draft.fields.errors.found)
    kind, owners = ("machine", draft.machines) if change.get("resource") is None else ("resource", draft.resources)
    if kind == "resource" and change.get("machine") is not None:
        fields.refuse(place, "resource", "give machine or resource, not both")
    if kind == "machine" and (given := draft.as_id(change.get(kind))) in draft.resources and given not in owners:
        fields.refuse(place, kind, f"{quote(given)} is a person or a tool; give it as resource, not as machine")
        return
    name = draft.known_id(change, place, kind, kind, owners)
    begin, end = fields.time(change, place, "from"), fields.time(change, place, "to")
    if name is None or len(fields.errors.found) > faults:
        return
    if end <= begin:
        fields.refuse(place, "to", f"{place.key} must end after it begins; a whole day ends on the next day's date")
    interval = {"from": change["from"], "to": change["to"]}
    owners[name].setdefault(place.key, []).append(interval)
    draft.note_origin(interval, place)


_OBJECT_CHANGES = {
    "add_job": (orders.add_job, JOB_FIELDS),
    "update_job": (orders.update_job, JOB_FIELDS),
    "update_material": (stock.update_material, MATERIAL_FIELDS),
    "downtime": (_add_interval, INTERVAL_FIELDS),
    "overtime": (_add_interval, INTERVAL_FIELDS),
    "report": (bookings.report, bookings.REPORT_FIELDS),
    "lock": (bookings.lock, bookings.LOCK_FIELDS),
    "unlock": (bookings.unlock, bookings.UNLOCK_FIELDS),
}
