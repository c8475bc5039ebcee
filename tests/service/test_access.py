"""Keys, hosts and origins."""

import subprocess

import pytest

from tests.support.processes import JOBSHOP, Client, clean_environment
from tests.support.shops import shop

TINY = shop([("A", 1)])


def test_without_a_known_key_only_health_and_pages_answer(guarded):
    for client in (Client(guarded.url), Client(guarded.url, "wrong"), Client(guarded.url, "mes")):
        for method, path in (
            ("GET", "/v1/solves"),
            ("POST", "/v1/solves"),
            ("GET", "/v1/algorithms"),
            ("GET", "/metrics"),
        ):
            refused = client.request(method, path)
            assert (refused.status_code, refused.headers["WWW-Authenticate"]) == (401, "Bearer")
        assert all(client.get(path).ok for path in ("/", "/healthz", "/readyz", "/docs", "/openapi.json"))


def test_a_key_has_its_own_solves_alone(guarded, mes):
    other, headers = Client(guarded.url, "erp-secret"), {"Idempotency-Key": "shared by chance"}
    its_own = [each["id"] for each in other.get("/v1/solves").json()["solves"]]  # other tests share this service
    solve = mes.post("/v1/solves", json=TINY, headers=headers).headers["Location"]
    warm_start = {"solve_id": mes.ended(solve)["id"]}
    routes = [("GET", part) for part in ("", "/schedule", "/progress", "/instance")]
    for method, part in (*routes, ("POST", "/cancel"), ("DELETE", "")):
        assert other.request(method, solve + part).status_code == 404
    assert [each["id"] for each in other.get("/v1/solves").json()["solves"]] == its_own
    assert other.post("/v1/solves", json={"instance": TINY, "warm_start": warm_start}).status_code == 422
    assert other.post("/v1/solves", json=TINY, headers=headers).headers["Location"] != solve
    assert mes.ended(mes.submit(TINY, warm_start=warm_start))["moved"] == 0
    assert Client(guarded.url, "next-mes-secret").get(solve).ok
    assert "-secret" not in guarded.output()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "rebound.example"}, 403),
        ({"Host": "localhost.example:8000"}, 403),
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:8000", "Origin": "http://localhost:3000"}, 403),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
    ],
)
def test_without_keys_a_foreign_page_cannot_drive_it(client, headers, status):
    assert client.post("/v1/instances/validate", json=TINY, headers=headers).status_code == status


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"JOBSHOP_BIND": "0.0.0.0:0"}, "--allow-unauthenticated"),
        ({"JOBSHOP_API_KEYS": "hunter2"}, "NAME:KEY"),
        ({"JOBSHOP_API_KEYS": " , "}, "at least one key"),
        ({"JOBSHOP_API_KEYS": "a:hunter2,b:hunter2"}, "no key twice"),
        ({"JOBSHOP_CALLBACK_HOSTS": "127.0.0.1"}, "JOBSHOP_CALLBACK_SECRET"),
    ],
)
def test_an_unsafe_setting_stops_the_start_without_quoting_a_secret(tmp_path, settings, words):
    environment = clean_environment(**{"JOBSHOP_BIND": "127.0.0.1:0", **settings})
    command = [JOBSHOP, "serve", "--data-dir", tmp_path]
    refused = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=60)
    assert (refused.returncode, words in refused.stderr, "hunter2" in refused.stderr) == (1, True, False)
