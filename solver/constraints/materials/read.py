"""Reading `materials` and `consumes`, and refusing a shortage that nothing ends."""

import collections
from fractions import Fraction

from solver.constraints.constraint import Constraint
from solver.constraints.materials import check
from solver.constraints.materials.supply import total_demand
from solver.model.fields import Fields, JsonObject, Place, present
from solver.model.instance import Instance, Lot
from solver.model.resources import Material

MATERIAL_FIELDS = frozenset({"id", "stock", "receipts", "lead_time"})
RECEIPT_FIELDS = frozenset({"at", "quantity"})
USE_FIELDS = frozenset({"material", "quantity", "per_piece"})
MAX_USES = 200  # of one operation


def read_materials(fields: Fields, document: JsonObject, root: Place, now: int) -> list[Material]:
    materials, seen = [], set[str]()
    for source, place in fields.objects(document, root, "materials", MATERIAL_FIELDS, "material"):
        fields.id(source, place, "id")
        stock = Fraction(0) if source.get("stock") is None else fields.amount(source, place, "stock")
        receipts = read_receipts(fields, source, place)
        if any(at < now for at, _ in receipts):
            fields.warn("receipt", f"A receipt lies before now, and is counted on top of the stock: {place.label()}")
        stock += sum(quantity for at, quantity in receipts if at <= now)
        unlimited_from = None if source.get("lead_time") is None else now + fields.duration(source, place, "lead_time")
        coming, name = sorted(each for each in receipts if each[0] > now), fields.unique_id(source, place, seen)
        materials.append(Material(name, stock, coming, unlimited_from, present(source, without=("id",))))
    return materials


def read_receipts(fields: Fields, source: JsonObject, place: Place) -> list[tuple[int, Fraction]]:
    receipts = []
    for entry, where in fields.objects(source, place, "receipts", RECEIPT_FIELDS):
        if entry.get("quantity") is None:
            fields.refuse(where, "quantity", "quantity is required")
        receipts.append((fields.time(entry, where, "at"), fields.amount(entry, where, "quantity")))
    return receipts


class UseReader:
    def __init__(self, fields: Fields, instance: Instance) -> None:
        self.fields, self.numbers = fields, {material.id: at for at, material in enumerate(instance.materials)}

    def read(self, source: JsonObject, place: Place, lot: Lot) -> tuple[tuple[int, Fraction], ...]:
        """What is still to be taken. Work with completed pieces has had the `quantity` that it takes once."""
        if source.get("consumes") is None:
            return ()
        fields, uses = self.fields, collections.defaultdict[int, Fraction](Fraction)
        for entry, where in fields.objects(source, place, "consumes", USE_FIELDS, most=MAX_USES):
            name = fields.id(entry, where, "material")
            if (entry.get("quantity") is None) == (entry.get("per_piece") is None):
                fields.refuse(where, None, "give either quantity or per_piece")
            elif name not in self.numbers:
                fields.refuse_unlisted(where, "material", "material", name, self.numbers)
            elif entry.get("per_piece") is not None:
                uses[self.numbers[name]] += fields.amount(entry, where, "per_piece") * (lot.quantity - lot.completed)
            else:
                uses[self.numbers[name]] += fields.amount(entry, where, "quantity") * (not lot.completed)
        return tuple((material, quantity) for material, quantity in uses.items() if quantity)


def refuse_endless_shortages(fields: Fields, instance: Instance, root: Place) -> None:
    for number, (material, total) in enumerate(zip(instance.materials, total_demand(instance), strict=True)):
        supply = material.stock + sum(quantity for _, quantity in material.receipts)
        if material.unlimited_from is None and total > supply:
            short, need, have = (f"{float(each):,.10g}" for each in (total - supply, total, supply))
            detail = f"it is {short} short: the work takes {need}, and stock and receipts come to {have}"
            place = Place(root, "materials", number, "material", material.id)
            fields.refuse(place, None, f"{detail}; add a receipt or a lead_time")


CONSTRAINT = Constraint(
    instance_fields=("materials",),
    operation_fields={"consumes": lambda operation: operation.consumes},
    work_faults=check.work_faults,
)
