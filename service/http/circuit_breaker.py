"""Failing fast while the store is frozen, so that requests do not queue up to wait out the same time-out."""

import time

import redis

PAUSE_S = 0.5


class _JustTimedOut(redis.TimeoutError):
    """Raised without asking the store, so it must not prolong the pause."""


class CircuitBreaker:
    def __init__(self) -> None:
        self._until = 0.0

    def note(self, error: BaseException) -> None:
        if isinstance(error, redis.TimeoutError) and not isinstance(error, _JustTimedOut):
            self._until = time.monotonic() + PAUSE_S

    def check(self) -> None:
        if time.monotonic() < self._until:
            raise _JustTimedOut("it has just timed out")
