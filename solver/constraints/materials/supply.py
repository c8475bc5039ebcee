"""How soon a quantity of a material can have come in."""

import bisect
import itertools
from fractions import Fraction

from solver.model.instance import Instance
from solver.model.resources import Material
from solver.model.timeline import FOREVER


class Supply:
    def __init__(self, material: Material, now: int) -> None:
        self.times = [now, *(time for time, _ in material.receipts), FOREVER]
        self.totals = list(itertools.accumulate((each for _, each in material.receipts), initial=material.stock))
        self.unlimited_from = FOREVER if material.unlimited_from is None else material.unlimited_from

    def covers_at(self, quantity: Fraction) -> int:
        return min(self.times[bisect.bisect_left(self.totals, quantity)], self.unlimited_from)


def total_demand(instance: Instance) -> list[Fraction]:
    """By material, what all the work has still to take."""
    totals = [Fraction()] * len(instance.materials)
    for operation in instance.operations if totals else ():
        for material, quantity in operation.consumes:
            totals[material] += quantity
    return totals
