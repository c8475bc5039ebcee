"""Why a schedule is as long as it is, and why a job is late."""

import collections
from collections.abc import Iterable, Iterator

import numpy as np

from solver.analysis.standstills import Standstills
from solver.analysis.waits import NONE, Waits
from solver.bounds.earliest import earliest_times
from solver.constraints.locks.check import is_held
from solver.model.instance import Job, Machine
from solver.model.schedule import Delay
from solver.model.timeline import Interval


def critical_operations(waits: Waits) -> set[int]:
    """The operations that end last, and recursively those that they had to wait for."""
    critical = set(pending := np.flatnonzero(waits.plan.end == waits.plan.end.max()).tolist())
    explained = set[int]()
    while pending:
        load = waits.times.load(pending.pop())
        if load[0] not in explained:
            explained.add(load[0])
            causes = [at for at in _causes(waits, load) if at not in critical]
            critical.update(causes)
            pending += causes
    return critical


def _causes(waits: Waits, load: list[int]) -> Iterator[int]:
    """The operations that a load, or an operation that is alone, would have ended sooner without."""
    instance, plan, times, first = waits.instance, waits.plan, waits.times, load[0]
    if is_held(instance, plan, first):
        return
    machine, start = instance.machines[plan.machine[first]], int(plan.start[first])
    holds: list[tuple[int, tuple[int, ...]]] = []  # until when, and the operations behind that
    for member in load:
        holds.append((instance.released_at(member), (member,)))
        holds += [(time, (member,)) for time, _ in waits.for_materials(member)]
        holds += [(waits.handed_over(at, member), (member, at)) for at in instance.predecessors(member)]
    if (earlier := int(waits.previous_on_unit[first])) != NONE:
        changeover = times.changeovers[first].duration if first in times.changeovers else 0
        holds.append((machine.finish(int(plan.end[earlier]), changeover), (_longest(waits, earlier),)))
    ready, may_pause = max(holds)[0], all(instance.operations[at].interruptible for at in load)
    is_prompt = machine.earliest_start(ready, times.own_work(first), may_pause) == start
    lacked = [wait for wait in waits.for_resources(first) if wait.is_last and (wait.end > start or not is_prompt)]
    holders = {wait: at for wait in lacked if (at := waits.holder_before(wait)) is not None}
    yield from (_longest(waits, first), *holders.values())
    # Waiting for someone's shift is like waiting for the machine's: what came before still counts.
    before_start = [wait for wait in lacked if wait.end <= start]
    if is_prompt or (before_start and not holders.keys() & before_start):
        yield from (at for until, behind in holds if until == ready for at in behind)


def _longest(waits: Waits, number: int) -> int:
    load = waits.times.load(number)
    return max(load, key=lambda at: waits.times.modes[at].work) if load[1:] else number


def explain_delay(waits: Waits, standstills: Standstills, job_number: int) -> Delay:
    """The time from `since` to the job's end, split into parts that add up to it once `overlap` is taken off."""
    instance, plan = waits.instance, waits.plan
    job, number = instance.jobs[job_number], instance.clock.number
    steps = _longest_branch(waits, job) if job.flow else sorted(job.operations, key=lambda at: plan.start[at])
    not_before = instance.operations[steps[0]].not_before
    released = max(instance.now, job.release, instance.now if not_before is None else not_before)
    since = min(released, int(plan.start[steps[0]]))
    account = _Account(waits, standstills, since)
    for earlier, step in zip([None, *steps], steps, strict=False):
        account.add(step, has_transfers=earlier is not None and instance.overlaps(earlier, step))
    _, earliest_ends = earliest_times(instance)
    earliest_end, spent = max(earliest_ends[at] for at in job.operations), account.spent

    def largest_first(parts: collections.Counter[str]) -> dict[str, float]:
        return {name: number(ticks) for name, ticks in parts.most_common() if ticks}

    delay: Delay = {
        "since": number(since),
        "work": number(spent["work"]),
        "closed": number(spent["closed"]),
        "lag": number(spent["lag"]),
        "components": number(spent["components"]),
        "changeover": number(spent["changeover"]),
        "waiting": largest_first(account.machines),
        "earliest_end": number(earliest_end),
        "late_in_empty_shop": job.due is not None and earliest_end > job.due,
    }
    if account.resources.total():
        delay["resources"] = largest_first(account.resources)
    if account.materials.total():
        delay["materials"] = largest_first(account.materials)
    if spent["overlap"]:
        delay["overlap"] = number(spent["overlap"])
    return delay


