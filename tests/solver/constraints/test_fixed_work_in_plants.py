"""Facts and locks with people, tools, ovens, material, transfers and branches, as they are read. Times are hours."""

import pytest

import solver
from solver.constraints.calendars.read import DAYS
from solver.model.resources import AMOUNT_SCALE

SHIFTS = {"early": ("06:00", "14:00"), "late": ("14:00", "22:00")}
ANN, BOB = ({"id": name, "skills": ["weld"]} for name in ("Ann", "Bob"))
IN_SHIFTS = [{**ANN, "calendar": "early"}, {**BOB, "calendar": "late"}]
DIE = {"id": "die", "kind": "tool"}
WELDER = [{"skill": "weld"}]
OVEN = [{"id": "A", "batch_capacity": 3}, {"id": "B"}]


def shop(*routings, resources=(ANN, BOB), machines=({"id": "A"}, {"id": "B"}, {"id": "C"}), quantity=1, **fields):
    """Each routing is one step or a list of them. The jobs are called a, b, c and so on."""
    jobs = [
        {"id": name, "quantity": quantity, "operations": steps if isinstance(steps, list) else [steps]}
        for name, steps in zip("abcdef", routings, strict=False)
    ]
    calendars = [
        {"id": name, "weekly": [{"days": list(DAYS), "from": begin, "to": end}]}
        for name, (begin, end) in SHIFTS.items()
    ]
    clock = {"time_unit": "hours", "start": "2027-01-04T00:00Z", "calendars": calendars}
    return {**clock, "resources": list(resources), "machines": list(machines), "jobs": jobs, **fields}


def step(machine, duration, start=None, *, end=None, by=None, unit=None, **fields):
    people = by and [{"id": each} if isinstance(each, str) else each for each in by]
    fixed = {} if start is None else {"fixed": {"start": start, "end": end, "resources": people, "unit": unit}}
    return {"machine": machine, "duration": duration, **fixed, **fields}


def needs(*names, **fields):
    return [{"resource": name, **fields} for name in names]


def absent(resource, begin, end):
    return {**resource, "downtime": [{"from": begin, "to": end}]}


def read(*routings, **fields):
    return solver.read_instance(shop(*routings, **fields))


def spans(instance):
    number = instance.clock.number
    return [(number(each.fixed.start), number(each.fixed.end)) for each in instance.operations if each.fixed]


def held(instance, number=0, field="holdings"):
    time, holdings = instance.clock.number, getattr(instance.operations[number].fixed, field)
    return [(instance.resources[at].id, time(start), time(end)) for at, _, start, end in holdings]


def warns(instance, words):
    return any(words in warning for warning in instance.warnings)


def refusal(*routings, **fields):
    with pytest.raises(solver.InvalidInput) as refused:
        read(*routings, **fields)
    return refused.value.errors[0]


@pytest.mark.parametrize(
    ("work", "resources", "holdings", "warning"),
    [
        (step("A", 4, 12), IN_SHIFTS, [("Ann", 12, 14), ("Bob", 14, 16)], None),
        (step("A", 4, 12), IN_SHIFTS[:1], [("Ann", 12, 14), ("Ann", 30, 32)], None),
        (step("A", 4, 12, interruptible=False), IN_SHIFTS, [("Ann", 12, 16)], "outside their working time"),
        (step("A", 4, 12, end=16), IN_SHIFTS[:1], [("Ann", 12, 16)], "outside their working time"),
        (step("A", 12, 4), IN_SHIFTS[:1], [("Ann", 4, 14), ("Ann", 30, 32)], "outside their working time"),
        (step("A", 4, 12, by=["Bob"]), [ANN, BOB], [("Bob", 12, 16)], None),
        (step("A", 4, 12, by=[{"id": "Ann", "end": 15}]), IN_SHIFTS, [("Ann", 12, 15), ("Bob", 15, 16)], "outside"),
        (step("A", 4, 12, by=["Ann"]), [absent(ANN, 13, 20), BOB], [("Ann", 12, 13), ("Bob", 13, 16)], "downtime"),
        (step("A", 4, 12, by=["Ann"]), [absent(ANN, 0, 20), BOB], [("Bob", 12, 16)], '"Bob" instead of'),
        (step("A", 4, 12), [absent(ANN, 13, 20)], [("Ann", 12, 13), ("Ann", 20, 23)], "downtime"),
        (step("A", 4, 12, end=16), [absent(ANN, 13, 15)], [("Ann", 12, 13), ("Ann", 15, 18)], "does not allow"),
        (step("A", 2, 12, end=16), [absent(ANN, 13, 15)], [("Ann", 12, 13), ("Ann", 15, 16)], "downtime"),
        (step("A", 4, 12), [absent(ANN, 10, 13)], [("Ann", 13, 17)], 'because skill "weld" is absent'),
        (step("A", 4, 12), [absent(IN_SHIFTS[0], 6, 14), IN_SHIFTS[1]], [("Bob", 14, 18)], "slips"),
    ],
)
def test_a_lock_follows_its_peoples_shifts_and_absences(work, resources, holdings, warning):
    instance = read({**work, "needs": WELDER}, resources=resources)
    assert (held(instance), spans(instance)) == (holdings, [(holdings[0][1], holdings[-1][2])])
    assert warns(instance, warning) if warning else not instance.warnings


