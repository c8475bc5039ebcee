"""A population of local optima, improved by whichever of the two searches suits the shop."""

import functools
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from solver.jit.compiler import Array
from solver.model.instance import Instance
from solver.search.population import Member, Population
from solver.search.run import Cost, Run, warm_up_run
from solver.search.special.crews import tuning
from solver.search.special.crews.assignments import Assignments, Solution, assignments_of
from solver.search.special.crews.paired import PairedThread, paired_shop, suits_pairs
from solver.search.special.crews.pooled import PooledThread, pooled_shop, suits_pools


class Improver(Protocol):
    members: int  # how large a population the budget can afford

    def improve(self, assignment: Array, order: Array, is_founder: bool) -> Iterator[Solution]: ...


def suits_crews(instance: Instance) -> bool:
    return (assignments := assignments_of(instance)) is not None and (
        suits_pairs(assignments) or suits_pools(assignments)
    )


def search(run: Run, instance: Instance, weight: Cost = 1) -> None:
    """For a shop that `suits_crews`. It goes on from the run's best plan, if any. `weight` is the makespan's."""
    assignments = assignments_of(instance)
    assert assignments is not None
    new_improver: Callable[[np.random.Generator], Improver]
    if suits_pairs(assignments):
        new_improver = functools.partial(PairedThread, run, assignments, paired_shop(assignments))
    else:
        new_improver = functools.partial(PooledThread, run, assignments, pooled_shop(assignments))
    team = [(new_improver(generator), generator) for generator in (run.generator() for _ in range(run.threads))]
    size = int(np.clip(team[0][0].members, tuning.MIN_MEMBERS, tuning.MAX_MEMBERS))
    population = Population(size, _distance, tuning.LEAST_DISTANCE, run)
    known = [assignments.solution_of(run.best.solution)] if run.has_solution else []

    def breed(thread: int) -> None:
        own, generator = team[thread]
        while run.going or not run.has_solution:
            if parents := population.parents(generator):
                assignment, order = _cross(assignments, parents[0].solution, parents[1].solution, generator)
            elif thread == 0 and known:
                assignment, order = known[0].assignment, assignments.in_turn(known.pop())
            else:
                assignment, order = _at_random(assignments, generator)
            for solution in own.improve(assignment, order, parents is None):
                if (makespan := assignments.makespan(solution)) < run.best.makespan:
                    # It ranks last among plans of its cost, so that whatever settles its ties may replace it.
                    run.offer(assignments.plan_of(solution), makespan, weight * makespan, (weight * makespan, np.inf))
            rank = makespan, int(assignments.work[solution.assignment].sum())
            population.admit(Member(rank, solution, _traits(assignments, solution)))

    run.on_every_thread(breed)


def warm_up(instance: Instance) -> None:
    """Calls every kernel, so that none is compiled inside a budget. The shop must suit both searches."""
    assignments, run = assignments_of(instance), warm_up_run()
    assert assignments is not None
    generator = run.generator()
    assignment, order = _at_random(assignments, generator)
    pooled = PooledThread(run, assignments, pooled_shop(assignments), generator)
    pooled.without_pools(assignment, order)
    for own in (pooled, PairedThread(run, assignments, paired_shop(assignments), generator)):
        next(own.improve(assignment, order, True))


def _at_random(assignments: Assignments, generator: np.random.Generator) -> tuple[Array, Array]:
    """Quick assignments, and jobs that enter at different times and advance at an even pace."""
    noisy = assignments.work * generator.uniform(1, tuning.FOUNDER_SLOWNESS, len(assignments.work))
    assignment = np.lexsort((noisy, assignments.operation))[assignments.first[:-1]]
    instance, work = assignments.instance, assignments.work[assignment].tolist()
    spread = np.bincount(assignments.machine[assignment], work).max() * generator.uniform(*tuning.FOUNDER_SPREAD)
    start = (assignments.release + generator.uniform(0, spread, len(assignments.release)))[instance.columns.job]
    for number in instance.in_flow_order():
        for earlier in instance.predecessors(number):
            start[number] = max(start[number], start[earlier] + work[earlier])
    return assignment, assignments.order_by(start)


def _cross(
    assignments: Assignments, one: Solution, other: Solution, generator: np.random.Generator
) -> tuple[Array, Array]:
    """The child takes one parent's early part and the other's late part, or lies on the way between them."""
    if generator.random() < tuning.CUT_SHARE:
        inherited = one.start < np.quantile(one.start, generator.uniform(*tuning.CUT_RANGE))
        order = assignments.order_by(~inherited, np.where(inherited, one.start, other.start))
    else:
        # Mixing the starts keeps every order on which the parents agree.
        share = generator.uniform(*tuning.MIX_RANGE)
        inherited = generator.random(assignments.size) < share
        order = assignments.order_by(share * one.start + (1 - share) * other.start)
    return np.where(inherited, one.assignment, other.assignment), order


def _traits(assignments: Assignments, solution: Solution) -> Array:
    """For each operation, its assignment and what precedes it on its machine."""
    in_turn = np.lexsort((solution.start, assignments.machine[solution.assignment]))
    previous = np.empty_like(in_turn)
    previous[in_turn] = np.roll(in_turn, 1)
    return np.concatenate((solution.assignment, previous))


def _distance(traits: Array, others: Array) -> Array:
    return (others != traits).sum(axis=-1)
