"""The bounds know of people, tools, transfers, material, ovens and branches. Here each one is the optimum."""

import pytest

import solver
from solver.bounds.earliest import earliest_times
from solver.bounds.empty_shop import bound_by_empty_shop

EVERY_DAY = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WELDERS = [{"id": name, "skills": ["weld"]} for name in ("ann", "bob")]
SHIFTS = {
    "time_unit": "hours",
    "start": "2027-01-04T00:00Z",
    "calendars": [
        {"id": "ann", "weekly": [{"days": EVERY_DAY, "from": "06:00", "to": "14:00"}]},
        {"id": "bob", "weekly": [{"days": EVERY_DAY, "from": "14:00", "to": "22:00"}]},
    ],
    "resources": [{**welder, "calendar": welder["id"]} for welder in WELDERS],
}
OVEN = [{"id": "A", "batch_capacity": 2}]


def alike(count, machines="ABCD", **step):
    return [{"operations": [{"machine": machines[number % len(machines)], **step}]} for number in range(count)]


def lot(*steps):
    return [
        {"quantity": 4, "operations": [{"machine": name, **step} for name, step in zip("ABC", steps, strict=False)]}
    ]


BOUNDS = {
    "one person": (12, {"resources": WELDERS, "jobs": alike(3, duration=4, needs=[{"resource": "ann"}])}),
    "a skill": (8, {"resources": WELDERS, "jobs": alike(4, duration=4, needs=[{"skill": "weld"}])}),
    "a choice": (
        8,
        {
            "resources": WELDERS,
            "jobs": alike(4, duration=4, needs=[{"any_of": [{"resource": "ann"}, {"resource": "bob"}]}]),
        },
    ),
    "halves": (8, {"resources": WELDERS, "jobs": alike(4, duration=4, needs=[{"resource": "ann", "amount": 0.5}])}),
    "setups": (
        11,
        {
            "resources": WELDERS,
            "jobs": alike(4, setup_time=2, run_time=3, needs=[{"resource": "ann", "during": "setup"}]),
        },
    ),
    "two shifts": (34, {**SHIFTS, "jobs": alike(1, duration=20, needs=[{"skill": "weld"}])}),
    "material": (
        9,
        {
            "materials": [{"id": "bar", "stock": 2, "receipts": [{"at": 7, "quantity": 1}]}],
            "jobs": alike(3, duration=2, consumes=[{"material": "bar", "quantity": 1}]),
        },
    ),
    "an oven": (9, {"machines": OVEN, "jobs": alike(5, "A", duration=3)}),
    "an oven's families": (
        6,
        {"machines": OVEN, "jobs": [*alike(1, "A", duration=3), *alike(1, "A", duration=3, family="red")]},
    ),
    "a fast second step": (13, {"jobs": lot({"run_time": 3, "transfer_quantity": 1}, {"run_time": 1})}),
    "a slow second step": (13, {"jobs": lot({"run_time": 1, "transfer_quantity": 1}, {"run_time": 3})}),
    "branches": (7, {"jobs": lot({"duration": 5}, {"duration": 3, "after": []}, {"duration": 2, "after": [0, 1]})}),
}


def makespan_bound(document):
    instance = solver.read_instance(document)
    return instance.clock.number(bound_by_empty_shop(instance, *earliest_times(instance)).bounds["makespan"])


@pytest.mark.parametrize("name", BOUNDS)
def test_the_bound_is_the_optimum(name):
    optimum, document = BOUNDS[name]
    assert makespan_bound(document) == optimum


def test_the_bound_is_not_rounded_past_a_receipt():
    materials = [{"id": "bar", "receipts": [{"at": 1, "quantity": 1}]}]
    jobs = alike(1, duration=10, consumes=[{"material": "bar", "quantity": 1}])
    assert makespan_bound({"materials": materials, "jobs": jobs}) == 11