def test_a_tool_stays_through_a_pause_and_a_setter_leaves_after_the_setup():
    work = step("A", None, 12, setup_time=1, run_time=3)
    work["needs"] = [*needs("die"), *needs("Bob", during="setup"), *needs("Ann", during="run")]
    instance = read(work, resources=[IN_SHIFTS[0], BOB, DIE])
    assert held(instance) == [("die", 12, 32), ("Bob", 12, 13), ("Ann", 13, 14), ("Ann", 30, 32)]
    in_the_pause = step("B", 1, 20, needs=needs("die"))
    assert '"die"' in refusal(work, in_the_pause, resources=[IN_SHIFTS[0], BOB, DIE])["detail"]


def test_the_named_resource_decides_the_mode_and_with_it_the_end():
    choice = [{"any_of": [{"resource": "Ann", "duration": 2}, {"resource": "Bob", "duration": 5}]}]
    assert spans(read(step("A", None, 1, needs=choice))) == [(1, 3)]
    assert spans(read(step("A", None, 1, needs=choice, by=["Bob"]))) == [(1, 6)]
    assert spans(read(step("A", None, 1, needs=choice), step("B", 9, 1, needs=needs("Ann")))) == [(1, 6), (1, 10)]


def test_two_locks_that_clash_over_a_person_are_refused_naming_both():
    error = refusal(step("A", 4, 1, needs=needs("Ann")), step("B", 4, 3, needs=WELDER), resources=[ANN])
    assert error["pointer"] == "/jobs/1/operations/0/fixed/start"
    assert all(words in error["detail"] for words in ('job "a"', 'job "b"', 'resource "Ann"'))
    both_named = [step(machine, 4, 1, needs=WELDER, by=["Ann"]) for machine in "AB"]
    assert 'needs resource "Ann"' in refusal(*both_named)["detail"]
    halves = [step(machine, 4, 1, needs=needs("Ann", amount=0.5)) for machine in "AB"]
    assert [each.fixed.holdings[0].amount for each in read(*halves).operations] == [AMOUNT_SCALE / 2] * 2


def test_locks_are_not_refused_when_people_can_be_shared_out_another_way():
    people = [{"id": "Ann", "skills": ["x", "y", "z"]}, {"id": "Bob", "skills": ["y", "z", "more"]}]
    people.append({"id": "Cy", "skills": ["x", "and", "much", "more"]})
    locks = [step(machine, 4, 1, needs=[{"skill": skill}]) for machine, skill in zip("ABC", "xyz", strict=True)]
    instance = read(*locks, resources=people)
    assert held(instance) == [("Cy", 1, 5)]
    assert {held(instance, number)[0][0] for number in (1, 2)} == {"Ann", "Bob"}


def test_a_lock_slips_until_a_fact_lets_its_person_go_and_other_locks_stay():
    work = [step(*where, needs=needs("Ann")) for where in (("A", 6, 0), ("B", 3, 2), ("C", 1, 7))]
    instance = read(*work)
    assert spans(instance) == [(0, 6), (8, 11), (7, 8)]
    assert warns(instance, 'because job "a", operation "0" has resource "Ann"')


