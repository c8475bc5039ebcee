"""Warning of fixed work whose times break a rule for ordinary work."""

from collections.abc import Mapping

from solver.constraints.locks.booking import Booking
from solver.model.findings import Findings
from solver.model.instance import Instance
from solver.reconcile.timing import fixed_work, is_down, without_downtime
from solver.reconcile.transfers import may_follow
from solver.reconcile.units import Units


def warn_of_calendar(findings: Findings, instance: Instance, booking: Booking) -> None:
    operation, start, end = booking.operation, booking.start, booking.end
    machine = instance.machines[operation.machine]
    intact = without_downtime(machine)
    starts_outside = intact.earliest_start(start, operation.duration, interruptible=True) > start
    runs_on = not operation.interruptible and fixed_work(machine, start, end, False) > machine.worked(start, end)
    if starts_outside or runs_on:
        booking.warn(findings, "Fixed work lies outside its machine's working time, and stays there")
    if machine.meets_downtime(start, end) and (is_down(machine, start) or not operation.interruptible):
        booking.warn(findings, "Fixed work meets downtime, and pauses for it", f" ends at {instance.clock.words(end)}")


def warn_of_early_start(
    findings: Findings, instance: Instance, booking: Booking, planned: Mapping[int, Booking]
) -> None:
    operation, start = booking.operation, booking.start
    job = instance.jobs[operation.job]
    if start < job.release and "release" in job.source:
        booking.warn(findings, "Fixed work starts before its job's release")
    if operation.not_before is not None and start < operation.not_before:
        booking.warn(findings, "Fixed work starts before its not_before")
    if booking.is_fact:
        return
    before = (planned[at] for at in instance.predecessors(booking.number) if at in planned)
    done_lag = instance.done_lags.get(booking.number)
    if (done_lag and start < done_lag.until) or not all(
        may_follow(instance, each, booking, each.operation.lag) for each in before
    ):
        booking.warn(findings, "Fixed work starts before the lag after the previous step is over")


def warn_of_changeovers(findings: Findings, units: Units) -> None:
    for unit, bookings in units.bookings.items():
        for turn, booking in enumerate(bookings):
            family, since = units.state(unit, turn)
            needed = units.machine.changeover(family, booking.operation.family)
            if needed and not booking.is_fact and booking.start < units.machine.finish(since, needed):
                booking.warn(findings, "Fixed work leaves too little time for the changeover before it")
