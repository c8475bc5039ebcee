"""Prometheus metrics. What is counted in the store is the same from every API process and survives restarts."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from prometheus_client import CollectorRegistry, Histogram, Metric, generate_latest, multiprocess, values
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily

from worker.store.solves import Store, StoreError

_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
_BUCKETS = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 35)


@contextlib.contextmanager
def shared_between_processes() -> Iterator[None]:
    """Makes gunicorn's workers count in one folder, which starts empty."""
    parent, os.environ[_FOLDER] = os.getpid(), tempfile.mkdtemp(prefix="jobshop-metrics-")
    values.ValueClass = values.get_value_class()  # the library reads the variable only as it is imported
    try:
        yield
    finally:
        if os.getpid() == parent:  # workers leave through here too
            shutil.rmtree(os.environ[_FOLDER], ignore_errors=True)


class Metrics:
    def __init__(self, store: Store) -> None:
        self.store, self.registry = store, CollectorRegistry()
        self.latency = Histogram(
            "jobshop_request_duration_seconds",
            "Time to answer a request, long polls included.",
            ("method", "route", "status"),
            buckets=_BUCKETS,
            registry=None if _FOLDER in os.environ else self.registry,
        )
        if _FOLDER in os.environ:
            multiprocess.MultiProcessCollector(self.registry)
        self.registry.register(self)

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        try:
            self.latency.labels(method, route, status).observe(seconds)
        except OSError:  # a cleaned or full temporary folder must not fail the request
            with contextlib.suppress(OSError):
                Path(os.environ[_FOLDER]).mkdir(mode=0o700)

    def text(self) -> bytes:
        return generate_latest(self.registry)

    def collect(self) -> Iterator[Metric]:
        census, about, is_up = None, {}, False
        with contextlib.suppress(StoreError):
            census, about = self.store.census(), self.store.about()
            self.store.try_write()
            is_up = True
        yield GaugeMetricFamily("jobshop_store_up", "Whether the store answers and takes new solves.", int(is_up))
        if census is None:
            return
        for name, meaning, field in (
            ("memory", "The memory that the store uses.", "used_memory"),
            ("memory_limit", "The use at which it refuses new solves; 0 is no limit.", "maxmemory"),
        ):
            if field in about:
                yield GaugeMetricFamily(f"jobshop_store_{name}_bytes", meaning, about[field])
        yield GaugeMetricFamily("jobshop_queue_depth", "Queued solves.", census.queued)
        yield GaugeMetricFamily("jobshop_queue_age_seconds", "The longest wait in the queue.", census.oldest_queued_s)
        yield GaugeMetricFamily("jobshop_solves_running", "Running solves.", census.running)
        yield GaugeMetricFamily("jobshop_workers", "Live workers.", census.workers)
        yield GaugeMetricFamily("jobshop_callbacks_pending", "Callbacks still to deliver.", census.pending_callbacks)
        for name, meaning, label, prefix, kinds in (
            ("solves", "Ended solves.", "outcome", "", ("succeeded", "cancelled", "failed")),
            ("recoveries", "Solves taken back by recovery.", "cause", "", ("lease_expired", "message_lost")),
            ("callbacks", "Callbacks that are over.", "outcome", "callback_", ("delivered", "failed")),
        ):
            family = CounterMetricFamily(f"jobshop_{name}", meaning, labels=[label])
            for kind in kinds:
                family.add_metric([kind], census.counters.get(prefix + kind, 0))
            yield family
