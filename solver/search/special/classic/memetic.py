"""A memetic search over the tabu kernel, after Peng, Lü and Cheng's TS/PR but with further crossovers."""

from dataclasses import dataclass, field

import numpy as np

from solver.jit.compiler import Array
from solver.search.population import Breeder, Member, Population, evolve
from solver.search.run import Run, warm_up_run
from solver.search.score import Score
from solver.search.special.classic.construction import construct, staggered
from solver.search.special.classic.crossovers import CrossoverParams, cross, doubled_middles
from solver.search.special.classic.job_shop import JobShop, order_by
from solver.search.special.classic.kernels.graph import load
from solver.search.special.classic.kernels.relink import distance, machine_ranks, walk
from solver.search.special.classic.proofs import Prover
from solver.search.special.classic.tabu_thread import TabuThread, seconds_per_move


@dataclass(frozen=True)
class MemeticParams:
    crossover: CrossoverParams = field(default_factory=CrossoverParams)
    tenure: int = 5  # short, because a move makes every arc that it reverses tabu
    first_distance: float = 0.38  # between members, as a share of that between unrelated schedules
    # The members are the root of the moves for each operation over this, so more time buys members and generations.
    member_moves: int = 250
    max_members: int = 64  # every child is compared with every member
    patience: int = 9000  # a child's search ends after this many moves without a gain,
    reference_moves: float = 5e6  # if the budget holds this many,
    patience_exponent: float = 0.3  # and it grows slowly with more, so that most of them go into more children
    min_patience: int = 100  # even on a tiny budget, a child must be able to leave its first local optimum
    max_patience: int = 100_000  # beyond this, a new child is the better use of the moves
    max_patience_per_operation: int = 200  # a small shop runs out of new moves sooner


def search(run: Run, shop: JobShop, params: MemeticParams, prover: Prover | None = None) -> None:
    prover = prover or Prover(run, shop)
    moves = run.affordable(seconds_per_move(shop.size))
    members = int(np.clip(round((moves / (params.member_moves * shop.size)) ** 0.5), 2, params.max_members))
    patience = params.patience * (moves / params.reference_moves) ** params.patience_exponent
    most = min(params.max_patience, params.max_patience_per_operation * shop.size)
    patience = int(np.clip(patience, params.min_patience, most))
    population = Population(members, distance, params.first_distance, run)
    evolve(run, population, lambda thread: TabuBreeder(prover, patience, params))


class TabuBreeder(Breeder[Array]):
    """A child is an order."""

    def __init__(self, prover: Prover, patience: int, params: MemeticParams) -> None:
        self.run, self.shop, self.generator = prover.run, prover.shop, prover.run.generator()
        self.prover, self.patience, self.params = prover, patience, params
        self.tabu = TabuThread(self.run, self.shop, self.generator)

    def found(self, known: Array | None) -> Array:
        return staggered(self.run, self.shop, self.generator) if known is None else known

    def cross(self, one: Member, other: Member) -> Array:
        return cross(one, other, self.generator, self.tabu, self.params.crossover)

    def improve(self, child: Array) -> Member:
        order, _ = self.tabu.improve(child, self.patience, self.params.tenure, int(self.run.lower_bound))
        return as_member(self.shop, order, self.tabu)

    def between_children(self) -> None:
        self.prover.take_turn()


def as_member(shop: JobShop, order: Array, tabu: TabuThread) -> Member:
    """Sorts the order by the middle of each operation's time span, so that cutting it separates early from late."""
    makespan = load(shop, tabu.graph, order)
    middle = doubled_middles(shop, tabu.graph, makespan)
    return Member(Score(0, makespan), order[order_by(middle[order])], machine_ranks(shop, order))


def warm_up(shop: JobShop) -> None:
    """Calls the kernels that a short search of a small shop would miss, so that they are compiled."""
    run = warm_up_run(iterations=20_000)
    construct(run, shop)
    Prover(run, shop).decide(run.best.makespan, steps=10)
    generator = run.generator()
    tabu = TabuThread(run, shop, generator)
    tabu.improve(walk(shop, run.best.solution, run.best.solution, 1, tabu.memory.random, run.halt), 1, 1)
    as_member(shop, staggered(warm_up_run(), shop, generator), tabu)
