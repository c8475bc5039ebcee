"""What must hold in any plant: a factory with people, tools, transfers, material, ovens and branches."""

import functools
import itertools
import math

import pytest

import solver
from solver.bounds.earliest import earliest_times
from solver.formats.document import to_document
from solver.formats.given_schedule import read_schedule
from solver.formats.schedule import write_schedule
from solver.jit.compiler import loaded_kernels
from solver.model.objectives import OBJECTIVES
from solver.solving.prepare import SHARED, prepare
from tests.support.factories import random_objective
from tests.support.hourly import hourly_optimum
from tests.support.plants import random_plant

LONGEST = 40  # hours; CP-SAT takes too long for a longer plan
SPARE = 6  # hours that it gets beyond the solver's makespan, since the best plan need not be the shortest


def short_run(plant, seed, objective, algorithm="auto", iterations=1000, threads=1):
    budget = {"max_iterations": iterations, "time_budget_s": 600}
    return solver.solve(plant, algorithm=algorithm, objective=objective, seed=seed, threads=threads, **budget)


def tiny_plant(seed):
    return random_plant(seed, *((2, 3), (4, 1), (3, 2))[seed % 3], awkward=False)


def assert_no_sooner_than_in_an_empty_shop(instance, schedule, seed):
    plan = read_schedule(instance, schedule).plan
    ready, end = earliest_times(instance)
    assert (plan.start >= ready).all(), seed
    assert (plan.end >= end).all(), seed


@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize("algorithm", ["auto", "dispatch"])
def test_every_mix_is_feasible_and_reads_back_and_compiles_nothing_late(algorithm, fixed):
    prepare(algorithm + SHARED)
    prepare(algorithm)
    kernels = loaded_kernels()
    for seed in range(30):
        instance, objective = solver.read_instance(random_plant(seed, fixed=fixed)), random_objective(seed)
        result = short_run(instance, seed, objective, algorithm, threads=1 + seed % 2)
        verdict = solver.check_schedule(instance, result.schedule)
        assert (verdict.violations, verdict.metrics) == ([], result.schedule["metrics"]), seed
        assert result.lower_bound <= result.objective_value, seed
        assert_no_sooner_than_in_an_empty_shop(instance, result.schedule, seed)
        again = write_schedule(instance, read_schedule(instance, result.schedule).plan, "makespan")
        for key in ("start", "end", "segments", "resources", "batch", "changeover"):
            before, after = ([entry.get(key) for entry in each["operations"]] for each in (result.schedule, again))
            assert after == before, (seed, key)
    assert loaded_kernels() == kernels


@functools.cache
def against_the_optimum(objective):
    """Tiny plants, each with its seed, the result of `auto`, and CP-SAT's optimum and schedule."""
    found, seeds = [], itertools.count(1000 * OBJECTIVES.index(objective))
    while len(found) < 8:
        seed = next(seeds)
        result = short_run(plant := tiny_plant(seed), seed, objective, iterations=5000)
        hours = math.ceil(result.makespan) - plant["now"]
        if hours <= LONGEST and (best := hourly_optimum(plant, objective, hours + SPARE)):
            found.append((seed, plant, result, *best))
    return found


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_checker_accepts_the_optimum_and_no_bound_passes_it(objective):
    for seed, plant, result, optimum, schedule in against_the_optimum(objective):
        verdict = solver.check_schedule(plant, schedule)
        assert (verdict.violations, verdict.metrics[objective]) == ([], optimum), seed
        assert max(result.lower_bound, short_run(plant, seed, objective, "dispatch").lower_bound) <= optimum, seed
        assert_no_sooner_than_in_an_empty_shop(solver.read_instance(plant), schedule, seed)


def test_auto_nearly_always_reaches_the_optimum():
    """It starts all work as early as its turn allows, so it misses the few optima for which something must wait."""
    runs = [each for objective in OBJECTIVES for each in against_the_optimum(objective)]
    missed = {
        seed: (result.objective_value, best) for seed, _, result, best, _ in runs if result.objective_value > best
    }
    assert len(missed) <= len(runs) // 10, missed


def test_the_plant_as_understood_reads_as_the_same_plant():
    for seed in range(10):
        plant = random_plant(seed, fixed=bool(seed % 2))
        understood = to_document(solver.read_instance(plant))
        assert to_document(solver.read_instance(understood)) == understood
        assert len({repr(short_run(each, seed, "makespan").schedule) for each in (understood, plant)}) == 1, seed
