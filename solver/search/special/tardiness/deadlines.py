"""Tabu search for weighted tardiness, as a search for the least maximum lateness against deadlines that move.

A deadline is a delivery time in the job shop's graph, so the makespan's moves and estimates serve unchanged. Each move
helps the job that misses its deadline by most, and a job of twice the weight should be helped twice as often. So after
each round, a job that got more than its share of the moves gets a later deadline, and the others get earlier ones.
"""

from solver.jit.compiler import NEVER, Array, Row, helper, kernel, unsigned
from solver.jit.records import record
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import Graph, copy, makespan, move, trace_critical_path, update_tail
from solver.search.special.classic.kernels.tabu import Memory, best_move, forbid_undoing

FAR = 1 << 55  # deliveries count back from here, so that all are positive
LEVELLING = 0.5  # of a round's least lateness, by which all deadlines move, to stay about as tight as can be met

JOB = record("due latest_in", reals="weight deadline")  # `latest_in` counts the round's iterations
# A deadline moves by `step` for each iteration out of proportion. The least lateness is held near `tightness`.
PACE = record("round", reals="step tightness best")


@kernel
def search(shop: JobShop, graph: Graph, memory: Memory, jobs: Array, paces: Array, iterations: int) -> int:
    """Keeps the order with the least weighted tardiness, and that value in the pace's `best`."""
    counters, pace, length = memory.counters[0], paces[0], 0
    for made in range(iterations):
        if made == 0 or counters.iteration % pace.round == 0:
            if counters.iteration % pace.round == 0:
                _move_deadlines(jobs, pace, counters.best - FAR)
            length = _apply_deadlines(shop, graph, jobs)
            if counters.iteration % pace.round == 0:
                counters.best = length
        counters.iteration += 1
        begin = trace_critical_path(shop, graph, length, memory.random)
        jobs[shop.job[graph.path[shop.size - 1]]].latest_in += 1
        chosen = best_move(shop, graph, memory, begin)
        if chosen.rank != NEVER:
            forbid_undoing(graph, memory, chosen)
            move(shop, graph, graph.path[chosen.first], graph.path[chosen.last], chosen.forward)
        length, tardiness = 0, 0.0
        for number, job in enumerate(jobs):
            end = graph.end[unsigned(shop.job_start[number + 1] - 1)]
            length, tardiness = max(length, end + shop.delivery[number]), tardiness + job.weight * max(0, end - job.due)
        counters.best = min(counters.best, length)
        if tardiness < pace.best:
            pace.best = tardiness
            copy(graph.order, memory.best_order)
    return iterations


@helper
def _move_deadlines(jobs: Array, pace: Row, least_lateness: int) -> None:
    late_weight, late_turns = 0.0, 0
    for job in jobs:
        if job.deadline > job.due:
            late_weight, late_turns = late_weight + job.weight, late_turns + job.latest_in
    fair_turns = late_turns / late_weight if late_weight else 0.0
    for job in jobs:
        change = pace.step * (job.latest_in / job.weight - fair_turns) + LEVELLING * (least_lateness - pace.tightness)
        job.deadline, job.latest_in = max(job.due, job.deadline + change), 0


@helper
def _apply_deadlines(shop: JobShop, graph: Graph, jobs: Array) -> int:
    for number, job in enumerate(jobs):
        shop.delivery[number] = graph.tail[shop.size + number] = FAR - int(min(job.deadline, FAR // 2))
    for index in range(shop.size - 1, -1, -1):
        update_tail(shop, graph, index)
    return makespan(shop, graph)
