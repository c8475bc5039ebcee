"""The engine's kernels, each against a plainer way of working out the same."""

import functools

import numpy as np
import pytest

import solver
from benchmarks import generated
from solver.check.checker import violations
from solver.decode import solution
from solver.decode.cost_to_go import NO_COST_TO_GO
from solver.decode.scores import CURRENT
from solver.decode.state import LEFT_OUT, RANK_BITS
from solver.search.general.kernels import annealing, windows
from solver.search.general.kernels.dispatch import dispatch
from solver.search.general.kernels.sorting import sort_window
from solver.search.general.prices import GuidingPrices, PriceParams
from solver.search.general.rolling import RollingWindow, WindowParams
from solver.search.general.working_solution import WorkingSolution
from tests.support.engine import started
from tests.support.factories import random_factory, random_objective
from tests.support.plants import FEATURES, random_plant

TIMED = ["start", "end", "setup"]


def wander(own, cost_to_go, moves):
    """So hot that most moves are kept, and without the sorting that would time everything afresh."""
    own.thermostat["temperature"], own.thermostat["cooling"], own.thermostat["steered"] = 1e9, 1, 0
    own.thermostat["unsorted"] = -(10**9)
    annealing.anneal(own.factory.arrays, own.state, cost_to_go, own.move, own.annealer, moves)


@pytest.mark.parametrize("is_replanning", [False, True])
def test_times_and_scores_kept_by_moves_equal_those_worked_out_afresh(is_replanning):
    changed = 0
    for seed in range(150):
        document = random_factory(seed, 10, 6)
        warm_start = {"schedule": solver.solve(document, algorithm="dispatch").schedule} if is_replanning else None
        _, own = started(document, random_objective(seed), seed, warm_start)
        state, arrays, before = own.state, own.factory.arrays, own.state.order.copy()
        wander(own, NO_COST_TO_GO, 400)
        fresh = WorkingSolution(own.factory).state
        fresh.nodes["not_before"] = state.nodes["not_before"]
        solution.extend(
            arrays, fresh, 0, state.order, state.nodes["unit"].copy(), arrays.options["mode"][state.nodes["option"]]
        )
        solution.keep_as_best(arrays, fresh)
        assert state.times[TIMED].tolist() == fresh.times[TIMED].tolist(), seed
        assert state.nodes.tolist() == fresh.nodes.tolist(), seed
        assert state.scores[CURRENT].item() == pytest.approx(fresh.scores[CURRENT].item(), abs=1e-3), seed
        changed += not np.array_equal(before, state.order)
    assert changed > 100


@pytest.mark.parametrize("fixed", [False, True])
def test_a_plants_moves_leave_a_plan_that_is_placed_again_just_as_it_was(fixed):
    changed = 0
    for seed in range(60):
        _, own = started(random_plant(seed, 10, 6, fixed=fixed), random_objective(seed), seed)
        factory, state, before = own.factory, own.state, own.state.order.copy()
        wander(own, NO_COST_TO_GO, 400)
        score = state.scores[CURRENT].item()
        solution.keep_as_best(factory.arrays, state)
        assert state.scores[CURRENT].item() == pytest.approx(score, abs=1e-3), seed
        plan, fresh = own.plan(), WorkingSolution(factory)
        if state.sharing and own.is_feasible:
            assert not list(violations(factory.instance, plan)), seed
            fresh.load(plan, state.order)
            again = fresh.plan()
            assert (again.columns.tolist(), again.holdings.tolist()) == (plan.columns.tolist(), plan.holdings.tolist())
            changed += not np.array_equal(before, state.order)
    assert changed > 30


# Sorting a window also tidies the ovens' loads, which is meant to change times.
plant_without_ovens = functools.partial(random_plant, features=[each for each in FEATURES if each != "ovens"])


