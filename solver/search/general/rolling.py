"""A pass over the shop in a rolling window: anneal the near future against priced costs, commit some of it, go on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.decode.cost_to_go import EDGE, STEP, CostToGo
from solver.decode.scores import CURRENT
from solver.decode.solution import keep_as_best
from solver.decode.state import State
from solver.jit.compiler import NEVER
from solver.search.general.kernels import annealing, windows
from solver.search.general.kernels.dispatch import dispatch
from solver.search.general.kernels.sorting import drop_left_out, sort_window
from solver.search.general.prices import GuidingPrices
from solver.search.general.search_thread import SearchThread
from solver.search.general.working_solution import WorkingSolution

BY_START = 0


@dataclass(frozen=True)
class WindowParams:
    # With more moves for each operation, a window is deeper and advances in smaller steps.
    moves_per_operation: tuple[int, int] = (200, 2000)
    depths: tuple[float, float] = (4, 6.5)  # operations for each unit; annealing did not converge in deeper windows
    commit_shares: tuple[float, float] = (0.3, 0.06)
    min_width: int = 30  # operations, for shops with very few machines
    candidates: float = 1.5  # times the window's operations, so that work can come in when a move makes room
    heat: float = 0.06  # the first share of worsening moves that is taken
    cooling: float = 0.03  # the last temperature against the first
    steered_share: float = 0.2  # of a window's moves, in which the temperature finds that heat
    legs: int = 3  # the threads compare their copies this often,
    leg_moves: int = 3000  # but not after fewer moves than this
    repricing_share: float = 0.2  # of a pass's time
    most_sweeps: int = 15  # between two windows
    previews: int = 8  # complete plans offered during a pass; each costs a dispatch of the rest
    preview_share: float = 0.1  # of a pass's time at most; in a plant of 20,000 operations, eight took nearly half


class RollingWindow:
    """Each of the `team` anneals its own copy of a window, and the best copy goes on. The first holds the plan."""

    def __init__(
        self, team: Sequence[SearchThread], prices: GuidingPrices, moves_per_operation: float, params: WindowParams
    ) -> None:
        self.team, self.lead, self.prices, self.params = team, team[0], prices, params
        self.run, self.factory, self.arrays = prices.run, prices.factory, prices.factory.arrays
        self.state, self.window = self.lead.state, self.lead.state.window[0]
        self.preview = WorkingSolution(self.factory, self.lead.generator)
        depth, commit_share = (
            np.interp(np.log(max(1, moves_per_operation)), np.log(params.moves_per_operation), values)
            for values in (params.depths, params.commit_shares)
        )
        self.width = int(max(params.min_width, depth * self.factory.busy_at_once))
        self.candidates = int(params.candidates * self.width)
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
        self.copied_to = 0  # the team agrees on the list up to this position

    def roll(self, share: float) -> None:
        """Makes one pass within this share of the budget, and leaves its plan as the lead's best."""
        run, arrays, state, window, prices = self.run, self.arrays, self.state, self.window, self.prices
        params, ends_at, unit_free = self.params, run.share_used + share, np.zeros(len(arrays.units))
        self.cost_to_go, self.copied_to = self.cost_to_go._replace(job_costs=prices.subproblems.job_costs), 0
        for own in (*self.team, self.preview):
            self._prepare(own)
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
                repricing_credit = self._reprice(repricing_credit + params.repricing_share * allowance)
            starts = state.times["start"][state.order[self.first : window["stop"]]]
            until = NEVER if is_last else int(np.partition(starts, self.width)[self.width]) + 1
            windows.look_ahead(arrays, state, prices.multipliers, prices.subproblems, self.cost_to_go, until)
            self._anneal((1 - params.repricing_share) * allowance)

            kept, committed = int(window["stop"]), self.stride
            if self.first > previews * arrays.size / params.previews and run.going and run.share_used >= may_preview_at:
                previews, began = 1 + self.first * params.previews // arrays.size, run.share_used
                windows.copy_window(arrays, state, self.preview.state, 0)
                self._complete(self.preview, kept)
                may_preview_at = began + (run.share_used - began) / params.preview_share
        self._complete(self.lead, kept)

    @property
    def first(self) -> int:
        return int(self.window["first"])

    def _prepare(self, own: WorkingSolution) -> None:
        """The same list must give the same times in every copy."""
        own.forget_kept_plan()

    def _extend(self, state: State, kept: int, length: int) -> None:
        dispatch(self.arrays, state, self.lead.queues, self.prices.priorities, kept, length)

    def _close(self) -> None:
        drop_left_out(self.arrays, self.state)

    def _reprice(self, credit: float) -> float:
        """Sweeps for as long as the credit lasts, which in a large shop is only once in several windows."""
        for _ in range(self.params.most_sweeps):
            if credit <= 0 or not self.run.going:
                return credit
            before = self.run.share_used
            self.prices.reprice()
            credit -= self.run.share_used - before
        return min(credit, 0)

    def _anneal(self, share: float) -> None:
        run, arrays, params, began = self.run, self.arrays, self.params, self.run.share_used
        sort_window(arrays, self.state, self.cost_to_go, BY_START)
        moves = max(self.stride, int(share / self.share_per_move))
        steered = 1 + int(params.steered_share * moves)
        for own in self.team:
            own.thermostat["temperature"], own.thermostat["acceptance"] = self.hot, params.heat
            own.thermostat["steered"] = steered
            own.thermostat["cooling"] = params.cooling ** (1 / max(1, moves - steered))
        best, legs = self.lead, max(1, min(params.legs, moves // params.leg_moves))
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
        of_changeovers = goal["changeover_time"] * score["setups"]
        return float(score["cost_to_go"] + of_changeovers + goal["disturbance"] * score["disturbance"])

    def _complete(self, own: WorkingSolution, kept: int) -> None:
        """Dispatches the rest, so that there is a better plan to poll while the pass is under way."""
        self._extend(own.state, kept, NEVER)
        own.state.window["first"] = 0
        keep_as_best(self.arrays, own.state)
        own.offer(self.run)
