"""The public instances: JSPLib and FJSPLib, github.com/ScheduleOpt/benchmarks at commit 79f0edc (CC BY-SA 4.0)."""

import argparse
import csv
import math
import zipfile
from dataclasses import dataclass
from pathlib import Path

import solver

OBJECTIVES = ("makespan", "weighted_tardiness", "late_jobs", "flow_time", "changeover_time")


@dataclass(frozen=True)
class Entry:
    name: str
    suite: str
    best_known: int
    is_optimal: bool
    optalcp_600s: int | None
    file: str

    def gap(self, makespan: float) -> float:
        """In percent."""
        return 100 * (makespan / self.best_known - 1)


with Path(__file__).with_name("instances.csv").open() as table:
    ENTRIES = {
        name: Entry(name, suite, int(best), optimal == "1", int(published) if published else None, file)
        for name, suite, best, optimal, published, file in list(csv.reader(table))[1:]
    }
LAWRENCE = [f"la{number:02}" for number in range(1, 41)]


def select(names: str) -> list[Entry]:
    """Suites and single instances, separated by commas. `la` is la01 to la40."""
    chosen = []
    for name in names.split(","):
        members = LAWRENCE if name == "la" else [key for key, entry in ENTRIES.items() if name in (key, entry.suite)]
        if not members:
            raise SystemExit(f"there is no suite or instance {name!r} in benchmarks/instances.csv")
        chosen += [ENTRIES[member] for member in members]
    return chosen


def command_line(description: str | None, also: str = "") -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, required=True, help=f"a clone of github.com/ScheduleOpt/benchmarks{also}")
    return parser


def content(data: Path, entry: Entry) -> bytes:
    kind = "flexible-jobshop/instances/fjsp" if entry.suite == "flexible" else "jobshop/instances/text"
    path = next((data / kind).glob(f"**/{entry.file}"), None)
    if path is None:
        raise SystemExit(f"{data / kind} does not hold {entry.file}")
    if path.suffix != ".zip":
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        return archive.read(archive.namelist()[0])


def instance(data: Path, entry: Entry) -> solver.Instance:
    return solver.read_instance(content(data, entry))


def row(*cells: object) -> None:
    """A line of a Markdown table."""
    print("|", " | ".join(f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def ratio(value: float, base: float) -> float:
    """Two zeros are equal."""
    return value / base if base else math.inf if value else 1.0
