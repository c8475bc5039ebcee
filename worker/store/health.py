"""Asking the store whether it is fit for the service, and saying in words why it is not."""

import contextlib
import re
from typing import Any

import redis
import structlog
from redis.exceptions import BusyLoadingError, NoPermissionError, OutOfMemoryError
from redis.sentinel import MasterNotFoundError

from worker.store.connection import FailingOver, NotPrimary
from worker.store.solves import SCRATCH, Store, StoreError

LEAST_VERSION = (6, 2)
DISK_IS_FULL = re.compile("No space left on device|Disk quota exceeded|File too large")  # as the C library words it

# Each command that the service needs, in a harmless form. KEY stands for a scratch key. The store checks
# permission first, so it does not matter that most of these fail or change nothing.
NEEDED_COMMANDS = (
    *("PING", "TIME", "SCRIPT LOAD return", "EVALSHA 0 0", "EXISTS KEY", "GET KEY", "SET KEY 0 XX", "MSET KEY x"),
    *("INCR KEY", "HGET KEY a", "HMGET KEY a", "HGETALL KEY", "HSET KEY a 0", "HSETNX KEY a 0", "HINCRBY KEY a x"),
    *("ZADD KEY XX 0 a", "ZREM KEY a", "ZCARD KEY", "ZCOUNT KEY 0 0", "ZSCORE KEY a", "ZRANGE KEY 0 0"),
    *("ZRANGEBYSCORE KEY 0 0", "ZREVRANGEBYSCORE KEY 0 0", "ZREMRANGEBYSCORE KEY 0 0"),
    *("LPUSH KEY a", "LLEN KEY", "BRPOP KEY x", "UNLINK KEY", "DEL KEY"),
)

FULL = "is full; delete solves or raise its memory limit"
DENIED = "denies the service's user a command or a key"
_CAUSES = (
    (NotPrimary, "is a read-only replica"),
    (FailingOver, "is in the middle of a failover"),
    (MasterNotFoundError, "has no primary that a Sentinel can name"),
    (OutOfMemoryError, FULL),
    (BusyLoadingError, "is still loading its data"),
    (redis.AuthenticationError, "refuses the user or the password"),
    (NoPermissionError, DENIED),
    (redis.TimeoutError, "does not answer in time"),
    (redis.ConnectionError, "is unreachable"),
)
# Refusals for which redis-py has no class. Inside a script, even those that have one may come as plain text.
_WORDED_CAUSES = (
    (DISK_IS_FULL, "cannot save, because its disk is full"),
    ("MISCONF", "cannot write to its disk"),
    ("NOREPLICAS", "has too few replicas to take writes"),
    ("OOM command", FULL),
    ("ACL failure|executing the script can't", DENIED),
)

log = structlog.get_logger()


def cause_of(error: BaseException) -> str:
    """Completes "the store ...". It names no address or user, so any caller may see it."""
    causes = [cause for kind, cause in _CAUSES if isinstance(error, kind)]
    causes += [cause for words, cause in _WORDED_CAUSES if re.search(words, str(error))]
    return causes[0] if causes else "is unavailable"


def defect(store: Store) -> str | None:
    """What keeps the service from working until the store is set up differently. Completes "the store ..."."""
    about = store.about()
    version = about.get("redis_version")
    if version and tuple(map(int, re.findall(r"\d+", str(version))[:2])) < LEAST_VERSION:
        return f"is Redis {version}, and the least version is {'.'.join(map(str, LEAST_VERSION))}"
    if about.get("cluster_enabled"):
        return "is a cluster, and must be a single primary"
    trial = store.redis.pipeline(transaction=False)
    for command in NEEDED_COMMANDS:
        trial.execute_command(*(SCRATCH if word == "KEY" else word for word in command.split()))
    answers = zip(NEEDED_COMMANDS, trial.execute(raise_on_error=False), strict=True)
    denied = {_permission(command, answer) for command, answer in answers if isinstance(answer, NoPermissionError)}
    return f"does not grant its user {' '.join(sorted(denied))}" if denied else None


def _permission(command: str, refusal: NoPermissionError) -> str:
    """As ACL SETUSER spells it."""
    if "to run the" not in str(refusal):
        return "~jobshop:*"
    return "+script|load" if command.startswith("SCRIPT") else f"+{command.split()[0].lower()}"


def risks(store: Store) -> list[str]:
    """What the service can live with, but its operator should know."""
    about, found = store.about(), []
    if not about:
        found.append("it does not grant +info, so its version, memory and persistence are unknown")
    if about.get("maxmemory") == 0:
        found.append("it has no memory limit, so it can grow until it is killed; set maxmemory")
    if about.get("maxmemory") and about.get("maxmemory_policy", "").startswith("allkeys"):
        found.append("it evicts keys, which loses accepted solves; set maxmemory-policy noeviction")
    if not about.get("aof_enabled", True):
        found.append("it has no append-only file, so a crash loses accepted solves; set appendonly yes")
    elif (fsync := _setting(store, "appendfsync")) not in ("always", None):
        found.append(f"appendfsync is {fsync}, so a power cut loses the latest solves; set appendfsync always")
    if not _has_channels(store):
        found.append("it does not grant &jobshop:* +publish +subscribe, so waiting requests poll it instead")
    return found


def _setting(store: Store, name: str) -> Any:
    """None where CONFIG is forbidden, as it is on most hosted servers."""
    with contextlib.suppress(redis.ResponseError):
        return store.redis.config_get(name).get(name)
    return None


def _has_channels(store: Store) -> bool:
    try:
        store.redis.publish(SCRATCH, "")
        with store.redis.pubsub() as channel:
            channel.subscribe(SCRATCH)
            channel.get_message(timeout=1)
    except NoPermissionError:
        return False
    return True


def log_fitness(store: Store, known: str | None = None) -> str | None:
    """Returns what keeps the store from being used, and logs it unless it is `known`. If nothing, logs the risks."""
    try:
        hindrance, details = defect(store), {}
    except StoreError as error:
        hindrance, details = cause_of(error), {"error": str(error)}
    if hindrance:
        if hindrance != known:
            log.error(f"the store {hindrance}", **details)
        return hindrance
    with contextlib.suppress(StoreError):
        about = store.about()
        sizes = {"memory_mb": about.get("used_memory"), "memory_limit_mb": about.get("maxmemory")}
        version = about.get("valkey_version", about.get("redis_version"))
        log.info("store found", version=version, **{name: size and round(size / 1e6) for name, size in sizes.items()})
        for risk in risks(store):
            log.warning("the store is not set up as advised", reason=risk)
    return None
