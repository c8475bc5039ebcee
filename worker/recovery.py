"""The loop that finds solves that lost their worker or message, or have expired.

It is not a Celery task, because that would queue behind solves.
"""

import contextlib
import time
from collections.abc import Callable

import structlog

from worker.settings import WorkerSettings
from worker.store.health import FULL, cause_of
from worker.store.queue import Publisher, message_count
from worker.store.record import NewerFormat
from worker.store.solves import Store, StoreError

EVERY_S = 1.0
MESSAGE_GRACE_S = 3.0  # for a message to reach the queue, or to get from there to a claim
OUTAGE_GRACE_S = 2.0  # for live workers to renew leases that ran out while the store was away

log = structlog.get_logger()


def keep_recovering(store: Store, publisher: Publisher, settings: WorkerSettings, stopping: Callable[[], bool]) -> None:
    """Any number of these may run: the store lets just one act on each solve."""
    reachable_since: float | None = time.monotonic()
    logged_cause = None
    while not stopping():
        is_recovering = False
        try:
            asked, refusal = time.monotonic(), _refusal_if_full(store)
            if reachable_since is None or time.monotonic() - asked > EVERY_S:
                reachable_since = time.monotonic()
            if settings.retention_days and (expired := store.expire(settings.retention_days * 86_400)):
                log.info("solves expired", count=expired)
            if is_recovering := time.monotonic() - reachable_since >= OUTAGE_GRACE_S:
                recover_expired_leases(store, publisher, settings.max_lost_attempts)
                if not refusal:
                    replace_lost_messages(store, publisher)
        except StoreError as error:
            reachable_since, refusal = None, error
        except Exception:
            log.exception("recovery failed and will be tried again")
            refusal = None
        if refusal and cause_of(refusal) != logged_cause:
            logged_cause = cause_of(refusal)
            log.warning(f"the store {logged_cause}", error=str(refusal))
        elif logged_cause and not refusal and is_recovering:  # only a whole round shows that nothing is refused
            logged_cause = None
            log.info("the store is back")
        time.sleep(EVERY_S)


def _refusal_if_full(store: Store) -> StoreError | None:
    """Any other refusal is raised, since it has also kept workers from renewing their leases."""
    try:
        store.try_write()
    except StoreError as error:
        if cause_of(error) != FULL:
            raise
        return error
    return None


def recover_expired_leases(store: Store, publisher: Publisher, max_lost_attempts: int) -> None:
    for solve_id in store.expired_leases():
        with contextlib.suppress(NewerFormat):
            if status := store.recover(solve_id, max_lost_attempts):
                log.warning("lease ran out", solve_id=solve_id, status=status)
            if status == "queued":
                publisher.publish(solve_id)


def replace_lost_messages(store: Store, publisher: Publisher, grace_s: float = MESSAGE_GRACE_S) -> None:
    """Any message serves any solve, so only their numbers are compared. A needless message does no harm."""
    for solve_id in store.long_queued(grace_s, skip=message_count(store)):
        with contextlib.suppress(NewerFormat):
            if store.may_republish(solve_id, grace_s):
                log.info("message replaced", solve_id=solve_id)
                publisher.publish(solve_id)
