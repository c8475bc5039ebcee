"""The compose file's own commands and settings, run without Docker against the system's redis-server."""

import contextlib
import re

import yaml

from tests.support.processes import JOBSHOP, Client, Process, eventually, free_port
from tests.support.shops import ROOT, hard
from worker.store.health import risks
from worker.store.solves import Store

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def interpolated(value):
    given = {"JOBSHOP_API_KEYS": "mes:key"}
    return re.sub(r"\$\{(\w+):[-?](.*)\}", lambda match: given.get(match[1], match[2]), value)


def test_it_asks_for_a_key_and_does_not_publish_redis():
    assert ":?" in SERVICES["api"]["environment"]["JOBSHOP_API_KEYS"]
    assert "ports" not in SERVICES["redis"]


def test_two_workers_share_the_queue_and_take_over_from_each_other(tmp_path, program):
    program("redis-server")
    redis, api = f"127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}"

    def start(service, log):
        environment = {
            name: interpolated(value).replace("redis:6379", redis).replace("0.0.0.0:8000", api)
            for name, value in SERVICES[service]["environment"].items()
        }
        return running.enter_context(Process([JOBSHOP, *SERVICES[service]["command"]], tmp_path / log, **environment))

    with contextlib.ExitStack() as running:
        command = [
            *map(interpolated, SERVICES["redis"]["command"]),
            "--bind",
            "127.0.0.1",
            "--port",
            redis.partition(":")[2],
        ]
        running.enter_context(Process(command, tmp_path / "redis.log", cwd=tmp_path))
        start("api", "api.log")
        workers = [start("worker", f"worker-{number}.log") for number in range(2)]
        client = Client(f"http://{api}", "key")
        eventually(lambda: client.get("/readyz").ok, timeout=180)
        assert risks(Store(f"redis://{redis}", 5)) == []

        solve = client.submit(hard(), time_budget_s=600)
        shown = client.first_schedule(solve)
        (busy,) = [worker for worker in workers if "solve started" in worker.output()]
        assert busy.stop() == 0
        resumed = client.status_when(solve, lambda status: status["attempts"] == 2)
        assert resumed["makespan"] <= shown["makespan"]
        assert not any("lease ran out" in worker.output() for worker in workers)
