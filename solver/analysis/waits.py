"""What each operation of a checked plan waited for: its pieces, its material, its people and its tools."""

import bisect
import functools
import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver.analysis.backward_time import latest_begin
from solver.analysis.profiles import Profiles
from solver.constraints.capacity.check import in_turn
from solver.constraints.changeovers.check import state_before
from solver.constraints.locks.check import is_held
from solver.constraints.materials.use import Taking, takings
from solver.constraints.precedence.check import first_transfer_at, may_overlap
from solver.constraints.work_times import WorkTimes
from solver.model.resources import Holding, Material
from solver.model.timeline import Interval, merged

NONE = -1
MAX_CAUSES = 20  # of one wait; what lies before them counts for the earliest


class Wait(NamedTuple):
    """A time in which work had its pieces and its unit, but not this resource. Its machine may have been closed too."""

    resource: int
    begin: int
    end: int
    lacked_until: int  # when the resource was last missing
    is_last: bool  # whether the work, or its changeover, went on right after it


class Waits:
    def __init__(self, times: WorkTimes) -> None:
        self.times, self.instance, self.plan = times, times.instance, times.plan
        self._profiles = Profiles(self.instance, self.plan, int(self.plan.end.max()))
        self._lacks: dict[tuple[int, int], tuple[list[int], list[int]]] = {}
        self._for_resources: dict[int, list[Wait]] = {}

    @functools.cached_property
    def previous_on_unit(self) -> np.ndarray:
        """For the first operation of each load, that of the load before it."""
        numbers, is_first = in_turn(self.instance, self.plan, by_load=True)
        previous = np.full(len(self.plan.start), NONE)
        previous[numbers] = np.where(is_first, NONE, np.roll(numbers, 1))
        return previous

    def segments(self, number: int) -> list[Interval]:
        """As `WorkTimes.segments`, but quicker for work that does not pause."""
        start, end = self.times.start[number], self.times.end[number]
        if (
            0 < end - start == self.times.own_work(number)
            and not self.instance.operations[self.times.load(number)[0]].fixed
        ):
            return [(start, end)]
        return self.times.segments(number)

    def ready(self, number: int) -> int:
        """When its job and its material let it start."""
        time = self.instance.released_at(number)
        for earlier in self.instance.predecessors(number):
            time = max(time, self.handed_over(earlier, number))
        return max(time, arrivals[-1][0]) if (arrivals := self.for_materials(number)) else time

    def handed_over(self, earlier: int, later: int) -> int:
        """When one of its predecessors lets an operation start."""
        instance, times = self.instance, self.times
        whole = instance.next_may_start(earlier, self.plan.end[earlier])
        if not (before_last := may_overlap(instance, self.plan, earlier, later)):
            return whole
        arrives = instance.next_may_start(earlier, first_transfer_at(times, earlier))
        not_dry = latest_begin(instance.machines[times.machine[later]], whole, before_last)
        # If its people pause before the last transfer arrives, it can start sooner than its machine's calendar says.
        return min(max(arrives, not_dry), max(arrives, times.start[later]))

    def for_materials(self, number: int) -> list[tuple[int, int]]:
        """The last delivery of each material that it could not have started without: its time, and the material."""
        uses, found = self.instance.operations[number].consumes, []
        for material, quantity in uses if uses and not is_held(self.instance, self.plan, number) else ():
            deliveries, left = self._deliveries[material]
            short = np.flatnonzero(left[: bisect.bisect_right(deliveries, self.times.start[number])] < float(quantity))
            found += [(deliveries[at], material) for at in short[-1:]]
        return sorted(found)

    def for_resources(self, number: int) -> list[Wait]:
        """Before its start and in its pauses. The members of a load share these."""
        if not self.times.has_needs(number):
            return []
        if (first := self.times.load(number)[0]) not in self._for_resources:
            self._for_resources[first] = list(self._find_waits(first))
        return self._for_resources[first]

    def holder_before(self, wait: Wait) -> int | None:
        """The operation that was the last to let go of the resource during a wait."""
        ends, numbers = self._releases[wait.resource]
        index = bisect.bisect_right(ends, wait.lacked_until) - 1
        return numbers[index] if index >= 0 and ends[index] > wait.begin else None

    @functools.cached_property
    def _releases(self) -> list[tuple[list[int], list[int]]]:
        return [(own["end"].tolist(), own["operation"].tolist()) for own in self._profiles.holdings]

    @functools.cached_property
    def _deliveries(self) -> list[tuple[list[int], np.ndarray]]:
        return list(map(_left_before_deliveries, self.instance.materials, takings(self.instance, self.plan)))

    def _find_waits(self, first: int) -> Iterator[Wait]:
        times, load = self.times, self.times.load(first)
        machine, start = self.instance.machines[times.machine[first]], times.start[first]
        changeover, staffed = times.changeovers.get(first), times.staffed_changeover(first)
        pieces = merged([*staffed, *self.segments(first)])
        holdings = [each for at in load for each in times.holdings.get(at, ())]
        if not (pieces and holdings):
            return
        time, ready = self._free_since(first), max(map(self.ready, load))
        if changeover and not staffed:
            time = machine.finish(time, changeover.duration)
        # Fixed work waits for its time, and for nobody.
        ready = start if is_held(self.instance, self.plan, first) else ready
        for begin, end in pieces:
            has_start = begin <= start < end
            since, time = max(time, ready - (start - begin) * has_start) if begin <= start else time, end
            if since < begin and machine.worked(since, begin):
                joins_by = min(end - 1, start + times.modes[first].setup) if has_start else begin
                waits = self._blame(holdings, since, begin, joins_by)
                yield from waits or [Wait(holdings[0].resource, since, begin, since, True)] * (begin > start)

    def _free_since(self, first: int) -> int:
        earlier = int(self.previous_on_unit[first])
        return state_before(self.instance, self.plan, first, None if earlier == NONE else earlier).since

    def _blame(self, holdings: list[Holding], since: int, until: int, joins_by: int) -> list[Wait]:
        """Goes back through a wait, each time to whichever resource was missing last.

        One that joins after the setup had to be free that much later. A tool that is held already can only be closed.
        """
        suspects = [
            (at, max(0, start - until), *self._lacks_of(at, amount * (start >= until)))
            for at, amount, start, end in holdings
            if start <= joins_by and end > until
        ]
        waits, time = list[Wait](), until
        while time > since and len(waits) < MAX_CAUSES:
            lacks = [
                (min(time, ends[index] - offset), -max(since, begins[index] - offset), offset, at)
                for at, offset, begins, ends in suspects
                if (index := bisect.bisect_left(begins, time + offset) - 1) >= 0 and ends[index] - offset > since
            ]
            if not lacks:
                break
            end, reach, offset, at = max(lacks)
            begin = -reach if lacks[1:] else since
            waits.append(Wait(at, begin, time, end + offset, not waits))
            time = begin
        # What is left was too short for the work.
        return [*waits[:-1], waits[-1]._replace(begin=since)] if waits else []

    def _lacks_of(self, resource: int, amount: int) -> tuple[list[int], list[int]]:
        if (resource, amount) not in self._lacks:
            self._lacks[resource, amount] = self._profiles[resource].lacks(amount)
        return self._lacks[resource, amount]


def _left_before_deliveries(material: Material, taken: list[Taking]) -> tuple[list[int], np.ndarray]:
    """The times at which more arrives, and what the plan has left just before each."""
    endless = material.unlimited_from
    receipts = [each for each in material.receipts if endless is None or each[0] < endless]
    receipts += [] if endless is None else [(endless, Fraction())]
    supply = itertools.accumulate((quantity for _, quantity in receipts), initial=material.stock)
    used = list(itertools.accumulate((each.quantity for each in taken), initial=Fraction()))
    starts, times = [each.time for each in taken], [time for time, _ in receipts]
    left = [had - used[bisect.bisect_left(starts, time)] for time, had in zip(times, supply, strict=False)]
    return times, np.array(left, np.float64)
