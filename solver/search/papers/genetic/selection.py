"""Who mates, and who lives on."""

from solver.jit.compiler import NEVER, Array, helper
from solver.jit.random import below, shuffle
from solver.search.papers.genetic.population import Population, exchange, fitness


@helper
def random_pairs(population: Population, random: Array) -> range:
    """Shuffles the members and gives the mothers' places. Each father has the place after the mother's."""
    shuffle(random, population.row[: population.size])
    return range(0, population.size - 1, 2)


@helper
def tournament(population: Population, entrants: int, random: Array, excluded: int = NEVER) -> int:
    """The place of the fittest of some random members. Excluding one parent keeps it from mating with itself."""
    candidates, winner = population.size - (excluded < population.size), -1
    for _ in range(entrants):
        rival = below(random, candidates)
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
