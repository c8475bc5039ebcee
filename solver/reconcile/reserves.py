"""Setting people and tools aside for the changeover before a lock.

How long that is depends on what the plan puts before the lock. So each lock first gets what it needs after the fixed
work before it, and then as much as is still free of the longest changeover that any open work could cause.
"""

import collections
import itertools
from collections.abc import Iterator, Mapping

from solver.constraints.locks.booking import Booking
from solver.constraints.needs.need_matching import merged_holdings
from solver.model.findings import Findings
from solver.model.instance import Instance, Machine, UnitState
from solver.model.resources import SETUP, Holding
from solver.reconcile.assign_people import Option, Share, share_out
from solver.reconcile.mode_choices import ModeChoice
from solver.reconcile.staffing import Staffing
from solver.reconcile.units import Units


def reserve_changeovers(
    findings: Findings, staffing: Staffing, bookings: Mapping[int, Booking], units: Mapping[int, Units]
) -> None:
    reserves = [
        Reserve(staffing, lock, staffing.executions[lock].choice, lock.start, own.state(unit, turn))
        for own in units.values()
        for unit, in_turn in own.bookings.items()
        for turn, lock in enumerate(in_turn)
        if own.machine.has_changeovers and not lock.is_fact and lock in staffing.executions
    ]
    reserves = sorted((each for each in reserves if each.claims), key=lambda each: (not each.stated, each.start))
    for reserve in reserves:
        reserve.extend(max(reserve.needed, reserve.stated))
        if reserve.reserved < min(reserve.needed, reserve.machine.worked(reserve.free, reserve.start)):
            reserve.lock.warn(findings, "Fixed work lacks the people or the tools for the changeover before it")
    families = _families(staffing.instance, bookings) if reserves else {}
    for reserve in reserves:
        if not any(each.is_timed for each in reserve.member.named):
            operation = reserve.lock.operation
            changeovers = (reserve.machine.changeover(each, operation.family) for each in families[operation.machine])
            reserve.extend(max(changeovers, default=0))
        reserve.member.changeover_holdings = tuple(merged_holdings(reserve.holdings))


def _families(instance: Instance, bookings: Mapping[int, Booking]) -> dict[int, set[str | None]]:
    """By machine, of the work that a plan may put before a lock."""
    families = collections.defaultdict(set)
    for number, operation in enumerate(instance.operations):
        for at in operation.options() if number not in bookings or bookings[number].may_slip else ():
            families[at].add(operation.family)
    return families


class Reserve:
    """It grows backwards from the lock's start. A load's changeover has the needs of the member that tends it."""

    def __init__(self, staffing: Staffing, lock: Booking, choice: ModeChoice, start: int, before: UnitState) -> None:
        instance, self.roster = staffing.instance, staffing.roster
        self.lock, self.choice, self.start, self.member = lock, choice, start, next(iter(choice.modes))
        self.machine: Machine = instance.machines[lock.operation.machine]
        self.claims = [at for at in choice.during(SETUP) if choice.claims[at][0] is self.member]
        self.free = max(before.since, instance.now)
        head_start = self.machine.worked(min(before.since, instance.now), instance.now)
        self.needed = max(0, self.machine.changeover(before.family, lock.operation.family) - head_start)
        self.names = [
            each for each in self.member.named if each.is_timed and self.free < each.end and each.start < start
        ]
        self.reserved, self.begins, self.holdings = 0, start, list[Holding]()
        self.stated = sum(end - begin for begin, end, _ in self._stretches(only_named=True)) if self.names else 0

    def shortfall(self) -> int:
        """How much of the changeover that it needs could not be made."""
        missing = self.needed
        for begin, end, _ in self._stretches() if missing else ():
            if (missing := missing - (end - begin)) <= 0:
                return 0
        return missing

    def extend(self, work: int) -> None:
        """To this much working time, or as near as can be."""
        for only_named in (True, False) if self.names and not self.reserved else (False,):
            found = list[Holding]()
            for begin, end, shares in self._stretches(only_named=only_named) if self.reserved < work else ():
                since = max(begin, end - (work - self.reserved))
                for claim, (at, _) in shares.items():
                    until = self.begins if self.roster.resources[at].is_tool else end
                    found.append(Holding(at, self.choice.claims[claim][1].amount, since, until))
                self.reserved, self.begins = self.reserved + end - since, since
                if self.reserved >= work:
                    break
            self.roster.book(self.lock, found)
            self.holdings += found

    def _stretches(self, *, only_named: bool = False) -> Iterator[tuple[int, int, dict[int, Share]]]:
        """From the last one back: the times at which the machine is open and all that the changeover needs is free."""
        needs = [self.choice.claims[claim][1] for claim in self.claims]
        able, tools = {at for need in needs for at in need.candidates}, collections.Counter[int]()
        for need in needs:
            tools[need.candidates[0]] += need.amount * self.roster.resources[need.candidates[0]].is_tool
        until, reach = self.begins, max(1, self.needed)
        while until > self.free:  # the unit may have been free for months, so this looks back ever further
            since, reach = max(self.free, until - reach), 2 * reach
            cuts = {since, until, *(time for each in self.names for time in each[2:] if since < time < until)}
            cuts.update(itertools.chain(*self.machine.timeline.segments(since, until)) if self.machine.timeline else ())
            time = since
            while (time := self.roster.next_change(able, time)) < until:
                cuts.add(time)
            for end, begin in itertools.pairwise(sorted(cuts, reverse=True)):
                if any(
                    self.roster.usage[at].used_at(begin) + amount > self.roster.resources[at].capacity
                    for at, amount in (+tools).items()
                ):
                    return  # a tool is held without a gap
                if self.machine.worked(begin, end) and (shares := self._shares(begin, end, only_named)):
                    yield begin, end, shares
            until = since

    def _shares(self, begin: int, end: int, only_named: bool) -> dict[int, Share] | None:
        def options(claim: int) -> Iterator[Option]:
            able = self.choice.claims[claim][1].candidates
            named = [each.resource for each in self.member.named if each.start <= begin < each.end]
            kept = [] if only_named else [each.resource for each in self.holdings[-1:]]
            return (Option(at, end) for at in (*named, *kept, *(() if only_named else able)) if at in able)

        return share_out(self.roster, self.choice, self.claims, begin, options)