@pytest.mark.parametrize(
    ("facts", "holdings", "warning"),
    [
        ([step("A", 4, 0, needs=WELDER), step("B", 4, 1, needs=needs("Ann"))], [("Bob", 0, 4)], "does not say"),
        ([step("A", 4, 0, needs=needs("Ann")), step("B", 4, 1, needs=needs("Ann"))], [("Ann", 0, 4)], "and so has"),
        ([step("A", 4, 0, needs=needs("Ann", amount=3))], [("Ann", 0, 4)], "than there is"),
        ([step("A", 4, 0, needs=needs("Ann"), by=["Bob"])], [("Bob", 0, 4)], "meets none of its needs"),
        ([step("A", 4, 0, by=["Bob"])], [("Bob", 0, 4)], "meets none of its needs"),
        ([step("A", 1, 0, needs=needs("Ann"))], [("Ann", 0, 2)], "overrun"),
        ([step("A", 4, 0, needs=needs("Ann")), step("A", 4, 1, needs=needs("Ann"))], [("Ann", 0, 1)], "Two bookings"),
    ],
)
def test_facts_are_never_refused_and_each_guess_gets_a_warning(facts, holdings, warning):
    instance = read(*facts, now=2)
    assert held(instance) == holdings
    assert [warning in each for each in instance.warnings] == [True]


def test_a_fact_on_another_machine_has_that_machines_needs():
    machines = [{"id": "A", "needs": needs("Ann")}, {"id": "B", "needs": needs("Bob")}]
    fact = {**step("A", 4, needs=needs("die")), "fixed": {"start": 0, "machine": "B"}}
    assert held(read(fact, machines=machines, resources=[ANN, BOB, DIE])) == [("Bob", 0, 4), ("die", 0, 4)]


def test_running_work_with_pieces_made_needs_no_setter_any_more():
    work = step("A", None, 0, setup_time=5, run_time=1, completed_quantity=1)
    work["needs"] = [*needs("Bob", during="setup"), *needs("Ann", during="run")]
    assert held(read(work, quantity=4, now=2)) == [("Bob", 0, 2), ("Ann", 2, 5)]


@pytest.mark.parametrize(
    ("work", "pointer", "words"),
    [
        (step("A", 1, 1, needs=WELDER, by=["Anne"]), "resources/0/id", "not listed in resources"),
        (step("A", 1, 1, needs=needs("Ann"), by=["Bob"]), "resources/0/id", "meets none of its needs"),
        (step("A", 1, 1, needs=WELDER, by=[{"id": "Ann", "start": 2, "end": 1}]), "resources/0/end", "before"),
        (step("A", 1, 1, needs=WELDER, by=[{"id": "Ann", "amount": 0}]), "resources/0/amount", "at least"),
        (step("A", 1, 1, needs=WELDER, by=[7.5j]), "resources/0", "expected an object"),
        (step("A", 1, 1, needs=needs("Ann", amount=2)), "start", "than there ever is"),
        (step("A", 1, 1, batch_size=4), "start", "holds only 3"),
    ],
)
def test_a_lock_that_can_never_be_is_refused(work, pointer, words):
    error = refusal(work, machines=OVEN)
    assert (error["pointer"], words in error["detail"]) == (f"/jobs/0/operations/0/fixed/{pointer}", True)


def test_a_setter_is_set_aside_for_the_longest_changeover_that_could_come_before_a_lock():
    changeovers = [{"from": "black", "to": "white", "duration": 3}]
    machines = [{"id": "A", "changeovers": changeovers, "default_changeover": 1, "initial_family": "red"}, {"id": "B"}]
    lock = step("A", 1, 10, family="white", needs=[*needs("Ann", during="setup"), *needs("die")])
    plant = {"machines": machines, "resources": [ANN, DIE]}
    assert held(read(lock, **plant), 0, "changeover_holdings") == [("Ann", 9, 10), ("die", 9, 10)]
    instance = read(lock, step("A", 1, family="black"), step("B", 1, 8, needs=needs("Ann")), **plant)
    assert held(instance, 0, "changeover_holdings") == [("Ann", 6, 8), ("die", 6, 10), ("Ann", 9, 10)]
    assert warns(read(lock, step("B", 10, 0, needs=needs("Ann")), **plant), "lacks the people or the tools")


def test_locks_take_material_in_turn_and_the_one_that_finds_none_slips():
    locks = [
        step(machine, 1, start, consumes=[{"material": "bar", "quantity": 4}])
        for machine, start in zip("ABC", (3, 2, 4), strict=True)
    ]
    bar = {"id": "bar", "stock": 5, "receipts": [{"at": 9, "quantity": 3}], "lead_time": 20}
    instance = read(*locks, materials=[bar])
    assert spans(instance) == [(9, 10), (2, 3), (20, 21)]
    assert warns(instance, 'because material "bar" is not there')


