"""The public job shops with due dates, and their best known weighted tardiness.

`laNN+wtF` is Lawrence's instance with each job due at F times its work. `sjs_J_M_1+ddT` is from the schweminOPT Due
Date Scaling set, version 2 (github.com/Marci172/schweminOPT-schedules, CC BY 4.0), made from its published seeds: a job
is due T% of the way from its work to a reference makespan. The best known values are that repository's, which for
Lawrence's instances include those of Bierwirth and Kuhpfahl (2017).
"""

import csv
import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import library

OBJECTIVE = "weighted_tardiness"
WEIGHT_BY_FIFTH = (4, 2, 2, 2, 1)  # of the jobs, after Singer and Pinedo
BY_DIFFERENCE = "loose"

LEHMER_MULTIPLIER, LEHMER_MODULUS = 16807, 2**31 - 1
LONGEST_DURATION = 99
SEEDS = {  # of the durations and of the routings
    "sjs_25_100_1": (1417653364, 997825435),
    "sjs_50_50_1": (1710058681, 1636978668),
    "sjs_100_25_1": (1763887190, 1874182172),
    "sjs_200_20_1": (1916969632, 832545688),
    "sjs_200_50_1": (1411735641, 202533805),
    "sjs_300_100_1": (2049623737, 151386945),
    "sjs_500_20_1": (1733474618, 1548432240),
    "sjs_500_50_1": (365743402, 882513174),
}

Routing = list[tuple[int, int]]  # machine and duration


class Case(NamedTuple):
    name: str
    suite: str
    reference_makespan: int
    best_known: int

    def due(self, work: int) -> int:
        rule = self.name.partition("+")[2]
        if rule.startswith("wt"):
            return math.floor(Fraction(rule.removeprefix("wt")) * work)
        return work + int(rule.removeprefix("dd")) * (self.reference_makespan - work) // 100

    def gap(self, value: float) -> float:
        return value - self.best_known if self.suite == BY_DIFFERENCE else 100 * (value / self.best_known - 1)


with Path(__file__).with_name("due_dates.csv").open() as table:
    CASES = [Case(name, suite, int(span or 0), int(best)) for name, suite, span, best in list(csv.reader(table))[1:]]


def lehmer(seed: int) -> Iterator[float]:
    while True:
        seed = seed * LEHMER_MULTIPLIER % LEHMER_MODULUS
        yield seed / LEHMER_MODULUS


def taillard(jobs: int, machines: int, time_seed: int, machine_seed: int) -> Iterator[Routing]:
    """The generator of Taillard (1993), Benchmarks for basic scheduling problems."""
    times, swaps = lehmer(time_seed), lehmer(machine_seed)
    for _ in range(jobs):
        route = list(range(machines))
        for step in range(machines):
            other = step + int(next(swaps) * (machines - step))
            route[step], route[other] = route[other], route[step]
        yield [(machine, 1 + int(next(times) * LONGEST_DURATION)) for machine in route]


def routings_of(shop: str, data: Path) -> list[Routing]:
    if shop in SEEDS:
        _, jobs, machines, _ = shop.split("_")
        return list(taillard(int(jobs), int(machines), *SEEDS[shop]))
    lines = library.content(data, library.ENTRIES[shop]).strip().splitlines()[1:]
    rows = [[int(word) for word in line.split() if word != b"-1"] for line in lines]
    return [list(zip(numbers[::2], numbers[1::2], strict=True)) for numbers in rows]


def document(case: Case, data: Path) -> dict[str, Any]:
    routings, jobs = routings_of(case.name.partition("+")[0], data), []
    for number, routing in enumerate(routings):
        steps = [{"machine": machine, "duration": work} for machine, work in routing]
        weight = WEIGHT_BY_FIFTH[len(WEIGHT_BY_FIFTH) * number // len(routings)]
        jobs.append({"due": case.due(sum(work for _, work in routing)), "weight": weight, "operations": steps})
    return {"jobs": jobs}
