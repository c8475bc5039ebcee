"""Work has the people and tools that it needs, holds no others, and pauses or changes hands only when it may."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from solver.constraints.batches.loads import Load
from solver.constraints.faults import Fault
from solver.constraints.locks.check import held_from, is_held
from solver.constraints.needs.need_matching import Held, during, first_gap, keeps_its_people, left_over
from solver.constraints.needs.overbooking import overbookings
from solver.constraints.work_times import Stretch, WorkTimes, advancing
from solver.model.errors import quote
from solver.model.instance import MISSING
from solver.model.resources import ALL, AMOUNT_SCALE, RUN, SETUP, Holding, Need
from solver.model.segments import first_part, length
from solver.model.timeline import Interval

Complaint = tuple[str, str]  # a fault's rule and its text


def work_faults(times: WorkTimes) -> Iterator[Fault]:
    instance = times.instance
    if not instance.resources:
        return
    for number, operation in enumerate(instance.operations):
        if times.machine[number] == MISSING or not (operation.modes or number in times.holdings):
            continue
        if operation.fixed and is_held(instance, times.plan, number):
            yield from _fixed_faults(times, number)
        if times.load(number)[0] == number:
            yield from itertools.islice(load_faults(times, number), 1)  # any others would only follow from the first
    yield from overbookings(times)


def load_faults(times: WorkTimes, number: int) -> Iterator[Fault]:
    """Of an operation, and those that share its load."""
    load = times.load(number)
    blamed = next((at for at in load if not is_held(times.instance, times.plan, at)), None)
    checks = _LoadCheck(times, load)
    for rule, text in checks.of_changeover_before_lock() if blamed is None else checks.of_open_work():
        yield Fault(load[0] if blamed is None else blamed, rule, text)


def _fixed_faults(times: WorkTimes, number: int) -> Iterator[Fault]:
    fixed, start = times.instance.operations[number].fixed, times.start[number]
    assert fixed is not None
    held, kept = held_from(start, times.holdings.get(number, ())), held_from(start, fixed.holdings)
    if held != kept and start == fixed.start:
        lacking, time = first_gap(kept, held), times.instance.clock.words
        if odd := lacking or first_gap(held, kept):
            what = (
                f"resource {quote(times.instance.resources[odd.resource].id)} from {time(odd.start)} to {time(odd.end)}"
            )
            text = (
                f"is fixed with {what}, but does not hold it" if lacking else f"holds {what}, but is not fixed with it"
            )
            yield Fault(number, "fixed", text)


class _LoadCheck:
    """Outside an oven, a load is one operation."""

    def __init__(self, times: WorkTimes, load: Load) -> None:
        self.times, self.load, self.instance, self.first = times, load, times.instance, load[0]
        self.start, self.end = times.start[self.first], times.end[self.first]
        self.machine, self.time = self.instance.machines[times.machine[self.first]], self.instance.clock.words
        self.holdings = [each for at in load for each in times.holdings.get(at, ())]
        self.changing: list[Interval] = []  # the part of its changeover for which it holds something

    def of_changeover_before_lock(self) -> Iterator[Complaint]:
        changeover = self.times.changeovers.get(self.first)
        # Between two fixed operations nothing can be done about it; validation has warned of that.
        earlier = changeover.earlier if changeover else None
        if earlier is not None and not is_held(self.instance, self.times.plan, earlier):
            yield from self._of_changeover()

    def of_open_work(self) -> Iterator[Complaint]:
        times = self.times
        for holding in self.holdings:
            if holding.end > self.end:
                yield self._needless(holding.resource, max(holding.start, self.end))
        is_fixed = is_held(self.instance, times.plan, self.first)
        yield from self.of_changeover_before_lock() if is_fixed else self._of_changeover()
        yield from self._held_before_start()
        if not (times.has_needs(self.first) and times.work(self.first) and self.start < self.end):
            yield from (self._needless(each.resource, self.start) for each in self.holdings if each.end > self.start)
            yield from self._of_tools([])
            return
        stretches = times.stretches(self.first)
        yield from self._of_working_time(stretches)
        for before, after in itertools.pairwise(stretches):
            if before.advances:
                yield from self._of_change(before, after)
        for each in stretches:
            spare = times.surplus(self.load, each.phase, each.held) if each.advances else map(self._people, each.held)
            yield from (self._needless(resource, each.begin) for held in spare or () for resource, _ in held)
        if self.changing or len(stretches) > 1:
            yield from self._of_tools(stretches)

    def _of_changeover(self) -> Iterator[Complaint]:
        times, now, number = self.times, self.instance.now, self.instance.clock.number
        if not (changeover := times.changeovers.get(self.first)) or not (needs := times.changeover_needs(self.first)):
            return
        free = times.free_since(changeover)
        needed = changeover.duration - (self.machine.worked(free, now) if free < now else 0)
        self.changing = first_part(advancing(times.changeover_stretches(changeover)), changeover.duration)
        if length(self.changing) < needed:
            has = f"and has that for {number(length(self.changing))}"
            yield "needs", f"needs {_names(needs)} for a changeover of {number(needed)}, {has}"

    def _held_before_start(self) -> Iterator[Complaint]:
        """What was held before `now` is history."""
        begins, now = self.changing[0][0] if self.changing else self.start, self.instance.now
        early = [each for each in self.holdings if max(each.start, now) < min(each.end, self.start)]
        if not early or is_held(self.instance, self.times.plan, self.first):
            return
        if not self.changing:
            yield self._needless(early[0].resource, max(early[0].start, now))
            return
        yield from (self._needless(each.resource, each.start) for each in early if max(each.start, now) < begins)
        needs, ends = self.times.changeover_needs(self.first), self.changing[-1][1]
        for each in self.times.changeover_stretches(self.times.changeovers[self.first]):
            (held,) = each.held
            if each.advances and each.begin < ends and len(self.load) == 1:
                yield from (self._needless(resource, each.begin) for resource, _ in left_over(needs, held) or ())
            if not each.advances or each.end > ends:
                idle_from = max(each.begin, ends) if each.advances else each.begin
                yield from (self._needless(resource, idle_from) for resource, _ in self._people(held))

    def _of_working_time(self, stretches: list[Stretch]) -> Iterator[Complaint]:
        work, worked, number = self.times.work(self.first), length(advancing(stretches)), self.instance.clock.number
        stops = [stretches[0], stretches[-1]]
        if worked < work:  # then a pause without a cause is more likely a need that nobody meets
            pairs = itertools.pairwise(stretches)
            stops[1:1] = (after for before, after in pairs if before.advances and not self._is_break(before, after))
        yield from (self._unmet(each) for each in stops if not each.advances and self._is_open(each.begin))
        if worked != work:
            yield "duration", f"is worked on for {number(worked)} instead of {number(work)}"
        if not (stretches[0].advances and stretches[-1].advances):
            yield "calendar", f"starts or ends outside the working time of machine {quote(self.machine.id)}"

    def _of_change(self, before: Stretch, after: Stretch) -> Iterator[Complaint]:
        if not after.advances:
            change = "pauses"
        elif before.phase == after.phase:
            change = "changes hands" if _loses_someone(before, after) and _loses_someone(after, before) else ""
        else:
            members = zip(self.load, before.held, after.held, strict=True)
            change = "" if all(self._keeps_its_people(*member) for member in members) else "changes hands"
        if not change:
            return
        if not all(self.instance.operations[at].interruptible for at in self.load):
            yield "interruptible", f"cannot be interrupted, but {change} at {self.time(after.begin)}"
        elif not self._is_break(before, after):
            reason = "although its machine stays open and nobody whom it needs goes off"
            yield "pause", f"{change} at {self.time(after.begin)}, {reason}"

    def _keeps_its_people(self, number: int, in_setup: Held, in_run: Held) -> bool:
        needs = self.times.modes[number].needs
        if left_over(during(needs, SETUP), in_setup) is None or left_over(during(needs, RUN), in_run) is None:
            needs = tuple(need for need in needs if not need.is_machines)  # another member holds those
        return keeps_its_people(needs, in_setup, in_run)

    def _is_break(self, before: Stretch, after: Stretch) -> bool:
        """Whether the machine closes between the two, or the capacity of something that the work depends on falls."""
        time, resources = after.begin, {resource for held in before.held for resource, _ in held}
        if before.phase != after.phase:
            needs = (need for at in self.load for need in during(self.times.modes[at].needs, RUN))
            resources.update(resource for need in needs for resource in need.candidates)
        return not self._is_open(time) or any(
            each.offered(time, time + 1) < each.offered(time - 1, time)
            for each in map(self.instance.resources.__getitem__, resources)
        )

    def _of_tools(self, stretches: list[Stretch]) -> Iterator[Complaint]:
        """A tool stays with its work from the first to the last moment of its phase."""
        resources, wanted = self.instance.resources, []
        if not any(resources[each.resource].is_tool for each in self.holdings):
            return
        setup, run = (advancing(each for each in stretches if each.phase == phase) for phase in (SETUP, RUN))
        for member, number in enumerate(self.load):
            own = [need for need in self.times.modes[number].needs if resources[need.candidates[0]].is_tool]
            changing = self.changing if number == self.first else []
            spans = {SETUP: [*changing, *setup], RUN: run, ALL: [*changing, *setup, *run]}
            wanted += [
                Holding(need.candidates[0], need.amount, span[0][0], span[-1][1])
                for need in own
                if (span := spans[need.during]) and not self._is_left_to_others(member, need, stretches)
            ]
        if gap := first_gap(wanted, self.holdings):
            tool = quote(resources[gap.resource].id)
            yield "needs", f"lets go of tool {tool} at {self.time(gap.start)}, but must keep it through every pause"

    def _is_left_to_others(self, member: int, need: Need, stretches: list[Stretch]) -> bool:
        """Whether this is a need of the oven, and the member holds too little to be the one that meets those."""
        needs = self.times.modes[self.load[member]].needs
        due = (each for each in stretches if each.advances and need.during in (ALL, each.phase))
        return need.is_machines and any(left_over(during(needs, each.phase), each.held[member]) is None for each in due)

    def _unmet(self, stretch: Stretch) -> Complaint:
        time, resources = stretch.begin, self.instance.resources
        for each in self.holdings:
            tool = resources[each.resource]
            if tool.is_tool and each.start <= time < each.end and not tool.offered(time, time + 1):
                return "needs", f"needs tool {quote(tool.id)} at {self.time(time)}, when that is out of service"
        needs = {need: None for at in self.load for need in during(self.times.modes[at].needs, stretch.phase)}
        held = tuple(each for own in stretch.held for each in own)
        unmet = [need for need in needs if left_over((need,), held) is None]
        amounts = ", ".join(f"{amount / AMOUNT_SCALE:g} of {quote(resources[at].id)}" for at, amount in held)
        return "needs", f"needs {_names(unmet or list(needs))} at {self.time(time)}, but holds {amounts or 'nothing'}"

    def _needless(self, resource: int, time: int) -> Complaint:
        name = quote(self.instance.resources[resource].id)
        return "needs", f"holds more of resource {name} at {self.time(time)} than it can use then"

    def _people(self, held: Iterable[tuple[int, int]]) -> Held:
        return tuple(each for each in held if not self.instance.resources[each[0]].is_tool)

    def _is_open(self, time: int) -> bool:
        return self.machine.worked(time, time + 1) > 0


def _loses_someone(one: Stretch, other: Stretch) -> bool:
    members = zip(one.held, map(dict, other.held), strict=True)
    return any(amount > then.get(resource, 0) for held, then in members for resource, amount in held)


def _names(needs: Sequence[Need]) -> str:
    return " and ".join(dict.fromkeys(need.name for need in needs))
