"""Taking a plan as it is given, where placing its list again would give other times.

Placing shares out people greedily, so it cannot repeat every feasible plan, such as one whose work was put off. The
search may not ask the checker itself, so whoever starts it passes in a `Judge`.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from solver.jit.compiler import Array
from solver.model.instance import MISSING, Plan
from solver.search.general.working_solution import WorkingSolution
from solver.search.run import Run


class Judge(NamedTuple):
    is_feasible: Callable[[Plan], bool]  # as far as it goes, since it may leave operations out
    value: Callable[[Plan], Fraction]
    first_transfers: Callable[[Plan], Array]


def is_beyond_placing(given: Plan, placed: WorkingSolution, judge: Judge) -> bool:
    """Whether the given plan is feasible, although its list was `placed` at other times."""
    best = placed.state.best
    differs = (given.machine != MISSING) & ((given.start != best["start"]) | (given.end != best["end"]))
    return placed.factory.shared is not None and bool(differs.any()) and judge.is_feasible(given)


def offer_as_given(run: Run, given: Plan, placed: WorkingSolution, judge: Judge) -> None:
    if is_beyond_placing(given, placed, judge):
        value = judge.value(given)
        run.offer(given, given.end.max(), value, placed.score(value, given)._replace(hard=0))
