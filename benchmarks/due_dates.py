"""Weighted tardiness on public job shops: the gap to the best known value, and how much of the value is proved.

The loose suite has values near 0, so its gaps are differences, and it is not plotted.
"""

import math
import statistics
from pathlib import Path
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.figure import Figure

import solver
from benchmarks import hinted_cp_sat, library
from benchmarks.due_date_cases import BY_DIFFERENCE, CASES, OBJECTIVE, Case, document
from benchmarks.library import header, row

PLOT_POINTS = 40


class Run(NamedTuple):
    case: Case
    curve: list[tuple[float, float]]  # seconds and value
    value: float
    lower_bound: float


def gap_text(suite: str, gap: float) -> str:
    return f"{gap:+,.0f}" if suite == BY_DIFFERENCE else f"{gap:+.1f}%"


def summary(runs: list[Run]) -> tuple[str, str]:
    """The mean gap, and the mean share of the value that is proved. A value of 0 is proved in full."""
    gap = statistics.fmean(run.case.gap(run.value) for run in runs)
    share = statistics.fmean(library.ratio(run.lower_bound, run.value) for run in runs)
    return gap_text(runs[0].case.suite, gap), f"{share:.0%}"


def gap_at(runs: list[Run], seconds: float) -> float:
    """The mean gap by then; not a number while any run lacks a schedule."""
    return statistics.fmean(
        min((run.case.gap(value) for found, value in run.curve if found <= seconds), default=math.nan) for run in runs
    )


def plot(suites: dict[str, list[Run]], seconds: float, threads: int, path: Path) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    times = np.geomspace(seconds / 100, seconds, PLOT_POINTS)
    for suite, runs in suites.items():
        if suite != BY_DIFFERENCE:
            gaps = [gap_at(runs, time) for time in [*times[:-1], math.inf]]
            axes.plot(times, gaps, marker="o", markevery=[-1], label=f"{suite}: {gaps[-1]:+.1f}%")
    axes.axhline(0, color="grey", linestyle="--", label="best known")
    title = f"Weighted tardiness, {threads} cores"
    axes.set(xscale="log", xlabel="seconds", ylabel="mean gap to best known, %", title=title)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend()
    # Letters as text, not as outlines, keep the file small.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "due dates"}):
        figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = library.command_line(__doc__)
    parser.add_argument("--suites", nargs="+", default=["long", "square", "lawrence"], help="suites or instances")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--plot", type=Path, help="draw mean gap against time into this file")
    parser.add_argument("--cpsat", action="store_true", help="add one run of CP-SAT from the best dispatch plan")
    given = parser.parse_args()
    chosen: dict[str, dict[Case, solver.Instance]] = {}
    for name in given.suites:
        if not (cases := [case for case in CASES if name in (case.name, case.suite)]):
            parser.error(f"there is no suite or instance {name!r} in benchmarks/due_dates.csv")
        for case in cases:
            chosen.setdefault(case.suite, {})[case] = solver.read_instance(document(case, given.data))

    suites: dict[str, list[Run]] = {suite: [] for suite in chosen}
    options = {"objective": OBJECTIVE, "threads": given.threads}
    for suite, runs in suites.items():
        header("Instance", "Best known", "auto", "Gap", "Lower bound", *("CP-SAT", "Its gap") * given.cpsat)
        peer_gaps = []
        for case, instance in chosen[suite].items():
            own, peer = [], []
            for seed in range(1, given.seeds + 1):
                result = solver.solve(instance, time_budget_s=given.seconds, seed=seed, **options)
                curve = [(point["elapsed_s"], point["objective_value"]) for point in result.progress]
                own.append(Run(case, curve, result.objective_value, result.lower_bound))
            if given.cpsat:
                rules = solver.solve(instance, algorithm="dispatch", **options)
                answer = hinted_cp_sat.improve(rules, OBJECTIVE, given.seconds)
                peer_gaps.append(case.gap(answer.value))
                peer = [answer, gap_text(suite, peer_gaps[-1])]
            mean = statistics.fmean(run.value for run in own)
            row(case.name, f"{case.best_known:,}", f"{mean:,.0f}", *summary(own), *peer)
            runs += own
        peer = ["", gap_text(suite, statistics.fmean(peer_gaps))] if given.cpsat else []
        row(f"Mean of {suite}", "", "", *summary(runs), *peer)
    if given.plot:
        plot(suites, given.seconds, given.threads, given.plot)


if __name__ == "__main__":
    main()
