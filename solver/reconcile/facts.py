"""Reconciling facts with each other. None is ever refused: what they leave open is guessed, with a warning."""

from collections.abc import Iterator, Mapping

from solver.constraints.locks.booking import Booking, Routing, chain, last_steps
from solver.model.findings import Findings
from solver.model.instance import MISSING, Instance, UnitState
from solver.reconcile.resource_warnings import warn_of_overbooking
from solver.reconcile.staffing import Staffing, apply
from solver.reconcile.transfers import hands_over_early
from solver.reconcile.units import Units

Routes = Mapping[str, Mapping[int, Booking]]  # facts by their job's id, and then by position in routing order


def settle_facts(
    findings: Findings, staffing: Staffing, routes: Routes, routings: Mapping[str, Routing], units: Mapping[int, Units]
) -> dict[int, dict[int, UnitState]]:
    """Returns how work that is done has left the units, by machine."""
    instance = staffing.instance
    facts = [fact for route in routes.values() for fact in route.values() if not fact.is_led]
    alone = {fact: staffing.execution(fact, is_forced=True) for fact in facts if fact.needs_execution}
    for fact, execution in alone.items():
        fact.end = fact.expected_end = execution.end
        fact.warn_if_end_is_put_off(findings)
    overruns = [fact for fact in facts if not (fact.is_done or fact.end_is_given) and fact.end < instance.now]
    moved_on = _when_jobs_moved_on(instance, routes, routings) if overruns else {}
    for fact in overruns:
        fact.end = max(fact.end, min(moved_on.get(member, instance.now) for member in fact.load))
    # Of two that begin together, the one that is done, or else the shorter, had the first turn.
    for fact in sorted(facts, key=lambda each: (each.start, not each.is_done, each.end)):
        if fact.operation.machine != MISSING:
            _take_unit(findings, instance, fact, units[fact.operation.machine])
    for fact in overruns:
        if fact.end >= fact.expected_end:
            due, end = instance.clock.words(fact.expected_end), instance.clock.words(fact.end)
            fact.warn(
                findings,
                "Running work has overrun its time",
                f" should have ended at {due}, and is taken to end at {end}",
            )
    states = {at: dict(_states_after_done_work(each)) for at, each in units.items() if each.machine.has_changeovers}
    _give_people(findings, staffing, list(alone))
    for fact in facts:
        fact.copy_to_load()
    return states


def _give_people(findings: Findings, staffing: Staffing, facts: list[Booking]) -> None:
    """Their ends are known by now, except that work which still runs may have to wait for its people."""
    now = staffing.instance.now
    staffing.over_at = {fact: fact.end for fact in facts if fact.end <= now}
    for fact, _ in staffing.assign_all(facts):
        staffing.book(fact, staffing.execution(fact, is_forced=True))
        warn_of_overbooking(findings, staffing, fact)
    for fact in facts:
        if staffing.executions[fact].end < min(now, fact.end):  # it had to take a quicker mode
            staffing.over_at[fact] = now
            staffing.book(fact, None)
            staffing.book(fact, staffing.execution(fact, is_forced=True))
        apply(fact, staffing.executions[fact])


def _when_jobs_moved_on(instance: Instance, routes: Routes, routings: Mapping[str, Routing]) -> dict[Booking, int]:
    """For each fact, when the next step began. That shows that nobody clocked it off, rather than that it overran."""
    pairs: list[tuple[Booking, Booking]] = []
    left_by: dict[str, list[Booking]] = {}
    for number in instance.job_order or range(len(instance.jobs)):
        job = instance.jobs[number]
        if route := routes.get(job.id):
            routing, latest = routings.get(job.id) or chain(max(route) + 1), dict[int, list[Booking]]()
            components = [fact for at in job.after for fact in left_by.get(instance.jobs[at].id, ())]
            for position, before in routing.items():
                facts = list({fact: None for at in before for fact in latest[at]}) if before else components
                latest[position] = [route[position]] if position in route else facts
                pairs += [(fact, route[position]) for fact in facts if position in route]
            left_by[job.id] = [fact for at in last_steps(routing) for fact in latest[at] if fact.step.job == job.id]
    moved_on: dict[Booking, int] = {}
    for fact, following in pairs:
        may_overlap = fact.step.job == following.step.job and hands_over_early(instance, fact)
        if following.start >= fact.start and not may_overlap:
            moved_on[fact] = min(following.start, moved_on.get(fact, instance.now))
    return moved_on


def _take_unit(findings: Findings, instance: Instance, fact: Booking, units: Units) -> None:
    unit = units.best_free(fact)
    if unit is None:
        # An estimate gives way before a booked end, and the work that was to end first is the likeliest to be over.
        holders = [bookings[-1] for bookings in units.bookings.values()]
        holder = min(holders, key=lambda each: (each.end_is_given, each.unit != fact.wanted_unit, each.expected_end))
        unit, holder.end = holder.unit, fact.start
        if holder.end < holder.expected_end:
            detail = f" ends at {instance.clock.words(holder.end)}, when {fact.step.name} began"
            holder.warn(
                findings, "Two bookings hold one machine at once, so the earlier is taken to have ended", detail
            )
    units.add(fact, unit)


def _states_after_done_work(units: Units) -> Iterator[tuple[int, UnitState]]:
    """Work that is done is in no plan, so what it left behind is noted for its unit and on the facts before it."""
    for unit, facts in units.bookings.items():
        last_done = max((turn for turn, fact in enumerate(facts) if fact.is_done), default=None)
        if last_done is not None:
            state = units.state(unit, last_done + 1)
            for fact in facts[:last_done]:
                fact.superseded_by = state
            yield unit, state
