"""What `jobshop serve` and all its children print, on a terminal and into a pipe."""

import contextlib
import json
import os
import pty
import re
import signal
import subprocess
import threading

import psutil

from service.serve.supervisor import end
from tests.support.processes import JOBSHOP, Client, clean_environment, eventually
from tests.support.shops import shop


def log_of_one_solve(folder, reader, writer):
    """Runs the service with its standard error on `writer`, and returns the lines that arrive at `reader`."""
    received = bytearray()

    def receive():
        with contextlib.suppress(OSError):  # a terminal reports its end as an error
            while chunk := os.read(reader, 4096):
                received.extend(chunk)

    command = [JOBSHOP, "serve", "--bind", "127.0.0.1:0", "--data-dir", folder]
    process = psutil.Popen(command, stdout=subprocess.PIPE, stderr=writer, text=True, env=clean_environment())
    os.close(writer)
    receiving = threading.Thread(target=receive, daemon=True)
    receiving.start()
    try:
        client = Client(re.search(r"is ready at (\S+)", process.stdout.readline())[1])
        with client.session:
            assert client.get("/healthz").ok
            client.ended(client.submit(shop([("A", 1)])))
            eventually(lambda: b"solve left" in received)
            (worker,) = [child for child in process.children() if "worker" in child.cmdline()]
            worker.terminate()
            eventually(lambda: client.get("/readyz").status_code == 503)
            eventually(lambda: b"restarted" in received and client.get("/readyz").ok)
        process.send_signal(signal.SIGINT)
        process.wait(timeout=60)
        # Not `communicate`, which bypasses the buffer and so misses what `readline` has read ahead.
        assert process.stdout.read().endswith("Ctrl-C stops.\n")
    finally:
        end([process], timeout=60)
    receiving.join(60)
    os.close(reader)
    return received.decode().splitlines()


def test_a_terminal_gets_readable_lines_without_health_checks(tmp_path):
    lines = log_of_one_solve(tmp_path, *pty.openpty())
    heads = [re.match(r"\d\d:\d\d:\d\d (\w+) +\w", line) for line in lines]
    assert all(heads), lines
    assert {head[1] for head in heads} == {"supervisor", "api", "worker"}
    assert any("route=/v1/solves status=202" in line for line in lines)
    assert [line for line in lines if "/healthz" in line or "/readyz" in line] == []


def test_a_pipe_gets_only_json(tmp_path):
    entries = [json.loads(line) for line in log_of_one_solve(tmp_path, *os.pipe())]
    assert {entry["role"] for entry in entries} == {"supervisor", "api", "worker"}
    assert {entry["route"] for entry in entries if "route" in entry} == {"/v1/solves"}
