"""Raeesi and Kobti's multi-population cultural algorithm, whose sub-populations exchange knowledge, not members.

A member is a list of operations for each machine.
"""

import functools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.jit.compiler import Array, Row, helper, kernel, routine
from solver.jit.random import below, normal, uniform
from solver.search.papers.genetic.decoders import decode_jobs, decode_lists
from solver.search.papers.genetic.driver import offer_best, restart, slow_decoding, start_workspace
from solver.search.papers.genetic.job_reinsertion import reinsert_job
from solver.search.papers.genetic.operators import machine_list, random_jobs
from solver.search.papers.genetic.parameters import as_record, patience_parameter
from solver.search.papers.genetic.population import (
    Population,
    exchange,
    fitness,
    genes,
    new_population,
    rank,
    set_fitness,
    sort_indices,
)
from solver.search.papers.genetic.workspace import Workspace, halted
from solver.search.papers.references import RAEESI_KOBTI
from solver.search.parameters import parameter
from solver.search.run import Run
from solver.search.special.classic.algorithm import Algorithm
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import copy

AIM_SPREAD = 0.005  # of the makespan; without this noise, reinserting a job would always give the same schedule
# The paper counts how often each operation has had each position. That table grows with the square of the jobs, so a
# fair sample of all the members ever accepted stands in for it. A draw from either has the same odds.
SAMPLE_SIZE = 128
GENERATIONS_PER_CHECK = 20  # between tests for convergence, when no migration sets the pace

LOWER, UPPER = 0, 1  # the columns of the normative knowledge


@dataclass(frozen=True)
class Parameters:
    sub_populations: int = parameter(7, "Local cultural algorithms, spread over the threads.", 1, 256)
    population: int = parameter(142, "Members of each sub-population.", 2, 100_000)
    accepted_share: float = parameter(0.2, "The fittest, from whom knowledge is drawn.", 0, 1)
    migration_interval: int = parameter(20, "Generations between migrations of knowledge; 0 for none.", 0, 10**6)
    searched_share: float = parameter(0.007, "The fittest children, who are given the local search.", 0, 1)
    reinsertions: int = parameter(1000, "Jobs reinserted in each local search; 1 in the paper.", 0, 10_000)
    patience: int = patience_parameter(100)
    mutation_rate: float = parameter(0.3, "The chance that a machine's list is mutated; 1 in the paper.", 0, 1)
    knowledge: bool = parameter(True, "Whether beliefs guide the mutation. Without them it is only noise.")


class Culture(NamedTuple):
    population: Population
    normative: Array  # by operation: the lowest and the highest position of any accepted member
    topographic: Array  # by operation: its position in each member of the sample
    sampled_from: Array  # one number: how many members have ever been accepted
    accepted: int  # in each generation
    position: Array  # scratch of the mutations
    order: Array


def new_culture(shop: JobShop, parameters: Parameters) -> Culture:
    return Culture(
        population=new_population(parameters.population, shop.size),
        normative=np.zeros((shop.size, 2)),
        topographic=np.zeros((shop.size, SAMPLE_SIZE), np.uint32),
        sampled_from=np.zeros(1, np.int64),
        accepted=max(1, round(parameters.accepted_share * parameters.population)),
        position=np.zeros(shop.size),
        order=np.zeros(shop.size, np.uint32),
    )


@kernel
def populate(shop: JobShop, work: Workspace, culture: Culture) -> None:
    population = culture.population
    for place in range(population.size):
        if halted(work):
            return
        random_jobs(shop, work, culture.order)
        adopt(work, population, place, decode_jobs(shop, work, culture.order))
    rank(population, population.size)
    for operation in range(shop.size):
        culture.normative[operation, LOWER], culture.normative[operation, UPPER] = np.inf, -np.inf
    culture.sampled_from[0] = 0
    update_beliefs(shop, work, culture)


@kernel
def breed(shop: JobShop, work: Workspace, culture: Culture, settings: Row, generations: int) -> None:
    population, children = culture.population, culture.population.size
    searched = max(round(settings.searched_share * population.size), int(settings.searched_share > 0))
    for _ in range(generations):
        work.tally[0].generation += 1
        for parent in range(population.size):
            if halted(work):
                return
            child = genes(population, children + parent)
            copy(genes(population, parent), child)
            for machine in range(shop.machines):
                if uniform(work.random) < settings.mutation_rate:
                    influence(work, culture, machine_list(shop, child, machine), settings.knowledge)
            adopt(work, population, children + parent, decode_lists(shop, work, child, True))
        sort_indices(population.row[children : 2 * children], population.makespans)
        for place in range(children, children + searched):
            local_search(shop, work, culture, place, settings.reinsertions)
        select(population)
        update_beliefs(shop, work, culture)


@helper
def adopt(work: Workspace, population: Population, place: int, makespan: int) -> None:
    """Makes the schedule just built a member, with its left shifts."""
    copy(work.slot_operation, genes(population, place))
    set_fitness(population, place, makespan)


