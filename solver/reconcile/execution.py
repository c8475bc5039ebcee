"""Following fixed work through time: when it advances, and who has it then.

It treats people's shifts as it does its machine's. Where nobody is on shift at its start, it calls somebody in until
a shift begins, and from then on it pauses or changes hands like any other work. Work that is not interruptible keeps
its people beyond their shifts. No work goes on with somebody who is absent.
"""

import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from solver.constraints.locks.booking import Booking, NamedResource
from solver.model.instance import Machine
from solver.model.intervals import next_interval
from solver.model.resources import ALL, RUN, SETUP, Holding, Need
from solver.model.segments import worked_between
from solver.model.timeline import FOREVER, Interval, merged
from solver.reconcile.assign_people import Option, Share, can_meet, share_out
from solver.reconcile.mode_choices import ModeChoice
from solver.reconcile.roster import Roster
from solver.reconcile.timing import fixed_segments, fixed_stretch

MAX_WAITS = 10_000  # changes of shift or of holder in one pause, after which nobody is expected to come


class Execution(NamedTuple):
    choice: ModeChoice
    segments: list[Interval]
    holdings: list[list[Holding]]  # by claim
    end: int

    def worked(self, since: int = -FOREVER) -> int:
        return worked_between(self.segments, since)

    def held_by(self, member: Booking | None = None) -> list[Holding]:
        """In order of time. By default, what all members hold."""
        claims = zip(self.choice.claims, self.holdings, strict=True)
        held = (holding for (own, _), holdings in claims if member in (None, own) for holding in holdings)
        return sorted(held, key=lambda holding: holding.start)


class Blocked(Exception):
    """A need cannot be met at some time between `begin` and `end`. If that `is_final`, waiting is no way out."""

    def __init__(self, need: Need, begin: int, end: int, *, is_final: bool = False) -> None:
        super().__init__(need.name)
        self.need, self.begin, self.end, self.is_final = need, begin, end, is_final


@dataclass
class ExecutionRules:
    roster: Roster
    machine: Machine
    start: int
    now: int
    is_forced: bool = False  # up to now it has its people even if other work has them too, and then it waits for them
    insists: bool = False  # nobody stands in for a named resource that other work has
    has_slipped: bool = False  # the times in `fixed.resources` no longer apply
    is_ordinary: bool = False  # it keeps to the shifts, as open work does
    stays_from: int = FOREVER  # from when it keeps people beyond their shifts, even though it could pause


def simulate(rules: ExecutionRules, choice: ModeChoice, work: int = FOREVER, until: int = FOREVER) -> Execution:
    """Until it has had this much `work`, or else `until` this time. Raises `Blocked`."""
    return _Simulation(rules, choice, work, until).to_the_end()


