"""What can never be scheduled, or cannot be read, is refused at once, with its place and its cause."""

import pytest

import solver
from solver.solving.registry import ALGORITHMS

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
CLOCK = {
    "time_unit": "hours",
    "start": "2027-01-04T00:00Z",
    "calendars": [
        {"id": "early", "weekly": [{"days": WEEKDAYS, "from": "06:00", "to": "14:00"}]},
        {"id": "late", "weekly": [{"days": WEEKDAYS, "from": "14:00", "to": "22:00"}]},
    ],
}
ANN, BOB = {"id": "ann", "skills": ["weld"], "calendar": "early"}, {"id": "bob", "skills": ["weld"], "calendar": "late"}
WELD, STEP, OVEN = {"skill": "weld"}, "/jobs/0/operations/0", {"id": "A", "batch_capacity": 2}
BAR, YEAR = {"id": "bar", "stock": 1}, 365 * 24


def plant(*steps, machine=None, quantity=1, **fields):
    operations = [{"machine": "A", "duration": 2, **step} for step in steps or [{}]]
    jobs = [{"quantity": quantity, "operations": operations}]
    return {**CLOCK, "resources": [ANN, BOB], "machines": [machine or {"id": "A"}], "jobs": jobs, **fields}


def needing(*needs, **fields):
    return plant({"needs": list(needs)}, **fields)


def taking(use, material=BAR, **fields):
    return plant({"consumes": [{"material": "bar", **use}]}, materials=[material], **fields)


def tools(count):
    return [{"id": f"T{number}", "kind": "tool", "skills": ["die"]} for number in range(count)]


NEVER = [
    (f"{STEP}/needs/0/skill", 'nobody has the skill "wled"', needing({"skill": "wled"})),
    (f"{STEP}/needs", 'needs 2 of skill "weld" at once', needing({**WELD, "amount": 2})),
    (f"{STEP}/needs", 'needs 1.5 of resource "ann"', needing({"resource": "ann"}, {"resource": "ann", "amount": 0.5})),
    (f"{STEP}/needs", "no shift has all that at once", needing({"resource": "ann"}, {"resource": "bob"})),
    (
        f"{STEP}/needs",
        'while machine "A" is open',
        needing({"resource": "ann"}, machine={"id": "A", "calendar": "late"}),
    ),
    (
        f"{STEP}/needs",
        "cannot pause and takes 9 hours",
        plant({"needs": [WELD], "duration": 9, "interruptible": False}),
    ),
    (STEP, 'needs 3 of skill "weld"', plant(machine={"id": "A", "needs": [{**WELD, "amount": 3}]})),
    (f"{STEP}/batch_size", 'batch_size is 2.5, but machine "A" holds only 2', plant({"batch_size": 2.5}, machine=OVEN)),
    (STEP, "holds only 0.5", plant(machine={**OVEN, "batch_capacity": 0.5})),
    (f"{STEP}/after", 'in a cycle: "', plant({"after": ["1"]}, {})),
    (f"{STEP}/after", 'in a cycle: "0" after "0"', plant({"after": ["0"]})),
    ("/materials/0", 'material "bar": it is 5 short', taking({"per_piece": 2}, quantity=3)),
    ("/materials/0", "0.1 short", taking({"quantity": 2.1}, {**BAR, "receipts": [{"at": 5, "quantity": 1}]})),
    (
        "/calendars",
        'resource "ann" would not end within',
        plant({"duration": 9 * YEAR, "needs": [{"resource": "ann"}]}),
    ),
    (
        *("/calendars", "would not end within"),
        taking({"quantity": 2}, {**BAR, "lead_time": 30 * YEAR}, machine={"id": "A", "calendar": "late"}),
    ),
]
UNREADABLE = [
    ("/resources/0/id", "id is required", plant(resources=[{}])),
    ("/resources/1/id", "same id", plant(resources=[ANN, ANN])),
    ("/resources/0/kind", '"tool"', plant(resources=[{**ANN, "kind": "tol"}])),
    ("/resources/0/skills", "must be a list", plant(resources=[{**ANN, "skills": "weld"}])),
    ("/resources/0/calendar", "no calendar", plant(resources=[{**ANN, "calendar": "night"}])),
    ("/resources/0/calendar", "not both", plant(resources=[{**ANN, "staffing": [{"calendar": "late"}]}])),
    ("/resources/0/staffing", "for people", plant(resources=[{"id": "die", "kind": "tool", "staffing": [{}]}])),
    ("/resources/0/capacity", "capacity", plant(resources=[{**ANN, "capacity": 0}])),
    (f"{STEP}/needs", "must be a list", plant({"needs": WELD})),
    (f"{STEP}/needs/0", "exactly one of", needing({**WELD, "resource": "ann"})),
    (f"{STEP}/needs/0", "exactly one of", needing({})),
    (f"{STEP}/needs/0/during", "unknown during", needing({**WELD, "during": "set"})),
    (f"{STEP}/needs/0/during", "unknown during", needing({**WELD, "during": ["run"]})),
    (f"{STEP}/needs/0/amount", "at least 0.001", needing({**WELD, "amount": 0})),
    (f"{STEP}/needs/0/amount", "must be a number", needing({**WELD, "amount": "1"})),
    (f"{STEP}/needs/0/resource", "not listed in resources", needing({"resource": "anne"})),
    (f"{STEP}/needs/0/any_of", "must not be empty", needing({"any_of": []})),
    (f"{STEP}/needs/0/any_of/1/resource", "listed twice", needing({"any_of": [{"resource": "ann"}] * 2})),
    (f"{STEP}/needs", "only one need may give", needing(*[{"any_of": [{"resource": "ann", "duration": 1}]}] * 2)),
    (f"{STEP}/duration", "duration is required", plant({"duration": None, "needs": [WELD]})),
    (f"{STEP}/consumes/0", "either quantity or per_piece", taking({})),
    (f"{STEP}/consumes/0", "either quantity or per_piece", taking({"quantity": 1, "per_piece": 1})),
    (f"{STEP}/consumes/0/material", "not listed in materials", taking({"material": "rod", "quantity": 1})),
    ("/materials/0/stock", "must be a number from 0", taking({"quantity": 1}, {**BAR, "stock": -1})),
    ("/materials/0/receipts/0/at", "at is required", taking({"quantity": 1}, {**BAR, "receipts": [{"quantity": 1}]})),
    ("/materials/0/receipts/0/quantity", "is required", taking({"quantity": 1}, {**BAR, "receipts": [{"at": 1}]})),
    ("/materials/0/lead_time", "negative", taking({"quantity": 1}, {**BAR, "lead_time": -1})),
    ("/machines/0/batch_capacity", "above 0", plant(machine={**OVEN, "batch_capacity": 0})),
    ("/machines/0/batch_capacity", "unlimited", plant(machine={**OVEN, "capacity": "unlimited"})),
    (f"{STEP}/batch_size", "above 0", plant({"batch_size": 0}, machine=OVEN)),
    (f"{STEP}/after", "must be a list", plant({"after": "1"}, {})),
    (f"{STEP}/after/0", 'no operation "7"', plant({"after": [7]})),
    (f"{STEP}/transfer_quantity", "must be a number", plant({"transfer_quantity": -1})),
    (f"{STEP}/cycle_quantity", "goes with run_time", plant({"cycle_quantity": 2})),
    (f"{STEP}/cycle_quantity", "above 0", plant({"duration": None, "run_time": 1, "cycle_quantity": 0})),
]
# Each of these would take hours or gigabytes if it were worked out before it was counted.
TOO_LARGE = [
    (f"{STEP}/needs", "can be combined in", needing(*[{"skill": "die"}] * 8, resources=tools(200))),
    (f"{STEP}/needs", "can be combined in", needing({"skill": "die", "amount": 8}, resources=tools(5000))),
    (f"{STEP}/needs", "the limit is 8", needing(*[WELD] * 100_000)),
    (f"{STEP}/needs", "never that much", needing({**WELD, "amount": 10**9})),
    (
        *(f"{STEP}/needs", 'needs 64 of skill "weld"'),
        needing(*[{**WELD, "amount": 8}] * 8, resources=[{**ANN, "id": number} for number in range(63)]),
    ),
    ("/resources", "the limit is 10,000", plant(resources=tools(10_001))),
    (f"{STEP}/after", "in a cycle", plant({"after": ["19999"]}, *[{}] * 19_999)),
]


