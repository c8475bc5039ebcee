"""From a chromosome to a schedule. Each decoder leaves it in the workspace and returns its makespan."""

from solver.jit.compiler import NEVER, Array, helper, routine, signed, unsigned, unsigned32
from solver.search.papers.genetic.workspace import Workspace, begin, conclude
from solver.search.special.classic.job_shop import JobShop

ONE = unsigned32(1)  # a plain 1 would make an unsigned index signed, and numba would then test it for wrapping around


@helper
def append(shop: JobShop, work: Workspace, operation: int) -> None:
    """Schedules an operation after all that its machine has."""
    machine = shop.machine[operation]
    start = max(work.job_ready[shop.job[operation]], work.machine_free[machine])
    _occupy(shop, work, operation, work.next_slot[machine], start)


@helper
def left_shift(shop: JobShop, work: Workspace, operation: int) -> None:
    """Schedules an operation in the earliest gap on its machine that holds it."""
    machine, duration = shop.machine[operation], shop.duration[operation]
    ready, first, free = work.job_ready[shop.job[operation]], shop.machine_start[machine], work.next_slot[machine]
    slot, start = unsigned(free), max(ready, work.machine_free[machine])
    later = slot
    while signed(later) > first and work.slot_start[later - ONE] >= ready + duration:
        later -= ONE
        gap_start = max(ready, work.slot_end[later - ONE]) if signed(later) > first else ready
        if gap_start + duration <= work.slot_start[later]:
            slot, start = later, gap_start
    for moved in range(free, signed(slot), -1):
        work.slot_operation[moved] = work.slot_operation[moved - 1]
        work.slot_start[moved], work.slot_end[moved] = work.slot_start[moved - 1], work.slot_end[moved - 1]
    _occupy(shop, work, operation, unsigned32(slot), start)


@helper
def _occupy(shop: JobShop, work: Workspace, operation: int, slot: int, start: int) -> None:
    machine, job, end = shop.machine[operation], shop.job[operation], start + shop.duration[operation]
    work.slot_operation[slot], work.slot_start[slot], work.slot_end[slot] = operation, start, end
    work.next_slot[machine] += 1
    work.machine_free[machine] = max(work.machine_free[machine], end)
    work.start[operation], work.job_ready[job] = start, end
    work.next_operation[job] = shop.job_next[operation]


@routine
def decode_jobs(shop: JobShop, work: Workspace, jobs: Array) -> int:
    """A permutation with repetition, whose k-th mention of a job is its k-th operation, to an active schedule."""
    begin(shop, work)
    for index in range(shop.size):
        operation = work.placed[index] = work.next_operation[jobs[index]]
        left_shift(shop, work, operation)
    return conclude(shop, work)


@routine
def decode_order(shop: JobShop, work: Workspace, order: Array, settled: int) -> int:
    """An order of operations to an active schedule. The first `settled` are known to fit into no earlier gap."""
    begin(shop, work)
    for index in range(settled):
        operation = work.placed[index] = order[index]
        append(shop, work, operation)
    for index in range(settled, shop.size):
        operation = work.placed[unsigned(index)] = order[unsigned(index)]
        left_shift(shop, work, operation)
    return conclude(shop, work)


@routine
def decode_lists(shop: JobShop, work: Workspace, lists: Array, active: bool) -> int:
    """A sequence per machine to the nearest feasible schedule.

    Sequences that deadlock are harmonized as by Nakano and Yamada: of the operations whose jobs are ready, the
    one that overtakes the fewest others goes next.
    """
    begin(shop, work)
    rank = work.keys
    for slot in range(shop.size):
        rank[lists[slot]] = slot
    for machine in range(shop.machines):
        work.cursor[machine] = shop.machine_start[machine]
    queue, queued = work.marks, 0  # of operations whose turn it is both in their job and on their machine
    for job in range(shop.jobs):
        queue[queued] = operation = work.next_operation[job]
        queued += rank[operation] == work.cursor[shop.machine[operation]]
    last = unsigned32(shop.size - 1)
    for count in range(shop.size):
        operation = unsigned32(queue[count] if count < queued else _least_overtaking(shop, work, lists, rank))
        queued = max(queued, count + 1)
        work.placed[count] = operation
        if active:
            left_shift(shop, work, operation)
        else:
            append(shop, work, operation)
        machine = shop.machine[operation]
        slot, stop = work.cursor[machine], shop.machine_start[machine + ONE]
        while slot < stop and lists[slot] < work.next_operation[shop.job[lists[slot]]]:
            slot += ONE
        work.cursor[machine] = slot
        # Each candidate is written to the queue, which grows only if it is ready: a branch here cannot be predicted.
        queue[unsigned(queued)] = on_machine = lists[min(unsigned32(slot), last)]
        queued += (slot < stop) & (work.next_operation[shop.job[on_machine]] == on_machine)
        queue[unsigned(queued)] = in_job = min(shop.job_next[operation], last)
        elsewhere = (shop.job_next[operation] <= last) & (shop.machine[in_job] != machine)
        queued += elsewhere & (rank[in_job] == work.cursor[shop.machine[in_job]])
    return conclude(shop, work)


@helper
def _least_overtaking(shop: JobShop, work: Workspace, lists: Array, rank: Array) -> int:
    """Only operations that are still waiting can be overtaken. The earliest start breaks a tie."""
    fewest, earliest, chosen = NEVER, NEVER, 0
    for job in range(shop.jobs):
        operation = work.next_operation[job]
        if operation < shop.size:
            machine, overtaken = shop.machine[operation], 0
            slot = work.cursor[machine]
            while slot < rank[operation] and overtaken <= fewest:
                overtaken += lists[slot] >= work.next_operation[shop.job[lists[slot]]]
                slot += ONE
            start = max(work.job_ready[job], work.machine_free[machine])
            if overtaken < fewest or (overtaken == fewest and start < earliest):
                fewest, earliest, chosen = overtaken, start, signed(operation)
    return chosen


@routine
def sort_by_start(shop: JobShop, work: Workspace) -> None:
    """Puts `work.placed` in the order of the schedule. It is nearly sorted already, hence an insertion sort."""
    for index in range(1, shop.size):
        operation, hole = work.placed[index], unsigned(index)
        key = _start_key(shop, work, operation)
        while hole > 0 and _start_key(shop, work, work.placed[hole - ONE]) > key:
            work.placed[hole] = work.placed[hole - ONE]
            hole -= ONE
        work.placed[hole] = operation


@helper
def _start_key(shop: JobShop, work: Workspace, operation: int) -> int:
    return 2 * work.start[operation] + (shop.duration[operation] > 0)


@helper
def force_jobs(shop: JobShop, work: Workspace, jobs: Array) -> None:
    """Rewrites a permutation with repetition to spell out the schedule that it was just decoded to."""
    sort_by_start(shop, work)
    for index in range(shop.size):
        jobs[index] = shop.job[work.placed[index]]
