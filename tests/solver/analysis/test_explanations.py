"""`delay`, `critical`, `latest_start` and late starts in plants, on plans that are written out by hand."""

import pytest

from solver.analysis.latest_starts import latest_starts, put_off
from solver.check.checker import violations
from tests.support.by_hand import job, planned, step, written

ANN, DIE, SETTER = {"resource": "ann"}, {"resource": "die"}, {"resource": "sam", "during": "setup"}
PLANT = {
    "resources": [
        {"id": "ann", "skills": ["weld"], "downtime": [{"from": 20, "to": 30}]},
        {"id": "bob", "skills": ["weld"], "downtime": [{"from": 0, "to": 20}]},
        {"id": "sam"},
        {"id": "die", "kind": "tool", "downtime": [{"from": 40, "to": 43}]},
    ],
    "machines": [
        *({"id": name} for name in "ABC"),
        {"id": "press", "initial_family": "red", "default_changeover": 2},
        {"id": "oven", "batch_capacity": 3},
    ],
    "materials": [{"id": "bar", "stock": 5, "receipts": [{"at": 10, "quantity": 5}]}],
}
BAR = [{"material": "bar", "quantity": 5}]


def with_ann(machine, start, end, **fields):
    return step(machine, end - start, ANN, at=(start, end), holds=[("ann", start, end)], **fields)


def plain(machine, start, end, **fields):
    return step(machine, end - start, at=(start, end), **fields)


def sender(start):
    return step("A", None, at=(start, start + 30), run_time=3, transfer_quantity=2)


