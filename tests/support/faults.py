"""Solves sent through two real workers while the processes that were started here are killed, frozen and starved."""

import contextlib
import random
import resource
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import requests

from service.http.circuit_breaker import PAUSE_S
from service.serve.data_folder import DataFolder
from tests.support.processes import JOBSHOP, Client, Process, eventually, free_port
from tests.support.shops import classic, hard
from tests.support.stores import HOST, answered, hand_over, slots_of
from worker.store.queue import OLD_QUEUE, QUEUE
from worker.store.solves import Store, StoreError

PARTS = ("store", "api", "worker 1", "worker 2")


def _on_a_port(folder):
    """Replication needs TCP."""
    return [*folder.valkey_command(), "--bind", HOST, "--port", free_port(), "--repl-diskless-sync-delay", 0]


class Cluster(contextlib.ExitStack):
    def __init__(self, path, lease_s, *worker_flags):
        super().__init__()
        self.path, self.lease_s, self.starts, self.parts = path, lease_s, 0, {}
        # The store is reached through a link, which is pointed at each new primary as a DNS name would be.
        self.name, bind = self.enter_context(DataFolder(path / "name")).socket, f"{HOST}:{free_port()}"
        self.redis_url, self.url = f"unix://{self.name}", f"http://{bind}"
        folder = self.enter_context(DataFolder(path / "data"))
        self.point_at(folder)
        self.store, self.client = Store(self.redis_url, 5), Client(self.url)
        worker = [JOBSHOP, "worker", "--slots", 1, "--lease-s", lease_s, *worker_flags]
        commands = (_on_a_port(folder), [JOBSHOP, "api", "--bind", bind], worker, worker)
        self.commands = dict(zip(PARTS, commands, strict=True))
        self.callback(lambda: [part.stop() for part in reversed(self.parts.values())])
        try:
            self.restart(*PARTS)
        except BaseException:
            self.close()
            raise

    def restart(self, *names):
        for name in names:
            self.starts += 1
            log = self.path / f"{self.starts} {name}.log"
            self.parts[name] = Process(self.commands[name], log, JOBSHOP_REDIS_URL=self.redis_url)
        eventually(self.is_whole, timeout=180)

    def point_at(self, folder):
        self.name.unlink(missing_ok=True)
        self.name.symlink_to(folder.socket)
        self.store_url = f"unix://{folder.socket}"

    @contextlib.contextmanager
    def failed_over(self):
        """A new server takes over. Until the block ends, the old one lives on as its replica."""
        self.starts += 1
        folder = self.enter_context(DataFolder(self.path / f"data-{self.starts}"))
        old, new = Store(self.store_url, 30).redis, Store(f"unix://{folder.socket}", 30).redis
        self.commands["store"] = command = _on_a_port(folder)
        with self.parts["store"]:
            self.parts["store"] = Process(command, self.path / f"{self.starts} store.log")
            eventually(answered(lambda: new.replicaof(HOST, old.info()["tcp_port"])))
            eventually(lambda: old.info().get("slave0", {}).get("state") == "online")
            eventually(answered(lambda: new.info()["master_link_status"] == "up"))
            eventually(lambda: not any(map(new.info().get, ("aof_rewrite_in_progress", "aof_rewrite_scheduled"))))
            hand_over(old, new)
            self.point_at(folder)
            yield

    def is_whole(self):
        with contextlib.suppress(StoreError):
            live = {int(name.rpartition(":")[2]) for name in self.store.live_workers()}
            return live >= {self.parts[name].process.pid for name in PARTS[2:]} and self.client.get("/readyz").ok
        return False

    def kill(self, *names):
        for name in names:
            self.parts[name].signal_all(signal.SIGKILL)
        for name in names:
            self.parts[name].process.wait(30)

    def slots(self, name):
        return slots_of(self.parts[name])


