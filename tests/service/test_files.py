"""Tables in and files out, through the API and the command line."""

import csv
import io
import json
from datetime import datetime
from xml.etree import ElementTree

import openpyxl
import pytest
from click.testing import CliRunner

from service.cli import main
from service.http.schemas.responses import ProblemSchema, ScheduleSchema, ValidationSchema
from tests.support.shops import EXAMPLES

NAMES = ["=1+1", "<b>&\x07", "a/b", "<r>x</r>"]
TRICKY = {
    "time_unit": "hours",
    "start": "2027-01-04T08:00+01:00",
    "jobs": [
        {"id": name, "due": 1, "operations": [{"id": "0010", "machine": name, "duration": 2, "metadata": {"@x": name}}]}
        for name in NAMES
    ],
}


@pytest.fixture(scope="module")
def schedule(service):
    solve = service.client.submit(TRICKY)
    service.client.ended(solve)
    return f"{solve}/schedule"


def test_csv_keeps_ids_and_runs_no_formula(client, schedule):
    answer = client.get(schedule, headers={"Accept": "text/csv"})
    first, second, *_ = csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig")))
    assert (first["job"], first["operation"], first["'@x"], second["job"]) == ("'=1+1", "0010", "'=1+1", NAMES[1])
    assert first["end_at"] == "2027-01-04T10:00:00+01:00"
    assert answer.headers["ETag"] != client.get(schedule).headers["ETag"]
    assert "tardiness" in client.get(schedule, params={"format": "csv", "table": "orders"}).text


def test_xlsx_has_real_dates_text_that_stays_text_and_a_list_for_each_machine(client, schedule):
    book = openpyxl.load_workbook(io.BytesIO(client.get(schedule, params={"format": "xlsx"}).content))
    assert book.sheetnames == ["Operations", "Orders", "=1+1", "<b>&_", "a_b", "<r>x<_r>"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    operation, order = (dict(zip(*list(book[name].values)[:2], strict=True)) for name in book.sheetnames[:2])
    assert (operation["job"], operation["operation"], operation["end_at"]) == ("=1+1", "0010", datetime(2027, 1, 4, 10))
    assert (order["late"], order["tardiness"], book["Orders"]["A5"].value.strip()) == ("yes", 1, NAMES[3])


def test_svg_is_well_formed_whatever_the_names(client, schedule):
    chart = ElementTree.fromstring(client.get(schedule, params={"format": "svg"}).content)
    texts = [node.text for node in chart.iter("{http://www.w3.org/2000/svg}text")]
    assert {"=1+1", "<b>& ", "!a/b", "Mon 04 Jan 09:00"} <= set(texts)


def test_an_export_with_its_shop_is_validated_and_solved(client):
    files = {
        "file": (EXAMPLES / "open-orders.csv").read_bytes(),
        "shop": (EXAMPLES / "shop.json").read_text().encode("utf-16"),
    }
    answer = client.post("/v1/instances/validate", files=files).json()
    assert ValidationSchema().validate(answer) == {}
    assert [column["meaning"] for column in answer["columns"][:4]] == ["job", "metadata", "operation", "machine"]
    solve = client.post("/v1/solves", files=files, data={"time_budget_s": 0.1}).headers["Location"]
    client.ended(solve)
    assert ScheduleSchema().validate(client.schedule(solve)) == {}
    assert client.is_feasible(solve)


def test_a_refused_table_still_shows_its_columns(client):
    sending = {"data": b"Job,Machine,Std\nA,M,1", "headers": {"Content-Type": "text/csv"}}
    problem = client.post("/v1/solves", **sending).json()
    assert ProblemSchema().validate(problem) == {}
    assert (problem["errors"][0]["parameter"], problem["columns"][2]["header"]) == ("columns", "Std")
    assert client.post("/v1/solves", params={"columns": '{"duration": "Std"}'}, **sending).status_code == 202


@pytest.mark.parametrize("remote", [False, True])
@pytest.mark.parametrize(("suffix", "start"), [("csv", b"\xef\xbb\xbfjob,"), ("XLSX", b"PK"), ("svg", b"<svg")])
def test_the_command_picks_the_format_by_extension(guarded, tmp_path, remote, suffix, start):
    arguments = [EXAMPLES / "open-orders.csv", "--shop", EXAMPLES / "shop.json", "--time-budget", 0.05]
    arguments += ["--output", tmp_path / f"plan.{suffix}", *(["--url", guarded.url] * remote)]
    result = CliRunner().invoke(main, ["solve", *map(str, arguments)], env={"JOBSHOP_API_KEY": "mes-secret"})
    assert result.exit_code == 0, result.stderr
    assert (tmp_path / f"plan.{suffix}").read_bytes().startswith(start)


def test_through_a_service_flags_override_the_file_and_a_missing_key_is_named(service, guarded):
    arguments = ["solve", str(EXAMPLES / "orders.json"), "--time-budget", "0.1", "--url"]
    assert json.loads(CliRunner().invoke(main, [*arguments, service.url]).stdout)["final"]
    assert "JOBSHOP_API_KEY" in CliRunner().invoke(main, [*arguments, guarded.url]).stderr


def test_advice_is_in_the_words_of_the_interface_that_asks(client, service):
    table, route = "Order,Machine,Std hrs\nA,Saw,2\n", "/v1/instances/validate"
    problem = client.post(route, data=table, headers={"Jobshop-Interface": "page"}).json()
    assert (ProblemSchema().validate(problem), "{" in problem["errors"][0]["detail"]) == ({}, False)
    assert problem["columns"][2]["may_be"] == "duration"
    assert '{"duration": "Std hrs"}' in client.post(route, data=table).json()["errors"][0]["detail"]
    assert "--column" in CliRunner().invoke(main, ["solve", "-", "--url", service.url], input=table).stderr
