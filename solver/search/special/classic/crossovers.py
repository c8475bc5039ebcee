"""Four ways to make the order from which a child's tabu search starts."""

import numpy as np

from solver.jit.compiler import Array
from solver.search.population import Member
from solver.search.special.classic import tuning
from solver.search.special.classic.construction import reconciled
from solver.search.special.classic.job_shop import JobShop, order_by, random_order
from solver.search.special.classic.kernels.graph import Graph, heads, load
from solver.search.special.classic.kernels.relink import distance, walk
from solver.search.special.classic.tabu_thread import TabuThread


def cross(shop: JobShop, one: Member, other: Member, generator: np.random.Generator, tabu: TabuThread) -> Array:
    apart, random, halt = int(distance(one.traits, other.traits)), tabu.memory.random, tabu.run.halt
    if apart < tuning.MIN_PARENT_DISTANCE:
        return walk(shop, one.solution, random_order(shop, generator), tuning.MUTATION_DISTANCE, random, halt)
    kind = generator.choice(list(tuning.CROSSOVER_SHARES), p=list(tuning.CROSSOVER_SHARES.values()))
    if kind == "relink":
        steps = int(apart * generator.uniform(*tuning.RELINK_RANGE))
        return walk(shop, one.solution, other.solution, steps, random, halt)
    if kind == "cut":
        early = one.solution[: int(generator.uniform(*tuning.CUT_RANGE) * shop.size)]
        return np.concatenate((early, other.solution[~np.isin(other.solution, early, kind="table")]))
    own, others = (_relative_times(shop, parent.solution, tabu.graph) for parent in (one, other))
    if kind == "jobs":
        is_taken = generator.random(shop.jobs) < generator.uniform(*tuning.TAKEN_JOBS_RANGE)
        return order_by(np.where(is_taken[shop.job], others, own))
    # Mean times overlap on the machines, and reconciling removes that while it moves them least.
    makespan = tabu.run.best.makespan
    horizon = int(tuning.BLEND_HORIZON * makespan)
    return next(reconciled(tabu.run, shop, (own + others) / 2 * makespan, horizon, tuning.BLEND_ROUNDS))


def doubled_middles(shop: JobShop, graph: Graph, makespan: int) -> Array:
    """Each operation's earliest start plus its latest end."""
    return heads(shop, graph) + shop.duration + makespan - graph.tail[: shop.size]


def _relative_times(shop: JobShop, order: Array, graph: Graph) -> Array:
    """The middle of each operation's time span, as a share of the makespan."""
    makespan = load(shop, graph, order)
    return doubled_middles(shop, graph, makespan) / (2 * makespan)
