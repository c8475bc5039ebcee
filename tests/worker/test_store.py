import dataclasses

import pytest

from solver.solving.options import read_options
from tests.support.processes import eventually
from tests.support.shops import hard
from worker.attempt import attempt_next
from worker.recovery import recover_expired_leases, replace_lost_messages
from worker.settings import WorkerSettings
from worker.store.queue import Publisher, message_count
from worker.store.record import NewerFormat, pack
from worker.store.solves import Snapshot, Store, StoreError

EXPIRED = -1


@pytest.fixture
def publisher(redis_url):
    return Publisher(redis_url, timeout_s=10)


def submit(store, instance=None, **options):
    return store.submit(
        instance or hard(), {"owner": "", "options": dataclasses.asdict(read_options(options))}
    ).record.id


def test_only_one_claim_succeeds(store):
    solve = submit(store)
    assert store.claim(solve, 60).attempts == 1
    assert store.claim(solve, 60) is None


def test_a_worker_that_lost_its_lease_can_write_nothing(store, publisher):
    solve = submit(store)
    stale = store.claim(solve, EXPIRED)
    recover_expired_leases(store, publisher, 5)
    assert message_count(store) == 1
    current = store.claim(solve, 60)
    assert store.report(stale, 60, "succeeded", {}, Snapshot(pack({}), pack({}))) == "lost"
    assert store.get_with(solve, "schedule") == (current, None)
    assert store.report(current, 60, "succeeded", {}) == "held"
    assert store.report(current, 60, "failed", {}) == "lost"


def test_a_report_that_was_overtaken_does_not_turn_the_clock_back(store):
    solve = store.submit(hard(), {"owner": "mes", "options": {}}).record.id
    claim = store.claim(solve, 60)
    for reported, stored in ((9.5, 9.5), (10.25, 10.25), (9.75, 10.25)):
        store.report(claim, 60, "running", {"elapsed_s": reported})
        assert store.get(solve).elapsed_s == stored


def test_a_live_lease_is_left_alone(store):
    solve = submit(store)
    store.claim(solve, 60)
    assert store.recover(solve, 5) is None


def test_lost_attempts_are_capped_but_released_ones_are_not(store):
    solve = submit(store)
    for _ in range(4):
        store.report(store.claim(solve, 60), 60, "queued", {})
    outcomes = [store.claim(solve, EXPIRED) and store.recover(solve, 2) for _ in range(2)]
    assert outcomes == ["queued", "failed"]
    assert "died" in store.get(solve).error


def test_a_cancel_outlives_the_worker(store):
    solve = submit(store)
    store.claim(solve, EXPIRED)
    store.cancel(solve)
    assert store.recover(solve, 5) == "cancelled"


def test_only_a_missing_message_is_replaced(store, publisher):
    _, waiting = submit(store), submit(store)
    publisher.publish(waiting)
    for _ in range(2):
        replace_lost_messages(store, publisher, grace_s=0)
        assert message_count(store) == 2


def test_delete_leaves_nothing_and_fences_the_worker(store):
    solve = store.submit({}, {"owner": "", "options": {}, "reference": "a:b", "idempotency_key": "k"}).record.id
    claim = store.claim(solve, 60)
    store.report(claim, 60, "running", {}, Snapshot(pack({}), pack({})))
    store.delete(solve)
    assert store.report(claim, 60, "running", {"iterations": 1}) == "lost"
    assert set(store.redis.keys()) == {b"jobshop:sequence", b"jobshop:turns"}


def test_a_record_of_a_newer_format_is_refused_and_left_untouched(store):
    solve = submit(store)
    key = f"jobshop:solve:{solve}"
    store.redis.hset(key, "format", 2)
    before = store.redis.hgetall(key)
    for action in (store.get, store.cancel, store.delete, lambda solve: store.claim(solve, 60)):
        with pytest.raises(NewerFormat, match="format 2"):
            action(solve)
    assert store.redis.hgetall(key) == before
    assert store.page("", None, None, 10, None).records == []


def test_a_released_solve_resumes_from_its_best_with_what_is_left_of_its_budget(store, publisher):
    solve = submit(store, time_budget_s=600)
    attempt_next(store, publisher, WorkerSettings(), stopping=lambda: store.get(solve).schedule_version > 0)
    released = store.get(solve)
    assert released.status == "queued"
    assert message_count(store) == 1

    store.redis.hset(f"jobshop:solve:{solve}", "elapsed_s", 599.99)
    attempt_next(store, publisher, WorkerSettings(), stopping=lambda: False)
    ended = eventually(lambda: store.get(solve))
    assert (ended.status, ended.stop_reason, ended.attempts) == ("succeeded", "time_budget", 2)
    assert ended.figures["makespan"] <= released.figures["makespan"]
    assert ended.iterations >= released.iterations


def test_a_solve_that_cannot_run_fails_with_a_reason(store, publisher):
    solve = submit(store, {"jobs": "damaged"})
    attempt_next(store, publisher, WorkerSettings(), stopping=lambda: False)
    assert store.get(solve).status == "failed"
    assert store.get(solve).error


def test_only_ended_solves_expire_and_they_leave_nothing(store):
    fields = {"owner": "", "options": {}, "reference": "r"}
    queued, running, ended, newer = (
        store.submit({}, {**fields, "idempotency_key": key}).record.id for key in ("a", "b", "c", "d")
    )
    notifying = store.submit({}, {**fields, "callback_url": "http://127.0.0.1/"}).record.id
    store.claim(running, 60)
    for solve in (newer, notifying, ended):
        store.cancel(solve)
    store.redis.hset(f"jobshop:solve:{newer}", "format", 2)
    assert (store.expire(3600), store.expire(EXPIRED)) == (0, 1)
    assert [record.id for record in store.page("", None, "r", 10, None).records] == [notifying, running, queued]
    assert store.find("", "c") is None
    members = [store.redis.zrange(key, 0, -1) for key in store.redis.scan_iter(_type="zset")]
    assert ended not in str([store.redis.keys(), members])


def test_a_full_store_refuses_whole_submits_and_can_be_emptied(store):
    ended = submit(store)
    store.cancel(ended)
    keys = set(store.redis.keys())
    store.redis.config_set("maxmemory", 1)
    with pytest.raises(StoreError):
        submit(store)
    assert set(store.redis.keys()) == keys
    assert store.get_with(ended, "instance")[1]
    assert store.expire(EXPIRED) == 1


def test_an_evicted_record_does_not_hold_up_recovery(store, publisher):
    evicted, other = submit(store), submit(store)
    for solve in (evicted, other):
        store.claim(solve, EXPIRED)
    store.redis.delete(f"jobshop:solve:{evicted}")
    recover_expired_leases(store, publisher, 5)
    assert (store.get(evicted), store.get(other).status, store.expired_leases()) == (None, "queued", [])


def test_the_queue_is_reached_by_any_url_that_reaches_the_store(store, redis_url, monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")
    store.redis.config_set("requirepass", "a;b@c")
    url = f"{redis_url}?db=2&password=a%3Bb%40c&health_check_interval=5"
    Publisher(url, timeout_s=10).publish("0")
    assert message_count(Store(url, timeout_s=10)) == 1