# Each case: the jobs, the parts of the last one's delay that are not 0, and the critical operations.
CASES = {
    "a busy person": (
        [job(with_ann("A", 0, 3)), job(with_ann("B", 3, 7))],
        {"work": 4, "resources": {"ann": 3}},
        [0, 1],
    ),
    "a busy machine is blamed before its operator": (
        [job(with_ann("A", 0, 3)), job(with_ann("A", 3, 7))],
        {"work": 4, "waiting": {"A": 3}},
        [0, 1],
    ),
    "a queue that stands still for a person": (
        [job(with_ann("B", 0, 5)), job(with_ann("A", 5, 8)), job(plain("A", 8, 9), release=1)],
        {"since": 1, "work": 1, "waiting": {"A": 3}, "resources": {"ann": 4}},
        [0, 1, 2],
    ),
    "a person who goes off": (
        [job(plain("A", 0, 18), step("B", 5, ANN, at=(18, 33), holds=[("ann", 18, 20), ("ann", 30, 33)]))],
        {"work": 23, "resources": {"ann": 10}},
        [0, 1],
    ),
    "a shift that is too short": (
        [job(plain("A", 0, 18), with_ann("B", 30, 35, interruptible=False))],
        {"work": 23, "resources": {"ann": 12}},
        [0, 1],
    ),
    "a tool and then a person": (
        [
            job(step("A", 4, DIE, at=(0, 4), holds=[("die", 0, 4)])),
            job(with_ann("B", 3, 6), release=3),
            job(step("C", 1, DIE, ANN, at=(6, 7), holds=[("die", 6, 7), ("ann", 6, 7)])),
        ],
        {"work": 1, "resources": {"die": 3, "ann": 3}},
        [1, 2],
    ),
    "a tool out of service": (
        [job(step("A", 4, DIE, at=(38, 45), holds=[("die", 38, 45)]), release=38)],
        {"since": 38, "work": 4, "resources": {"die": 3}},
        [0],
    ),
    "a setter for the changeover": (
        [
            job(step("A", None, SETTER, at=(0, 5), holds=[("sam", 0, 4)], setup_time=4, run_time=1)),
            job(step("press", 3, SETTER, at=(6, 9), holds=[("sam", 4, 6)], family="blue")),
        ],
        {"work": 3, "changeover": 2, "resources": {"sam": 4}},
        [0, 1],
    ),
    "an operator who joins after the setup": (
        [
            job(with_ann("A", 0, 5)),
            job(step("B", None, {**ANN, "during": "run"}, at=(3, 8), holds=[("ann", 5, 8)], setup_time=2, run_time=3)),
        ],
        {"work": 5, "resources": {"ann": 3}},
        [0, 1],
    ),
    "material": (
        [job(plain("A", 0, 2, consumes=BAR)), job(plain("B", 0, 1), plain("A", 10, 12, consumes=BAR))],
        {"work": 3, "materials": {"bar": 9}},
        [2],
    ),
    "material that was there": (
        [job(plain("A", 0, 11), plain("A", 11, 12, consumes=BAR)), job(plain("A", 12, 13, consumes=BAR))],
        {"work": 1, "waiting": {"A": 12}},
        [0, 1, 2],
    ),
    "transfers": (
        [job(sender(0), step("B", None, at=(22, 32), run_time=1), quantity=10)],
        {"work": 40, "overlap": 8},
        [0, 1],
    ),
    "a load that waits to fill": (
        [
            job(plain("A", 0, 3), step("oven", 2, at=(3, 9)), plain("A", 9, 10)),
            job(plain("oven", 3, 9)),
            job(step("oven", 4, at=(3, 9))),
        ],
        {"work": 6, "waiting": {"oven": 3}},
        [0, 1, 2, 3],
    ),
    "branches": (
        [job(plain("A", 0, 3), plain("B", 1, 6, after=[], not_before=1), plain("C", 6, 8, after=[0, 1]))],
        {"since": 1, "work": 7},
        [1, 2],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_delay_names_its_causes_and_what_is_critical_follows_them(name):
    jobs, parts, critical = CASES[name]
    schedule = written(*jobs, **PLANT)
    delay = schedule["jobs"][-1]["delay"]
    assert {key: value for key, value in delay.items() if value and not key.startswith(("earliest", "late"))} == parts
    assert [at for at, entry in enumerate(schedule["operations"]) if entry.get("critical")] == critical


LATEST = {
    "the person is needed next": ([job(with_ann("A", 0, 3), due=99), job(with_ann("B", 3, 7), due=9)], [2, 5]),
    "the person goes off": ([job(with_ann("A", 0, 3), due=31)], [18]),
    "and the work cannot pause": ([job(with_ann("A", 0, 3, interruptible=False), due=31)], [17]),
    "the work changes hands": (
        [job(step("A", 9, {"skill": "weld"}, at=(15, 24), holds=[("ann", 15, 20), ("bob", 20, 24)]), due=26)],
        [17],
    ),
    "only the setup needs the setter": (
        [
            job(step("A", None, SETTER, at=(0, 10), holds=[("sam", 0, 1)], setup_time=1, run_time=9), due=99),
            job(step("press", 3, SETTER, at=(3, 6), holds=[("sam", 1, 3)], family="blue"), due=10),
        ],
        [4, 7],
    ),
    "a load leaves with its most urgent member": (
        [job(plain("oven", 0, 6), due=20), job(step("oven", 2, at=(0, 6)), due=9)],
        [3, 3],
    ),
    "the last transfer must be there in time": (
        [job(sender(0), step("B", None, at=(22, 32), run_time=1), quantity=10, due=40)],
        [8, 30],
    ),
    "and so must the first": ([job(sender(0), step("B", None, at=(6, 56), run_time=5), quantity=10, due=60)], [4, 10]),
}


@pytest.mark.parametrize("name", LATEST)
def test_the_latest_start(name):
    jobs, expected = LATEST[name]
    instance, plan = planned(*jobs, **PLANT)
    assert instance.clock.numbers(latest_starts(instance, plan)) == expected


def test_work_that_is_put_off_takes_its_person_along_past_other_work():
    jobs = job(with_ann("A", 0, 3), plain("C", 31, 32, not_before=31)), job(with_ann("B", 3, 7))
    instance, plan = planned(*jobs, **PLANT)
    late, number = put_off(instance, plan), instance.clock.number
    assert list(violations(instance, late)) == []
    assert [(number(each.start), number(each.end)) for each in late.holdings_of(0)] == [(18, 20), (30, 31)]
    assert instance.clock.numbers(late.start) == [18, 31, 3]
