"""What an algorithm for plain job shops declares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from solver.search.run import Run
from solver.search.special.classic.job_shop import JobShop

Parameters = TypeVar("Parameters")


@dataclass(frozen=True, kw_only=True)
class Algorithm(Generic[Parameters]):
    name: str
    summary: str
    reference: str
    parameters: type[Parameters]
    search: Callable[[Run, JobShop, Parameters], None]
    # Why the algorithm cannot hold this shop with these parameters, if it cannot.
    objection: Callable[[JobShop, Parameters], str | None] = lambda shop, parameters: None
    # How many genes its population holds, which is what its parameters cost in memory.
    genes: Callable[[JobShop, Parameters], int] = lambda shop, parameters: 0
    # Calls the kernels that a short search of a small shop would miss, so that none is compiled inside a budget.
    warm_up: Callable[[JobShop], None] = lambda shop: None
