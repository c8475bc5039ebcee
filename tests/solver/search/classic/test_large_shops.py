"""The parts of `auto` that small random shops do not reach: proofs, constructions and windows."""

import itertools
import random

import numpy as np
import pytest

import solver
from solver.search.run import warm_up_run
from solver.search.special.classic.construction import LARGE_SHOP, forward_backward, projected
from solver.search.special.classic.job_shop import mirrored, random_order
from solver.search.special.classic.kernels.bounds import exact_machine_bound
from solver.search.special.classic.kernels.graph import load, new_graph
from solver.search.special.classic.proofs import Prover
from solver.search.special.classic.rules import relative_position
from solver.search.special.classic.windows import Effort, sweep_on_every_thread
from tests.support.exact import optimum
from tests.support.shops import arrays, awkward, classic, shop


def makespan_of(plain, order):
    position = np.argsort(order)
    assert sorted(order) == list(range(plain.size))
    assert (np.diff(position)[np.diff(plain.job[: plain.size]) == 0] > 0).all()
    return load(plain, new_graph(plain), order)


def test_the_prover_refutes_exactly_the_deadlines_below_the_optimum():
    for seed in range(60):
        draw = random.Random(seed)
        routings = [[(draw.randrange(4), draw.choice((0, 1, 4, 9))) for _ in range(5)] for _ in range(5)]
        instance = shop([(0, 1)], *routings) if seed % 2 else classic(6, 6, seed)
        plain, best, run = arrays(instance), int(optimum(instance)), warm_up_run(10**6)
        order = random_order(plain, np.random.default_rng(seed))
        run.offer(order, makespan_of(plain, order))
        assert exact_machine_bound(plain, run.halt) <= best, seed
        prover = Prover(run, plain)
        prover.decide(best, 10**8)
        assert run.best.makespan == best >= run.lower_bound, seed
        run.halt[0] = 0
        prover.decide(best - 1, 10**8)
        assert run.lower_bound == best, seed


def test_auto_proves_what_no_simple_bound_does():
    instance = classic(8, 8, seed=3)
    result = solver.solve(instance, threads=1, seed=1, max_iterations=10_000_000, time_budget_s=600)
    assert (result.stop_reason, result.makespan) == ("optimal", optimum(instance))
    assert solver.solve(instance, algorithm="dispatch").lower_bound < result.lower_bound


def test_forward_backward_passes_never_lengthen_a_schedule():
    for seed in range(100):
        plain = arrays(awkward(seed, 12, 12))
        order = random_order(plain, np.random.default_rng(seed))
        assert makespan_of(plain, forward_backward(plain, mirrored(plain), order)) <= makespan_of(plain, order), seed


def test_projected_orders_keep_every_routing():
    for seed in range(40):
        plain = arrays(awkward(seed, 12, 12))
        horizon = int(plain.duration.sum())
        for order in itertools.islice(
            projected(warm_up_run(), plain, relative_position(plain) * horizon, horizon, 2), 3
        ):
            assert makespan_of(plain, order) <= horizon, seed


@pytest.mark.parametrize("threads", [1, 3])
def test_a_sweep_of_windows_never_lengthens_a_schedule(threads):
    for seed in range(25):
        plain, generator = arrays(awkward(seed, 25, 25) if seed % 2 else classic(12, 12)), np.random.default_rng(seed)
        run, order = warm_up_run(10**9), random_order(plain, generator)
        run.threads = threads
        swept = sweep_on_every_thread(run, plain, order, Effort(width=20, patience=50, tenure=4), generator)
        assert makespan_of(plain, swept) <= makespan_of(plain, order) - (seed % 2 == 0), seed


def test_auto_beats_the_rules_on_a_shop_large_enough_for_windows():
    instance = solver.read_instance(classic(45, 45))
    assert len(instance.operations) > LARGE_SHOP
    result = solver.solve(instance, seed=1, max_iterations=60_000, time_budget_s=600)
    assert solver.check_schedule(instance, result.schedule).feasible
    assert result.makespan < solver.solve(instance, algorithm="dispatch").makespan
