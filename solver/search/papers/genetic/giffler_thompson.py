"""Giffler and Thompson's algorithm, a step at a time, for chromosomes that settle its conflicts.

Each machine has a queue of the operations whose jobs have reached it, so a step looks only at the machines and at one
queue. The queues are laid end to end, as the machines' slots are.
"""

from typing import NamedTuple

from solver.jit.compiler import NEVER, Array, helper, routine, signed, unsigned
from solver.search.papers.genetic.decoders import append
from solver.search.papers.genetic.workspace import Workspace, begin, conclude
from solver.search.special.classic.job_shop import JobShop


class Conflict(NamedTuple):
    """The operations in this machine's queue that could start before `soonest` compete for it."""

    machine: int
    soonest: int  # the earliest time at which any operation can end


@helper
def begin_active(shop: JobShop, work: Workspace) -> None:
    begin(shop, work)
    for machine in range(shop.machines):
        work.queue_end[machine], work.soonest_end[machine] = shop.machine_start[machine], NEVER
    for job in range(shop.jobs):
        _enqueue(shop, work, work.next_operation[job], 0)


@helper
def next_conflict(shop: JobShop, work: Workspace) -> Conflict:
    soonest, first = NEVER, 0
    for machine in range(shop.machines):
        first = machine if work.soonest_end[machine] < soonest else first
        soonest = min(soonest, work.soonest_end[machine])
    return Conflict(unsigned(first), soonest)


@helper
def lowest(shop: JobShop, work: Workspace, conflict: Conflict, priority: Array) -> int:
    """The place in the queue of the competitor with the lowest value."""
    winner, least = 0, NEVER
    for place in range(shop.machine_start[conflict.machine], signed(work.queue_end[conflict.machine])):
        value = signed(priority[work.queue[unsigned(place)]])
        value = value if _competes(shop, work, conflict, unsigned(place)) else NEVER
        winner = place if value < least else winner
        least = min(least, value)
    return winner


@helper
def list_competitors(shop: JobShop, work: Workspace, conflict: Conflict) -> int:
    """Writes their places in the queue to `work.competitors`, and returns how many there are."""
    count = 0
    for place in range(shop.machine_start[conflict.machine], signed(work.queue_end[conflict.machine])):
        work.competitors[unsigned(count)] = place
        count += _competes(shop, work, conflict, unsigned(place))
    return count


@helper
def _competes(shop: JobShop, work: Workspace, conflict: Conflict, place: int) -> bool:
    """An operation that takes no time also competes if it is ready just then, or a conflict could be empty."""
    return work.queued_since[place] + (shop.duration[work.queue[place]] > 0) <= conflict.soonest


@helper
def settle(shop: JobShop, work: Workspace, conflict: Conflict, winner: int) -> None:
    """Schedules the operation at this place in the queue, and sends its job on."""
    machine, place = conflict.machine, unsigned(winner)
    operation, last = work.queue[place], signed(work.queue_end[machine]) - 1
    append(shop, work, operation)
    work.queue[place], work.queued_since[place] = work.queue[unsigned(last)], work.queued_since[unsigned(last)]
    work.queue_end[machine] = last
    free, soonest = work.machine_free[machine], NEVER
    for other in range(shop.machine_start[machine], last):
        start = max(free, work.queued_since[unsigned(other)])
        soonest = min(soonest, start + shop.duration[work.queue[unsigned(other)]])
    work.soonest_end[machine] = soonest
    if shop.job_next[operation] < shop.size:
        _enqueue(shop, work, shop.job_next[operation], free)


@helper
def _enqueue(shop: JobShop, work: Workspace, operation: int, ready: int) -> None:
    machine = shop.machine[operation]
    place = work.queue_end[machine]
    work.queue[place], work.queued_since[place] = operation, ready
    work.queue_end[machine] += 1
    end = max(ready, work.machine_free[machine]) + shop.duration[operation]
    work.soonest_end[machine] = min(work.soonest_end[machine], end)


@routine
def decode_priorities(shop: JobShop, work: Workspace, priority: Array) -> int:
    """The active schedule in which the lowest value, a whole number, wins each conflict."""
    begin_active(shop, work)
    for _ in range(shop.size):
        conflict = next_conflict(shop, work)
        settle(shop, work, conflict, lowest(shop, work, conflict, priority))
    return conclude(shop, work)
