"""The machine and the end of each booking, as far as they follow from that booking alone."""

import collections
import math

from solver.constraints.locks.booking import Booking
from solver.model.errors import quote
from solver.model.findings import Findings
from solver.model.instance import MISSING, Instance, Machine
from solver.reconcile.timing import end_after_downtime, fixed_end, machine_of, without_downtime


def work_out_ends(findings: Findings, instance: Instance, bookings: list[Booking]) -> None:
    numbers = {machine.id: number for number, machine in enumerate(instance.machines)}
    on_machine: dict[int, list[Booking]] = collections.defaultdict(list)
    for booking in sorted(bookings, key=lambda each: each.operation.alternatives is not None):
        operation = booking.operation
        if booking.is_done:
            operation.machine = numbers.get(booking.machine_id or "", MISSING)
            _end_done_work(instance, booking)
            continue
        if operation.alternatives:
            _choose_machine(findings, instance, booking, on_machine)
        _end_fixed_work(findings, instance, booking)
        on_machine[operation.machine].append(booking)


def _choose_machine(
    findings: Findings, instance: Instance, booking: Booking, on_machine: dict[int, list[Booking]]
) -> None:
    operation, start = booking.operation, booking.start

    def unsuitability(option: tuple[int, int]) -> tuple[bool, int, bool]:
        at, work = option
        machine, needs = instance.machines[at], (need for mode in operation.modes_on(at) for need in mode.needs)
        end = machine.finish(start, work)
        others = [other for other in on_machine[at] if other.start < end and start < other.end]
        is_full = 0 < machine.capacity <= len(others)
        if machine.batch_capacity:
            loads = collections.Counter[tuple[int, str | None]]()
            for each in (booking, *others):
                loads[each.start, each.operation.family] += each.operation.batch_size
            is_full = sum(math.ceil(size / machine.batch_capacity) for size in loads.values()) > machine.capacity
        return 0 < machine.batch_capacity < operation.batch_size, len(booking.names_unfit_for(needs)), is_full

    operation.machine, operation.duration = min(operation.options().items(), key=unsuitability)
    operation.alternatives = None
    chosen = f" is put on {quote(instance.machines[operation.machine].id)}"
    booking.warn(findings, "Fixed work has alternatives and does not say which machine it is on", chosen)


def _end_done_work(instance: Instance, booking: Booking) -> None:
    operation = booking.operation
    if not booking.end_is_given:
        machine = machine_of(instance, booking)
        booking.end = min(instance.now, fixed_end(machine, booking.start, operation.duration, operation.interruptible))
    if booking.start > instance.now:  # a lock that was done ahead of its time, so nobody knows its turn on the machine
        operation.machine, booking.start = MISSING, instance.now
    if booking.end > instance.now:  # the machine is free, but the lag still counts from the booked end
        operation.lag += booking.end - instance.now if operation.lag else 0
        booking.end = instance.now
    booking.expected_end = booking.end


def _end_fixed_work(findings: Findings, instance: Instance, booking: Booking) -> None:
    operation = booking.operation
    machine, work, interruptible = instance.machines[operation.machine], operation.duration, operation.interruptible
    if booking.end_is_given:
        undisturbed = booking.end
        booking.end = end_after_downtime(machine, booking.start, booking.end, work, interruptible, instance.now)
        if not booking.needs_execution:
            booking.warn_if_end_is_put_off(findings)
    else:
        undisturbed = fixed_end(without_downtime(machine), booking.start, work, interruptible)
        booking.end = fixed_end(machine, booking.start, work, interruptible)
        if booking.run_time_left:
            rest_ends = _end_of_rest(machine, booking, booking.run_time_left[operation.machine], instance.now)
            # Until a piece is made, the setup may not be over.
            booking.end = rest_ends if booking.has_output else max(booking.end, rest_ends)
    booking.expected_end = booking.end if booking.is_fact else undisturbed


def _end_of_rest(machine: Machine, booking: Booking, rest: int, now: int) -> int:
    interruptible = booking.operation.interruptible
    follows_shifts = interruptible and machine.worked(booking.start, now) > 0
    return machine.finish(now, rest) if follows_shifts else fixed_end(machine, now, rest, interruptible)
