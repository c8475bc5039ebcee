"""`jobshop serve` as a supervisor."""

import shutil
import signal
import subprocess

import psutil

from service.serve.supervisor import end
from tests.support.processes import JOBSHOP, Serve, clean_environment, eventually
from tests.support.shops import hard, shop


def survivors(processes):
    return [process for process in processes if process.is_running() and process.status() != psutil.STATUS_ZOMBIE]


def test_a_solve_survives_the_death_of_each_part(tmp_path):
    with Serve(tmp_path / "a folder with spaces", "--lease-s", "1") as service:
        client = service.client
        solve = client.submit(hard(), time_budget_s=600)
        for name in ("api", "store", "worker"):
            before = client.first_schedule(solve)
            victim = service.part(name)
            victim.kill()
            eventually(lambda name=name, victim=victim: service.part(name) not in (None, victim))
        resumed = client.status_when(solve, lambda status: status["attempts"] > before["attempts"])
        assert resumed["makespan"] <= before["makespan"]
        assert resumed["elapsed_s"] >= before["elapsed_s"]
        client.post(f"{solve}/cancel")
        assert client.ended(solve)["status"] == "cancelled"
        assert client.is_feasible(solve)


def test_ctrl_c_stops_everything_and_the_next_start_resumes_even_after_a_kill(tmp_path):
    with Serve(tmp_path) as first:
        solve = first.client.submit(hard(), time_budget_s=600)
        shown = first.client.first_schedule(solve)
        family = first.family()
        first.process.send_signal(signal.SIGINT)
        assert first.process.wait(60) == 0
        assert survivors(family) == []
        assert "Traceback" not in first.output()

    with Serve(tmp_path) as second:
        second.client.status_when(solve, lambda status: status["attempts"] == 2)
        family = second.family()
        second.process.kill()
        second.process.wait()
    try:
        with Serve(tmp_path, "--bind", second.url.removeprefix("http://"), "--lease-s", "1") as third:
            assert survivors(family) == []
            assert (
                third.client.status_when(solve, lambda status: status["attempts"] == 3)["makespan"] <= shown["makespan"]
            )
    finally:
        end(family, timeout=0)


def test_a_busy_port_or_folder_is_one_line(service, tmp_path):
    for flags, words in (
        (["--bind", service.url.removeprefix("http://"), "--data-dir", tmp_path], "cannot listen"),
        (["--bind", "127.0.0.1:0", "--data-dir", service.log.with_name("data")], "in use by another"),
    ):
        refused = subprocess.run(
            [JOBSHOP, "serve", *flags], capture_output=True, text=True, env=clean_environment(), timeout=60
        )
        assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
        assert words in refused.stderr


def test_with_a_redis_url_it_starts_no_store(tmp_path, redis_url, store):
    with Serve(tmp_path, JOBSHOP_REDIS_URL=redis_url) as service:
        status = service.client.ended(service.client.submit(shop([("A", 1)])))
        assert service.part("store") is None
        assert store.get(status["id"]).status == "succeeded"


def test_a_copy_of_the_append_only_files_restores_every_solve(service, tmp_path):
    solve = service.client.submit(shop([("A", 1)]))
    status = service.client.ended(solve)
    shutil.copytree(service.log.with_name("data") / "appendonlydir", tmp_path / "data/appendonlydir")
    with Serve(tmp_path) as restored:
        assert restored.client.get(solve).json() == status
        assert restored.client.schedule(solve) == service.client.schedule(solve)
