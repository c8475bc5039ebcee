"""Noticing that an attempt goes on long after it should have ended."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, Self

from numba.core import event

from worker.slots import Slots

EVERY_S = 0.1
# The grace is several times what reading an instance and writing its schedule take on a slow machine.
LEAST_GRACE_S = 5.0
GRACE_S_PER_BYTE = 1e-5  # of the instance's JSON
# What an attempt may take in graces, by why it should end. The more there is to lose, the longer it gets.
INTERRUPTED_GRACES = 3
OVER_BUDGET_GRACES = 12
LOST_S = 2.0  # the solve is deleted or has gone to another worker, so there is nothing to save
SILENT_GRACES = 2  # beyond the lease, for a slot in which not even the watchdog gets to run

LOST, INTERRUPTED, OVER_BUDGET = "lost", "interrupted", "over budget"
COMPILING = "numba:compiler_lock"  # numba's event for the time in which it compiles a kernel or loads one


def longest_silence_s(lease_s: float, grace_s: float | None = None) -> float:
    """After this long, a slot counts as frozen."""
    return lease_s + SILENT_GRACES * (grace_s or LEAST_GRACE_S)


class Watchdog(event.Listener):
    """Counts the time for which each reason to end has held, leaving out compiling and waiting for the store.

    After one grace the search `is_overdue`, and the attempt should store its best without it. If even that does
    not happen in time, `give_up` is called with the reason, and the slot's process is ended.
    """

    def __init__(
        self, slots: Slots | None, lease_s: float, reasons: Callable[[], set[str]], give_up: Callable[[str], None]
    ) -> None:
        """Without `slots`, the process is not a slot and nothing is watched."""
        self.is_overdue = False
        self._slots, self._lease_s, self._reasons, self._give_up = slots, lease_s, reasons, give_up
        self._grace_s = LEAST_GRACE_S
        self._excuses: list[None] = []  # a count that threads can share
        self._over, self._promising = threading.Event(), threading.Lock()

    def __enter__(self) -> Self:
        if self._slots:
            event.register(COMPILING, self)
            self._promise_life()
            threading.Thread(target=self._watch, args=(self._slots,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        if self._slots:
            event.unregister(COMPILING, self)
            self._promise_life()

    def allow_for(self, instance_bytes: int) -> None:
        self._grace_s = LEAST_GRACE_S + GRACE_S_PER_BYTE * instance_bytes
        self._promise_life()

    @contextlib.contextmanager
    def excused(self) -> Iterator[None]:
        self._excuses.append(None)
        try:
            yield
        finally:
            self._excuses.pop()

    def on_start(self, compiling: Any) -> None:
        self._excuses.append(None)

    def on_end(self, compiling: Any) -> None:
        self._excuses.pop()

    def _promise_life(self) -> None:
        if self._slots:
            with self._promising:  # so that no promise is made after the last one is lifted
                silence_s = longest_silence_s(self._lease_s, self._grace_s)
                self._slots.promise_life(None if self._over.is_set() else silence_s)

    def _watch(self, slots: Slots) -> None:
        held_s = dict.fromkeys((LOST, INTERRUPTED, OVER_BUDGET), 0.0)
        while True:
            began, reasons, is_excused = time.monotonic(), self._reasons(), bool(self._excuses)
            if self._over.wait(EVERY_S):
                return
            self._promise_life()
            step_s = 0 if is_excused else time.monotonic() - began
            held_s = {reason: seconds + step_s if reason in reasons else 0 for reason, seconds in held_s.items()}
            self.is_overdue = max(held_s.values()) > self._grace_s
            limits = (LOST_S, INTERRUPTED_GRACES * self._grace_s, OVER_BUDGET_GRACES * self._grace_s)
            for reason, limit in zip(held_s, limits, strict=True):
                if held_s[reason] > limit:
                    self._over.set()
                    self._promise_life()
                    try:
                        self._give_up(reason)
                    finally:
                        slots.end_own()
