"""What the store of `jobshop serve` says. It comes through a pipe, because a full disk could not hold its own news."""

import contextlib
import os
from pathlib import Path

import structlog

from worker.store.health import DISK_IS_FULL

PIPE_BYTES = 1 << 20  # more than a pipe holds

log = structlog.get_logger()


class StoreLog:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "valkey.log"
        self._reading_end, self.writing_end = os.pipe()
        os.set_blocking(self._reading_end, False)

    def relay(self) -> None:
        """Appends what is new to the file, and repeats in the service's log what tells of a full disk."""
        try:
            news = os.read(self._reading_end, PIPE_BYTES)
        except BlockingIOError:
            return
        with contextlib.suppress(OSError), self.path.open("ab") as file:
            file.write(news)
        if lines := list(filter(DISK_IS_FULL.search, news.decode(errors="replace").splitlines())):
            log.error("the store's disk is full; free some space", folder=str(self.path.parent), store_says=lines[0])
