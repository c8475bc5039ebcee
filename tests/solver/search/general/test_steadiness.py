"""Ties, locks in mid-route, frozen work, and what each `stability` allows."""

import copy
import random

import pytest

import solver
from benchmarks import generated
from tests.support.factories import random_factory, random_objective

OPTIONS = {"seed": 1, "threads": 1, "max_iterations": 20_000, "time_budget_s": 600}


def job(name, *operations, **fields):
    return {"id": name, "operations": list(operations), **fields}


def on(machine, duration, **fields):
    return {"machine": machine, "duration": duration, **fields}


def solved(*jobs, objective="weighted_tardiness", warm_start=None, **fields):
    return solver.solve({**fields, "jobs": list(jobs)}, objective=objective, warm_start=warm_start, **OPTIONS)


def starts(result):
    return [entry["start"] for entry in result.schedule["operations"]]


def earlier(*entries, **fields):
    rows = [{"job": name, "operation": "0", "machine": machine, "start": start} for name, machine, start in entries]
    return {"schedule": {"operations": rows}, **fields}


def test_of_equal_makespans_the_less_late_plan_wins():
    assert starts(solved(job("slow", on("A", 7), due=50), job("urgent", on("A", 2), due=2), objective="makespan")) == [
        2,
        0,
    ]


