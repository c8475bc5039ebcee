"""A memetic search over the tabu kernel, after Peng, Lü and Cheng's TS/PR but with further crossovers."""

from collections.abc import Callable

import numpy as np

from solver.jit.compiler import Array
from solver.search.population import Member, Population
from solver.search.run import Run
from solver.search.special.classic import tuning
from solver.search.special.classic.construction import staggered
from solver.search.special.classic.crossovers import cross, doubled_middles
from solver.search.special.classic.job_shop import JobShop, order_by
from solver.search.special.classic.kernels.graph import load
from solver.search.special.classic.kernels.relink import distance, machine_ranks, walk
from solver.search.special.classic.tabu_thread import TabuThread, seconds_per_move


def evolve(run: Run, shop: JobShop, first: Array, between_children: Callable[[], None]) -> None:
    moves = run.affordable(seconds_per_move(shop.size))
    patience = _child_patience(shop, moves)
    population = Population(_population_size(shop, moves), distance, tuning.FIRST_DISTANCE, run)

    def breed(thread: int) -> None:
        generator = run.generator()
        tabu, born = TabuThread(run, shop, generator), thread
        while run.going:
            if parents := population.parents(generator):
                start = cross(shop, *parents, generator, tabu)
            else:
                start = staggered(run, shop, generator) if born else first
            order, _ = tabu.improve(start, patience, tuning.MEMETIC_TENURE, int(run.lower_bound))
            population.admit(as_member(shop, order, tabu))
            born += 1
            between_children()

    run.on_every_thread(breed)


def _population_size(shop: JobShop, moves: float) -> int:
    members = round((moves / (tuning.MEMBER_MOVES * shop.size)) ** 0.5)
    return int(np.clip(members, tuning.MIN_MEMBERS, tuning.MAX_MEMBERS))


def _child_patience(shop: JobShop, moves: float) -> int:
    patience = tuning.CHILD_PATIENCE * (moves / tuning.REFERENCE_MOVES) ** tuning.CHILD_PATIENCE_EXPONENT
    most = min(tuning.MAX_CHILD_PATIENCE, tuning.MAX_CHILD_PATIENCE_PER_OPERATION * shop.size)
    return int(np.clip(patience, tuning.MIN_CHILD_PATIENCE, most))


def as_member(shop: JobShop, order: Array, tabu: TabuThread) -> Member:
    """Sorts the order by the middle of each operation's time span, so that cutting it separates early from late."""
    makespan = load(shop, tabu.graph, order)
    middle = doubled_middles(shop, tabu.graph, makespan)
    return Member(makespan, order[order_by(middle[order])], machine_ranks(shop, order))


def warm_up_memetic(run: Run, shop: JobShop) -> None:
    generator = run.generator()
    tabu = TabuThread(run, shop, generator)
    tabu.improve(walk(shop, run.best.solution, run.best.solution, 1, tabu.memory.random, run.halt), 1, 1)
    as_member(shop, staggered(run, shop, generator), tabu)
