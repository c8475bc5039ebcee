"""`tabu` on a plain job shop. Each thread restarts near its own best order when it stalls."""

from solver.search.run import Run, warm_up_run
from solver.search.special.classic.job_shop import JobShop, random_order
from solver.search.special.classic.kernels.dispatch import dispatch
from solver.search.special.classic.kernels.graph import load, new_graph
from solver.search.special.classic.kernels.relink import walk
from solver.search.special.classic.rules import RULES
from solver.search.special.classic.tabu_thread import TabuThread

DEFAULT_TENURE = 4  # short, because a move makes every arc that it reverses tabu
DEFAULT_PATIENCE = 100_000  # moves; long, because restarts are this algorithm's only other way out of a valley
KICK_PER_OPERATION = 2  # a restart walks up to this far from the best order, since a large shop needs a longer walk
MAX_KICK = 1000  # but no further than this, or little of the best order would survive


def search(run: Run, shop: JobShop, tenure: int, patience: int) -> None:
    first = dispatch(shop, RULES["mwkr"](shop), active=False)
    run.offer(first, load(shop, new_graph(shop), first))
    longest_kick = min(KICK_PER_OPERATION * shop.size, MAX_KICK)

    def restart_until_stopped(thread: int) -> None:
        generator = run.generator()
        tabu = TabuThread(run, shop, generator)
        incumbent = run.best
        best, best_makespan = incumbent.solution, incumbent.makespan
        start = best
        while run.going:
            order, makespan = tabu.improve(start, patience, tenure, int(run.lower_bound))
            if makespan <= best_makespan:
                best, best_makespan = order, makespan
            if run.going:
                kick = generator.integers(1, longest_kick + 1)
                start = walk(shop, best, random_order(shop, generator), int(kick), tabu.memory.random, run.halt)

    run.on_every_thread(restart_until_stopped)


def warm_up(shop: JobShop) -> None:
    """Restarts at once, so that the restart's kernel is compiled too."""
    search(warm_up_run(), shop, DEFAULT_TENURE, patience=1)
