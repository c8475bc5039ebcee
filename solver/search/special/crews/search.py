"""A population of local optima, improved by whichever of the two searches suits the shop."""

import functools
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from solver.jit.compiler import Array
from solver.model.instance import Instance
from solver.search.population import Member, Population
from solver.search.run import Cost, Run, rehearsal_run
from solver.search.special.crews import tuning
from solver.search.special.crews.assignments import Solution, Ways, ways_of
from solver.search.special.crews.paired import PairedThread, paired_shop, suits_pairs
from solver.search.special.crews.pooled import PooledThread, pooled_shop, suits_pools


class Improver(Protocol):
    members: int  # how large a population the budget can afford

    def improve(self, way: Array, order: Array, is_founder: bool) -> Iterator[Solution]: ...


def suits_crews(instance: Instance) -> bool:
    return (ways := ways_of(instance)) is not None and (suits_pairs(ways) or suits_pools(ways))


def search(run: Run, instance: Instance, weight: Cost = 1) -> None:
    """For a shop that `suits_crews`. It goes on from the run's best plan, if any. `weight` is the makespan's."""
    ways = ways_of(instance)
    assert ways is not None
    new_improver: Callable[[np.random.Generator], Improver]
    if suits_pairs(ways):
        new_improver = functools.partial(PairedThread, run, ways, paired_shop(ways))
    else:
        new_improver = functools.partial(PooledThread, run, ways, pooled_shop(ways))
    team = [(new_improver(generator), generator) for generator in (run.generator() for _ in range(run.threads))]
    size = int(np.clip(team[0][0].members, tuning.MIN_MEMBERS, tuning.MAX_MEMBERS))
    population = Population(size, _distance, tuning.LEAST_DISTANCE, run)
    known = [ways.solution_of(run.best.solution)] if run.has_solution else []

    def breed(thread: int) -> None:
        own, generator = team[thread]
        while run.going or not run.has_solution:
            if parents := population.parents(generator):
                way, order = _cross(ways, parents[0].solution, parents[1].solution, generator)
            elif thread == 0 and known:
                way, order = known[0].way, ways.in_turn(known.pop())
            else:
                way, order = _at_random(ways, generator)
            for solution in own.improve(way, order, parents is None):
                if (makespan := ways.makespan(solution)) < run.best.makespan:
                    # It ranks last among plans of its cost, so that whatever settles its ties may replace it.
                    run.offer(ways.plan_of(solution), makespan, weight * makespan, (weight * makespan, np.inf))
            rank = makespan, int(ways.work[solution.way].sum())
            population.admit(Member(rank, solution, _traits(ways, solution)))

    run.on_every_thread(breed)


def rehearse(instance: Instance) -> None:
    """Calls every kernel, so that none is compiled inside a budget. The shop must suit both searches."""
    ways, run = ways_of(instance), rehearsal_run()
    assert ways is not None
    generator = run.generator()
    way, order = _at_random(ways, generator)
    pooled = PooledThread(run, ways, pooled_shop(ways), generator)
    pooled.without_pools(way, order)
    for own in (pooled, PairedThread(run, ways, paired_shop(ways), generator)):
        next(own.improve(way, order, True))


def _at_random(ways: Ways, generator: np.random.Generator) -> tuple[Array, Array]:
    """Quick ways, and jobs that enter at different times and advance at an even pace."""
    noisy = ways.work * generator.uniform(1, tuning.FOUNDER_SLOWNESS, len(ways.work))
    way = np.lexsort((noisy, ways.operation))[ways.first[:-1]]
    instance, work = ways.instance, ways.work[way].tolist()
    spread = np.bincount(ways.machine[way], work).max() * generator.uniform(*tuning.FOUNDER_SPREAD)
    start = (ways.release + generator.uniform(0, spread, len(ways.release)))[instance.columns.job]
    for number in instance.in_flow_order():
        for earlier in instance.predecessors(number):
            start[number] = max(start[number], start[earlier] + work[earlier])
    return way, ways.order_by(start)


def _cross(ways: Ways, one: Solution, other: Solution, generator: np.random.Generator) -> tuple[Array, Array]:
    """The child takes one parent's early part and the other's late part, or lies on the way between them."""
    if generator.random() < tuning.CUT_SHARE:
        inherited = one.start < np.quantile(one.start, generator.uniform(*tuning.CUT_RANGE))
        order = ways.order_by(~inherited, np.where(inherited, one.start, other.start))
    else:
        # Mixing the starts keeps every order on which the parents agree.
        share = generator.uniform(*tuning.MIX_RANGE)
        inherited = generator.random(ways.size) < share
        order = ways.order_by(share * one.start + (1 - share) * other.start)
    return np.where(inherited, one.way, other.way), order


def _traits(ways: Ways, solution: Solution) -> Array:
    """For each operation, its way and what precedes it on its machine."""
    in_turn = np.lexsort((solution.start, ways.machine[solution.way]))
    previous = np.empty_like(in_turn)
    previous[in_turn] = np.roll(in_turn, 1)
    return np.concatenate((solution.way, previous))


def _distance(traits: Array, others: Array) -> Array:
    return (others != traits).sum(axis=-1)
