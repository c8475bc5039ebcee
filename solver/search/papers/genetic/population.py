"""The members of a population, and their children.

Members are addressed by *place*: the current members have places 0 to size - 1, and their children the places after.
Selection reorders `row`, which maps a place to its storage, so that no chromosome is copied.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.compiler import NEVER, Array, helper, routine, view
from solver.search.special.classic.kernels.graph import copy


class Population(NamedTuple):
    size: int
    chromosomes: Array
    makespans: Array
    row: Array


def new_population(size: int, length: int) -> Population:
    rows = 2 * size + 2
    return Population(size, np.zeros((rows, length), np.uint32), np.full(rows, NEVER), np.arange(rows))


@view
def genes(population: Population, place: int) -> Array:
    return population.chromosomes[population.row[place]]


@helper
def fitness(population: Population, place: int) -> int:
    """The makespan, so lower is fitter."""
    return population.makespans[population.row[place]]


@helper
def set_fitness(population: Population, place: int, makespan: int) -> None:
    population.makespans[population.row[place]] = makespan


@helper
def exchange(population: Population, one: int, other: int) -> None:
    population.row[one], population.row[other] = population.row[other], population.row[one]


@helper
def clone(source: Population, place: int, target: Population, target_place: int) -> None:
    copy(genes(source, place), genes(target, target_place))
    set_fitness(target, target_place, fitness(source, place))


@routine
def sort_indices(indices: Array, keys: Array) -> None:
    """Shell sort by `keys[index]`, in place."""
    gap = 1
    while 3 * gap + 1 < len(indices) // 2:
        gap = 3 * gap + 1
    while gap > 0:
        for at in range(gap, len(indices)):
            index, hole = indices[at], at
            while hole >= gap and keys[indices[hole - gap]] > keys[index]:
                indices[hole] = indices[hole - gap]
                hole -= gap
            indices[hole] = index
        gap //= 3


@helper
def rank(population: Population, count: int) -> None:
    """Sorts the first `count` places, the fittest first."""
    sort_indices(population.row[:count], population.makespans)
