"""The Celery queue. A message only wakes a slot, which then asks the store whose turn it is.

There should be one message for each queued solve. One too many does no harm, and a missing one is replaced.
"""

import os
import uuid
from functools import partial
from typing import Any

import structlog
from celery import Celery
from kombu.exceptions import OperationalError
from kombu.transport import redis as kombu_redis

from worker.store.connection import NotPrimary, connection_options
from worker.store.solves import SCRATCH, Store

QUEUE = "jobshop:queue"
OLD_QUEUE = "jobshop:ahead"  # release 1.0.0 puts interrupted solves here, so it is still read
TASK = "jobshop.solve"
SILENCE_S = 2  # how often a slot's wait for a message is checked for having gone to a dead server
SLOT_START_S = 30  # a new slot that takes longer is killed; Celery's 4 s are too few on a busy machine

log = structlog.get_logger()


class _Channel(kombu_redis.Channel):
    """Uses the store's kind of connection, and no key but the queues.

    kombu's own bookkeeping has keys without a prefix, which it would share with any other Celery application.
    """

    ack_emulation = False  # the solve's record says what is unfinished
    priority_steps = [0]  # noqa: RUF012
    health_check_interval = SILENCE_S

    def __init__(self, transport: Any, **options: Any) -> None:
        given = transport.client.transport_options
        self._options = connection_options(given["store_url"], given["timeout_s"])
        self.connection_class = self._options.pop("connection_class")
        super().__init__(transport, **options)

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        return {"db": 0, **self._options, "connection_class": super()._connparams(asynchronous)["connection_class"]}

    def _queue_bind(self, *binding: Any) -> None:
        """Messages go straight to their queue, so no binding is ever looked up."""

    def _size(self, queue: str) -> int:
        """Without kombu's MULTI, which a full Redis 7.0 refuses."""
        return self._create_client().llen(queue)


class Transport(kombu_redis.Transport):
    Channel = _Channel

    def establish_connection(self) -> Any:
        connection = super().establish_connection()
        self._avail_channels[-1].client.delete(SCRATCH)  # a replica refuses this, and is then tried again after a pause
        return connection


def celery_app(redis_url: str, timeout_s: float) -> Celery:
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
        os.environ.pop(f"CELERY_{name}", None)  # meant for another application, but they would override ours
    app = Celery("jobshop", set_as_current=False)
    app.conf.update(
        broker_url="store",  # only a label for Celery's log: the transport connects to `store_url`
        broker_transport=f"{__name__}:{Transport.__name__}",
        broker_transport_options={
            "store_url": redis_url,
            "timeout_s": timeout_s,
            "health_check_interval": SILENCE_S,
            "max_retries": 0,
        },
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=QUEUE,
        task_queues={name: {"exchange": name, "routing_key": name} for name in (OLD_QUEUE, QUEUE)},
        task_ignore_result=True,
        task_publish_retry=False,
        # Acknowledged early: leases recover a solve in seconds, where redelivery would take an hour.
        task_acks_late=False,
        # A busy worker must not sit on a message that an idle one could take.
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_proc_alive_timeout=SLOT_START_S,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
    )
    return app


class Publisher:
    def __init__(self, redis_url: str, timeout_s: float) -> None:
        self._app = celery_app(redis_url, timeout_s)

    def publish(self, solve_id: str) -> None:
        """Never fails: the solve is stored, so the recovery loop will publish it if this does not."""
        try:
            # Celery tracks running tasks by id, so a repeated message needs one of its own.
            task_id = f"{solve_id}.{uuid.uuid4().hex[:8]}"
            # A worker of release 1.0.0 runs the very solve that the message names.
            send = partial(self._app.send_task, TASK, [solve_id], task_id=task_id, queue=QUEUE, ignore_result=True)
            try:
                send()
            except OperationalError as error:
                if not isinstance(error.__cause__, NotPrimary):
                    raise
                send()  # on a new connection, which may find the primary
        except Exception as error:
            log.warning("publishing failed and is left to recovery", solve_id=solve_id, error=type(error).__name__)


def message_count(store: Store) -> int:
    return sum(store.redis.pipeline(transaction=False).llen(OLD_QUEUE).llen(QUEUE).execute())
