"""What must hold however the shop floor has booked its work."""

import pytest

import solver
from solver.bounds.earliest import earliest_times
from solver.formats.document import to_document
from tests.support.exhaustive import exhaustive_optimum
from tests.support.factories import messy_factory, random_factory, random_objective, with_history

PARTS_OF_A_DELAY = ("work", "closed", "lag", "components", "changeover")


def short_run(instance, seed, iterations=500, **options):
    options = {"objective": random_objective(seed), "max_iterations": iterations, "time_budget_s": 600, **options}
    return solver.solve(instance, seed=seed, threads=1, **options)


def test_no_bookings_refuse_a_shop_and_its_schedule_is_feasible_and_explained():
    for seed in range(250):
        instance = solver.read_instance(messy_factory(seed))
        schedule = short_run(instance, seed).schedule
        verdict = solver.check_schedule(instance, schedule)
        assert (verdict.violations, verdict.metrics) == ([], schedule["metrics"]), seed
        for entry, earliest_end in zip(schedule["operations"], earliest_times(instance)[1], strict=True):
            assert entry["start"] <= entry["end"] >= instance.clock.number(earliest_end), seed
        for job in schedule["jobs"]:
            assert job["end"] == max(entry["end"] for entry in schedule["operations"] if entry["job"] == job["id"]), (
                seed
            )
            if delay := job.get("delay"):
                parts = [*(delay[part] for part in PARTS_OF_A_DELAY), *delay["waiting"].values()]
                assert (sum(parts), min(parts) >= 0) == (pytest.approx(job["end"] - delay["since"]), True), seed


def test_facts_keep_their_start_locks_never_come_sooner_and_nothing_runs_through_downtime():
    for seed in range(150):
        document = messy_factory(seed)
        steps = [step for job in document["jobs"] for step in job["operations"] if not step.get("done")]
        downtime = {machine["id"]: machine.get("downtime", []) for machine in document["machines"]}
        for step, entry in zip(
            steps, short_run(document, seed, algorithm="dispatch").schedule["operations"], strict=True
        ):
            if fixed := step.get("fixed"):
                assert entry["start"] == fixed["start"] if entry.get("fixed") else entry["start"] >= fixed["start"], (
                    seed
                )
                assert entry.get("fixed") or fixed["start"] > document["now"], seed
            for segment in entry.get("segments", [entry]):
                for gap in downtime[entry["machine"]]:
                    assert max(segment["start"], gap["from"], document["now"]) >= min(segment["end"], gap["to"]), seed


def test_the_instance_as_understood_reads_back_the_same():
    for seed in range(150):
        instance = solver.read_instance(messy_factory(seed))
        again = solver.read_instance(understood := to_document(instance))
        assert to_document(again) == understood, seed
        assert (again.operations, again.rerouted, again.done_lags) == (
            instance.operations,
            instance.rerouted,
            instance.done_lags,
        ), seed
        assert [each.unit_states for each in again.machines] == [each.unit_states for each in instance.machines], seed


def test_tiny_factories_with_a_history_reach_their_optimum():
    for seed in range(100):
        instance = with_history(random_factory(seed, *((3, 2) if seed % 2 else (4, 1)), awkward=False), seed)
        value, _ = exhaustive_optimum(instance, random_objective(seed))
        found = (short_run(instance, seed, iterations=each).objective_value for each in (20_000, 200_000))
        assert value in found, seed  # the longer search is made only where the shorter one misses