@dataclass
class _Simulation:
    rules: ExecutionRules
    choice: ModeChoice
    work: int
    until: int
    done: int = 0
    waits: int = 0  # since it last advanced
    is_early: bool = True  # it began outside its people's shifts, and none has begun since
    segments: list[Interval] = field(default_factory=list)

    def __post_init__(self) -> None:
        rules, self.worked_until = self.rules, self.rules.start
        self.roster, self.holdings = rules.roster, [list[Holding]() for _ in self.choice.claims]
        self.names = [
            [
                NamedResource(*each[:2]) if rules.has_slipped else each
                for each in member.named
                if each.resource in need.candidates
            ]
            for member, need in self.choice.claims
        ]
        self.edges = sorted({time for names in self.names for each in names for time in each[2:]} | {FOREVER})
        is_bounded = self.until < FOREVER
        self.windows = (
            fixed_segments(rules.machine, rules.start, self.until, self.choice.interruptible) if is_bounded else []
        )

    def to_the_end(self) -> Execution:
        time = self.rules.start
        while self.done < self.work and (window := self.window(time)):
            time, closes = window
            phase = SETUP if self.done < self.choice.setup else RUN
            last = min(closes, time + self.work - self.done)
            stop = min(last, time + self.choice.setup - self.done) if phase == SETUP else last
            time = self.step(self.choice.during(phase), time, stop, last)
        for claim, holdings in enumerate(self.holdings):
            if holdings and self.roster.resources[holdings[0].resource].is_tool:
                holdings[:] = [tool := holdings[0]._replace(end=holdings[-1].end)]
                self.refuse_if_taken(claim, tool)
        end = self.worked_until if self.until == FOREVER else self.until
        return Execution(self.choice, merged(self.segments), self.holdings, end)

    def window(self, time: int) -> Interval | None:
        """The next stretch in which its machine lets it advance."""
        if self.until == FOREVER:
            return fixed_stretch(
                self.rules.machine, self.rules.start, time, self.work - self.done, self.choice.interruptible
            )
        opens, closes = next_interval(self.windows, time)
        return (max(time, opens), closes) if opens < FOREVER else None

    def step(self, claims: list[int], time: int, stop: int, last: int) -> int:
        """Works or waits, and returns until when. Its phase ends by `stop`, and its stretch of work by `last`."""
        rules, choice = self.rules, self.choice
        able = {at for claim in claims for at in choice.claims[claim][1].candidates}
        has_shift = can_meet(choice, claims, lambda at: self.roster.on_shift(at, time))
        self.is_early &= time == self.worked_until and not has_shift and not rules.is_ordinary
        must_go_on = time == self.worked_until and not choice.interruptible and not rules.is_ordinary
        calls_in = not has_shift and (self.is_early or must_go_on or time >= rules.stays_from)
        next_edge = self.edges[bisect.bisect_right(self.edges, time)]
        if time > rules.start and any(self.awaits_somebody(claim, time) for claim in claims):
            return min(next_edge, rules.now if time < rules.now else FOREVER, self.roster.next_change(able, time))

        def shares(*, only_named: bool, alone: bool, among: list[int] = claims) -> dict[int, Share] | None:
            def options(claim: int) -> Iterator[Option]:
                limit = last if choice.claims[claim][1].during == ALL else stop
                return self.options(claim, time, limit, only_named=only_named, alone=alone, calls_in=calls_in)

            return share_out(self.roster, choice, among, time, options)

        try:
            found = self.find_people(claims, time, shares)
        except Blocked as blocked:
            resumes, self.waits = self.roster.next_change(able, time), self.waits + 1
            is_hopeless = (
                resumes == FOREVER or self.waits > MAX_WAITS or not can_meet(choice, claims, self.roster.capacity)
            )
            if not rules.is_forced and (is_hopeless or blocked.is_final or self.cannot_pause(time, has_shift)):
                blocked.end = last
                raise
            if not (is_hopeless and (found := self.whoever_is_there(claims, time))):
                return resumes
        stop = min([stop, next_edge, *(share.until for share in found.values())])
        if choice.interruptible and any(self.is_off_shift(claim, share, time) for claim, share in found.items()):
            stop = min(stop, self.roster.next_shift_change(able, time))
        self.advance(found, time, stop)
        return stop

    def find_people(
        self, claims: list[int], time: int, shares: Callable[..., dict[int, Share] | None]
    ) -> dict[int, Share]:
        """If possible, just those who are named."""
        is_forced = self.rules.is_forced and time <= self.rules.now
        if (found := shares(only_named=True, alone=False)) is not None:
            return found
        if (is_forced or self.rules.insists) and (found := shares(only_named=True, alone=True)):
            if is_forced:
                return found
            claim = next((at for at in claims if not shares(only_named=True, alone=False, among=[at])), claims[0])
            taken = self.choice.claims[claim][1]._replace(candidates=(found[claim].resource,))
            raise Blocked(taken, time, time + 1, is_final=True)
        if found := shares(only_named=False, alone=is_forced):
            return found
        claim = next((at for at in claims if not shares(only_named=False, alone=False, among=[at])), claims[0])
        raise Blocked(self.choice.claims[claim][1], time, time + 1)

    def whoever_is_there(self, claims: list[int], time: int) -> dict[int, Share]:
        """For a fact that needs more than there is. Empty if all who could meet some need are absent."""
        found = {}
        for claim in claims:
            able = [*(each.resource for each in self.names[claim]), *self.choice.claims[claim][1].candidates]
            if (resource := next((at for at in able if not self.roster.is_absent(at, time)), None)) is None:
                return {}
            found[claim] = Share(resource, self.roster.next_shift_change([resource], time))
        return found

    def awaits_somebody(self, claim: int, time: int) -> bool:
        """Whether `fixed.resources` leaves a gap here. Nor is anybody known to have stood in for one who was absent."""
        names = [each for each in self.names[claim] if each.start <= time < each.end]
        if not names and any(each.start > time for each in self.names[claim]):
            return True
        names = names or sorted(self.names[claim], key=lambda each: each.end)[-1:]
        return time < self.rules.now and {self.roster.is_absent(each.resource, time) for each in names} == {True}

    def options(
        self, claim: int, time: int, limit: int, *, only_named: bool, alone: bool, calls_in: bool
    ) -> Iterator[Option]:
        """Those who are named come first, then whoever has it already, and then the least versatile."""
        need, roster = self.choice.claims[claim][1], self.roster
        names = [each for each in self.names[claim] if each.start <= time < each.end]
        holder = [each.resource for each in self.holdings[claim][-1:] if each.resource in need.candidates]
        keeps = not self.choice.interruptible and not self.rules.is_ordinary
        names.sort(key=lambda each: (each.resource not in holder, roster.on_shift(each.resource, time) < need.amount))
        for each in names:
            is_stated = each.end < FOREVER and not roster.resources[each.resource].is_tool
            is_called = not self.rules.is_ordinary and (time == self.rules.start or calls_in)
            is_there = roster.on_shift(each.resource, time) >= need.amount
            stays = is_stated or (is_called and not is_there) or (keeps and (is_there or each.resource in holder))
            most = sum(other.amount for other in names if other.resource == each.resource)
            yield Option(each.resource, min(limit, each.end), stays, alone, most)
        if names and only_named:
            return
        for ignores_others in (False, True) if alone and not only_named else (False,):
            if keeps:
                yield from (Option(at, limit, True, ignores_others) for at in holder if time == self.worked_until)
            for at in (*holder, *need.candidates):
                # Work that cannot pause takes first somebody whose shift lasts.
                if self.choice.interruptible or self.lasts(at, need.amount, time, limit):
                    yield Option(at, limit, alone=ignores_others)
            for at in (*holder, *need.candidates):
                if calls_in or (keeps and roster.on_shift(at, time) >= need.amount):
                    yield Option(at, limit, keeps or roster.on_shift(at, time) < need.amount, ignores_others)

    def lasts(self, resource: int, amount: int, time: int, limit: int) -> bool:
        return self.roster.keeps_until(resource, amount, time, limit, stays=False, alone=False) == limit

    def cannot_pause(self, time: int, has_shift: bool) -> bool:
        """It must begin at its start, and its run must follow its setup if a shift has people for that."""
        if time == self.rules.start or (self.rules.is_ordinary and not self.choice.interruptible):
            return True
        if not (time == self.worked_until and self.done == self.choice.setup):
            return False
        is_break = any(self.roster.falls(at, time) for _, need in self.choice.claims for at in need.candidates)
        return not self.choice.interruptible or (not is_break and (has_shift or self.rules.is_ordinary))

    def is_off_shift(self, claim: int, share: Share, time: int) -> bool:
        return self.roster.on_shift(share.resource, time) < self.choice.claims[claim][1].amount

    def advance(self, shares: dict[int, Share], time: int, stop: int) -> None:
        self.segments.append((time, stop))
        self.done, self.worked_until, self.waits = self.done + stop - time, stop, 0
        for claim, (resource, _) in shares.items():
            holdings = self.holdings[claim]
            if holdings and (holdings[-1].resource, holdings[-1].end) == (resource, time):
                holdings[-1] = holdings[-1]._replace(end=stop)
            else:
                holdings.append(Holding(resource, self.choice.claims[claim][1].amount, time, stop))

    def refuse_if_taken(self, claim: int, tool: Holding) -> None:
        """A tool stays with its work through the pauses too."""
        taken = self.roster.usage[tool.resource].most_used(tool.start, tool.end)
        if not self.rules.is_forced and taken + tool.amount > self.roster.resources[tool.resource].capacity:
            raise Blocked(self.choice.claims[claim][1], tool.start, tool.end)
