"""A worker's hold on one solve."""

import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, Self, TypeVar

import structlog

from worker.store.health import cause_of
from worker.store.record import Record
from worker.store.solves import Snapshot, Store, StoreError

RENEW_EVERY_S = 0.2  # also how soon a cancel is noticed
# A result is given up once it has been refused this often and this long by a store that took the lease's renewals.
MOST_REFUSALS = 3
REFUSED_S = 30.0
RETRY_S = 0.25

Value = TypeVar("Value")
log = structlog.get_logger()


class Lease:
    """Renewed from its own thread, because reading or checking a large shop can take longer than the lease."""

    def __init__(self, store: Store, claim: Record, seconds: float, effort: Callable[[], dict[str, Any]]) -> None:
        self.lost = self.cancel_requested = False
        self._store, self._claim, self._seconds, self._effort = store, claim, seconds, effort
        self._released = threading.Event()
        self._misses = 0  # renewals that failed

    def __enter__(self) -> Self:
        threading.Thread(target=self._keep_renewing, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._released.set()

    def report(self, status: str, fields: Mapping[str, Any], snapshot: Snapshot | None = None) -> None:
        if self.lost:
            return
        answer = self._store.report(self._claim, self._seconds, status, {**self._effort(), **fields}, snapshot)
        self.lost |= answer == "lost"
        self.cancel_requested |= answer == "cancel"

    def leave(
        self, status: str, fields: Mapping[str, Any], snapshot: Snapshot | None, stopping: Callable[[], bool]
    ) -> str:
        """Reports how the attempt ended, for however long the store is away. Returns the status that it stored."""
        refusals: list[float] = []

        def deliver() -> str:
            misses = self._misses
            try:
                self.report(status, fields, snapshot)
                return status
            except StoreError as error:
                if snapshot is None:
                    raise
                earlier, refusals[:] = refusals[:], []
                self.report("running", {})  # raises if the store is simply away, and the count starts again
                refusals[:] = [*earlier, time.monotonic()] if misses == self._misses else []
                patience_s = 0 if self.cancel_requested else REFUSED_S
                if len(refusals) < MOST_REFUSALS or refusals[-1] - refusals[0] < patience_s:
                    raise
                log.error("the store does not take the schedule", bytes=len(snapshot.schedule), error=str(error))
                return self._leave_without(snapshot, status)

        return persistently(deliver, stopping)

    def _leave_without(self, snapshot: Snapshot, status: str) -> str:
        """The figures stay those of the schedule that was stored before."""
        status = "cancelled" if self.cancel_requested else "failed" if status == "succeeded" else status
        cause = f"the store refused the schedule of {len(snapshot.schedule) / 1e6:.1f} MB; see the worker's log"
        self.report(status, {"error": cause} if status == "failed" else {})
        return status

    def _keep_renewing(self) -> None:
        while not self._released.wait(RENEW_EVERY_S) and not self.lost:
            try:
                self.report("running", {})
            except StoreError:
                self._misses += 1


def persistently(action: Callable[[], Value], give_up: Callable[[], bool]) -> Value:
    """Retries while the store is away."""
    warned = False
    while True:
        try:
            return action()
        except StoreError as error:
            if give_up():
                raise
            if not warned:
                log.warning(f"the store {cause_of(error)}; retrying", error=str(error))
            warned = True
            time.sleep(RETRY_S)
