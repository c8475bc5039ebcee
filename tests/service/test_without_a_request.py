"""Solves are submitted and found by code that serves no request."""

import contextlib
import json

import pytest

from service.settings import ApiSettings
from service.solves.intake import Intake, Origin
from service.solves.lookup import Lookup, MissingPart, NoSuchSolve
from service.solves.submission import read_submission
from solver import InvalidInput
from tests.support.shops import shop
from worker.callbacks import CallbackSettings
from worker.store.queue import Publisher, message_count
from worker.store.solves import QueueFull


@pytest.fixture
def submit(store, redis_url):
    settings = ApiSettings(max_queued=1, max_time_budget_s=60)
    intake = Intake(store, Publisher(redis_url, timeout_s=10), settings, CallbackSettings())

    def accept(origin, **text_fields):
        submission = read_submission(json.dumps(shop([("A", 2)])).encode(), text_fields)
        return intake.accept(origin, lambda: contextlib.nullcontext(submission))

    return accept


def test_a_solve_is_queued_once_and_only_its_owner_finds_it(submit, store):
    first, again = (submit(Origin("north", idempotency_key="revision 7")) for _ in range(2))
    assert (first.is_new, again.is_new, again.record, message_count(store)) == (True, False, first.record, 1)
    assert Lookup(store, "north").record(first.record.id) == first.record
    with pytest.raises(MissingPart, match="is queued and has no schedule yet"):
        Lookup(store, "north").with_schedule(first.record.id)
    with pytest.raises(NoSuchSolve):
        Lookup(store, "south").required_part(first.record.id, "instance")


def test_the_services_limits_hold(submit):
    with pytest.raises(InvalidInput, match="at most 60"):
        submit(Origin("north"), time_budget_s="61")
    submit(Origin("north"))
    with pytest.raises(QueueFull, match="JOBSHOP_MAX_QUEUED"):
        submit(Origin("north"))
