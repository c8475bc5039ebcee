"""Every search keeps the quality that it has reached.

One thread, a seed and `max_iterations` make a run repeatable. A change that only sends the search down another path
stays within the margins, which are about three standard deviations of the mean of these seeds. After a change that
improves a search, lower its value here.
"""

import functools
import statistics
from collections.abc import Callable
from typing import NamedTuple

import pytest

import solver
from benchmarks import generated
from tests.support import typical_shops as typical
from tests.support.shops import classic

SEEDS = (1, 2, 3)
TARDINESS = "weighted_tardiness"


def solved(shop, objective="makespan"):
    return lambda **limits: solver.solve(shop(), objective=objective, **limits)


@functools.cache
def plan_in_force():
    """By a priority rule, so that the replans start from the same plan whatever becomes of the search."""
    shop = generated.order_book(300, load=2)
    return solver.solve(shop, objective=TARDINESS, algorithm="dispatch", parameters={"rule": "edd"})


def after_a_breakdown(**limits):
    busiest = max(plan_in_force().schedule["machines"], key=lambda machine: machine["busy"])
    breakdown = {"downtime": {"machine": busiest["id"], "from": 0, "to": 3 * 24 * 60}}
    return solver.replan(plan_in_force(), changes=[breakdown], stability="balanced", algorithm="auto", **limits)


def with_new_orders(**limits):
    jobs = plan_in_force().instance["jobs"][:6]
    changes = [{"add_job": {**job, "id": f"{job['id']} again"}} for job in jobs]
    return solver.replan(plan_in_force(), changes=changes, stability="frozen", algorithm="auto", **limits)


class Pin(NamedTuple):
    solve: Callable
    iterations: int
    value: float  # the mean over ten seeds
    margin: float


PINS = {
    "job shop": Pin(solved(lambda: classic(20, 15)), 200_000, 1368, 0.015),
    "large job shop": Pin(solved(lambda: classic(50, 40)), 100_000, 3494, 0.007),
    "alternative machines": Pin(solved(lambda: typical.flexible(30, 15)), 20_000, 1054, 0.005),
    "workers": Pin(solved(lambda: typical.with_workers(15, 10, 7)), 15_000, 1360, 0.015),
    "operators": Pin(solved(lambda: typical.with_operators(20, 10, 8)), 40_000, 1357, 0.04),
    "job shop with due dates": Pin(solved(lambda: typical.with_due_dates(30, 15), TARDINESS), 100_000, 38_037, 0.055),
    "small plant": Pin(solved(lambda: generated.factory(80), "flow_time"), 200_000, 20_786, 0.012),
    "overloaded plant": Pin(solved(lambda: generated.order_book(500, load=2.5), TARDINESS), 150_000, 29_932, 0.075),
    "plant, makespan": Pin(solved(lambda: generated.order_book(300, load=2.5)), 100_000, 6325, 0.015),
    "plant with people": Pin(solved(lambda: generated.plant(200), "flow_time"), 10_000, 156_745, 0.005),
    "breakdown": Pin(after_a_breakdown, 100_000, 151_609, 0.075),
    "new orders": Pin(with_new_orders, 50_000, 368_997, 0.005),
}


@pytest.mark.parametrize("pin", PINS.values(), ids=PINS)
def test_a_repeatable_run_is_as_good_as_it_was(pin):
    results = [pin.solve(seed=seed, threads=1, max_iterations=pin.iterations, time_budget_s=600) for seed in SEEDS]
    assert statistics.fmean(result.objective_value for result in results) <= pin.value * (1 + pin.margin)
