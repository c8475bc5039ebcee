import itertools

import solver
from tests.support.shops import classic


def test_a_flow_shop_of_equal_jobs_is_ordered_by_weight():
    steps = [{"machine": machine, "duration": 5} for machine in range(10)]
    weights = [3, 8, 1, 6, 2, 7, 4, 5]
    instance = {"jobs": [{"due": 50, "weight": weight, "operations": steps} for weight in weights]}
    result = solver.solve(instance, objective="weighted_tardiness", seed=1, threads=1, max_iterations=60_000)
    assert result.objective_value == sum(5 * turn * weight for turn, weight in enumerate(sorted(weights)[::-1]))


def test_releases_and_the_present_are_kept_and_the_rules_are_beaten():
    for seed, objective in itertools.product(range(4), ("weighted_tardiness", "flow_time")):
        instance = {**classic(10, 10, seed), "now": 30}
        for number, job in enumerate(instance["jobs"]):
            job.update(release=20 * number, due=650 + 20 * number, weight=number % 3)
        options = {"objective": objective, "seed": seed, "threads": 1, "time_budget_s": 600}
        result = solver.solve(instance, max_iterations=50_000, **options)
        assert solver.check_schedule(instance, result.schedule).feasible
        assert result.objective_value < solver.solve(instance, algorithm="dispatch", **options).objective_value
