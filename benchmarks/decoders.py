"""Evaluations a second of the jitted decoders, each beside a plain Python decoder of the same kind."""

import bisect
import time
from collections.abc import Callable

import numba
import numpy as np

from benchmarks import library
from benchmarks.library import header, row
from solver.search.papers.genetic.decoders import decode_jobs, decode_lists
from solver.search.papers.genetic.giffler_thompson import decode_priorities
from solver.search.papers.genetic.workspace import new_workspace
from solver.search.special.classic.job_shop import random_order
from solver.solving.options import read_options
from solver.solving.problem import build_problem

Routings = list[list[tuple[int, int, int]]]  # operation, machine and duration


def plain_left_shift(routings: Routings, machines: int, jobs: list[int]) -> int:
    step, ready = [0] * len(routings), [0] * len(routings)
    busy: list[list[tuple[int, int]]] = [[] for _ in range(machines)]
    for job in jobs:
        _, machine, duration = routings[job][step[job]]
        start = ready[job]
        for begins, ends in busy[machine]:
            if start + duration <= begins:
                break
            start = max(start, ends)
        bisect.insort(busy[machine], (start, start + duration))
        step[job], ready[job] = step[job] + 1, start + duration
    return max(ready)


def plain_giffler_thompson(routings: Routings, machines: int, priority: list[int]) -> int:
    step, ready, free = [0] * len(routings), [0] * len(routings), [0] * machines
    while waiting := [(job, *routing[step[job]]) for job, routing in enumerate(routings) if step[job] < len(routing)]:
        soonest, _, wanted = min((max(ready[job], free[at]) + length, job, at) for job, _, at, length in waiting)
        conflict = [entry for entry in waiting if entry[2] == wanted and ready[entry[0]] < soonest]
        job, _, machine, duration = min(conflict, key=lambda entry: priority[entry[1]])
        step[job] += 1
        ready[job] = free[machine] = max(ready[job], free[machine]) + duration
    return max(ready)


def plain_lists(routings: Routings, machines: int, lists: list[int]) -> int:
    step, ready, free = [0] * len(routings), [0] * len(routings), [0] * machines
    slot = {operation: place for place, operation in enumerate(lists)}
    turn = [machine * len(routings) for machine in range(machines)]
    while sum(step) < len(lists):
        for job, routing in enumerate(routings):
            while step[job] < len(routing) and slot[routing[step[job]][0]] == turn[routing[step[job]][1]]:
                _, machine, duration = routing[step[job]]
                step[job], turn[machine] = step[job] + 1, turn[machine] + 1
                ready[job] = free[machine] = max(ready[job], free[machine]) + duration
    return max(ready)


@numba.njit
def jitted(shop, work, kind, chromosomes):
    total = 0
    for chromosome in chromosomes:
        if kind == 0:
            total += decode_jobs(shop, work, chromosome)
        elif kind == 1:
            total += decode_priorities(shop, work, chromosome)
        else:
            total += decode_lists(shop, work, chromosome, False)
    return total


def rate(decode_all: Callable[[], int], count: int) -> float:
    rounds, began = 0, time.perf_counter()
    while time.perf_counter() - began < 1:
        decode_all()
        rounds += 1
    return rounds * count / (time.perf_counter() - began)


def main() -> None:
    data = library.command_line(__doc__).parse_args().data
    header("Decoder", "Instance", "Jitted", "Plain Python", "Ratio")
    for entry in library.select("ft10,la40"):
        shop, generator = build_problem(library.instance(data, entry), read_options({})).shop, np.random.default_rng(0)
        work = new_workspace(shop, generator, np.zeros(1, np.int64))
        steps = list(zip(range(shop.size), shop.machine.tolist(), shop.duration.tolist(), strict=True))
        routings = [steps[shop.job_start[job] : shop.job_start[job + 1]] for job in range(shop.jobs)]
        orders = [random_order(shop, generator) for _ in range(300)]
        kinds = {
            "Left shifts": (plain_left_shift, [shop.job[order] for order in orders]),
            "Giffler-Thompson": (plain_giffler_thompson, [generator.permutation(shop.size) for _ in orders]),
            "Machine lists": (plain_lists, [order[np.argsort(shop.machine[order], kind="stable")] for order in orders]),
        }
        for kind, (label, (plain, chromosomes)) in enumerate(kinds.items()):
            array = np.array(chromosomes, np.uint32)
            lists = array.tolist()
            sides = (
                lambda: jitted(shop, work, kind, array),  # noqa: B023
                lambda: sum(plain(routings, shop.machines, chromosome) for chromosome in lists),  # noqa: B023
            )
            assert sides[0]() == sides[1](), "the decoders disagree"
            fast, slow = (rate(side, len(lists)) for side in sides)
            row(label, entry.name, f"{fast:,.0f}", f"{slow:,.0f}", f"{fast / slow:.0f}x")


if __name__ == "__main__":
    main()
