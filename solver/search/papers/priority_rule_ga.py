"""Dorndorf and Pesch's P-GA: gene i names the priority rule for step i of Giffler and Thompson's algorithm."""

from dataclasses import dataclass

import numpy as np

from solver.jit.compiler import Array, Row, kernel, routine, signed
from solver.jit.random import below
from solver.search.papers.genetic.driver import genetic_algorithm
from solver.search.papers.genetic.giffler_thompson import begin_active, list_competitors, lowest, next_conflict, settle
from solver.search.papers.genetic.operators import genes_skipped, splice
from solver.search.papers.genetic.parameters import patience_parameter, population_parameter, reversal_parameter
from solver.search.papers.genetic.population import Population, genes, set_fitness
from solver.search.papers.genetic.selection import keep_best_two, random_pairs
from solver.search.papers.genetic.workspace import Workspace, conclude, halted, next_generation
from solver.search.papers.references import survey
from solver.search.parameters import parameter
from solver.search.special.classic.job_shop import JobShop

# A gene is the number of a rule. All but these two depend on the shop alone.
FIRST_COME, RANDOM = 10, 11
RULE_COUNT = 12


@dataclass(frozen=True)
class Parameters:
    population: int = population_parameter(60)
    mutation_rate: float = parameter(0.02, "The chance that a gene becomes another rule.", 0, 1)
    patience: int = patience_parameter(100)
    reversal: bool = reversal_parameter()


def rule_priorities(shop: JobShop) -> Array:
    """Priorities by rule and operation, the lowest first.

    There are five measures, each least first and most first, and a row for the times at which operations arrive.
    """
    remaining_operations = shop.job_start[shop.job + 1] - np.arange(shop.size)
    job_work = shop.work_before + shop.duration + shop.work_after
    next_duration = np.where(remaining_operations > 1, np.roll(shop.duration, -1), 0)
    measures = shop.duration, shop.duration + shop.work_after, remaining_operations, job_work, next_duration
    rows = np.array([sign * measure for measure in measures for sign in (1, -1)])
    return np.pad(rows, ((0, 1), (0, shop.jobs)))  # the further columns are for the jobs' sentinels


@kernel
def populate(shop: JobShop, work: Workspace, population: Population, priority: Array, settings: Row) -> None:
    for place in range(population.size):
        rules = genes(population, place)
        for step in range(len(rules)):
            rules[step] = below(work.random, RULE_COUNT)
        evaluate(shop, work, population, priority, place)


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, priority: Array, settings: Row) -> None:
    while next_generation(work):
        for mother in random_pairs(population, work.random):
            cut = below(work.random, shop.size)
            for side in range(2):
                child = genes(population, population.size + side)
                splice(genes(population, mother + side), genes(population, mother + 1 - side), cut, shop.size, child)
                step = genes_skipped(work, settings.mutation_rate)
                while step < len(child):
                    child[step] = below(work.random, RULE_COUNT)
                    step += 1 + genes_skipped(work, settings.mutation_rate)
                evaluate(shop, work, population, priority, population.size + side)
            keep_best_two(population, mother, mother + 1)


@routine
def evaluate(shop: JobShop, work: Workspace, population: Population, priority: Array, place: int) -> None:
    if halted(work):
        return
    rules = genes(population, place)
    begin_active(shop, work)
    for step in range(shop.size):
        conflict = next_conflict(shop, work)
        rule = rules[step] if step < len(rules) else FIRST_COME  # the last step has one competitor, and no gene
        if rule == RANDOM:
            winner = signed(work.competitors[below(work.random, list_competitors(shop, work, conflict))])
        else:
            winner = lowest(shop, work, conflict, priority[rule])
        operation = work.queue[winner]
        settle(shop, work, conflict, winner)
        priority[FIRST_COME, shop.job_next[operation]] = work.machine_free[conflict.machine]
    set_fitness(population, place, conclude(shop, work))


ALGORITHM = genetic_algorithm(
    name="priority_rule_ga",
    summary="Strings of twelve priority rules with one-cut crossover. An iteration is a generation.",
    reference=survey("section 5.1"),
    parameters=Parameters,
    populate=populate,
    breed=breed,
    new_state=lambda shop, parameters: rule_priorities(shop),
    chromosome_length=lambda shop: shop.size - 1,
)
