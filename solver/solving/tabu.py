"""Tabu search from a dispatch schedule. Each thread restarts near its own best when it stalls."""

from dataclasses import dataclass

from solver.search.general import tuning
from solver.search.general.algorithm import FactoryAlgorithm
from solver.search.general.factory import Factory
from solver.search.general.rules import first_plan
from solver.search.general.search_thread import SearchThread
from solver.search.parameters import parameter
from solver.search.run import Run
from solver.search.special.classic import tabu as plain
from solver.search.special.classic.tuning import DEFAULT_PATIENCE, DEFAULT_TENURE
from solver.search.special.reinsertion.search import suits_reinsertion


@dataclass(frozen=True)
class Parameters:
    tenure: int = parameter(
        DEFAULT_TENURE, "A reversed arc stays tabu for this many iterations, up to twice as many.", 1, 1000
    )
    patience: int = parameter(DEFAULT_PATIENCE, "Iterations without improvement before a restart.", 1, 10**9)


def search_factory(run: Run, factory: Factory, parameters: Parameters) -> None:
    first_plan(run, factory)
    patience = min(parameters.patience, tuning.TABU_PATIENCE_PER_OPERATION * factory.arrays.size)

    def restart_until_stopped(thread: int) -> None:
        own = SearchThread(run, factory)
        search = own.reinsert if suits_reinsertion(factory) else own.tabu
        while run.going:
            own.load_best()
            search(patience, int(own.generator.integers(parameters.tenure, 2 * parameters.tenure + 1)))

    run.on_every_thread(restart_until_stopped)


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
