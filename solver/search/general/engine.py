"""`auto` for a factory: capacity prices, a plan dispatched by them, rolling windows, and a bound."""

import math

import numpy as np

from solver.decode.scores import MAKESPAN
from solver.model.objectives import (
    aims_only_at,
    objective_weights,
    sums_over_jobs,
)
from solver.model.warm_start import BALANCED, FROZEN
from solver.search.general import tuning
from solver.search.general.campaigns import offer_campaigns
from solver.search.general.evolution import breed, new_population
from solver.search.general.factory import Factory
from solver.search.general.lagrangian_bound import prove_bound
from solver.search.general.prices import GuidingPrices
from solver.search.general.rolling import RollingWindow, SteadyWindow
from solver.search.general.rules import Dispatcher, dispatch_by_prices, first_plan
from solver.search.general.search_thread import SearchThread
from solver.search.run import Run
from solver.search.special.crews import search as crews
from solver.search.special.reinsertion.search import evolve_by_reinsertion, suits_reinsertion
from solver.search.special.tardiness.search import search_by_deadlines, share_for_deadlines


def search(run: Run, factory: Factory) -> None:
    if factory.stability == BALANCED:
        repair(run, factory)
        return
    dispatcher = first_plan(run, factory)
    if not run.going or len(factory.fixed) == factory.arrays.size:
        return
    if factory.stability == FROZEN and len(factory.favoured) <= tuning.FEW_NEW_OPERATIONS:
        fill_gaps(SearchThread(run, factory))
    elif suits_reinsertion(factory):
        evolve_by_reinsertion(run, factory, dispatcher)
    elif aims_only_at(factory.objective, "makespan") and not factory.fixed and crews.suits_crews(factory.instance):
        crews.search(run, factory.instance, objective_weights(factory.objective)["makespan"])
    else:
        search_by_prices(run, factory, dispatcher)


def search_by_prices(run: Run, factory: Factory, dispatcher: Dispatcher) -> None:
    if factory.goal[0]["changeover_time"]:
        offer_campaigns(run, factory)
    team = [SearchThread(run, factory) for _ in range(run.threads)]
    dispatcher.try_variations(team[0], tuning.FIRST_RULE_TRIALS)

    prices = price_and_bound(team, dispatches=True)
    deadline_share = share_for_deadlines(factory)
    if not deadline_share and (members := members_affordable(run, factory)) >= tuning.LEAST_MEMBERS:
        evolve(team, dispatcher, members)
        return
    roll_until(1 - (deadline_share or share_for_polish(factory)), team, prices, RollingWindow, tuning.PASS_MOVES)
    if deadline_share:
        run.on_every_thread(lambda thread: search_by_deadlines(team[thread]))
    run.on_every_thread(lambda thread: polish(team[thread]))


def repair(run: Run, factory: Factory) -> None:
    """A balanced replan goes on from the repaired plan, since one from nothing would disturb all the work."""
    team = [SearchThread(run, factory) for _ in range(run.threads)]
    roll_until(
        1 - tuning.STEADY_POLISH_SHARE,
        team,
        price_and_bound(team, dispatches=False),
        SteadyWindow,
        tuning.STEADY_PASS_MOVES,
    )
    run.on_every_thread(lambda thread: polish(team[thread]))


def price_and_bound(team: list[SearchThread], *, dispatches: bool) -> GuidingPrices:
    """The first thread settles the prices and may dispatch by them, while the second, if any, proves a bound."""
    run, factory = team[0].run, team[0].factory
    prices, threads = GuidingPrices(run, factory, team[0].generator), min(2, len(team))

    def work(thread: int) -> None:
        if thread == 0:
            prices.settle(team[0], tuning.FIRST_SWEEPS)
            factory.hour_values = prices.hour_values()
            dispatch_by_prices(team[0], prices.priorities, tuning.POLICY_TRIALS if dispatches else 0)
        if thread == threads - 1:
            prove_bound(run, factory, team[thread].generator)

    run.on_threads(threads, work)
    return prices


