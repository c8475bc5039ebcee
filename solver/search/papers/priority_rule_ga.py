"""Dorndorf and Pesch's P-GA: gene i names the priority rule for step i of Giffler and Thompson's algorithm."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.jit.compiler import Array, Row, kernel, routine, signed
from solver.jit.random import below, shuffle
from solver.search.papers.genetic.driver import (
    evolve,
    gene_per_operation,
    patience_parameter,
    population_parameter,
    rate_parameter,
    reversal_parameter,
    slow_decoding,
)
from solver.search.papers.genetic.giffler_thompson import begin_active, list_competitors, lowest, next_conflict, settle
from solver.search.papers.genetic.operators import genes_skipped, splice
from solver.search.papers.genetic.population import Population, genes, keep_best_two, new_population, set_fitness
from solver.search.papers.genetic.workspace import Workspace, conclude, halted, next_generation
from solver.search.papers.references import survey
from solver.search.run import Run
from solver.search.special.classic.algorithm import Algorithm
from solver.search.special.classic.job_shop import JobShop

# A gene is the number of a rule. All but these two depend on the shop alone.
FIRST_COME, RANDOM = 10, 11
RULE_COUNT = 12


@dataclass(frozen=True)
class Parameters:
    population: int = population_parameter(60)
    mutation_rate: float = rate_parameter(0.02, "The chance that a gene becomes another rule.")
    patience: int = patience_parameter(100)
    reversal: bool = reversal_parameter()


class State(NamedTuple):
    population: Population
    priority: Array  # by rule and operation, the lowest first


def rule_priorities(shop: JobShop) -> Array:
    """Five measures, each least first and most first, and a row for the times at which operations arrive."""
    remaining_operations = shop.job_start[shop.job + 1] - np.arange(shop.size)
    job_work = shop.work_before + shop.duration + shop.work_after
    next_duration = np.where(remaining_operations > 1, np.roll(shop.duration, -1), 0)
    measures = shop.duration, shop.duration + shop.work_after, remaining_operations, job_work, next_duration
    rows = np.array([sign * measure for measure in measures for sign in (1, -1)])
    return np.pad(rows, ((0, 1), (0, shop.jobs)))  # the further columns are for the jobs' sentinels


@kernel
def populate(shop: JobShop, work: Workspace, state: State, settings: Row) -> None:
    for place in range(state.population.size):
        rules = genes(state.population, place)
        for step in range(len(rules)):
            rules[step] = below(work.random, RULE_COUNT)
        evaluate(shop, work, state, place)


@kernel
def breed(shop: JobShop, work: Workspace, state: State, settings: Row, generations: int) -> int:
    population = state.population
    for made in range(generations):
        if not next_generation(work, settings.patience):
            return made
        shuffle(work.random, population.row[: population.size])
        for mother in range(0, population.size - 1, 2):
            cut = below(work.random, shop.size)
            for side in range(2):
                child = genes(population, population.size + side)
                splice(genes(population, mother + side), genes(population, mother + 1 - side), cut, shop.size, child)
                step = genes_skipped(work, settings.mutation_rate)
                while step < len(child):
                    child[step] = below(work.random, RULE_COUNT)
                    step += 1 + genes_skipped(work, settings.mutation_rate)
                evaluate(shop, work, state, population.size + side)
            keep_best_two(population, mother, mother + 1)
    return generations


@routine
def evaluate(shop: JobShop, work: Workspace, state: State, place: int) -> None:
    if halted(work):
        return
    rules = genes(state.population, place)
    begin_active(shop, work)
    for step in range(shop.size):
        conflict = next_conflict(shop, work)
        rule = rules[step] if step < len(rules) else FIRST_COME  # the last step has one competitor, and no gene
        if rule == RANDOM:
            winner = signed(work.competitors[below(work.random, list_competitors(shop, work, conflict))])
        else:
            winner = lowest(shop, work, conflict, state.priority[rule])
        operation = work.queue[winner]
        settle(shop, work, conflict, winner)
        state.priority[FIRST_COME, shop.job_next[operation]] = work.machine_free[conflict.machine]
    set_fitness(state.population, place, conclude(shop, work))


def new_state(shop: JobShop, parameters: Parameters) -> State:
    return State(new_population(parameters.population, shop.size - 1), rule_priorities(shop))


def search(run: Run, shop: JobShop, parameters: Parameters) -> None:
    evolve(run, shop, parameters, new_state, populate, breed, reversal=parameters.reversal)


ALGORITHM = Algorithm(
    name="priority_rule_ga",
    summary="Strings of twelve priority rules with one-cut crossover. An iteration is a generation.",
    reference=survey("section 5.1"),
    parameters=Parameters,
    search=search,
    objection=slow_decoding,
    genes=gene_per_operation,
)
