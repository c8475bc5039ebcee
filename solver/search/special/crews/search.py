"""Which of the two searches for crews suits a factory, and running it."""

from collections.abc import Callable

from solver.model.instance import Instance
from solver.model.objectives import Objective, aims_only_at, largest_weight
from solver.search.general.factory import Factory
from solver.search.run import Run, warm_up_run
from solver.search.special.crews import paired, pooled
from solver.search.special.crews.assignments import Assignments, assignments_of, may_have_assignments


def may_apply(instance: Instance, objective: Objective) -> bool:
    """What can be told without looking at each need."""
    return aims_only_at(objective, "makespan") and may_have_assignments(instance)


def applies(factory: Factory, suits: Callable[[Assignments], bool]) -> bool:
    if factory.fixed or not may_apply(factory.instance, factory.objective):
        return False
    return (assignments := assignments_of(factory.instance)) is not None and suits(assignments)


def by_tabu(run: Run, factory: Factory, params: paired.CrewTabuParams) -> None:
    paired.search(run, _assignments(factory.instance), largest_weight(factory.objective), params)


def by_annealing(run: Run, factory: Factory, params: pooled.CrewAnnealingParams) -> None:
    pooled.search(run, _assignments(factory.instance), largest_weight(factory.objective), params)


def warm_up(instance: Instance) -> None:
    """Calls every kernel, so that none is compiled inside a budget. The shop must suit both searches."""
    paired.search(warm_up_run(), _assignments(instance), 1, paired.CrewTabuParams())
    pooled.warm_up(_assignments(instance))


def _assignments(instance: Instance) -> Assignments:
    assignments = assignments_of(instance)
    assert assignments is not None
    return assignments
