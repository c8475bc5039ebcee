"""Stores that are full, restricted, shared or badly set up."""

import json
import random
import re
import resource
from importlib import resources

import pytest

from service.serve.data_folder import usable_memory
from solver.solving.options import read_options
from tests.support.processes import Serve, eventually
from tests.support.receiver import CALLBACKS, SECRET, Receiver
from tests.support.shops import ROOT, classic, hard, shop
from tests.support.stores import Api, worker_on
from worker import lease
from worker.attempt import attempt_next
from worker.callbacks import CallbackSettings
from worker.settings import WorkerSettings
from worker.store import health
from worker.store.health import NEEDED_COMMANDS, defect, risks
from worker.store.queue import OLD_QUEUE, QUEUE, Publisher, message_count
from worker.store.solves import Snapshot, Store

TINY = shop([("saw", 1)])


def as_user(server, rules):
    server.redis.execute_command("ACL", "SETUSER", "app", "reset", "on", ">secret", *rules.split())
    return server.url.replace("//", "//app:secret@")


def test_in_a_full_store_running_solves_end_and_all_but_submitting_works(redis_server, tmp_path):
    server = redis_server()
    api = Api(server.url)
    with worker_on(server.url, tmp_path) as worker:
        running, *queued = api.submit(hard(), time_budget_s=600), *(api.submit(TINY) for _ in range(3))
        api.status_when(running, "makespan")
        server.redis.config_set("maxmemory", 1)
        api.await_readiness("is full")
        refused = api.once.post("/v1/solves", json={"instance": TINY})
        assert (refused.status_code, "is full" in refused.json["detail"]) == (503, True)
        assert [api.metric(name) for name in ("store_up", "store_memory_limit_bytes", "queue_depth")] == [0, 1, 3]

        api.call("POST", f"{running}/cancel")
        assert api.outcome(running) == "cancelled"
        for path in ("/v1/solves", *(running + part for part in ("?wait=1", "/schedule", "/instance", "/progress"))):
            assert api.call("GET", path).status_code == 200
        assert api.call("POST", f"{queued[0]}/cancel").json["status"] == "cancelled"
        assert api.call("DELETE", queued[1]).status_code == 204
        eventually(lambda: "the store is full" in worker.output())

        server.redis.config_set("maxmemory", 0)
        assert api.outcome(queued[2]) == "succeeded"
        api.await_readiness()


def test_a_result_is_stored_although_there_is_room_only_for_heartbeats(store):
    solve = store.submit(TINY, {"owner": "mes", "options": {}}).record.id
    claim = store.claim(solve, 60)
    store.redis.config_set("maxmemory", store.about()["used_memory"] + 500_000)
    assert store.report(claim, 60, "succeeded", {}, Snapshot(bytes(3_000_000), b"x")) == "held"
    assert (store.get(solve).status, store.redis.strlen(f"jobshop:solve:{solve}:schedule")) == ("succeeded", 3_000_000)


def test_a_result_that_the_store_can_never_take_fails_the_solve_and_frees_the_slot(store, redis_url, monkeypatch):
    monkeypatch.setattr(lease, "REFUSED_S", 0)
    instance = classic(40, 1)
    for number, job in enumerate(instance["jobs"]):
        job["metadata"] = {"drawing": random.Random(number).randbytes(30_000).hex()}
    options = read_options({"max_iterations": 1}).as_json()
    solve = store.submit(instance, {"owner": "mes", "options": options}).record.id
    store.redis.config_set("proto-max-bulk-len", "1mb")
    attempt_next(store, Publisher(redis_url, 10), WorkerSettings(), stopping=lambda: False)
    assert (store.get(solve).status, "refused the schedule" in store.get(solve).error) == ("failed", True)


