"""Choosing the mode and the people of fixed work, which also settles its end."""

import collections
import dataclasses
from collections.abc import Iterable, Iterator

from solver.constraints.locks.booking import Booking
from solver.constraints.locks.timing import fixed_segments, without_downtime
from solver.constraints.needs.need_matching import merged_holdings
from solver.constraints.needs.rota import Rota
from solver.model.instance import Instance
from solver.model.resources import RUN, SETUP, Holding
from solver.model.timeline import FOREVER
from solver.reconcile.assign_people import can_meet
from solver.reconcile.execution import Blocked, Course, Terms, follow
from solver.reconcile.mode_choices import Way, modes_of, ways_of
from solver.reconcile.roster import Roster

MAX_WAYS = 50  # that are followed through for one booking
# When a booking finds its people taken, the work that has them looks for others, which may in turn displace more.
MAX_DEPTH, MAX_DISPLACED = 3, 40


class Staffing:
    """The people and tools of some bookings. In an `intact` shop, no machine is down and nobody is absent."""

    def __init__(self, instance: Instance, rota: Rota, *, intact: bool = False) -> None:
        self.instance, self.rota, self.is_intact = instance, rota, intact
        self.roster = Roster(instance, intact=intact)
        self.courses: dict[Booking, Course] = {}
        self.over_at: dict[Booking, int] = {}  # facts that are taken to end at this time, whatever their work
        self._empty = Roster(instance, intact=True)
        self._history: list[tuple[Booking, Course | None]] = []  # what each change replaced
        self._displaced = 0

    def seat_all(self, bookings: Iterable[Booking]) -> Iterator[tuple[Booking, Blocked]]:
        """Books those with the least choice first. Yields the ones that find nobody."""
        for booking in sorted(bookings, key=_choice):
            self._history, self._displaced = [], 0
            try:
                self._seat(booking, MAX_DEPTH)
            except Blocked as blocked:
                yield booking, blocked

    def book(self, booking: Booking, course: Course | None) -> None:
        """With None, it lets go of all that it has."""
        self._history.append((booking, earlier := self.courses.pop(booking, None)))
        if earlier:
            self.roster.release(booking, {holding.resource for holding in earlier.held_by()})
        if course:
            self.courses[booking] = course
            self.roster.book(booking, course.held_by())

    def course(self, booking: Booking, *, is_forced: bool = False) -> Course:
        """From its start, beside what is booked. Raises `Blocked`, unless it `is_forced`."""
        machine = self.instance.machines[booking.operation.machine]
        machine = without_downtime(machine) if self.is_intact else machine
        insists = self.is_intact or (booking.fixed.is_fact and not is_forced)
        terms = Terms(self.roster, machine, booking.fixed.start, self.instance.now, is_forced, insists)
        found, obstacles = list[tuple[int, int, Course]](), list[Blocked]()
        for way in self.ways(booking):
            try:
                course = self._follow(booking, terms, way)
            except Blocked as blocked:
                obstacles.append(blocked)
                if insists and any(member.named for member in way.modes) and not found:
                    break  # the other ways would do without somebody who is named
                continue
            found.append((misfit := _misfit(course), len(found), course))
            if not misfit:
                break
        if not found:
            raise obstacles[0]
        return min(found)[-1]

    def ways(self, booking: Booking) -> Iterator[Way]:
        for way in ways_of(self.rota, self.roster, booking)[:MAX_WAYS]:
            if way.setup and any(member.has_output for member in way.modes):
                # Pieces show that the setup is over, unless they were made before the work was last taken off.
                past = fixed_segments(
                    self.instance.machines[booking.operation.machine],
                    booking.fixed.start,
                    self.instance.now,
                    way.interruptible,
                )
                yield way._replace(setup=min(way.setup, sum(end - begin for begin, end in past)))
            yield way

    def has_no_shift(self, booking: Booking, way: Way, *, interruptible: bool) -> bool:
        obstacle = self.rota.obstacle(
            booking.operation.machine, way.as_mode, interruptible=interruptible, has_family=False
        )
        return obstacle is not None

    def can_ever_have(self, way: Way) -> bool:
        phases = [SETUP] * (way.setup > 0) + [RUN] * (way.work > way.setup)
        return all(can_meet(way, way.during(phase), self.roster.capacity) for phase in phases)

    def _seat(self, booking: Booking, depth: int) -> None:
        try:
            self.book(booking, self.course(booking))
        except Blocked as blocked:
            for resource in blocked.need.candidates if depth else ():
                holders = self.roster.holders(resource, blocked.begin, blocked.end)
                if self._displace(booking, [each for each in holders if _can_make_way(each, booking, resource)], depth):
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
            self._seat(booking, depth - 1)
            for holder in holders:
                self._seat(holder, depth - 1)
        except Blocked:
            for changed, earlier in reversed(self._history[mark:]):
                self.book(changed, earlier)
            del self._history[mark:]
            return False
        return True

    def _follow(self, booking: Booking, terms: Terms, way: Way) -> Course:
        if self.has_no_shift(booking, way, interruptible=True):
            terms = dataclasses.replace(terms, stays_from=terms.start)
        if booking in self.over_at:
            return self._to_given_end(terms, way, self.over_at[booking])
        if booking.end_is_given:
            return self._to_given_end(terms, way, booking.given_end)
        if not any(member.run_time_left for member in way.modes):
            return follow(terms, way, way.work)
        worked = follow(terms, way, until=terms.now).worked()
        course = follow(terms, way, max(_whole_work(member, index, worked) for member, index in way.modes.items()))
        return course._replace(end=max(course.end, terms.now))

    def _to_given_end(self, terms: Terms, way: Way, end: int) -> Course:
        """People stay on if the end shows that they must. Breakdowns and absences may put it off."""
        alone = dataclasses.replace(terms, roster=self._empty, machine=without_downtime(terms.machine), is_forced=True)
        whole = follow(alone, way._replace(claims=[]), until=end)
        intended = follow(alone, way, until=end)
        for stays_from in (_last_worked(intended, terms.start), terms.start):
            reaches_end = _last_worked(intended, terms.start) == _last_worked(whole, terms.start)
            if not reaches_end or intended.worked() < min(way.work, whole.worked()):
                alone.stays_from = min(stays_from, terms.stays_from)
                intended = follow(alone, way, until=end)
        terms = dataclasses.replace(terms, stays_from=alone.stays_from)
        course = follow(terms, way, until=end)
        lost = intended.worked(terms.now) - course.worked(terms.now)
        if _last_worked(course, terms.start) == _last_worked(intended, terms.start):
            lost = min(lost, way.work - course.worked())
        if lost <= 0:
            return course
        longer = follow(terms, way, course.worked() + lost)
        return longer._replace(end=max(longer.end, end))


