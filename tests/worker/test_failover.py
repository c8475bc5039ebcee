import random
import signal
import subprocess
from functools import partial

import pytest
import redis
from click.testing import CliRunner

from service.cli import main
from tests.support.processes import eventually, free_port
from tests.support.shops import hard, shop
from tests.support.stores import HOST, Api, Link, Watched, answered, hand_over, worker_on
from worker.store.address import Address
from worker.store.connection import NotPrimary
from worker.store.queue import Publisher, message_count
from worker.store.solves import Store

TINY = shop([("saw", 1)])


@pytest.fixture
def pair(redis_server):
    """A primary, its replica, and a link that leads to the first."""
    primary, replica = redis_server(), redis_server()
    replica.follow(primary)
    with Link(primary.port) as link:
        yield primary, replica, link


def test_the_service_leaves_a_primary_that_turns_replica_and_keeps_its_connections(pair, tmp_path):
    primary, replica, link = pair
    api = Api(link.url)
    with worker_on(link.url, tmp_path):
        running, queued = api.submit(hard(), time_budget_s=600), api.submit(TINY)
        shown = api.status_when(running, "makespan")
        hand_over(primary.redis, replica.redis)
        api.await_readiness("is a read-only replica")  # the name still leads there
        assert api.metric("store_up") == 0
        link.port = replica.port
        later = api.submit(TINY)
        api.await_readiness()
        assert api.metric("store_up") == 1
        api.call("POST", f"{running}/cancel")
        assert [api.outcome(solve) for solve in (running, queued, later)] == ["cancelled", "succeeded", "succeeded"]
        assert api.status_when(running, "makespan")["makespan"] <= shown["makespan"]


def test_scripts_pipelines_and_messages_all_find_the_new_primary(pair):
    primary, replica, link = pair
    scripted, piped, publisher = Store(link.url, 30), Store(link.url, 30), Publisher(link.url, 30)
    scripted.try_write()
    piped.await_replicas(0)
    publisher.publish("before")
    hand_over(primary.redis, replica.redis)
    link.port = replica.port
    assert scripted.submit(TINY, {"owner": "mes", "options": {}}).is_new
    with pytest.raises(NotPrimary):
        piped.await_replicas(0)
    piped.await_replicas(0)
    publisher.publish("after")
    assert message_count(replica.store) == 2


def test_the_service_follows_its_sentinels_away_from_a_primary_that_hangs(tmp_path, program):
    program("redis-server")
    with Watched(tmp_path) as stores, worker_on(stores.url, tmp_path) as worker:
        api = Api(stores.url, min_replicas=1)
        api.await_readiness()
        running, queued = api.submit(hard(), time_budget_s=600), api.submit(TINY)
        api.status_when(running, "makespan")
        stores.primary.signal_all(signal.SIGSTOP)
        stores.await_failover()
        api.call("POST", f"{running}/cancel")
        assert (api.outcome(running), api.outcome(queued)) == ("cancelled", "succeeded")

        api.await_readiness("has too few replicas")
        refused = api.once.post("/v1/solves", json={"instance": TINY})
        assert refused.status_code == 503
        lax = Api(stores.url)
        assert lax.outcome(lax.submit(TINY)) == "succeeded"
        assert list(stores.replica.redis.info("keyspace")) == ["db3"]
        Api(stores.url.replace("/plant/", "/other/")).await_readiness("has no primary that a Sentinel can name")
    assert "secret" not in worker.output()


