"""Simulated annealing of a whole plan, in which every move is evaluated exactly."""

from dataclasses import dataclass

import numpy as np

from solver.decode.scores import MAKESPAN
from solver.search.general.factory import Factory
from solver.search.general.search_thread import SearchThread


@dataclass(frozen=True)
class AnnealingParams:
    """A heat is the share of the worsening moves that is taken."""

    hot: float = 0.08  # mild, so that a plan keeps what is good about it
    cooled: float = 0.02
    moves: int = 100  # for each operation at least, and as many as there are operations in a larger shop
    polish_heat: float = 0.002  # times the root of the moves for each operation
    polish_cold: float = 0.004
    polish_round: float = 0.3  # of the budget; after each round the threads go on from the best of them
    shortening_share: float = 0.005  # of the budget
    proved_shortening_share: float = 0.1  # once the value is proved, little else is left to do

    def moves_in(self, factory: Factory) -> int:
        return factory.arrays.size * max(self.moves, factory.arrays.size)


def polish(own: SearchThread, params: AnnealingParams) -> None:
    """Anneals the best plan until the run ends. With few moves, heat would undo more than can be repaired."""
    run, factory = own.run, own.factory
    moves = run.affordable(factory.seconds_per_move) / run.threads
    heat = float(np.clip(params.polish_heat * (moves / factory.arrays.size) ** 0.5, params.polish_cold, params.hot))
    while run.going:
        own.load_best()
        # A plan that was taken as it was given may be placed at a higher value, which must be won back first.
        if not run.is_proved or own.value() > run.best.value or factory.goal[0]["makespan"] or factory.replan:
            own.anneal(np.inf, heat, params.polish_cold, params.polish_round)
        shorten(own, params)


def shorten(own: SearchThread, params: AnnealingParams) -> None:
    """Shortens the makespan at no cost, for a solution that is as good as the best. A replan moves nothing for it."""
    run, factory = own.run, own.factory
    if run.going and not (factory.goal[0]["makespan"] or factory.replan) and own.value() <= run.best.value:
        share = params.proved_shortening_share if run.is_proved else params.shortening_share
        own.load(own.plan())
        own.anneal(params.moves_in(factory), params.hot, params.cooled, share, MAKESPAN)
