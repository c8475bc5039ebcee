"""What users stored with a release opens whole, runs to its end, and can be replanned."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

import solver
from service.cli import main
from service.http.app import create_app
from service.settings import ApiSettings
from solver.solving.prepare import prepare
from tests.promises.stored_data import PAGE_TABLE, REPEATABLY, TABLE, TABLE_PARAMETERS
from tests.support.planner import chromium, visiting
from tests.support.processes import Serve, eventually
from tests.support.receiver import CALLBACKS, Receiver
from tests.support.store_dump import holds, restore
from tests.support.stores import RedisServer

HERE = Path(__file__).parent
RELEASES = sorted(file.parent for file in HERE.glob("*/store.json"))
SAVED = sorted(HERE.glob("*/saved-*.json"))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def receiver():
    with Receiver() as running:
        yield running


@pytest.fixture(scope="module")
def recorded(release, receiver):
    """Its callbacks go to this test's receiver, since anything may listen on the recorded port by now."""
    text = (release / "store.json").read_text()
    return json.loads(text.replace(json.loads(text)["receiver"], receiver.url))


@pytest.fixture(scope="module")
def upgraded(recorded, program, tmp_path_factory):
    """This checkout's service on the release's store."""
    program("redis-server")
    folder = tmp_path_factory.mktemp("upgraded")
    for kernels in {fields["kernels"] for _, fields in recorded["keys"].values() if "kernels" in fields}:
        prepare(kernels)  # on a fresh clone, this takes longer than a test waits for a solve
    with RedisServer(folder / "redis") as server:
        restore(server.redis, recorded["keys"])
        with Serve(folder, "--redis-url", server.url, "--retention-days", "0", **CALLBACKS) as running:
            yield running


def solves(recorded, *statuses):
    found = [status for status in recorded["answers"]["/v1/solves"]["solves"] if status["status"] in statuses]
    assert {status["status"] for status in found} == set(statuses)
    return found


def test_every_stored_solve_opens_whole(recorded, store, redis_url):
    restore(store.redis, recorded["keys"])
    api = create_app(redis_url, ApiSettings()).test_client()
    for path, expected in recorded["answers"].items():
        assert holds(api.get(path).json, expected), path
    for status in solves(recorded, "succeeded", "running"):
        files = [f"{status['links']['schedule']}?format={name}" for name in ("csv", "xlsx", "svg")]
        assert [path for path in (*files, status["links"]["load"]) if api.get(path).status_code != 200] == []


def test_a_request_that_is_repeated_after_the_upgrade_finds_its_solve(upgraded):
    parameters = {**TABLE_PARAMETERS, **REPEATABLY, "reference": "table"}
    again = upgraded.client.post("/v1/solves", data=TABLE, params=parameters, headers={"Idempotency-Key": "table"})
    assert (again.headers["Idempotent-Replayed"], again.json()["status"]) == ("true", "succeeded")


def test_unfinished_solves_run_to_their_end_and_call_back(recorded, upgraded, receiver):
    client = upgraded.client
    for before in solves(recorded, "queued", "running"):
        after = client.ended(path := before["links"]["self"])
        assert (after["status"], after["attempts"]) == ("succeeded", before["attempts"] + 1)
        assert client.is_feasible(path)
        assert client.schedule(path)["objective_value"] == after["objective_value"]
        assert before["objective_value"] is None or after["objective_value"] <= before["objective_value"]
    (awaited,) = [status["id"] for status in solves(recorded, "queued") if status["callback"]]
    assert eventually(lambda: [call for call in receiver.calls if awaited.encode() in call.body])


def replanned(client, parent, **request):
    response = client.post(parent["links"]["replan"], **request)
    assert response.status_code == 202, response.text
    child = client.ended(response.headers["Location"])
    assert child["status"] == "succeeded"
    assert client.is_feasible(child["links"]["self"])
    return child


def test_a_frozen_replan_of_a_stored_solve_keeps_its_plan(recorded, upgraded):
    for parent in solves(recorded, "succeeded", "cancelled"):
        if parent["makespan"] is not None:
            child = replanned(upgraded.client, parent, json={**REPEATABLY, "stability": "frozen"})
            assert (child["moved"], child["objective_value"]) == (0, parent["objective_value"]), parent["reference"]


def test_the_next_export_is_read_with_the_stored_tables_parameters(recorded, upgraded):
    (parent,) = [status for status in solves(recorded, "succeeded") if status["reference"] == "table"]
    child = replanned(upgraded.client, parent, data=f"{TABLE}C,10,Saw,1.5,2027-01-12 12:00", params={"now": 0})
    *_, added = upgraded.client.get(child["links"]["instance"]).json()["jobs"]
    assert (added["id"], added["operations"][0]["duration"]) == ("C", 1.5)


def test_the_page_goes_on_from_what_the_browser_kept(release, upgraded, program):
    kept = json.loads((release / "browser.json").read_text())

    def instance_of(solve):
        return upgraded.client.get(f"/v1/solves/{solve}/instance").json()

    with chromium(program("chromium")) as browser, visiting(browser, upgraded.url) as planner:
        planner.page.evaluate("(storage) => Object.assign(localStorage, storage) && null", kept["storage"])
        planner.set_clock("2027-01-11T09:00")
        planner.page.reload()
        eventually(lambda: planner.solve == kept["in force"])
        planner.wait_for_plan()

        planner.page.goto(f"{upgraded.url}/#solve={kept['trial']}")
        planner.wait_for_plan()
        planner.keep()
        planner.press("Breakdown")
        planner.replan({"Machine, person or tool": "Saw", "Until": "2027-01-11T10:00"})
        assert upgraded.client.get(f"/v1/solves/{planner.solve}").json()["parent"] == kept["trial"]

        planner.follow("New plan")
        planner.choose_file("next.csv", PAGE_TABLE)
        expect(planner.field("Use my shop: 2 machines, 1 shift pattern, 1 person or tool")).to_be_checked()
        planner.start()
        for part in ("timezone", "calendars", "machines", "resources"):
            assert instance_of(planner.solve)[part] == instance_of(kept["in force"])[part]


@pytest.mark.parametrize("file", SAVED, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_a_saved_solve_opens_whole_and_is_replanned(file, tmp_path):
    def jobshop(*arguments):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    saved = json.loads(file.read_text())
    verdict = solver.check_schedule(saved["instance"], saved["schedule"])
    assert verdict.feasible
    assert holds(verdict.metrics, saved["schedule"]["metrics"])
    assert len(jobshop("load", file)["machines"]) == len(saved["instance"]["machines"])

    jobshop("replan", file, "--stability", "frozen", "--save", tmp_path / "child.json")
    comparison = jobshop("compare", file, tmp_path / "child.json")
    assert (comparison["moved"], comparison["objective_value"]["after"]) == (0, saved["objective_value"])
    assert holds(json.loads((tmp_path / "child.json").read_text())["options"], saved["options"])
