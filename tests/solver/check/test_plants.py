"""The checker on schedules with people, tools, transfers, material, ovens and branches, all written out by hand."""

import pytest

import solver
from solver.constraints.work_times import WorkTimes
from solver.formats.given_schedule import read_schedule
from solver.formats.schedule import write_schedule

WELD, SETTER, DIE = {"skill": "weld"}, {"resource": "sam", "during": "setup"}, {"resource": "die"}
RESOURCES = [
    {"id": "ann", "skills": ["weld"], "downtime": [{"from": 10, "to": 20}]},
    {"id": "bob", "skills": ["weld"]},
    {"id": "sam"},
    {"id": "die", "kind": "tool", "downtime": [{"from": 30, "to": 32}]},
]
MACHINES = [
    {"id": "A"},
    {"id": "B"},
    {"id": "breaks", "downtime": [{"from": 2, "to": 4}]},
    {"id": "press", "initial_family": "red", "default_changeover": 2},
    {"id": "oven", "batch_capacity": 2, "initial_family": "red", "default_changeover": 2},
    {"id": "kiln", "batch_capacity": 2, "needs": [WELD], "downtime": [{"from": 50, "to": 51}]},
]


def plant(*routings, quantity=1, **fields):
    jobs = [{"quantity": quantity, "operations": each if isinstance(each, list) else [each]} for each in routings]
    return {"resources": RESOURCES, "machines": MACHINES, "jobs": jobs, **fields}


def step(machine, duration=None, *needs, **fields):
    return {"machine": machine, "duration": duration, "needs": list(needs), **fields}


def schedule(instance, *rows):
    """A row for each operation: its start, its end, and what it holds, each with its times and perhaps an amount."""
    keys = [
        (at, step.get("id", turn))
        for at, job in enumerate(instance["jobs"])
        for turn, step in enumerate(job["operations"])
    ]
    entries = [
        {"job": job, "operation": operation, "start": start, "end": end}
        | (
            {"resources": [dict(zip(("id", "start", "end", "amount"), each, strict=False)) for each in held]}
            if held
            else {}
        )
        for (job, operation), (start, end, *held) in zip(keys, rows, strict=True)
    ]
    return {"operations": entries}


def written(instance, *rows):
    read = solver.read_instance(instance)
    return write_schedule(read, read_schedule(read, schedule(instance, *rows)).plan, "makespan")


WELDING = plant(step("A", 4, WELD))
UNBROKEN = plant(step("A", 4, WELD, interruptible=False))
TWO_WELDS = plant(step("A", 4, WELD), step("B", 4, WELD))
TENDED = plant(*[step(machine, 4, {**WELD, "amount": 0.5}) for machine in ("A", "B", "press")])
TEAM = plant(step("A", 4, {**WELD, "amount": 2}))
SET_UP = plant(step("A", None, SETTER, {"resource": "ann", "during": "run"}, setup_time=1, run_time=3))
ALL_ALONG = plant(step("A", None, WELD, setup_time=1, run_time=3))
CHANGED = plant(step("press", 3, SETTER, family="blue"))
TOOLED = plant(step("breaks", 4, DIE, WELD), step("A", 1, DIE))
NEW_DIE = plant(step("press", 3, DIE, family="blue"))
TIMED = plant(step("A", None, {"any_of": [{"resource": "ann", "duration": 2}, {"resource": "bob", "duration": 5}]}))
EITHER = [{"resource": "ann"}, {"resource": "bob"}]
SWAPPED = plant(
    step("A", None, *({"any_of": EITHER, "during": each} for each in ("setup", "run")), setup_time=1, run_time=1)
)
BAKED = plant(step("oven", 3, family="red"), step("oven", 5, family="red"), step("oven", 5, family="red"))
MIXED = plant(step("oven", 3, family="red"), step("oven", 3))
FIRED = plant(step("kiln", 3), step("kiln", 5, DIE, interruptible=False))
BAR = [{"material": "bar", "quantity": 2}]
SAWN = plant(
    *[step(machine, 1, consumes=BAR) for machine in ("A", "B", "press")],
    materials=[{"id": "bar", "stock": 3, "receipts": [{"at": 5, "quantity": 1}], "lead_time": 9}],
)
SLOW_FIRST = plant([step("A", run_time=2, setup_time=1, transfer_quantity=1), step("B", run_time=1)], quantity=3)
FAST_FIRST = plant([step("breaks", run_time=1, transfer_quantity=3, lag_after=1), step("B", run_time=2)], quantity=4)
INTO_OVEN = plant(
    [step("A", run_time=1, transfer_quantity=1), step("oven", 4, transfer_quantity=1), step("B", 4)], quantity=2
)
BRANCHED = plant([step("A", 5, id="frame"), step("B", 3, id="door", after=[]), step("B", 1, after=["frame", "door"])])
ASSEMBLED = plant([step("A", 5), step("B", 3, after=[])], step("press", 1))
ASSEMBLED["jobs"][1]["after"] = ["0"]
ANN = {"resource": "ann"}
RUNNING = plant(*[step(name, 4, ANN, fixed={"start": 0}) for name in "AB"], step("press", 1, ANN))
LOCKED = plant(step("press", 3, SETTER, ANN, family="blue", fixed={"start": 6}), step("press", 1, family="red"))
STOCK_LOCKED = plant(
    step("A", 1, consumes=BAR, fixed={"start": 4}),
    step("B", 1, consumes=BAR),
    materials=[{"id": "bar", "stock": 2, "lead_time": 9}],
)