@routine
def select(population: Population) -> None:
    """The fittest of parents and children live on; those that repeat a makespan only if there are too few others."""
    rank(population, 2 * population.size)
    distinct = 1
    for place in range(1, 2 * population.size):
        if fitness(population, place) != fitness(population, distinct - 1):
            exchange(population, place, distinct)
            distinct += 1


@helper
def influence(work: Workspace, culture: Culture, operations: Array, knowledge: bool) -> None:
    """Mutates one machine's list by normative or by topographic knowledge, with equal chance."""
    normative = below(work.random, 2) == 0
    for place in range(len(operations)):
        operation, position = operations[place], float(place)
        lower, upper = culture.normative[operation, LOWER], culture.normative[operation, UPPER]
        if not knowledge:
            position += normal(work.random)
        elif not normative:
            position = culture.topographic[operation, below(work.random, min(culture.sampled_from[0], SAMPLE_SIZE))]
            position += uniform(work.random) - 0.5  # breaks ties
        elif position < lower:
            position += uniform(work.random) * (upper - lower)
        elif position > upper:
            position -= uniform(work.random) * (upper - lower)
        else:
            position += normal(work.random)
        culture.position[operation] = position
    sort_indices(operations, culture.position)


@routine
def local_search(shop: JobShop, work: Workspace, culture: Culture, place: int, reinsertions: int) -> None:
    population = culture.population
    for _ in range(reinsertions):
        if halted(work):
            return
        job, before = below(work.random, shop.jobs), fitness(population, place)
        aim = before - 1 + int(AIM_SPREAD * before * normal(work.random))
        makespan = reinsert_job(shop, work, genes(population, place), job, aim, culture.order)
        if makespan <= before:
            adopt(work, population, place, makespan)


@routine
def update_beliefs(shop: JobShop, work: Workspace, culture: Culture) -> None:
    for member in range(culture.accepted):
        # Reservoir sampling: every member so far has the same chance of being in the sample.
        earlier = culture.sampled_from[0]
        column = earlier if earlier < SAMPLE_SIZE else int(uniform(work.random) * (earlier + 1))
        culture.sampled_from[0] += 1
        for machine in range(shop.machines):
            for place, operation in enumerate(machine_list(shop, genes(culture.population, member), machine)):
                if column < SAMPLE_SIZE:
                    culture.topographic[operation, column] = place
                culture.normative[operation, LOWER] = min(culture.normative[operation, LOWER], place - 0.5)
                culture.normative[operation, UPPER] = max(culture.normative[operation, UPPER], place + 0.5)


def migrate(leader: Culture, cultures: list[Culture]) -> None:
    for culture in cultures:
        culture.normative[:] = leader.normative
        culture.topographic[:] = leader.topographic
        culture.sampled_from[:] = leader.sampled_from


def evolve_society(run: Run, shop: JobShop, parameters: Parameters, pool: ThreadPoolExecutor) -> None:
    """Evolves sub-populations that exchange knowledge, and restarts them all once the best has converged."""
    settings, interval = as_record(parameters), parameters.migration_interval
    works = [start_workspace(run, shop) for _ in range(parameters.sub_populations)]
    cultures = [new_culture(shop, parameters) for _ in works]

    def start(work: Workspace, culture: Culture) -> None:
        restart(work)
        populate(shop, work, culture)
        offer_best(run, shop, work)

    def advance(generations: int, work: Workspace, culture: Culture) -> int:
        before = work.tally["generation"][0]
        breed(shop, work, culture, settings, generations)
        offer_best(run, shop, work)
        return int(work.tally["generation"][0] - before)

    def advance_all(generations: int) -> int:
        """Returns how many generations the sub-populations began, on average. A halt stops each at another one."""
        return sum(pool.map(functools.partial(advance, generations), works, cultures)) // len(works)

    list(pool.map(start, works, cultures))
    while run.going:
        run.spend(advance_all, interval or GENERATIONS_PER_CHECK)
        leader = int(np.argmin([work.tally["best_since_restart"][0] for work in works]))
        tally = works[leader].tally[0]
        if run.going and tally["generation"] - tally["improved_in"] >= parameters.patience:
            list(pool.map(start, works, cultures))
        elif interval:
            migrate(cultures[leader], cultures)


def search(run: Run, shop: JobShop, parameters: Parameters) -> None:
    def lead_society(thread: int) -> None:
        # A society uses one thread for each sub-population; threads beyond that start further societies.
        if thread % parameters.sub_populations == 0:
            with ThreadPoolExecutor(min(parameters.sub_populations, run.threads - thread)) as pool:
                evolve_society(run, shop, parameters, pool)

    run.on_every_thread(lead_society)


ALGORITHM = Algorithm(
    name="mp_cultural",
    summary="Several cultural algorithms that exchange their knowledge. An iteration is a generation of all of them.",
    reference=RAEESI_KOBTI,
    parameters=Parameters,
    search=search,
    objection=slow_decoding,
    genes=lambda shop, given: given.sub_populations * given.population * shop.size,
)
