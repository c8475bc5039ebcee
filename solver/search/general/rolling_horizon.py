"""The search for any factory: price the capacity, roll a window over the plan in passes, and polish the result."""

import math
from dataclasses import dataclass, field

import numpy as np

from solver.model.objectives import sums_over_jobs
from solver.search.general.factory import SECONDS_PER_WINDOW_MOVE, Factory
from solver.search.general.lagrangian_bound import prove_bound
from solver.search.general.polish import AnnealingParams, polish
from solver.search.general.prices import GuidingPrices, PriceParams
from solver.search.general.rolling import RollingWindow, WindowParams
from solver.search.general.rules import Dispatcher, dispatch_by_prices
from solver.search.general.search_thread import SearchThread, new_team
from solver.search.run import Run


@dataclass(frozen=True)
class RollingHorizonParams:
    prices: PriceParams = field(default_factory=PriceParams)
    window: WindowParams = field(default_factory=WindowParams)
    annealing: AnnealingParams = field(default_factory=AnnealingParams)
    rule_trials: int = 3  # a fair plan is enough to size the horizon and the changeovers for the prices
    policy_trials: int = 10  # of dispatching by prices
    pass_moves: int = 3000  # for each operation
    passes_exponent: float = 0.6  # a longer budget buys both more and longer passes
    quick_pass_moves: int = 150  # for each operation in a first pass,
    quick_pass_share: float = 0.05  # which is made if it takes no more than this share
    polish_share: float = 0.05  # of the budget; after a pass, exact moves find only the last tenth of a percent
    # The makespan and the changeovers gain more from exact moves, the more so the smaller the shop is.
    polished_sizes: tuple[int, int] = (2000, 20_000)
    makespan_polish_shares: tuple[float, float] = (0.5, 0.1)


def search(run: Run, factory: Factory, params: RollingHorizonParams) -> None:
    team = new_team(run, factory)
    Dispatcher(factory).try_variations(team[0], params.rule_trials)
    prices = price_and_bound(team, params)
    roll_until(1 - _share_for_polish(factory, params), team, prices, params)
    run.on_every_thread(lambda thread: polish(team[thread], params.annealing))


def price_and_bound(team: list[SearchThread], params: RollingHorizonParams) -> GuidingPrices:
    """The first thread settles the prices and dispatches by them, while the second, if any, proves a bound."""
    run, prices, threads = team[0].run, GuidingPrices(team[0], params.prices), min(2, len(team))

    def work(thread: int) -> None:
        if thread == 0:
            prices.settle(team[0])
            run.hour_values = prices.hour_values()
            dispatch_by_prices(team[0], prices.priorities, params.policy_trials)
        if thread == threads - 1:
            prove_bound(team[thread])

    run.on_threads(threads, work)
    return prices


def roll_until(
    share: float,
    team: list[SearchThread],
    prices: GuidingPrices,
    params: RollingHorizonParams,
    window: type[RollingWindow] = RollingWindow,
) -> None:
    """Makes as many passes as fit until this share of the budget is used, each from prices for the whole shop."""
    run, factory, lead = prices.run, prices.factory, team[0]
    share_per_move = factory.arrays.size / lead.affordable(factory.seconds_per_window_move)  # for each operation
    moves = max(1.0, (share - run.share_used) / share_per_move)
    if params.quick_pass_share * moves > params.quick_pass_moves:
        # Whoever polls or cancels early gets most of what windows can gain.
        window(team, prices, params.quick_pass_moves, params.window).roll(params.quick_pass_moves * share_per_move)
        prices.settle(lead)
    passes = round((moves / params.pass_moves) ** params.passes_exponent)
    if run.limits.stall_s and not run.repeatable:  # a pass that outlasts the patience would be stopped as a stall
        passes = max(passes, math.ceil(run.remaining / run.limits.stall_s))
    passes = int(np.clip(passes, 1, max(1, moves / params.quick_pass_moves)))
    rolling = window(team, prices, moves / passes, params.window)
    for left in range(passes, 0, -1):
        if not run.going or run.share_used > share:
            return
        if left < passes:
            prices.settle(lead)
        rolling.roll((share - run.share_used) / left)


def _share_for_polish(factory: Factory, params: RollingHorizonParams) -> float:
    if sums_over_jobs(factory.objective):
        return params.polish_share
    slowness = factory.seconds_per_window_move / SECONDS_PER_WINDOW_MOVE
    return float(np.interp(factory.arrays.size * slowness, params.polished_sizes, params.makespan_polish_shares))
