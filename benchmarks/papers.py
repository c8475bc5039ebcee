"""Each paper's figures beside ours, which docs/papers.md sums up. All of them take about an hour.

Every run has one thread, and two seeds run at a time. A run never sees the paper's figure. It ends early only at a
proved optimum, which the rest of its budget could not improve.
"""

import json
import math
import statistics
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import solver
from benchmarks import library
from benchmarks.library import ENTRIES, header, row
from benchmarks.paper_figures import FIGURES, Published
from solver.solving.prepare import prepare

SEEDS = 10
RUNS_AT_A_TIME = 2
AMPLE_SECONDS = 3600  # for runs that a number of generations ends

# Other settings than the defaults, where the choice decides whether a figure is met.
VARIANTS: list[tuple[str, dict[str, object]]] = [
    ("binary_ga", {"left_shifts": False}),
    ("sxx_ga", {"exchange_rate": 1}),
]
CULTURE_INSTANCES = ("la29", "la38")
CULTURE_GENERATIONS = 200
CULTURE_EFFORTS: dict[str, dict[str, object]] = {"The paper's": {"mutation_rate": 1, "reinsertions": 1}, "Default": {}}
CULTURE_PARTS: dict[str, dict[str, object]] = {
    "Both": {},
    "No migration": {"migration_interval": 0},
    "No knowledge": {"knowledge": False},
}


class Runs(NamedTuple):
    makespans: list[int]

    @property
    def mean(self) -> float:
        return statistics.fmean(self.makespans)

    def verdicts(self, paper: Published) -> Iterator[tuple[str, bool]]:
        """For each figure that the paper gives, its kind and whether these runs meet it."""
        ours = {"best": min(self.makespans), "mean": self.mean, "median": statistics.median(self.makespans)}
        for kind, value in ours.items():
            if (figure := getattr(paper, kind)) is not None:
                yield kind, value <= figure

    def hits(self, paper: Published) -> int:
        return sum(makespan <= paper.best for makespan in self.makespans)


class Bench:
    def __init__(self, data: Path, seeds: range, seconds: float, log: Path | None) -> None:
        self.data, self.seeds, self.seconds, self.log = data, seeds, seconds, log
        lines = log.read_text().splitlines() if log and log.exists() else []
        self.finished = {key: Runs(*runs) for key, *runs in map(json.loads, lines)}

    def runs(self, algorithm: str, name: str, generations: int | None = None, **parameters: object) -> Runs:
        """For the time budget, or else for this many generations."""
        seconds = AMPLE_SECONDS if generations else self.seconds
        key = repr((algorithm, name, parameters, generations, seconds, self.seeds))
        if key not in self.finished:
            entry = ENTRIES[name]
            instance, optimum = library.instance(self.data, entry), entry.best_known if entry.is_optimal else None
            options = {"parameters": parameters, "time_budget_s": seconds, "max_iterations": generations, "threads": 1}
            prepare(algorithm)

            def solve(seed: int) -> solver.Result:
                return solver.solve(instance, algorithm=algorithm, seed=seed, target=optimum, **options)

            with ThreadPoolExecutor(RUNS_AT_A_TIME) as pool:
                results = list(pool.map(solve, self.seeds))
            self.finished[key] = Runs([int(result.makespan) for result in results])
            if self.log:
                with self.log.open("a") as log:
                    print(json.dumps([key, *self.finished[key]]), file=log)
        return self.finished[key]


def summary(bench: Bench, algorithms: list[str]) -> None:
    header("Algorithm", "Instances", "Bests met", "Means and medians met", "Hit rate", "Missed")
    for algorithm in algorithms:
        figures = FIGURES[algorithm]
        runs = {name: bench.runs(algorithm, name) for name in figures}
        verdicts = [(name, *verdict) for name in figures for verdict in runs[name].verdicts(figures[name])]
        bests = [is_met for _, kind, is_met in verdicts if kind == "best"]
        middles = [is_met for _, kind, is_met in verdicts if kind != "best"]
        hit_rate = statistics.fmean(runs[name].hits(figures[name]) for name in figures) / len(bench.seeds)
        missed = ", ".join(f"{name} {kind}" for name, kind, is_met in verdicts if not is_met)
        row(f"`{algorithm}`", len(figures), share(bests), share(middles), f"{hit_rate:.0%}", missed)


