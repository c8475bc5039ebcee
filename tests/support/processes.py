"""The real service, started and stopped for tests and benchmarks."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import requests

from service.serve.supervisor import end

JOBSHOP = str(Path(sys.executable).with_name("jobshop"))


def eventually(condition, timeout=60, every=0.02):
    """The first true value of `condition`. The timeout only keeps a broken test from hanging."""
    deadline = time.monotonic() + timeout
    while True:
        with contextlib.suppress(requests.ConnectionError):
            if value := condition():
                return value
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(every)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def clean_environment(**settings):
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith("JOBSHOP_") or "CACHE" in name
    }
    return {**inherited, **settings}


class Process:
    """A command with its output in a file. Leaving the block ends it and its children."""

    def __init__(self, command, log, cwd=None, **environment):
        self.log = Path(log)
        with self.log.open("w") as output:
            self.process = psutil.Popen(
                [str(part) for part in command],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                cwd=cwd,
                env=clean_environment(**environment),
                start_new_session=True,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def family(self):
        with contextlib.suppress(psutil.Error):
            return [self.process, *self.process.children(recursive=True)]
        return []

    def cpu_s(self):
        """The processor time of the whole family so far, with that of children who have ended."""
        total = 0
        for process in self.family():
            with contextlib.suppress(psutil.Error):
                spent = process.cpu_times()
                total += spent.user + spent.system + spent.children_user + spent.children_system
        return total

    def signal_all(self, number):
        for process in self.family():
            with contextlib.suppress(psutil.Error):
                process.send_signal(number)

    def stop(self):
        self.signal_all(signal.SIGCONT)
        end(self.family(), timeout=20, asked=[self.process])
        return self.process.wait(10)

    def output(self):
        return self.log.read_text()


class Client:
    def __init__(self, url, key=None):
        self.url = url
        self.session = requests.Session()
        self.session.trust_env = False
        if key:
            self.session.headers["Authorization"] = f"Bearer {key}"

    def request(self, method, path, **arguments):
        return self.session.request(method, self.url + path, **{"timeout": 120, **arguments})

    def get(self, path, **arguments):
        return self.request("GET", path, **arguments)

    def post(self, path, **arguments):
        return self.request("POST", path, **arguments)

    def submit(self, instance, **options):
        """Returns the path of the new solve."""
        response = self.post("/v1/solves", json={"instance": instance, **options})
        assert response.status_code == 202, response.text
        return response.headers["Location"]

    def status_when(self, solve, condition, timeout=120):
        def check():
            response = self.get(solve)
            return response.ok and condition(response.json()) and response.json()

        return eventually(check, timeout)

    def first_schedule(self, solve):
        return self.status_when(solve, lambda status: status["makespan"] is not None)

    def ended(self, solve):
        return self.status_when(solve, lambda status: status["finished_at"])

    def schedule(self, solve):
        return self.get(f"{solve}/schedule").json()

    def is_feasible(self, solve):
        request = {"instance": self.get(f"{solve}/instance").json(), "schedule": self.schedule(solve)}
        return self.post("/v1/schedules/check", json=request).json()["feasible"]


class Serve(Process):
    """`jobshop serve` on a free port, once it is ready."""

    def __init__(self, folder, *flags, program=JOBSHOP, **environment):
        folder.mkdir(parents=True, exist_ok=True)
        command = [program, "serve", "--bind", "127.0.0.1:0", "--data-dir", folder / "data", *flags]
        super().__init__(command, folder / "serve.log", cwd=folder, **environment)
        try:
            eventually(lambda: "is ready at" in self.output() or self.process.poll() is not None, timeout=180)
            ready = re.search(r"is ready at (\S+)", self.output())
            assert ready, self.output()
        except BaseException:
            self.stop()
            raise
        self.url = ready[1]
        self.client = Client(self.url)

    def stop(self):
        if hasattr(self, "client"):
            self.client.session.close()  # gunicorn would wait for its connection
        return super().stop()

    def part(self, name):
        """The supervisor's child that is the `store`, the `worker` or the `api`."""
        for child in self.process.children():
            with contextlib.suppress(psutil.Error):
                if "valkey" in child.name() if name == "store" else name in child.cmdline():
                    return child
        return None


class ApiProcess(Process):
    """`jobshop api` alone, in one process and on a free port, once it answers."""

    def __init__(self, folder, redis_url, *flags, **environment):
        self.address = "127.0.0.1", free_port()
        self.url = "http://{}:{}".format(*self.address)
        command = [JOBSHOP, "api", "--bind", self.url.removeprefix("http://"), "--api-processes", "1", *flags]
        super().__init__(command, folder / "api.log", JOBSHOP_REDIS_URL=redis_url, **environment)
        self.client = Client(self.url)
        try:
            eventually(lambda: self.client.get("/healthz").ok, timeout=180)
        except BaseException:
            self.stop()
            raise

    def stop(self):
        self.client.session.close()
        return super().stop()
