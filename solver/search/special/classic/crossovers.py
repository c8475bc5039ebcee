"""Four ways to make the order from which a child's tabu search starts."""

from dataclasses import dataclass

import numpy as np

from solver.jit.compiler import Array
from solver.search.population import Member
from solver.search.special.classic.construction import projected
from solver.search.special.classic.job_shop import JobShop, order_by, random_order
from solver.search.special.classic.kernels.graph import Graph, heads, load
from solver.search.special.classic.kernels.relink import distance, walk
from solver.search.special.classic.tabu_thread import TabuThread

# The first two move whole jobs, which the tabu search cannot. The others keep more of the parents' sequences.
KINDS = ("blend", "jobs", "relink", "cut")


@dataclass(frozen=True)
class CrossoverParams:
    shares: tuple[float, ...] = (0.4, 0.35, 0.175, 0.075)  # of the children, by kind
    blend_horizon: float = 1.04  # times the best makespan; with a little room, projecting keeps the blend's sequences
    blend_rounds: int = 40  # of projecting; more gain nothing
    taken_jobs_range: tuple[float, float] = (0.1, 0.5)  # the share of the jobs that get the other parent's times
    relink_range: tuple[float, float] = (0.3, 0.5)  # of the way between them; near an end, the search would return
    cut_range: tuple[float, float] = (0.15, 0.85)  # where a cut falls, so that each parent gives a real part
    min_parent_distance: int = 20  # closer parents have nothing new between them, so the child is a mutant of one
    mutation_distance: int = 40  # far enough that the tabu search does not simply walk back


def cross(
    one: Member, other: Member, generator: np.random.Generator, tabu: TabuThread, params: CrossoverParams
) -> Array:
    shop = tabu.shop
    apart, random, halt = int(distance(one.traits, other.traits)), tabu.memory.random, tabu.run.halt
    if apart < params.min_parent_distance:
        return walk(shop, one.solution, random_order(shop, generator), params.mutation_distance, random, halt)
    kind = generator.choice(KINDS, p=params.shares)
    if kind == "relink":
        steps = int(apart * generator.uniform(*params.relink_range))
        return walk(shop, one.solution, other.solution, steps, random, halt)
    if kind == "cut":
        early = one.solution[: int(generator.uniform(*params.cut_range) * shop.size)]
        return np.concatenate((early, other.solution[~np.isin(other.solution, early, kind="table")]))
    own, others = (_relative_times(shop, parent.solution, tabu.graph) for parent in (one, other))
    if kind == "jobs":
        is_taken = generator.random(shop.jobs) < generator.uniform(*params.taken_jobs_range)
        return order_by(np.where(is_taken[shop.job], others, own))
    # Mean times overlap on the machines, and projecting removes that while it moves them least.
    makespan = tabu.run.best.makespan
    horizon = int(params.blend_horizon * makespan)
    return next(projected(tabu.run, shop, (own + others) / 2 * makespan, horizon, params.blend_rounds))


def doubled_middles(shop: JobShop, graph: Graph, makespan: int) -> Array:
    """Each operation's earliest start plus its latest end."""
    return heads(shop, graph) + shop.duration + makespan - graph.tail[: shop.size]


def _relative_times(shop: JobShop, order: Array, graph: Graph) -> Array:
    """The middle of each operation's time span, as a share of the makespan."""
    makespan = load(shop, graph, order)
    return doubled_middles(shop, graph, makespan) / (2 * makespan)