FEASIBLE = {
    "running work that has one person twice": (RUNNING, (0, 4), (0, 4), (4, 5, ("ann", 4, 5))),
    "a staffed changeover before a lock": (LOCKED, (6, 9, ("sam", 4, 6), ("ann", 4, 9)), (0, 1)),
    "material left for a lock": (STOCK_LOCKED, (4, 5), (9, 10)),
    "a person with the skill": (WELDING, (0, 4, ("bob", 0, 4))),
    "a holding without times": (WELDING, (0, 4, ("bob",))),
    "a handover at the end of a shift": (WELDING, (8, 12, ("ann", 8, 10), ("bob", 10, 12))),
    "a pause of any length from the end of a shift": (WELDING, (8, 27, ("ann", 8, 10), ("bob", 25, 27))),
    "one after the other": (TWO_WELDS, (0, 4, ("bob", 0, 4)), (4, 8, ("bob", 4, 8))),
    "two halves": (TENDED, *[(0, 4, ("bob", 0, 4, 0.5))] * 2, (0, 4, ("ann", 0, 4, 0.5))),
    "a team": (TEAM, (0, 4, ("ann", 0, 4), ("bob", 0, 4))),
    "a setter and then an operator": (SET_UP, (0, 4, ("sam", 0, 1), ("ann", 1, 4))),
    "a run whose operator goes off as the setup ends": (SET_UP, (9, 23, ("sam", 9, 10), ("ann", 20, 23))),
    "a changeover in two parts, long before the start": (CHANGED, (9, 12, ("sam", 0, 1), ("sam", 3, 4))),
    "a tool kept through a pause": (TOOLED, (0, 6, ("die", 0, 6), ("bob", 0, 2), ("ann", 4, 6)), (6, 7, ("die", 6, 7))),
    "a pause while the tool is out": (NEW_DIE, (29, 34, ("die", 27, 34))),
    "the quick person": (TIMED, (0, 2, ("ann", 0, 2))),
    "the slow person": (TIMED, (0, 5, ("bob", 0, 5))),
    "two people one way round": (SWAPPED, (0, 2, ("ann", 0, 1), ("bob", 1, 2))),
    "and the other way round": (SWAPPED, (0, 2, ("bob", 0, 1), ("ann", 1, 2))),
    "two loads": (BAKED, (0, 5), (0, 5), (5, 10)),
    "an oven's person held by one member": (FIRED, (0, 5, ("bob", 0, 5)), (0, 5, ("die", 0, 5))),
    "a member with its own need for the oven's tool": (
        plant(
            *[
                step("tray", None, *needs, setup_time=1, run_time=1)
                for needs in ([], [{"resource": "rack", "during": "run"}])
            ],
            machines=[{"id": "tray", "batch_capacity": 2, "needs": [{"resource": "rack"}]}],
            resources=[{"id": "rack", "kind": "tool", "capacity": 2}],
        ),
        *((0, 2, ("rack", 0, 2)), (0, 2, ("rack", 1, 2))),
    ),
    "stock, a receipt and a purchase": (SAWN, (0, 1), (5, 6), (9, 10)),
    "a fast step that starts late enough": (SLOW_FIRST, (0, 7), (5, 8)),
    "a slow step that starts with the first transfer": (FAST_FIRST, (0, 6), (6, 14)),
    "an oven between transfers": (INTO_OVEN, (0, 2), (2, 6), (6, 10)),
    "branches side by side": (BRANCHED, (0, 5), (0, 3), (5, 6)),
    "an assembly after every branch": (ASSEMBLED, (0, 5), (0, 3), (5, 6)),
}
FAULTY = [
    ("resource", "3 is held and there is 1", RUNNING, (0, 4), (0, 4), (3, 4, ("ann", 3, 4))),
    (
        "fixed",
        'is fixed with resource "ann" from 2 to 4',
        RUNNING,
        (0, 4, ("ann", 0, 2)),
        (0, 4),
        (4, 5, ("ann", 4, 5)),
    ),
    ("needs", "for a changeover of 2, and has that for 0", LOCKED, (6, 9, ("ann", 6, 9)), (0, 1)),
    ("material", "at 4, when only 0 is there", STOCK_LOCKED, (4, 5), (0, 1)),
    ("needs", 'needs skill "weld" at 0, but holds nothing', WELDING, (0, 4)),
    ("needs", 'but holds 1 of "sam"', WELDING, (0, 4, ("sam", 0, 4))),
    ("needs", 'needs skill "weld" at 3', WELDING, (0, 4, ("bob", 0, 3))),
    ("needs", 'needs skill "weld" at 1', WELDING, (0, 4, ("bob", 0, 1), ("bob", 2, 4))),
    ("needs", 'but holds 0.5 of "ann", 0.5 of "bob"', WELDING, (0, 4, ("bob", 0, 4, 0.5), ("ann", 0, 4, 0.5))),
    ("needs", 'more of resource "sam" at 1', WELDING, (0, 4, ("bob", 0, 4), ("sam", 1, 2))),
    ("needs", 'more of resource "bob" at 4', WELDING, (0, 4, ("bob", 0, 5))),
    ("needs", 'more of resource "bob" at 0', WELDING, (1, 5, ("bob", 0, 5))),
    ("needs", 'more of resource "bob" at 0', plant({"machine": "A", "duration": 4}), (0, 4, ("bob", 0, 4))),
    ("duration", "is worked on for 5 instead of 4", WELDING, (0, 5, ("bob", 0, 5))),
    ("pause", "pauses at 2", WELDING, (0, 5, ("bob", 0, 2), ("bob", 3, 5))),
    ("pause", "changes hands at 2", WELDING, (0, 4, ("bob", 0, 2), ("ann", 2, 4))),
    ("pause", "pauses at 10", WELDING, (8, 13, ("bob", 8, 10), ("bob", 11, 13))),
    ("pause", "changes hands at 1", ALL_ALONG, (0, 4, ("bob", 0, 1), ("ann", 1, 4))),
    ("pause", "pauses at 1", SET_UP, (0, 5, ("sam", 0, 1), ("ann", 2, 5))),
    ("interruptible", "changes hands at 10", UNBROKEN, (8, 12, ("ann", 8, 10), ("bob", 10, 12))),
    ("interruptible", "pauses at 10", UNBROKEN, (8, 22, ("ann", 8, 10), ("ann", 20, 22))),
    ("resource", '"ann" at 10, outside its working time', WELDING, (8, 12, ("ann", 8, 12))),
    ("resource", 'as does job "0"', TWO_WELDS, (0, 4, ("bob", 0, 4)), (3, 7, ("bob", 3, 7))),
    ("resource", "1.5 is held and there is 1", TENDED, *[(0, 4, ("bob", 0, 4, 0.5))] * 3),
    ("needs", 'needs skill "weld" at 0', TEAM, (0, 4, ("bob", 0, 4))),
    ("needs", 'needs resource "sam" at 0', SET_UP, (0, 4, ("ann", 0, 4))),
    ("needs", 'more of resource "sam" at 1', SET_UP, (0, 4, ("sam", 0, 4), ("ann", 1, 4))),
    ("needs", "for a changeover of 2, and has that for 1", CHANGED, (2, 5, ("sam", 0, 1))),
    ("needs", 'more of resource "sam" at 2', CHANGED, (3, 6, ("sam", 0, 3))),
    ("needs", 'more of resource "bob" at 2', TOOLED, (0, 6, ("die", 0, 6), ("bob", 0, 6)), (6, 7, ("die", 6, 7))),
    (
        *("needs", 'lets go of tool "die" at 2', TOOLED),
        *((0, 6, ("die", 0, 2), ("die", 4, 6), ("bob", 0, 2), ("bob", 4, 6)), (6, 7, ("die", 6, 7))),
    ),
    (
        *("resource", "2 is held and there is 1", TOOLED),
        *((0, 6, ("die", 0, 6), ("bob", 0, 2), ("bob", 4, 6)), (2, 3, ("die", 2, 3))),
    ),
    (
        *("calendar", 'machine "breaks"', TOOLED),
        *((3, 8, ("die", 3, 8), ("bob", 4, 8)), (0, 1, ("die", 0, 1))),
    ),
    ("needs", 'lets go of tool "die" at 2', NEW_DIE, (3, 6, ("die", 0, 2), ("die", 3, 6))),
    ("needs", 'needs tool "die" at 30, when that is out of service', NEW_DIE, (28, 31, ("die", 26, 31))),
    ("duration", "2 instead of 5", TIMED, (0, 2, ("bob", 0, 2))),
    ("batch", 'load of size 3, but machine "oven" holds 2', BAKED, (0, 5), (0, 5), (0, 5)),
    ("batch", "is of no family, but shares a load", MIXED, (0, 3), (0, 3)),
    ("duration", "lasts 3 instead of 5", BAKED, (0, 3), (0, 3), (5, 10)),
    ("duration", "lasts 5 instead of 3", BAKED, (0, 5), (5, 10), (5, 10)),
    ("overlap", 'on machine "oven"', BAKED, (0, 3), (0, 5), (5, 10)),
    ("needs", 'needs skill "weld"', FIRED, (0, 5), (0, 5, ("die", 0, 5))),
    ("needs", "at 0", FIRED, (0, 5, ("bob", 0, 5), ("die", 0, 5)), (0, 5)),
    ("interruptible", "pauses at 50", FIRED, (48, 54, ("bob", 48, 50), ("bob", 51, 54)), (48, 54, ("die", 48, 54))),
    ("material", 'takes 2 of material "bar" at 4, when only 1 is there', SAWN, (0, 1), (4, 5), (9, 10)),
    ("material", "at 8, when only 0 is there", SAWN, (0, 1), (5, 6), (8, 9)),
    ("transfer", 'the first pieces from job "0", operation "0" are there at 3', SLOW_FIRST, (0, 7), (2, 5)),
    ("transfer", "which are there only at 7", SLOW_FIRST, (0, 7), (4, 7)),
    ("transfer", "are there at 6", FAST_FIRST, (0, 6), (5, 13)),
    ("precedence", "ends at 2", INTO_OVEN, (0, 2), (1, 5), (6, 10)),
    ("precedence", "ends at 6", INTO_OVEN, (0, 2), (2, 6), (5, 9)),
    ("precedence", 'operation "frame" ends at 5', BRANCHED, (0, 5), (0, 3), (3, 4)),
    ("after", "ends at 5", ASSEMBLED, (0, 5), (0, 3), (3, 4)),
]


