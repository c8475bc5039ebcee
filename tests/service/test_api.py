"""The routes, against a real `jobshop serve`."""

import re
import uuid

import openapi_spec_validator
import pytest

from service.http.schemas.responses import ProblemSchema, ProgressSchema, ScheduleSchema, StatusSchema
from solver.search.strategies import STRATEGIES
from solver.solving.registry import ALGORITHMS
from tests.support.shops import EXAMPLES, hard, shop

TINY = shop([("saw", 3), ("mill", 2.5)], [("mill", 4)])
TEXT = (EXAMPLES / "random-10x10.txt").read_bytes()


def assert_problem(response, status):
    assert (response.status_code, response.headers["Content-Type"]) == (status, "application/problem+json")
    assert ProblemSchema().validate(response.json()) == {}
    return response.json()


def test_submit_wait_and_fetch(client):
    accepted = client.post("/v1/solves", json={"instance": TINY, "seed": None})
    assert (accepted.status_code, accepted.json()["status"], accepted.headers["Retry-After"]) == (202, "queued", "1")
    solve = accepted.headers["Location"]
    status = client.get(solve, params={"wait": 30}).json()
    assert (status["status"], status["makespan"], status["optimal"], status["attempts"]) == ("succeeded", 6.5, True, 1)
    schedule, progress = client.schedule(solve), client.get(f"{solve}/progress").json()
    assert (schedule["final"], schedule["metrics"]["flow_time"], progress["points"][-1]["makespan"]) == (
        True,
        10.5,
        6.5,
    )
    assert client.is_feasible(solve)
    for schema, body in ((StatusSchema, status), (ScheduleSchema, schedule), (ProgressSchema, progress)):
        assert schema().validate(body) == {}


def test_a_finished_solve_names_its_search(client):
    chosen, named = (
        client.ended(client.submit(hard(), algorithm=algorithm, max_iterations=100))["search"]
        for algorithm in ("auto", "tabu")
    )
    assert chosen in [strategy.name for strategy in STRATEGIES]
    assert named == "tabu"


def test_a_running_solve_shows_its_best_and_keeps_it_after_a_cancel(client):
    running, queued = (client.submit(hard(), time_budget_s=600) for _ in range(2))
    client.first_schedule(running)
    shown = client.schedule(running)
    assert shown["final"] is False
    assert_problem(client.get(f"{queued}/schedule"), 409)
    assert client.get(f"{queued}/progress").json() == {"points": []}
    assert client.post(f"{queued}/cancel").json()["status"] == "cancelled"

    client.post(f"{running}/cancel")
    status = client.ended(running)
    assert (status["status"], status["stop_reason"]) == ("cancelled", "cancelled")
    assert client.schedule(running)["makespan"] == status["makespan"] <= shown["makespan"]
    assert client.post(f"{running}/cancel").json() == status


def test_deleting_a_running_solve_frees_the_worker(client):
    solve = client.submit(hard(), time_budget_s=600)
    client.first_schedule(solve)
    assert client.request("DELETE", solve).status_code == 204
    assert_problem(client.get(solve), 404)
    assert client.ended(client.submit(TINY))["status"] == "succeeded"


def test_an_unchanged_schedule_is_not_sent_again(client):
    solve = client.submit(TINY)
    client.ended(solve)
    etag = client.get(f"{solve}/schedule").headers["ETag"]
    assert client.get(f"{solve}/schedule", headers={"If-None-Match": etag}).status_code == 304
    assert client.get(f"{solve}/schedule", headers={"If-None-Match": '"other"'}).status_code == 200


@pytest.mark.parametrize(
    "sending",
    [
        lambda fields: {"data": TEXT, "params": fields},
        lambda fields: {"data": iter([TEXT[:50], TEXT[50:]]), "params": fields},
        lambda fields: {
            "data": TEXT,
            "params": fields,
            "headers": {"Content-Type": "application/x-www-form-urlencoded"},
        },
        lambda fields: {"files": {"file": ("shop.txt", TEXT)}, "data": fields},
    ],
)
def test_a_file_goes_to_the_same_route(client, sending):
    fields = {"algorithm": "dispatch", "parameters": '{"rule": "spt"}', "seed": "7", "reference": "0012"}
    status = client.ended(client.post("/v1/solves", **sending(fields)).headers["Location"])
    assert (status["status"], status["seed"], status["reference"], status["iterations"]) == ("succeeded", 7, "0012", 2)