def test_no_solve_is_accepted_by_a_primary_that_a_sentinel_is_replacing(redis_server):
    primary, replica = redis_server(), redis_server("user app on >secret ~* &* +@all")
    replica.follow(primary)
    watch = (f"sentinel monitor plant {HOST} {primary.port} 1", "sentinel down-after-milliseconds plant 600000")
    bystander, leader = (redis_server(*watch, sentinel=True) for _ in range(2))
    url = f"redis+sentinel://{HOST}:{bystander.port},{HOST}:{leader.port}/plant"
    lax, strict = Api(url), Api(url, min_replicas=1)
    before = strict.submit(TINY)
    # The failover stalls at its start, because the Sentinel may not promote the replica.
    replica.redis.execute_command("ACL", "SETUSER", "default", "-slaveof", "-replicaof")
    eventually(answered(lambda: leader.redis.execute_command("SENTINEL", "FAILOVER", "plant")))
    for api in (lax, strict):
        refused = eventually(lambda api=api: _refusal_of_a_submit(api, "middle of a failover"))
        assert "same Idempotency-Key" in refused
    lax.await_readiness("middle of a failover")
    assert lax.call("GET", before).status_code == 200

    Store(replica.url.replace("//", "//app:secret@"), 30).redis.replicaof("NO", "ONE")
    eventually(lambda: bystander.redis.sentinel_master("plant")["port"] == replica.port)
    after = lax.submit(TINY)
    assert all(replica.store.get(solve.rpartition("/")[2]) for solve in (before, after))


def _refusal_of_a_submit(api, cause):
    """None if it has another cause, as when a busy machine is slow to answer."""
    detail = api.once.post("/v1/solves", json={"instance": TINY}).json.get("detail", "")
    return detail if cause in detail else None


def test_the_store_and_the_queue_are_reached_over_tls_and_the_certificate_is_checked(redis_server, program, tmp_path):
    key, certificate, port, sentinel_port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port(), free_port()
    request = f"req -x509 -newkey rsa:2048 -nodes -subj /CN=store -addext subjectAltName=IP:{HOST}".split()
    subprocess.run([program("openssl"), *request, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = (
        f"tls-cert-file {certificate}",
        f"tls-key-file {key}",
        f"tls-ca-cert-file {certificate}",
        "tls-auth-clients no",
    )
    server = redis_server(f"tls-port {port}", *tls)
    watch = (f"tls-port {sentinel_port}", "tls-replication yes", f"sentinel monitor plant {HOST} {port} 1")
    redis_server(*tls, *watch, sentinel=True)
    for url in (f"rediss://{HOST}:{port}", f"rediss+sentinel://{HOST}:{sentinel_port}/plant"):
        with pytest.raises(redis.ConnectionError):
            Store(url, 30).try_write()
        trusting, before = f"{url}?ssl_ca_certs={certificate}", message_count(server.store)
        large = {"noise": random.Random(1).randbytes(600_000)}
        eventually(answered(partial(Store(trusting, 30).submit, large, {"owner": "mes", "options": {}})))
        publish = partial(Publisher(trusting, 30).publish, "0")
        eventually(lambda publish=publish, before=before: publish() or message_count(server.store) > before)


@pytest.mark.parametrize("rest", ["a:1", "a:1/", "a:1/plant/x", ":1/plant", "a:x/plant", "a:1,/plant"])
def test_a_faulty_sentinel_url_is_refused(rest):
    with pytest.raises(ValueError):
        Address(f"redis+sentinel://{rest}")


@pytest.mark.parametrize(("rest", "words"), [("plant", "expected redis://"), ("0?ssl_ca_cert=x", "is unknown")])
def test_a_mistyped_database_or_option_is_refused_at_the_start(rest, words):
    url = f"redis://:secret@{HOST}:{free_port()}/{rest}"
    result = CliRunner().invoke(main, ["worker", "--redis-url", url, "--slots", "-1"])  # so that it never runs
    assert (result.exit_code, words in result.output, "secret" in result.output) == (2, True, False)


def test_a_large_solve_gets_through_a_slow_link_and_a_dead_link_still_fails(redis_server):
    server, fields = redis_server(), {"owner": "mes", "options": {}}
    instance = {"noise": random.Random(1).randbytes(12_000_000)}  # more than the buffers on the way can hold
    with Link(server.port, bytes_per_s=5_000_000) as link:
        store = Store(link.url, timeout_s=1)
        # Repeated, because on a busy machine even a small command can take a second.
        accepted = eventually(answered(lambda: store.submit(instance, fields)))
        assert server.store.get(accepted.record.id).status == "queued"
        server.signal_all(signal.SIGSTOP)
        with pytest.raises(redis.TimeoutError):
            store.submit({"noise": instance["noise"][:400_000]}, fields)
