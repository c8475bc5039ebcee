"""Warning of what was guessed about the people and tools of fixed work, and of what is odd about them."""

from solver.constraints.locks.booking import Booking
from solver.model.errors import quote
from solver.model.findings import Findings
from solver.model.resources import Holding
from solver.reconcile.execution import Blocked, Execution
from solver.reconcile.mode_choices import unqualified_names
from solver.reconcile.staffing import Staffing


def warn_of_people(findings: Findings, staffing: Staffing) -> None:
    for booking, execution in sorted(staffing.executions.items(), key=lambda pair: pair[0].number):
        for (member, need), holdings in zip(execution.choice.claims, execution.holdings, strict=True):
            has_choice = len(need.candidates) > 1 or any(need not in mode.needs for mode in member.modes)
            for holding in holdings[:1] if has_choice and member.is_fact and not member.named else ():
                trouble = "Running work does not say in fixed.resources who or what it has"
                member.warn(findings, trouble, f" is given {_name(staffing, holding.resource)}")
        for member in execution.choice.modes:
            _warn_of_names(findings, staffing, member, execution)
        if off_shift := next((each for each in execution.held_by() if _is_off_shift(staffing, each, execution)), None):
            trouble = "Fixed work has a person or a tool outside their working time"
            booking.warn(findings, trouble, f" has {_name(staffing, off_shift.resource)}")
        if _waits_after_setup(staffing, booking, execution):
            booking.warn(findings, "Fixed work pauses after its setup, until it has what its run needs")
        if (absent := _missed(staffing, booking, execution)) is not None:
            detail = f" lacks {_name(staffing, absent)}, and ends at {findings.clock.words(execution.end)}"
            booking.warn(findings, "Fixed work meets the downtime of a person or a tool", detail)


def warn_of_overbooking(findings: Findings, staffing: Staffing, fact: Booking) -> None:
    """For a fact that has just been booked although it found nobody free."""
    for resource, _, start, end in staffing.executions[fact].held_by():
        room = staffing.roster.on_shift(resource, start) or staffing.instance.resources[resource].capacity
        if staffing.roster.usage[resource].most_used(start, end) > room:
            others = [each for each in staffing.roster.holders(resource, start, end) if each is not fact]
            detail = f" has {_name(staffing, resource)}" + (f", and so has {others[0].step.name}" if others else "")
            fact.warn(findings, "Running work has more of a person or a tool than there is, and keeps it", detail)
            return


def obstacle(staffing: Staffing, blocked: Blocked) -> tuple[str, Booking | None]:
    """Who was missed, and the work that has them, if any does."""
    for resource in blocked.need.candidates:
        for holder in staffing.roster.holders(resource, blocked.begin, blocked.end):
            return _name(staffing, resource), holder
    return blocked.need.name, None


def _warn_of_names(findings: Findings, staffing: Staffing, member: Booking, execution: Execution) -> None:
    for unqualified in unqualified_names(member):
        trouble = "Running work names a person or a tool that meets none of its needs, and keeps it"
        member.warn(findings, trouble, f" has {_name(staffing, unqualified)}")
    held = {holding.resource for holding in execution.held_by(member)}
    named = {each.resource for each in member.named if each.start < execution.end and each.end > member.start}
    if (lost := named - held) and (others := held - named):
        detail = f" has {_name(staffing, min(others))} instead of {_name(staffing, min(lost))}"
        member.warn(findings, "Fixed work cannot have a person or a tool that it names", detail)


def _is_off_shift(staffing: Staffing, holding: Holding, execution: Execution) -> bool:
    """A tool may be closed while the work pauses."""
    roster, (resource, amount, start, end) = staffing.roster, holding
    amount = min(amount, roster.capacity(resource))
    spans = [(max(start, begin), min(end, stop)) for begin, stop in execution.segments if begin < end and start < stop]
    return any(roster.keeps_until(resource, amount, *span, stays=False, alone=True) != span[1] for span in spans)


def _waits_after_setup(staffing: Staffing, booking: Booking, execution: Execution) -> bool:
    """At a moment at which open work could not pause."""
    machine, done = staffing.instance.machines[booking.operation.machine], 0
    for begin, end in execution.segments[:-1]:
        if (done := done + end - begin) == execution.choice.setup and machine.worked(end, end + 1):
            return not any(
                staffing.roster.falls(at, end) for _, need in execution.choice.claims for at in need.candidates
            )
    return False


def _missed(staffing: Staffing, booking: Booking, execution: Execution) -> int | None:
    """A resource whose downtime begins while the work has it, or keeps it from beginning."""
    stops = [(each.resource, each.end) for each in execution.held_by() if each.end < execution.end]
    for (_, need), holdings in zip(execution.choice.claims, execution.holdings, strict=True):
        if holdings and staffing.instance.resources[at := holdings[0].resource].is_tool:
            stops += [(at, stop) for _, stop in execution.segments if holdings[0].start < stop < holdings[0].end]
        if execution.segments and execution.segments[0][0] > booking.start:
            stops += [(at, booking.start) for at in need.candidates]
    return next((resource for resource, time in stops if staffing.roster.is_absent(resource, time)), None)


def _name(staffing: Staffing, resource: int) -> str:
    return f"resource {quote(staffing.instance.resources[resource].id)}"