@pytest.mark.parametrize("now", [0, 2])
def test_fixed_work_that_starts_together_in_an_oven_is_one_load_with_one_operator(now):
    machines = [{**OVEN[0], "needs": needs("Ann")}]
    instance = read(step("A", 2, 1), step("A", 5, 1, batch_size=2, needs=needs("Bob")), machines=machines, now=now)
    assert (spans(instance), instance.warnings) == ([(1, 6), (1, 6)], [])
    assert sorted(held(instance, 0) + held(instance, 1)) == [("Ann", 1, 6), ("Bob", 1, 6)]


@pytest.mark.parametrize(
    ("other", "words"),
    [({"family": "red"}, "one family"), ({"batch_size": 3}, "batch_capacity"), ({"end": 4}, "ends together")],
)
def test_locks_that_make_no_load_are_refused_but_facts_are_not(other, words):
    work = step("A", 2, 1, end=3), step("A", 2, 1, **other)
    assert words in refusal(*work, machines=OVEN)["detail"]
    assert [each.fixed.unit for each in read(*work, machines=[{**OVEN[0], "capacity": 2}]).operations] in (
        [0, 1],
        [1, 0],
    )
    instance = read(*work, machines=OVEN, now=2)
    assert len(set(spans(instance))) == 1
    assert warns(instance, "one load")


def test_a_load_slips_as_a_whole_and_done_loads_need_no_guess():
    instance = read(step("A", 2, 1), step("A", 3, 1), machines=[absent(OVEN[0], 0, 4)])
    assert spans(instance) == [(4, 7), (4, 7)]
    done = step("A", 2, 0, end=2, done=True, lag_after=3)
    instance = read([done, step("B", 1)], [done, step("B", 1)], machines=OVEN, now=2)
    assert ([instance.clock.number(lag.until) for lag in instance.done_lags.values()], instance.warnings) == (
        [5, 5],
        [],
    )


def test_locks_overlap_as_far_as_transfers_allow():
    first = step("A", 8, 1, transfer_quantity=1)
    assert not read([first, step("B", 8, 3)], quantity=4).warnings
    assert "passes on its first pieces" in refusal([first, step("B", 8, 2)], quantity=4)["detail"]
    assert "run out of pieces" in refusal([first, step("B", 4, 5)], quantity=4)["detail"]
    assert not read([first, step("C", 8, transfer_quantity=1), step("B", 8, 5)], quantity=4).warnings
    broken = [absent({"id": "A"}, 4, 6), {"id": "B"}]
    assert spans(read([first, step("B", 8, 3)], quantity=4, machines=broken)) == [(1, 11), (5, 13)]


def test_facts_and_done_work_overlap_as_far_as_transfers_allow():
    first, last = step("A", 8, 0, transfer_quantity=1), step("C", 1)
    instance = read([first, step("B", 8, 2), last], quantity=4, now=3)
    assert (instance.warnings, instance.predecessors(2)) == ([], [1])
    instance = read([first, step("B", 2, 2), last], quantity=4, now=3)
    assert (warns(instance, "later steps follow both"), sorted(instance.predecessors(2))) == (True, [0, 1])
    instance = read([{**first, "done": True, "lag_after": 10}, step("B", 4)], quantity=4, now=8)
    assert instance.clock.number(instance.done_lags[0].until) == 15


def test_facts_and_done_work_follow_the_branches():
    cut, left, right = step("A", 1, 0, end=1, done=True, lag_after=6), step("B", 3), step("C", 9, 0, after=[])
    done_aside = step("A", 1, 1, end=2, done=True, after=[])
    instance = read([cut, left, right, done_aside, step("A", 1, after=["1", "2", "3"])], now=3)
    assert (instance.warnings, instance.rerouted, instance.predecessors(2)) == ([], {}, [0, 1])
    assert {number: instance.clock.number(lag.until) for number, lag in instance.done_lags.items()} == {0: 7}
    assert not read([step("A", 4, 1), step("B", 4, 2, after=[])]).warnings

    document = shop([cut, done_aside], step("B", 1), now=3)
    document["jobs"][1]["after"] = ["a"]
    instance = solver.read_instance(document)
    assert instance.clock.number(instance.done_lags[0].until) == 7
