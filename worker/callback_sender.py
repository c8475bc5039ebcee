"""Sending due callbacks side by side, so that a receiver that hangs holds up only its own."""

import random
import threading
import time
from collections import Counter
from collections.abc import Callable

import structlog

from worker.callbacks import CallbackSettings, deliver, url_parts
from worker.store.record import NewerFormat
from worker.store.solves import Store, StoreError

EVERY_S = 0.5
LEAST_PAUSE_S = 0.02
# Calls that one slot makes at a time: to one path, to one host and port, and for one key's name.
MOST_CALLS = (4, 16, 64)

Share = tuple[object, ...]  # a path, a host or a name, to which one of MOST_CALLS applies

log = structlog.get_logger()


class CallbackSender:
    def __init__(self, store: Store, settings: CallbackSettings) -> None:
        self._store, self._settings = store, settings
        self._shares: dict[str, tuple[Share, ...]] = {}  # of each due callback, so that a backlog is read only once
        self._calls: dict[str, tuple[threading.Thread, tuple[Share, ...]]] = {}
        self._left_to_others: set[str] = set()  # stored by a newer release
        self._call_ended = threading.Event()

    def keep_delivering(self, stopping: Callable[[], bool]) -> None:
        while not stopping():
            self._call_ended.clear()
            try:
                self._start_due()
            except StoreError:
                pass  # the recovery loop reports it
            except Exception:
                log.exception("delivering callbacks failed and will be tried again")
            self._call_ended.wait(EVERY_S * random.uniform(0.5, 1.5))
            time.sleep(LEAST_PAUSE_S)

    def _start_due(self) -> None:
        due = [solve_id for solve_id in self._store.due_callbacks() if solve_id not in self._left_to_others]
        targets = self._store.callback_targets([solve_id for solve_id in due if solve_id not in self._shares])
        self._shares = {solve_id: self._shares.get(solve_id) or _shares(*targets[solve_id]) for solve_id in due}
        self._calls = {solve_id: call for solve_id, call in self._calls.items() if call[0].is_alive()}
        busy = Counter(share for _, shares in self._calls.values() for share in shares)
        for solve_id, shares in self._shares.items():
            has_room = all(busy[share] < most for share, most in zip(shares, MOST_CALLS, strict=True))
            if has_room and solve_id not in self._calls:
                caller = threading.Thread(target=self._call, args=(solve_id,), daemon=True)
                caller.start()
                self._calls[solve_id] = caller, shares
                busy.update(shares)

    def _call(self, solve_id: str) -> None:
        try:
            deliver(solve_id, self._store, self._settings)
            self._call_ended.set()
        except NewerFormat:
            self._left_to_others.add(solve_id)
        except StoreError:
            pass  # it is due again when its lease has passed
        except Exception:
            log.exception("a callback failed and will be tried again", solve_id=solve_id)


def _shares(owner: str, url: str) -> tuple[Share, ...]:
    parts = url_parts(url)
    return (owner, parts.netloc, parts.path), (owner, parts.netloc), (owner,)
