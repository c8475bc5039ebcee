"""Redis servers, Sentinels and links to them, all on loopback, and the service's parts to run against them."""

import contextlib
import socket
import threading
import time

import psutil

from service.http.app import create_app
from service.settings import ApiSettings
from tests.support.processes import JOBSHOP, Process, eventually, free_port
from worker.store.solves import Store, StoreError

HOST = "127.0.0.1"


def answered(question):
    """For `eventually`: what `question` returns, or None while its server is away."""

    def ask():
        with contextlib.suppress(StoreError):
            return question()

    return ask


class RedisServer(Process):
    def __init__(self, folder, *settings, sentinel=False):
        """Each setting is a line of its configuration file."""
        folder.mkdir()
        self.port = free_port()
        basics = [] if sentinel else ['save ""', "repl-diskless-sync-delay 0"]
        (folder / "redis.conf").write_text("\n".join([f"bind {HOST}", f"port {self.port}", *basics, *settings]))
        command = ["redis-server", folder / "redis.conf", *(["--sentinel"] if sentinel else [])]
        super().__init__(command, folder / "redis.log", cwd=folder)
        self.url = f"redis://{HOST}:{self.port}"
        self.store = Store(self.url, timeout_s=30)
        self.redis = self.store.redis
        eventually(answered(self.redis.ping))

    def follow(self, primary):
        self.redis.replicaof(HOST, primary.port)
        eventually(answered(lambda: self.redis.info()["master_link_status"] == "up"))
        eventually(lambda: primary.redis.info().get("slave0", {}).get("state") == "online")


def hand_over(primary, successor):
    """A planned failover between these clients' servers. The primary turns replica and keeps its connections."""
    primary.execute_command("FAILOVER")
    eventually(lambda: successor.info()["role"] == "master")
    eventually(lambda: primary.info()["master_failover_state"] == "no-failover")


class Watched(contextlib.ExitStack):
    """A primary, its replica, and a Sentinel. The URL logs in to each kind as a user of its own."""

    def __init__(self, folder):
        super().__init__()
        users = ("user app on >secret ~* &* +@all",)
        self.primary = self.enter_context(RedisServer(folder / "primary", *users))
        self.replica = self.enter_context(RedisServer(folder / "replica", *users))
        self.replica.follow(self.primary)
        watch = (f"sentinel monitor plant {HOST} {self.primary.port} 1", "sentinel failover-timeout plant 15000")
        watch += ("sentinel down-after-milliseconds plant 600000", "user asker on >other ~* &* +@all")
        self.sentinel = self.enter_context(RedisServer(folder / "sentinel", *watch, sentinel=True))
        eventually(lambda: [each for each in self.sentinel.redis.sentinel_slaves("plant") if each["master-port"]])
        # The first Sentinel of the URL is down: its port is ours, and nothing listens on it.
        absent = self.enter_context(socket.socket())
        absent.bind((HOST, 0))
        sentinels = f"{HOST}:{absent.getsockname()[1]},{HOST}:{self.sentinel.port}"
        self.url = f"redis+sentinel://app:secret@{sentinels}/plant/3?sentinel_username=asker&sentinel_password=other"

    def await_failover(self):
        """Only now is the Sentinel made impatient, so that a busy machine causes no failover of its own."""
        self.sentinel.redis.sentinel_set("plant", "down-after-milliseconds", 1000)
        eventually(lambda: self.sentinel.redis.sentinel_master("plant")["port"] == self.replica.port, timeout=120)
        self.sentinel.redis.sentinel_set("plant", "down-after-milliseconds", 600_000)


class Link(contextlib.ExitStack):
    """A TCP proxy. As with a DNS name, a change of `port` affects only new connections."""

    def __init__(self, port, bytes_per_s=None):
        super().__init__()
        self.port, self.bytes_per_s, self.sockets = port, bytes_per_s, [socket.create_server((HOST, 0))]
        self.url = f"redis://{HOST}:{self.sockets[0].getsockname()[1]}"
        self.callback(lambda: [_hang_up(each) for each in self.sockets])
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near = self.sockets[0].accept()[0]
                far = socket.create_connection((HOST, self.port))
                self.sockets += [near, far]
                threading.Thread(target=self._pass_on, args=(near, far, True), daemon=True).start()
                threading.Thread(target=self._pass_on, args=(far, near, False), daemon=True).start()

    def _pass_on(self, source, target, is_upload):
        with contextlib.suppress(OSError):
            while data := source.recv(65_536):
                target.sendall(data)
                time.sleep(len(data) / self.bytes_per_s if is_upload and self.bytes_per_s else 0)
            target.shutdown(socket.SHUT_WR)


def _hang_up(connection):
    with connection, contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)


def worker_on(url, folder, *flags, **environment):
    command = [JOBSHOP, "worker", "--slots", 1, *flags]
    return Process(command, folder / "worker.log", JOBSHOP_REDIS_URL=url, **environment)


def slots_of(worker):
    """Its living children, but for the one that compiles in idle time."""
    slots = []
    for child in worker.process.children():
        with contextlib.suppress(psutil.NoSuchProcess):  # also a zombie
            slots += [child] if "solver.precompile" not in child.cmdline() else []
    return slots


class Api:
    """The application in this process, with a caller who repeats a request that gets 503."""

    def __init__(self, url, callbacks=None, **settings):
        self.once = create_app(url, ApiSettings(**settings), callbacks).test_client()

    def call(self, method, path, **arguments):
        def answers():
            response = self.once.open(path, method=method, **arguments)
            return [response] if response.status_code != 503 else []

        return eventually(answers, every=0.1)[0]

    def submit(self, instance, **options):
        key = {"Idempotency-Key": str(time.monotonic_ns())}
        response = self.call("POST", "/v1/solves", json={"instance": instance, "threads": 1, **options}, headers=key)
        assert response.status_code == 202, response.text
        return response.location

    def status_when(self, solve, field):
        """The status, once this field of it has a value."""
        return eventually(lambda: (status := self.call("GET", solve).json).get(field) and status, timeout=120)

    def outcome(self, solve):
        return self.status_when(solve, "finished_at")["status"]

    def await_readiness(self, cause=None):
        """Until /readyz answers 200 or, given a cause, 503 with these words."""

        def is_so():
            response = self.once.get("/readyz")
            return cause in response.json.get("detail", "") if cause else response.status_code == 200

        eventually(is_so, timeout=300, every=0.1)

    def metric(self, name):
        lines = self.once.get("/metrics").text.splitlines()
        return next((float(line.split()[1]) for line in lines if line.startswith(f"jobshop_{name} ")), None)
