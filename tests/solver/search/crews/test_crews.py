"""The makespan searches for shops in which work holds whole people or tools throughout."""

import random
import time

import numpy as np
import pytest

import solver
from solver.check.checker import violations
from solver.jit.compiler import loaded_kernels
from solver.search.run import Limits, Run
from solver.search.special.crews import paired, pooled
from solver.search.special.crews.assignments import assignments_of
from solver.solving.options import read_options
from solver.solving.prepare import kernel_set, prepare
from tests.support.hourly import hourly_optimum

PEOPLE = ("Ada", "Ben", "Cy")


def random_shop(seed, kind, jobs, steps, longest=9, shortest=0):
    """`pairs` has single machines and people, and may branch. `pools` has crews, teams, tools and zero durations."""
    draw, is_pooled = random.Random(f"{kind} {seed}"), kind == "pools"
    machines = [{"id": name, "capacity": draw.choice((1, 1, 2, "unlimited")) if is_pooled else 1} for name in "ABC"]
    resources = [{"id": name, "skills": list(skills)} for name, skills in zip(PEOPLE, ("a", "ab", "b"), strict=True)]
    resources += [{"id": "crew", "capacity": 1 + is_pooled}, {"id": "die", "kind": "tool", "capacity": 1}]
    resources = [{"skills": [], **each} for each in resources]

    def needs():
        choices = [{"resource": name, "duration": draw.randint(1, longest)} for name in draw.sample(PEOPLE, 2)]
        lists = [[], [{"skill": "a"}], [{"skill": "b"}], [{"any_of": choices}], [{"resource": "die"}]]
        if is_pooled:
            lists += [[{"resource": "crew"}], [{"resource": "crew", "amount": 2}], [{"skill": "a", "amount": 2}]]
            lists += [[{"skill": "b"}, {"resource": "die"}], [{"skill": "a"}, {"skill": "b", "during": "run"}]]
        return draw.choice(lists)

    def step(position):
        options = [
            {"machine": name, "duration": draw.randint(shortest if is_pooled else 1, longest), "needs": needs()}
            for name in draw.sample("ABC", draw.randint(1, 2))
        ]
        branch = {"after": [str(at) for at in range(position) if draw.random() < 0.5]} if not is_pooled else {}
        return {"id": str(position), "alternatives": options, "lag_after": draw.choice((0, 0, 2)), **branch}

    orders = [
        {"id": f"J{number}", "release": draw.choice((0, 0, 5)), "operations": [step(at) for at in range(steps)]}
        for number in range(jobs)
    ]
    orders[0]["operations"][0]["alternatives"][0].update(duration=2, needs=[{"resource": "crew"}])
    if not is_pooled and jobs > 1 and draw.random() < 0.3:
        orders[-1]["after"] = ["J0"]
    return {"now": draw.choice((0, 3)), "calendars": [], "machines": machines, "resources": resources, "jobs": orders}


def suits_crews(instance):
    assignments = assignments_of(instance)
    return assignments is not None and (paired.suits_pairs(assignments) or pooled.suits_pools(assignments))


def searched(instance, iterations, seed=1, threads=1, earlier=None):
    run = Run(Limits(3600, iterations), seed, threads, time.monotonic())
    if earlier:
        run.offer(earlier.solution, earlier.makespan)
    if paired.suits_pairs(assignments := assignments_of(instance)):
        paired.search(run, assignments, 1, paired.CrewTabuParams())
    else:
        pooled.search(run, assignments, 1, pooled.CrewAnnealingParams())
    return run


KINDS = pytest.mark.parametrize("kind", ["pairs", "pools"])


@KINDS
def test_the_checker_passes_every_plan(kind):
    in_pairs = 0
    for seed in range(40):
        instance = solver.read_instance(random_shop(seed, kind, jobs=1 + seed % 7, steps=1 + seed % 5))
        if not suits_crews(instance):
            continue
        in_pairs += paired.suits_pairs(assignments_of(instance))
        iterations = (1, 30, 2000)[seed % 3]
        run = searched(instance, iterations, seed, threads=1 + seed % 2)
        assert list(violations(instance, run.best.solution)) == [], seed
        assert run.best.makespan == run.best.solution.end.max()
        assert run.iterations <= iterations
    assert in_pairs >= 30 if kind == "pairs" else in_pairs == 0


