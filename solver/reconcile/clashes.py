"""Refusing locks that contradict each other, even in a shop without facts, breakdowns and absences."""

import collections
import heapq
from typing import NamedTuple

from solver.constraints.locks.booking import Booking
from solver.model.errors import quote
from solver.model.findings import Findings
from solver.model.instance import UNLIMITED, Instance
from solver.model.resources import Mode
from solver.model.segments import counted_back
from solver.model.timeline import FOREVER, Interval
from solver.reconcile.loads import why_apart
from solver.reconcile.resource_warnings import obstacle
from solver.reconcile.staffing import Staffing
from solver.reconcile.timing import fixed_segments, without_downtime


class _Wait(NamedTuple):
    until: int
    lock: Booking


def refuse_clashes_over_resources(findings: Findings, intact: Staffing, locks: list[Booking]) -> None:
    """Also gives the locks the ends that they would have in the `intact` shop."""
    for lock, blocked in intact.assign_all(lock for lock in locks if lock.needs_execution):
        name, holder = obstacle(intact, blocked)
        if holder is None:
            lock.refuse(findings, f"it is fixed, but needs more of {name} at once than there ever is")
        else:
            until = max(
                each.end
                for each in intact.executions[holder].held_by()
                if each.start < blocked.end and each.resource in blocked.need.candidates
            )
            clash = f"which {holder.step.name} holds until {findings.clock.words(until)}"
            lock.refuse(findings, f"it is fixed and needs {name}, {clash}")
        return
    for lock, execution in intact.executions.items():
        lock.expected_end, lock.expected_work = execution.end, execution.worked()
        lock.copy_to_load()


def refuse_clashes_in_routing(findings: Findings, intact: Staffing, locks: list[Booking]) -> None:
    instance, loads = intact.instance, {member.number: (member, lock) for lock in locks for member in lock.load}
    # For each operation, what the locks up to it say of when it ends, and of when its first pieces go on.
    ends: dict[int, _Wait] = {}
    passes: dict[int, _Wait] = {}
    for number in instance.in_flow_order():
        before = [earlier for earlier in instance.predecessors(number) if earlier in ends]
        starts = [(passes if instance.overlaps(earlier, number) else ends)[earlier] for earlier in before]
        if before:
            passes[number] = max(starts, key=lambda wait: wait.until)
            ends[number] = max((ends[earlier] for earlier in before), key=lambda wait: wait.until)
        if number not in loads:
            continue
        lock, at = loads[number][0], instance.operations[number].machine
        mode, segments = _expected(intact, *loads[number]) if lock.operation.lot else (Mode(0), [])
        if before and lock.start < passes[number].until:
            until, earlier = passes[number]
            event = "ends" if until == earlier.expected_end else "passes on its first pieces"
            lock.refuse(
                findings, f"it is fixed to start before {earlier.step.name} {event} at {findings.clock.words(until)}"
            )
        else:
            for each in before:
                (until, earlier), allowed = ends[each], instance.before_last_transfer(each, number, at, mode)
                early = [(begin, min(end, until)) for begin, end in segments if begin < until]
                if lock.start < (counted_back(early, allowed, -FOREVER) if allowed else until):
                    ending = f"{earlier.step.name}, which ends at {findings.clock.words(until)}"
                    lock.refuse(findings, f"it is fixed so early that it would run out of pieces from {ending}")
        rest = mode.work - instance.first_transfer(number, at, mode)
        ends[number] = _Wait(lock.expected_end, lock)
        passes[number] = _Wait(counted_back(segments, rest, lock.start), lock) if rest else ends[number]


def _expected(intact: Staffing, member: Booking, lock: Booking) -> tuple[Mode, list[Interval]]:
    if execution := intact.executions.get(lock):
        return member.modes[execution.choice.modes[member]], execution.segments
    machine = without_downtime(intact.instance.machines[member.operation.machine])
    return member.modes[0], fixed_segments(machine, lock.start, lock.expected_end, member.operation.interruptible)


def refuse_clashes_on_machines(findings: Findings, instance: Instance, locks: list[Booking]) -> None:
    """`locks` are in order of time."""
    busy: dict[int, list[tuple[int, int, Booking]]] = collections.defaultdict(list)  # by machine, a heap by the ends
    for lock in locks:
        machine, holders = instance.machines[lock.operation.machine], busy[lock.operation.machine]
        if machine.capacity != UNLIMITED and len(holders) == machine.capacity:
            end, _, holder = heapq.heappop(holders)
            if end > lock.start:
                clash = f"which {holder.step.name} holds until {instance.clock.words(end)}"
                lock.refuse(
                    findings, f"it is fixed on machine {quote(machine.id)}, {clash}{why_apart(machine, holder, lock)}"
                )
        heapq.heappush(holders, (lock.expected_end, lock.number, lock))
