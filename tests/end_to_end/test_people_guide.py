"""The examples of people, tools, material and ovens, solved by the library and by the service."""

import csv
import json
import re

import openpyxl
import pytest

import solver
from service.http.schemas.instance import InstanceSchema
from service.http.schemas.responses import LoadSchema, ScheduleSchema
from tests.end_to_end.test_docs import blocks, run_shell
from tests.end_to_end.test_modelling_guide import GUIDE, part
from tests.support.shops import EXAMPLES


def examples():
    for section in part("People, tools, material and ovens").split("\n### ")[1:]:
        instance = json.loads(re.search(r"```json\n(.*?)```", section, re.DOTALL)[1])
        objective, value = re.search(r"finds\s+a\s+`(\w+)`\s+of\s+(\d+)", section).groups()
        yield pytest.param(instance, objective, int(value), id=section.partition("\n")[0])


@pytest.mark.parametrize(("instance", "objective", "value"), list(examples()))
def test_each_example_gives_the_figure_in_its_text(instance, objective, value):
    assert InstanceSchema().validate(instance) == {}
    result = solver.solve(instance, objective=objective, seed=1, threads=1, max_iterations=2000, target=value)
    assert (result.objective_value, result.warnings) == (value, [])


def test_its_commands_run(service, program, tmp_path):
    program("jq")
    (tmp_path / "examples").symlink_to(EXAMPLES)
    assert json.loads(run_shell(blocks(GUIDE, "sh")[-1], service, tmp_path).splitlines()[-1])
    assert {"Furnace", "Setter", "Hob m2", "Purchases"} <= set(
        openpyxl.load_workbook(tmp_path / "gears.xlsx").sheetnames
    )


def test_the_service_keeps_the_gear_shop_whole_and_explains_its_plan(client):
    shop = json.loads((EXAMPLES / "gear-shop.json").read_text())
    solve = client.submit(shop, objective="weighted_tardiness", max_iterations=200, late_starts=True)
    assert (client.ended(solve)["status"], client.get(f"{solve}/instance").json()) == ("succeeded", shop)
    assert client.is_feasible(solve)
    assert ScheduleSchema().validate(client.schedule(solve)) == {}
    assert LoadSchema().validate(client.get(f"{solve}/load").json()) == {}
    purchases = client.get(f"{solve}/schedule", params={"format": "csv", "table": "purchases"})
    rows = list(csv.DictReader(purchases.content.decode("utf-8-sig").splitlines()))
    assert ("Bearing 6205", "10", "2027-01") in [
        (row["material"], row["quantity"], row["order_by_at"][:7]) for row in rows
    ]
