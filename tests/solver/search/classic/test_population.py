"""How `auto` makes the first members of its population, and their children."""

import itertools

import numpy as np
import pytest

from solver.jit.random import random_state
from solver.search.run import warm_up_run
from solver.search.special.classic.construction import staggered
from solver.search.special.classic.crossovers import KINDS, CrossoverParams, cross
from solver.search.special.classic.job_shop import random_order
from solver.search.special.classic.kernels.bounds import lower_bound
from solver.search.special.classic.kernels.entry import entry_order
from solver.search.special.classic.kernels.relink import distance
from solver.search.special.classic.memetic import as_member
from solver.search.special.classic.tabu_thread import TabuThread
from tests.solver.search.classic.test_large_shops import makespan_of
from tests.support.shops import arrays, awkward, classic, shop


def two_machine_makespan(durations):
    first = second = 0
    for early, late in durations:
        first += early
        second = max(first, second) + late
    return second


def test_jobs_enter_a_flow_shop_of_two_machines_in_an_optimal_order():
    for seed in range(10):
        generator = np.random.default_rng(seed)
        durations = generator.integers(1, 10, (7, 2)).tolist()
        plain = arrays(shop(*([(0, early), (1, late)] for early, late in durations)))
        temperatures = np.geomspace(3, 0.01, 3000)
        jobs = entry_order(plain, 1.0, 0.25, temperatures, random_state(generator), np.zeros(1, np.int64))
        best = min(map(two_machine_makespan, itertools.permutations(durations)))
        assert two_machine_makespan(durations[job] for job in jobs) == best, seed


@pytest.mark.filterwarnings("error")
def test_first_members_keep_every_routing_however_uneven_the_durations():
    uneven = shop([(0, 10**9), (1, 1)], *[[(1, 1), (0, 0), (1, 2)]] * 1000)
    for seed, instance in enumerate([uneven, *(awkward(seed, 12, 12) for seed in range(30))]):
        plain, run = arrays(instance), warm_up_run()
        if plain.duration.any():
            run.raise_bound(lower_bound(plain))
            assert makespan_of(plain, staggered(run, plain, np.random.default_rng(seed))) >= run.lower_bound, seed


@pytest.mark.parametrize("kind", KINDS)
def test_a_child_is_feasible_and_nearer_to_its_parents_than_a_stranger_is(kind):
    params = CrossoverParams(shares=tuple(float(each == kind) for each in KINDS))
    for seed in range(10):
        plain = arrays(classic(12, 8, seed) if seed % 2 else awkward(seed, 25, 25))
        run, generator = warm_up_run(10**9), np.random.default_rng(seed)
        tabu = TabuThread(run, plain, generator)
        one, other, stranger = (
            as_member(plain, tabu.improve(random_order(plain, generator), 20, 4)[0], tabu) for _ in range(3)
        )
        order = cross(one, other, generator, tabu, params)
        assert makespan_of(plain, order) >= lower_bound(plain)
        if seed % 2:
            parents = np.array([one.traits, other.traits])
            assert (
                distance(as_member(plain, order, tabu).traits, parents).sum() < distance(stranger.traits, parents).sum()
            )
