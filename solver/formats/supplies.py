"""Writing what a schedule says of people, tools and material."""

import collections
import itertools
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from solver.constraints.materials.use import shortfalls, takings
from solver.constraints.needs.need_matching import merged_holdings
from solver.model.instance import Instance, Plan
from solver.model.resources import AMOUNT_SCALE, Holding
from solver.model.schedule import HeldResource, MaterialUse, Purchase, ResourceLoad


def write_holdings(instance: Instance, holdings: Sequence[Holding]) -> list[HeldResource]:
    number, resources = instance.clock.number, instance.resources
    return [
        {"id": resources[at].id, "amount": _amount(amount), "start": number(start), "end": number(end)}
        for at, amount, start, end in merged_holdings(holdings)
    ]


def write_resources(instance: Instance, plan: Plan) -> list[ResourceLoad]:
    number, entries, holdings = instance.clock.number, [], plan.holdings
    begin, end = min(instance.now, int(plan.start.min())), int(plan.end.max())
    held = holdings["amount"].astype(np.float64) * (holdings["end"] - holdings["start"])
    totals = np.bincount(holdings["resource"], held, len(instance.resources)).tolist()
    for resource, busy in zip(instance.resources, totals, strict=True):
        offered = resource.offered(begin, end)
        share = min(1, round(busy / offered, 4)) if offered else 0
        entry: ResourceLoad = {
            "id": resource.id,
            "kind": "tool" if resource.is_tool else "person",
            "capacity": None if resource.is_unlimited else resource.capacity // AMOUNT_SCALE,
            "busy": number(busy / AMOUNT_SCALE),
            "utilization": None if resource.is_unlimited else share,
        }
        if all(crew.timeline for crew in resource.crews):
            steps = itertools.pairwise([*resource.steps(begin, end), (end, 0)])
            gaps = ((since, until) for (since, capacity), (until, _) in steps if not capacity and since < until)
            entry["closed"] = [{"from": number(since), "to": number(until)} for since, until in gaps]
        entries.append(entry)
    return entries


def write_materials(instance: Instance, plan: Plan) -> list[MaterialUse]:
    clock, entries = instance.clock, list[MaterialUse]()
    for material, taken in zip(instance.materials, takings(instance, plan), strict=True):
        missing = collections.defaultdict[int, Fraction](Fraction)
        for taking, quantity in shortfalls(material, taken):
            missing[taking.time] += quantity
        lead_time = 0 if material.unlimited_from is None else material.unlimited_from - instance.now
        to_buy = []
        for time, quantity in missing.items():
            purchase: Purchase = {
                "quantity": _quantity(quantity),
                "needed_by": clock.number(time),
                "order_by": clock.number(time - lead_time),
            }
            if clock.start:
                purchase["needed_by_at"] = clock.timestamp(time)
                purchase["order_by_at"] = clock.timestamp(time - lead_time)
            to_buy.append(purchase)
        consumed = sum((taking.quantity for taking in taken), Fraction())
        entries.append({"id": material.id, "consumed": _quantity(consumed), "to_buy": to_buy})
    return entries


def _amount(thousandths: int) -> float:
    return thousandths / AMOUNT_SCALE if thousandths % AMOUNT_SCALE else thousandths // AMOUNT_SCALE


def _quantity(exact: Fraction) -> float:
    return exact.numerator if exact.denominator == 1 else float(exact)