def test_with_nobody_late_changeovers_are_saved_and_then_stays_shortened():
    painted = [job(f"J{at}", on("A", 4 - at // 2, family="xy"[at % 2]), due=99) for at in range(4)]
    result = solved(job("long", on("B", 60)), *painted, machines=[{"id": "A", "default_changeover": 3}, {"id": "B"}])
    assert (result.makespan, result.schedule["metrics"]["changeover_time"]) == (60, 3)
    assert starts(result)[3] < starts(result)[1]


@pytest.mark.parametrize(("lock", "expected"), [(8, [0, 8, 3]), (20, [6, 20, 0])])
def test_the_step_before_a_lock_gives_way_only_while_it_can_still_be_in_time(lock, expected):
    result = solved(job("a", on("A", 3), on("B", 1, fixed={"start": lock})), job("urgent", on("A", 6), due=6, weight=9))
    assert (starts(result), result.warnings) == (expected, [])


def test_a_lock_that_the_first_plans_miss_and_the_search_meets_gets_no_warning():
    result = solved(
        job("a", on("B", 5), on("A", 2), on("C", 1, fixed={"start": 9}), due=8),
        job("b", on("B", 3), on("D", 1, fixed={"start": 9}), due=5),
        job("c", on("B", 1), on("E", 1, fixed={"start": 3}), due=4),
    )
    assert [entry["start"] for entry in result.schedule["operations"] if entry.get("fixed")] == [9, 9, 3]
    assert result.warnings == []


def test_a_lock_that_no_plan_can_meet_slips_with_the_locks_after_it():
    result = solved(job("a", on("A", 5), on("B", 2, fixed={"start": 3}), on("C", 1, fixed={"start": 6})))
    assert starts(result) == [0, 5, 7]
    assert ["lock slips" in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "dispatch"])
def test_locks_set_where_a_plan_had_the_work_are_met_or_named(algorithm):
    held = 0
    for seed in range(80):
        document, draw = random_factory(seed, awkward=False), random.Random(seed)
        source = solver.solve(document, algorithm="dispatch").schedule
        entry = draw.choice(source["operations"])
        steps = next(each for each in document["jobs"] if each["id"] == entry["job"])["operations"]
        steps[int(entry["operation"])].setdefault("fixed", {"start": entry["start"], "machine": entry["machine"]})
        warm_start = (
            {"schedule": source, "stability": draw.choice(("frozen", "balanced", "free"))} if seed % 2 else None
        )
        options = {**OPTIONS, "max_iterations": 3000, "objective": random_objective(seed), "warm_start": warm_start}
        result = solver.solve(document, algorithm=algorithm, **options)
        assert solver.check_schedule(document, result.schedule).feasible, seed
        stayed = starts(result)[source["operations"].index(entry)] == entry["start"]
        assert stayed or any("slip" in warning for warning in result.warnings), seed
        held += stayed
    assert held > 70


def test_a_frozen_sequence_slips_as_a_whole_when_its_start_is_missed():
    jobs = job("a", on("A", 5)), job("b", on("A", 5), due=5, weight=9), job("c", on("A", 5))
    result = solved(*jobs, now=2, warm_start=earlier(("a", "A", 0), ("b", "A", 5), ("c", "A", 14), freeze_until=20))
    assert starts(result) == [2, 7, 14]
    assert ["slip" in warning for warning in result.warnings] == [True]


def test_frozen_work_keeps_its_unit_although_others_lose_their_alternatives():
    jobs = job("a", on("B", 2)), job("b", {"alternatives": [on("A", 2), on("B", 2)]})
    warm_start = earlier(("a", "B", 0), ("b", "A", 0), freeze_until=1)
    warm_start["schedule"]["operations"][0]["unit"] = 1
    result = solved(*jobs, machines=[{"id": "A"}, {"id": "B", "capacity": 2}], warm_start=warm_start)
    assert (result.schedule["moved"], result.schedule["operations"][0]["unit"]) == (0, 1)


def test_nothing_moves_for_a_shorter_makespan_that_was_not_asked_for():
    jobs = job("a", on("A", 9), due=99), job("b", on("A", 9), on("B", 5), due=99)
    warm_start = earlier(("a", "A", 0), ("b", "A", 9))
    warm_start["schedule"]["operations"].append({"job": "b", "operation": "1", "machine": "B", "start": 20})
    assert starts(solved(*jobs, warm_start=warm_start)) == [0, 9, 20]


@pytest.mark.parametrize(
    ("stability", "due", "swaps"),
    [("frozen", 10, False), ("balanced", 10, True), ("balanced", 19.9, False), ("free", 19.9, True)],
)
def test_each_stability_asks_its_own_gain_for_a_swap(stability, due, swaps):
    jobs = job("a", on("A", 10), due=99), job("b", on("A", 10), due=due, weight=3)
    result = solved(*jobs, warm_start=earlier(("a", "A", 0), ("b", "A", 10), stability=stability))
    assert starts(result) == ([10, 0] if swaps else [0, 10])


def test_a_rush_order_under_frozen_takes_gaps_and_delays_nobody():
    document = generated.factory(300)
    parent = solver.solve(document, objective="weighted_tardiness", **OPTIONS)
    rush = {**copy.deepcopy(document["jobs"][3]), "id": "rush", "release": 0, "due": 600, "weight": 50}
    result = solver.replan(parent, changes=[{"add_job": rush}], stability="frozen", max_iterations=10**9)
    assert (result.schedule["moved"], result.stop_reason) == (0, "completed")
    assert solver.compare(parent, result)["jobs"]["later"] == []


def test_frozen_work_does_not_make_way_for_a_lock_that_slips():
    jobs = job("first", on("A", 10), due=10), job("a", on("A", 2), on("B", 5), due=99), job("b", on("B", 5), due=8)
    parent = solved(*jobs)
    lock = {"lock": {"job": "a", "operation": "1", "start": 3}}
    result = solver.replan(parent, changes=[lock], stability="frozen")
    assert (result.schedule["moved"], ["balanced" in warning for warning in result.warnings]) == (0, [True])


def test_a_lock_that_slipped_is_lifted_once_its_time_has_passed():
    parent = solved(job("a", on("A", 9), on("B", 1, fixed={"start": 2})))
    result = solver.replan(parent, now=3, assume_on_plan=True)
    assert "fixed" not in result.instance["jobs"][0]["operations"][1]
    assert ["lifted" in warning for warning in result.warnings] == [True]