def test_the_manuals_user_is_enough_even_without_channels_and_touches_no_other_key(redis_server, tmp_path):
    manual = (ROOT / "docs/store.md").read_text().replace("\\\n", " ")
    rules = re.search(r"ACL SETUSER jobshop on '>PASSWORD' (.*)", manual)[1].replace("'", "")
    server = redis_server()
    # What another Celery application's worker took long ago, which kombu would put back into its queue.
    server.redis.hset("unacked", "tag", json.dumps([{"headers": {}, "properties": {}}, "", "celery"]))
    server.redis.zadd("unacked_index", {"tag": 1})
    assert not any("grant" in risk for risk in risks(Store(as_user(server, rules), 30)))
    url = as_user(server, rules.replace("&jobshop:*", "") + " -brpop")
    api = Api(url, callbacks=CallbackSettings("127.0.0.1", SECRET))
    with worker_on(url, tmp_path, **CALLBACKS) as worker, Receiver() as receiver:
        api.await_readiness("does not grant its user +brpop")
        eventually(lambda: "does not grant its user +brpop" in worker.output())
        server.redis.execute_command("ACL", "SETUSER", "app", "+brpop")
        api.await_readiness()
        assert "&jobshop:*" in worker.output()

        running = api.submit(hard(), time_budget_s=600, reference="week 2")
        api.status_when(running, "makespan")
        queued = api.submit(TINY, callback_url=receiver.url)
        assert api.call("GET", f"{queued}?wait=0.3").json["status"] == "queued"
        assert api.call("DELETE", running).status_code == 204
        assert eventually(lambda: api.call("GET", f"{queued}?wait=30").json["finished_at"])
        eventually(lambda: api.metric("callbacks_pending") == 0)
        assert (len(receiver.calls), len(api.call("GET", "/v1/solves").json["solves"])) == (1, 1)
        assert api.call("DELETE", queued).status_code == 204

        server.redis.execute_command("ACL", "SETUSER", "app", "-brpop")
        eventually(lambda: "waiting for the queue: the store does not grant its user +brpop" in worker.output())
        worker.process.terminate()
        assert worker.process.wait(120) == 0
    events = [json.loads(line)["event"] for line in worker.output().splitlines()]
    assert "worker stopped" in events
    assert not any(server.redis.keys(f"jobshop:{kind}:*") for kind in ("solve", "index", "idempotency", "line"))
    assert {key for key in server.redis.keys("*") if not key.startswith(b"jobshop:")} == {b"unacked", b"unacked_index"}
    assert not [entry for entry in server.redis.acl_log(128) if entry["reason"] == "key"]


def test_the_health_check_asks_for_every_command_of_the_scripts():
    scripts = "".join(file.read_text() for file in (resources.files("worker.store") / "scripts").iterdir())
    assert set(re.findall(r"redis\.call\('(\w+)'", scripts)) <= {command.split()[0] for command in NEEDED_COMMANDS}


def test_the_health_check_names_what_is_missing(redis_server, monkeypatch):
    server = redis_server()
    assert defect(server.store) is None
    assert defect(Store(as_user(server, "~other:* +@all"), 30)).endswith("its user ~jobshop:*")
    assert defect(Store(as_user(server, "~* +@all -@scripting"), 30)).endswith("its user +evalsha +script|load")
    Api(server.url.replace("//", "//app:wrong@")).await_readiness("refuses the user or the password")
    monkeypatch.setattr(health, "LEAST_VERSION", (99, 0))
    assert "the least version is 99.0" in defect(server.store)


def test_the_health_check_warns_of_a_store_that_can_lose_solves(store):
    assert risks(store) == []
    for name, value, advice in (
        ("appendfsync", "everysec", "set appendfsync always"),
        ("appendonly", "no", "set appendonly yes"),
        ("maxmemory-policy", "allkeys-lru", "set maxmemory-policy noeviction"),
        ("maxmemory", "0", "set maxmemory"),
    ):
        assert not any(risk.endswith(advice) for risk in risks(store))
        store.redis.config_set(name, value)
        assert any(risk.endswith(advice) for risk in risks(store))


def test_a_worker_takes_what_the_first_release_queued(store, redis_url, tmp_path):
    fields, publisher = {"owner": "mes", "options": read_options({}).as_json()}, Publisher(redis_url, 10)
    solves = [store.submit(TINY, fields).record.id for _ in range(3)]
    for solve in solves[:2]:  # the third was among kombu's unacknowledged messages
        publisher.publish(solve)
    store.redis.rpoplpush(QUEUE, OLD_QUEUE)
    with worker_on(redis_url, tmp_path):
        eventually(lambda: all(store.get(solve).status == "succeeded" for solve in solves), timeout=300)
        eventually(lambda: message_count(store) == 0)


def test_the_service_is_not_ready_while_its_only_worker_compiles(redis_url, tmp_path):
    api = Api(redis_url)
    api.await_readiness("No worker is running")
    with worker_on(redis_url, tmp_path, JOBSHOP_CACHE_DIR=str(tmp_path / "empty")):
        api.await_readiness("still compiling")
        assert api.metric("workers") == 0
        api.submit(TINY)


def test_serve_limits_the_stores_memory_and_names_a_full_disk(tmp_path):
    with Serve(tmp_path, "--store-memory-mb", "50") as service:
        client = service.client
        eventually(lambda: "jobshop_store_memory_limit_bytes 5e+07" in client.get("/metrics").text)
        assert '"memory_limit_mb": 50' in service.output()
        solve = client.submit(TINY)
        service.part("store").rlimit(resource.RLIMIT_FSIZE, (1, 1))
        eventually(lambda: "the store's disk is full" in service.output())
        assert client.ended(solve)["status"] == "succeeded"


@pytest.mark.parametrize(("limit", "is_lower"), [("1000000\n", True), ("max\n", False)])
def test_a_containers_memory_limit_is_respected(tmp_path, limit, is_lower):
    (tmp_path / "memory.max").write_text(limit)
    assert (usable_memory(tmp_path) == 1_000_000) == is_lower
