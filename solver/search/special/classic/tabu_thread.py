"""One thread's tabu search, driven in slices."""

import numpy as np

from solver.jit.compiler import Array
from solver.jit.random import random_state
from solver.search.run import Run
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels import tabu
from solver.search.special.classic.kernels.graph import load, new_graph

# The cost of a move on an ordinary core only sizes a search; the clock ends it.
SECONDS_PER_MOVE = 0.6e-6
SECONDS_PER_MOVE_AND_OPERATION = 1.4e-9  # a move updates heads and tails, so its cost grows with the shop
# A kernel has no clock, so it must return often enough for a stop to take effect.
VISITS_PER_SLICE = 8_000_000  # operations visited, which takes about 10 ms
OVERHEAD_VISITS = 300  # the fixed cost of a move, counted as visits, so that a tiny shop's slices are short too
TABU_EXPIRY = 10_000  # iterations skipped between searches: longer than any tenure, which saves clearing the memory


def seconds_per_move(operations: int) -> float:
    return SECONDS_PER_MOVE + SECONDS_PER_MOVE_AND_OPERATION * operations


class TabuThread:
    def __init__(self, run: Run, shop: JobShop, generator: np.random.Generator) -> None:
        self.run, self.shop = run, shop
        self.graph = new_graph(shop)
        self.memory = tabu.Memory(
            tabu_until=np.zeros(tabu.ARC_SLOTS, np.int64),
            best_order=np.zeros(shop.size, np.uint32),
            counters=np.zeros(1, tabu.COUNTERS),
            random=random_state(generator),
        )
        self.slice = 1 + VISITS_PER_SLICE // (shop.size + OVERHEAD_VISITS)

    def improve(self, order: Array, patience: int, tenure: int, good_enough: float = 0) -> tuple[Array, int]:
        """The best order, and its makespan, found before `patience` iterations pass without a better one."""
        counters = self.memory.counters[0]
        now = counters["iteration"] + TABU_EXPIRY
        self.memory.best_order[:] = order
        self.memory.counters[0] = (now, load(self.shop, self.graph, order), now, patience, tenure, good_enough)
        while True:
            made = self.run.spend(lambda most: tabu.search(self.shop, self.graph, self.memory, most), self.slice)
            if not self.shop.is_window:
                self.run.offer(self.memory.best_order, counters["best"])
            if made < self.slice or not self.run.going:
                return self.memory.best_order.copy(), int(counters["best"])
