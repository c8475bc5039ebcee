"""Bounding what the requests of one API process hold in memory, and how long each waits for its share."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

from werkzeug.exceptions import ServiceUnavailable

from service.settings import ApiSettings

FREE_BYTES = 65_536  # a request of this size never waits, whatever the others do
LARGE_BYTES = 4_000_000  # what is smaller is read in about a second
SMALL_ALLOWANCE = 4 * LARGE_BYTES  # these are parsed side by side, which takes twenty times their size
FETCHES = 4  # stored parts that are unpacked at a time, before anyone knows how large they are


class Allowance:
    """Bytes that requests share. One request at a time may go beyond it, or half-read ones could block each other."""

    def __init__(self, limit: float) -> None:
        self._free = limit
        self._held: dict[object, int] = {}
        self._beyond: object | None = None
        self._changed = threading.Condition()

    def hold(self, holder: object, size: int, timeout: float) -> bool:
        """Raises the holder's share to `size`. False if there was no room in time."""
        with self._changed:
            more = size - self._held.get(holder, 0)
            if not self._changed.wait_for(lambda: more <= self._free or self._beyond in (None, holder), timeout):
                return False
            if self._beyond is not holder and more <= self._free:
                self._held[holder], self._free = size, self._free - more
            elif self._beyond is None:
                self.release(holder)
                self._beyond = holder
            return True

    def release(self, holder: object) -> None:
        with self._changed:
            self._free += self._held.pop(holder, 0)
            if self._beyond is holder:
                self._beyond = None
            self._changed.notify_all()


class InFlight:
    """Small requests have an allowance of their own, so that they never wait for large ones."""

    def __init__(self, settings: ApiSettings) -> None:
        self.small, self.large = Allowance(SMALL_ALLOWANCE), Allowance(settings.max_in_flight_mb * 1_000_000)
        self.turn = threading.Lock()
        self.fetches = threading.Semaphore(FETCHES)
        self.patience_s = settings.max_busy_wait_s


class Share:
    """What one request holds."""

    def __init__(self, in_flight: InFlight) -> None:
        self.size, self.has_waited, self._has_turn = 0, False, False
        self._in_flight, self._patience_s = in_flight, in_flight.patience_s
        self._allowance: Allowance | None = None

    def try_to_hold(self, size: int, *, expected: int = 0, timeout: float = 0) -> bool:
        """`size` is all that the request holds from now on, and `expected` what that will grow to."""
        if size > FREE_BYTES and not self._has_turn:  # the others may be waiting for this one
            is_large = max(size, expected) > LARGE_BYTES or self._allowance is self._in_flight.large
            allowance = self._in_flight.large if is_large else self._in_flight.small
            if allowance is not self._allowance:
                self.release()
                self._allowance = allowance
            if not allowance.hold(self, size, timeout):
                return False
        self.size = size
        return True

    def hold(self, size: int, *, expected: int = 0) -> None:
        cause = "holds as much data of other requests as it may (JOBSHOP_MAX_IN_FLIGHT_MB)"
        self._wait(lambda timeout: self.try_to_hold(size, expected=expected, timeout=timeout), cause)

    def begin_work(self, size: int) -> None:
        """Large work is done for one request at a time. Threads would not be faster, and their memory would add up."""
        if (size := max(size, self.size)) <= LARGE_BYTES:
            self.hold(size)
        elif not self._has_turn:
            self._wait(lambda timeout: self._in_flight.turn.acquire(timeout=timeout), "is working on other large files")
            self._has_turn = True

    def end_work(self) -> None:
        if self._has_turn:
            self._has_turn = False
            self._in_flight.turn.release()

    @contextlib.contextmanager
    def fetching(self) -> Iterator[None]:
        places = self._in_flight.fetches
        self._wait(lambda timeout: places.acquire(timeout=timeout), "is fetching other requests' data from the store")
        try:
            yield
        finally:
            places.release()

    def release(self) -> None:
        if self._allowance:
            self._allowance.release(self)
            self._allowance = None

    def _wait(self, attempt: Callable[[float], bool], cause: str) -> None:
        if attempt(0):
            return
        began, self.has_waited = time.monotonic(), True
        if not attempt(self._patience_s):
            waited = f"{self._in_flight.patience_s:g} s (JOBSHOP_MAX_BUSY_WAIT_S)"
            raise ServiceUnavailable(f"The service {cause}, and this one has waited {waited}. Try again shortly.")
        self._patience_s = max(0, self._patience_s - (time.monotonic() - began))