@KINDS
def test_a_tiny_shop_gets_its_optimum(kind):
    proved = 0
    for seed in range(8):
        shop = random_shop(seed, kind, jobs=3, steps=2, longest=4, shortest=1)
        instance = solver.read_instance(shop)
        found = instance.clock.number(searched(instance, 5000).best.makespan)
        if optimum := hourly_optimum(shop, "makespan", int(found) - shop["now"]):
            assert found == optimum[0], seed
            proved += 1
    assert proved >= 6


@KINDS
def test_a_seed_repeats_its_plan(kind):
    instance = solver.read_instance(random_shop(0, kind, jobs=10, steps=5))
    one, same, other = (searched(instance, 3000, seed).best.solution for seed in (1, 1, 2))
    assert all(map(np.array_equal, one, same))
    assert not np.array_equal(one.start, other.start)


@KINDS
def test_an_earlier_plan_is_taken_up_as_it_is(kind):
    instance = solver.read_instance(random_shop(1, kind, jobs=10, steps=5))
    best, assignments = searched(instance, 3000).best, assignments_of(instance)
    again = assignments.plan_of(assignments.solution_of(best.solution))
    assert list(violations(instance, again)) == []
    assert np.array_equal(again.columns, best.solution.columns)
    assert searched(instance, 50, seed=2, earlier=best).best.makespan <= best.makespan


@KINDS
def test_auto_uses_these_searches_and_compiles_nothing_in_the_budget(kind):
    shop = random_shop(2, kind, jobs=10, steps=5)
    instance, limits = solver.read_instance(shop), {"max_iterations": 5000, "threads": 1, "time_budget_s": 600}
    prepare(kernel_set(read_options({}), instance))
    loaded = loaded_kernels()
    result = solver.solve(instance, objective={"makespan": 2}, seed=1, **limits)
    assert loaded_kernels() == loaded
    assert result.search == ("crew_tabu" if kind == "pairs" else "crew_annealing")
    assert result.objective_value == 2 * result.makespan
    assert result.makespan < solver.solve(instance, algorithm="dispatch").makespan
    assert solver.check_schedule(shop, result.schedule).feasible


def test_people_whom_no_need_tells_apart_are_one_pool():
    people = [{"id": name, "skills": ["weld"]} for name in PEOPLE]
    jobs = [{"operations": [{"machine": at, "duration": 1, "needs": [{"skill": "weld"}]}]} for at in range(6)]
    instance = solver.read_instance({"resources": people, "jobs": jobs})
    assert assignments_of(instance).pools == [[0, 1, 2]]
    best = searched(instance, 100).best
    assert instance.clock.number(best.makespan) == 2
    assert list(violations(instance, best.solution)) == []


@pytest.mark.parametrize(
    ("person", "need", "step"),
    [
        ({"downtime": [{"from": 1, "to": 2}]}, {}, {}),
        ({}, {"amount": 0.5}, {}),
        ({}, {"during": "setup"}, {}),
        ({}, {"during": "run"}, {}),
        ({}, {}, {"not_before": 4}),
        ({}, {}, {"fixed": {"start": 4}}),
    ],
)
def test_other_shops_are_left_to_the_factory_engine(person, need, step):
    def shop(person, need, step):
        operation = {"machine": "A", "setup_time": 1, "run_time": 2, "needs": [{"resource": "Ada", **need}], **step}
        return solver.read_instance({"resources": [{"id": "Ada", **person}], "jobs": [{"operations": [operation]}]})

    assert suits_crews(shop({}, {}, {}))
    assert not suits_crews(shop(person, need, step))


@KINDS
def test_a_free_replan_finds_a_shorter_plan_that_the_checker_passes(kind):
    shop, limits = random_shop(3, kind, jobs=10, steps=5), {"max_iterations": 5000, "threads": 1, "time_budget_s": 600}
    first = solver.solve(shop, algorithm="dispatch")
    again = solver.replan(first, stability="free", algorithm="auto", seed=1, **limits)
    assert again.makespan < first.makespan
    assert solver.check_schedule(shop, again.schedule).feasible
