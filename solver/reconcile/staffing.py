"""Choosing the mode and the people of fixed work, which also settles its end."""

import collections
import dataclasses
from collections.abc import Iterable, Iterator

from solver.constraints.locks.booking import Booking
from solver.constraints.needs.need_matching import merged_holdings
from solver.constraints.needs.rota import Rota
from solver.model.instance import Instance
from solver.model.resources import RUN, SETUP, Holding
from solver.model.timeline import FOREVER
from solver.reconcile.assign_people import can_meet
from solver.reconcile.execution import Blocked, Execution, ExecutionRules, simulate
from solver.reconcile.mode_choices import ModeChoice, mode_choices
from solver.reconcile.roster import Roster
from solver.reconcile.timing import fixed_work, without_downtime

MAX_MODE_CHOICES = 50  # that are followed through for one booking
# When a booking finds its people taken, the work that has them looks for others, which may in turn displace more.
MAX_DEPTH, MAX_DISPLACED = 3, 40


class Staffing:
    """The people and tools of some bookings. In an `intact` shop, no machine is down and nobody is absent."""

    def __init__(self, instance: Instance, rota: Rota, *, intact: bool = False) -> None:
        self.instance, self.rota, self.is_intact = instance, rota, intact
        self.roster = Roster(instance, intact=intact)
        self.executions: dict[Booking, Execution] = {}
        self.over_at: dict[Booking, int] = {}  # facts that are taken to end at this time, whatever their work
        self._empty = Roster(instance, intact=True)
        self._history: list[tuple[Booking, Execution | None]] = []  # what each change replaced
        self._displaced = 0

    def assign_all(self, bookings: Iterable[Booking]) -> Iterator[tuple[Booking, Blocked]]:
        """Books those with the least choice first. Yields the ones that find nobody."""
        for booking in sorted(bookings, key=_freedom):
            self._history, self._displaced = [], 0
            try:
                self._assign(booking, MAX_DEPTH)
            except Blocked as blocked:
                yield booking, blocked

    def book(self, booking: Booking, execution: Execution | None) -> None:
        """With None, it lets go of all that it has."""
        self._history.append((booking, earlier := self.executions.pop(booking, None)))
        if earlier:
            self.roster.release(booking, {holding.resource for holding in earlier.held_by()})
        if execution:
            self.executions[booking] = execution
            self.roster.book(booking, execution.held_by())

    def execution(self, booking: Booking, *, is_forced: bool = False) -> Execution:
        """From its start, beside what is booked. Raises `Blocked`, unless it `is_forced`."""
        machine = self.instance.machines[booking.operation.machine]
        machine = without_downtime(machine) if self.is_intact else machine
        insists = self.is_intact or (booking.is_fact and not is_forced)
        rules = ExecutionRules(self.roster, machine, booking.start, self.instance.now, is_forced, insists)
        found, obstacles = list[tuple[int, int, Execution]](), list[Blocked]()
        for choice in self.choices(booking):
            try:
                execution = self._simulate(booking, rules, choice)
            except Blocked as blocked:
                obstacles.append(blocked)
                if insists and any(member.named for member in choice.modes) and not found:
                    break  # the other choices would do without somebody who is named
                continue
            found.append((misfit := _misfit(execution), len(found), execution))
            if not misfit:
                break
        if not found:
            raise obstacles[0]
        return min(found)[-1]

    def choices(self, booking: Booking) -> Iterator[ModeChoice]:
        for choice in mode_choices(self.rota, self.roster, booking)[:MAX_MODE_CHOICES]:
            if choice.setup and any(member.has_output for member in choice.modes):
                # Pieces show that the setup is over, unless they were made before the work was last taken off.
                machine = self.instance.machines[booking.operation.machine]
                past = fixed_work(machine, booking.start, self.instance.now, choice.interruptible)
                yield choice._replace(setup=min(choice.setup, past))
            yield choice

    def has_no_shift(self, booking: Booking, choice: ModeChoice, *, interruptible: bool) -> bool:
        obstacle = self.rota.obstacle(
            booking.operation.machine, choice.as_mode, interruptible=interruptible, has_family=False
        )
        return obstacle is not None

    def can_ever_have(self, choice: ModeChoice) -> bool:
        phases = [SETUP] * (choice.setup > 0) + [RUN] * (choice.work > choice.setup)
        return all(can_meet(choice, choice.during(phase), self.roster.capacity) for phase in phases)

    def _assign(self, booking: Booking, depth: int) -> None:
        try:
            self.book(booking, self.execution(booking))
        except Blocked as blocked:
            for resource in blocked.need.candidates if depth else ():
                holders = self.roster.holders(resource, blocked.begin, blocked.end)
                holders = [each for each in holders if _can_be_displaced(each, booking, resource)]
                if self._displace(booking, holders, depth):
                    return
            raise

    def _displace(self, booking: Booking, holders: list[Booking], depth: int) -> bool:
        self._displaced += len(holders)
        if not holders or self._displaced > MAX_DISPLACED:
            return False
        mark = len(self._history)
        for holder in holders:
            self.book(holder, None)
        try:
            self._assign(booking, depth - 1)
            for holder in holders:
                self._assign(holder, depth - 1)
        except Blocked:
            for changed, earlier in reversed(self._history[mark:]):
                self.book(changed, earlier)
            del self._history[mark:]
            return False
        return True

    def _simulate(self, booking: Booking, rules: ExecutionRules, choice: ModeChoice) -> Execution:
        if self.has_no_shift(booking, choice, interruptible=True):
            rules = dataclasses.replace(rules, stays_from=rules.start)
        if booking in self.over_at:
            return self._to_given_end(rules, choice, self.over_at[booking])
        if booking.end_is_given:
            return self._to_given_end(rules, choice, booking.given_end)
        if not any(member.run_time_left for member in choice.modes):
            return simulate(rules, choice, choice.work)
        worked = simulate(rules, choice, until=rules.now).worked()
        work = max(_whole_work(member, index, worked) for member, index in choice.modes.items())
        execution = simulate(rules, choice, work)
        return execution._replace(end=max(execution.end, rules.now))

    def _to_given_end(self, rules: ExecutionRules, choice: ModeChoice, end: int) -> Execution:
        """People stay on if the end shows that they must. Breakdowns and absences may put it off."""
        alone = dataclasses.replace(rules, roster=self._empty, machine=without_downtime(rules.machine), is_forced=True)
        whole = simulate(alone, choice._replace(claims=[]), until=end)
        intended = simulate(alone, choice, until=end)
        for stays_from in (_last_worked(intended, rules.start), rules.start):
            reaches_end = _last_worked(intended, rules.start) == _last_worked(whole, rules.start)
            if not reaches_end or intended.worked() < min(choice.work, whole.worked()):
                alone.stays_from = min(stays_from, rules.stays_from)
                intended = simulate(alone, choice, until=end)
        rules = dataclasses.replace(rules, stays_from=alone.stays_from)
        execution = simulate(rules, choice, until=end)
        lost = intended.worked(rules.now) - execution.worked(rules.now)
        if _last_worked(execution, rules.start) == _last_worked(intended, rules.start):
            lost = min(lost, choice.work - execution.worked())
        if lost <= 0:
            return execution
        longer = simulate(rules, choice, execution.worked() + lost)
        return longer._replace(end=max(longer.end, end))


