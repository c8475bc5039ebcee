"""How steady replans are, and whether the bottlenecks are ranked rightly: `python -m benchmarks.replanning FILE...`.

Each FILE is a JSON instance with a time unit, a start and due dates.
"""

import argparse
import copy
import itertools
import statistics
import time
from pathlib import Path
from typing import Any

import solver
from benchmarks.library import header, row
from benchmarks.shop_floor import ShopFloor, hours, ticks_of
from solver.analysis.bottlenecks import estimate_hour_values
from solver.analysis.waits import Waits
from solver.constraints.work_times import WorkTimes
from solver.formats.given_schedule import read_schedule
from solver.formats.load_report import gain_per_hour
from solver.model.warm_start import STABILITIES

Plans = dict[str, solver.Result]
BREAKDOWN_HOURS = 2
RUSH_WEIGHT = 10
RUSH_DAYS = 5
OVERTIME_HOURS = 8
RANKS_TRIED = 3  # from the top of each ranking, and as many from the rest


def present(plan: solver.Result) -> float:
    return ticks_of(plan.instance, plan.instance.get("now", 0)) / ticks_of(plan.instance, 1)


def disturbed(result: solver.Result) -> float:
    """The share of the operations that were reassigned or resequenced."""
    return (result.schedule["reassigned"] + result.schedule["resequenced"]) / len(result.schedule["operations"])


def breakdown(plan: solver.Result) -> dict[str, Any]:
    """Of the busiest machine, just as it begins its first work."""
    limited = [machine for machine in plan.schedule["machines"] if machine["utilization"] is not None]
    name = max(limited, key=lambda machine: machine["busy"])["id"]
    begin = max(present(plan), min(each["start"] for each in plan.schedule["operations"] if each["machine"] == name))
    return {"downtime": {"machine": name, "from": begin, "to": begin + hours(plan.instance, BREAKDOWN_HOURS)}}


