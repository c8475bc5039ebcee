"""The replanning routes and commands, against a real `jobshop serve`."""

import json
import signal
import uuid

import pytest
from click.testing import CliRunner

from service.cli import main
from service.http.schemas.replanning import ChangeSchema
from service.http.schemas.responses import ComparisonSchema, LoadSchema, ScheduleSchema, StatusSchema
from solver.replanning.changes import KINDS
from tests.support.processes import Client, Serve
from tests.support.shops import EXAMPLES, hard, shop

TINY = shop([("saw", 3), ("mill", 2)], [("mill", 4)])
RUSH = {"add_job": {"id": "rush", "operations": [{"machine": "saw", "duration": 1}]}}
QUICK = {"max_iterations": 30, "threads": 1}


def solved(client, instance=TINY, **options):
    solve = client.submit(instance, **QUICK, **options)
    client.ended(solve)
    return solve


def replanned(client, parent, **request):
    answer = client.post(f"{parent}/replan", **request)
    assert answer.status_code == 202, answer.text
    assert client.ended(answer.headers["Location"])["status"] == "succeeded"
    return answer.headers["Location"]


def test_a_replan_inherits_from_its_parent_and_outlives_it(client):
    parent = solved(client, objective="flow_time", seed=7, reference="first")
    before = [client.get(parent + part).json() for part in ("", "/instance", "/schedule")]
    request = {"json": {"changes": [RUSH], "time_budget_s": 3}, "headers": {"Idempotency-Key": uuid.uuid4().hex}}
    child = replanned(client, parent, **request)
    assert [client.get(parent + part).json() for part in ("", "/instance", "/schedule")] == before
    status, comparison = client.get(child).json(), client.get(f"{child}/comparison").json()
    expected = {"parent": before[0]["id"], "objective": "flow_time", "seed": 7, "time_budget_s": 3, "reassigned": 0}
    assert status.items() >= expected.items()
    assert comparison == client.get(f"{child}/comparison", params={"with": status["parent"]}).json()
    assert [job["id"] for job in comparison["jobs"]["added"]] == ["rush"]
    answers = {StatusSchema: status, ComparisonSchema: comparison, ScheduleSchema: client.schedule(child)}
    for schema, answer in {**answers, LoadSchema: client.get(f"{child}/load?bucket=week").json()}.items():
        assert schema().validate(answer) == {}

    client.request("DELETE", parent)
    assert client.get(f"{child}/comparison").json() == comparison
    retry = client.post(f"{parent}/replan", **request)
    assert (retry.headers["Location"], retry.headers["Idempotent-Replayed"]) == (child, "true")
    assert client.post(f"{child}/replan", **request).status_code == 422  # the same key, but another parent
    assert client.is_feasible(replanned(client, child))


def test_a_file_inherits_the_shop_and_the_table_parameters(client):
    table = (EXAMPLES / "open-orders.csv").read_bytes().replace(b"Work center", b"Wo")
    form = {"shop": (EXAMPLES / "shop.json").read_text(), "columns": '{"machine": "Wo"}', **QUICK}
    parent = client.post("/v1/solves", files={"file": table}, data=form).headers["Location"]
    client.ended(parent)
    child = replanned(client, parent, files={"file": table}, data={"start": "2027-01-12T06:00"})
    grandchild = replanned(client, child, data=table, params={"now": "2027-01-12T08:00", "stability": "frozen"})
    first, last = (client.get(f"{solve}/instance").json() for solve in (parent, grandchild))
    assert (last["start"], last["now"], last["calendars"]) == (
        "2027-01-12T06:00",
        "2027-01-12T08:00",
        first["calendars"],
    )


@pytest.mark.parametrize(
    ("request_body", "pointer"),
    [
        ({"changes": [RUSH, {"remove_job": "nobody"}]}, "/changes/1/remove_job"),
        ({"changes": {}}, "/changes"),
        ({"stability": "firm"}, "/stability"),
        ({"now": "noon"}, "/now"),
        ({"now": "noon", "instance": TINY}, "/now"),
        ({"now": 100, "assume_on_plan": True}, "/now"),
        ({"assume_on_plan": 1}, "/assume_on_plan"),
        ({"freeze_until": []}, "/freeze_until"),
        ({"instance": {"jobs": 3}}, "/instance/jobs"),
        ({"time_budget_s": 10**7}, "/time_budget_s"),
        ({"warm_start": {}}, "/warm_start"),
    ],
)
def test_a_bad_replan_is_refused_with_its_pointer(client, request_body, pointer):
    answer = client.post(f"{solved(client)}/replan", json=request_body)
    assert (answer.status_code, answer.json()["errors"][0]["pointer"]) == (422, pointer)


