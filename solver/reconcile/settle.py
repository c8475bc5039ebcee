"""Settling where all fixed work is: first the facts, then the locks around them, and then warnings of what is odd."""

import collections
from collections.abc import Mapping

from solver.constraints.locks.booking import Booking, Routing
from solver.constraints.locks.timing import fixed_work, is_down, meets_downtime, without_downtime
from solver.constraints.needs.rota import Rota
from solver.model.fields import Fields
from solver.model.instance import MISSING, Instance
from solver.reconcile.clashes import refuse_clashes, refuse_clashes_over_resources
from solver.reconcile.ends import work_out_ends
from solver.reconcile.facts import settle_facts
from solver.reconcile.loads import form_loads
from solver.reconcile.reserves import reserve_changeovers
from solver.reconcile.resource_warnings import warn_of_people
from solver.reconcile.routing import route_around_facts
from solver.reconcile.slips import settle_locks
from solver.reconcile.staffing import Staffing
from solver.reconcile.transfers import may_follow
from solver.reconcile.units import Units


def settle_fixed_work(
    fields: Fields, instance: Instance, bookings: list[Booking], routings: Mapping[str, Routing]
) -> None:
    """`bookings` are in the order of the document. `routings` has those of the jobs that branch."""
    if not bookings:
        return
    work_out_ends(fields, instance, bookings)
    form_loads(fields, instance, bookings)
    machines = {booking.operation.machine for booking in bookings} - {MISSING}
    units = {at: Units(instance, at, len(instance.operations) + len(bookings)) for at in sorted(machines)}
    routes: dict[str, dict[int, Booking]] = collections.defaultdict(dict)
    for booking in bookings:
        if booking.fixed.is_fact:
            routes[booking.step.job][booking.step.position] = booking
    staffing, planned = Staffing(instance, Rota(instance)), {each.number: each for each in bookings if not each.is_done}
    settle_facts(fields, staffing, routes, routings, units)
    route_around_facts(fields, instance, routes, routings)
    if locks := [booking for booking in bookings if not (booking.fixed.is_fact or booking.is_led)]:
        intact = Staffing(instance, staffing.rota, intact=True)
        refuse_clashes_over_resources(fields, intact, locks)
        fields.errors.raise_any()
        rank = {number: turn for turn, number in enumerate(instance.in_flow_order())}
        locks.sort(key=lambda lock: (lock.fixed.start, lock.expected_end, rank[lock.number]))
        refuse_clashes(fields, intact, locks)
        fields.errors.raise_any()
        settle_locks(fields, staffing, locks, planned, units)
        reserve_changeovers(fields, staffing, units)
    for booking in planned.values():
        _warn_of_calendar(fields, instance, booking)
        _warn_of_early_start(fields, instance, booking, planned)
    for each in units.values():
        _warn_of_changeovers(fields, each)
    warn_of_people(fields, staffing)
    for booking in planned.values():
        if booking.fixed.may_slip:
            _prepare_to_slip(fields, instance, staffing.rota, booking)


def _prepare_to_slip(fields: Fields, instance: Instance, rota: Rota, lock: Booking) -> None:
    """If it slips it becomes ordinary work, for which some shift must have room."""
    operation, at = lock.operation, lock.operation.machine
    modes, has_family = operation.modes_on(at), operation.family is not None
    own = modes[lock.fixed.mode]
    if not instance.machines[at].can_hold(own.work, False) or rota.obstacle(
        at, own, interruptible=False, has_family=has_family
    ):
        operation.interruptible = True
    obstacles = {
        mode: rota.obstacle(at, mode, interruptible=operation.interruptible, has_family=has_family) for mode in modes
    }
    if all(obstacles.values()):
        lock.refuse(fields, f"it is fixed after open work, and would have nowhere to slip to: {obstacles[own]}")
    elif operation.modes:
        possible = tuple(mode for mode in modes if mode is own or not obstacles[mode])
        operation.modes, operation.duration, lock.fixed.mode = {at: possible}, possible[0].work, possible.index(own)


def _warn_of_calendar(fields: Fields, instance: Instance, booking: Booking) -> None:
    operation, start, end = booking.operation, booking.fixed.start, booking.fixed.end
    machine = instance.machines[operation.machine]
    intact = without_downtime(machine)
    starts_outside = intact.earliest_start(start, operation.duration, interruptible=True) > start
    runs_on = not operation.interruptible and fixed_work(machine, start, end, False) > machine.worked(start, end)
    if starts_outside or runs_on:
        booking.warn(fields, "Fixed work lies outside its machine's working time, and stays there")
    if meets_downtime(machine, start, end) and (is_down(machine, start) or not operation.interruptible):
        booking.warn(fields, "Fixed work meets downtime, and pauses for it", f" ends at {instance.clock.words(end)}")


def _warn_of_early_start(fields: Fields, instance: Instance, booking: Booking, planned: Mapping[int, Booking]) -> None:
    operation, start = booking.operation, booking.fixed.start
    job = instance.jobs[operation.job]
    if start < job.release and "release" in job.source:
        booking.warn(fields, "Fixed work starts before its job's release")
    if operation.not_before is not None and start < operation.not_before:
        booking.warn(fields, "Fixed work starts before its not_before")
    if booking.fixed.is_fact:
        return
    before = (planned[at] for at in instance.predecessors(booking.number) if at in planned)
    done_lag = instance.done_lags.get(booking.number)
    if (done_lag and start < done_lag.until) or not all(
        may_follow(instance, each, booking, each.operation.lag) for each in before
    ):
        booking.warn(fields, "Fixed work starts before the lag after the previous step is over")


def _warn_of_changeovers(fields: Fields, units: Units) -> None:
    for unit, bookings in units.bookings.items():
        for turn, booking in enumerate(bookings):
            family, since = units.state(unit, turn)
            needed = units.machine.changeover(family, booking.operation.family)
            if needed and not booking.fixed.is_fact and booking.fixed.start < units.machine.finish(since, needed):
                booking.warn(fields, "Fixed work leaves too little time for the changeover before it")
