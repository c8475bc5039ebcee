"""One thread's arrays for building schedules, and its record of the best one built."""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.compiler import NEVER, Array, helper
from solver.jit.random import random_state
from solver.search.special.classic.job_shop import JobShop

PADDING = 128  # bytes after each array, so that no two threads write to the same cache line

TALLY = np.dtype(
    [
        ("best", np.int64),
        ("good_enough", np.int64),
        ("best_since_restart", np.int64),
        ("generation", np.int64),  # since the restart
        ("improved_in", np.int64),  # the generation that found `best_since_restart`
        ("patience", np.int64),  # generations without improvement after which the population has converged
        ("pause_after", np.int64),  # the generation after which the kernel returns to Python
        ("mirrored", np.bool_),  # whether schedules are being built for the mirrored shop
    ]
)


class Workspace(NamedTuple):
    # The schedule being built. Machines' slots are laid end to end, as in JobShop.machine_operations.
    start: Array
    placed: Array  # operations in the order in which they were placed
    slot_operation: Array
    slot_start: Array
    slot_end: Array
    next_slot: Array  # by machine
    machine_free: Array
    next_operation: Array  # by job
    job_ready: Array
    cursor: Array  # by machine: how far its given sequence has been followed
    # For Giffler and Thompson's algorithm: the operations whose jobs have reached a machine.
    queue: Array
    queued_since: Array  # by place in the queue
    queue_end: Array  # by machine
    soonest_end: Array  # by machine: the earliest time at which an operation in its queue can end
    competitors: Array
    # Scratch, to which each operator gives a name of its own.
    keys: Array  # by operation
    marks: Array  # by operation
    job_scratch: Array
    machine_scratch: Array
    # The best schedule so far, and the thread's counters.
    best_start: Array
    tally: Array
    random: Array
    halt: Array


def _padded(count: int, kind: np.dtype | type) -> Array:
    return np.zeros(count + math.ceil(PADDING / np.dtype(kind).itemsize), kind)[:count]


def new_workspace(shop: JobShop, generator: np.random.Generator, halt: Array) -> Workspace:
    tally = _padded(1, TALLY)
    tally["best"] = tally["best_since_restart"] = NEVER
    return Workspace(
        start=_padded(shop.size, np.int64),
        placed=_padded(shop.size, np.uint32),
        slot_operation=_padded(shop.size, np.uint32),
        slot_start=_padded(shop.size, np.int64),
        slot_end=_padded(shop.size, np.int64),
        next_slot=_padded(shop.machines, np.uint32),
        machine_free=_padded(shop.machines, np.int64),
        next_operation=_padded(shop.jobs, np.uint32),
        job_ready=_padded(shop.jobs, np.int64),
        cursor=_padded(shop.machines, np.uint32),
        queue=_padded(shop.size, np.uint32),
        queued_since=_padded(shop.size, np.int64),
        queue_end=_padded(shop.machines, np.uint32),
        soonest_end=_padded(shop.machines, np.int64),
        competitors=_padded(shop.jobs, np.uint32),
        keys=_padded(shop.size, np.int64),
        marks=_padded(shop.size + 1, np.int64),
        job_scratch=_padded(shop.jobs, np.int64),
        machine_scratch=_padded(shop.machines, np.int64),
        best_start=_padded(shop.size, np.int64),
        tally=tally,
        random=random_state(generator),
        halt=halt,
    )


@helper
def begin(shop: JobShop, work: Workspace) -> None:
    for job in range(shop.jobs):
        work.next_operation[job], work.job_ready[job] = shop.job_start[job], 0
    for machine in range(shop.machines):
        work.next_slot[machine], work.machine_free[machine] = shop.machine_start[machine], 0


@helper
def conclude(shop: JobShop, work: Workspace) -> int:
    """The makespan of the schedule just built, which is kept if it is the best."""
    tally, makespan = work.tally[0], 0
    for job in range(shop.jobs):
        makespan = max(makespan, work.job_ready[job])
    if makespan < tally.best_since_restart:
        tally.best_since_restart, tally.improved_in = makespan, tally.generation
    if makespan < tally.best:
        tally.best = makespan
        for operation in range(shop.size):
            if tally.mirrored:
                work.best_start[shop.size - 1 - operation] = makespan - work.start[operation] - shop.duration[operation]
            else:
                work.best_start[operation] = work.start[operation]
    return makespan


@helper
def halted(work: Workspace) -> bool:
    """Checked between evaluations, since one generation can take longer than a caller will wait."""
    tally = work.tally[0]
    return tally.best <= tally.good_enough or (work.halt[0] != 0 and tally.best < NEVER)


@helper
def next_generation(work: Workspace) -> bool:
    """Begins a generation, or returns False if the search is halted, is due to pause, or has converged."""
    tally = work.tally[0]
    if halted(work) or tally.generation == tally.pause_after or tally.generation - tally.improved_in >= tally.patience:
        return False
    tally.generation += 1
    return True
