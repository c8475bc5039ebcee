"""Applying a replan's list of changes, in order."""

from collections.abc import Callable

from solver.model.errors import quote
from solver.model.fields import JsonObject, Place
from solver.replanning import bookings, orders, stock
from solver.replanning.draft import Draft

INTERVAL_FIELDS = frozenset({"machine", "resource", "from", "to"})


def apply_changes(draft: Draft, request: JsonObject, root: Place) -> None:
    for change, place in draft.fields.objects(request, root, "changes", frozenset(KINDS)):
        kinds = [kind for kind in KINDS if change.get(kind) is not None]
        if len(kinds) == 1:
            CHANGES[kinds[0]](draft, change[kinds[0]], Place(place, kinds[0]))
        elif kinds or change.keys() <= CHANGES.keys():
            found = " and ".join(map(quote, kinds)) or "none"
            draft.fields.refuse(place, None, f"a change has exactly one of {', '.join(KINDS)}, and this has {found}")
    orders.free_assemblies(draft)
    bookings.keep_loads(draft)


def _add_interval(draft: Draft, change: object, place: Place) -> None:
    fields, faults = draft.fields, len(draft.fields.errors.found)
    if not fields.is_object(change, place, INTERVAL_FIELDS):
        return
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


CHANGES: dict[str, Callable[[Draft, object, Place], None]] = {
    "add_job": orders.add_job,
    "remove_job": orders.remove_job,
    "update_job": orders.update_job,
    "update_material": stock.update_material,
    "downtime": _add_interval,
    "overtime": _add_interval,
    "report": bookings.report,
    "lock": bookings.lock,
    "unlock": bookings.unlock,
}
KINDS = tuple(CHANGES)
