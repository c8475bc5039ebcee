"""Today's export, and what it takes from the parent."""

import json
from datetime import date

import pytest

import solver
from solver.formats.exports.template import template_workbook
from tests.support.shops import EXAMPLES

QUICK = {"max_iterations": 30, "threads": 1, "seed": 1}
SHOP = {
    "time_unit": "hours",
    "start": "2027-01-04T00:00Z",
    "machines": [{"id": "A", "default_changeover": 1, "initial_family": "red", "downtime": [{"from": 30, "to": 40}]}],
}
JOB = {"id": "a", "release": "2027-01-05T16:00Z", "operations": [{"machine": "A", "duration": "PT2H", "family": "red"}]}
TABLE = "Order;Machine;Aufwand;Due\nä;A;1,5;03/02/2027\n".encode("cp850")
READING = {"columns": {"duration": "Aufwand"}, "date_order": "dmy", "encoding": "cp850", "shop": SHOP}


def test_a_table_is_read_as_the_parents_was_down_the_generations():
    result = solver.solve(solver.read_instance(TABLE, table=READING), **QUICK)
    result = solver.replan(result, changes=[{"downtime": {"machine": "A", "from": 1, "to": 3}}])
    for _ in range(2):
        result = solver.replan(result, instance=TABLE, now=1)
        (job,) = result.schedule["jobs"]
        assert (job["id"], job["end"], job["due_at"][:7]) == ("ä", 4.5, "2027-02")


def test_an_export_may_count_from_another_start_in_another_unit():
    first = solver.solve({**SHOP, "jobs": [JOB]}, **QUICK)
    blue = {"id": "b", "after": ["a"], "operations": [{"machine": "A", "duration": 60, "family": "blue"}]}
    second = solver.replan(first, instance={"start": "2027-01-05T00:00Z", "time_unit": "minutes", "jobs": [JOB, blue]})
    assert [entry["start"] / 60 for entry in second.schedule["operations"]] == [16, 19]
    assert second.schedule["machines"][0]["closed"] == [{"from": 6 * 60, "to": 16 * 60}]
    comparison = solver.compare(first, second)
    assert (second.schedule["moved"], comparison["moved"], comparison["jobs"]["later"]) == (0, 0, [])


def test_time_passes_on_plan_on_the_exports_clock():
    first = solver.solve({**SHOP, "jobs": [JOB]}, **QUICK)
    second = solver.replan(first, instance={"start": "2027-01-05T17:00Z", "jobs": [JOB]}, assume_on_plan=True)
    assert (second.instance["jobs"][0]["operations"][0]["fixed"]["start"], second.makespan) == (-1, 1)


def test_work_that_was_done_in_the_parent_stays_done_if_an_export_lags():
    steps = [{"machine": "A", "duration": "PT1H", "lag_after": "PT5H"}, {"machine": "A", "duration": "PT1H"}]
    jobs = [{"id": "a", "operations": steps}]
    first = solver.solve({**SHOP, "jobs": jobs}, **QUICK)
    second = solver.replan(first, now=2, assume_on_plan=True)
    export = {"start": "2027-01-04T03:00Z", "time_unit": "minutes", "jobs": jobs}
    third = solver.replan(second, instance=export, assume_on_plan=True)
    assert [(entry["operation"], entry["start"]) for entry in third.schedule["operations"]] == [("1", 180)]
    assert (third.schedule["moved"], third.warnings) == (0, [])
    assert len(solver.replan(second, instance=export).schedule["operations"]) == 2


def test_the_plan_fills_in_what_a_table_cannot_say():
    table = "Order,Machine,Duration,Lag,Status\na,A,2,5,{}\na,A,1,,\nb,A|B,9,,{}\n"
    first = solver.solve(table.format("", "").encode(), **QUICK)
    second = solver.replan(first, instance=table.format("done", "running").encode(), now=3, assume_on_plan=True)
    assert [(entry["machine"], entry["start"]) for entry in second.schedule["operations"]] == [("A", 7), ("B", 3)]


def test_a_new_machine_is_refused_only_if_the_parent_described_its_machines():
    elsewhere = {"jobs": [{"operations": [{"machine": "B", "duration": 1}]}]}
    with pytest.raises(solver.InvalidInput) as refusal:
        solver.replan(solver.solve({**SHOP, "jobs": [JOB]}, **QUICK), instance=elsewhere)
    assert refusal.value.errors[0]["pointer"] == "/instance/jobs/0/operations/0/machine"
    bare = solver.solve({"jobs": [{"operations": [{"machine": "A", "duration": 1}]}]}, **QUICK)
    assert any('"B"' in warning for warning in solver.replan(bare, instance=elsewhere).warnings)


def test_a_fault_in_a_table_keeps_its_line():
    first = solver.solve(solver.read_instance(TABLE, table=READING), **QUICK)
    with pytest.raises(solver.InvalidInput) as refusal:
        solver.replan(first, instance=TABLE + b"b;Z;1;03/02/2027\n")
    assert refusal.value.errors[0]["line"] == 3


def test_a_workbook_with_its_own_machines_inherits_none():
    first = solver.solve(EXAMPLES / "machine-shop.json", **QUICK)
    template = template_workbook(date.today())
    machines = [each["id"] for each in solver.solve(template, **QUICK).instance["machines"]]
    assert [each["id"] for each in solver.replan(first, instance=template).instance["machines"]] == machines


@pytest.mark.parametrize(
    "damage", [{"schedule": {"operations": []}}, {"instance": []}, {"options": {"seed": "x"}}, {"table": 1}]
)
def test_a_saved_solve_replans_unless_it_is_damaged(damage):
    saved = json.loads(json.dumps(vars(solver.solve({**SHOP, "jobs": [JOB]}, **QUICK))))
    assert solver.replan(saved).schedule["moved"] == 0
    with pytest.raises(solver.InvalidInput, match=f"/parent/{next(iter(damage))}"):
        solver.replan({**saved, **damage})
