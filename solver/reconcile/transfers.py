"""How far work may overlap the fixed or done step before it, which passes on its pieces in transfers."""

from solver.constraints.locks.booking import Booking
from solver.constraints.locks.timing import counted_back, fixed_first_transfer, segments_of
from solver.model.instance import MISSING, Instance, Machine, Operation
from solver.model.resources import Mode


def hands_over_early(instance: Instance, booking: Booking) -> bool:
    lot, at = booking.operation.lot, booking.operation.machine
    return bool(lot and lot.transfer) and (at == MISSING or not instance.machines[at].batch_capacity)


def first_transfer(instance: Instance, booking: Booking) -> int:
    operation, fixed = booking.operation, booking.fixed
    if not (operation.lot and operation.lot.transfer and hands_over_early(instance, booking)):
        return fixed.end
    if not booking.is_done:
        return fixed_first_transfer(instance, booking.number)
    mode = operation.modes_on(MISSING)[0]
    machine = Machine("") if operation.machine == MISSING else instance.machines[operation.machine]
    return counted_back(
        segments_of(machine, operation, fixed),
        mode.work - mode.work_for(operation.lot.share_to_make(operation.lot.transfer)),
        fixed.start,
    )


def may_follow(instance: Instance, earlier: Booking, later: Booking, lag: int) -> bool:
    """Whether `later` finds its pieces there, if they take this long to come."""
    cleared, fixed = earlier.fixed.end + lag, later.fixed
    if fixed.start >= cleared:
        return True
    if earlier.step.job != later.step.job or fixed.start < first_transfer(instance, earlier) + lag:
        return False
    if later.is_done:
        return fixed.end >= cleared
    machine = instance.machines[later.operation.machine]
    mode = later.operation.modes_on(later.operation.machine)[fixed.mode]
    if not (allowed := _before_last_transfer(earlier, later.operation, machine, mode)):
        return False
    # Running work may have had more time than its mode has, so what it has still to do is what counts.
    left = sum(max(0, end - max(begin, cleared)) for begin, end in segments_of(machine, later.operation, fixed))
    return left >= mode.work - allowed


def earliest_after(instance: Instance, earlier: Booking, number: int) -> int:
    """From when an operation may start, on whichever machine and in whichever mode, as far as `earlier` goes."""
    operation, lag = instance.operations[number], earlier.operation.lag
    cleared = earlier.fixed.end + lag
    if instance.jobs[operation.job].id != earlier.step.job or not hands_over_early(instance, earlier):
        return cleared
    ready = first_transfer(instance, earlier) + lag
    for at in operation.options():
        machine = instance.machines[at]
        allowed = min(_before_last_transfer(earlier, operation, machine, mode) for mode in operation.modes_on(at))
        shifts = machine.timeline.segments(ready, cleared) if machine.timeline else [(ready, cleared)]
        ready = counted_back(shifts, allowed, ready) if allowed else cleared
    return ready


def _before_last_transfer(earlier: Booking, operation: Operation, machine: Machine, mode: Mode) -> int:
    sender, lot = earlier.operation.lot, operation.lot
    if not (sender and sender.transfer and lot) or machine.batch_capacity:
        return 0
    return mode.work_within(lot.share_before(sender.before_last_transfer))