@pytest.mark.parametrize("name", FEASIBLE)
def test_a_feasible_schedule_passes_and_reads_back_as_it_was_written(name):
    instance, *rows = FEASIBLE[name]
    assert solver.check_schedule(instance, schedule(instance, *rows)).violations == []
    read, first = solver.read_instance(instance), written(instance, *rows)
    assert write_schedule(read, read_schedule(read, first).plan, "makespan") == first


@pytest.mark.parametrize("case", FAULTY, ids=[f"{rule}: {text}" for rule, text, *_ in FAULTY])
def test_each_fault_is_found_once_and_named(case):
    rule, text, instance, *rows = case
    (violation,) = solver.check_schedule(instance, schedule(instance, *rows)).violations
    assert (violation.rule, text in violation.detail) == (rule, True), violation.detail


def test_a_resource_that_the_instance_lacks_is_named():
    found = solver.check_schedule(WELDING, schedule(WELDING, (0, 4, ("bob", 0, 4), ("eve", 0, 4)))).violations
    assert [each.detail for each in found] == ['job "0", operation "0" holds the unknown resource "eve"']


@pytest.mark.parametrize(
    "held", [[{"start": 0}], [{"id": "bob", "start": 3, "end": 1}], [{"id": "bob", "amount": -1}], ["bob"], "bob"]
)
def test_holdings_that_cannot_be_read_are_refused(held):
    with pytest.raises(solver.InvalidInput) as refusal:
        solver.check_schedule(WELDING, {"operations": [{"job": 0, "operation": 0, "start": 0, "resources": held}]})
    assert refusal.value.errors[0]["pointer"].startswith("/operations/0/resources")


