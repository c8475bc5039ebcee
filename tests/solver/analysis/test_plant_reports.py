"""The load, the comparison and the exports of a plant, on a plan that is written out by hand."""

import csv
import io
from xml.etree import ElementTree

import openpyxl

from service.http.schemas.responses import ComparisonSchema, LoadSchema, ScheduleSchema
from solver.analysis.comparison import compare_schedules
from solver.formats.exports.files import export
from solver.formats.load_report import report_load
from solver.formats.schedule import write_schedule
from tests.support.by_hand import job, planned, step, written

CLOCK = {"time_unit": "hours", "start": "2027-01-04T00:00", "timezone": "Europe/Berlin"}
PLANT = {
    **CLOCK,
    "resources": [{"id": "=ann", "skills": ["set"]}, {"id": "bob", "skills": ["set"]}, {"id": "die", "kind": "tool"}],
    "machines": [
        {"id": "saw"},
        {"id": "press", "initial_family": "red", "default_changeover": 1, "downtime": [{"from": 4, "to": 6}]},
        {"id": "oven", "batch_capacity": 2},
    ],
    "materials": [{"id": "bar", "stock": 1, "lead_time": 2}],
}


def jobs(setter="=ann"):
    needs, bar = ({"skill": "set", "during": "setup"}, {"resource": "die"}), [{"material": "bar", "quantity": 4}]
    pressing = step("press", 3, *needs, at=(3, 8), holds=[(setter, 2, 3), ("die", 2, 8)], family="blue")
    sawing = step("saw", 2, {"resource": "=ann", "amount": 0.5}, at=(0, 2), holds=[("=ann", 0, 2, 0.5)])
    return (
        job(pressing, step("oven", 4, at=(8, 12)), id="a"),
        job(sawing, step("oven", 3, at=(8, 12), consumes=bar), id="b"),
    )


def table(listing):
    content = export(written(*jobs(), **PLANT), "csv", CLOCK, listing)
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def load_of(*own, objective="makespan"):
    instance, plan = planned(*own, **PLANT)
    return report_load(instance, write_schedule(instance, plan, objective), objective, "day")


def test_the_load_counts_shares_of_people_a_tool_without_its_pause_and_an_ovens_load_once():
    load = load_of(*jobs())
    assert LoadSchema().validate(load) == {}
    hours = {each["id"]: [each[key] for key in ("open", "work", "changeover")] for each in load["resources"]}
    assert hours == {"=ann": [12, 1, 1], "bob": [12, 0, 0], "die": [12, 3, 1]}
    assert [each["work"] for each in load["machines"]] == [2, 3, 4]
    assert load["resources"][2]["waiting"] == 3 * 3 / 12


def test_a_person_for_whom_work_waits_is_the_bottleneck_and_one_who_is_only_busy_is_none():
    def tended(machine, start, who):
        return job(step(machine, 2, {"resource": who}, at=(start, start + 2), holds=[(who, start, start + 2)]))

    for objective in ("makespan", "weighted_tardiness"):
        first, *others = load_of(tended("saw", 0, "bob"), tended("press", 2, "bob"), objective=objective)["bottlenecks"]
        assert (first["resource"], {each["machine"] for each in others}) == ("bob", {"saw", "press"})
    assert [each["id"] for each in load_of(tended("saw", 0, "bob"))["bottlenecks"]] == ["saw"]


def test_a_comparison_shows_work_that_has_other_people():
    comparison = compare_schedules(written(*jobs(), **PLANT), written(*jobs("bob"), **PLANT))
    assert ComparisonSchema().validate({"with": "earlier", **comparison}) == {}
    (entry,) = comparison["operations"]
    assert (comparison["moved"], comparison["restaffed"], entry["after"]["resources"][0]["id"]) == (0, 1, "bob")


def test_the_schedule_is_as_the_api_describes_it():
    assert ScheduleSchema().validate({"final": True, **written(*jobs(), **PLANT)}) == {}


def test_each_person_and_tool_has_a_list():
    rows = [
        [row[key] for key in ("resource", "job", "task", "amount", "local_start", "end")] for row in table("resources")
    ]
    assert rows == [
        ["'=ann", "b", "work", "0.5", "2027-01-04 00:00", "2"],
        ["'=ann", "a", "changeover", "1", "2027-01-04 02:00", "3"],
        ["die", "a", "changeover", "1", "2027-01-04 02:00", "3"],
        ["die", "a", "work", "1", "2027-01-04 03:00", "8"],
    ]


def test_the_buyer_has_a_list():
    (row,) = table("purchases")
    assert list(row.values())[:4] == ["bar", "3", "2027-01-04 06:00", "2027-01-04 08:00"]


def test_the_other_lists_name_people_loads_and_what_orders_waited_for():
    for listing in ("operations", "dispatch"):
        shown = {(row["resources"], row["batch"]) for row in table(listing)}
        assert shown == {("'=ann, die", ""), ("'=ann", ""), ("", "1")}
    order = table("orders")[0]
    assert (order["waiting_for_resources"], order["resources_lacked"]) == ("2", "'=ann")


def test_the_workbook_has_those_lists_after_the_machines():
    book = openpyxl.load_workbook(io.BytesIO(export(written(*jobs(), **PLANT), "xlsx", CLOCK)))
    assert book.sheetnames == ["Operations", "Orders", "saw", "press", "oven", "Purchases", "=ann", "die"]
    assert (book["=ann"]["A2"].value, book["=ann"]["A2"].data_type) == ("=ann", "s")


def test_the_chart_has_one_row_for_a_load_and_rows_for_people_and_tools():
    chart = ElementTree.fromstring(export(written(*jobs(), **PLANT), "svg", CLOCK))
    texts = [(node.get("x"), node.text) for node in chart.iterfind("{*}text")]
    assert [text for x, text in texts if x == "10"][1:] == ["saw", "press", "oven", "=ann", "die"]
    assert "!a + !b" in [text for _, text in texts]
    assert any(node.text.endswith("with =ann, die") for node in chart.iterfind(".//{*}title"))
