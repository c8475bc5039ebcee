"""Tabu search on the N7 neighbourhood of Zhang, Li, Guan and Rao (2007), resumable between slices."""

from typing import NamedTuple

import numpy as np

from solver.jit.compiler import NEVER, Array, helper, kernel
from solver.jit.random import below
from solver.jit.records import record
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.estimate import join, longest_path, single
from solver.search.special.classic.kernels.graph import (
    Graph,
    can_move_after,
    can_move_before,
    copy,
    makespan,
    move,
    trace_critical_path,
)

ARC_SLOTS = 1 << 14  # a collision only forbids a move needlessly, and few arcs are tabu at a time
ARC_HASH = 10_007  # a prime, which spreads the arcs of neighbouring operations over the slots
FORBIDDEN = NEVER - 1  # the rank of a tabu move: chosen, at random, only when there is no other

COUNTERS = record("iteration best best_iteration patience tenure good_enough")


class Memory(NamedTuple):
    tabu_until: Array  # by hashed arc: the iteration from which the arc may be restored
    best_order: Array
    counters: Array
    random: Array


class Move(NamedTuple):
    rank: int  # its estimated makespan, or FORBIDDEN
    ties: int  # how many moves had this rank, so that each is chosen with equal chance
    first: int  # places on the critical path
    last: int
    forward: bool


@kernel
def search(shop: JobShop, graph: Graph, memory: Memory, iterations: int) -> int:
    """Returns the iterations made: fewer than asked once patience runs out or the best is good enough."""
    counters = memory.counters[0]
    length = makespan(shop, graph)
    for made in range(iterations):
        if counters.iteration - counters.best_iteration >= counters.patience or counters.best <= counters.good_enough:
            return made
        counters.iteration += 1
        begin = trace_critical_path(shop, graph, length, memory.random)
        chosen = best_move(shop, graph, memory, begin)
        if chosen.rank == NEVER:
            counters.patience = 0
            return made + 1
        forbid_undoing(graph, memory, chosen)
        move(shop, graph, graph.path[chosen.first], graph.path[chosen.last], chosen.forward)
        length = makespan(shop, graph)
        if length < counters.best:
            counters.best, counters.best_iteration = length, counters.iteration
            copy(graph.order, memory.best_order)
    return iterations


@helper
def best_move(shop: JobShop, graph: Graph, memory: Memory, begin: int) -> Move:
    """In each critical block, tries moving an inner operation to an end, and an end operation inside."""
    path = graph.path
    best = Move(NEVER, 0, 0, 0, False)
    front = begin
    while front < shop.size:
        back = front
        while back + 1 < shop.size and graph.machine_next[_at(path, back)] == _at(path, back + 1):
            back += 1
        if back > front:
            # A block that starts at time zero cannot start sooner, and likewise at the end of the schedule.
            first, last = _at(path, front), _at(path, back)
            vary_back = graph.tail[last] > shop.duration[last]
            vary_front = graph.end[first] > shop.duration[first]
            if vary_back:
                best = _best_at_back(shop, graph, memory, front, back, best)
            if vary_front:
                best = _best_at_front(shop, graph, memory, front, back - 1 if vary_back else back, best)
        front = back + 1
    return best


@helper
def _best_at_back(shop: JobShop, graph: Graph, memory: Memory, front: int, back: int, best: Move) -> Move:
    last = _at(graph.path, back)
    end = single(shop, graph, last)
    inner = end
    for place in range(back - 1, front - 1, -1):
        first = _at(graph.path, place)
        start = single(shop, graph, first)
        adjacent = place == back - 1
        estimate = longest_path(graph, join(end if adjacent else join(inner, end), start), first, last)
        best = _better(shop, graph, memory, best, Move(estimate, 1, place, back, True))
        inner = start if adjacent else join(start, inner)
        if not adjacent:
            estimate = longest_path(graph, join(end, inner), first, last)
            best = _better(shop, graph, memory, best, Move(estimate, 1, place, back, False))
    return best


@helper
def _best_at_front(shop: JobShop, graph: Graph, memory: Memory, front: int, back: int, best: Move) -> Move:
    first = _at(graph.path, front)
    start = single(shop, graph, first)
    inner = start
    for place in range(front + 1, back + 1):
        last = _at(graph.path, place)
        end = single(shop, graph, last)
        adjacent = place == front + 1
        estimate = longest_path(graph, join(end, start if adjacent else join(start, inner)), first, last)
        best = _better(shop, graph, memory, best, Move(estimate, 1, front, place, False))
        inner = end if adjacent else join(inner, end)
        if not adjacent:
            estimate = longest_path(graph, join(inner, start), first, last)
            best = _better(shop, graph, memory, best, Move(estimate, 1, front, place, True))
    return best


@helper
def _better(shop: JobShop, graph: Graph, memory: Memory, best: Move, candidate: Move) -> Move:
    """The better of two moves. Most lose on their estimate, so cycles and tabus are looked at last."""
    rank = candidate.rank
    if rank > best.rank:
        return best
    first, last = _at(graph.path, candidate.first), _at(graph.path, candidate.last)
    if not (
        can_move_after(shop, graph, first, last) if candidate.forward else can_move_before(shop, graph, last, first)
    ):
        return best
    if rank >= memory.counters[0].best and _is_tabu(graph, memory, candidate):
        rank = FORBIDDEN
    if rank < best.rank:
        return Move(rank, 1, candidate.first, candidate.last, candidate.forward)
    if rank > best.rank:
        return best
    winner = candidate if below(memory.random, best.ties + 1) == 0 else best
    return Move(rank, best.ties + 1, winner.first, winner.last, winner.forward)


@helper
def _is_tabu(graph: Graph, memory: Memory, candidate: Move) -> bool:
    for step in range(candidate.last - candidate.first):
        earlier, later = _reversed_arc(graph, candidate, step)
        if memory.tabu_until[arc_slot(later, earlier)] > memory.counters[0].iteration:
            return True
    return False


@helper
def forbid_undoing(graph: Graph, memory: Memory, chosen: Move) -> None:
    counters = memory.counters[0]
    until = counters.iteration + counters.tenure + below(memory.random, counters.tenure + 1)
    for step in range(chosen.last - chosen.first):
        earlier, later = _reversed_arc(graph, chosen, step)
        memory.tabu_until[arc_slot(earlier, later)] = until


@helper
def _reversed_arc(graph: Graph, chosen: Move, step: int) -> tuple[int, int]:
    if chosen.forward:
        return _at(graph.path, chosen.first), _at(graph.path, chosen.first + step + 1)
    return _at(graph.path, chosen.last - step - 1), _at(graph.path, chosen.last)


@helper
def arc_slot(earlier: int, later: int) -> int:
    return (earlier * ARC_HASH + later) & (ARC_SLOTS - 1)


@helper
def _at(path: Array, place: int) -> int:
    return path[np.uint64(place)]  # unsigned, or numba tests for a negative index