def details(bench: Bench, algorithms: list[str]) -> None:
    header("Algorithm", "Instance", "Paper's best", "Best", "Hits", "Paper's mean", "Mean", "Missed")
    for algorithm in algorithms:
        for parameters in [{}, *(changed for name, changed in VARIANTS if name == algorithm)]:
            label = f"`{algorithm}`" + "".join(f", `{key}` {json.dumps(value)}" for key, value in parameters.items())
            for name, paper in FIGURES[algorithm].items():
                runs = bench.runs(algorithm, name, **parameters)
                middles = paper.mean or "", f"{runs.mean:.1f}"
                if paper.median:
                    middles = f"median {paper.median}", f"{runs.mean:.1f}, median {statistics.median(runs.makespans):g}"
                hits, missed = f"{runs.hits(paper)} of {len(bench.seeds)}", missed_kinds(runs, paper)
                row(label, name, paper.best, min(runs.makespans), hits, *middles, missed)


def generations(bench: Bench, algorithms: list[str]) -> None:
    header("Algorithm", "Instance", "Generations", "Paper's best", "Best", "Paper's mean", "Mean", "Missed")
    for algorithm in algorithms:
        for name, paper in FIGURES[algorithm].items():
            if paper.generations:
                runs = bench.runs(algorithm, name, paper.generations)
                figures = paper.best, min(runs.makespans), paper.mean, f"{runs.mean:.1f}"
                row(f"`{algorithm}`", name, f"{paper.generations:,}", *figures, missed_kinds(runs, paper))


def culture(bench: Bench, algorithms: list[str]) -> None:
    """What knowledge and its migration give `mp_cultural`: the mean makespan, and its standard error."""
    if "mp_cultural" not in algorithms:
        return
    header("Effort", "Instance", *CULTURE_PARTS)
    for effort, settings in CULTURE_EFFORTS.items():
        for name in CULTURE_INSTANCES:
            limit = CULTURE_GENERATIONS if settings else None
            cells = [bench.runs("mp_cultural", name, limit, **settings, **part) for part in CULTURE_PARTS.values()]
            row(effort, name, *(f"{runs.mean:.1f} ± {standard_error(runs.makespans):.1f}" for runs in cells))


def share(verdicts: list[bool]) -> str:
    return f"{sum(verdicts)} of {len(verdicts)}" if verdicts else ""


def missed_kinds(runs: Runs, paper: Published) -> str:
    return ", ".join(kind for kind, is_met in runs.verdicts(paper) if not is_met)


def standard_error(values: list[int]) -> float:
    return statistics.stdev(values) / math.sqrt(len(values))


TABLES: dict[str, Callable[[Bench, list[str]], None]] = {
    table.__name__: table for table in (summary, details, culture, generations)
}


def main() -> None:
    parser = library.command_line(__doc__)
    parser.add_argument("--algorithms", nargs="+", choices=FIGURES, default=list(FIGURES), metavar="NAME")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--seeds", type=int, default=SEEDS, help="at least 2; the seeds count from 1")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--log", type=Path, help="keep finished runs in this file, and do not repeat those it has")
    given = parser.parse_args()
    if given.seeds < RUNS_AT_A_TIME:
        parser.error("--seeds must be at least 2")
    bench = Bench(given.data, range(1, given.seeds + 1), given.seconds, given.log)
    for table in given.tables:
        TABLES[table](bench, given.algorithms)


if __name__ == "__main__":
    main()
