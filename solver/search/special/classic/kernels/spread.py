"""Moving operations as little as possible, by least squares, so that those of a job or machine do not overlap."""

import numpy as np

from solver.jit.compiler import Array, kernel
from solver.search.special.classic.job_shop import JobShop

MAX_SHIFT = 64  # places that one sort moves an operation forward, so that sorting is never quadratic


def spread_jobs(shop: JobShop, middle: Array, horizon: int) -> Array:
    """`middle` is the time at which each operation is half done."""
    return _spread(np.arange(shop.size, dtype=np.uint32), shop.job_start, shop, middle, horizon)


def spread_machines(shop: JobShop, middle: Array, horizon: int, sequences: Array) -> Array:
    """`sequences` is laid out as `shop.machine_operations`. It is sorted in place, quickly if it nearly was."""
    _sort_groups(sequences, shop.machine_start, middle)
    return _spread(sequences, shop.machine_start, shop, middle, horizon)


def _spread(sequences: Array, starts: Array, shop: JobShop, middle: Array, horizon: int) -> Array:
    result, total, count = np.empty(shop.size), np.empty(shop.size), np.empty(shop.size, np.int64)
    _pool_violators(sequences, starts, shop.duration, middle, float(horizon), total, count, result)
    return result


@kernel
def _sort_groups(sequences: Array, starts: Array, key: Array) -> None:
    for group in range(len(starts) - 1):
        for place in range(starts[group] + 1, starts[group + 1]):
            operation, hole = sequences[place], place
            while hole > max(starts[group], place - MAX_SHIFT) and key[sequences[hole - 1]] > key[operation]:
                sequences[hole] = sequences[hole - 1]
                hole -= 1
            sequences[hole] = operation


@kernel
def _pool_violators(
    sequences: Array,
    starts: Array,
    duration: Array,
    middle: Array,
    horizon: float,
    total: Array,
    count: Array,
    out: Array,
) -> None:
    """Isotonic regression of the idle time before each operation, which can only grow along a sequence."""
    for group in range(len(starts) - 1):
        pools, work = 0, 0
        for place in range(starts[group], starts[group + 1]):
            operation = sequences[place]
            out[operation] = work + duration[operation] / 2
            work += duration[operation]
            total[pools], count[pools] = middle[operation] - out[operation], 1
            while pools > 0 and total[pools - 1] * count[pools] > total[pools] * count[pools - 1]:
                pools -= 1
                total[pools] += total[pools + 1]
                count[pools] += count[pools + 1]
            pools += 1
        place = starts[group]
        for pool in range(pools):
            idle = max(0.0, min(total[pool] / count[pool], horizon - work))
            for _ in range(count[pool]):
                out[sequences[place]] += idle
                place += 1
