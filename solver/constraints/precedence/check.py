"""An operation starts after `now`, its own and its job's release, and the end and lag of all that it waits for.

If it gets its pieces in transfers, it waits only for the first of them, but does not work on the last too soon.
"""

from collections.abc import Iterator

from solver.constraints.faults import Entry, Fault
from solver.constraints.locks.check import is_held
from solver.constraints.work_times import WorkTimes
from solver.model.instance import MISSING, Instance, Plan
from solver.model.segments import counted_back, first_part, worked_between


def entry_faults(instance: Instance, plan: Plan, entry: Entry) -> Iterator[Fault]:
    number, start, time = entry.number, entry.start, instance.clock.words
    operation = instance.operations[number]
    if not is_held(instance, plan, number):
        yield from _release_faults(instance, number, start)
    elif not instance.may_slip(number):
        return
    for earlier in instance.predecessors(number):
        end = plan.end[earlier]
        if plan.machine[earlier] == MISSING or start >= (ready := instance.next_may_start(earlier, end)):
            continue
        if operation.lot and may_overlap(instance, plan, earlier, number):
            continue
        if start < end:
            rule = "precedence" if instance.operations[earlier].job == operation.job else "after"
            yield Fault(number, rule, f"starts at {time(start)}, before {instance.name(earlier)} ends at {time(end)}")
        # Between two fixed operations nothing can be done about a lag; validation has warned of that.
        elif not (is_held(instance, plan, number) and is_held(instance, plan, earlier)):
            lag = f"the lag after {instance.name(earlier)} lasts until {time(ready)}"
            yield Fault(number, "lag", f"starts at {time(start)}, but {lag}")


def may_overlap(instance: Instance, plan: Plan, earlier: int, later: int) -> int:
    """The work that `later` may do in this plan before `earlier` and its lag are over."""
    if not instance.overlaps(earlier, later) or instance.machines[plan.machine[earlier]].batch_capacity:
        return 0
    return instance.before_last_transfer(earlier, later, int(plan.machine[later]), plan.mode_of(instance, later))


def first_transfer_at(times: WorkTimes, number: int) -> int:
    """When an operation passes on its first pieces. For fixed work, which may overrun, that counts from the end."""
    instance, mode = times.instance, times.modes[number]
    work = instance.first_transfer(number, times.machine[number], mode)
    if work == mode.work:
        return times.end[number]
    if (fixed := instance.operations[number].fixed) and is_held(instance, times.plan, number):
        return min(counted_back(times.segments(number), mode.work - work, times.start[number]), fixed.first_transfer)
    if times.end[number] - times.start[number] == mode.work:
        return times.start[number] + work
    done = first_part(times.segments(number), work)
    return done[-1][1] if done else times.start[number]


def work_faults(times: WorkTimes) -> Iterator[Fault]:
    instance, plan = times.instance, times.plan
    for number, operation in enumerate(instance.operations):
        if not operation.lot or times.machine[number] == MISSING or instance.is_pinned(number):
            continue
        for earlier in instance.predecessors(number):
            if times.machine[earlier] == MISSING or (
                is_held(instance, plan, number) and is_held(instance, plan, earlier)
            ):
                continue
            cleared = instance.next_may_start(earlier, times.end[earlier])
            if times.start[number] < cleared and (allowed := may_overlap(instance, plan, earlier, number)):
                yield from _transfer_faults(times, earlier, number, allowed)


def _transfer_faults(times: WorkTimes, earlier: int, number: int, allowed: int) -> Iterator[Fault]:
    instance, start, time = times.instance, times.start[number], times.instance.clock.words
    if start < (first := instance.next_may_start(earlier, first_transfer_at(times, earlier))):
        arrival = f"the first pieces from {instance.name(earlier)} are there at {time(first)}"
        yield Fault(number, "transfer", f"starts at {time(start)}, before {arrival}")
        return
    last = instance.next_may_start(earlier, times.end[earlier])
    if last - start > allowed and worked_between(times.segments(number), until=last) > allowed:
        arrival = f"which are there only at {time(last)}"
        yield Fault(
            number, "transfer", f"runs out of pieces before the last ones from {instance.name(earlier)}, {arrival}"
        )


def _release_faults(instance: Instance, number: int, start: int) -> Iterator[Fault]:
    operation, time = instance.operations[number], instance.clock.words
    if start < (release := instance.jobs[operation.job].release) and release >= instance.now:
        yield Fault(number, "release", f"starts at {time(start)}, before its release at {time(release)}")
    elif start < instance.now:
        yield Fault(number, "now", f"starts at {time(start)}, in the past, since now is {time(instance.now)}")
    if operation.not_before is not None and start < operation.not_before:
        yield Fault(number, "release", f"starts at {time(start)}, but its not_before is {time(operation.not_before)}")
    if (lag := instance.done_lags.get(number)) and start < lag.until:
        yield Fault(
            number, "lag", f"starts at {time(start)}, but the lag after {lag.after} lasts until {time(lag.until)}"
        )
