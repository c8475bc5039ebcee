import base64
import contextlib
import socket
import threading

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from solver.solving.options import read_options
from tests.support.processes import Client, eventually
from tests.support.receiver import SECRET, Receiver
from tests.support.shops import hard, shop
from tests.support.stores import Api
from worker import callbacks
from worker.callback_sender import MOST_CALLS, CallbackSender
from worker.callbacks import CallbackSettings, deliver
from worker.settings import BadSetting, WorkerSettings

TINY = shop([("saw", 1)])
OLD, NEW = ("whsec_" + base64.b64encode(bytes([number]) * 32).decode() for number in (1, 2))


def queue(store, owner, reference=None, **fields):
    return store.submit(TINY, {"owner": owner, "reference": reference, "options": {}, **fields}).record.id


def start_next(store):
    return store.claim(store.next_solve(), 60)


def run_all(store):
    """The references of the queued solves, in the order in which one slot runs them."""
    order = []
    while store.next_solve():
        claim = start_next(store)
        store.report(claim, 60, "succeeded", {})
        order.append(claim.reference)
    return " ".join(order)


def test_keys_take_turns_and_priority_orders_only_a_keys_own_solves(store):
    for reference, priority in (("a1", 0), ("a2", -100), ("a3", 100), ("a4", 0), ("a5", 100)):
        queue(store, "a", reference, priority=priority)
    for reference in ("b1", "b2"):
        queue(store, "b", reference, priority=-5)
    queue(store, "c", "c1")
    assert run_all(store) == "a3 b1 c1 a5 b2 a1 a4 a2"


def test_a_free_slot_goes_to_the_key_with_the_fewest_running_solves(store):
    for owner in "aabb":
        queue(store, owner, owner)
    assert start_next(store).owner == "a"
    assert run_all(store) == "b b a"


def test_an_interrupted_solve_goes_first_and_ended_ones_leave_the_line(store):
    queue(store, "a", "interrupted")
    claim = start_next(store)
    cancelled, deleted, _ = (queue(store, "b", name, priority=100) for name in ("cancelled", "deleted", "urgent"))
    assert store.next_solve([cancelled]) == deleted
    store.report(claim, 60, "queued", {})
    store.cancel(cancelled)
    store.delete(deleted)
    assert run_all(store) == "interrupted urgent"


def test_a_short_solve_does_not_wait_for_another_keys_queue(guarded, mes):
    erp = Client(guarded.url, "erp-secret")
    running = mes.submit(hard(), time_budget_s=600, threads=1)
    mes.first_schedule(running)
    backlog = [mes.submit(hard(), time_budget_s=600, threads=1) for _ in range(WorkerSettings().slot_count() + 1)]
    try:
        with erp.session:
            short = erp.submit(TINY, priority=-100)
            mes.post(f"{running}/cancel")
            assert erp.ended(short)["priority"] == -100
    finally:
        for solve in (*backlog, running):
            mes.request("DELETE", solve)


def test_priority_is_a_small_whole_number_that_a_replan_does_not_inherit(client):
    for faulty in (101, -101, 0.5, "high", True):
        refused = client.post("/v1/solves", json={"instance": TINY, "priority": faulty})
        assert (refused.status_code, refused.json()["errors"][0]["pointer"]) == (422, "/priority")
    parent = client.post("/v1/solves?priority=7", json=TINY).headers["Location"]
    assert client.ended(parent)["priority"] == 7
    replans = [client.post(f"{parent}/replan", json=body).json() for body in ({}, {"priority": 3})]
    assert [client.ended(status["links"]["self"])["priority"] for status in replans] == [0, 3]


def ended_with_callback(store, owner, url):
    return store.cancel(queue(store, owner, callback_url=url, options=read_options({}).as_json())).id


@pytest.mark.parametrize("hanging_owner", ["mes", "erp"])
def test_a_receiver_that_hangs_holds_up_nobody_else(store, monkeypatch, hanging_owner):
    monkeypatch.setattr(callbacks, "TIMEOUT_S", 600)
    monkeypatch.setattr(callbacks, "LEASE_S", 600)
    done = threading.Event()
    sender = threading.Thread(
        target=CallbackSender(store, CallbackSettings("127.0.0.1", SECRET)).keep_delivering, args=(done.is_set,)
    )
    with socket.create_server(("127.0.0.1", 0)) as silent, Receiver() as receiver, contextlib.ExitStack() as ending:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}"
        hanging = [ended_with_callback(store, hanging_owner, f"{url}/{number}") for number in range(250)]
        sender.start()
        ending.callback(sender.join)
        ending.callback(done.set)
        eventually(lambda: any(store.get(solve).callback_attempts for solve in hanging))
        prompt = ended_with_callback(store, "mes", receiver.url)
        eventually(lambda: store.get(prompt).callback_status == "delivered")
        assert sum(store.get(solve).callback_attempts for solve in hanging) <= MOST_CALLS[1]


@pytest.mark.parametrize(("owner", "valid"), [("mes", {OLD, NEW}), ("erp", {SECRET})])
def test_a_callback_is_signed_with_each_secret_of_its_key_and_no_other(store, owner, valid):
    with Receiver() as receiver:
        settings = CallbackSettings("127.0.0.1", f"mes:{OLD}, {SECRET}, mes:{NEW}")
        deliver(ended_with_callback(store, owner, receiver.url), store, settings)
    (call,) = receiver.calls
    for secret in (OLD, NEW, SECRET):
        with contextlib.nullcontext() if secret in valid else pytest.raises(WebhookVerificationError):
            Webhook(secret).verify(call.body, call.headers)


def test_a_key_without_a_secret_cannot_ask_for_a_callback(redis_url):
    api = Api(redis_url, CallbackSettings("127.0.0.1", f"mes:{OLD}"), api_keys="mes:one,erp:two")
    request = {"instance": TINY, "callback_url": "http://127.0.0.1/planned"}
    mes, erp = (
        api.call("POST", "/v1/solves", json=request, headers={"Authorization": f"Bearer {key}"})
        for key in ("one", "two")
    )
    assert (mes.status_code, erp.status_code, "needs a secret for erp" in erp.text) == (202, 422, True)


@pytest.mark.parametrize("secrets", ["", "mes:", f"{OLD},mes:short"])
def test_every_secret_must_be_sound(secrets):
    with pytest.raises(BadSetting, match="JOBSHOP_CALLBACK_SECRET"):
        CallbackSettings("127.0.0.1", secrets)
