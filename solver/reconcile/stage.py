"""The stage between reading and validating: it settles the facts, then the locks around them, and warns of oddities."""

import collections
import copy
import dataclasses
import functools
from collections.abc import Mapping

from solver.constraints.locks.booking import Booking, Routing
from solver.constraints.needs.rota import Rota
from solver.model.errors import ErrorEntry, InvalidInput
from solver.model.findings import Findings
from solver.model.instance import MISSING, Fixed, Instance, UnitState
from solver.model.timeline import BeyondCalendar
from solver.reconcile.clashes import (
    refuse_clashes_in_routing,
    refuse_clashes_on_machines,
    refuse_clashes_over_resources,
)
from solver.reconcile.ends import work_out_ends
from solver.reconcile.facts import settle_facts
from solver.reconcile.loads import form_loads
from solver.reconcile.reserves import reserve_changeovers
from solver.reconcile.resource_warnings import warn_of_people
from solver.reconcile.result import Reconciliation
from solver.reconcile.routing import route_around_facts
from solver.reconcile.slips import settle_locks
from solver.reconcile.staffing import Staffing
from solver.reconcile.timing import segments_before_shifts
from solver.reconcile.timing_warnings import warn_of_calendar, warn_of_changeovers, warn_of_early_start
from solver.reconcile.transfers import first_transfer, runs_dry_at
from solver.reconcile.units import Units


def reconcile(instance: Instance, bookings: list[Booking], routings: Mapping[str, Routing]) -> Reconciliation:
    """Changes none of its arguments. `bookings` are in the document's order, and `routings` are of jobs that branch."""
    if not bookings:
        return Reconciliation()
    bookings = [dataclasses.replace(each, operation=copy.copy(each.operation)) for each in bookings]
    planned, operations = {each.number: each for each in bookings if not each.is_done}, list(instance.operations)
    for number, booking in planned.items():
        operations[number] = booking.operation
    draft = dataclasses.replace(instance, operations=operations, rerouted={}, done_lags={})
    findings = Findings(instance.clock)
    try:
        unit_states = _settle(findings, draft, bookings, planned, routings)
        for booking in planned.values():
            booking.operation.fixed = _as_fixed(draft, booking)
    except InvalidInput as refusal:
        return Reconciliation(refusals=tuple(refusal.errors), is_settled=False)
    except BeyondCalendar as error:
        too_far = ErrorEntry(pointer=f"{instance.pointer}/calendars", detail=f"{error}; is time_unit right?")
        return Reconciliation(refusals=(*findings.errors.found, too_far), is_settled=False)
    return Reconciliation(
        operations=tuple((number, booking.operation) for number, booking in planned.items()),
        unit_states=tuple((at, tuple(states.items())) for at, states in unit_states.items()),
        rerouted=tuple((number, tuple(before)) for number, before in draft.rerouted.items()),
        done_lags=tuple(draft.done_lags.items()),
        warnings=tuple(findings.warnings()),
        refusals=tuple(findings.errors.found),
    )


def _settle(
    findings: Findings,
    instance: Instance,
    bookings: list[Booking],
    planned: Mapping[int, Booking],
    routings: Mapping[str, Routing],
) -> dict[int, dict[int, UnitState]]:
    work_out_ends(findings, instance, bookings)
    form_loads(findings, instance, bookings)
    machines = {booking.operation.machine for booking in bookings} - {MISSING}
    units = {at: Units(instance, at, len(instance.operations) + len(bookings)) for at in sorted(machines)}
    routes: dict[str, dict[int, Booking]] = collections.defaultdict(dict)
    for booking in bookings:
        if booking.is_fact:
            routes[booking.step.job][booking.step.position] = booking
    staffing = Staffing(instance, Rota(instance))
    unit_states = settle_facts(findings, staffing, routes, routings, units)
    route_around_facts(findings, instance, routes, routings)
    if locks := [booking for booking in bookings if not (booking.is_fact or booking.is_led)]:
        intact = Staffing(instance, staffing.rota, intact=True)
        refuse_clashes_over_resources(findings, intact, locks)
        findings.errors.raise_any()
        rank = {number: turn for turn, number in enumerate(instance.in_flow_order())}
        locks.sort(key=lambda lock: (lock.start, lock.expected_end, rank[lock.number]))
        refuse_clashes_in_routing(findings, intact, locks)
        refuse_clashes_on_machines(findings, instance, locks)
        findings.errors.raise_any()
        settle_locks(findings, staffing, locks, planned, units)
        reserve_changeovers(findings, staffing, planned, units)
    for booking in planned.values():
        warn_of_calendar(findings, instance, booking)
        warn_of_early_start(findings, instance, booking, planned)
    for each in units.values():
        warn_of_changeovers(findings, each)
    warn_of_people(findings, staffing)
    for booking in planned.values():
        if booking.may_slip:
            _prepare_to_slip(findings, instance, staffing.rota, booking)
    return unit_states


def _as_fixed(instance: Instance, booking: Booking) -> Fixed:
    operation, start, end = booking.operation, booking.start, booking.end
    segments, in_shifts_from = list(booking.segments or ()), end
    if booking.segments is None:
        machine = instance.machines[operation.machine]
        segments, in_shifts_from = segments_before_shifts(machine, start, end, operation.interruptible)
    return Fixed(
        start=start,
        end=end,
        unit=booking.unit,
        is_fact=booking.is_fact,
        has_slipped=booking.has_slipped,
        may_slip=booking.may_slip,
        superseded_by=booking.superseded_by,
        mode=booking.mode,
        holdings=booking.holdings,
        changeover_holdings=booking.changeover_holdings,
        segments=tuple(segments),
        in_shifts_from=in_shifts_from,
        first_transfer=first_transfer(instance, booking),
        runs_dry_at=tuple(runs_dry_at(instance, booking)),
    )


def _prepare_to_slip(findings: Findings, instance: Instance, rota: Rota, lock: Booking) -> None:
    """If it slips it becomes ordinary work, for which some shift must have room."""
    operation, at, own = lock.operation, lock.operation.machine, lock.modes[lock.mode]
    obstacle = functools.partial(rota.obstacle, at, has_family=operation.family is not None)
    if not instance.machines[at].can_hold(own.work, False) or obstacle(own, interruptible=False):
        operation.interruptible = True
    obstacles = {mode: obstacle(mode, interruptible=operation.interruptible) for mode in lock.modes}
    if all(obstacles.values()):
        lock.refuse(findings, f"it is fixed after open work, and would have nowhere to slip to: {obstacles[own]}")
    elif operation.modes:
        possible = tuple(mode for mode in lock.modes if mode is own or not obstacles[mode])
        operation.modes, operation.duration, lock.mode = {at: possible}, possible[0].work, possible.index(own)