def apply(booking: Booking, execution: Execution) -> None:
    booking.end = execution.end
    booking.copy_to_load()
    for member, index in execution.choice.modes.items():
        member.mode, member.segments = index, tuple(execution.segments)
        member.holdings = tuple(execution.held_by(member))


def _freedom(booking: Booking) -> tuple[bool, int, int]:
    """Roughly how freely its people and tools can be chosen."""
    people = min((len(need.candidates) for need in booking.modes[0].needs), default=1)
    return not any(member.named for member in booking.load), len(booking.modes) * people, booking.start


def _can_be_displaced(holder: Booking, booking: Booking, resource: int) -> bool:
    is_named = any(each.resource == resource for member in holder.load for each in member.named)
    return holder.is_fact == booking.is_fact and not is_named


def _whole_work(member: Booking, index: int, worked: int) -> int:
    """With what it has had by now. Until a piece is made, the setup may not be over."""
    mode = member.modes[index]
    if not member.run_time_left:
        return mode.work
    return max(worked + mode.work - mode.setup, 0 if member.has_output else mode.work)


def _last_worked(execution: Execution, start: int) -> int:
    return execution.segments[-1][1] if execution.segments else start


def _misfit(execution: Execution) -> int:
    """For how long it departs from the entries of `fixed.resources` that give both their times."""
    if not any(each.is_timed for member in execution.choice.modes for each in member.named):
        return 0
    start = execution.segments[0][0] if execution.segments else execution.end
    changes = collections.Counter[tuple[int, int, int]]()
    for member in execution.choice.modes:
        named = (Holding(at, 1, max(begin, start), end) for at, _, begin, end in member.named if start < end < FOREVER)
        for sign, holdings in ((1, list(named)), (-1, execution.held_by(member))):
            for resource, _, begin, end in merged_holdings(holdings):
                changes[member.number, resource, begin] += sign
                changes[member.number, resource, end] -= sign
    misfit = level = since = 0
    for (*_, time), change in sorted(changes.items()):
        misfit += (time - since) * (level != 0)
        level, since = level + change, time
    return misfit
