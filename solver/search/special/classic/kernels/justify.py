"""Shifting operations into earlier gaps, which never lengthens a schedule."""

import numpy as np

from solver.jit.compiler import Array, helper, kernel
from solver.search.special.classic.job_shop import JobShop

GAPS_KEPT = 32  # per machine, the latest ones; looking at all would be quadratic
OPENS, CLOSES = 0, 1  # the columns of a gap


def left_justified(shop: JobShop, order: Array) -> Array:
    """The start times that result from giving each operation in turn the earliest gap that holds it."""
    start, gaps = np.zeros(shop.size, np.int64), np.zeros((shop.machines, GAPS_KEPT + 1, 2), np.int64)
    _fill_gaps(shop, order, shop.release.copy(), gaps, np.zeros(shop.machines, np.int64), start)
    return start


@kernel
def _fill_gaps(shop: JobShop, order: Array, free: Array, gaps: Array, gap_count: Array, start: Array) -> None:
    for operation in order:
        job, machine, duration = shop.job[operation], shop.machine[operation], shop.duration[operation]
        ready, count, sentinel = free[job], gap_count[machine], shop.jobs + machine
        chosen = count
        for gap in range(count - 1, -1, -1):
            if gaps[machine, gap, CLOSES] < ready + duration:
                break
            if gaps[machine, gap, CLOSES] - gaps[machine, gap, OPENS] >= duration:
                chosen = gap
        if chosen == count:
            start[operation] = max(ready, free[sentinel])
            gaps[machine, count, OPENS], gaps[machine, count, CLOSES] = free[sentinel], start[operation]
            count += start[operation] > free[sentinel]
            free[sentinel] = start[operation] + duration
        else:
            start[operation] = max(ready, gaps[machine, chosen, OPENS])
            if start[operation] > gaps[machine, chosen, OPENS]:
                for gap in range(count, chosen, -1):
                    _copy_gap(gaps, machine, gap - 1, gap)
                gaps[machine, chosen, CLOSES] = start[operation]
                chosen, count = chosen + 1, count + 1
            gaps[machine, chosen, OPENS] = start[operation] + duration
        if count > GAPS_KEPT:
            count -= 1
            for gap in range(count):
                _copy_gap(gaps, machine, gap + 1, gap)
        gap_count[machine], free[job] = count, start[operation] + duration


@helper
def _copy_gap(gaps: Array, machine: int, source: int, target: int) -> None:
    gaps[machine, target, OPENS] = gaps[machine, source, OPENS]
    gaps[machine, target, CLOSES] = gaps[machine, source, CLOSES]
