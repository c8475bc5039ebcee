"""Clients that are slow, that send too much at once or that send nonsense, and a server that is told to stop."""

import contextlib
import io
import json
import socket
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from service.serve.data_folder import DataFolder
from tests.support.processes import ApiProcess, Client, Process, eventually
from tests.support.raw_http import SLOW_CLIENTS, answer, head, send
from tests.support.shops import shop

TINY = json.dumps(shop([("A", 1)])).encode()
LARGE = TINY.ljust(5_000_000)
VALIDATE, PROBLEM = "/v1/instances/validate", "application/problem+json"


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """It has room for one large body, and lets no request wait."""
    path, flags = tmp_path_factory.mktemp("api"), ("--max-in-flight-mb", "0", "--max-busy-wait-s", "0")
    with DataFolder(path / "store") as folder, Process(folder.valkey_command(), path / "store.log"):
        eventually(folder.socket.exists)
        with ApiProcess(path, f"unix://{folder.socket}", "--max-body-mb", "50", *flags) as running:
            yield running


def validate(api, data):
    client = Client(api.url)
    with client.session:
        return client.post(VALIDATE, data=data)


@pytest.mark.parametrize("kind", SLOW_CLIENTS)
def test_200_slow_clients_hold_up_nobody(api, kind):
    with contextlib.ExitStack() as stack:
        slow = [stack.enter_context(send(api.url, SLOW_CLIENTS[kind])) for _ in range(200)]
        assert Client(api.url).get("/healthz").ok
        eventually(lambda: validate(api, LARGE).ok)
        # Had these waited for a thread, the first slow client would have been dropped by now.
        if kind.startswith(("silent", "in mid")):
            slow[0].setblocking(False)
            with pytest.raises(BlockingIOError):
                slow[0].recv(1)


def test_a_large_upload_keeps_out_large_ones_only_and_only_while_it_lasts(api):
    workbook = api.client.get("/template.xlsx").content
    begun = head("POST", VALIDATE, f"Content-Length: {2 * len(LARGE)}") + LARGE

    def refusal():
        with send(api.url, begun):
            response = validate(api, LARGE)
            small = [validate(api, data).status_code for data in (TINY, TINY.ljust(1_000_000), workbook)]
        return response.status_code == 503 and (response, small)

    refused, small = eventually(refusal)
    assert ("JOBSHOP_MAX_IN_FLIGHT_MB" in refused.json()["detail"], refused.headers["Retry-After"]) == (True, "2")
    assert small == [200, 200, 200]
    eventually(lambda: validate(api, LARGE).ok)


def test_heavy_work_is_waited_for_only_so_long_and_never_by_a_small_workbook(api):
    small = api.client.get("/template.xlsx").content
    heavy = io.BytesIO(small)
    with zipfile.ZipFile(heavy, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(5_000_000))

    def refusal():
        with ThreadPoolExecutor(4) as pool:
            first, *others = pool.map(lambda data: validate(api, data), [small, *[heavy.getvalue()] * 3])
        assert first.ok
        assert any(other.ok for other in others)
        return [other.json()["detail"] for other in others if other.status_code == 503]

    assert "other large files" in eventually(refusal)[0]


def test_by_default_large_uploads_take_turns(service):
    with ThreadPoolExecutor(6) as pool:
        assert {each.status_code for each in pool.map(lambda _: validate(service, LARGE), range(6))} == {200}


def test_a_client_that_sends_all_before_it_reads_still_gets_its_refusal(api):
    with send(api.url, head("POST", VALIDATE, "Content-Length: 60000000") + bytes(60_000_000)) as connection:
        assert answer(connection)[:2] == (413, PROBLEM)


@pytest.mark.parametrize(
    ("header", "body"),
    [
        ("Content-Length: 500", b"%s"),
        ("Transfer-Encoding: chunked", b"1f4\r\n%s"),
        ("Transfer-Encoding: chunked", b"%s"),
    ],
)
def test_a_table_that_is_cut_short_is_not_planned(api, header, body):
    with send(
        api.url, head("POST", "/v1/solves", header) + body % b"job,machine,duration\r\nA,saw,3\r\n"
    ) as connection:
        connection.shutdown(socket.SHUT_WR)
        assert answer(connection)[:2] == (400, PROBLEM)


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        (head("GET", "/v1/solves?reference=" + "x" * 9000), 414),
        (head("GET", "/v1/solves", "X-Long: " + "x" * 9000), 431),
        (head("GET", "/v1/solves?password=top-secret and more"), 400),
        (head("GET", "/v1/solves", "Authorization Bearer top-secret"), 400),
        (head("GET", "/v1/solves", "Authorization", " top-secret"), 400),
        (head("GET", "/v1/solves", 'password=top-secret"'), 400),
        (head("POST", "/v1/solves", "Expect: top-secret"), 417),
    ],
    ids=lambda value: str(value)[:70],
)
def test_a_malformed_request_gets_a_problem_and_is_logged_without_its_text(api, sent, status):
    before = api.output()
    with send(api.url, sent) as connection:
        *found, problem = answer(connection)
    assert (*found, problem["status"]) == (status, PROBLEM, status)
    entries = [json.loads(line) for line in api.output().removeprefix(before).splitlines()]
    assert [entry["status"] for entry in entries if entry["event"] == "malformed request"] == [status]
    assert "top-secret" not in api.output() + problem["detail"]


def test_a_stop_answers_long_polls_and_finishes_submits(tmp_path, redis_url, store):
    with ApiProcess(tmp_path, redis_url) as api:
        solve = api.client.submit(json.loads(TINY))
        begun = head("POST", "/v1/solves", f"Content-Length: {len(TINY)}", "Expect: 100-continue")
        with (
            send(api.url, b""),
            send(api.url, head("GET", f"{solve}?wait=30")) as poll,
            send(api.url, begun) as submit,
        ):
            assert submit.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
            eventually(store.redis.pubsub_channels)
            api.process.terminate()
            assert answer(poll)[2]["status"] == "queued"
            submit.sendall(TINY)
            status, _, accepted = answer(submit)
            assert api.process.wait(120) == 0
    assert (status, store.get(accepted["id"]).status) == (202, "queued")
    assert "API stopped" in [json.loads(line)["event"] for line in api.output().splitlines()]
