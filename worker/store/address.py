"""Where the store is: at a fixed address, or wherever its Sentinels say."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

import redis
from redis.sentinel import Sentinel

URL_FORMS = (
    "redis://[[USER]:PASSWORD@]HOST:PORT/DB, rediss://..., unix:///PATH or redis+sentinel://HOST:PORT,HOST:PORT/NAME/DB"
)
SENTINEL_PORT = 26379
SENTINEL_TIMEOUT_S = 0.5  # for each Sentinel, so that one that hangs leaves time to ask the next
ASK_EVERY_S = 1.0
SILENT_S = 5.0  # for which a Sentinel that did not answer is left out, so that it does not slow every submit


class Address:
    """Shared by the connections of one pool. Each is good only for the `era` in which it was opened."""

    def __init__(self, url: str) -> None:
        """Raises ValueError if the URL has none of the URL_FORMS."""
        self.era = 0
        self.primary: tuple[str, int] | None = None  # as the Sentinels last named it
        self._name, self._ask_at = "", 0.0
        parts, sentinels = urlsplit(url), []
        if parts.scheme.endswith("+sentinel"):
            login, at, hosts = parts.netloc.rpartition("@")
            self._name, _, database = parts.path.strip("/").partition("/")
            sentinels = [_host_and_port(entry) for entry in hosts.split(",")]
            if not self._name or not (database or "0").isdecimal():
                raise ValueError("a Sentinel URL ends in /NAME or /NAME/DB")
            url = f"{parts.scheme.removesuffix('+sentinel')}://{login}{at}primary/{database}?{parts.query}"
        elif parts.scheme != "unix" and not (parts.path.strip("/") or "0").isdecimal():
            raise ValueError("a database is a number")  # redis-py would take 0, which may be another service's
        self.options: dict[str, Any] = redis.connection.parse_url(url)
        self.kind: type = self.options.pop("connection_class", redis.Connection)
        for_sentinels = {
            **{name: self.options.pop(f"sentinel_{name}", None) for name in ("username", "password")},
            **{name: value for name, value in self.options.items() if name.startswith("ssl_")},
            "ssl": self.kind is redis.SSLConnection,
            "socket_timeout": SENTINEL_TIMEOUT_S,
            "socket_connect_timeout": SENTINEL_TIMEOUT_S,
            "protocol": 2,
        }
        self._sentinels = Sentinel(sentinels, sentinel_kwargs=for_sentinels)
        # Also a list of our own, since redis-py reorders its one while other threads read it.
        self._silent_until: dict[Any, float] = dict.fromkeys(self._sentinels.sentinels, 0.0)

    def retire_connections(self) -> None:
        self.era += 1

    def follow_primary(self, *, at_once: bool = False) -> None:
        """Asks the Sentinels, if it is time. A deposed primary goes on taking writes for a while, and discards them."""
        if not self._name or (self.primary and not at_once and time.monotonic() < self._ask_at):
            return
        self._ask_at = time.monotonic() + ASK_EVERY_S  # so that other threads do not ask as well
        # While no Sentinel answers, the primary that they last named is the best guess.
        with contextlib.suppress(*([redis.RedisError] if self.primary else [])):
            primary = self._sentinels.discover_master(self._name)
            if primary != self.primary:
                self.primary = primary
                self.retire_connections()
        self._ask_at = time.monotonic() + ASK_EVERY_S

    def is_failing_over(self) -> bool:
        """Whether the Sentinels are replacing the primary that is in use, or have done so.

        All are asked, because at first only the one that leads a failover knows of it. That one raises its flag
        before it promotes a replica, and names the old primary until the end.
        """
        views = list(self._views())
        newest = max((view["config-epoch"] for view in views), default=0)  # a Sentinel that was cut off is behind
        for view in views:
            is_ours, is_leaving = (view["ip"], view["port"]) == self.primary, "failover_in_progress" in view["flags"]
            if view["config-epoch"] == newest and (is_leaving if is_ours else not is_leaving):
                self._ask_at = 0.0
                return True
        return False

    def _views(self) -> Iterator[dict[str, Any]]:
        """What each Sentinel that answers knows of the primary."""
        for sentinel, silent_until in self._silent_until.items():
            try:
                if time.monotonic() >= silent_until and (view := sentinel.sentinel_masters().get(self._name)):
                    yield view
            except redis.RedisError:
                self._silent_until[sentinel] = time.monotonic() + SILENT_S


def _host_and_port(entry: str) -> tuple[str, int]:
    parts = urlsplit(f"//{entry}")
    if not parts.hostname:
        raise ValueError("a Sentinel needs a host")
    return parts.hostname, parts.port or SENTINEL_PORT
