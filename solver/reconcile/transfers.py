"""How far work may overlap the fixed or done step before it, which passes on its pieces in transfers."""

from collections.abc import Iterator, Sequence

from solver.constraints.locks.booking import Booking
from solver.model.instance import Instance, Machine, Operation
from solver.model.resources import Mode
from solver.model.segments import counted_back, counted_forward, worked_between
from solver.model.timeline import Interval
from solver.reconcile.timing import fixed_segments, machine_of


def hands_over_early(instance: Instance, booking: Booking) -> bool:
    lot = booking.operation.lot
    return bool(lot and lot.transfer) and not machine_of(instance, booking).batch_capacity


def first_transfer(instance: Instance, booking: Booking) -> int:
    """When it passes on its first pieces. That is counted back from its end, since it may have overrun."""
    lot = booking.operation.lot
    if not (lot and lot.transfer and hands_over_early(instance, booking)):
        return booking.end
    mode = booking.modes[booking.mode]
    rest = mode.work - mode.work_for(lot.share_to_make(lot.transfer))
    return counted_back(_segments(instance, booking), rest, booking.start) if rest or booking.is_done else booking.end


def runs_dry_at(instance: Instance, booking: Booking) -> Iterator[tuple[int, int]]:
    """The steps that it overlaps, each with when it needs their last pieces, at the soonest: with nobody missing."""
    operation, at = booking.operation, booking.operation.machine
    for earlier in instance.predecessors(booking.number):
        if allowed := instance.before_last_transfer(earlier, booking.number, at, booking.modes[booking.mode]):
            segments = fixed_segments(instance.machines[at], booking.start, booking.end, operation.interruptible)
            yield earlier, counted_forward(segments, allowed, booking.start)


def may_follow(instance: Instance, earlier: Booking, later: Booking, lag: int) -> bool:
    """Whether `later` finds its pieces there, if they take this long to come."""
    cleared = earlier.end + lag
    if later.start >= cleared:
        return True
    if earlier.step.job != later.step.job or later.start < first_transfer(instance, earlier) + lag:
        return False
    if later.is_done:
        return later.end >= cleared
    machine, mode = machine_of(instance, later), later.modes[later.mode]
    if not (allowed := _before_last_transfer(earlier, later.operation, machine, mode)):
        return False
    # Running work may have had more time than its mode has, so what it has still to do is what counts.
    return worked_between(_segments(instance, later), cleared) >= mode.work - allowed


def earliest_after(instance: Instance, earlier: Booking, number: int) -> int:
    """From when an operation may start, on whichever machine and in whichever mode, as far as `earlier` goes."""
    operation, lag = instance.operations[number], earlier.operation.lag
    cleared = earlier.end + lag
    if instance.jobs[operation.job].id != earlier.step.job or not hands_over_early(instance, earlier):
        return cleared
    ready = first_transfer(instance, earlier) + lag
    for at in operation.options():
        machine = instance.machines[at]
        allowed = min(_before_last_transfer(earlier, operation, machine, mode) for mode in operation.modes_on(at))
        ready = counted_back(machine.segments(ready, cleared), allowed, ready) if allowed else cleared
    return ready


def _before_last_transfer(earlier: Booking, operation: Operation, machine: Machine, mode: Mode) -> int:
    sender, lot = earlier.operation.lot, operation.lot
    if not (sender and sender.transfer and lot) or machine.batch_capacity:
        return 0
    return mode.work_within(lot.share_before(sender.before_last_transfer))


def _segments(instance: Instance, booking: Booking) -> Sequence[Interval]:
    if booking.segments is not None:
        return booking.segments
    return fixed_segments(machine_of(instance, booking), booking.start, booking.end, booking.operation.interruptible)
