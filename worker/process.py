"""The worker process: a Celery prefork pool whose children solve, and recover what others dropped."""

import contextlib
import ctypes
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from typing import Any

import billiard
import structlog
from celery import signals
from celery.apps.worker import install_worker_term_handler
from celery.exceptions import CPendingDeprecationWarning, SecurityWarning

from solver.solving.prepare import KERNEL_SETS, is_compiled, prepare
from solver.solving.registry import DEFAULT
from worker.attempt import attempt_next
from worker.callback_sender import CallbackSender
from worker.callbacks import CallbackSettings
from worker.consumer import consumer_class
from worker.memory import calm_collector
from worker.pool import SlotPool
from worker.presence import Presence
from worker.recovery import keep_recovering
from worker.settings import WorkerSettings
from worker.slots import Slots
from worker.store.health import log_fitness
from worker.store.queue import TASK, Publisher, celery_app
from worker.store.solves import Store, StoreError
from worker.watchdog import longest_silence_s

STORE_TIMEOUT_S = 5.0
QUICK_TIMEOUT_S = 2.0  # for the queue and for announcements, which are small and must leave a dead primary soon
CHECK_EVERY_S = 0.25

log = structlog.get_logger()


def worker_name(pid: int) -> str:
    return f"{socket.gethostname()}:{pid}"


def run_worker(redis_url: str, settings: WorkerSettings, callbacks: CallbackSettings) -> int:
    """Returns the exit status, once SIGTERM or SIGINT has stopped the worker."""
    _wait_until_fit(Store(redis_url, QUICK_TIMEOUT_S))
    with Presence(worker_name(os.getpid()), Store(redis_url, QUICK_TIMEOUT_S)) as presence:

        def before_compiling() -> None:
            log.info("compiling the default algorithm; this happens once and takes a minute or two")
            presence.note_compiling()

        # Before the fork: Celery kills a child that is slow to start, and children then share the loaded code.
        prepare(DEFAULT, before_compiling)
        with _others_compiling():
            return _run_slots(redis_url, settings, callbacks, presence)


def _wait_until_fit(store: Store) -> None:
    """A script that meets a forbidden command stops half way, so no solve is touched before all are granted."""
    previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    hindrance = None
    while hindrance := log_fitness(store, hindrance):
        time.sleep(CHECK_EVERY_S)
    signal.signal(signal.SIGTERM, previous)


def _run_slots(redis_url: str, settings: WorkerSettings, callbacks: CallbackSettings, presence: Presence) -> int:
    parent, slots = os.getpid(), Slots(settings.slot_count())
    store, publisher = Store(redis_url, STORE_TIMEOUT_S), Publisher(redis_url, QUICK_TIMEOUT_S)
    shutting_down = multiprocessing.RawValue(ctypes.c_bool)  # shared without a lock, which a killed child could hold
    app = celery_app(redis_url, QUICK_TIMEOUT_S)

    def stopping() -> bool:
        return shutting_down.value or os.getppid() != parent

    @app.task(name=TASK)
    def solve(named_solve: str) -> None:
        with (
            structlog.contextvars.bound_contextvars(solve_id=None, request_id=None),
            _deferred_sigterm() as terminated,
        ):
            try:
                attempt_next(store, publisher, settings, lambda: stopping() or bool(terminated), slots)
            except StoreError as error:
                log.warning("solve left to another worker", reason=str(error))

    def start_loops(**signal_arguments: Any) -> None:
        slots.move_in(longest_silence_s(settings.lease_s))
        threading.Thread(target=keep_recovering, args=(store, publisher, settings, stopping), daemon=True).start()
        if callbacks.callback_hosts:
            sender = CallbackSender(store, callbacks)
            threading.Thread(target=sender.keep_delivering, args=(stopping,), daemon=True).start()

    def shut_down(**signal_arguments: Any) -> None:
        shutting_down.value = True
        presence.leave()

    signals.setup_logging.connect(lambda **_: None, weak=False)  # or Celery replaces the handlers
    signals.worker_process_init.connect(start_loops, weak=False)
    signals.worker_ready.connect(_undo_celerys_habits)
    signals.worker_shutting_down.connect(shut_down, weak=False)
    warnings.simplefilter("ignore", SecurityWarning)  # about root and pickle, which is not accepted

    billiard.set_start_method("fork", force=True)  # not the default everywhere, and children need the closures above
    calm_collector()
    threading.Thread(target=slots.keep_watching, daemon=True).start()
    log.info("worker starting", slots=settings.slot_count(), threads=settings.threads(None))
    worker = app.Worker(
        hostname=f"jobshop@{worker_name(parent)}",
        concurrency=settings.slot_count(),
        pool_cls=SlotPool,
        consumer_cls=consumer_class(presence, store),
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
        redirect_stdouts=False,
        quiet=True,
    )
    worker.start()
    log.info("worker stopped")
    return worker.exitcode or 0


def _undo_celerys_habits(sender: Any, **signal_arguments: Any) -> None:
    # It would announce a SIGTERM in plain text, among the lines of JSON.
    install_worker_term_handler(sender.controller, verbose=False)
    # It would restart itself on SIGHUP, printing its command line and keeping its solves.
    signal.signal(signal.SIGHUP, signal.getsignal(signal.SIGTERM))
    # It would warn at each reconnection about late acknowledgements, which are not used.
    warnings.simplefilter("ignore", CPendingDeprecationWarning)


@contextlib.contextmanager
def _deferred_sigterm() -> Iterator[list[int]]:
    """systemd and others signal the children too. A child must release its solve before it obeys."""
    received: list[int] = []
    previous = signal.signal(signal.SIGTERM, lambda number, _: received.append(number))
    try:
        yield received
    finally:
        signal.signal(signal.SIGTERM, previous)
        if received:
            signal.raise_signal(signal.SIGTERM)


@contextlib.contextmanager
def _others_compiling() -> Iterator[None]:
    """Fills the cache for the other algorithms, and for shops with people or ovens, in idle time."""
    if all(map(is_compiled, KERNEL_SETS)):
        yield
        return
    with subprocess.Popen([sys.executable, "-P", "-m", "solver.precompile"], stdin=subprocess.DEVNULL) as compiler:
        os.setpriority(os.PRIO_PROCESS, compiler.pid, 19)
        threading.Thread(target=compiler.wait, daemon=True).start()  # or it stays a zombie for as long as we run
        try:
            yield
        finally:
            compiler.kill()
