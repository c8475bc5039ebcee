"""Giving locks their units, people and material, and moving those that cannot have them at their time.

Such a lock takes the first free time after its own, and stays locked there. Other locks do not make way for it.
"""

from collections.abc import Mapping

from solver.constraints.locks.booking import Booking
from solver.model.errors import quote
from solver.model.findings import Findings
from solver.reconcile.gaps import first_gap
from solver.reconcile.resource_warnings import obstacle
from solver.reconcile.staffing import Staffing, apply
from solver.reconcile.stock import Stock
from solver.reconcile.timing import fixed_work, is_down, without_downtime
from solver.reconcile.transfers import earliest_after, may_follow
from solver.reconcile.units import Units


def settle_locks(
    findings: Findings,
    staffing: Staffing,
    locks: list[Booking],
    bookings: Mapping[int, Booking],
    units: Mapping[int, Units],
) -> None:
    """`locks` are in order of time, each after those that it waits for. `bookings` has all fixed work, by number."""
    instance, stock = staffing.instance, Stock(staffing.instance)
    blocked = _take_all(findings, staffing, locks, units, stock)
    last_slip: dict[int, int] = {}  # by machine, so that the locks that it holds up keep their sequence
    for lock in locks:
        machine = lock.operation.machine
        before = [(at, member) for member in lock.load for at in instance.predecessors(member.number)]
        may_slip = any(at not in bookings or bookings[at].may_slip for at, _ in before)
        for member in lock.load:  # all or none, since one of them has the people who tend the oven
            member.may_slip = may_slip
        arcs = [(bookings[at], member) for at, member in before if at in bookings]
        late = next((earlier for earlier, member in arcs if not may_follow(instance, earlier, member, 0)), None)
        if late is None and lock not in blocked:
            continue
        if lock not in blocked:
            units[machine].remove(lock)
            staffing.book(lock, None)
            stock.give_back(lock)
        ready = max(lock.start, stock.there_from(lock)[0], *(instance.released_at(each.number) for each in lock.load))
        ready = max([ready, *(earliest_after(instance, earlier, member.number) for earlier, member in arcs)])
        if late is None and (cause := blocked[lock]).startswith("machine"):
            _slip(findings, staffing, lock, units[machine], max(ready, last_slip.get(machine, ready)), cause)
            last_slip[machine] = lock.start
        else:
            _slip(findings, staffing, lock, units[machine], ready, f"{late.step.name} has not ended" if late else cause)
        stock.take(lock)


def _take_all(
    findings: Findings, staffing: Staffing, locks: list[Booking], units: Mapping[int, Units], stock: Stock
) -> dict[Booking, str]:
    """Returns those that something is in the way of, which then have nothing, each with the cause."""
    blocked: dict[Booking, str] = {}
    for lock in locks:
        machine, (there_from, material) = units[lock.operation.machine].machine, stock.there_from(lock)
        if is_down(machine, lock.start):
            blocked[lock] = f"machine {quote(machine.id)} is down"
        elif there_from > lock.start:
            blocked[lock] = f"material {quote(material)} is not there"
        else:
            stock.take(lock)
    supplied = [lock for lock in locks if lock not in blocked]
    for lock, trouble in staffing.assign_all(lock for lock in supplied if lock.needs_execution):
        name, holder = obstacle(staffing, trouble)
        blocked[lock] = f"{holder.step.name} has {name}" if holder else f"{name} is absent"
    for lock in supplied:
        own = units[lock.operation.machine]
        if lock in staffing.executions:
            apply(lock, staffing.executions[lock])
            lock.warn_if_end_is_put_off(findings)
        if (unit := own.best_free(lock)) is None:
            blocked[lock] = f"machine {quote(own.machine.id)} is still busy"
        if unit is None or lock in blocked:
            staffing.book(lock, None)
            stock.give_back(lock)
        else:
            own.add(lock, unit)
    return blocked


def _slip(findings: Findings, staffing: Staffing, lock: Booking, units: Units, ready: int, cause: str) -> None:
    wanted, work = lock.start, None
    if lock.end_is_given:
        booked = fixed_work(without_downtime(units.machine), wanted, lock.expected_end, lock.operation.interruptible)
        booked = booked if lock.expected_work is None else lock.expected_work
        work = max(booked, min(lock.operation.duration, lock.expected_end - wanted))
    gaps = (first_gap(staffing, lock, units, unit, ready, work) for unit in units.choices(lock))
    lock.start, lock.end, unit, execution = min(gaps, key=lambda gap: gap[:3])
    lock.has_slipped = lock.start > wanted
    units.add(lock, unit)
    if execution:
        staffing.book(lock, execution)
        apply(lock, execution)
    for member in lock.load if lock.has_slipped else ():
        detail = f" from {findings.clock.words(wanted)} to {findings.clock.words(lock.start)}, because {cause}"
        member.warn(findings, "A lock cannot be kept, and slips", detail)
