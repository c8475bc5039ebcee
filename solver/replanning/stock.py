"""Carrying the parent's materials forward to the new present, and the change `update_material`."""

import collections
import math
from collections.abc import Iterator
from fractions import Fraction

from solver.constraints.alternatives.read import read_lot
from solver.constraints.materials.read import UseReader, read_materials, read_receipts
from solver.model.errors import quote
from solver.model.fields import MAX_AMOUNT, Fields, JsonObject, Place, present
from solver.model.instance import Instance
from solver.model.resources import Material
from solver.replanning.draft import Draft
from solver.replanning.parent import OperationKey

_NOWHERE = Place(None, "")


def update_material(draft: Draft, change: JsonObject, place: Place) -> None:
    fields = draft.fields
    materials = {draft.as_id(each["id"]): each for each in draft.settings.get("materials", ())}
    if (name := draft.known_id(change, place, "id", "material", materials)) is None:
        return
    # Read here, so that a fault is found at its place in the request.
    fields.amount(change, place, "stock")
    fields.duration(change, place, "lead_time", 0)
    read_receipts(fields, change, place)
    draft.restated.setdefault(name, {}).update(given := present(change, without=("id",)))
    materials[name] = {**materials[name], **given}
    draft.settings["materials"] = list(materials.values())


def carry_stock(draft: Draft, *, is_export: bool) -> None:
    """The new stock is the parent's, with what has come since, and without what has been taken since."""
    parent = draft.parent
    scratch = Fields(parent.clock, draft.fields.limits)
    materials = read_materials(scratch, parent.instance, _NOWHERE, parent.now_on(parent.clock))
    taken = _Takings(draft, materials).since_parent(is_export)
    planned = {each["id"]: each["to_buy"] for each in parent.schedule.get("materials", ())}
    draft.settings["materials"] = [
        _carried(draft, material, taken[number], planned.get(material.id, []))
        for number, material in enumerate(materials)
    ]


def _carried(draft: Draft, material: Material, taken: Fraction, to_buy: list[JsonObject]) -> JsonObject:
    parent, clock, name = draft.parent, draft.fields.clock, f"material {quote(material.id)}"
    restated = draft.restated.get(material.id, {})
    if not (taken or restated) and draft.now == draft.then and clock == parent.clock:
        return {"id": material.id, **material.source}
    if "receipts" in restated:  # they are all that is on order, so no purchase is assumed
        stock = Fraction(str(material.source.get("stock", 0)))
        receipts = read_receipts(draft.fields, restated, _NOWHERE)
    else:
        stock = material.stock
        receipts = [(draft.ticks(parent.clock.number(at)), quantity) for at, quantity in material.receipts]
        if not (draft.is_on_plan or "stock" in restated) and (come := [at for at, _ in receipts if at <= draft.now]):
            guess = "A receipt that was due by now is taken to have come"
            draft.fields.warn("received", f"{guess}: {name}, at {clock.words(come[0])}")
        receipts += _ordered(draft, name, to_buy)
    stock += sum(quantity for at, quantity in receipts if at <= draft.now) - taken
    if "stock" in restated:
        stock = Fraction(str(restated["stock"]))
    coming = sorted((at, quantity) for at, quantity in receipts if at > draft.now)
    if stock < 0:
        guess = "Work that has begun took more than there was, so the rest is taken to have come early"
        draft.fields.warn("overdrawn", f"{guess}: {float(-stock):,.10g} of {name}")
        coming, stock = list(_without_first_pieces(coming, -stock)), Fraction(0)
    coming += [(draft.now, stock - MAX_AMOUNT)] * (stock > MAX_AMOUNT)
    lead_time = material.source.get("lead_time")
    has_other_unit = clock.time_unit and parent.clock.time_unit not in (None, clock.time_unit)
    if lead_time is not None and has_other_unit:
        lead_time = clock.number(parent.clock.duration(lead_time)[0])
    written = [
        {"at": clock.number(at), "quantity": _number(part)} for at, quantity in coming for part in _parts(quantity)
    ]
    return present(
        {
            "id": material.id,
            "stock": _number(min(stock, Fraction(MAX_AMOUNT))),
            "receipts": written or None,
            "lead_time": restated.get("lead_time", lead_time),
        }
    )


