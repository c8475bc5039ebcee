import pytest

from solver.formats.document import read_document
from solver.model.limits import DEFAULT_LIMITS
from solver.reconcile.stage import reconcile
from tests.support.booked_plants import booked_plant
from tests.support.factories import messy_factory

EARLY_SHIFT = {"id": "early", "weekly": [{"days": ["mon", "tue"], "from": "06:00", "to": "10:00"}]}


def read(document):
    return read_document(document, "", DEFAULT_LIMITS)


@pytest.mark.parametrize("generate", [booked_plant, messy_factory])
def test_reconciling_changes_nothing_that_it_is_given(generate):
    for seed in range(25):
        instance, bookings, routings = read(generate(seed))
        before = repr((vars(instance), bookings))
        assert reconcile(instance, bookings, routings) == reconcile(instance, bookings, routings), seed
        assert repr((vars(instance), bookings)) == before, seed
        assert not any(operation.fixed for operation in instance.operations), seed


def test_the_result_says_when_fixed_work_advances_and_passes_on_pieces():
    cutting = {"machine": "saw", "run_time": 1, "transfer_quantity": 2, "fixed": {"start": 5}}
    drilling = {"machine": "drill", "run_time": 1, "fixed": {"start": 28}}
    shop = {"start": "2026-01-05T00:00", "time_unit": "hours", "calendars": [EARLY_SHIFT]}
    shop["machines"] = [{"id": "saw", "calendar": "early"}, {"id": "drill"}]
    instance, *bookings = read({**shop, "jobs": [{"quantity": 6, "operations": [cutting, drilling]}]})
    instance, hour = reconcile(instance, *bookings).applied_to(instance), instance.clock.ticks_per_unit
    assert instance.fixed_segments(0) == [(5 * hour, 10 * hour), (30 * hour, 31 * hour)]
    assert instance.operations[0].fixed.first_transfer == 7 * hour
    assert instance.operations[1].fixed.runs_dry_at == ((0, 32 * hour),)


def test_a_clash_is_a_result_and_no_exception():
    lock = {"machine": "saw", "duration": 4, "fixed": {"start": 2}}
    result = reconcile(*read({"jobs": [{"operations": [lock]}, {"operations": [lock]}]}))
    assert (result.is_settled, result.operations) == (False, ())
    assert [refusal["pointer"] for refusal in result.refusals] == ["/jobs/1/operations/0/fixed/start"]
