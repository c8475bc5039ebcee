"""Accepting a new solve exactly once, whether it is submitted or replanned."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass

import structlog

from service.settings import ApiSettings
from service.solves.submission import Submission
from solver.formats.document import to_document
from solver.model.errors import invalid
from solver.solving.prepare import kernel_set
from worker.callbacks import CallbackSettings
from worker.store.queue import Publisher
from worker.store.solves import Store, Submitted

# A context, so that a large input keeps its turn until it is stored and its memory is free again.
Reading = Callable[[], AbstractContextManager[Submission]]


@dataclass(frozen=True)
class Origin:
    """Where a solve comes from. The fields are stored under these names."""

    owner: str
    idempotency_key: str | None = None
    request_digest: str | None = None
    request_id: str | None = None
    parent: str | None = None


@dataclass(frozen=True)
class Intake:
    store: Store
    publisher: Publisher
    settings: ApiSettings
    callbacks: CallbackSettings

    def accept(self, origin: Origin, read: Reading) -> Submitted:
        """Stores and queues what `read` gives, unless the idempotency key is known. It may raise `QueueFull`."""
        # A retry is answered before it is read: what it refers to may be gone by now.
        known = self.store.find(origin.owner, origin.idempotency_key) if origin.idempotency_key else None
        record, is_new = (known, False) if known else self._store(origin, read)
        if (record.request_digest, record.parent) != (origin.request_digest, origin.parent):
            raise invalid("", f"the Idempotency-Key belongs to solve {record.id}, whose request was different")
        structlog.contextvars.bind_contextvars(solve_id=record.id)
        if is_new:
            self.publisher.publish(record.id)
        self.store.confirm(self.settings.min_replicas, record.id)
        return Submitted(record, is_new)

    def refuse_beyond_settings(self, submitted: Submission, owner: str) -> None:
        for name in ("time_budget_s", "threads"):
            if (getattr(submitted.options, name) or 0) > (limit := getattr(self.settings, f"max_{name}")):
                raise invalid(f"/{name}", f"{name} must be at most {limit:g} here (JOBSHOP_MAX_{name.upper()})")
        if submitted.callback_url and (objection := self.callbacks.objection(submitted.callback_url, owner)):
            raise invalid("/callback_url", f"callback_url {objection}")

    def _store(self, origin: Origin, read: Reading) -> Submitted:
        with read() as submitted:
            self.refuse_beyond_settings(submitted, origin.owner)
            fields = {
                **vars(origin),
                "options": submitted.options.as_json(),
                "kernels": kernel_set(submitted.options, submitted.instance),
                "table": submitted.instance.table or None,
                "warnings": submitted.problem.warnings,
                "reference": submitted.reference,
                "priority": submitted.priority,
                "callback_url": submitted.callback_url,
            }
            warm, most = submitted.problem.warm, self.settings.max_queued
            return self.store.submit(to_document(submitted.instance), fields, warm and warm.document, most)
