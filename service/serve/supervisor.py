"""`jobshop serve`: starts the store, a worker and the API, restarts what dies, and stops them in order."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import click
import psutil
import structlog

from service.http.gunicorn_server import listen
from service.serve.data_folder import DataFolder
from service.serve.store_log import StoreLog
from service.settings import ApiSettings
from worker.process import worker_name
from worker.store.solves import Store, StoreError

STOP_TIMEOUT_S = 30
STEADY_S = 10  # a part that dies sooner than this is restarted after a growing pause
START_ATTEMPTS = 3  # a part that dies this often before the service is ready will not start at all

log = structlog.get_logger()


@dataclass
class Part:
    name: str
    command: Sequence[str]
    descriptors: Sequence[int] = ()
    output: int = subprocess.DEVNULL  # ours log to standard error, and Celery prints a farewell of its own here
    process: psutil.Popen | None = None
    family: list[psutil.Process] = field(default_factory=list)  # with its children, which can outlive it
    started_at: float = 0
    quick_deaths: int = 0
    restart_at: float = 0

    def keep_running(self, environment: Mapping[str, str]) -> None:
        now = time.monotonic()
        if self.process and self.process.poll() is not None:
            log.warning("a part died and is restarted", part=self.name, exit_status=self.process.returncode)
            end(self.family, timeout=1)
            self.quick_deaths = self.quick_deaths + 1 if now - self.started_at < STEADY_S else 0
            self.process, self.restart_at = None, now + min(3, 0.25 * self.quick_deaths)
        if self.process is None and now >= self.restart_at:
            # In a session of its own, so that Ctrl-C reaches only the supervisor, which knows the order to stop in.
            self.process = psutil.Popen(
                self.command,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=self.output,
                restore_signals=False,  # at a file size limit, the store then says why instead of dumping core
                pass_fds=self.descriptors,
                start_new_session=True,
            )
            self.started_at, self.family = now, [psutil.Process(self.process.pid)]

    def refresh_family(self) -> None:
        with contextlib.suppress(psutil.Error):
            if self.family and _is_alive(self.family[0]):
                self.family[1:] = self.family[0].children()


def end(processes: Sequence[psutil.Process], timeout: float, asked: Sequence[psutil.Process] | None = None) -> None:
    """Asks those in `asked` (or all) to stop, and kills what is left after `timeout`."""
    for number, targets, patience in ((signal.SIGTERM, asked or processes, timeout), (signal.SIGKILL, processes, 5)):
        for process in filter(_is_alive, targets):
            with contextlib.suppress(psutil.Error):
                process.send_signal(number)
        deadline = time.monotonic() + patience
        while any(map(_is_alive, processes)) and time.monotonic() < deadline:
            time.sleep(0.02)


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def serve(
    settings: ApiSettings, data_dir: Path, redis_url: str | None, store_memory_mb: int, environment: Mapping[str, str]
) -> None:
    with DataFolder(data_dir) as folder:
        if leftovers := folder.leftovers():
            log.info("stopping what an earlier jobshop serve left running")
            end(leftovers, timeout=3)
        with listen(settings) as listener:
            _Supervisor(folder, listener, redis_url, store_memory_mb, environment).run()


class _Supervisor:
    def __init__(
        self,
        folder: DataFolder,
        listener: socket.socket,
        redis_url: str | None,
        store_memory_mb: int,
        environment: Mapping[str, str],
    ) -> None:
        self.folder, self.stopping = folder, False
        self.store_log = StoreLog(folder.path)
        own_store = Part("store", folder.valkey_command(store_memory_mb), output=self.store_log.writing_end)
        self.store_part = None if redis_url else own_store
        self.told_obstacle = ""
        redis_url = redis_url or f"unix://{folder.socket}"
        self.store = Store(redis_url, timeout_s=1)
        self.environment = {**os.environ, **environment, "JOBSHOP_REDIS_URL": redis_url}
        # The supervisor keeps the socket, so callers wait while gunicorn restarts instead of being refused.
        jobshop, descriptor = [sys.executable, "-P", "-m", "service"], listener.fileno()
        self.api = Part("api", [*jobshop, "api", "--descriptor", str(descriptor)], [descriptor])
        self.worker = Part("worker", [*jobshop, "worker"])
        self.parts = [part for part in (self.store_part, self.worker, self.api) if part]
        host, port = listener.getsockname()[:2]
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        self.address = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

    def run(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN or number != signal.SIGHUP:  # respect nohup
                signal.signal(number, lambda *_: setattr(self, "stopping", True))
        try:
            self.supervise()
        finally:
            self.stop_all([self.api, self.worker])  # first, so that the worker can still store its best
            self.stop_all([self.store_part] if self.store_part else [])
            self.store_log.relay()
            self.folder.note_processes([])

    def supervise(self) -> None:
        announced = False
        noted: list[psutil.Process] = []
        pids: list[int] = []
        while not self.stopping:
            # Finding children reads every process of the machine, so it is done only when some have come or gone.
            earlier_pids, pids = pids, psutil.pids()
            for part in self.parts:
                part.keep_running(self.environment)
                if pids != earlier_pids:
                    part.refresh_family()
                self.store_log.relay()
                if not announced and part.quick_deaths >= START_ATTEMPTS:
                    where = self.store_log.path if part is self.store_part else "the log above"
                    raise click.ClickException(f"the {part.name} does not start; see {where}")
            if noted != (everyone := [process for part in self.parts for process in part.family]):
                self.folder.note_processes(noted := everyone)
            if not announced and (announced := self.is_ready()):
                click.echo(f"jobshop is ready at {self.address} (the planner's page; the API is described at /docs)")
                click.echo(
                    f"Solves are kept in {self.folder.path if self.store_part else 'JOBSHOP_REDIS_URL'}. Ctrl-C stops."
                )
            time.sleep(0.25 if announced else 0.1)

    def is_ready(self) -> bool:
        with contextlib.suppress(StoreError, OSError, ValueError):
            if self.worker.process and worker_name(self.worker.process.pid) in self.store.live_workers():
                direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                try:
                    direct.open(f"{self.address}/readyz", timeout=2).close()
                    return True
                except urllib.error.HTTPError as refusal:
                    self.tell_obstacle(json.load(refusal)["detail"])
        return False

    def tell_obstacle(self, obstacle: str) -> None:
        """With the address, since a full store is emptied through the API."""
        if obstacle != self.told_obstacle:
            log.warning("running, but not ready", address=self.address, reason=obstacle)
        self.told_obstacle = obstacle

    def stop_all(self, parts: Sequence[Part]) -> None:
        for part in parts:
            part.refresh_family()
        everyone = [process for part in parts for process in part.family]
        end(everyone, STOP_TIMEOUT_S, asked=[part.family[0] for part in parts if part.family])