def test_what_cannot_be_replanned_or_compared_says_why(client):
    solve = solved(client)
    assert client.post(f"{solve}/replan", data=b"", headers={"Content-Type": "text/csv"}).status_code == 422
    for route in ("comparison", "comparison?with=x", "load?bucket=month"):
        assert client.get(f"{solve}/{route}").status_code == 422
    assert client.get(f"{solve}/comparison?with={'0' * 32}").status_code == 404
    running, queued = (client.submit(hard(), time_budget_s=600) for _ in range(2))
    statuses = [client.post(f"{queued}/replan").status_code, client.get(f"{queued}/load").status_code]
    for each in (queued, running):
        client.request("DELETE", each)
    assert statuses == [409, 409]


def test_stability_goes_beside_a_warm_start_or_in_it(client):
    warm_start = {"solve_id": client.get(solved(client)).json()["id"]}
    for fields in (
        {"warm_start": warm_start, "stability": "frozen"},
        {"warm_start": {**warm_start, "stability": "frozen"}},
    ):
        assert client.get(solved(client, **fields)).json()["resequenced"] == 0
    assert client.post("/v1/solves", json={"instance": TINY, "stability": "frozen"}).status_code == 422


def test_replans_and_reports_belong_to_their_key(guarded, mes):
    other = Client(guarded.url, "erp-secret")
    with other.session:
        parent, own = solved(mes), solved(other)
        child = replanned(mes, parent)
        answers = [other.post(f"{parent}/replan"), *(other.get(child + part) for part in ("", "/load", "/comparison"))]
        answers.append(other.get(f"{own}/comparison", params={"with": parent.rpartition("/")[2]}))
        other.request("DELETE", own)
    assert {answer.status_code for answer in answers} == {404}


def test_a_replan_survives_a_crash_without_its_parent(tmp_path):
    with Serve(tmp_path) as first:
        parent = solved(first.client, hard())
        request = {"time_budget_s": 600, "max_iterations": 10**12, "late_starts": True, "stability": "free"}
        child = first.client.post(f"{parent}/replan", json=request).headers["Location"]
        first.client.request("DELETE", parent)
        shown = first.client.first_schedule(child)
        first.signal_all(signal.SIGKILL)
    with Serve(tmp_path) as second:
        second.client.status_when(child, lambda status: status["attempts"] > shown["attempts"])
        second.client.post(f"{child}/cancel")
        status = second.client.ended(child)
        assert (status["status"], status["parent"]) == ("cancelled", shown["parent"])
        assert status["makespan"] <= shown["makespan"]
        assert second.client.is_feasible(child)
        assert second.client.get(f"{child}/comparison").json()["moved"] == status["moved"]


def test_the_documented_changes_are_those_that_are_read():
    assert tuple(ChangeSchema().fields) == KINDS


def jobshop(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_the_command_line_replans_from_a_saved_solve(tmp_path):
    first, second, orders = tmp_path / "first.json", tmp_path / "second.json", EXAMPLES / "open-orders.csv"
    jobshop("solve", orders, "--shop", EXAMPLES / "shop.json", "--max-iterations", 30, "--save", first)
    change = json.dumps({"remove_job": "WO-2402"})
    flags = ["--now", "2027-01-11T10:00", "--assume-on-plan", "--late-starts", "--change", change, "--save", second]
    schedule = jobshop("replan", first, orders, *flags)
    comparison = jobshop("compare", first, second)
    assert comparison["moved"] == schedule["moved"]
    assert "WO-2402" in [job["id"] for job in comparison["jobs"]["gone"]]
    assert jobshop("load", second, "--bucket", "week")["bucket"] == "week"
    for arguments, words in (
        ([orders], "broken JSON"),
        ([EXAMPLES / "shop.json"], "saved solve"),
        (["0" * 32], "--url"),
    ):
        assert words in CliRunner().invoke(main, ["replan", *map(str, arguments)]).stderr


def test_the_command_line_replans_through_a_service(client):
    parent, url = client.get(solved(client)).json()["id"], ("--url", client.url)
    assert jobshop("replan", parent, "--change", json.dumps(RUSH), *url)["jobs"][-1]["id"] == "rush"
    assert jobshop("compare", parent, parent, *url)["moved"] == 0
    assert jobshop("load", parent, *url)["bottlenecks"]
