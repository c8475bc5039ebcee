"""A pass over the shop in a rolling window: anneal the near future against priced costs, commit some of it, go on."""

from collections.abc import Sequence

import numpy as np

from solver.decode.cost_to_go import EDGE, STEP, CostToGo
from solver.decode.scores import CURRENT
from solver.decode.solution import extend, keep_as_best
from solver.decode.state import State
from solver.jit.compiler import NEVER
from solver.search.general import tuning
from solver.search.general.kernels import annealing, windows
from solver.search.general.kernels.dispatch import dispatch
from solver.search.general.kernels.sorting import drop_left_out, sort_window
from solver.search.general.prices import GuidingPrices
from solver.search.general.search_thread import SearchThread

BY_START = 0


class RollingWindow:
    """Each of the `team` anneals its own copy of a window, and the best copy goes on. The first holds the plan."""

    def __init__(self, team: Sequence[SearchThread], prices: GuidingPrices, moves_per_operation: float) -> None:
        self.team, self.lead, self.prices = team, team[0], prices
        self.run, self.factory, self.arrays = prices.run, prices.factory, prices.factory.arrays
        self.state, self.window = self.lead.state, self.lead.state.window[0]
        self.preview = self.factory.new_state(self.lead.generator)
        depth, commit_share = (
            np.interp(np.log(max(1, moves_per_operation)), np.log(tuning.MOVES_PER_OPERATION), values)
            for values in (tuning.WINDOW_DEPTHS, tuning.COMMIT_SHARES)
        )
        self.width = int(max(tuning.MIN_WINDOW, depth * self.factory.busy_at_once))
        self.candidates = int(tuning.CANDIDATES * self.width)
        self.stride = max(1, int(commit_share * self.width))
        buckets = prices.buckets
        self.cost_to_go = CostToGo(
            buckets=buckets,
            job_costs=prices.subproblems.job_costs,
            rates=np.zeros_like(prices.multipliers.rates),
            edges=np.zeros(len(buckets.open), EDGE),
            steps=np.zeros(self.arrays.size, STEP),
            rows=np.zeros((min(self.candidates, self.arrays.size) + 1, buckets.open.shape[1]), np.float32),
        )
        self.hot = float(prices.settings["unit_price"] * self.factory.typical_work)
        self.share_per_move = 1 / self.lead.affordable(self.factory.seconds_per_window_move)  # measured from here on
        self.heat = tuning.HOT
        self.copied_to = 0  # the team agrees on the list up to this position

    def roll(self, share: float) -> None:
        """Makes one pass within this share of the budget, and leaves its plan as the lead's best."""
        run, arrays, state, window, prices = self.run, self.arrays, self.state, self.window, self.prices
        ends_at, unit_free = run.share_used + share, np.zeros(len(arrays.units))
        self.cost_to_go, self.copied_to = self.cost_to_go._replace(job_costs=prices.subproblems.job_costs), 0
        self._prepare([*(own.state for own in self.team), self.preview])
        window["first"] = kept = committed = 0
        repricing_credit, previews, may_preview_at, is_last = 0.0, 1, 0.0, False
        while run.going and not is_last:
            self._extend(state, kept, self.first + committed + self.candidates)
            sort_window(arrays, state, self.cost_to_go, BY_START)
            windows.commit(arrays, state, prices.multipliers, prices.subproblems, unit_free, committed)

            left = arrays.size - self.first
            is_last = left <= self.candidates
            # The last window is all that is left, and gets the time of several.
            allowance = max(0.0, ends_at - run.share_used) * min(1, self.stride / max(1, left - self.width))
            if not is_last:
                repricing_credit = self._reprice(repricing_credit + tuning.REPRICING_SHARE * allowance)
            starts = state.times["start"][state.order[self.first : window["stop"]]]
            until = NEVER if is_last else int(np.partition(starts, self.width)[self.width]) + 1
            windows.look_ahead(arrays, state, prices.multipliers, prices.subproblems, self.cost_to_go, until)
            self._anneal((1 - tuning.REPRICING_SHARE) * allowance)

            kept, committed = int(window["stop"]), self.stride
            if self.first > previews * arrays.size / tuning.PREVIEWS and run.going and run.share_used >= may_preview_at:
                previews, began = 1 + self.first * tuning.PREVIEWS // arrays.size, run.share_used
                windows.copy_window(arrays, state, self.preview, 0)
                self._complete(self.preview, kept)
                may_preview_at = began + (run.share_used - began) / tuning.PREVIEW_SHARE
        self._complete(state, kept)

    @property
    def first(self) -> int:
        return int(self.window["first"])

    def _prepare(self, states: list[State]) -> None:
        """The same list must give the same times in all of them."""
        for state in states:
            self.factory.forget_kept_plan(state)

    def _extend(self, state: State, kept: int, length: int) -> None:
        dispatch(self.arrays, state, self.lead.queues, self.prices.priorities, kept, length)

    def _close(self) -> None:
        drop_left_out(self.arrays, self.state)

    def _reprice(self, credit: float) -> float:
        """Sweeps for as long as the credit lasts, which in a large shop is only once in several windows."""
        for _ in range(tuning.MOST_SWEEPS):
            if credit <= 0 or not self.run.going:
                return credit
            before = self.run.share_used
            self.prices.reprice()
            credit -= self.run.share_used - before
        return min(credit, 0)

    def _anneal(self, share: float) -> None:
        run, arrays, began = self.run, self.arrays, self.run.share_used
        sort_window(arrays, self.state, self.cost_to_go, BY_START)
        moves = max(self.stride, int(share / self.share_per_move))
        steered = 1 + int(tuning.STEERED_SHARE * moves)
        for own in self.team:
            own.thermostat["temperature"], own.thermostat["acceptance"] = self.hot, self.heat
            own.thermostat["steered"] = steered
            own.thermostat["cooling"] = tuning.COOLING ** (1 / max(1, moves - steered))
        best, legs = self.lead, max(1, min(tuning.LEGS, moves // tuning.LEG_MOVES))
        for _ in range(legs):
            for own in self.team:
                if own is not best:
                    windows.copy_window(arrays, best.state, own.state, self.copied_to)
            self.copied_to = self.first
            run.on_threads(len(self.team), lambda index: self._anneal_copy(self.team[index], moves // legs))
            best = min(self.team, key=self._energy)
        if best is not self.lead:
            windows.copy_window(arrays, best.state, self.state, self.first)
        sort_window(arrays, self.state, self.cost_to_go, BY_START)
        self._close()
        self.hot = float(best.thermostat["steered_to"])
        self.share_per_move += ((run.share_used - began) / moves - self.share_per_move) / 2

    def _anneal_copy(self, own: SearchThread, moves: int) -> None:
        def step(most: int) -> int:
            return annealing.anneal(self.arrays, own.state, self.cost_to_go, own.move, own.annealer, most)

        while moves and self.run.going:
            moves -= self.run.spend(step, moves)

    def _energy(self, own: SearchThread) -> float:
        score, goal = own.state.scores[CURRENT], self.factory.goal[0]
        return float(
            score["cost_to_go"] + goal["changeover_time"] * score["setups"] + goal["disturbance"] * score["disturbance"]
        )

    def _complete(self, state: State, kept: int) -> None:
        """Dispatches the rest, so that there is a better plan to poll while the pass is under way."""
        self._extend(state, kept, NEVER)
        state.window["first"] = 0
        keep_as_best(self.arrays, state)
        self.factory.offer(self.run, state)


class SteadyWindow(RollingWindow):
    """For a replan: the list grows in the order of the best plan so far, so that only a move can disturb it."""

    def roll(self, share: float) -> None:
        self.best = self.run.best
        plan = self.best.solution
        self.order, self.units = self.factory.order_of(plan), self.factory.units_of(plan)
        self.state.nodes["not_before"], self.heat, self.modes = self.arrays.now, tuning.STEADY_HOT, plan.modes
        # A delay that outlasts a plan's slack grows with every night that it crosses, so catching up is worth a lot.
        steps, slope = self.cost_to_go.steps, self.prices.settings["unit_price"] / tuning.UNIT_PRICE
        steps["latest"], steps["behind"] = self.factory.latest_starts, tuning.BEHIND * slope
        super().roll(share)

    def _prepare(self, states: list[State]) -> None:
        for state in states if self.factory.shared else ():
            self.factory.load_offered(state, self.best)

    def _extend(self, state: State, kept: int, length: int) -> None:
        extend(self.arrays, state, kept, self.order[kept:length], self.units, self.modes)

    def _close(self) -> None:
        """What was left out stays in the list, since a move may have paid for its place."""
        self.window["until"], self.window["is_priced"] = NEVER, False
        sort_window(self.arrays, self.state, self.cost_to_go, BY_START)