class FaultRun:
    """Each fault returns once all parts are back. What callers saw on the way is checked as it is seen."""

    def __init__(self, cluster, seed):
        self.cluster, self.draw = cluster, random.Random(seed)
        self.seen, self.lock = {}, threading.Lock()
        self.refusal_s, self.resume_s, self.failover_s = [], [], []

    # The faults.

    def kill_slot(self):
        for slot in self.cluster.slots(self.draw.choice(PARTS[2:])):
            slot.kill()

    def kill_worker(self):
        self._kill(self.draw.choice(PARTS[2:]))

    def kill_api(self):
        self._kill("api")

    def kill_everything(self):
        self._kill(*PARTS)

    def kill_store(self):
        self.cluster.kill("store")
        self._expect_refusal()
        self.cluster.restart("store")

    def terminate_worker(self):
        name = self.draw.choice(PARTS[2:])
        assert self.cluster.parts[name].stop() == 0
        self.cluster.restart(name)

    def freeze_worker(self):
        with self._frozen(self.draw.choice(PARTS[2:])):
            time.sleep(self.cluster.lease_s + 2.5)

    def freeze_store(self):
        with self._frozen("store"):
            self._expect_refusal()
        time.sleep(PAUSE_S)

    def freeze_slot(self):
        """Unlike a whole worker, a slot that freezes is killed."""
        slots = self.cluster.slots(self.draw.choice(PARTS[2:]))
        for slot in slots:
            slot.suspend()
        eventually(lambda: not any(slot.is_running() for slot in slots), timeout=120)

    def fail_over(self):
        with self.cluster.failed_over():
            began = time.monotonic()
            self.submit(0.1)
            eventually(self.cluster.is_whole)
            self.failover_s.append(time.monotonic() - began)

    def fill_store(self):
        """For as long as any solve is running."""
        self.cluster.store.redis.config_set("maxmemory", 1)
        self._expect_refusal()
        eventually(lambda: not self.cluster.store.census().running)
        self.cluster.store.redis.config_set("maxmemory", 0)

    def deny_channels(self):
        self.cluster.store.redis.execute_command("ACL", "SETUSER", "default", "resetchannels")
        for solve in list(self.unfinished())[:1]:
            eventually(lambda solve=solve: self.cluster.client.get(f"{solve}?wait=30").json().get("finished_at"))
        self.cluster.store.redis.execute_command("ACL", "SETUSER", "default", "allchannels")

    def fill_disk(self):
        """A store that cannot append to its file exits rather than acknowledge what it has not kept."""
        store = self.cluster.parts["store"].process
        store.rlimit(resource.RLIMIT_CORE, (0, 0))
        store.rlimit(resource.RLIMIT_FSIZE, (1, 1))
        self._expect_refusal()
        store.wait(30)
        self.cluster.restart("store")

    def lose_message(self):
        self.cluster.store.redis.delete(QUEUE, OLD_QUEUE)

    def duplicate_message(self):
        for message in self.cluster.store.redis.lrange(QUEUE, 0, -1):
            self.cluster.store.redis.rpush(QUEUE, message)

    FAULTS = (
        *(kill_slot, kill_worker, kill_api, kill_store, kill_everything, terminate_worker),
        *(freeze_worker, freeze_store, fill_store, fill_disk, lose_message, duplicate_message),
        *(fail_over, deny_channels),
    )
    SLOW_FAULTS = (freeze_slot,)  # for the benchmark; a test of its own has shorter graces

    def _kill(self, *names):
        self.cluster.kill(*names)
        self.cluster.restart(*names)

    @contextlib.contextmanager
    def _frozen(self, name):
        self.cluster.parts[name].signal_all(signal.SIGSTOP)
        try:
            yield
        finally:
            self.cluster.parts[name].signal_all(signal.SIGCONT)

    def _expect_refusal(self):
        headers, began = {"Idempotency-Key": f"refused {len(self.refusal_s)}"}, time.monotonic()
        request = {"instance": hard(), "time_budget_s": 0.1}
        refused = self.cluster.client.post("/v1/solves", json=request, headers=headers)
        self.refusal_s.append(time.monotonic() - began)
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")

    # The caller.

    def submit(self, budget):
        request = {"instance": classic(20, 20, len(self.seen)), "time_budget_s": budget, "threads": 1}
        headers = {"Idempotency-Key": str(len(self.seen))}
        accepted = eventually(lambda: self.cluster.client.post("/v1/solves", json=request, headers=headers), every=0.2)
        with self.lock:
            self.seen[accepted.headers["Location"]] = accepted.json()

    def unfinished(self):
        with self.lock:
            return {solve: status for solve, status in self.seen.items() if not status["finished_at"]}

    def watch(self, done):
        client = Client(self.cluster.url)
        while not done.wait(0.05):
            for solve, before in self.unfinished().items():
                with contextlib.suppress(requests.RequestException):
                    if (response := client.get(solve)).status_code != 503:
                        status = response.json()
                        assert response.ok, status
                        assert before["makespan"] is None or status["makespan"] <= before["makespan"], (before, status)
                        assert (status["elapsed_s"] or 0) >= (before["elapsed_s"] or 0), (before, status)
                        with self.lock:
                            self.seen[solve] = status

    def run(self, faults, solves_each, budget, kinds=FAULTS):
        done = threading.Event()
        with ThreadPoolExecutor(1) as pool:
            watcher = pool.submit(self.watch, done)
            try:
                for fault in self.draw.sample((kinds * faults)[:faults], faults):
                    for _ in range(solves_each):
                        self.submit(round(budget * self.draw.uniform(0.5, 1.5), 2))
                    self.inject(fault, watcher)
                eventually(lambda: watcher.done() or not self.unfinished(), timeout=600)
            finally:
                done.set()
            watcher.result()
        self.verify()

    def inject(self, fault, watcher):
        def running():
            statuses = self.unfinished().items()
            return {solve: status for solve, status in statuses if status["status"] == "running" and status["makespan"]}

        def have_gone_on():
            return all(
                self.seen[solve]["finished_at"] or self.seen[solve]["attempts"] > status["attempts"]
                for solve, status in struck.items()
            )

        eventually(lambda: running() or watcher.done() or not self.unfinished())
        struck = running()
        fault(self)
        began = time.monotonic()
        eventually(lambda: have_gone_on() or watcher.done(), timeout=120)
        self.resume_s.append(time.monotonic() - began)

    def verify(self):
        client = self.cluster.client
        for solve, ended in self.seen.items():
            assert client.get(solve).json() == ended
            assert ended["status"] == "succeeded", ended
            assert client.schedule(solve)["makespan"] == ended["makespan"]
            assert client.is_feasible(solve)
        census = self.cluster.store.census()
        assert (census.counters["succeeded"], census.queued, census.running) == (len(self.seen), 0, 0)
