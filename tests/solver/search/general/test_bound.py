"""The bound from prices is a proof: it holds for any prices and any grid of instants."""

import numpy as np

from solver.search.general.lagrangian_bound import bound_at, bounding_prices
from tests.support.engine import started
from tests.support.exhaustive import exhaustive_optimum
from tests.support.factories import random_factory, random_objective


def settled_prices(own):
    prices = bounding_prices(own)
    for _ in range(150):
        prices.sweep()
    return prices


def test_no_prices_prove_more_than_the_optimum_of_a_tiny_factory():
    raised = 0
    for seed in range(200):
        document = random_factory(seed, *((3, 2) if seed % 2 else (5, 1)), awkward=False)
        objective = random_objective(seed) if seed % 3 == 0 else "weighted_tardiness"
        for job in document["jobs"] if seed % 3 else ():  # all are late, so that any queue has a price
            job["due"] = document["now"]
        problem, own = started(document, objective, seed)
        prices, optimum = settled_prices(own), exhaustive_optimum(document, objective)[0]
        settled = prices.multipliers.usage["mean_base"]
        bounds = [
            problem.number(bound_at(own.run, own.factory, prices.buckets, rates, instants))
            for rates in (settled, settled * own.generator.lognormal(0, 1, settled.shape), 0 * settled)
            for instants in (7, 60, 3000)
        ]
        assert max(bounds) <= optimum + 1e-9, seed
        raised += max(bounds) > problem.number(problem.quick_bound())
    assert raised > 20


def test_no_prices_prove_more_than_a_plan_of_an_awkward_factory():
    for seed in range(100):
        problem, own = started(random_factory(seed), random_objective(seed), seed)
        own.anneal(5000, 0.1, 0.01)
        prices = settled_prices(own)
        bound = bound_at(own.run, own.factory, prices.buckets, prices.multipliers.usage["mean_base"], 2000)
        assert bound <= own.run.best.value, (seed, problem.objective)


def test_prices_prove_most_of_the_tardiness_of_a_queue():
    jobs = [{"due": 0, "operations": [{"machine": "A", "duration": 1 + number % 5}]} for number in range(50)]
    problem, own = started({"jobs": jobs}, "weighted_tardiness")
    shortest_first = np.cumsum(sorted(1 + number % 5 for number in range(50))).sum()
    prices = settled_prices(own)
    bound = problem.number(bound_at(own.run, own.factory, prices.buckets, prices.multipliers.usage["mean_base"], 1000))
    assert 0.8 * shortest_first < bound <= shortest_first
