"""`auto` on a plain job shop: several constructions, then the search that suits the shop's size and the budget."""

from solver.jit.compiler import Array
from solver.search.run import Run, warm_up_run
from solver.search.special.classic import tuning
from solver.search.special.classic.construction import by_rules, forward_backward, reconciled
from solver.search.special.classic.job_shop import JobShop, mirrored
from solver.search.special.classic.kernels.graph import load, new_graph
from solver.search.special.classic.memetic import evolve, warm_up_memetic
from solver.search.special.classic.proofs import Prover
from solver.search.special.classic.rules import relative_position
from solver.search.special.classic.tabu_thread import seconds_per_move
from solver.search.special.classic.windows import improve_by_windows, suits_windows


def search(run: Run, shop: JobShop) -> None:
    construct(run, shop)
    if not run.going:
        return
    prover = Prover(run, shop)
    if suits_windows(shop):
        # With many moves for each operation, a population does better than windows.
        moves = run.affordable(seconds_per_move(shop.size))
        is_ample = moves > tuning.POPULATION_MOVES_PER_OPERATION * shop.size
        improve_by_windows(run, shop, until_stuck=is_ample and shop.size <= tuning.MAX_POPULATION_SHOP)
    if run.going:
        evolve(run, shop, run.best.solution, prover.take_turn)


def construct(run: Run, shop: JobShop) -> None:
    """Offers first schedules from priority rules and, in a large shop, from reconciling jobs and machines."""
    graph, mirror = new_graph(shop), None

    def offer(order: Array) -> int:
        nonlocal mirror
        run.offer(order, makespan := load(shop, graph, order))
        if run.going:
            mirror = mirror or mirrored(shop)
            order = forward_backward(shop, mirror, order)
            run.offer(order, makespan := load(shop, graph, order))
        return makespan

    for order in by_rules(shop):
        offer(order)
        if not run.going:
            return
    if shop.size > tuning.LARGE_SHOP:
        horizon, best, fruitless = int(run.lower_bound), float("inf"), 0
        for order in reconciled(run, shop, relative_position(shop) * horizon, horizon, tuning.RECONCILING_ROUNDS):
            makespan = offer(order)
            is_ahead_of_rules = best == run.best.makespan
            fruitless = 0 if makespan < best else fruitless + (1 if is_ahead_of_rules else tuning.TRAILING_PENALTY)
            best = min(best, makespan)
            is_out_of_time = not run.going or run.share_used > tuning.MAX_CONSTRUCTION_SHARE
            if fruitless >= tuning.RECONCILING_PATIENCE or is_out_of_time:
                return


def warm_up(shop: JobShop) -> None:
    """Calls the kernels that a short search of a small shop would miss, so that they are compiled."""
    run = warm_up_run(iterations=20_000)
    construct(run, shop)
    Prover(run, shop).decide(run.best.makespan, steps=10)
    next(reconciled(warm_up_run(), shop, relative_position(shop), horizon=1, rounds=1))
    warm_up_memetic(run, shop)