def rush_order(plan: solver.Result) -> dict[str, Any]:
    """A copy of an order of middling length that has not begun."""
    fresh = [
        job for job in plan.instance["jobs"] if not any({"done", "fixed"} & each.keys() for each in job["operations"])
    ]
    model = copy.deepcopy(sorted(fresh, key=lambda job: len(job["operations"]))[len(fresh) // 2])
    due = present(plan) + hours(plan.instance, 24 * RUSH_DAYS)
    return {"add_job": {**model, "id": "RUSH", "release": None, "after": None, "due": due, "weight": RUSH_WEIGHT}}


def steady(plans: Plans, settings: argparse.Namespace) -> None:
    header("Instance", "Change, under frozen", "Moved", "Objective before", "After")
    for (name, plan), days in itertools.product(plans.items(), (0, 0.5, 1.5, 7.5)):
        if (now := present(plan) + hours(plan.instance, 24 * days)) < plan.makespan:
            result = solver.replan(plan, now=now, assume_on_plan=True, stability="frozen")
            change = f"{days} days pass on plan" if days else "none"
            row(
                name, change, result.schedule["moved"], f"{plan.objective_value:,.0f}", f"{result.objective_value:,.0f}"
            )


def balance(plans: Plans, settings: argparse.Namespace) -> None:
    header("Instance", "Change", "Disturbed, balanced", "Disturbed, free", "Objective, balanced", "Free", "Excess")
    for (name, plan), change in itertools.product(plans.items(), (breakdown, rush_order)):
        balanced, free = (solver.replan(plan, changes=[change(plan)], stability=each) for each in ("balanced", "free"))
        values = balanced.objective_value, free.objective_value
        excess = f"{values[0] / values[1] - 1:+.1%}" if values[1] else "-"
        shares = f"{disturbed(balanced):.1%}", f"{disturbed(free):.1%}"
        row(name, change.__name__.replace("_", " "), *shares, *(f"{value:,.0f}" for value in values), excess)


def promise(plans: Plans, settings: argparse.Namespace) -> None:
    header("Instance", "Rush order ends, under frozen", "Other orders later", "Moved", "Time")
    for name, plan in plans.items():
        change, began = rush_order(plan), time.perf_counter()
        result = solver.replan(plan, changes=[change], stability="frozen")
        seconds, jobs = time.perf_counter() - began, solver.compare(plan, result)["jobs"]
        row(name, jobs["added"][0]["after"]["end_at"], len(jobs["later"]), result.schedule["moved"], f"{seconds:.2f} s")


def days(plans: Plans, settings: argparse.Namespace) -> None:
    """The tardiness is that of the finished orders, as they really ended, and of the open ones in the last plan."""
    header("Instance", "Stability", "Days", "Refused or failed", "Weighted tardiness", "Moved a day", "Disturbed a day")
    for (name, plan), stability in itertools.product(plans.items(), STABILITIES):
        floor, results, failures, changes = ShopFloor(plan, settings.seed), [plan], 0, []
        for _ in range(settings.days):
            changes += floor.work_a_day(results[-1])
            if floor.is_idle:
                break
            try:
                results.append(solver.replan(results[-1], now=floor.now, changes=changes, stability=stability))
                changes = []
            except Exception as failure:  # counting them is the point; tomorrow's replan gets today's changes too
                print(f"{name}, {stability}, now {floor.now}: {failure!r}")
                failures += 1
        replans = results[1:]
        moved = statistics.fmean([each.schedule["moved"] / len(each.schedule["operations"]) for each in replans] or [0])
        shares = f"{moved:.1%}", f"{statistics.fmean(list(map(disturbed, replans)) or [0]):.1%}"
        row(name, stability, len(replans) + failures, failures, f"{floor.tardiness(results[-1]):,.0f}", *shares)


def overtime(plan: solver.Result, machine: dict[str, Any]) -> list[dict[str, Any]]:
    """The machine's first closed hours after work has reached it."""
    first = min(each["start"] for each in plan.schedule["operations"] if each["machine"] == machine["id"])
    left, changes = hours(plan.instance, OVERTIME_HOURS), []
    for gap in machine["closed"]:
        if left > 0 and gap["from"] >= max(first, present(plan)):
            end = min(gap["to"], gap["from"] + left)
            changes.append({"overtime": {"machine": machine["id"], "from": gap["from"], "to": end}})
            left -= end - gap["from"]
    return changes


def bottlenecks(plans: Plans, settings: argparse.Namespace) -> None:
    """Gains are against a replan without overtime, because more search gains something by itself."""
    ranks = ("Rank in the load", "By the schedule's estimate", "By utilisation")
    header("Instance", "Machine", *ranks, "Foreseen gain an hour", f"Real, over {OVERTIME_HOURS} hours of overtime")
    for name, plan in plans.items():
        instance, machines = solver.read_instance(plan.instance), plan.schedule["machines"]
        times = WorkTimes(instance, read_schedule(instance, plan.schedule).plan)
        values = estimate_hour_values(Waits(times), plan.options["objective"])
        gains = {each["id"]: each["gain_per_hour"] for each in solver.machine_load(plan)["bottlenecks"]}
        estimates = {machines[at]["id"]: gain_per_hour(instance.clock, value) for at, value in values.items()}
        shares = {machine["id"]: machine["utilization"] or 0 for machine in machines}
        can_open = {machine["id"]: machine for machine in machines if machine.get("closed") and machine["busy"]}
        rankings = [sorted(can_open, key=lambda at, by=by: -by.get(at, 0)) for by in (gains, estimates, shares)]
        top = {at for ranking in rankings for at in ranking[:RANKS_TRIED]}
        rest = [at for at in rankings[0] if at not in top]
        tried = top.union(rest[:: max(1, -(-len(rest) // RANKS_TRIED))])

        def objective(changes: list[dict[str, Any]], plan: solver.Result = plan) -> float:
            seeds = range(settings.seed, settings.seed + settings.repeats)
            replans = (solver.replan(plan, changes=changes, stability=settings.resolve, seed=seed) for seed in seeds)
            return statistics.fmean(result.objective_value for result in replans)

        without = objective([])
        for at in filter(tried.__contains__, rankings[0]):
            gain = (without - objective(overtime(plan, can_open[at]))) / OVERTIME_HOURS
            row(name, at, *(ranking.index(at) + 1 for ranking in rankings), f"{gains.get(at, 0):,.0f}", f"{gain:,.0f}")


TABLES = {table.__name__: table for table in (steady, balance, promise, days, bottlenecks)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--seconds", type=float, default=5, help="for each replan")
    parser.add_argument("--first-seconds", type=float, help="for the first plan; as for a replan by default")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--days", type=int, default=20, help="to simulate")
    parser.add_argument("--repeats", type=int, default=1, help="seeds for each machine's overtime")
    parser.add_argument("--resolve", choices=STABILITIES, default="free", help="the stability of replans with overtime")
    settings = parser.parse_args()
    options = {"objective": "weighted_tardiness", "threads": settings.threads, "seed": settings.seed}
    plans = {}
    for file in settings.files:
        plans[file.stem] = solver.solve(file, time_budget_s=settings.first_seconds or settings.seconds, **options)
        plans[file.stem].options["time_budget_s"] = settings.seconds
    for table in settings.tables:
        TABLES[table](plans, settings)


if __name__ == "__main__":
    main()