def _longest_branch(waits: Waits, job: Job) -> list[int]:
    """From the job's last work back, each time to the step that it had to wait for longest."""
    steps = [max(job.flow[::-1], key=lambda at: waits.plan.end[at])]
    while before := [at for at in waits.instance.predecessors(steps[-1]) if at in job.operations and at not in steps]:
        steps.append(max(before, key=lambda at: waits.handed_over(at, steps[-1])))
    return steps[::-1]


class _Account:
    """Where a job's time has gone, up to `time`. Facts that overlap count once."""

    def __init__(self, waits: Waits, standstills: Standstills, since: int) -> None:
        self.waits, self.standstills, self.instance, self.time = waits, standstills, waits.instance, since
        self.spent, self.machines = collections.Counter[str](), collections.Counter[str]()
        self.resources, self.materials = collections.Counter[str](), collections.Counter[str]()

    def add(self, number: int, *, has_transfers: bool) -> None:
        waits, plan, spent = self.waits, self.waits.plan, self.spent
        machine, began = self.instance.machines[plan.machine[number]], int(plan.start[number])
        start, end = max(self.time, began), max(self.time, int(plan.end[number]))
        ready = self._ready(number, start)
        queued, work = machine.worked(ready, start), machine.worked(start, end)
        spent["closed"] += end - ready - queued - work
        changing = _worked_within(machine, self._changeover(number), ready, start)
        lacking = waits.for_resources(number)
        for resource, begin, until, _, _ in lacking:
            before = _worked_within(machine, [(begin, until)], ready, start)
            within = _worked_within(machine, [(begin, until)], start, end)
            self.resources[self.instance.resources[resource].id] += before + within
            queued, work = queued - before, work - within
        for resource, lost in self.standstills.ahead_of(number, ready).items():
            self.resources[self.instance.resources[resource].id] += lost
            queued -= lost
        if has_transfers:
            saved = _worked_within(machine, waits.segments(number), began, self.time)
            spent["overlap"] += saved
            work += saved
        self.machines[machine.id] += queued - changing
        spent["changeover"] += changing
        spent["work"] += work
        self.time = end

    def _ready(self, number: int, start: int) -> int:
        """Enters what keeps an operation from queueing at its machine, and returns when that is over."""
        ready = self.time
        holds = [(self.spent, *each) for each in sorted(self._holds(number))]  # components first, as they are in time
        holds += [
            (self.materials, self.instance.materials[at].id, time) for time, at in self.waits.for_materials(number)
        ]
        for account, cause, until in holds:
            account[cause] += (cleared := min(start, max(ready, until))) - ready
            ready = cleared
        return ready

    def _holds(self, number: int) -> Iterator[tuple[str, int]]:
        instance, operation = self.instance, self.instance.operations[number]
        for earlier in instance.predecessors(number):
            cause = "lag" if instance.operations[earlier].job == operation.job else "components"
            yield cause, self.waits.handed_over(earlier, number)
        if lag := instance.done_lags.get(number):
            yield "components" if lag.is_component else "lag", lag.until
        if operation.not_before is not None:
            yield "lag", operation.not_before

    def _changeover(self, number: int) -> list[Interval]:
        """One that needs nobody begins once the unit is free."""
        times = self.waits.times
        if (changeover := times.changeovers.get(times.load(number)[0])) is None:
            return []
        machine, free = self.instance.machines[times.machine[number]], times.free_since(changeover)
        return times.staffed_changeover(number) or [(free, machine.finish(free, changeover.duration))]


def _worked_within(machine: Machine, intervals: Iterable[Interval], since: int, until: int) -> int:
    parts = ((max(since, begin), min(until, end)) for begin, end in intervals)
    return sum(machine.worked(begin, end) for begin, end in parts if begin < end)
