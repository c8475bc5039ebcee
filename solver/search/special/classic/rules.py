"""Priority rules for a plain job shop."""

from collections.abc import Callable

import numpy as np

from solver.jit.compiler import Array
from solver.search.special.classic.job_shop import JobShop

POSITION_SCALE = 2**40  # dispatching compares whole numbers, so fractions are scaled up


def relative_position(shop: JobShop) -> Array:
    """How far through its job the middle of each operation lies, from 0 to 1."""
    return (shop.work_before + shop.duration / 2) / np.maximum(shop.work_before + shop.duration + shop.work_after, 1)


# Each gives priorities, of which the lowest goes first; None means the order of arrival.
# The rules that usually do best are listed first, in case the budget ends early.
RULES: dict[str, Callable[[JobShop], Array | None]] = {
    "mwkr": lambda shop: -shop.work_after - shop.duration,
    "tail": lambda shop: -shop.work_after,
    "position": lambda shop: relative_position(shop) * POSITION_SCALE,
    "mor": lambda shop: np.arange(shop.size) - shop.job_start[shop.job + 1],
    "fifo": lambda shop: None,
    "spt": lambda shop: shop.duration,
    "lpt": lambda shop: -shop.duration,
    "lwkr": lambda shop: shop.work_after + shop.duration,
}
