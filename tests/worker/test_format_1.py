"""Every release must open `format-1.json`, a store as the first release wrote it. Never regenerate that file."""

import json
from pathlib import Path

import pytest

from service.http.app import create_app
from service.settings import ApiSettings
from tests.support.store_dump import holds, restore
from worker.attempt import attempt_next
from worker.recovery import recover_expired_leases
from worker.settings import WorkerSettings
from worker.store.queue import Publisher

FIXTURE = json.loads(Path(__file__).with_name("format-1.json").read_text())


@pytest.fixture
def api(store, redis_url):
    restore(store.redis, FIXTURE["keys"])
    return create_app(redis_url, ApiSettings()).test_client()


def test_every_stored_solve_opens_whole(api):
    for path, expected in FIXTURE["answers"].items():
        assert holds(api.get(path).json, expected), path
    retry = api.post("/v1/solves", data=FIXTURE["request"], headers={"Idempotency-Key": "first"})
    assert (retry.headers["Idempotent-Replayed"], retry.json["callback"]) == ("true", None)
    for file_format in ("csv", "xlsx", "svg"):
        assert api.get(f"{retry.location}/schedule?format={file_format}").status_code == 200


def test_a_stored_solve_can_be_replanned_and_reported_on(api, store, redis_url):
    for parent in api.get("/v1/solves?status=succeeded").json["solves"]:
        assert api.get(parent["links"]["load"]).json["ranked_by"] == "schedule"
        child = api.post(parent["links"]["replan"], json={"max_iterations": 10, "priority": 1}).json
        attempt_next(store, Publisher(redis_url, timeout_s=10), WorkerSettings(), stopping=lambda: False)
        values = api.get(child["links"]["comparison"]).json["objective_value"]
        assert values["after"] <= values["before"] == parent["objective_value"]


def test_queued_and_interrupted_solves_run_to_their_end(api, store, redis_url):
    publisher = Publisher(redis_url, timeout_s=10)
    recover_expired_leases(store, publisher, 5)
    waiting = api.get("/v1/solves?status=queued").json["solves"]
    assert sorted(status["attempts"] for status in waiting) == [0, 0, 1]
    for _ in waiting:
        attempt_next(store, publisher, WorkerSettings(), stopping=lambda: False)
    for before in waiting:
        after = api.get(before["links"]["self"]).json
        assert after["status"] == "succeeded"
        assert after["objective_value"] <= (before["objective_value"] or after["objective_value"])
