"""The critical block neighbourhood: an operation of a block moves to the block's front or rear."""

import numpy as np

from solver.jit.compiler import Array, routine
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.estimate import join, longest_path, single
from solver.search.special.classic.kernels.graph import Graph, can_move_after, can_move_before, trace_critical_path

FIRST, LAST, FORWARD, ESTIMATE = range(MOVE_COLUMNS := 4)


def new_move_list(shop: JobShop) -> Array:
    return np.zeros((2 * shop.size, MOVE_COLUMNS), np.int64)


@routine
def list_block_moves(shop: JobShop, graph: Graph, makespan: int, random: Array, moves: Array) -> int:
    """Lists the feasible moves on one critical path, as `graph.move` takes them, and returns how many."""
    count, front = 0, trace_critical_path(shop, graph, makespan, random)
    path = graph.path
    while front < shop.size:
        back = front
        while back + 1 < shop.size and graph.machine_next[path[back]] == path[back + 1]:
            back += 1
        passed = single(shop, graph, path[back])
        for place in range(back - 1, front - 1, -1):
            moved = single(shop, graph, path[place])
            if can_move_after(shop, graph, path[place], path[back]):
                moves[count, FIRST], moves[count, LAST], moves[count, FORWARD] = path[place], path[back], 1
                moves[count, ESTIMATE] = longest_path(graph, join(passed, moved), path[place], path[back])
                count += 1
            passed = join(moved, passed)
        passed = single(shop, graph, path[front])
        for place in range(front + 1, back + 1 if back - front > 1 else front):
            moved = single(shop, graph, path[place])
            if can_move_before(shop, graph, path[place], path[front]):
                moves[count, FIRST], moves[count, LAST], moves[count, FORWARD] = path[front], path[place], 0
                moves[count, ESTIMATE] = longest_path(graph, join(moved, passed), path[front], path[place])
                count += 1
            passed = join(passed, moved)
        front = back + 1
    return count
