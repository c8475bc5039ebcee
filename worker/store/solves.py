"""The Redis store, which holds the truth about every solve. Each change of state is one atomic script."""

import contextlib
import enum
import hashlib
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import resources
from typing import Any, NamedTuple

import redis
from redis.exceptions import NoPermissionError

from worker.store.connection import LARGE_BYTES, FailingOver, NotPrimary, connection_options
from worker.store.record import NewerFormat, Record, flatten, pack, read_record, unpack

StoreError = redis.RedisError

SCRATCH = "jobshop:scratch"  # a key that holds nothing of value; also in scripts/common.lua

_QUEUED, _LEASES = "jobshop:queued", "jobshop:leases"
_ENDED, _CALLBACKS = "jobshop:ended", "jobshop:callbacks"
_BATCH, _ALL = 200, -1
_MAX_EXPIRED = 1000  # in one call, so that a backlog does not hold up the rest of the recovery loop
_LISTENING_S = 0.4  # between a waiting request's reads of its solve, in case it misses the news of the end
_POLLING_S = 0.1  # the same, where the store's user has no channels
_REPLICATION_S = 1.0  # for replicas to confirm a solve, which must be less than the API's time-out


class QueueFull(Exception):
    pass


class WorkerState(enum.Enum):
    """With the key that lists the workers in it."""

    READY = "jobshop:workers"
    COMPILING = "jobshop:workers:compiling"
    CONNECTING = "jobshop:workers:connecting"


class Submitted(NamedTuple):
    record: Record
    is_new: bool  # or else its idempotency key was known


class Census(NamedTuple):
    queued: int
    oldest_queued_s: float
    running: int
    pending_callbacks: int
    workers: int
    counters: dict[str, int]


class Page(NamedTuple):
    records: list[Record]
    next_cursor: int | None


class Snapshot(NamedTuple):
    """A checked schedule and the progress that led to it, packed."""

    schedule: bytes = b""
    progress: bytes = b""


