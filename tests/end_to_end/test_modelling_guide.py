"""The modelling guide's shop, grown step by step as its reader would."""

import json
import re

import pytest

import solver
from tests.end_to_end.test_docs import blocks, run_shell
from tests.support.shops import EXAMPLES, ROOT

GUIDE = "docs/modelling.md"


def changed(old, change):
    """Entries of a list are matched by their id, and `null` removes a field."""
    if isinstance(old, dict):
        fields = {**old, **{name: changed(old.get(name), value) for name, value in change.items()}}
        return {name: value for name, value in fields.items() if value is not None}
    if isinstance(old, list):
        entries = {entry["id"]: entry for entry in old}
        return list({**entries, **{new["id"]: changed(entries.get(new["id"]), new) for new in change}}.values())
    return change


def part(heading):
    return (ROOT / GUIDE).read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]


def steps():
    instance = {}
    for section in part("A workshop in ten steps").split("\n### ")[1:]:
        instance = changed(instance, json.loads(re.search(r"```json\n(.*?)```", section, re.DOTALL)[1]))
        objective, value = re.search(r"finds\s+a\s+`(\w+)`\s+of\s+(\d+)", section).groups()
        yield pytest.param(instance, objective, int(value), id=section.partition("\n")[0])


@pytest.mark.parametrize(("instance", "objective", "value"), list(steps()))
def test_each_step_gives_the_figure_in_its_text(instance, objective, value):
    result = solver.solve(instance, objective=objective, seed=1, threads=1, max_iterations=20_000)
    assert (result.objective_value, result.warnings) == (value, [])


def test_small_weights_buy_what_the_table_says():
    """Other plans are about as good as the table's, so only what each objective counts is compared."""
    text, names = (ROOT / GUIDE).read_text(), ("makespan", "weighted_tardiness", "changeover_time")
    objectives = {"makespan": 1}, json.loads(re.search(r"--objective '(.*)'", text)[1])
    options, tardiness = {"seed": 1, "threads": 1, "max_iterations": 300_000, "time_budget_s": 600}, []
    for objective, row in zip(objectives, re.findall(r"\| (\d+) \| (\d+) \| (\d+) \|", text), strict=True):
        result = solver.solve(EXAMPLES / "machine-shop.json", objective=objective, **options)
        in_table = sum(objective.get(name, 0) * int(figure) for name, figure in zip(names, row, strict=True))
        assert result.objective_value == pytest.approx(in_table, rel=0.005)
        tardiness.append(result.schedule["metrics"]["weighted_tardiness"])
    assert tardiness[1] < tardiness[0]


def test_the_example_file_is_one_of_the_steps():
    assert json.loads((EXAMPLES / "workshop.json").read_text()) in [step.values[0] for step in steps()]


def test_its_commands_draw_the_schedules_in_its_pictures(service, tmp_path):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    (tmp_path / "first.json").write_text(blocks(GUIDE, "json")[0])
    run_shell("\n".join(blocks(GUIDE, "sh")[:-1]), service, tmp_path)  # the last is for the gear shop
    for name in ("first", "workshop"):
        drawn, shown = (tmp_path / f"{name}.svg", ROOT / f"docs/modelling-{name}.svg")
        assert re.search(r"Makespan [^<]+", drawn.read_text())[0] in shown.read_text()


def test_the_list_on_the_algorithms_page_gives_the_schedules_that_it_shows():
    text, shop = (ROOT / "docs/algorithms.md").read_text(), json.loads(blocks(GUIDE, "json")[0])
    rows = [line.strip("| ").split(" | ") for line in re.findall(r"^\| \d \|.*", text, re.MULTILINE)]

    def place(rows):
        free, times, operations = {}, [], []
        for _, job, operation, machine, *_, shown_start, shown_end in rows:
            start = max(waits := (free.get(job, 0), free.get(machine, 0)))
            free[job] = free[machine] = end = start + int(shown_end) - int(shown_start)
            times.append(list(map(str, (*waits, start, end))))
            operations.append({"job": job, "operation": operation, "machine": machine, "start": start, "end": end})
        verdict = solver.check_schedule(shop, {"operations": operations})
        assert verdict.feasible
        return times, verdict.metrics["makespan"]

    assert place(rows) == ([row[4:] for row in rows], 260)
    assert place([rows[4], *rows[:4], *rows[5:]])[1] == 190
