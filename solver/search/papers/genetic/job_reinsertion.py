"""Taking one job out of a schedule and putting its operations back where they delay the least."""

from solver.jit.compiler import Array, helper, routine, unsigned32
from solver.search.papers.genetic.decoders import left_shift
from solver.search.papers.genetic.workspace import Workspace, begin, conclude
from solver.search.special.classic.job_shop import JobShop


@routine
def reinsert_job(shop: JobShop, work: Workspace, lists: Array, job: int, aim: int, others: Array) -> int:
    """`lists` are the machines' sequences of a feasible schedule. Builds the new one, trying to end by `aim`."""
    count = _others_by_latest_start(shop, work, lists, job, others)
    begin(shop, work)
    for machine in range(shop.machines):
        work.cursor[machine] = shop.machine_start[machine]
    for index in range(count + 1):
        while work.next_operation[job] < shop.size and _goes_next(shop, work, lists, work.next_operation[job], aim):
            left_shift(shop, work, work.next_operation[job])
        if index < count:
            left_shift(shop, work, others[index])
    return conclude(shop, work)


@helper
def _others_by_latest_start(shop: JobShop, work: Workspace, lists: Array, job: int, others: Array) -> int:
    """Lists the other jobs' operations, the longest tail first, and leaves their tails in `work.keys`."""
    tail, count = work.keys, shop.size - (shop.job_start[job + 1] - shop.job_start[job])
    last_unlisted, job_tail, machine_tail = work.marks, work.job_scratch, work.machine_scratch
    for each in range(shop.jobs):
        last_unlisted[each], job_tail[each] = shop.job_start[each + 1] - 1, 0
    for machine in range(shop.machines):
        work.cursor[machine], machine_tail[machine] = shop.machine_start[machine + 1], 0
    free, is_stuck = count, False
    while free > 0:
        free_before = free
        for machine in range(shop.machines):
            while work.cursor[machine] > shop.machine_start[machine]:
                operation = lists[work.cursor[machine] - 1]
                owner = shop.job[operation]
                if owner != job:
                    if last_unlisted[owner] != operation and not is_stuck:
                        break
                    operation, is_stuck = unsigned32(last_unlisted[owner]), False
                    tail[operation] = max(job_tail[owner], machine_tail[machine]) + shop.duration[operation]
                    job_tail[owner] = machine_tail[machine] = tail[operation]
                    last_unlisted[owner] -= 1
                    hole = free = free - 1
                    while hole + 1 < count and tail[others[hole + 1]] > tail[operation]:
                        others[hole] = others[hole + 1]
                        hole += 1
                    others[hole] = operation
                work.cursor[machine] -= 1
        # Operations that take no time can stand in an order that contradicts the jobs. Then a job's order prevails.
        is_stuck = free == free_before
    return count


@helper
def _goes_next(shop: JobShop, work: Workspace, lists: Array, operation: int, aim: int) -> bool:
    """Whether the operation should precede the next one of another job on its machine."""
    machine, job, tail = shop.machine[operation], shop.job[operation], work.keys
    while work.cursor[machine] < shop.machine_start[machine + 1]:
        rival = lists[work.cursor[machine]]
        if shop.job[rival] != job and rival >= work.next_operation[shop.job[rival]]:
            free, duration = work.machine_free[machine], shop.duration[operation]
            if_first = max(free, work.job_ready[job]) + duration + tail[rival]
            rival_end = max(free, work.job_ready[shop.job[rival]]) + shop.duration[rival]
            if_second = max(rival_end, work.job_ready[job]) + duration + shop.work_after[operation]
            return if_first <= max(aim, if_second)
        work.cursor[machine] += 1
    return True
