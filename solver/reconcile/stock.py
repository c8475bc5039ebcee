"""The material that locks take, which they do before any other work."""

import bisect
import collections
from fractions import Fraction

from solver.constraints.locks.booking import Booking
from solver.model.instance import Instance
from solver.model.timeline import FOREVER


class Stock:
    def __init__(self, instance: Instance) -> None:
        self.materials = instance.materials
        # By material, in order of time: the receipts, and what locks take as negative quantities.
        self.moves = [list(material.receipts) for material in instance.materials]
        self.last = [material.stock + sum(quantity for _, quantity in material.receipts) for material in self.materials]

    def there_from(self, lock: Booking) -> tuple[int, str]:
        """From when it can take its material and leave enough for the other locks, and the material that comes last."""
        times = ((self._there_from(*use, lock.start), self.materials[use[0]].id) for use in _uses(lock))
        return max(times, default=(-FOREVER, ""))

    def take(self, lock: Booking) -> None:
        for material, quantity in _uses(lock):
            bisect.insort(self.moves[material], (lock.start, -quantity))
            self.last[material] -= quantity

    def give_back(self, lock: Booking) -> None:
        for material, quantity in _uses(lock):
            self.moves[material].remove((lock.start, -quantity))
            self.last[material] += quantity

    def _there_from(self, material: int, quantity: Fraction, wanted: int) -> int:
        """Goes back in time for as long as that much is left over, but not far beyond the time that is `wanted`."""
        unlimited_from = self.materials[material].unlimited_from
        level, since = self.last[material], FOREVER if unlimited_from is None else unlimited_from
        for time, change in reversed(self.moves[material]):
            if time < since:
                if level < quantity or since <= wanted:
                    return since
                since = time
            level -= change
        return since if level < quantity else -FOREVER


def _uses(lock: Booking) -> list[tuple[int, Fraction]]:
    uses = collections.defaultdict[int, Fraction](Fraction)
    for member in lock.load:
        for material, quantity in member.operation.consumes:
            uses[material] += quantity
    return list(uses.items())
