"""One thread's tabu search, driven in slices."""

import numpy as np

from solver.jit.compiler import Array
from solver.jit.random import random_state
from solver.search.run import Run
from solver.search.special.classic import tuning
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels import tabu
from solver.search.special.classic.kernels.graph import load, new_graph


def seconds_per_move(operations: int) -> float:
    """An estimate for an ordinary core. It only sizes the search; the clock ends it."""
    return tuning.SECONDS_PER_MOVE + tuning.SECONDS_PER_MOVE_AND_OPERATION * operations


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
        self.slice = 1 + tuning.VISITS_PER_SLICE // (shop.size + tuning.OVERHEAD_VISITS)

    def improve(self, order: Array, patience: int, tenure: int, good_enough: float = 0) -> tuple[Array, int]:
        """The best order, and its makespan, found before `patience` iterations pass without a better one."""
        counters = self.memory.counters[0]
        now = counters["iteration"] + tuning.TABU_EXPIRY
        self.memory.best_order[:] = order
        self.memory.counters[0] = (now, load(self.shop, self.graph, order), now, patience, tenure, good_enough)
        while True:
            made = self.run.spend(self._search, self.slice)
            if not self.shop.is_window:
                self.run.offer(self.memory.best_order, counters["best"])
            if made < self.slice or not self.run.going:
                return self.memory.best_order.copy(), int(counters["best"])

    def _search(self, iterations: int) -> int:
        return tabu.search(self.shop, self.graph, self.memory, iterations)
