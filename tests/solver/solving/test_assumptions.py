"""What a request leaves unsaid, and what is made of it."""

import json

import pytest

import solver
from service.solves.submission import read_submission
from solver.formats.document import from_document, to_document
from solver.formats.exports import lists
from solver.formats.warm_start import read_warm_start

QUICK = {"seed": 1, "threads": 1, "max_iterations": 200}
PAINT = {"id": "A", "default_changeover": 5, "initial_family": "red"}
RAN = {"start": 0, "end": 4, "machine": "A"}


def job(name, duration, family, **fields):
    return {"id": name, "operations": [{"machine": "A", "duration": duration, "family": family, **fields}]}


def paint_shop(*others, now=8, machine=PAINT):
    return {"now": now, "machines": [machine], "jobs": [job("a", 4, "red", done=True), job("b", 2, "blue"), *others]}


def earlier(**changes):
    a, b = {"job": "a", "operation": "0", **RAN, **changes}, {"job": "b", "operation": "0", "start": 9}
    return {"schedule": {"operations": [a, b]}, "freeze_until": 20}


def submitted(instance, **fields):
    return read_submission(json.dumps({"instance": instance, **fields}).encode(), {})


def booking(document):
    return document["jobs"][0]["operations"][0].get("fixed")


def count(warnings, words):
    return sum(words in warning for warning in warnings)


def test_a_changeover_under_way_goes_on_after_work_that_the_warm_start_dates():
    instance = solver.read_instance(paint_shop())
    result = solver.solve(instance, warm_start=earlier(), **QUICK)
    assert (result.makespan, booking(result.instance), len(result.warnings)) == (11, RAN, 1)
    assert solver.check_schedule(result.instance, result.schedule).feasible
    assert (booking(to_document(instance)), instance.warnings) == (None, [])


def test_a_request_is_stored_as_it_was_understood():
    request = submitted(paint_shop(), warm_start=earlier())
    stored = to_document(request.instance)
    assert (booking(stored), to_document(from_document(stored))) == (RAN, stored)
    assert submitted(stored, warm_start=earlier()).problem.warnings == []


def test_a_solve_that_was_stored_without_the_times_is_read_without_them():
    instance = from_document(paint_shop())
    read_warm_start(instance, earlier())
    assert instance.unit_state(0, 0) == ("red", instance.now)


def test_a_replan_dates_the_done_work_of_an_export():
    first = {"machines": [PAINT], "jobs": [job("a", 4, "red"), job("b", 2, "blue")]}
    result = solver.replan(solver.solve(first, **QUICK), instance=paint_shop())
    assert (result.makespan, count(result.warnings, "earlier schedule")) == (11, 1)


@pytest.mark.parametrize(
    ("instance", "changes"),
    [
        (paint_shop(now=3), {}),
        (paint_shop(machine={"id": "A"}), {}),
        (paint_shop(job("running", 20, "red", fixed={"start": 0})), {"start": 1}),
        (paint_shop(job("booked", 2, "blue", done=True, fixed={"start": 1, "end": 3})), {}),
        *((paint_shop(), changes) for changes in ({"machine": "B"}, {"end": None}, {"start": []}, {"start": 5})),
    ],
)
def test_times_that_are_needless_senseless_or_contradicted_are_not_assumed(instance, changes):
    assert booking(to_document(submitted(instance, warm_start=earlier(**changes)).instance)) is None


def test_a_warning_that_the_times_outdate_is_dropped():
    instance = paint_shop()
    steps = instance["jobs"][0]["operations"]
    steps[:] = {**steps[0], "lag_after": 9}, {**steps[0], "done": False}
    assert count(submitted(instance).problem.warnings, "lag") == 1
    assert count(submitted(instance, warm_start=earlier()).problem.warnings, "lag") == 0


DUE = {"machines": [PAINT], "jobs": [{**job("a", 2, "blue"), "due": 4}]}


@pytest.mark.parametrize(("named", "warnings"), [({}, 1), ({"objective": None}, 1), ({"objective": "makespan"}, 0)])
def test_due_dates_are_warned_of_unless_an_objective_is_named(named, warnings):
    instance = solver.read_instance(DUE)
    result = solver.solve(instance, **named, **QUICK)
    assert (count(result.warnings, "due"), result.options["objective"], instance.warnings) == (warnings, "makespan", [])
    assert submitted(DUE, **named).problem.warnings == result.warnings
    assert solver.replan(result).warnings == []


def test_a_table_with_due_dates_is_warned_of_too():
    table, clock = b"Job,Machine,Hours,Due\nA,M,1,2027-01-15\n", {"start": "2027-01-04T08:00Z"}
    assert count(read_submission(table, clock).problem.warnings, "due dates") == 1
    assert count(read_submission(table, {**clock, "objective": "makespan"}).problem.warnings, "due dates") == 0


def test_the_list_of_orders_shows_changeovers():
    headers, rows = lists.orders(solver.solve(DUE, **QUICK).schedule)
    order = dict(zip(headers, next(rows), strict=True))
    assert (order["work"], order["waiting"], order["changeover"]) == (2, 0, 5)
