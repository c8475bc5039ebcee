"""The default: several constructions, then the search that suits the size of the shop and the budget."""

from dataclasses import dataclass

from solver.search import strategies
from solver.search.general.algorithm import FactoryAlgorithm
from solver.search.special.classic import memetic


@dataclass(frozen=True)
class Parameters:
    pass


ALGORITHM = FactoryAlgorithm(
    name="auto",
    summary="The default: a memetic tabu search with optimality proofs for the makespan, and capacity prices with "
    "rolling windows for due dates and shifts. An iteration is one move.",
    reference="Peng, Lü and Cheng (2015), A tabu search/path relinking algorithm to solve the job shop scheduling "
    "problem; Constantino and Segura (2022), A parallel memetic algorithm with explicit management of diversity for "
    "the job shop scheduling problem; Luh and Hoitomt (1993), Scheduling of manufacturing systems using the "
    "Lagrangian relaxation technique",
    parameters=Parameters,
    search=lambda run, shop, parameters: strategies.search_job_shop(run, shop),
    warm_up=memetic.warm_up,
    search_factory=lambda run, factory, parameters: strategies.search_factory(run, factory),
)
