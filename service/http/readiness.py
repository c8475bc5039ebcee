"""Whether a solve that was submitted now would be stored and run, and if not, why."""

import time

from worker.store.health import cause_of, defect
from worker.store.solves import Store, StoreError, WorkerState

CHECK_EVERY_S = 5.0  # the full check writes, and anyone may ask for /readyz

_WITHOUT_A_READY_WORKER = {
    WorkerState.COMPILING: "The worker is still compiling the solver, which happens once and takes a minute or two.",
    WorkerState.CONNECTING: "The worker is starting, or cannot read the queue.",
}


class Readiness:
    def __init__(self, store: Store, min_replicas: int) -> None:
        self._store, self._min_replicas = store, min_replicas
        self._next_check = 0.0

    def obstacle(self) -> str | None:
        """In whole sentences."""
        try:
            if time.monotonic() >= self._next_check:
                if found := defect(self._store):
                    return f"The store {found}."
                self._store.confirm(self._min_replicas)
                self._next_check = time.monotonic() + CHECK_EVERY_S
            self._store.try_write()
            return self._lack_of_workers()
        except StoreError as error:
            self._next_check = 0.0
            return f"The store {cause_of(error)}."

    def _lack_of_workers(self) -> str | None:
        if self._store.live_workers():
            return None
        reasons = (reason for state, reason in _WITHOUT_A_READY_WORKER.items() if self._store.live_workers(state))
        return f"{next(reasons, 'No worker is running.')} Solves are accepted and wait."
