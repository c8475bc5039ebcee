"""A memetic search: a population of local optima, from which each thread breeds and improves one child at a time."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from solver.jit.compiler import Array
from solver.search.run import Run, Solution
from solver.search.score import Score

Child = TypeVar("Child")  # a solution before it is improved


class Member(NamedTuple):
    score: Score
    solution: Solution
    traits: Array  # what distances are measured on


class Breeder(ABC, Generic[Child]):
    """One thread's operators and workspaces."""

    generator: np.random.Generator

    @abstractmethod
    def found(self, known: Solution | None) -> Child:
        """A solution without parents. The very first may be the run's best, which is then given as `known`."""

    @abstractmethod
    def cross(self, one: Member, other: Member) -> Child: ...

    @abstractmethod
    def improve(self, child: Child) -> Member:
        """A local search, which offers the run what it finds."""

    def between_children(self) -> None:
        """A turn for other work, such as a proof."""


def evolve(run: Run, population: "Population", new_breeder: Callable[[int], Breeder[Child]]) -> None:
    def breed(thread: int) -> None:
        breeder = new_breeder(thread)
        known = run.best.solution if thread == 0 and run.has_solution else None
        while run.going or not run.has_solution:
            parents = population.parents(breeder.generator)
            child = breeder.cross(*parents) if parents else breeder.found(known)
            known = None
            population.admit(breeder.improve(child))
            breeder.between_children()

    run.on_every_thread(breed)


def sequence_traits(choices: Array, in_turn: Array) -> Array:
    """Each operation's choice of machine, and the one before it when all are listed `in_turn`, machine by machine."""
    previous = np.empty_like(in_turn)
    previous[in_turn] = np.roll(in_turn, 1)
    return np.concatenate((choices, previous))


def hamming_distance(traits: Array, others: Array) -> Array:
    return (others != traits).sum(axis=-1)


class Population:
    """Its members keep a distance that shrinks to nothing as the budget runs out (Constantino and Segura, 2022)."""

    def __init__(self, size: int, distance: Callable[[Array, Array], Array], least_share: float, run: Run) -> None:
        """At first, members keep `least_share` of the distance that unrelated ones have."""
        self.size, self.distance, self.run = size, distance, run
        self.members: list[Member] = []
        self.distances = np.zeros((size + 1, size + 1))
        self.least_share, self.first_spread = least_share / max(1e-9, 1 - run.share_used), 0.0
        self.lock = threading.Lock()

    def parents(self, generator: np.random.Generator) -> tuple[Member, Member] | None:
        """None until the population is full."""
        with self.lock:
            if len(self.members) < self.size:
                return None
            one, other = generator.choice(self.size, 2, replace=False)
            return self.members[one], self.members[other]

    def admit(self, child: Member) -> None:
        """Adds a child. A full population then drops the worse of two members that are too close, or else its worst."""
        with self.lock:
            members, distances, place = self.members, self.distances, len(self.members)
            members.append(child)
            to_child = self.distance(child.traits, np.array([member.traits for member in members]))
            distances[place, : place + 1] = distances[: place + 1, place] = to_child
            distances[place, place] = np.inf
            if place < self.size:
                self.first_spread = to_child.sum() / max(1, place)
                return
            too_close = distances.min() <= self.least_share * self.first_spread * max(0, 1 - self.run.share_used)
            candidates = divmod(int(distances.argmin()), place + 1) if too_close else range(place + 1)
            leaving = max(candidates, key=lambda at: (members[at].score, -at))
            members[leaving] = child
            members.pop()
            distances[leaving], distances[:, leaving] = distances[place], distances[place]
            distances[leaving, leaving] = np.inf
