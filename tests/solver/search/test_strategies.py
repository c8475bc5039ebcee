"""Which search `auto` chooses, what decides between plans, and what a search must leave alone."""

import numpy as np
import pytest

import solver
from benchmarks import generated
from solver.model.warm_start import WarmStart
from solver.search.general.factory import build_factory
from solver.search.run import Limits, Run, warm_up_run
from solver.search.score import Score
from solver.search.strategies import STRATEGIES
from solver.solving.options import read_options
from solver.solving.prepare import kernel_set
from solver.solving.problem import build_problem
from tests.support import typical_shops as typical
from tests.support.shops import ROOT, classic, shop

LIMITS = {"seed": 1, "threads": 1, "time_budget_s": 600}
FLOW = {"objective": "flow_time"}

CASES = {
    "tabu_windows": (lambda: classic(50, 40), {}),
    "memetic": (lambda: classic(15, 15), {}),
    "reinsertion": (lambda: typical.flexible(10, 5), {}),
    "crew_tabu": (lambda: typical.with_workers(6, 4, 4), {}),
    "crew_annealing": (lambda: typical.with_operators(8, 6, 5), {}),
    "tardiness_tabu": (lambda: classic(10, 10), FLOW),
    "annealing_population": (lambda: classic(4, 4), {**FLOW, "max_iterations": 40_000}),
    "rolling_horizon": (lambda: generated.order_book(200), FLOW),
    "construction": (lambda: shop([("A", 1), ("B", 2)]), {}),
    "tabu": (lambda: classic(5, 5), {"algorithm": "tabu"}),
}
REPLANS = {"repair": "balanced", "fill_gaps": "frozen", "rolling_horizon": "free"}


@pytest.mark.parametrize("name", CASES)
def test_the_result_names_the_search_that_ran(name):
    make, options = CASES[name]
    assert solver.solve(make(), **{"max_iterations": 3000, **LIMITS, **options}).search == name


@pytest.mark.parametrize(("name", "stability"), REPLANS.items())
def test_a_replan_is_searched_by_its_stability(name, stability):
    first = solver.solve(generated.order_book(200), max_iterations=1000, **FLOW, **LIMITS)
    rush = {"add_job": {**first.instance["jobs"][0], "id": "rush"}}
    assert solver.replan(first, changes=[rush], stability=stability).search == name


@pytest.mark.parametrize("stability", REPLANS.values())
def test_a_replan_in_which_nothing_is_late_searches_no_further(stability):
    relaxed = {"jobs": [{**job, "due": 10**6} for job in classic(8, 6)["jobs"]]}
    first = solver.solve(relaxed, algorithm="dispatch", objective="weighted_tardiness")
    again = solver.replan(first, stability=stability, algorithm="auto", max_iterations=1000)
    assert (again.stop_reason, again.iterations, again.search) == ("optimal", 0, "construction")


def test_every_strategy_is_tried_here_and_stands_in_the_manual():
    manual = (ROOT / "docs/algorithms.md").read_text()
    for strategy in STRATEGIES:
        assert strategy.name in CASES | REPLANS
        assert f"`{strategy.name}`" in manual


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "dispatch", "ga"])
@pytest.mark.parametrize("objective", [{"makespan": 2}, {"makespan": 0.25, "flow_time": 0}])
def test_a_weight_on_the_makespan_alone_changes_nothing_but_the_value(algorithm, objective):
    instance, weight = typical.with_due_dates(8, 6), objective["makespan"]
    options = {"algorithm": algorithm, "max_iterations": 50, **LIMITS}
    plain, weighted = (solver.solve(instance, objective=each, **options) for each in ("makespan", objective))
    assert (weighted.search, weighted.schedule["operations"]) == (plain.search, plain.schedule["operations"])
    assert (weighted.objective_value, weighted.lower_bound) == (weight * plain.makespan, weight * plain.lower_bound)
    assert weighted.progress[-1]["makespan"] == plain.makespan
    assert weighted.progress[-1]["objective_value"] == weighted.schedule["objective_value"] == weight * plain.makespan


def test_a_target_is_a_value_of_the_weighted_objective():
    first = solver.solve(classic(15, 15), max_iterations=1, **LIMITS).makespan
    result = solver.solve(classic(15, 15), objective={"makespan": 2}, target=2 * (first - 1), **LIMITS)
    assert result.stop_reason == "target"
    assert result.makespan < first


def test_only_the_makespan_asks_for_the_kernels_of_crews():
    instance = solver.read_instance(typical.with_operators(3, 3, 2))
    sets = [kernel_set(read_options({"objective": each}), instance) for each in ({"makespan": 2}, "flow_time")]
    assert sets == ["auto+crews", "auto+shared"]


def test_no_cost_makes_up_for_a_hard_violation():
    run = Run(Limits(1, target=5), seed=0, threads=1, started=0)
    run.raise_bound(5)
    run.offer("far off", 1, 1, Score(hard=9, cost=1))
    run.offer("nearly", 5, 5, Score(hard=1, cost=5))
    assert (run.best.solution, run.stop_reason) == ("nearly", None)
    run.offer("meets it", 90, 90, Score(hard=0, cost=90))
    run.offer("cheaper", 1, 1, Score(hard=1, cost=1))
    assert run.best.solution == "meets it"


def arrays_in(value):
    if isinstance(value, np.ndarray):
        yield value
    for part in value if isinstance(value, tuple) else ():
        yield from arrays_in(part)


@pytest.mark.parametrize("stability", [None, "frozen", "balanced", "free"])
def test_a_search_leaves_its_compiled_shop_as_it_was(stability):
    instance, options = solver.read_instance(generated.plant(100)), read_options(FLOW)
    solver.solve(instance, max_iterations=1, **FLOW)  # compiles
    (problem := build_problem(instance, options)).search(run := warm_up_run(3000), None)
    if stability:
        warm = WarmStart(run.best.solution, 0, run.best.makespan // 2, {}, [], stability)
        problem = build_problem(instance, options, warm)
    used, fresh = problem.factory, build_factory(instance, "flow_time", lambda: problem.empty_shop)
    fresh = fresh.extended_for(min(run.best.makespan, fresh.horizon - 1)).with_room(used.room)
    problem.search(warm_up_run(3000), None)
    for part in ("locked", "passed_on", "arrays", "shared"):
        for one, other in zip(arrays_in(getattr(used, part)), arrays_in(getattr(fresh, part)), strict=True):
            assert one.tolist() == other.tolist(), part