def test_listing_filters_and_pages_newest_first(client):
    reference = f"week 1: *{uuid.uuid4()}\r\n"
    solves = [client.submit(TINY, reference=reference) for _ in range(5)]
    client.ended(solves[-1])
    listed, cursor = [], None
    for _ in range(3):
        page = client.get("/v1/solves", params={"reference": reference, "limit": 2, "cursor": cursor}).json()
        listed, cursor = listed + [status["links"]["self"] for status in page["solves"]], page["next"]
    assert (listed, cursor) == (solves[::-1], None)
    for status, count in (("succeeded", 5), ("queued", 0)):
        assert (
            len(client.get("/v1/solves", params={"reference": reference, "status": status}).json()["solves"]) == count
        )


@pytest.mark.parametrize(
    ("sending", "place"),
    [
        ({"json": {"instance": shop([("A", -1)])}}, {"pointer": "/instance/jobs/0/operations/0/duration"}),
        ({"json": {"instance": TINY, "time_budget": 5}}, {"pointer": "/time_budget"}),
        ({"json": {"instance": TINY, "time_budget_s": 3601}}, {"pointer": "/time_budget_s"}),
        ({"json": {"instance": TINY, "seed": 1}, "params": {"seed": 2}}, {"pointer": "/seed"}),
        ({"json": {"instance": TINY, "reference": "\ud800"}}, {"pointer": "/reference"}),
        ({"json": {}}, {"pointer": "/instance"}),
        ({"json": [1]}, {"pointer": ""}),
        ({"data": b'{"instance": '}, {"line": 1, "column": 14}),
        ({"data": TEXT[:200]}, {"line": 5}),
        ({"data": TEXT, "params": {"time_budget_s": "NaN"}}, {"pointer": "/time_budget_s"}),
        ({"data": TEXT, "params": {"format": "pdf"}}, {"pointer": "/format"}),
        ({"files": {"upload": TEXT}}, {"pointer": "/file"}),
    ],
)
def test_bad_input_names_its_place_and_queues_nothing(client, sending, place):
    def newest():
        return [status["id"] for status in client.get("/v1/solves?limit=1").json()["solves"]]

    before = newest()
    (error,) = assert_problem(client.post("/v1/solves", **sending), 422)["errors"]
    assert place.items() <= error.items()
    assert newest() == before


def test_http_errors_are_problems_too(client):
    assert_problem(client.get("/v1/solves/nothing"), 404)
    assert_problem(client.get("/v1/solves?limt=3"), 422)
    assert_problem(client.post("/v1/solves", data=b"<a/>", headers={"Content-Type": "application/xml"}), 415)
    assert "5 MB" in assert_problem(client.post("/v1/solves", data=b" " * 5_000_100), 413)["detail"]
    assert_problem(client.post("/v1/solves", data=iter([b" " * 5_000_100])), 413)
    refused = client.request("PUT", "/v1/solves")
    assert_problem(refused, 405)
    assert "POST" in refused.headers["Allow"]


def test_validate_describes_the_instance(client):
    answer = client.post("/v1/instances/validate", json={"instance": shop([("A", 1.0005)], [("A", 2)])}).json()
    assert (answer["sizes"], answer["lower_bound"]) == ({"jobs": 2, "machines": 1, "operations": 2}, 3.001)
    assert len(answer["warnings"]) == 1
    assert answer["instance"]["jobs"][1]["operations"] == [{"id": "0", "machine": "A", "duration": 2}]


def test_check_names_violations(client):
    entries = [{"job": job, "operation": 0, "start": 0} for job in (0, 1)]
    request = {"instance": shop([("A", 1)], [("A", 2)]), "schedule": {"operations": entries}}
    verdict = client.post("/v1/schedules/check", json=request).json()
    assert (verdict["feasible"], verdict["violations"][0]["rule"]) == (False, "overlap")
    assert_problem(client.post("/v1/schedules/check", json={"instance": TINY}), 422)


def test_algorithms_list_typed_and_bounded_parameters(client):
    algorithms = client.get("/v1/algorithms").json()["algorithms"]
    assert [algorithm["name"] for algorithm in algorithms] == list(ALGORITHMS)
    for parameter in (each for algorithm in algorithms for each in algorithm["parameters"].values()):
        assert parameter["description"]
        assert parameter["default"] in parameter.get("enum", [parameter["default"]])
        if parameter["type"] in ("integer", "number"):
            assert parameter["minimum"] <= parameter["default"] <= parameter["maximum"]


def test_the_reference_is_valid_and_needs_nothing_from_outside(client):
    document = client.get("/openapi.json").json()
    openapi_spec_validator.validate(document)
    assert document["openapi"] == "3.1.0"
    assets = re.findall(r'(?:src|href)="([^"]+)"', client.get("/docs").text)
    assert assets
    assert all(asset.startswith("/") and client.get(asset).ok for asset in assets)
    assert [client.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 200]
