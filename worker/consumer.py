"""Celery's consumer, changed to reconnect promptly and to say whether it is listening."""

import contextlib
import time
from typing import Any

import structlog
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from worker.presence import BEAT_S, Presence
from worker.store.health import DENIED, cause_of, defect
from worker.store.solves import Store, StoreError

RETRY_S = 0.5  # Celery's own pauses grow to 30 s, which a solve would wait after the store is back

log = structlog.get_logger()


def consumer_class(presence: Presence, store: Store) -> type[Consumer]:
    class PromptConsumer(Consumer):
        def ensure_connected(self, connection: Any) -> Any:
            def warn_once(error: Exception, pause: float) -> None:
                if (cause := cause_of(error)) not in causes:
                    log.warning(f"waiting for the queue: the store {cause}", error=str(error))
                causes.add(cause)

            causes: set[str] = set()
            pauses = {"interval_start": RETRY_S, "interval_step": RETRY_S, "interval_max": RETRY_S}
            return connection.ensure_connection(warn_once, callback=maybe_shutdown, **pauses)

        def on_connection_error_after_connected(self, error: Exception) -> None:
            super().on_connection_error_after_connected(error)
            if cause_of(error) == DENIED:  # connecting would succeed, so Celery would go round without a pause
                _wait_until_granted(store)

        def register_with_event_loop(self, hub: Any) -> None:
            super().register_with_event_loop(hub)
            presence.note_listening()
            hub.call_repeatedly(BEAT_S, presence.note_listening)  # Celery drops this timer with the connection

    return PromptConsumer


def _wait_until_granted(store: Store) -> None:
    logged = None
    with contextlib.suppress(StoreError):  # reconnecting reports it
        while True:
            time.sleep(RETRY_S)
            maybe_shutdown()
            if not (found := defect(store)):
                return
            if found != logged:
                log.warning(f"waiting for the queue: the store {found}")
            logged = found