@pytest.mark.parametrize(
    ("pointer", "words", "instance"), [pytest.param(*case, id=case[1]) for case in NEVER + UNREADABLE + TOO_LARGE]
)
def test_the_refusal_names_the_place_and_the_cause(pointer, words, instance):
    with pytest.raises(solver.InvalidInput) as refusal:
        solver.read_instance(instance)
    first = refusal.value.errors[0]
    assert (first["pointer"], words in first["detail"]) == (pointer, True), first["detail"]
    assert len(first["detail"]) < 400


def test_an_alternative_that_can_never_be_used_is_left_out_rather_than_refused():
    instance = plant({"machine": None, "alternatives": [{"machine": "A"}, {"machine": "B"}], "batch_size": 3})
    (operation,) = solver.read_instance({**instance, "machines": [OVEN, {"id": "B"}]}).operations
    assert list(operation.options()) == [1]


def test_the_fields_that_staffing_replaces_are_refused_in_one_order():
    with pytest.raises(solver.InvalidInput) as refusal:
        solver.read_instance(plant(resources=[{**ANN, "capacity": 2, "staffing": [{"calendar": "late"}]}]))
    assert [error["pointer"] for error in refusal.value.errors] == ["/resources/0/calendar", "/resources/0/capacity"]


def test_an_oven_is_not_taken_to_bake_one_piece_at_a_time():
    oven = {"id": "A", "batch_capacity": 1000, "calendar": "early", "needs": [WELD]}
    jobs = [{"operations": [{"machine": "A", "duration": 100}]}] * 1000
    assert len(solver.read_instance(plant(machine=oven, jobs=jobs)).jobs) == 1000


FEATURES = {
    "needs": {"resources": [{"id": "ann"}], "jobs": plant({"needs": [{"resource": "ann"}]})["jobs"]},
    "consumes": {"materials": [BAR], "jobs": taking({"quantity": 1})["jobs"]},
    "batch_capacity": {"machines": [OVEN], "jobs": plant()["jobs"]},
    "transfer_quantity": {"jobs": plant({"transfer_quantity": 1}, {}, quantity=2)["jobs"]},
    "cycle_quantity": {"jobs": plant({"duration": None, "run_time": 1, "cycle_quantity": 2})["jobs"]},
    "after": {"jobs": plant({}, {"after": []})["jobs"]},
}


@pytest.mark.parametrize("feature", FEATURES)
def test_the_papers_algorithms_refuse_each_feature_by_name(feature):
    for algorithm in ALGORITHMS.keys() - {"auto", "tabu", "dispatch"}:
        with pytest.raises(solver.InvalidInput) as refusal:
            solver.solve(FEATURES[feature], algorithm=algorithm)
        (error,) = refusal.value.errors
        assert f"{algorithm} does not support {feature};" in error["detail"]
        assert error["pointer"].endswith(f"/{feature}")
