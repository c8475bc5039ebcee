"""The makespan with alternative machines and no calendars or locks: a population over a tabu search that reinserts."""

from solver.model.features import uses_only
from solver.model.objectives import aims_only_at
from solver.search.general import tuning
from solver.search.general.evolution import breed, new_population
from solver.search.general.factory import Factory
from solver.search.general.rules import Dispatcher
from solver.search.general.search_thread import SearchThread
from solver.search.run import Run

# Its estimates rest on tails, which know nothing of calendars and locks.
SUPPORTED_FEATURES = frozenset(
    {"now", "release", "after", "lag_after", "alternatives", "capacity", "changeovers", "default_changeover"}
    | {"cycle_quantity"}
)


def suits_reinsertion(factory: Factory) -> bool:
    is_supported = uses_only(factory.instance, SUPPORTED_FEATURES) and not factory.fixed
    return (
        is_supported
        and aims_only_at(factory.objective, "makespan")
        and factory.arrays.size <= tuning.MAX_REINSERTION_SIZE
    )


def evolve_by_reinsertion(run: Run, factory: Factory, dispatcher: Dispatcher) -> None:
    size = factory.arrays.size
    moves = run.affordable(tuning.SECONDS_PER_REINSERTION + tuning.SECONDS_PER_REINSERTED_OPERATION * size)
    growth = (moves / tuning.REINSERTION_MOVES) ** tuning.REINSERTION_EXPONENT
    patience = max(tuning.MIN_REINSERTION_PATIENCE, int(tuning.REINSERTION_PATIENCE * growth))
    population = new_population(
        run, min(tuning.MOST_MEMBERS, int(tuning.REINSERTION_MEMBERS * (moves / patience) ** 0.5))
    )

    def work(thread: int) -> None:
        own = SearchThread(run, factory)
        dispatcher.try_variations(own, min(tuning.RULE_TRIALS, size // tuning.OPERATIONS_PER_TRIAL))
        founders = [own.load_best] * (thread == 0)

        def found() -> None:
            founders.pop()() if founders else dispatcher.at_random(own)

        while run.going:
            breed(population, own, found, lambda: own.reinsert(patience, tuning.REINSERTION_TENURE))

    run.on_every_thread(work)
