"""Raising the lower bound, up to a proof that the best schedule is optimal, on a small share of the effort."""

import threading

import numpy as np

from solver.search.run import Run
from solver.search.special.classic.job_shop import JobShop, order_of
from solver.search.special.classic.kernels import disjunctions
from solver.search.special.classic.kernels.bounds import exact_machine_bound
from solver.search.special.classic.kernels.graph import heads, load, new_graph
from solver.search.special.classic.tabu_thread import seconds_per_move

MAX_PROOF_OPERATIONS = 400  # the complete search is exponential, and hopeless on larger shops
PROVABLE_OPERATIONS = 225  # 15 jobs on 15 machines; larger shops are seldom proved
PROVABLE_SHARE = 0.1  # of the budget, where a proof may well end the solve early
UNPROVABLE_SHARE = 0.005  # of the budget elsewhere, since the search has more use for the time
SECONDS_PER_PROOF_STEP = 5e-8  # on an ordinary core; it converts the shares above into steps
FIRST_PROOF_STEPS = 20_000  # about a millisecond, so that a failed attempt costs little
PROOF_STEPS_GROWTH = 1.4  # restarts are frequent, because each knows better which operations cause failures
BISECTIONS = 12  # of the gap between the bound and the best makespan, enough to narrow 4,096 units to one


class Prover:
    """Has no thread of its own: the search's threads call `take_turn` between children, and one at a time gets it."""

    def __init__(self, run: Run, shop: JobShop) -> None:
        self.run, self.shop = run, shop
        run.raise_bound(exact_machine_bound(shop, run.halt))
        busiest_load = np.diff(shop.machine_start).max()
        is_small = shop.size <= MAX_PROOF_OPERATIONS and busiest_load <= disjunctions.MAX_LOAD
        self.tree = disjunctions.new_tree(shop) if is_small else None
        self.steps_per_move = seconds_per_move(shop.size) / SECONDS_PER_PROOF_STEP
        share = PROVABLE_SHARE if shop.size <= PROVABLE_OPERATIONS else UNPROVABLE_SHARE
        self.allowance = share * run.affordable(seconds_per_move(shop.size)) * self.steps_per_move
        self.spent, self.steps = 0, float(FIRST_PROOF_STEPS)
        self.seen_best, self.seen_since = 0, 0
        self.turn = threading.Lock()

    def take_turn(self) -> None:
        if self.tree is None or not self.turn.acquire(blocking=False):
            return
        try:
            if not self.spent:
                self.bisect()
            while self.is_worthwhile():
                self.decide(self.run.best.makespan - 1, self.steps)
                self.steps *= PROOF_STEPS_GROWTH
        finally:
            self.turn.release()

    def is_worthwhile(self) -> bool:
        """Proofs get no more effort than the search has spent failing to beat the best, which may then be optimal."""
        run = self.run
        if run.best.makespan != self.seen_best:
            self.seen_best, self.seen_since = run.best.makespan, run.iterations
        withstood = (run.iterations - self.seen_since) * self.steps_per_move
        return run.going and self.spent + self.steps <= min(self.allowance, withstood)

    def bisect(self) -> None:
        """Finds the latest deadline that a brief search refutes."""
        unrefuted = self.run.best.makespan
        for _ in range(BISECTIONS):
            if self.run.going and self.run.lower_bound < unrefuted:
                deadline = (int(self.run.lower_bound) + unrefuted - 1) // 2
                self.decide(deadline, FIRST_PROOF_STEPS)
                unrefuted = unrefuted if self.run.lower_bound > deadline else deadline

    def decide(self, deadline: int, steps: float) -> None:
        assert self.tree is not None
        run, shop, graph = self.run, self.shop, new_graph(self.shop)
        load(shop, graph, run.best.solution)
        self.tree.guide[:] = heads(shop, graph)
        answer = disjunctions.decide(shop, self.tree, deadline, int(steps), run.halt)
        self.spent += int(steps) - self.tree.counters[disjunctions.STEPS]
        if answer == disjunctions.IMPOSSIBLE:
            run.raise_bound(deadline + 1)
        elif answer == disjunctions.POSSIBLE:
            order = order_of(shop, disjunctions.found_heads(self.tree))
            run.offer(order, load(shop, graph, order))
