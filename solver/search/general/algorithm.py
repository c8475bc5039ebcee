"""What an algorithm declares if it also takes factories."""

from collections.abc import Callable
from dataclasses import dataclass

from solver.search.general.factory import Factory
from solver.search.run import Run
from solver.search.special.classic.algorithm import Algorithm, Parameters


@dataclass(frozen=True, kw_only=True)
class FactoryAlgorithm(Algorithm[Parameters]):
    # It returns the factory as it has extended it, which holds the best plan.
    search_factory: Callable[[Run, Factory, Parameters], Factory]
    # Whether these parameters need the factory's kernels even for a plain job shop.
    needs_factory: Callable[[Parameters], bool] = lambda parameters: False
    # Why the algorithm cannot take a factory with these parameters, if it cannot.
    factory_objection: Callable[[Parameters], str | None] = lambda parameters: None
