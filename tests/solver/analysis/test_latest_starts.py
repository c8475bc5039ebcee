"""`latest_start` and `late_starts`, held against the checker."""

import numpy as np
import pytest

import solver
from solver.analysis.latest_starts import latest_starts, put_off
from solver.check.checker import violations
from solver.check.measure import measure
from solver.formats.given_schedule import read_schedule
from solver.solving.options import read_options
from solver.solving.solve import Earlier, Solve
from tests.support.factories import messy_factory, random_factory, random_objective
from tests.support.shops import EXAMPLES, shop

QUICK = {"max_iterations": 30, "threads": 1, "seed": 1}
WAITS = {
    "jobs": [
        {"id": "a", "due": 100, "operations": [{"machine": "B", "duration": 100}]},
        {"id": "b", "due": 200, "operations": [{"machine": "saw", "duration": 1}, {"machine": "B", "duration": 1}]},
    ]
}


def column(result, name):
    return [entry.get(name) for entry in result.schedule["operations"]]


def planned(seed):
    instance = solver.read_instance((random_factory, messy_factory)[seed % 2](seed))
    result = solver.solve(instance, objective=random_objective(seed), **QUICK)
    return instance, read_schedule(instance, result.schedule).plan


def started_at(instance, plan, start):
    end = plan.end.copy()
    for number in np.flatnonzero(start != plan.start):
        work = instance.operations[number].options()[plan.machine[number]]
        end[number] = instance.machines[plan.machine[number]].finish(int(start[number]), work)
    return plan._replace(start=start, end=end)


def keeps_deadlines(instance, plan, deadlines):
    is_in_time = (plan.end <= np.array(deadlines)[instance.columns.job]).all()
    return is_in_time and not list(violations(instance, plan))


def ends(instance, plan):
    return instance.job_ends(plan.end)


def assert_nothing_can_start_later(instance, plan, deadlines):
    for number, operation in enumerate(instance.operations):
        # Work that takes no time may slip past its neighbour without a fault, which is another sequence.
        on_machine = plan.machine == plan.machine[number]
        if operation.fixed or (plan.start == plan.end)[on_machine].any():
            continue
        start, machine = plan.start.copy(), instance.machines[plan.machine[number]]
        start[number] = machine.earliest_start(int(start[number]) + 1, 1, interruptible=True)
        later = started_at(instance, plan, start)
        overtakes = (on_machine & (plan.start > plan.start[number]) & (plan.start < start[number])).any()
        assert overtakes or not keeps_deadlines(instance, later, deadlines), instance.name(number)


@pytest.mark.parametrize("seed", range(150))
def test_work_that_is_put_off_is_feasible_costs_the_same_and_can_go_no_later(seed):
    instance, plan = planned(seed)
    late = put_off(instance, plan)
    assert list(violations(instance, late)) == []
    assert (measure(instance, late), ends(instance, late)) == (measure(instance, plan), ends(instance, plan))
    assert (late.start >= plan.start).all()
    assert_nothing_can_start_later(instance, late, ends(instance, plan))


@pytest.mark.parametrize("seed", range(150))
def test_starting_everything_at_its_latest_keeps_every_date_and_no_later_start_does(seed):
    instance, plan = planned(seed)
    deadlines = [
        end if job.due is None else max(end, job.due)
        for job, end in zip(instance.jobs, ends(instance, plan), strict=True)
    ]
    latest = started_at(instance, plan, latest_starts(instance, plan))
    assert keeps_deadlines(instance, latest, deadlines)
    assert_nothing_can_start_later(instance, latest, deadlines)


def test_the_quick_pass_for_plain_shops_agrees_with_the_full_one():
    for source in (EXAMPLES / "random-10x10.txt", shop([("A", 0), ("B", 2), ("A", 0)], [("A", 0), ("A", 3)])):
        instance = solver.read_instance(source)
        plan = read_schedule(instance, solver.solve(instance, algorithm="dispatch").schedule).plan
        nothing_held = np.zeros(len(plan.start), bool)
        assert (latest_starts(instance, plan) == latest_starts(instance, plan, nothing_held)).all()


def test_work_is_not_begun_only_to_lie_about():
    early, late = (
        solver.solve(WAITS, objective="weighted_tardiness", late_starts=each, **QUICK) for each in (False, True)
    )
    assert (column(early, "start"), column(late, "start")) == ([0, 0, 100], [0, 99, 100])
    assert column(early, "latest_start") == column(late, "latest_start") == [0, 198, 199]
    assert column(late, "critical") == [True, None, True]


def test_frozen_work_is_not_put_off():
    first = solver.solve(WAITS, objective="weighted_tardiness", **QUICK)
    assert column(solver.replan(first, late_starts=True, freeze_until=1), "start") == [0, 0, 100]


def test_a_due_date_centuries_away_does_not_outrun_the_calendars():
    document = random_factory(0)
    document["machines"] = [{"id": "A", "calendar": "day"}]
    document["jobs"] = [{"due": "2999-12-31T12:00", "operations": [{"machine": "A", "duration": 1}]}]
    assert column(solver.solve(document, **QUICK), "latest_start")[0] > 365 * 24


@pytest.mark.parametrize("source", [EXAMPLES / "random-10x10.txt", EXAMPLES / "machine-shop.json"])
def test_a_solve_resumes_from_a_plan_that_was_put_off(source):
    instance, options = solver.read_instance(source), {**QUICK, "late_starts": True}
    first = solver.solve(instance, **options)
    earlier = Earlier(read_schedule(instance, first.schedule).plan, first.elapsed_s, first.iterations)
    resumed = Solve(instance, read_options(options), earlier=earlier).result()
    assert resumed.objective_value <= first.objective_value
    assert solver.check_schedule(instance, resumed.schedule).feasible


def test_a_lock_that_slipped_has_slack_but_is_not_put_off():
    steps = [{"machine": "A", "duration": 6}, {"machine": "B", "duration": 1, "fixed": {"start": 5}}]
    steps.append({"machine": "C", "duration": 1, "not_before": 10})
    result = solver.solve({"jobs": [{"operations": steps}]}, late_starts=True, threads=1, max_iterations=50)
    lock = result.schedule["operations"][1]
    assert (lock["start"], lock["latest_start"]) == (6, 9)
