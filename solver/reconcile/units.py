"""Which unit of a machine each booking is on."""

import bisect

from solver.constraints.locks.booking import Booking
from solver.model.instance import UNLIMITED, Instance, UnitState


class Units:
    """The bookings on one machine. On a machine without a limit they are in nobody's way, and are not kept."""

    def __init__(self, instance: Instance, machine: int, most_units: int) -> None:
        self.machine, self.now = instance.machines[machine], instance.now
        self.count = min(self.machine.capacity, most_units) or 1
        self.bookings: dict[int, list[Booking]] = {}  # by unit, in order of time
        self.first_unused = 0

    def choices(self, booking: Booking) -> list[int]:
        """Unused units are all alike, so one of them is enough."""
        unused = {self.first_unused, booking.wanted_unit or 0} - self.bookings.keys()
        return [*self.bookings, *(unit for unit in sorted(unused) if unit < self.count)]

    def state(self, unit: int, turn: int | None = None) -> UnitState:
        """How the unit is left for its booking at index `turn`, or by default after its last."""
        bookings = self.bookings.get(unit, [])
        if not bookings or turn == 0:
            return UnitState(self.machine.initial_family, self.now)
        earlier = bookings[-1 if turn is None else turn - 1]
        return UnitState(earlier.operation.family, earlier.end)

    def best_free(self, booking: Booking) -> int | None:
        """The unit that suits it best, of those whose work is over by its start."""
        machine, start, family = self.machine, booking.start, booking.operation.family

        def unsuitability(unit: int) -> tuple[int, ...]:
            before, since = self.state(unit)
            needed, is_used = machine.changeover(before, family), unit in self.bookings
            # Nothing is known of what an unused unit did before now.
            is_short = needed > 0 and (is_used or start > self.now) and machine.finish(since, needed) > start
            is_other_family = machine.has_changeovers and before != family
            # The tightest fit leaves the longest gaps for other work.
            return unit != booking.wanted_unit, is_short, needed, is_other_family, not is_used, -since, unit

        free = [unit for unit in self.choices(booking) if unit not in self.bookings or self.state(unit).since <= start]
        return min(free, key=unsuitability, default=None)

    def add(self, booking: Booking, unit: int) -> None:
        if self.machine.capacity != UNLIMITED:
            booking.unit = unit
            booking.copy_to_load()
            bisect.insort(self.bookings.setdefault(unit, []), booking, key=_times)
            while self.first_unused in self.bookings:
                self.first_unused += 1

    def remove(self, booking: Booking) -> None:
        if bookings := self.bookings.get(booking.unit):
            del bookings[bookings.index(booking, bisect.bisect_left(bookings, _times(booking), key=_times))]


def _times(booking: Booking) -> tuple[int, int]:
    return booking.start, booking.end
