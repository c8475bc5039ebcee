"""What must hold on any instance."""

import pytest

import solver
from solver.jit.compiler import loaded_kernels
from solver.search.special.classic.kernels.bounds import lower_bound
from solver.solving.options import read_options
from solver.solving.prepare import prepare
from solver.solving.problem import build_problem
from solver.solving.registry import ALGORITHMS
from tests.support.exact import optimum
from tests.support.shops import awkward, classic

MOVE_COUNTERS = ("auto", "tabu")


def short_run(instance, algorithm, seed=1, threads=1, **options):
    iterations = 3000 if algorithm in MOVE_COUNTERS else 3
    options = {"max_iterations": iterations, "time_budget_s": 600, **options}
    return solver.solve(instance, algorithm=algorithm, seed=seed, threads=threads, **options)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_is_feasible_on_awkward_shops_and_compiles_nothing_late(algorithm):
    prepare(algorithm)
    kernels = loaded_kernels()
    for seed in range(80):
        instance = awkward(seed, most_jobs=9, most_steps=9)
        result = short_run(instance, algorithm, seed, threads=1 + seed % 2)
        verdict = solver.check_schedule(instance, result.schedule)
        assert verdict.violations == [], seed
        assert verdict.metrics["makespan"] == result.makespan >= result.lower_bound
    assert loaded_kernels() == kernels


@pytest.mark.parametrize("algorithm", MOVE_COUNTERS)
def test_the_search_reaches_the_proved_optimum_and_the_bound_never_passes_it(algorithm):
    for seed in range(150):
        instance = awkward(seed) if seed % 3 else classic(5, 5, seed)
        best = optimum(instance)
        result = short_run(instance, algorithm, seed, max_iterations=2_000_000, target=best)
        assert result.lower_bound <= best == result.makespan, seed


def test_the_bound_is_the_same_uncompiled():
    for seed in range(40):
        problem = build_problem(solver.read_instance(awkward(seed, 12)), read_options({}))
        assert problem.quick_bound() == lower_bound(problem.shop)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_seed_repeats_its_result(algorithm):
    instance = classic(12, 12)
    first, second = (short_run(instance, algorithm, seed=5) for _ in range(2))
    assert first.schedule == second.schedule
    assert (first.iterations, first.lower_bound) == (second.iterations, second.lower_bound)