def roll_until(
    share: float, team: list[SearchThread], prices: GuidingPrices, kind: type[RollingWindow], pass_moves: int
) -> None:
    """Makes as many passes as fit until this share of the budget is used, each from prices for the whole shop."""
    run, lead = prices.run, team[0]
    share_per_move = prices.factory.arrays.size / lead.affordable(
        prices.factory.seconds_per_window_move
    )  # for each operation
    moves = max(1.0, (share - run.share_used) / share_per_move)
    if kind is RollingWindow and moves > tuning.QUICK_PASS_MOVES / tuning.QUICK_PASS_SHARE:
        # Whoever polls or cancels early gets most of what windows can gain.
        kind(team, prices, tuning.QUICK_PASS_MOVES).roll(tuning.QUICK_PASS_MOVES * share_per_move)
        prices.settle(lead, tuning.LATER_SWEEPS)
    passes = round((moves / pass_moves) ** tuning.PASSES_EXPONENT)
    if run.limits.stall_s and not run.repeatable:  # a pass that outlasts the patience would be stopped as a stall
        passes = max(passes, math.ceil(run.remaining / run.limits.stall_s))
    passes = int(np.clip(passes, 1, max(1, moves / tuning.QUICK_PASS_MOVES)))
    rolling = kind(team, prices, moves / passes)
    for left in range(passes, 0, -1):
        if not run.going or run.share_used > share:
            return
        if left < passes:
            prices.settle(lead, tuning.LATER_SWEEPS)
        rolling.roll((share - run.share_used) / left)


def share_for_polish(factory: Factory) -> float:
    """Prices serve a sum over the jobs best. The makespan and the changeovers gain more from exact moves."""
    if sums_over_jobs(factory.objective):
        return tuning.POLISH_SHARE
    slowness = factory.seconds_per_window_move / tuning.SECONDS_PER_WINDOW_MOVE
    return float(np.interp(factory.arrays.size * slowness, tuning.POLISHED_SIZES, tuning.MAKESPAN_POLISH_SHARES))


def polish(own: SearchThread) -> None:
    """Anneals the best plan as a whole. With few moves, heat would undo more than can be repaired."""
    run, size = own.run, own.factory.arrays.size
    moves = run.affordable(own.factory.seconds_per_move) / run.threads
    heat = float(np.clip(tuning.POLISH_HEAT * (moves / size) ** 0.5, tuning.POLISH_COLD, tuning.FROM_PARENTS))
    while run.going:
        own.load_best()
        if run.best.cost > run.lower_bound or own.factory.goal[0]["makespan"] or own.factory.goal[0]["is_replanning"]:
            own.anneal(np.inf, heat, tuning.POLISH_COLD, tuning.POLISH_ROUND)
        shorten(own, _child_moves(own.factory))


def members_affordable(run: Run, factory: Factory) -> int:
    searches = run.affordable(factory.seconds_per_move) / _child_moves(factory)
    return min(tuning.MOST_MEMBERS, int(tuning.MEMBERS_PER_ROOT * searches**0.5))


def evolve(team: list[SearchThread], dispatcher: Dispatcher, members: int) -> None:
    """For a small shop: a population of plans that are annealed as a whole, founded by short passes and by rules."""
    run, factory = team[0].run, team[0].factory
    population, moves = new_population(run, members), _child_moves(factory)

    def work(thread: int) -> None:
        own = team[thread]
        prices = GuidingPrices(run, factory, own.generator)
        rolling = RollingWindow([own], prices, tuning.FOUNDER_MOVES)

        def found() -> None:
            if own.generator.random() < tuning.FOUNDED_BY_RULE:
                dispatcher.at_random(own)
                return
            prices.settle(own, tuning.LATER_SWEEPS if prices.sweeps else tuning.FIRST_SWEEPS)
            dispatch_by_prices(own, prices.priorities, trials=0)
            rolling.roll(tuning.FOUNDER_MOVES * factory.arrays.size * rolling.share_per_move)

        while run.going:
            breed(population, own, found, lambda: own.anneal(moves, tuning.FROM_PARENTS, tuning.COOLED))
            shorten(own, moves)

    run.on_every_thread(work)


def fill_gaps(own: SearchThread) -> None:
    """A few new operations among frozen work need little search, and someone is waiting for their date."""
    own.load_best()
    moves = tuning.MOVES_PER_NEW_OPERATION * len(own.factory.favoured)
    own.anneal(moves, tuning.FROM_PARENTS, tuning.POLISH_COLD)


def shorten(own: SearchThread, moves: float) -> None:
    """Shortens the makespan at no cost, for a solution that is as good as the best. A replan moves nothing for it."""
    run, factory, goal = own.run, own.factory, own.factory.goal[0]
    if run.going and not (goal["makespan"] or goal["is_replanning"]) and factory.cost(own.state)[0] <= run.best.cost:
        share = tuning.PROVED_SHORTENING_SHARE if run.best.cost <= run.lower_bound else tuning.SHORTENING_SHARE
        factory.load(own.state, factory.best_plan(own.state))
        own.anneal(moves, tuning.FROM_PARENTS, tuning.COOLED, share, MAKESPAN)


def _child_moves(factory: Factory) -> int:
    return factory.arrays.size * max(tuning.CHILD_MOVES, factory.arrays.size)
