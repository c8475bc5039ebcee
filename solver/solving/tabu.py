"""Tabu search from a dispatch schedule. Each thread restarts near its own best when it stalls."""

from dataclasses import dataclass

from solver.search.general.algorithm import FactoryAlgorithm
from solver.search.general.factory import Factory
from solver.search.general.rules import plan_by_rule
from solver.search.general.search_thread import SearchThread
from solver.search.parameters import parameter
from solver.search.run import Run
from solver.search.special.classic import tabu as plain
from solver.search.special.classic.tabu import DEFAULT_PATIENCE, DEFAULT_TENURE
from solver.search.special.reinsertion.search import ReinsertionParams, ReinsertionThread, suits_reinsertion

MAX_PATIENCE_PER_OPERATION = 100  # a small factory runs out of new moves sooner


@dataclass(frozen=True)
class Parameters:
    tenure: int = parameter(
        DEFAULT_TENURE, "A reversed arc stays tabu for this many iterations, up to twice as many.", 1, 1000
    )
    patience: int = parameter(DEFAULT_PATIENCE, "Iterations without improvement before a restart.", 1, 10**9)


def search_factory(run: Run, factory: Factory, parameters: Parameters) -> Factory:
    factory, first = plan_by_rule(run, factory)
    first.offer(run)
    patience = min(parameters.patience, MAX_PATIENCE_PER_OPERATION * factory.arrays.size)
    new_thread = ReinsertionThread if suits_reinsertion(factory, ReinsertionParams()) else SearchThread

    def restart_until_stopped(thread: int) -> None:
        own = new_thread(run, factory)
        while run.going:
            own.load_best()
            own.tabu(patience, int(own.generator.integers(parameters.tenure, 2 * parameters.tenure + 1)))

    run.on_every_thread(restart_until_stopped)
    return factory


ALGORITHM = FactoryAlgorithm(
    name="tabu",
    summary="Tabu search on the N7 neighbourhood, restarted when it stalls. An iteration is one move.",
    reference="Zhang, Li, Guan and Rao (2007), A tabu search algorithm with a new neighborhood structure for the "
    "job shop scheduling problem",
    parameters=Parameters,
    search=lambda run, shop, parameters: plain.search(run, shop, parameters.tenure, parameters.patience),
    warm_up=plain.warm_up,
    search_factory=search_factory,
)
