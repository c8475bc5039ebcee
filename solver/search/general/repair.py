"""The searches of a steady replan. They go on from the earlier plan, since one from nothing would disturb all work."""

from dataclasses import dataclass, field

from solver.decode.solution import extend
from solver.decode.state import State
from solver.jit.compiler import NEVER
from solver.search.general.factory import Factory
from solver.search.general.kernels.sorting import sort_window
from solver.search.general.polish import AnnealingParams, polish
from solver.search.general.prices import UNIT_PRICE
from solver.search.general.rolling import BY_START, RollingWindow, WindowParams
from solver.search.general.rolling_horizon import RollingHorizonParams, price_and_bound, roll_until
from solver.search.general.search_thread import SearchThread, new_team
from solver.search.general.working_solution import WorkingSolution
from solver.search.run import Run

BEHIND = 0.7  # slopes, for each tick by which an operation falls behind its latest start in the earlier plan


@dataclass(frozen=True)
class RepairParams(RollingHorizonParams):
    # A window is annealed coolly, since whatever heat disturbs must be found again.
    window: WindowParams = field(default_factory=lambda: WindowParams(heat=0.02))
    policy_trials: int = 0
    quick_pass_share: float = 0
    pass_moves: int = 1500  # each pass goes on from the best plan, so several short ones add up
    polish_share: float = 0.2  # exact moves also take back disturbances that turned out to be needless


@dataclass(frozen=True)
class FillGapsParams:
    annealing: AnnealingParams = field(default_factory=AnnealingParams)
    most_new_operations: int = 200  # more new work gets the whole search
    moves_per_new_operation: int = 3000


def repair(run: Run, factory: Factory, params: RepairParams) -> None:
    team = new_team(run, factory)
    roll_until(1 - params.polish_share, team, price_and_bound(team, params), params, SteadyWindow)
    run.on_every_thread(lambda thread: polish(team[thread], params.annealing))


def fill_gaps(run: Run, factory: Factory, params: FillGapsParams) -> None:
    """A few new operations among frozen work need little search, and someone is waiting for their date."""
    own, annealing = SearchThread(run, factory), params.annealing
    own.load_best()
    own.anneal(params.moves_per_new_operation * len(factory.favoured), annealing.hot, annealing.polish_cold)


class SteadyWindow(RollingWindow):
    """The list grows in the order of the best plan so far, so that only a move can disturb it."""

    def roll(self, share: float) -> None:
        assert self.factory.replan
        self.best = self.run.best
        plan = self.best.solution
        self.order, self.units, self.modes = self.factory.order_of(plan), self.factory.units_of(plan), plan.modes
        self.state.nodes["not_before"] = self.arrays.now
        # A delay that outlasts a plan's slack grows with every night that it crosses, so catching up is worth a lot.
        steps, slope = self.cost_to_go.steps, self.prices.settings["unit_price"] / UNIT_PRICE
        steps["latest"], steps["behind"] = self.factory.replan.latest_starts, BEHIND * slope
        super().roll(share)

    def _prepare(self, own: WorkingSolution) -> None:
        if self.factory.shared:
            own.load_incumbent(self.best)

    def _extend(self, state: State, kept: int, length: int) -> None:
        extend(self.arrays, state, kept, self.order[kept:length], self.units, self.modes)

    def _close(self) -> None:
        """What was left out stays in the list, since a move may have paid for its place."""
        self.window["until"], self.window["is_priced"] = NEVER, False
        sort_window(self.arrays, self.state, self.cost_to_go, BY_START)
