"""Verify the schedules in benchmarks/schedules, each of which beats its instance's best known value.

A record has a list for each job, in the order of its routing: of the starts, and where the instance leaves a choice, of
the machines and the people.
"""

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import solver
from benchmarks import due_date_cases, library, resources
from benchmarks.library import header, row

FOLDER = Path(__file__).with_name("schedules")

Record = dict[str, Any]


class Contest(NamedTuple):
    objective: str
    best_known: int
    source: Callable[[Path], Any]  # gives the instance from the data folder
    columns: tuple[str, ...] = ("start",)


def _contests() -> dict[str, Contest]:
    contests = {}
    for entry in library.ENTRIES.values():
        columns = ("start", "machine") if entry.suite == "flexible" else ("start",)
        contests[entry.name] = Contest("makespan", entry.best_known, partial(library.content, entry=entry), columns)
    for case in due_date_cases.CASES:
        contests[case.name] = Contest(due_date_cases.OBJECTIVE, case.best_known, partial(due_date_cases.document, case))
    # The values of `branches` are optima, and our reading of the rules of `batches` is unconfirmed.
    for shop in resources.CASES:
        if shop.suite in ("operators", "workers"):
            contests[shop.name] = Contest("makespan", shop.best_known, shop.document, ("start", "machine", "person"))
    return contests


CONTESTS = _contests()


def path_of(name: str) -> Path:
    return FOLDER / f"{name}.json"


def schedule_of(record: Record) -> dict[str, Any]:
    operations = []
    for job, starts in record["start"].items():
        for step, start in enumerate(starts):
            entry = {"job": job, "operation": str(step), "start": start}
            if "machine" in record:
                entry["machine"] = record["machine"][job][step]
            if "person" in record:
                entry["resources"] = [{"id": record["person"][job][step]}]
            operations.append(entry)
    return {"operations": operations}


def text_of(result: solver.Result, columns: tuple[str, ...]) -> str:
    """The record as JSON, with a line for each job."""
    parts = [f'"value": {result.objective_value:.0f}']
    for column in columns:
        jobs: dict[str, list[object]] = {}
        for entry in result.schedule["operations"]:
            jobs.setdefault(entry["job"], []).append(
                entry["resources"][0]["id"] if column == "person" else entry[column]
            )
        lines = (f"{json.dumps(job)}: {json.dumps(cells, separators=(',', ':'))}" for job, cells in jobs.items())
        parts.append(f'"{column}": {{\n' + ",\n".join(lines) + "\n}")
    return "{\n" + ",\n".join(parts) + "\n}\n"


def fault(contest: Contest, record: Record, data: Path) -> str | None:
    """Why the record cannot be confirmed."""
    try:
        instance = contest.source(data)
    except SystemExit as missing_file:  # the other records can still be checked
        return f"not checked: {missing_file}"
    verdict = solver.check_schedule(instance, schedule_of(record))
    if not verdict.feasible:
        first = verdict.violations[0]
        return f"infeasible at job {first.job}, operation {first.operation}: {first.detail}"
    if (value := verdict.metrics[contest.objective]) != record["value"]:
        return f"its value is {value:,}"
    return None if value < contest.best_known else "not below the best known value"


def search(name: str, data: Path, seconds: float, seeds: range) -> None:
    """Keep what beats both the best known value and the record so far."""
    contest, path = CONTESTS[name], path_of(name)
    instance = solver.read_instance(contest.source(data))
    to_beat = json.loads(path.read_text())["value"] if path.exists() else contest.best_known
    for seed in seeds:
        result = solver.solve(instance, objective=contest.objective, time_budget_s=seconds, seed=seed)
        if result.objective_value < to_beat:
            to_beat = result.objective_value
            path.write_text(text_of(result, contest.columns))


def main() -> None:
    parser = library.command_line(__doc__, ", with the files of the workers suite added")
    parser.add_argument("names", nargs="*", metavar="INSTANCE", help="by default, all that have a record")
    parser.add_argument("--search", type=float, metavar="SECONDS", help="first let auto try for a better record")
    parser.add_argument("--seeds", type=int, default=1, help="of the search")
    given = parser.parse_args()
    if unknown := [name for name in given.names if name not in CONTESTS]:
        parser.error(f"no best known value is listed for {', '.join(unknown)}")
    all_hold = True
    header("Instance", "Objective", "Best known", "Record", "Verdict")
    for name in given.names or [name for name in CONTESTS if path_of(name).exists()]:
        if given.search:
            search(name, given.data, given.search, range(1, given.seeds + 1))
        contest, value, verdict = CONTESTS[name], "", "there is no record"
        if path_of(name).exists():
            record = json.loads(path_of(name).read_text())
            value, verdict = f"{record['value']:,}", fault(contest, record, given.data) or "holds"
        row(name, contest.objective, f"{contest.best_known:,}", value, verdict)
        all_hold &= verdict == "holds"
    sys.exit(not all_hold)


if __name__ == "__main__":
    main()
