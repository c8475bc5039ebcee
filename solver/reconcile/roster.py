"""Which people and tools are there, and how much of them fixed work has taken."""

import bisect
import collections
from collections.abc import Iterable

from solver.constraints.locks.booking import Booking
from solver.model.instance import Instance
from solver.model.intervals import next_interval
from solver.model.resources import Holding, Usage
from solver.model.timeline import FOREVER, Timeline


class Roster:
    """In an `intact` one, nobody is ever absent."""

    def __init__(self, instance: Instance, *, intact: bool) -> None:
        self.resources = instance.resources
        self._downtime = [() if intact else each.downtime for each in instance.resources]
        self.usage: dict[int, Usage] = collections.defaultdict(Usage)  # by resource
        self._holders: dict[int, dict[Booking, list[Holding]]] = collections.defaultdict(dict)

    def book(self, booking: Booking, holdings: Iterable[Holding]) -> None:
        for holding in holdings:
            self._holders[holding.resource].setdefault(booking, []).append(holding)
            self.usage[holding.resource].add(holding.amount, holding.start, holding.end)

    def release(self, booking: Booking, resources: Iterable[int]) -> None:
        for resource in resources:
            for holding in self._holders[resource].pop(booking, ()):
                self.usage[resource].add(-holding.amount, holding.start, holding.end)

    def holders(self, resource: int, begin: int, end: int) -> list[Booking]:
        held = self._holders[resource].items()
        return [booking for booking, own in held if any(each.start < end and begin < each.end for each in own)]

    def is_absent(self, resource: int, time: int) -> bool:
        return next_interval(self._downtime[resource], time)[0] <= time

    def capacity(self, resource: int) -> int:
        """With everybody there."""
        return self.resources[resource].capacity

    def on_shift(self, resource: int, time: int) -> int:
        """Its capacity by its shifts alone."""
        crews = self.resources[resource].shifts
        return sum(capacity for line, capacity in crews if line is None or line.worked(time, time + 1))

    def falls(self, resource: int, time: int) -> bool:
        """Whether its capacity falls at this moment."""
        before, after = (0 if self.is_absent(resource, at) else self.on_shift(resource, at) for at in (time - 1, time))
        return after < before

    def keeps_until(self, resource: int, amount: int, begin: int, end: int, *, stays: bool, alone: bool) -> int | None:
        """Until when, up to `end`, work can have this amount from `begin` on.

        It may lose it only because the capacity falls; None if other work would take it away, or has it already. With
        `stays`, whoever is there at `begin` stays beyond the shift, or is called in if too few are. With `alone`,
        other work does not count.
        """
        floor = self.on_shift(resource, begin) if stays else 0
        if stays and floor < amount:
            floor = self.resources[resource].capacity
        before, time = 0, begin
        while time < end:
            capacity = 0 if self.is_absent(resource, time) else max(floor, self.on_shift(resource, time))
            if amount + (0 if alone else self.usage[resource].used_at(time)) > capacity:
                return time if capacity < before else None
            before, time = capacity, self.next_change([resource], time)
        return end

    def next_shift_change(self, resources: Iterable[int], time: int) -> int:
        """The first time after this one at which the capacity of any of them may change."""
        found = FOREVER
        for resource in resources:
            edges = [_next_edge(line, time) for line, _ in self.resources[resource].shifts if line]
            leaves, returns = next_interval(self._downtime[resource], time)
            found = min(found, returns) if leaves <= time else min(found, leaves, *edges)
        return found

    def next_change(self, resources: Iterable[int], time: int) -> int:
        """Likewise, but also when other work takes one of them or lets it go."""
        found = FOREVER
        for resource in resources:
            index = bisect.bisect_right(times := self.usage[resource].times, time)
            found = min([found, self.next_shift_change([resource], time), *times[index : index + 1]])
        return found


def _next_edge(timeline: Timeline, time: int) -> int:
    """The next time at which it opens or closes. Shifts are known only so far ahead, so that limit counts as one."""
    opens, closes, _, valid_until = timeline.from_time(time).stretches(time)
    index = bisect.bisect_right(closes, time)
    return min(opens[index] if opens[index] > time else closes[index], valid_until)