class Store:
    def __init__(self, url: str, timeout_s: float) -> None:
        self.redis: Any = redis.Redis.from_pool(redis.ConnectionPool(**connection_options(url, timeout_s)))
        folder = resources.files("worker.store") / "scripts"
        sources = {file.name.removesuffix(".lua"): file.read_text(encoding="utf-8") for file in folder.iterdir()}
        common = sources.pop("common")
        self._scripts = {name: self.redis.register_script(common + source) for name, source in sources.items()}

    # What callers do.

    def submit(
        self, instance: dict[str, Any], fields: Mapping[str, Any], warm_start: Any = None, most_queued: int = 2**31
    ) -> Submitted:
        """`fields` are those of the record that a caller decides, and an `idempotency_key` if there is one."""
        solve_id, key = uuid.uuid4().hex, _digest(fields.get("idempotency_key"))
        fields = {**fields, "reference_key": _digest(fields.get("reference")), "idempotency_key": key}
        parts = pack(instance), pack(warm_start) if warm_start else b""
        answer = self._run("submit", solve_id, fields["owner"], key or "", most_queued, *parts, *flatten(fields))
        if answer is None:
            raise QueueFull(f"{most_queued:,} of your solves are queued, which is the limit (JOBSHOP_MAX_QUEUED).")
        record = read_record(answer[0].decode(), answer[1])
        assert record is not None
        return Submitted(record, record.id == solve_id)

    def confirm(self, min_replicas: int, solve_id: str | None = None) -> None:
        """Raises unless this many replicas hold all that is written so far, and no failover is discarding the solve."""
        address = self.redis.connection_pool.connection_class.address
        if min_replicas:
            self.await_replicas(min_replicas)
        # Replicas alone are not enough: one goes on confirming to the old primary after another has been promoted.
        if address.is_failing_over():
            raise FailingOver("the Sentinels are replacing the primary")
        if solve_id and (min_replicas or address.primary) and not self.redis.exists(_key(solve_id)):
            raise FailingOver("the solve was written to a primary that has been deposed")

    def await_replicas(self, count: int) -> None:
        # WAIT covers only its own connection's last write, but replicas get all writes in order.
        asking = self._pipeline().set(SCRATCH, "").delete(SCRATCH)
        *_, confirmed = asking.wait(count, _milliseconds(_REPLICATION_S)).execute()
        if confirmed < count:
            raise redis.ResponseError(f"NOREPLICAS {confirmed} of {count} replicas have confirmed")

    def find(self, owner: str, idempotency_key: str) -> Record | None:
        solve_id = self.redis.get(f"jobshop:idempotency:{owner}:{_digest(idempotency_key)}")
        return solve_id and self.get(solve_id.decode())

    def get(self, solve_id: str) -> Record | None:
        return read_record(solve_id, self.redis.hgetall(_key(solve_id)))

    def wait(self, solve_id: str, seconds: float, stop: threading.Event | None = None) -> Record | None:
        """The record as soon as the solve has ended, or as it is after `seconds` or once `stop` is set."""
        deadline = time.monotonic() + seconds

        def left() -> float:
            return 0 if stop and stop.is_set() else deadline - time.monotonic()

        with contextlib.suppress(NoPermissionError), self.redis.pubsub() as ends:
            ends.subscribe(_key(solve_id))
            # The confirmation is the first message, so an end that came before it is seen by the next read.
            return self._ended(solve_id, left, _LISTENING_S, lambda pause: ends.get_message(timeout=pause))
        return self._ended(solve_id, left, _POLLING_S, time.sleep)

    def _ended(
        self, solve_id: str, left: Callable[[], float], every_s: float, pause: Callable[[float], Any]
    ) -> Record | None:
        while (record := self.get(solve_id)) and not record.has_ended and left() > 0:
            pause(min(every_s, max(0.001, left())))
        return record

    def get_with(self, solve_id: str, part: str) -> tuple[Record | None, bytes | None]:
        """The record and the JSON of its `instance`, `warm_start`, `schedule` or `progress`, which belong together."""
        key = _key(solve_id)
        while True:
            reading = self._pipeline().hget(key, "schedule_version").get(f"{key}:{part}").hgetall(key)
            version, packed, stored = reading.execute()
            if part in ("instance", "warm_start") or version == stored.get(b"schedule_version"):
                return read_record(solve_id, stored), packed and unpack(packed)

    def page(self, owner: str, status: str | None, reference: str | None, limit: int, cursor: int | None) -> Page:
        index = f"jobshop:index:{owner}:{status or 'any'}:{_digest(reference) or 'any'}"
        newest = "+inf" if cursor is None else f"({cursor}"
        entries = self.redis.zrevrangebyscore(index, newest, "-inf", start=0, num=limit + 1, withscores=True)
        ids = [solve_id.decode() for solve_id, _ in entries[:limit]]
        pipeline = self._pipeline()
        for solve_id in ids:
            pipeline.hgetall(_key(solve_id))
        records = []
        for solve_id, stored in zip(ids, pipeline.execute(), strict=True):
            with contextlib.suppress(NewerFormat):
                records.append(read_record(solve_id, stored))
        listed = [record for record in records if record and status in (None, record.status)]
        return Page(listed, int(entries[limit - 1][1]) if len(entries) > limit else None)

    def cancel(self, solve_id: str) -> Record | None:
        return read_record(solve_id, self._run("cancel", solve_id))

    def delete(self, solve_id: str) -> None:
        self._run("delete", solve_id)

    # What a worker does with a solve.

    def next_solve(self, passed_over: Iterable[str] = ()) -> str | None:
        """The queued solve whose turn it is."""
        solve_id = self._run("next", "", *passed_over)
        return solve_id and solve_id.decode()

    def claim(self, solve_id: str, lease_s: float) -> Record | None:
        """None unless the solve was queued. The record's `attempts` is the token that `report` asks for."""
        return read_record(solve_id, self._run("claim", solve_id, _milliseconds(lease_s)))

    def report(
        self, claim: Record, lease_s: float, status: str, fields: Mapping[str, Any], snapshot: Snapshot | None = None
    ) -> str:
        """Renews the lease, stores what is given and moves to `status`. Returns "held", "cancel" or "lost"."""
        arguments = (claim.attempts, _milliseconds(lease_s), status, *(snapshot or Snapshot()), *flatten(fields))
        return self._run("report", claim.id, *arguments).decode()

    # What the recovery loop does.

    def expired_leases(self) -> list[str]:
        return self._older_than(_LEASES, 0)

    def recover(self, solve_id: str, max_lost_attempts: int) -> str | None:
        status = self._run("recover", solve_id, max_lost_attempts)
        return status and status.decode()

    def long_queued(self, seconds: float, skip: int) -> list[str]:
        return self._older_than(_QUEUED, seconds, skip)

    def may_republish(self, solve_id: str, grace_s: float) -> bool:
        return bool(self._run("republish", solve_id, _milliseconds(grace_s)))

    def expire(self, retention_s: float) -> int:
        """Removes the solves that ended longer ago than this, up to about _MAX_EXPIRED, and returns how many."""
        removed = kept = 0
        while removed < _MAX_EXPIRED and (batch := self._older_than(_ENDED, retention_s, skip=kept)):
            for solve_id in batch:
                try:
                    is_gone = bool(self._run("expire", solve_id))
                except NewerFormat:
                    is_gone = False
                removed, kept = removed + is_gone, kept + (not is_gone)
        return removed

    def announce_worker(self, name: str, state: WorkerState, valid_s: float) -> None:
        self._run("announce", "", name, _milliseconds(valid_s), state.value, *(each.value for each in WorkerState))

    def live_workers(self, state: WorkerState = WorkerState.READY) -> list[str]:
        return [name.decode() for name in self.redis.zrangebyscore(state.value, f"({self._now()}", "+inf")]

    # Callbacks and monitoring.

    def due_callbacks(self) -> list[str]:
        return self._older_than(_CALLBACKS, 0, most=_ALL)

    def callback_targets(self, solve_ids: Sequence[str]) -> dict[str, tuple[str, str]]:
        """Each solve's owner and callback_url, which are empty if it is gone."""
        reading = self._pipeline()
        for solve_id in solve_ids:
            reading.hmget(_key(solve_id), "owner", "callback_url")
        found = [((owner or b"").decode(), (url or b"").decode()) for owner, url in reading.execute()]
        return dict(zip(solve_ids, found, strict=True))

    def claim_callback(self, solve_id: str, lease_s: float) -> Record | None:
        return read_record(solve_id, self._run("claim_callback", solve_id, _milliseconds(lease_s)))

    def report_callback(self, claim: Record, status: str, error: str, pause_s: float) -> None:
        self._run("report_callback", claim.id, claim.callback_attempts, status, error, _milliseconds(pause_s))

    def try_write(self) -> None:
        """Raises what a submit would, if the store takes no new solves."""
        self._run("try_write", "")

    def about(self) -> dict[str, Any]:
        """The server's INFO, or nothing if that is forbidden."""
        with contextlib.suppress(redis.ResponseError):
            return self.redis.info()
        return {}

    def census(self) -> Census:
        now, reading = self._now(), self._pipeline().zcard(_QUEUED).zrange(_QUEUED, 0, 0, withscores=True)
        reading.zcard(_LEASES).zcard(_CALLBACKS).zcount(WorkerState.READY.value, f"({now}", "+inf")
        reading.hgetall("jobshop:counters")
        queued, oldest, running, callbacks, workers, counters = reading.execute()
        age = max(0, now - oldest[0][1]) / 1000 if oldest else 0
        counts = {name.decode(): int(count) for name, count in counters.items()}
        return Census(queued, age, running, callbacks, workers, counts)

    def _pipeline(self) -> Any:
        """Never a transaction: when Redis 7.0 is full, it refuses even reads inside one."""
        return self.redis.pipeline(transaction=False)

    def _older_than(self, key: str, seconds: float, skip: int = 0, most: int = _BATCH) -> list[str]:
        newest = self._now() - _milliseconds(seconds)
        return [solve_id.decode() for solve_id in self.redis.zrangebyscore(key, "-inf", newest, start=skip, num=most)]

    def _now(self) -> int:
        seconds, microseconds = self.redis.time()
        return seconds * 1000 + microseconds // 1000

    def _run(self, script: str, *arguments: Any) -> Any:
        run = self._scripts[script]
        if any(isinstance(argument, bytes) and len(argument) > LARGE_BYTES for argument in arguments):
            self.redis.script_load(run.script)  # or a store that lacks the script would be sent everything twice
        try:
            with contextlib.suppress(NotPrimary):  # nothing was written, and a new connection may find the primary
                return run(args=arguments)
            return run(args=arguments)
        except redis.ResponseError as error:
            if str(error).startswith("NEWERFORMAT"):
                raise NewerFormat(str(error).split()[1]) from None
            raise


def _key(solve_id: str) -> str:
    return f"jobshop:solve:{solve_id}"


def _digest(text: str | None) -> str | None:
    """Users' text never becomes part of a key."""
    return None if text is None else hashlib.sha256(text.encode()).hexdigest()[:32]


def _milliseconds(seconds: float) -> int:
    return round(seconds * 1000)
