import copy
import dataclasses
import itertools

import msgspec
import numpy as np
import pytest

import solver
from solver.model.instance import Plan
from solver.solving.problem import PlainProblem
from solver.solving.solve import InfeasibleSchedule
from tests.support.booked_plants import booked_plant
from tests.support.shops import EXAMPLES, hard, shop


def test_decimals_add_up_exactly_and_totals_pass_32_bits():
    assert solver.solve(shop([("A", 1000.07), ("B", 0.1), ("C", 0.2)])).makespan == 1000.37
    assert solver.solve(shop([("A", 3_000_000_001)], [("A", 3_000_000_002)])).makespan == 6_000_000_003


def test_ids_metadata_and_idle_machines_come_back():
    step = {"id": 10, "machine": 25, "duration": 2, "metadata": {"tool": ["<b>", 1.5]}}
    instance = {"machines": [{"id": 3}, {"id": 25}], "jobs": [{"id": "Ü", "metadata": 0, "operations": [step]}]}
    schedule = solver.solve(instance).schedule
    (entry,) = schedule["operations"]
    assert (entry["job"], entry["operation"], entry["machine"], entry["metadata"]) == (
        "Ü",
        "10",
        "25",
        step["metadata"],
    )
    assert schedule["jobs"][0]["metadata"] == 0
    assert schedule["machines"] == [{"id": "3", "busy": 0, "utilization": 0}, {"id": "25", "busy": 2, "utilization": 1}]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"time_budget_s": 0.05}, "time_budget"),
        ({"max_iterations": 100}, "max_iterations"),
        ({"target": 10**6}, "target"),
        ({"stall_s": 0.02}, "stalled"),
        ({"algorithm": "dispatch"}, "completed"),
    ],
)
def test_each_way_to_stop_is_reported(options, reason):
    result = solver.solve(hard(), **{"time_budget_s": 600, **options})
    assert (result.stop_reason, result.optimal) == (reason, False)


def test_no_more_iterations_are_made_than_were_allowed():
    assert solver.solve(hard(), max_iterations=100, time_budget_s=600).iterations == 100


def test_reaching_the_bound_ends_the_solve():
    result = solver.solve(shop([("A", 3), ("B", 2)], [("B", 4)]), time_budget_s=600)
    assert (result.makespan, result.optimal, result.gap, result.stop_reason) == (6, True, 0, "optimal")


@pytest.mark.parametrize(
    ("options", "pointer", "words"),
    [
        ({"algorithm": "taboo"}, "/algorithm", 'did you mean "tabu"'),
        ({"time_budget_s": 0.01}, "/time_budget_s", "0.05"),
        ({"time_budget_s": "3"}, "/time_budget_s", "number"),
        ({"seed": 1.9}, "/seed", "integer"),
        ({"threads": True}, "/threads", "integer"),
        ({"algorithm": "tabu", "parameters": {"tenur": 3}}, "/parameters/tenur", 'did you mean "tenure"'),
        ({"algorithm": "tabu", "parameters": {"tenure": 0}}, "/parameters/tenure", "greater than"),
    ],
)
def test_bad_options_are_refused(options, pointer, words):
    with pytest.raises(solver.InvalidInput) as caught:
        solver.solve(EXAMPLES / "random-10x10.txt", **options)
    (error,) = caught.value.errors
    assert error["pointer"] == pointer
    assert words in error["detail"]


def test_an_infeasible_plan_is_never_returned(monkeypatch):
    def everything_at_once(problem, _):
        columns = problem.instance.columns
        return Plan(columns.machine, np.zeros_like(columns.duration), columns.duration, np.zeros_like(columns.duration))

    monkeypatch.setattr(PlainProblem, "plan", everything_at_once)
    with pytest.raises(InfeasibleSchedule):
        solver.solve(hard(), algorithm="dispatch")


def mutables(value):
    """The ids of all dicts and lists that can be reached from it."""
    found, seen, waiting = set(), set(), [value]
    while waiting:
        if id(value := waiting.pop()) in seen:
            continue
        seen.add(id(value))
        found |= {id(value)} if isinstance(value, dict | list) else set()
        if isinstance(value, dict | list | tuple):
            waiting += value.values() if isinstance(value, dict) else value
        elif isinstance(value, msgspec.Struct):
            waiting += msgspec.structs.astuple(value)
        elif dataclasses.is_dataclass(value):
            waiting += vars(value).values()
    return found


def assert_apart(**values):
    for (one, first), (other, second) in itertools.combinations(values.items(), 2):
        assert not mutables(first) & mutables(second), (one, other)


def test_an_instance_shares_nothing_with_its_document():
    for seed in range(30):
        document = booked_plant(seed)
        for owner in (*document["jobs"], *(step for job in document["jobs"] for step in job["operations"])):
            owner["metadata"] = {"tags": []}
        assert_apart(document=document, instance=solver.read_instance(document))


def test_results_share_nothing_with_what_was_given_or_with_each_other():
    def job(name):
        return {"id": name, "metadata": {"tags": []}, "operations": [{"machine": "A", "duration": 2, "metadata": [{}]}]}

    document = {"machines": [{"id": "A", "downtime": [{"from": 1, "to": 2}]}], "jobs": [job("x"), job("y")]}
    options = {"objective": {"makespan": 1, "flow_time": 1}, "parameters": {}, "max_iterations": 10}
    changes = [{"add_job": job("z")}, {"downtime": {"machine": "A", "from": 8, "to": 9}}]
    table = {"columns": {"job": "Order"}, "shop": {"machines": copy.deepcopy(document["machines"])}}
    given, export = [document, options, changes, table], b"Order,Machine,Duration\nx,A,2\n"
    untouched, instance = copy.deepcopy(given), solver.read_instance(document)
    first = solver.solve(instance, **options)
    saved = copy.deepcopy({"instance": first.instance, "schedule": first.schedule, "options": first.options})
    before = copy.deepcopy((first, saved))
    assert_apart(
        given=given,
        saved=saved,
        instance=instance,
        first_instance=first.instance,
        first_schedule=first.schedule,
        first_rest=(first.options, first.table, first.warnings),
        second=solver.solve(instance, warm_start={"schedule": first.schedule}, **options),
        replanned=solver.replan(first, changes=changes),
        from_saved=solver.replan(saved, instance=document),
        from_instance=solver.replan(first, instance=instance),
        table_instance=solver.read_instance(export, table=table),
        from_table=(from_table := solver.replan(first, instance=export, table=table)),
        inherits_table=solver.replan(from_table),
        comparison=solver.compare(first, saved),
        load=solver.machine_load(first),
    )
    assert (given, (first, saved)) == (untouched, before)