def apply(booking: Booking, course: Course) -> None:
    booking.fixed.end = course.end
    booking.take_riders_along()
    for member, index in course.way.modes.items():
        member.fixed.mode, member.fixed.segments = index, tuple(course.segments)
        member.fixed.holdings = tuple(course.held_by(member))


def _choice(booking: Booking) -> tuple[bool, int, int]:
    """Roughly how freely its people and tools can be chosen."""
    modes = modes_of(booking)
    people = min((len(need.candidates) for need in modes[0].needs), default=1)
    return not any(member.named for member in booking.load), len(modes) * people, booking.fixed.start


def _can_make_way(holder: Booking, booking: Booking, resource: int) -> bool:
    is_named = any(each.resource == resource for member in holder.load for each in member.named)
    return holder.fixed.is_fact == booking.fixed.is_fact and not is_named


def _whole_work(member: Booking, index: int, worked: int) -> int:
    """With what it has had by now. Until a piece is made, the setup may not be over."""
    mode = modes_of(member)[index]
    if not member.run_time_left:
        return mode.work
    return max(worked + mode.work - mode.setup, 0 if member.has_output else mode.work)


def _last_worked(course: Course, start: int) -> int:
    return course.segments[-1][1] if course.segments else start


def _misfit(course: Course) -> int:
    """For how long it departs from the entries of `fixed.resources` that give both their times."""
    start, changes = (
        course.segments[0][0] if course.segments else course.end,
        collections.Counter[tuple[int, int, int]](),
    )
    for member in course.way.modes:
        if not any(each.is_timed for own in course.way.modes for each in own.named):
            return 0
        named = (Holding(at, 1, max(begin, start), end) for at, _, begin, end in member.named if start < end < FOREVER)
        for sign, holdings in ((1, list(named)), (-1, course.held_by(member))):
            for resource, _, begin, end in merged_holdings(holdings):
                changes[member.number, resource, begin] += sign
                changes[member.number, resource, end] -= sign
    misfit = level = since = 0
    for (*_, time), change in sorted(changes.items()):
        misfit += (time - since) * (level != 0)
        level, since = level + change, time
    return misfit
