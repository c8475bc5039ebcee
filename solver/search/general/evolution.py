"""A population of local optima, for shops so small that the budget holds many searches of the whole."""

from collections.abc import Callable

import numpy as np

from solver.jit.compiler import Array
from solver.model.instance import Plan
from solver.search.general import tuning
from solver.search.general.search_thread import SearchThread
from solver.search.population import Member, Population
from solver.search.run import Run


def new_population(run: Run, members: int) -> Population:
    return Population(max(2, members), _distance, tuning.LEAST_DISTANCE, run)


def breed(population: Population, own: SearchThread, found: Callable[[], None], improve: Callable[[], None]) -> None:
    """Adds a child, or while there is room, a founder."""
    if parents := population.parents(own.generator):
        _cross(own, *(member.solution for member in parents))
    else:
        found()
    improve()
    plan = own.factory.best_plan(own.state)
    population.admit(Member(own.factory.offer(own.run, own.state), plan, _neighbours(plan)))


def _neighbours(plan: Plan) -> Array:
    """For each operation, its machine and what precedes it there."""
    in_turn = np.lexsort((plan.start, plan.unit, plan.machine))
    previous = np.empty_like(in_turn)
    previous[in_turn] = np.roll(in_turn, 1)
    return np.concatenate((plan.machine, previous))


def _distance(traits: Array, others: Array) -> Array:
    return (others != traits).sum(axis=-1)


def _cross(own: SearchThread, one: Plan, other: Plan) -> None:
    """The child takes from one parent either all that starts before some time, or some of the jobs."""
    factory, generator = own.factory, own.generator
    start, other_start = one.start, other.start

    def turn(inherited: Array) -> Array:
        """Among work that starts together, this keeps the leader of a load first."""
        return (
            np.where(inherited, one.notes["turn"], other.notes["turn"])
            if len(one.notes) and len(other.notes)
            else 0 * start
        )

    if factory.instance.job_order or generator.integers(2):  # an assembly cannot part from its components
        inherited = start < np.quantile(start, generator.uniform(*tuning.CUT_RANGE))
        order = factory.order_by(~inherited, np.where(inherited, start, other_start), turn(inherited))
    else:
        jobs = generator.random(len(factory.instance.jobs)) < generator.uniform(*tuning.INHERITED_JOBS)
        inherited = jobs[factory.instance.columns.job]
        order = factory.order_by(np.where(inherited, start, other_start), turn(inherited))
    factory.load(own.state, Plan(*np.where(inherited, (*one.columns, one.modes), (*other.columns, other.modes))), order)
