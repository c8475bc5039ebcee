"""Retries, long polls, callbacks, metrics and logs."""

import json
import socket
import uuid
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
from prometheus_client.parser import text_string_to_metric_families
from standardwebhooks import Webhook

from service.http.app import LONG_POLLS
from tests.support.processes import Client, Serve, eventually
from tests.support.receiver import CALLBACKS, SECRET, Receiver
from tests.support.shops import hard, shop
from worker.logs import without_passwords

TINY = shop([("A", 1)])


def test_retries_even_concurrent_ones_return_one_solve(service, client):
    key = str(uuid.uuid4())

    def submit(instance):
        request = {"instance": instance, "reference": key}
        return Client(service.url).post("/v1/solves", json=request, headers={"Idempotency-Key": key})

    with ThreadPoolExecutor(12) as pool:
        answers = list(pool.map(submit, [TINY] * 12))
    assert len({(answer.status_code, answer.json()["id"], answer.json()["seed"]) for answer in answers}) == 1
    assert sum("Idempotent-Replayed" not in answer.headers for answer in answers) == 1
    refused = submit(shop([("A", 2)]))
    assert (refused.status_code, "was different" in refused.json()["detail"]) == (422, True)
    assert len(client.get("/v1/solves", params={"reference": key}).json()["solves"]) == 1


def test_more_long_polls_than_places_leave_room_for_other_requests(service, client):
    solve, address = client.submit(hard(), time_budget_s=600), urlsplit(service.url)
    polls = [socket.create_connection((address.hostname, address.port)) for _ in range(4 * LONG_POLLS)]
    for poll in polls:
        poll.sendall(f"GET {solve}?wait=30 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
    assert Client(service.url).post(f"{solve}/cancel").ok
    answers = []
    for poll in polls:
        with poll, poll.makefile("rb") as answer:
            answers.append((answer.readline(), b"Retry-After" in answer.peek()))
    assert {line for line, _ in answers} == {b"HTTP/1.1 200 OK\r\n"}
    # Had the cancel waited for a thread, the first polls would all have run out with the solve still going.
    assert not all(is_running for _, is_running in answers[:10])


def test_a_callback_is_signed_retried_and_never_redirected(mes):
    with Receiver() as elsewhere, Receiver(307, location=elsewhere.url) as receiver:
        solve = mes.submit(TINY, callback_url=f"{receiver.url}/done?order=7")
        status = mes.status_when(solve, lambda status: status["callback"]["status"] == "delivered")
    assert (status["callback"]["attempts"], elsewhere.calls) == (2, [])
    first, second = receiver.calls
    payload = Webhook(SECRET).verify(second.body, second.headers)
    assert (second.path, payload["callback"]["error"]) == ("/done?order=7", "HTTP 307")
    assert {**payload, "callback": None} == {**status, "callback": None}
    assert first.headers["webhook-id"] == second.headers["webhook-id"]


def test_a_receiver_that_is_gone_ends_the_retries(mes):
    with Receiver(410) as receiver:
        solve = mes.submit(TINY, callback_url=receiver.url)
        status = mes.status_when(solve, lambda status: status["callback"]["status"] == "failed")
    assert (status["status"], status["callback"]["error"]) == ("succeeded", "HTTP 410")


def test_a_callback_outlives_a_restart(tmp_path):
    with Receiver(500, 500, 500) as receiver:
        with Serve(tmp_path, **CALLBACKS) as service:
            solve = service.client.submit(TINY, callback_url=receiver.url)
            service.client.status_when(solve, lambda status: status["callback"]["error"])
        receiver.answers.clear()
        with Serve(tmp_path, **CALLBACKS) as service:
            service.client.status_when(solve, lambda status: status["callback"]["status"] == "delivered")
    assert len(receiver.calls) >= 2


@pytest.mark.parametrize(
    "url",
    ["http://mes.invalid/", "http://127.0.0.1.invalid/", "http://127.0.0.1@mes.invalid/", "ftp://127.0.0.1/", "x"],
)
def test_a_callback_to_an_unlisted_host_is_refused(mes, url):
    refused = mes.post("/v1/instances/validate", json={"instance": TINY, "callback_url": url})
    assert refused.json()["errors"][0]["pointer"] == "/callback_url"


def test_by_default_no_host_is_listed(client):
    with Receiver() as receiver:
        refused = client.post("/v1/solves", json={"instance": TINY, "callback_url": receiver.url})
    assert (refused.status_code, "JOBSHOP_CALLBACK_HOSTS" in refused.text) == (422, True)


def test_metrics_add_up_across_processes(service, client):
    def value(name, **labels):
        families = text_string_to_metric_families(Client(service.url).get("/metrics").text)
        samples = [sample for family in families for sample in family.samples if sample.name == name]
        return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())

    def counts():
        requests = value("jobshop_request_duration_seconds_count", route="/v1/algorithms")
        return requests, value("jobshop_solves_total", outcome="succeeded")

    client.ended(client.submit(TINY))
    requests, solves = counts()
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda _: Client(service.url).get("/v1/algorithms"), range(40)))
    client.ended(client.submit(TINY))
    assert {counts() for _ in range(5)} == {(requests + 40, solves + 1)}
    assert (value("jobshop_workers"), value("jobshop_queue_depth")) == (1, 0)


def test_the_api_and_the_worker_log_the_request_and_the_solve(service, client):
    solve = client.post("/v1/solves", json=TINY, headers={"X-Request-Id": "order-77"}).json()["id"]

    def entries():
        return [json.loads(line) for line in service.output().splitlines() if "order-77" in line]

    eventually(lambda: {entry["role"] for entry in entries()} == {"api", "worker"})
    assert {entry["solve_id"] for entry in entries()} == {solve}


def test_passwords_are_masked():
    assert without_passwords("no redis://:a@b@host/0 or unix:///x?password=c") == (
        "no redis://:***@host/0 or unix:///x?password=***"
    )