@pytest.mark.parametrize(("shop", "count"), [(random_factory, 150), (plant_without_ovens, 60)])
def test_a_windows_times_and_cost_kept_by_moves_equal_those_worked_out_afresh(shop, count):
    left_out = 0
    for seed in range(count):
        _, own = started(shop(seed, 14, 6), random_objective(seed), seed)
        state, arrays = own.state, own.factory.arrays
        prices = GuidingPrices(own, PriceParams(first_sweeps=10))
        prices.settle(own)
        cost_to_go = RollingWindow([own], prices, 100, WindowParams()).cost_to_go
        length = min(arrays.size, len(cost_to_go.rows) - 1)
        dispatch(arrays, state, own.queues, prices.priorities, 0, length)
        sort_window(arrays, state, cost_to_go, 0)
        windows.commit(arrays, state, prices.multipliers, prices.subproblems, np.zeros(len(arrays.units)), length // 4)
        until = max(arrays.now, int(state.times["start"][state.order[2 * length // 3]])) + 1
        windows.look_ahead(arrays, state, prices.multipliers, prices.subproblems, cost_to_go, until)
        sort_window(arrays, state, cost_to_go, 0)
        inside, committed = state.order[length // 4 : length].copy(), state.order[: length // 4].copy()
        cost, committed_times = state.times["cost_to_go"][inside].sum(), state.times[TIMED][committed].tolist()
        state.scores["cost_to_go"][CURRENT] = cost

        wander(own, cost_to_go, 400)
        kept, cost = state.times[TIMED][inside].tolist(), state.scores["cost_to_go"][CURRENT]
        assert (state.nodes["rank"][state.order[:length]] >> RANK_BITS).tolist() == list(range(length)), seed
        state.times["start"][inside] = state.times["end"][inside] = np.where(
            arrays.operations["is_fixed"][inside], state.times["start"][inside], 0
        )
        state.times["end"][own.factory.fixed] = own.factory.locked.end[own.factory.fixed]
        sort_window(arrays, state, cost_to_go, 0)  # with every time forgotten, the list stays as it is
        assert state.times[TIMED][inside].tolist() == kept, seed
        assert state.times[TIMED][committed].tolist() == committed_times, seed
        assert state.times["cost_to_go"][inside].sum() == pytest.approx(cost, rel=1e-6, abs=1), seed
        left_out += (state.times["start"][inside] == LEFT_OUT).any()
    assert left_out > count // 2


def test_prices_rise_only_on_the_machine_that_is_short():
    steps = [{"machine": "short", "duration": 10}, {"machine": "ample", "duration": 1}]
    _, own = started({"jobs": [{"due": 100, "operations": steps} for _ in range(40)]}, "weighted_tardiness")
    prices = GuidingPrices(own, PriceParams(first_sweeps=200))
    prices.settle(own)
    short, ample = prices.hour_values().values()
    assert 20 < short < 40  # a tick gained early on brings forward each of the 30 late jobs
    assert ample < short / 20


@pytest.mark.parametrize("objective", ["weighted_tardiness", "late_jobs", "flow_time", "changeover_time", "makespan"])
@pytest.mark.parametrize("threads", [1, 2])
def test_the_engine_beats_every_rule_on_a_factory_with_every_feature(objective, threads):
    instance = solver.read_instance(generated.with_every_feature(generated.factory(600)))
    options = {"objective": objective, "seed": 1, "threads": threads, "time_budget_s": 600}
    result = solver.solve(instance, max_iterations=200_000, **options)
    assert solver.check_schedule(instance, result.schedule).feasible
    assert result.lower_bound <= result.objective_value
    assert result.objective_value < solver.solve(instance, algorithm="dispatch", **options).objective_value


def test_the_engine_beats_every_rule_on_a_plant_with_people_tools_material_and_ovens():
    instance = solver.read_instance(generated.plant(600))
    options = {"objective": "weighted_tardiness", "seed": 1, "threads": 2, "time_budget_s": 600}
    result = solver.solve(instance, max_iterations=10_000, **options)
    assert solver.check_schedule(instance, result.schedule).feasible
    assert result.lower_bound <= result.objective_value
    assert result.objective_value < solver.solve(instance, algorithm="dispatch", **options).objective_value


@pytest.mark.parametrize("seed", [88, 129])
def test_windows_roll_over_a_job_whose_last_branch_is_fixed(seed):
    """Only bounds checking shows the fault that this guards against."""
    instance = solver.read_instance(random_plant(seed, 40, 8, fixed=True))
    result = solver.solve(instance, objective="flow_time", seed=1, threads=1, max_iterations=20_000, time_budget_s=600)
    assert solver.check_schedule(instance, result.schedule).feasible