def test_a_load_has_one_changeover_and_is_busy_once():
    instance = plant(*[step("oven", hours, family="blue") for hours in (3, 5, 1)])
    result = written(instance, (2, 7), (2, 7), (7, 8))
    assert [(each["batch"], each.get("changeover")) for each in result["operations"]] == [(1, 2), (1, None), (2, None)]
    assert (result["metrics"]["changeover_time"], result["machines"][4]["busy"]) == (2, 6)


def test_the_schedule_shows_pauses_and_how_busy_people_are():
    result = written(WELDING, (8, 27, ("ann", 8, 9), ("ann", 9, 10), ("bob", 25, 27)))
    (entry,), (ann, bob, _, die) = result["operations"], result["resources"]
    assert entry["segments"] == [{"start": 8, "end": 10}, {"start": 25, "end": 27}]
    assert entry["resources"][0] == {"id": "ann", "amount": 1, "start": 8, "end": 10}
    assert (ann["busy"], ann["utilization"], ann["closed"]) == (2, round(2 / 17, 4), [{"from": 10, "to": 20}])
    assert (bob["utilization"], die["kind"], die["busy"]) == (round(2 / 27, 4), "tool", 0)


def test_the_schedule_says_what_to_buy_and_when_to_order_it():
    to_buy = [{"quantity": 2, "needed_by": 11, "order_by": 2}]
    assert written(SAWN, (0, 1), (5, 6), (11, 12))["materials"] == [{"id": "bar", "consumed": 6, "to_buy": to_buy}]


