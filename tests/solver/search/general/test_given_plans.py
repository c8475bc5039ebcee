"""A feasible plan is taken up as it is, even one that no list would give, such as a plan whose work was put off."""

import pytest

import solver
from benchmarks import generated
from solver.formats.given_schedule import read_schedule
from solver.solving.options import read_options
from solver.solving.solve import Earlier, Solve
from tests.support.plants import random_plant
from tests.support.shops import EXAMPLES

OPTIONS = {"objective": "weighted_tardiness", "seed": 1, "threads": 1, "time_budget_s": 600, "late_starts": True}
# Placing repeats none of these plans: their people are shared out otherwise, or other work leads a load.
PLANTS = {
    "generated": lambda: generated.plant(600, 0),
    **{f"random {seed}": lambda seed=seed: random_plant(seed, 12, 5) for seed in (149, 214, 218, 236)},
}


@pytest.fixture(scope="module", params=PLANTS)
def put_off(request):
    return solver.solve(PLANTS[request.param](), max_iterations=500 if request.param == "generated" else 200, **OPTIONS)


def places(result):
    return [[entry[key] for key in ("machine", "start", "end")] for entry in result.schedule["operations"]]


@pytest.mark.parametrize("late_starts", [False, True])
def test_a_frozen_replan_without_changes_moves_nothing(put_off, late_starts):
    again = solver.replan(put_off, stability="frozen", late_starts=late_starts)
    assert (again.schedule["moved"], again.objective_value) == (0, put_off.objective_value)
    assert places(again) == places(put_off)


def test_a_new_order_among_frozen_work_moves_nothing(put_off):
    rush = {
        "add_job": {"id": "rush", "operations": [{"machine": put_off.instance["machines"][0]["id"], "duration": 1}]}
    }
    again = solver.replan(put_off, stability="frozen", changes=[rush])
    assert places(again)[:-1] == places(put_off)


@pytest.mark.parametrize("stability", ["balanced", "free"])
def test_no_replan_without_changes_is_worse(put_off, stability):
    assert solver.replan(put_off, stability=stability, max_iterations=1).objective_value <= put_off.objective_value


def test_a_solve_resumes_with_the_value_that_it_had(put_off):
    instance = solver.read_instance(put_off.instance)
    earlier = Earlier(read_schedule(instance, put_off.schedule).plan, iterations=put_off.iterations)
    resumed = Solve(instance, read_options(put_off.options), earlier=earlier).result()
    assert resumed.objective_value <= put_off.objective_value


@pytest.mark.parametrize("late_starts", [False, True])
@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_a_balanced_replan_moves_nothing_for_an_order_that_is_on_time_in_the_gaps(seed, late_starts):
    options = {**OPTIONS, "seed": seed, "late_starts": late_starts, "max_iterations": 5000}
    first = solver.solve(EXAMPLES / "gear-shop.json", **options)
    steps = [{"machine": "Saw", "duration": 30}, {"machine": "Hobber 1", "duration": 70}]
    rush = {"add_job": {"id": "rush", "due": "2027-01-13T12:00", "weight": 5, "operations": steps}}
    again = solver.replan(first, changes=[rush], stability="balanced", late_starts=False)
    assert (first.objective_value, again.objective_value, again.schedule["moved"]) == (0, 0, 0)
