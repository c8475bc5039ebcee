"""When fixed work advances. It may run outside its shift, but never through downtime.

Work that begins outside a shift goes on until the shift begins, and from then on pauses like any other. Work that is
not interruptible pauses only for downtime. After downtime, both resume when the machine next works.
"""

import bisect

from solver.constraints.locks.booking import Booking
from solver.model.instance import MISSING, Instance, Machine
from solver.model.intervals import next_interval
from solver.model.segments import worked_between
from solver.model.timeline import FOREVER, Interval, merged

ALWAYS_OPEN = Machine("")  # stands in for a machine that only work that is done names


def machine_of(instance: Instance, booking: Booking) -> Machine:
    return ALWAYS_OPEN if booking.operation.machine == MISSING else instance.machines[booking.operation.machine]


def without_downtime(machine: Machine) -> Machine:
    return Machine(machine.id, machine.shifts) if machine.downtime else machine


def is_down(machine: Machine, time: int) -> bool:
    return _up_until(machine, time) == time


def fixed_end(machine: Machine, start: int, work: int, interruptible: bool) -> int:
    while work:
        if is_down(machine, start):
            start = _next_working_time(machine, start)
        unbroken = min(work, _up_until(machine, start) - start)
        if interruptible:
            before_shift = min(unbroken, _next_working_time(machine, start) - start)
            return machine.finish(start + before_shift, work - before_shift)
        start, work = start + unbroken, work - unbroken
    return start


def segments_before_shifts(machine: Machine, start: int, end: int, interruptible: bool) -> tuple[list[Interval], int]:
    """The intervals in which it is worked on until it follows its machine's shifts, and from when it does that."""
    segments = []
    while (start := _resumed(machine, start, end)) < end:
        stop = min(end, _up_until(machine, start))
        if interruptible and machine.timeline:
            return merged([(start, min(stop, _next_working_time(machine, start)))]), start
        segments.append((start, stop))
        start = stop
    return segments, end


def fixed_segments(machine: Machine, start: int, end: int, interruptible: bool) -> list[Interval]:
    """The intervals in which it is worked on."""
    segments, in_shifts_from = segments_before_shifts(machine, start, end, interruptible)
    return merged([*segments, *machine.segments(in_shifts_from, end)])


def fixed_stretch(machine: Machine, start: int, time: int, work: int, interruptible: bool) -> Interval:
    """For work that began at `start`: the first interval from `time` on in which it advances, of at most `work`."""
    if is_down(machine, time):
        time = _next_working_time(machine, time)
    stop = min(time + work, _up_until(machine, time))
    if not interruptible or machine.timeline is None:
        return time, stop
    opens = _next_working_time(machine, time)
    if time < opens == _next_working_time(machine, start) and not machine.meets_downtime(start, time):
        return time, min(stop, opens)
    shifts = machine.timeline.from_time(opens).stretches(opens)
    return opens, min(opens + work, shifts.closes[bisect.bisect_right(shifts.closes, opens)], shifts.valid_until)


def fixed_work(machine: Machine, start: int, end: int, interruptible: bool, since: int = -FOREVER) -> int:
    """For how long it is worked on, from `since` onwards."""
    return worked_between(fixed_segments(machine, start, end, interruptible), since)


def end_after_downtime(machine: Machine, start: int, end: int, work: int, interruptible: bool, now: int) -> int:
    """A given `end`, put off by the downtime still to come, unless it leaves time for both that and the `work`."""
    if not machine.meets_downtime(max(start, now), end):
        return end
    intact = without_downtime(machine)
    pauses = interruptible and intact.worked(end - 1, end) > 0  # an end outside the shift shows that it works on
    lost = fixed_work(intact, start, end, pauses, now) - fixed_work(machine, start, end, pauses, now)
    if not is_down(machine, end - 1):
        lost = min(lost, max(0, work - fixed_work(machine, start, end, pauses)))
    return machine.finish(end, lost) if pauses else fixed_end(machine, end, lost, interruptible)


def _resumed(machine: Machine, time: int, end: int) -> int:
    """When work goes on from `time`. If it ends before the next shift, it cannot have waited for that."""
    if not is_down(machine, time):
        return time
    shift_begins = _next_working_time(machine, time)
    return shift_begins if shift_begins < end else next_interval(machine.downtime, time)[1]


def _up_until(machine: Machine, time: int) -> int:
    """The first moment of downtime from `time` on."""
    return max(time, next_interval(machine.downtime, time)[0])


def _next_working_time(machine: Machine, time: int) -> int:
    return machine.earliest_start(time, 1, interruptible=True)
