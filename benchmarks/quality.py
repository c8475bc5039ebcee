"""Gap to the best known makespan, for our algorithms and their peers, with equal cores and time."""

import statistics
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks import library, peers
from benchmarks.library import Entry, header, row
from benchmarks.peers import Outcome

Runs = list[tuple[Entry, Outcome]]


def main() -> None:
    parser = library.command_line(__doc__)
    parser.add_argument("--suite", default="hard", help="instances, suites of instances.csv or la, with commas")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--peer-seeds", type=int, default=1, help="for all solvers but the first")
    parser.add_argument("--solvers", default="auto,cpsat", help="algorithms and cpsat, with commas")
    parser.add_argument("--stop-at-optimum", action="store_true", help="end a run that reaches a proved optimum")
    parser.add_argument("--plot", type=Path, help="draw mean gap against time into this file")
    given = parser.parse_args()

    solvers = {name: peers.cp_sat if name == "cpsat" else peers.ours(name) for name in given.solvers.split(",")}
    runs: dict[str, Runs] = {name: [] for name in solvers}
    header("Instance", "Best known", *(f"{name}: gap, time, proofs, iterations/s" for name in solvers))
    for entry in library.select(given.suite):
        instance = library.instance(given.data, entry)
        target = entry.best_known if given.stop_at_optimum and entry.is_optimal else None
        for name, run in solvers.items():
            for seed in range(1, 1 + (given.seeds if name == next(iter(solvers)) else given.peer_seeds)):
                runs[name].append((entry, run(instance, given.seconds, seed, given.threads, target)))
        row(entry.name, entry.best_known, *(summary([run for run in runs[name] if run[0] is entry]) for name in runs))
    row("Mean", "", *(summary(runs[name]) for name in runs))
    if given.plot:
        plot(runs, given.seconds, f"{given.suite} suite, {given.threads} cores").savefig(given.plot)


def gap_at(runs: Runs, seconds: float) -> float:
    """The mean gap by then; not a number while any run lacks a schedule."""
    return statistics.fmean(
        min((entry.gap(makespan) for found, makespan in outcome.curve if found <= seconds), default=np.nan)
        for entry, outcome in runs
    )


def summary(runs: Runs) -> str:
    gap, outcomes = gap_at(runs, np.inf), [outcome for _, outcome in runs]
    seconds = sum(outcome.seconds for outcome in outcomes)
    reached = sum(bool(outcome.curve) and outcome.curve[-1][1] <= entry.best_known for entry, outcome in runs)
    return (
        ("no schedule" if np.isnan(gap) else f"{gap:.2f}%")
        + f" ({reached}/{len(runs)} at best known), {seconds / len(runs):.2f} s, "
        + f"{sum(outcome.proved for outcome in outcomes)}, {sum(o.iterations for o in outcomes) / seconds:,.0f}"
    )


def plot(runs: dict[str, Runs], seconds: float, title: str) -> Figure:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    times = np.geomspace(seconds / 1000, seconds, 80)
    for name, own in runs.items():
        gaps = [gap_at(own, time) for time in [*times[:-1], np.inf]]
        axes.plot(times, gaps, marker="o", markevery=[-1], label=f"{name}: {gaps[-1]:.2f}%")
    entries = {entry for own in runs.values() for entry, _ in own}
    if all(entry.optalcp_600s for entry in entries):
        published = statistics.fmean(entry.gap(entry.optalcp_600s) for entry in entries)
        axes.axhline(
            published, color="grey", linestyle="--", label=f"OptalCP, 600 s, 4 cores (published): {published:.2f}%"
        )
    axes.set(xscale="log", yscale="log", xlabel="seconds", ylabel="mean gap to best known, %", title=title)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    return figure


if __name__ == "__main__":
    main()
