"""Comparisons, loads and bottlenecks."""

import itertools
import random

import numpy as np
import pytest

import solver
from solver.formats.load_report import MAX_BUCKETS
from solver.model.instance import Plan
from solver.model.warm_start import out_of_sequence
from solver.solving.options import read_options
from solver.solving.solve import Solve
from tests.support.factories import random_factory, random_objective
from tests.support.shops import shop

QUICK = {"max_iterations": 30, "threads": 1, "seed": 1}


def job(name, due, *steps):
    return {"id": name, "due": due, "operations": [{"machine": machine, "duration": time} for machine, time in steps]}


@pytest.mark.parametrize("seed", range(30))
def test_the_fewest_operations_are_out_of_sequence(seed):
    new_start = np.array(random.Random(seed).choices(range(6), k=7))
    old_start, zeros = np.arange(7), np.zeros(7, int)
    taken_out = out_of_sequence(Plan(zeros, old_start, old_start + 1, zeros), new_start)
    in_order = [
        size for size in range(8) for rest in itertools.combinations(new_start, size) if sorted(rest) == list(rest)
    ]
    assert len(taken_out) == 7 - max(in_order)
    assert (np.diff(np.delete(new_start, taken_out)) >= 0).all()


def test_a_comparison_names_what_changed():
    jobs = [job("a", 2, ("A", 2)), job("b", 3, ("A", 3)), job("c", 9, ("B", 1))]
    before = solver.solve({"jobs": jobs}, objective="weighted_tardiness", **QUICK)
    changes = [{"update_job": {"id": "b", "weight": 9}}, {"remove_job": "c"}, {"add_job": job("d", 9, ("B", 1))}]
    after = solver.replan(before, changes=changes, stability="free")
    comparison = solver.compare(before, after.schedule)
    assert {kind: [each["id"] for each in jobs] for kind, jobs in comparison["jobs"].items()} == {
        "newly_late": ["a"],
        "saved": ["b"],
        "later": ["a"],
        "added": ["d"],
        "gone": ["c"],
    }
    assert comparison["jobs"]["saved"][0]["before"] == {"end": 5, "tardiness": 2}
    assert comparison["metrics"]["weighted_tardiness"] == {"before": 2, "after": 3}
    assert [comparison[kind] for kind in ("moved", "reassigned", "resequenced")] == [2, 0, 1]


@pytest.mark.parametrize("seed", range(60))
def test_reports_agree_with_the_schedule(seed):
    before = solver.solve(random_factory(seed), objective=random_objective(seed), **QUICK)
    after = solver.replan(before, objective=random_objective(seed + 1), stability="free")
    comparison, kinds = solver.compare(before, after), ("moved", "reassigned", "resequenced")
    assert [comparison[kind] for kind in kinds] == [after.schedule[kind] for kind in kinds]

    machines = solver.machine_load(after, bucket=("day", "week")[seed % 2])["machines"]
    for machine, scheduled in zip(machines, after.schedule["machines"], strict=True):
        for name in ("work", "changeover"):
            assert sum(bucket[name] for bucket in machine["buckets"]) == pytest.approx(machine[name], abs=0.01)
        if not any(entry.get("fixed") for entry in after.schedule["operations"]):
            assert machine["work"] == pytest.approx(scheduled["busy"], abs=0.01)
            changeovers = [
                each.get("changeover", 0) for each in after.schedule["operations"] if each["machine"] == machine["id"]
            ]
            assert machine["changeover"] <= sum(changeovers) + 0.01


def test_the_load_follows_local_days_and_counts_what_waits():
    document = {"time_unit": "hours", "start": "2027-03-27T12:00", "timezone": "Europe/Berlin"}
    document["machines"] = [{"id": "A", "default_changeover": 2, "initial_family": "red"}]
    document["jobs"] = [{"operations": [{"machine": "A", "duration": 16, "family": "blue"}]}] * 2
    (machine,) = solver.machine_load(solver.solve(document, **QUICK))["machines"]
    hours = [[bucket[name] for name in ("open", "work", "changeover", "waiting")] for bucket in machine["buckets"]]
    assert hours == [[12, 10, 2, round(16 + 16 * 2 / 12, 3)], [23, 22, 0, round(16 * 6 / 23, 3)]]


def test_the_load_of_an_endless_plan_is_cut_short():
    load = solver.machine_load(solver.solve(shop([("A", 10**9)]), **QUICK))
    assert (load["truncated"], len(load["machines"][0]["buckets"])) == (True, MAX_BUCKETS)


def test_the_bottleneck_is_where_late_work_queues_and_not_the_busiest_machine():
    jobs = [job("long", 1000, ("mill", 100)), *(job(f"s{n}", 5, ("saw", 5), ("bench", 1)) for n in range(4))]
    load = solver.machine_load(solver.solve({"jobs": jobs}, objective="weighted_tardiness", **QUICK))
    assert ([each["id"] for each in load["bottlenecks"]], load["ranked_by"]) == (["saw", "bench"], "prices")
    by_rule = solver.machine_load(solver.solve({"jobs": jobs}, objective="weighted_tardiness", algorithm="dispatch"))
    assert ([each["id"] for each in by_rule["bottlenecks"]], by_rule["ranked_by"]) == (["saw", "bench"], "schedule")
    assert solver.machine_load(solver.solve({"jobs": jobs}, **QUICK))["bottlenecks"] == [
        {"id": "mill", "machine": "mill", "gain_per_hour": 1}
    ]


def test_the_prices_of_the_search_rank_the_bottlenecks_if_it_has_any():
    document = {"time_unit": "minutes", **shop([("A", 9), ("B", 1), ("C", 1)])}
    solver.solve(document, **QUICK)
    solve = Solve(solver.read_instance(document), read_options(QUICK))
    solve.wait()
    solve.run.hour_values = {0: 0.5, 1: 2.0}
    load = solver.machine_load(solve.result())
    assert load["bottlenecks"] == [
        {"id": "B", "machine": "B", "gain_per_hour": 120},
        {"id": "A", "machine": "A", "gain_per_hour": 30},
    ]
    assert load["ranked_by"] == "prices"


def test_the_past_of_running_work_adds_nothing_to_a_bottleneck():
    def bottlenecks(start):
        step = {"machine": "A", "duration": 102 - start, "fixed": {"start": start}}
        instance = {"now": 100, "jobs": [{"operations": [step]}]}
        return solver.machine_load(solver.solve(instance, threads=1, max_iterations=50))["bottlenecks"]

    assert bottlenecks(0) == bottlenecks(100) != []
