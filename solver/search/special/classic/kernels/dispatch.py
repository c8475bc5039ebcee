"""Giffler and Thompson's schedule builder as a sweep over time, which takes O(n log n) for any shape of shop.

A waiting operation is *ripe* once it could have finished (active schedules) or started (non-delay schedules).
When one is ripe, its machine takes the most urgent operation that has arrived.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.compiler import NEVER, Array, helper, kernel, signed
from solver.jit.heap import ITEM, KEY, new_heap, pop, push
from solver.search.special.classic.job_shop import JobShop

# Events at one instant happen in this order, so that an operation arriving just then cannot delay an active schedule.
RIPENS, MACHINE_CHOOSES, ARRIVES = 0, 1, 2
EVENT_KINDS = 4  # an event's key is its time times this, plus its kind; a power of two divides quickly
TRAVELLING, WAITING, STARTED = 0, 1, 2


class Queues(NamedTuple):
    events: Array
    by_priority: Array  # a heap per machine, of waiting operations
    by_lead: Array  # a heap per machine, of ripe operations; the lead is the time from arriving to ripening
    waiting_count: Array  # the size of each machine's heap in `by_priority`
    ripe_count: Array  # the same for `by_lead`
    chooses_at: Array
    machine_free: Array
    ready: Array
    stage: Array


def dispatch(shop: JobShop, priority: Array | None, *, active: bool) -> Array:
    """The order built by taking the lowest `priority` first, or with none, the first to arrive."""
    queues = Queues(
        events=new_heap(4 * shop.size + 4),
        by_priority=new_heap(shop.size),
        by_lead=new_heap(shop.size),
        waiting_count=np.zeros(shop.machines, np.int64),
        ripe_count=np.zeros(shop.machines, np.int64),
        chooses_at=np.full(shop.machines, NEVER),
        machine_free=np.zeros(shop.machines, np.int64),
        ready=np.zeros(shop.size, np.int64),
        stage=np.zeros(shop.size, np.int64),
    )
    lead = shop.duration if active else np.zeros(shop.size, np.int64)
    order = np.empty(shop.size, np.uint32)
    _sweep(shop, queues, queues.ready if priority is None else priority.astype(np.int64), lead, order)
    return order


@kernel
def _sweep(shop: JobShop, queues: Queues, priority: Array, lead: Array, order: Array) -> None:
    pending, placed = signed(0), 0
    for job in range(shop.jobs):
        pending = _send(queues, pending, shop.job_start[job], lead)
    while pending > 0:
        now, kind = divmod(queues.events[0, KEY], EVENT_KINDS)
        subject = queues.events[0, ITEM]
        pending = pop(queues.events, signed(0), pending)
        if kind == MACHINE_CHOOSES:
            machine = subject
            if queues.chooses_at[machine] != now:
                continue
            queues.chooses_at[machine] = NEVER
            operation = _start_most_urgent(shop, queues, machine)
            order[placed] = operation
            placed += 1
            if shop.job_next[operation] < shop.size:
                queues.ready[operation + 1] = queues.machine_free[machine]
                pending = _send(queues, pending, operation + 1, lead)
        else:
            machine = signed(shop.machine[subject])
            base, waiting, ripe = shop.machine_start[machine], queues.waiting_count, queues.ripe_count
            if queues.stage[subject] == TRAVELLING:
                queues.stage[subject] = WAITING
                waiting[machine] = push(queues.by_priority, base, waiting[machine], priority[subject], subject)
            if kind == RIPENS and queues.stage[subject] == WAITING:
                ripe[machine] = push(queues.by_lead, base, ripe[machine], lead[subject], subject)
        when = max(now, _next_choice(shop, queues, machine))
        if when < queues.chooses_at[machine]:
            queues.chooses_at[machine] = when
            pending = push(queues.events, signed(0), pending, when * EVENT_KINDS + MACHINE_CHOOSES, machine)


@helper
def _send(queues: Queues, pending: int, operation: int, lead: Array) -> int:
    ready = queues.ready[operation]
    if lead[operation] > 0:
        pending = push(queues.events, signed(0), pending, ready * EVENT_KINDS + ARRIVES, operation)
    return push(queues.events, signed(0), pending, (ready + lead[operation]) * EVENT_KINDS + RIPENS, operation)


@helper
def _start_most_urgent(shop: JobShop, queues: Queues, machine: int) -> int:
    base = shop.machine_start[machine]
    operation = queues.by_priority[base, ITEM]
    queues.waiting_count[machine] = pop(queues.by_priority, base, queues.waiting_count[machine])
    queues.stage[operation] = STARTED
    start = max(queues.machine_free[machine], queues.ready[operation])
    queues.machine_free[machine] = start + shop.duration[operation]
    return operation


@helper
def _next_choice(shop: JobShop, queues: Queues, machine: int) -> int:
    base, ripe = shop.machine_start[machine], queues.ripe_count
    while ripe[machine] > 0 and queues.stage[queues.by_lead[base, ITEM]] == STARTED:
        ripe[machine] = pop(queues.by_lead, base, ripe[machine])
    return queues.machine_free[machine] + queues.by_lead[base, KEY] if ripe[machine] > 0 else NEVER
