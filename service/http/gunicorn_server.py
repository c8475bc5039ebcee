"""The API under gunicorn."""

import contextlib
import ipaddress
import resource
import socket
import struct
import sys
from typing import Any

import click
import structlog
from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from service.http.gunicorn_worker import MAX_REQUEST_LINE, PatientWorker
from service.settings import ApiSettings
from worker.memory import calm_collector

STALL_S = 30
# A thread starts only when all others are busy, and one that waits for a slow client costs little.
# What does cost memory is bounded in `service.http.in_flight`.
THREADS = 1000
CONNECTIONS = 2 * THREADS  # an idle one needs no thread
OPEN_FILES = 2 * CONNECTIONS  # a request may also have connections to the store
GRACE_S = 25  # for requests that are under way at a stop; the supervisor waits 30
MAX_PORT = 65535

log = structlog.get_logger()


def listen(settings: ApiSettings) -> socket.socket:
    """Binds at once, so that a busy port is one clear line instead of gunicorn's five retries."""
    bind = settings.bind
    host, _, port = bind.rpartition(":")
    if not host or not port.isdecimal() or int(port) > MAX_PORT:
        raise click.ClickException(f"--bind takes HOST:PORT, such as 127.0.0.1:8000, not {bind!r}")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        address = str(socket.getaddrinfo(host.strip("[]"), None, family)[0][4][0])
        if not (ipaddress.ip_address(address).is_loopback or settings.api_keys or settings.allow_unauthenticated):
            raise click.ClickException(
                f"{bind} is open to the network, so set JOBSHOP_API_KEYS=NAME:KEY, or pass --allow-unauthenticated"
            )
        listener = socket.create_server((address, int(port)), family=family, backlog=2048)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise click.ClickException(f"cannot listen on {bind}: {cause}; choose another address with --bind") from None
    # gunicorn's threads would wait for a stalled client for ever. Accepted sockets inherit these.
    for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
        listener.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", STALL_S, 0))
    return listener


class _SharedLogger(Logger):
    """Sends gunicorn's own messages to the service's structured log."""

    def setup(self, cfg: Any) -> None:
        super().setup(cfg)
        self.error_log.handlers.clear()
        self.error_log.propagate = True

    def exception(self, msg: str, *args: Any, **kwargs: Any) -> None:
        if not isinstance(sys.exception(), BlockingIOError):  # a client that stalled for STALL_S is no fault of ours
            super().exception(msg, *args, **kwargs)


def _allow_open_files() -> int:
    """Raises the usual limit of 1,024 if it may, and returns the limit."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= OPEN_FILES:
        return OPEN_FILES
    with contextlib.suppress(OSError, ValueError):
        wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, OPEN_FILES)
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]


class ApiServer(BaseApplication):
    def __init__(self, app: Flask, settings: ApiSettings, descriptor: int) -> None:
        self.app, self.stopping = app, app.extensions["jobshop"].stopping
        files = _allow_open_files()
        self.options = {
            "bind": f"fd://{descriptor}",
            "workers": settings.api_processes,
            "worker_class": PatientWorker,
            "threads": THREADS * files // OPEN_FILES,
            "worker_connections": CONNECTIONS * files // OPEN_FILES,
            "limit_request_line": MAX_REQUEST_LINE,
            "timeout": 120,
            "graceful_timeout": GRACE_S,
            "keepalive": 65,  # longer than a proxy's usual 60 s, or the two race to close a connection
            "control_socket_disable": True,
            "logger_class": _SharedLogger,
            "loglevel": "warning",
            "on_exit": lambda arbiter: log.info("API stopped"),
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        calm_collector()
        return self.app
