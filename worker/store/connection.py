"""Connections to the store that follow a failover, and that give a large value the time it needs."""

import socket
from collections.abc import Iterator, Sequence
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from worker.store.address import Address

LARGE_BYTES = 256_000  # a command above this size is sent in pieces of this size
SLOWEST_BYTES_PER_S = 1_000_000  # the pace at which what is already sent is assumed to reach the store and its disk
BUFFERED_BYTES = 8_000_000  # what the buffers on the way may hold, and must pass on before the next piece is taken

_REPLICA_REFUSALS = (redis.ReadOnlyError, redis.exceptions.MasterDownError)


class NotPrimary(redis.ConnectionError):
    """The server is a replica, or has been deposed. The command has changed nothing."""


class FailingOver(redis.ConnectionError):
    """The server took the command, but its successor may not have it."""


def connection_options(url: str, timeout_s: float) -> dict[str, Any]:
    """The arguments of a redis-py connection pool."""
    address = Address(url)
    return {
        "socket_timeout": timeout_s,
        "socket_connect_timeout": timeout_s,
        "retry": Retry(NoBackoff(), 0),  # the API must answer at once, and workers retry in their own way
        "max_connections": 1000,
        "protocol": 2,
        "driver_info": None,  # or each connection sends CLIENT SETINFO, which fills the ACL log of a restricted user
        **address.options,
        "connection_class": type(address.kind.__name__, (_Connection, address.kind), {"address": address}),
    }


class _Connection(redis.connection.AbstractConnection):
    """Mixed into redis-py's class for TCP, TLS or a unix socket."""

    address: Address
    _sock: Any
    _era = 0
    _is_patient = False

    def connect(self) -> None:
        """The pool calls this each time it hands a connection out."""
        if self._is_retired():
            self.disconnect()
        super().connect()

    def _connect(self) -> socket.socket:
        self.address.follow_primary(at_once=True)
        self._era = self.address.era
        if self.address.primary:
            self.host, self.port = self.address.primary
        return super()._connect()  # type: ignore[safe-super]

    def _is_retired(self) -> bool:
        if self._sock:
            self.address.follow_primary()
        return bool(self._sock) and self._era != self.address.era

    def send_packed_command(self, command: Sequence[bytes], check_health: bool = True) -> None:
        if self._is_retired():  # Celery keeps its connection instead of asking the pool
            self.disconnect()
            raise NotPrimary("the primary has changed")
        size = sum(map(len, command))
        if size <= LARGE_BYTES:
            super().send_packed_command(command, check_health)
            return
        # A socket's time-out covers one whole send. In pieces, a slow link passes and a dead one still fails.
        self.connect()
        self._allow_for(min(size, BUFFERED_BYTES))
        super().send_packed_command(_pieces(command), check_health)
        self._allow_for(size)

    def read_response(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().read_response(*arguments, **options)
        except redis.ResponseError as error:
            # Redis 6 wraps the refusal of a script's write, and a blocked read is ended with UNBLOCKED.
            if isinstance(error, _REPLICA_REFUSALS) or "-READONLY" in str(error) or str(error).startswith("UNBLOCKED"):
                # A name or a proxy leads only new connections to the new primary.
                self.address.retire_connections()
                self.disconnect()
                raise NotPrimary("the server is a read-only replica") from error
            raise
        finally:
            if self._is_patient and self._sock:
                self._allow_for(0)

    def _allow_for(self, size: int) -> None:
        self._is_patient = size > 0
        self._sock.settimeout((self.socket_timeout or 0) + size / SLOWEST_BYTES_PER_S)


def _pieces(command: Sequence[bytes]) -> Iterator[memoryview]:
    for part in command:
        for start in range(0, len(part), LARGE_BYTES):
            yield memoryview(part)[start : start + LARGE_BYTES]
