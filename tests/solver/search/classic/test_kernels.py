import numpy as np
import pytest

import solver
from solver.jit.random import random_state
from solver.search.run import warm_up_run
from solver.search.special.classic.dispatch import rule_orders
from solver.search.special.classic.job_shop import mirrored, mirrored_order, random_order
from solver.search.special.classic.kernels.bounds import lower_bound
from solver.search.special.classic.kernels.graph import heads, load, new_graph
from solver.search.special.classic.kernels.relink import distance, machine_ranks, walk
from solver.search.special.classic.tabu_thread import TabuThread
from tests.support.shops import arrays, awkward, classic, shop


def test_paths_kept_by_moves_equal_paths_computed_afresh():
    for seed in range(60):
        plain, generator = arrays(awkward(seed, 10, 10)), np.random.default_rng(seed)
        tabu = TabuThread(warm_up_run(200), plain, generator)
        tabu.improve(random_order(plain, generator), patience=1000, tenure=3, good_enough=-1)
        fresh = new_graph(plain)
        load(plain, fresh, tabu.graph.order)
        for column in ("end", "tail", "position", "machine_next", "machine_previous"):
            assert np.array_equal(getattr(fresh, column), getattr(tabu.graph, column)), (seed, column)


@pytest.mark.parametrize("schedule", ["active", "non_delay"])
def test_dispatch_leaves_no_gap_that_its_kind_of_schedule_forbids(schedule):
    plain = arrays(classic(8, 6))
    graph = new_graph(plain)
    for order in rule_orders(plain, schedule=schedule):
        load(plain, graph, order)
        start = heads(plain, graph)
        for operation in range(plain.size):
            ready = graph.end[plain.job_previous[operation]]
            needed = plain.duration[operation] if schedule == "active" else 1
            for other in np.flatnonzero((plain.machine == plain.machine[operation]) & (start <= start[operation])):
                idle_from = max(ready, graph.end[graph.machine_previous[other]])
                assert start[other] - idle_from < needed


@pytest.mark.parametrize(("rule", "first"), [("spt", "1"), ("lpt", "0"), ("mwkr", "2"), ("lwkr", "0"), ("mor", "1")])
def test_each_rule_starts_the_job_it_names(rule, first):
    instance = shop([("A", 5)], [("A", 1), ("B", 3), ("B", 3)], [("A", 2), ("C", 20)])
    result = solver.solve(instance, algorithm="dispatch", parameters={"rule": rule, "schedule": "non_delay"})
    assert [entry["job"] for entry in result.schedule["operations"] if entry["start"] == 0] == [first]


def test_fifo_takes_the_operation_that_has_waited_longest():
    instance = shop([("A", 10)], [("B", 4), ("A", 1)], [("C", 2), ("A", 9)])
    result = solver.solve(instance, algorithm="dispatch", parameters={"rule": "fifo", "schedule": "non_delay"})
    assert [job["end"] for job in result.schedule["jobs"]] == [10, 20, 19]


def test_the_machine_bound_counts_what_precedes_and_follows():
    assert lower_bound(arrays(shop([("A", 5), ("M", 4), ("C", 6)], [("B", 5), ("M", 4), ("D", 6)], [("M", 1)]))) == 19


def test_a_mirrored_schedule_is_as_long():
    plain = arrays(awkward(3, 10, 10))
    order, mirror = random_order(plain, np.random.default_rng(0)), mirrored(plain)
    assert load(plain, new_graph(plain), order) == load(mirror, new_graph(mirror), mirrored_order(order))


def test_a_walk_goes_as_far_as_asked_and_ends_at_its_guide():
    plain, generator = arrays(classic(10, 10)), np.random.default_rng(0)
    source, guide = random_order(plain, generator), random_order(plain, generator)
    random, halt = random_state(generator), np.zeros(1, np.int64)
    assert (
        distance(machine_ranks(plain, source), machine_ranks(plain, walk(plain, source, guide, 40, random, halt))) == 40
    )
    assert np.array_equal(walk(plain, source, guide, 10**6, random, halt), guide)
