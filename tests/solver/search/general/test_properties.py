"""What must hold in any factory."""

import collections
import copy
import random

import pytest

import solver
from solver.formats.document import to_document
from solver.jit.compiler import loaded_kernels
from solver.solving.prepare import prepare
from tests.support.exhaustive import exhaustive_optimum
from tests.support.factories import random_factory, random_objective
from tests.support.shops import awkward

ALGORITHMS = ("auto", "tabu", "dispatch")


def short_run(instance, seed, algorithm="auto", threads=1, iterations=1500, **options):
    options = {"objective": random_objective(seed), "max_iterations": iterations, "time_budget_s": 600, **options}
    return solver.solve(instance, algorithm=algorithm, seed=seed, threads=threads, **options)


def places(schedule):
    return {(entry["job"], entry["operation"]): (entry["machine"], entry["start"]) for entry in schedule["operations"]}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_mix_of_features_is_feasible_and_compiles_nothing_late(algorithm):
    prepare(algorithm)
    kernels = loaded_kernels()
    for seed in range(250):
        instance = random_factory(seed)
        result = short_run(instance, seed, algorithm, threads=1 + seed % 2)
        verdict = solver.check_schedule(instance, result.schedule)
        assert (verdict.violations, verdict.metrics) == ([], result.schedule["metrics"]), seed
        for job in result.schedule["jobs"]:
            if delay := job.get("delay"):
                parts = sum(delay[part] for part in ("work", "closed", "lag", "components", "changeover")) + sum(
                    delay["waiting"].values()
                )
                assert parts == pytest.approx(job["end"] - delay["since"]), seed
                assert delay["earliest_end"] <= job["end"], seed
    assert loaded_kernels() == kernels


def test_auto_reaches_the_optimum_of_tiny_factories_and_no_bound_passes_it():
    for seed in range(200):
        instance = random_factory(seed, *((3, 2) if seed % 2 else (5, 1)), awkward=False)
        value, makespan = exhaustive_optimum(instance, random_objective(seed))
        result = short_run(instance, seed, iterations=30_000)
        assert result.lower_bound <= value, seed
        assert (result.objective_value, result.makespan) == (value, makespan), seed


def test_the_instance_as_understood_reads_as_the_same_instance():
    for seed in range(60):
        understood = to_document(solver.read_instance(random_factory(seed)))
        assert to_document(solver.read_instance(understood)) == understood
        assert short_run(understood, seed).schedule == short_run(random_factory(seed), seed).schedule


def test_starting_any_operation_of_a_packed_schedule_sooner_breaks_a_rule():
    caught = collections.Counter()
    for seed in range(150):
        instance = random_factory(seed, awkward=False)
        schedule = short_run(instance, seed, "dispatch").schedule
        for number in random.Random(seed).choices(range(len(schedule["operations"])), k=6):
            entries = [
                {key: entry.get(key) for key in ("job", "operation", "machine", "start", "unit")}
                for entry in schedule["operations"]
            ]
            entries[number]["start"] -= 0.5
            verdict = solver.check_schedule(instance, {"operations": entries})
            assert not verdict.feasible, (seed, number)
            caught.update(violation.rule for violation in verdict.violations)
    rules = {"after", "calendar", "capacity", "changeover", "fixed", "lag", "now", "overlap"}
    assert caught.keys() >= {*rules, "precedence", "release"}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_with_nothing_changed_work_moves_only_for_a_gain(algorithm):
    for seed in range(80):
        instance, objective = (
            (random_factory(seed), random_objective(seed)) if seed % 4 else (awkward(seed), "makespan")
        )
        source = short_run(instance, seed, "dispatch" if seed % 3 else "auto", objective=objective)
        again = short_run(instance, seed + 1, algorithm, objective=objective, warm_start={"schedule": source.schedule})
        before, after = ((result.objective_value, result.makespan) for result in (source, again))
        assert after <= before, seed
        moved = sum(place != places(source.schedule)[key] for key, place in places(again.schedule).items())
        assert again.schedule["moved"] == moved, seed
        assert after < before or moved == 0, seed


def test_a_warm_start_survives_any_change_and_frozen_work_stays_unless_a_warning_says_so():
    for seed in range(150):
        draw, instance = random.Random(seed), random_factory(seed)
        source, until = short_run(instance, seed).schedule, instance["now"] + draw.randint(0, 30)
        changed = copy.deepcopy(instance)
        if len(changed["jobs"]) > 1 and draw.random() < 0.5:
            changed["jobs"].pop()
        machine = draw.choice(changed["machines"])
        changed["jobs"].insert(0, {"id": "rush", "due": 0, "operations": [{"machine": machine["id"], "duration": 2}]})
        if breaks_down := draw.random() < 0.4:
            machine["downtime"] = [*machine.get("downtime", []), {"from": until - 10, "to": until + 10}]
        warm_start = {"schedule": source, "freeze_until": until}
        result = short_run(changed, seed, ALGORITHMS[seed % 3], threads=1 + seed % 2, warm_start=warm_start)
        assert solver.check_schedule(changed, result.schedule).feasible, seed
        now_at = places(result.schedule)
        left = [key for key, place in places(source).items() if place[1] < until and now_at.get(key, place) != place]
        assert not left or any("freeze_until" in each or "slips" in each for each in result.warnings), seed
        assert not left or breaks_down or len(changed["jobs"]) == len(instance["jobs"]), seed
