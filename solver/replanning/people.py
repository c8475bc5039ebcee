"""Keeping the people and tools that the parent planned, by naming them in `fixed.resources`."""

from solver.model.fields import JsonObject, objects_in
from solver.replanning.draft import Draft
from solver.replanning.parent import Planned


def people_as_planned(draft: Draft, operation: JsonObject, planned: Planned, *, with_times: bool = True) -> JsonObject:
    """The field for `fixed`, or nothing if the work held nobody who could still meet one of its needs."""
    if not planned.resources:
        return {}
    able = _eligible_resources(draft, operation, planned.machine)
    able.update(draft.as_id(each.get("id")) for each in fixed_resources(operation))
    holdings = [each for each in draft.holdings(planned) if each.resource in able and each.resource in draft.resources]
    entries = [
        {"id": name, "amount": amount, "start": draft.number(start), "end": draft.number(end)}
        for name, amount, start, end in holdings
    ]
    if not with_times:
        entries = [{"id": name} for name in {each.resource: None for each in holdings if each.end > planned.start}]
    return {"resources": entries} if entries else {}


def needs_explicit_end(draft: Draft, operation: JsonObject, planned: Planned) -> bool:
    """Whether its duration came from an `any_of`, although it held none of the choices.

    That happens to a need for a setup that took no time. Its resources then do not tell how long the work takes.
    """
    held = {each["id"] for each in planned.resources}
    lists = (objects_in(need, "any_of") for need in _needs(draft, operation, planned.machine))
    return any(
        any(each.get("duration") is not None for each in choices)
        and held.isdisjoint(draft.as_id(each.get("resource")) for each in choices)
        for choices in lists
    )


def fixed_resources(operation: JsonObject) -> list[JsonObject]:
    return objects_in(operation.get("fixed"), "resources")


def drop_people_no_longer_needed(draft: Draft, operation: JsonObject) -> None:
    """For a lock whose operation has just been given a new routing."""
    start = draft.fixed_time(operation, "start")
    if start is not None and start > draft.now and fixed_resources(operation):
        machine = draft.as_id(operation["fixed"].get("machine") or operation.get("machine"))
        able = _eligible_resources(draft, operation, machine)
        kept = [each for each in fixed_resources(operation) if draft.as_id(each.get("id")) in able]
        operation["fixed"] = {**operation["fixed"], "resources": kept}


def _eligible_resources(draft: Draft, operation: JsonObject, machine: str) -> set[str]:
    """The resources that could meet one of its needs on this machine."""
    needs = _needs(draft, operation, machine)
    skills = {draft.as_id(need.get("skill")) for need in needs}
    skilled = (name for name, each in draft.resources.items() if skills & set(map(draft.as_id, each.get("skills", ()))))
    return {
        *skilled,
        *(draft.as_id(each.get("resource")) for need in needs for each in (need, *objects_in(need, "any_of"))),
    }


def _needs(draft: Draft, operation: JsonObject, machine: str) -> list[JsonObject]:
    options = [each for each in objects_in(operation, "alternatives") if draft.as_id(each.get("machine")) == machine]
    return [need for owner in (operation, draft.machines.get(machine), *options) for need in objects_in(owner, "needs")]