def test_a_changeover_is_where_its_setter_is():
    read = solver.read_instance(CHANGED)
    plan = read_schedule(read, schedule(CHANGED, (9, 12, ("sam", 0, 1), ("sam", 3, 4)))).plan
    assert WorkTimes(read, plan).staffed_changeover(0) == [(0, 1000), (3000, 4000)]


def test_holdings_of_an_earlier_schedule_on_another_clock_keep_their_moments():
    hourly = {**WELDING, "time_unit": "hours", "start": "2027-01-04T00:00Z"}
    earlier = written(hourly, (8, 12, ("ann", 8, 10), ("bob", 10, 12)))
    later = solver.read_instance({**hourly, "time_unit": "minutes", "start": "2027-01-04T02:00Z"})
    holdings = read_schedule(later, earlier, earlier=True).plan.holdings_of(0)
    assert [(each.start // 60_000, each.end // 60_000) for each in holdings] == [(360, 480), (480, 600)]


def check_without_an_end(resources):
    speeds = {"any_of": [{"resource": "bob", "duration": 3}, {"resource": "sam", "duration": 5}]}
    instance = {"resources": RESOURCES, "jobs": [{"operations": [{"machine": "A", "needs": [speeds]}]}]}
    entry = {"job": "0", "operation": "0", "start": 1, "resources": resources}
    return solver.check_schedule(instance, {"operations": [entry]})


@pytest.mark.parametrize(("person", "end"), [("bob", 4), ("sam", 6)])
def test_work_without_an_end_takes_the_time_of_the_person_it_names(person, end):
    verdict = check_without_an_end([{"id": person}])
    assert (verdict.feasible, verdict.metrics["makespan"]) == (True, end)


def test_a_faulty_holding_of_work_without_an_end_is_reported_once():
    with pytest.raises(solver.InvalidInput) as refusal:
        check_without_an_end([{"id": "sam", "colour": "red"}])
    assert len(refusal.value.errors) == 1
