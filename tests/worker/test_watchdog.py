"""A slot that outlives its cancel or its budget is ended, and the next solve runs."""

import json
import sys

import psutil
import pytest

from service.serve.data_folder import DataFolder
from tests.support.processes import Process, eventually
from tests.support.shops import ROOT, hard, shop
from tests.support.stores import Api, slots_of
from tests.support.stubborn_worker import BEGIN_TO_DIE, IN_COMPILING, IN_LAST_SCHEDULE, IN_READING, IN_SEARCH
from worker.store.solves import Store


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    path = tmp_path_factory.mktemp("watchdog")
    command = [sys.executable, "-m", "tests.support.stubborn_worker", "worker", "--slots", 1, "--lease-s", 3]
    with DataFolder(path / "store") as folder, Process(folder.valkey_command(), path / "store.log"):
        url = f"unix://{folder.socket}"
        with Process(command, path / "worker.log", cwd=ROOT, JOBSHOP_REDIS_URL=url) as worker:
            (api := Api(url)).await_readiness()
            yield api, worker, Store(url, timeout_s=30)


@pytest.fixture
def api(parts):
    """After each test, the worker's only slot must be free again."""
    api, worker, _ = parts
    assert worker.process.poll() is None, worker.output()  # or each test would wait out its time limits
    yield api
    assert worker.process.poll() is None, worker.output()
    assert api.outcome(api.submit(shop([("saw", 1)]), seed=0)) == "succeeded"


def test_a_search_that_ignores_its_budget_ends_with_its_best(api):
    solve = api.submit(hard(), seed=IN_SEARCH, time_budget_s=0.2)
    status = api.status_when(solve, "finished_at")
    assert (status["status"], status["stop_reason"]) == ("succeeded", "time_budget")
    assert api.call("GET", f"{solve}/schedule").json["makespan"] == status["makespan"]


@pytest.mark.parametrize(("seed", "sign"), [(IN_SEARCH, "makespan"), (IN_READING, "started_at")])
def test_a_solve_that_ignores_its_cancel_is_cancelled(api, seed, sign):
    solve = api.submit(hard(), seed=seed, time_budget_s=600)
    api.status_when(solve, sign)
    api.call("POST", f"{solve}/cancel")
    assert api.outcome(solve) == "cancelled"


def test_a_deleted_solve_gives_up_its_slot(api):
    solve = api.submit(hard(), seed=IN_READING, time_budget_s=600)
    api.status_when(solve, "started_at")
    assert api.call("DELETE", solve).status_code == 204


def test_far_past_its_budget_a_solve_without_a_schedule_fails(api):
    status = api.status_when(api.submit(hard(), seed=IN_READING, time_budget_s=0.05), "finished_at")
    assert (status["status"], "past its time budget" in status["error"]) == ("failed", True)


def test_far_past_its_budget_a_solve_keeps_the_schedule_that_it_had_stored(api):
    status = api.status_when(api.submit(hard(), seed=IN_LAST_SCHEDULE, time_budget_s=1), "finished_at")
    assert (status["status"], status["stop_reason"], status["makespan"] > 0) == ("succeeded", "time_budget", True)


def test_compiling_is_no_overrun(api):
    assert api.outcome(api.submit(hard(), seed=IN_COMPILING, time_budget_s=0.05)) == "succeeded"


def test_a_slot_that_freezes_is_killed(api, parts):
    _, worker, _ = parts
    solve = api.submit(hard(), seed=0, time_budget_s=600)
    api.status_when(solve, "makespan")
    (slot,) = slots_of(worker)
    slot.suspend()
    api.call("POST", f"{solve}/cancel")
    eventually(lambda: not slot.is_running())
    assert api.outcome(solve) == "cancelled"


def test_an_idle_slot_that_hangs_while_dying_is_replaced_even_across_a_reconnection(api, parts):
    _, worker, store = parts

    def listeners():
        """The worker blocks on the queue only while its slot is idle."""
        return {client["id"] for client in store.redis.client_list() if "b" in client["flags"]}

    cut = max(eventually(listeners), key=int)
    (slot,) = slots_of(worker)
    slot.send_signal(BEGIN_TO_DIE)
    eventually(lambda: slot.status() == psutil.STATUS_STOPPED)
    store.redis.client_kill_filter(_id=cut)
    eventually(lambda: listeners() - {cut})
    (death,) = eventually(lambda: [line for line in worker.output().splitlines() if f"pid:{slot.pid} exited" in line])
    assert json.loads(death)["role"] == "worker"
