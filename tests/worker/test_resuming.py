"""Whatever a later attempt finds, a solve never gets worse than what it has stored."""

import itertools
import json

import pytest

import solver
from service.http.app import create_app
from service.settings import ApiSettings
from tests.support.shops import classic
from worker.attempt import attempt_next
from worker.settings import WorkerSettings
from worker.store.queue import Publisher
from worker.store.record import pack
from worker.store.solves import Snapshot

REPEATABLY = {"seed": 1, "threads": 1, "max_iterations": 3000, "time_budget_s": 600}
FIGURES = ("objective_value", "makespan", "lower_bound", "gap", "optimal")


@pytest.fixture
def finish(store, redis_url):
    """Runs a queued solve to its end, and returns its record, its schedule and its progress."""

    def run(solve_id):
        attempt_next(store, Publisher(redis_url, timeout_s=10), WorkerSettings(), stopping=lambda: False)
        record, schedule = store.get_with(solve_id, "schedule")
        assert record.status == "succeeded"
        schedule, points = json.loads(schedule), json.loads(store.get_with(solve_id, "progress")[1])["points"]
        for name in ("objective_value", "makespan"):
            assert record.figures[name] == schedule[name] == points[-1][name]
        return record, schedule, points

    return run


@pytest.fixture
def resume(store, finish):
    """Finishes a solve whose first attempt stored `earlier`, which was made without the lag that it now has to keep.

    So the search cannot find the stored schedule again, as after an upgrade that times some work differently.
    """

    def run(earlier, lag):
        jobs = earlier.instance["jobs"]
        jobs = [{**job, "operations": [{**step, "lag_after": lag} for step in job["operations"]]} for job in jobs]
        fields = {"owner": "", "options": {**earlier.options, **REPEATABLY}}
        solve_id = store.submit({**earlier.instance, "jobs": jobs}, fields).record.id
        figures = {name: getattr(earlier, name) for name in FIGURES}
        snapshot = Snapshot(pack(earlier.schedule), pack({"points": earlier.progress}))
        store.report(store.claim(solve_id, 60), 60, "queued", {"figures": figures}, snapshot)
        return finish(solve_id)

    return run


def test_a_later_attempt_that_does_worse_leaves_the_schedule_its_figures_and_its_progress(resume):
    earlier = solver.solve(classic(6, 4), **REPEATABLY)
    record, schedule, points = resume(earlier, lag=200)
    assert (schedule, points, record.schedule_version) == (earlier.schedule, earlier.progress, 1)
    assert record.figures == {name: getattr(earlier, name) for name in FIGURES}


def test_the_same_value_with_a_longer_makespan_is_worse(resume):
    shop = {"jobs": [{**job, "due": 10_000} for job in classic(6, 4)["jobs"]]}
    earlier = solver.solve(shop, objective="weighted_tardiness", **REPEATABLY)
    record, schedule, _ = resume(earlier, lag=200)
    assert (schedule, record.figures["objective_value"], record.figures["optimal"]) == (earlier.schedule, 0, True)


def test_a_later_attempt_that_begins_worse_adds_only_its_gains_to_the_curve(resume):
    gains = []
    for seed, lag in itertools.product(range(3), (4, 8, 12)):
        earlier = solver.solve(classic(15, 10, seed), **{**REPEATABLY, "max_iterations": 1})
        _, schedule, points = resume(earlier, lag)
        values = [point["objective_value"] for point in points]
        assert (points[: len(earlier.progress)], values) == (earlier.progress, sorted(values, reverse=True))
        gains.append(earlier.objective_value - schedule["objective_value"])
    assert max(gains) > 0


def test_within_one_attempt_a_balanced_replan_may_give_up_value_for_steadiness(redis_url, finish):
    changes = [{"downtime": {"machine": 0, "from": 0, "to": 200}}]
    for shop in (classic(8, 5, seed) for seed in range(40)):
        expected = solver.replan(solver.solve(shop, objective="flow_time", **REPEATABLY), changes=changes)
        if expected.objective_value > min(point["objective_value"] for point in expected.progress):
            break
    else:
        pytest.fail("none of these replans ends above its lowest value")
    api = create_app(redis_url, ApiSettings()).test_client()
    parent = api.post("/v1/solves", json={"instance": shop, "objective": "flow_time", **REPEATABLY}).json
    finish(parent["id"])
    _, schedule, _ = finish(api.post(parent["links"]["replan"], json={"changes": changes}).json["id"])
    assert schedule["operations"] == expected.schedule["operations"]
