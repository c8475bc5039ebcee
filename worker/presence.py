"""A worker's word to the store that it is alive, and whether it can take a solve."""

import contextlib
import math
import threading
import time
from typing import Self

from worker.store.solves import Store, StoreError, WorkerState

BEAT_S = 1.0
VALID_S = 5.0  # of an announcement, and of a sign that the worker is listening to the queue


class Presence:
    """Announced from the worker's main process, because a slot can be too busy and does not exist while it compiles."""

    def __init__(self, name: str, store: Store) -> None:
        self._name, self._store = name, store
        self._is_compiling = self._has_left = False
        self._listened_at = -math.inf
        self._changed = threading.Event()
        self._announcer = threading.Thread(target=self._keep_announcing, daemon=True)

    def __enter__(self) -> Self:
        self._announcer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.leave()
        self._changed.set()
        self._announcer.join(BEAT_S)  # if the store is away, the announcement simply runs out

    def note_compiling(self) -> None:
        self._is_compiling = True
        self._changed.set()

    def note_listening(self) -> None:
        is_news = self._state() != WorkerState.READY
        self._is_compiling, self._listened_at = False, time.monotonic()
        if is_news:
            self._changed.set()

    def leave(self) -> None:
        """Only sets a flag, so a signal handler may call it."""
        self._has_left = True

    def _state(self) -> WorkerState:
        if time.monotonic() - self._listened_at < VALID_S:
            return WorkerState.READY
        return WorkerState.COMPILING if self._is_compiling else WorkerState.CONNECTING

    def _keep_announcing(self) -> None:
        while not self._has_left:
            self._changed.clear()
            with contextlib.suppress(StoreError):  # the recovery loop reports it
                self._store.announce_worker(self._name, self._state(), VALID_S)
            self._changed.wait(BEAT_S)
        with contextlib.suppress(StoreError):
            self._store.announce_worker(self._name, WorkerState.READY, 0)
