"""A population, and ways to select from it.

Members are addressed by *place*: the current members have places 0 to size - 1, and their children the places after.
Selection reorders `row`, which maps a place to its storage, so that no chromosome is copied.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.compiler import NEVER, Array, helper, routine, view
from solver.jit.random import below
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


@helper
def tournament(population: Population, entrants: int, random: Array) -> int:
    winner = below(random, population.size)
    for _ in range(entrants - 1):
        rival = below(random, population.size)
        winner = rival if fitness(population, rival) < fitness(population, winner) else winner
    return winner


@helper
def tournament_without(population: Population, excluded: int, entrants: int, random: Array) -> int:
    """A mate for a member: the winner of a tournament among all the others."""
    winner = -1
    for _ in range(entrants):
        rival = below(random, population.size - 1)
        rival += rival >= excluded
        winner = rival if winner < 0 or fitness(population, rival) < fitness(population, winner) else winner
    return winner


@helper
def replace_with_children(population: Population) -> None:
    for place in range(population.size):
        exchange(population, place, population.size + place)


@helper
def keep_best_two(population: Population, mother: int, father: int) -> None:
    """Of two parents and the first two children, the best two live on. A child that ties with a parent replaces it."""
    for child in range(population.size, population.size + 2):
        worse = mother if fitness(population, mother) > fitness(population, father) else father
        better = mother + father - worse
        if fitness(population, child) == fitness(population, better):
            exchange(population, child, better)
        elif fitness(population, child) <= fitness(population, worse):
            exchange(population, child, worse)


@helper
def replace_if_no_worse(population: Population, parent: int, child: int) -> None:
    """A child competes only with the parent that it resembles, so that no family takes the population over."""
    if fitness(population, child) <= fitness(population, parent):
        exchange(population, child, parent)