def _ordered(draft: Draft, name: str, to_buy: list[JsonObject]) -> Iterator[tuple[int, Fraction]]:
    """The lead time counts from the new present, which is too late for a purchase that had to be ordered before it."""
    clock = draft.fields.clock
    for purchase in to_buy:
        order_by, needed_by = (draft.ticks(purchase[key]) for key in ("order_by", "needed_by"))
        if order_by >= draft.now:
            continue
        what = f"{purchase['quantity']:,.10g} of {name}, to be ordered by {clock.words(order_by)}"
        if draft.is_on_plan:
            guess = "A purchase that the parent planned is taken to have been ordered, and to come when it is needed"
            draft.fields.warn("ordered", f"{guess}: {what} for {clock.words(needed_by)}")
            yield needed_by, Fraction(str(purchase["quantity"]))
        else:
            trouble = "Without assume_on_plan, a purchase that the parent planned counts as not ordered"
            draft.fields.warn("not ordered", f"{trouble}, and its lead time begins now: {what}")


def _without_first_pieces(receipts: list[tuple[int, Fraction]], early: Fraction) -> Iterator[tuple[int, Fraction]]:
    for at, quantity in receipts:
        if quantity > early:
            yield at, quantity - early
        early = max(Fraction(0), early - quantity)


def _parts(quantity: Fraction) -> list[Fraction]:
    """No number in an instance may be above `MAX_AMOUNT`."""
    whole, rest = divmod(quantity, MAX_AMOUNT)
    return [Fraction(MAX_AMOUNT)] * whole + [rest] * (rest > 0)


def _number(exact: Fraction) -> float:
    """Rounds up, since a lost last digit could make a shortage."""
    if exact.denominator == 1:
        return exact.numerator
    return near if Fraction(str(near := float(exact))) >= exact else math.nextafter(near, math.inf)


class _Takings:
    """What an operation has taken is what it had still to take in the parent, less what it has still to take now."""

    def __init__(self, draft: Draft, materials: list[Material]) -> None:
        self.draft = draft
        # Its refusals are dropped, because reading the new instance makes them in their proper places.
        self.fields = Fields(draft.fields.clock, draft.fields.limits)
        self.uses = UseReader(self.fields, Instance(self.fields.clock, [], [], [], materials=materials))
        self.taken = collections.defaultdict[int, Fraction](Fraction)

    def since_parent(self, is_export: bool) -> dict[int, Fraction]:
        draft = self.draft
        before = {
            (job["id"], each["id"]): (job, each) for job in draft.parent.instance["jobs"] for each in job["operations"]
        }
        for job, operation in draft.dropped:
            if (key := (job["id"], operation["id"])) in before:
                has_begun = self.has_begun(operation) or (draft.is_on_plan and self.was_to_begin(key))
                self.add(job, operation, before.pop(key)[1], operation, has_begun)
        for key, operation in draft.steps():
            job, has_begun = draft.jobs[key[0]], self.has_begun(operation)
            if key in before:
                earlier_job, earlier = before.pop(key)
                if operation.get("consumes") or not has_begun:
                    self.add(job, operation, earlier, operation, has_begun)
                else:
                    self.add(earlier_job, earlier, earlier, operation, has_begun)
            elif (start := draft.fixed_time(operation, "start")) is not None and draft.then < start <= draft.now:
                self.add(job, operation, {}, operation, has_begun=True)
        for key, (job, earlier) in before.items() if is_export else ():  # an export leaves out finished orders
            self.add(job, earlier, earlier, earlier, self.was_to_begin(key) or self.had_begun(earlier))
        return self.taken

    def add(self, job: JsonObject, operation: JsonObject, then: JsonObject, now: JsonObject, has_begun: bool) -> None:
        """`operation` says what is consumed. `then` and `now` say how far it had come in the parent, and has now."""
        if not operation.get("consumes"):
            return
        for sign, state, is_over in ((1, then, self.had_begun(then)), (-1, now, has_begun)):
            quantity = self.fields.amount(job, _NOWHERE, "quantity")
            lot = read_lot(self.fields, {"completed_quantity": state.get("completed_quantity")}, _NOWHERE, quantity)
            for material, left in () if is_over else self.uses.read(operation, _NOWHERE, lot):
                self.taken[material] += sign * left

    def has_begun(self, operation: JsonObject) -> bool:
        start = self.draft.fixed_time(operation, "start")
        return bool(operation.get("done")) or (start is not None and start <= self.draft.now)

    def had_begun(self, earlier: JsonObject) -> bool:
        if earlier.get("done") or earlier.get("fixed") is None:
            return bool(earlier.get("done"))
        return self.draft.ticks(earlier["fixed"]["start"]) <= self.draft.then

    def was_to_begin(self, key: OperationKey) -> bool:
        """By the parent's plan, for work that is in the new instance no more."""
        planned, may_assume = self.draft.plan.get(key), key not in self.draft.reported or key[0] in self.draft.jobs
        return may_assume and planned is not None and planned.start < self.draft.now
