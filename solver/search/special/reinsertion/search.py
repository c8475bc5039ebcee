"""A population over a tabu search that reinserts critical operations."""

from dataclasses import dataclass

from solver.model.instance import Plan
from solver.model.objectives import aims_only_at
from solver.search.general.evolution import PlanBreeder, new_population
from solver.search.general.factory import Factory
from solver.search.general.rules import Dispatcher
from solver.search.general.search_thread import SearchThread
from solver.search.population import evolve
from solver.search.run import Run
from solver.search.special.reinsertion import tabu

# Its estimates rest on tails, which know nothing of calendars and locks.
SUPPORTED_FEATURES = frozenset(
    {"now", "release", "after", "lag_after", "alternatives", "capacity", "changeovers", "default_changeover"}
    | {"cycle_quantity"}
)


@dataclass(frozen=True)
class ReinsertionParams:
    max_size: int = 3000  # operations; each move passes over the whole shop
    seconds_per_move: float = 1e-6  # on an ordinary core. This only sizes the search; the clock ends it.
    seconds_per_move_and_operation: float = 2e-8
    patience: int = 7000  # a child's search ends after this many moves without a gain,
    reference_moves: float = 2e6  # if the budget holds this many,
    patience_exponent: float = 0.4  # and it grows slowly with more
    min_patience: int = 100  # even on a tiny budget, a child must be able to leave its first local optimum
    members_per_root: float = 0.5  # of the children that the budget holds
    tenure: int = 15  # longer than in a plain job shop, since only one operation becomes tabu
    rule_trials: int = 30  # for the first members,
    operations_per_trial: int = 10  # though a small shop needs fewer


def suits_reinsertion(factory: Factory, params: ReinsertionParams) -> bool:
    is_supported = factory.instance.uses_only(SUPPORTED_FEATURES) and not factory.fixed
    return is_supported and aims_only_at(factory.objective, "makespan") and factory.arrays.size <= params.max_size


def search(run: Run, factory: Factory, params: ReinsertionParams) -> None:
    size, dispatcher = factory.arrays.size, Dispatcher(factory)
    moves = run.affordable(params.seconds_per_move + params.seconds_per_move_and_operation * size)
    growth = (moves / params.reference_moves) ** params.patience_exponent
    patience = max(params.min_patience, int(params.patience * growth))

    def new_breeder(thread: int) -> ReinsertionBreeder:
        own = ReinsertionThread(run, factory)
        dispatcher.try_variations(own, min(params.rule_trials, size // params.operations_per_trial))
        return ReinsertionBreeder(own, dispatcher, patience, params.tenure)

    evolve(run, new_population(run, int(params.members_per_root * (moves / patience) ** 0.5)), new_breeder)


class ReinsertionThread(SearchThread):
    def __init__(self, run: Run, factory: Factory) -> None:
        super().__init__(run, factory)
        self.longest_paths = tabu.new_longest_paths(factory.arrays)

    def tabu(self, patience: int, tenure: int) -> None:
        spaces = self.factory.arrays, self.state, self.memory, self.longest_paths
        self._until_stuck(lambda most: tabu.search(*spaces, most), patience, tenure)


class ReinsertionBreeder(PlanBreeder):
    def __init__(self, own: SearchThread, dispatcher: Dispatcher, patience: int, tenure: int) -> None:
        super().__init__(own)
        self.dispatcher, self.patience, self.tenure = dispatcher, patience, tenure

    def found(self, known: Plan | None) -> None:
        if known is None:
            self.dispatcher.at_random(self.own)
        else:
            self.own.load(known)

    def search(self) -> None:
        self.own.tabu(self.patience, self.tenure)
