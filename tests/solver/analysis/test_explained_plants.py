"""What is said about the solver's plans for random plants holds, and putting their work off does no harm."""

import functools

import numpy as np
import pytest

import solver
from solver.analysis.backward_pass import BackwardPass
from solver.analysis.latest_starts import latest_starts, put_off
from solver.check.checker import violations
from solver.check.measure import measure
from solver.formats.given_schedule import read_schedule
from tests.support.factories import random_objective
from tests.support.plants import random_plant

each_seed = pytest.mark.parametrize("seed", range(60))


@functools.cache
def solved(seed):
    instance = solver.read_instance(random_plant(seed, fixed=seed % 3 == 0))
    result = solver.solve(instance, objective=random_objective(seed), max_iterations=30, threads=1, seed=1)
    return instance, read_schedule(instance, result.schedule).plan, result


@each_seed
def test_a_delay_adds_up_and_no_part_of_it_is_negative(seed):
    for job in solved(seed)[2].schedule["jobs"]:
        if delay := job.get("delay"):
            parts = [delay[key] for key in ("work", "closed", "lag", "components", "changeover")]
            parts += [time for key in ("waiting", "resources", "materials") for time in delay.get(key, {}).values()]
            assert min(parts) >= 0
            assert sum(parts) - delay.get("overlap", 0) == pytest.approx(job["end"] - delay["since"])


@each_seed
def test_work_that_is_put_off_is_feasible_costs_the_same_and_gets_nobody_else(seed):
    instance, plan, _ = solved(seed)
    late = put_off(instance, plan)
    assert list(violations(instance, late)) == []
    assert measure(instance, late) == measure(instance, plan)
    assert instance.job_ends(late.end) == instance.job_ends(plan.end)
    assert (late.start >= plan.start).all()
    assert set(late.holdings["resource"]) <= set(plan.holdings["resource"])


@each_seed
def test_some_feasible_plan_has_every_latest_start_and_keeps_every_date(seed):
    instance, plan, _ = solved(seed)
    ends = zip(instance.jobs, instance.job_ends(plan.end), strict=True)
    deadlines = np.array([end if job.due is None else max(end, job.due) for job, end in ends])
    backward = BackwardPass(instance, plan, deadlines)
    backward.run()
    latest = backward.moved_plan()
    assert (latest.start == latest_starts(instance, plan)).all()
    assert list(violations(instance, latest)) == []
    assert (instance.job_ends(latest.end) <= deadlines).all()


@each_seed
def test_the_load_agrees_with_the_schedule(seed):
    instance, _, result = solved(seed)
    load = solver.machine_load(result, bucket=("day", "week")[seed % 2])
    for kind in ("machines", "resources"):
        for hours, scheduled in zip(load.get(kind, ()), result.schedule.get(kind, ()), strict=True):
            for name in ("work", "changeover"):
                assert sum(bucket[name] for bucket in hours["buckets"]) == pytest.approx(hours[name], abs=0.02)
            if not any(operation.fixed for operation in instance.operations) and scheduled.get("kind") != "tool":
                busy = hours["work"] + hours["changeover"] * (kind == "resources")
                assert busy == pytest.approx(scheduled["busy"], abs=0.01)
