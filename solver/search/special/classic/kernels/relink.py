"""Walking from one solution towards another, and the distance between solutions."""

import numpy as np

from solver.jit.compiler import Array, kernel
from solver.jit.random import COIN_MASK, random_bits
from solver.search.special.classic.job_shop import JobShop


def machine_ranks(shop: JobShop, order: Array) -> Array:
    """Each operation's place when the machines' sequences are laid end to end."""
    ranks = np.empty(shop.size, np.int32)
    ranks[order[np.argsort(shop.machine[order], kind="stable")]] = np.arange(shop.size)
    return ranks


def distance(ranks: Array, others: Array) -> Array:
    """How many places the operations stand apart on their machines, in all. `others` may hold many rows."""
    return np.abs(others - ranks).sum(axis=-1)


def walk(shop: JobShop, source: Array, guide: Array, length: int, random: Array, halt: Array) -> Array:
    """The order at distance `length` from `source` on a random shortest way to `guide`."""
    order, guide_position = source.copy(), np.empty(shop.size, np.uint32)
    guide_position[guide] = np.arange(shop.size)
    _walk(shop, order, guide_position, np.zeros(shop.size, np.int64), int(length), random, halt)
    return order


@kernel
def _walk(
    shop: JobShop, order: Array, guide_position: Array, shift: Array, length: int, random: Array, halt: Array
) -> None:
    """Swaps neighbours that the guide has the other way round. Both keep job order, so every step is feasible."""
    walked, differs, coins = 0, True, 0
    while walked < length and differs and not halt[0]:
        differs = False
        for index in range(shop.size - 1):
            if index & COIN_MASK == 0:
                coins = random_bits(random)
            earlier, later = order[index], order[index + 1]
            inverted = guide_position[earlier] > guide_position[later]
            differs |= inverted
            swap = inverted & (((coins >> (index & COIN_MASK)) & 1) == 1)
            order[index], order[index + 1] = (later if swap else earlier), (earlier if swap else later)
            if swap & (shop.machine[earlier] == shop.machine[later]):
                walked += (1 if shift[earlier] >= 0 else -1) + (1 if shift[later] <= 0 else -1)
                shift[earlier] += 1
                shift[later] -= 1
                if walked >= length:
                    return
