"""Tabu search for any objective: the best of a sample of moves, each evaluated exactly."""

from typing import NamedTuple

import numpy as np

from solver.decode.arrays import FactoryArrays
from solver.decode.cost_to_go import CostToGo
from solver.decode.delta_evaluation import Move, evaluate, keep, undo
from solver.decode.scores import BEST, CURRENT, compare, criteria_in_play
from solver.decode.solution import save_best
from solver.decode.state import State
from solver.jit.compiler import Array, kernel
from solver.jit.random import below
from solver.jit.records import record
from solver.search.general.kernels.annealing import EFFORT_PER_SLICE, Annealer, rise_of
from solver.search.general.kernels.moves import draw_move, trace_path

CANDIDATES = 12  # moves sampled in an iteration

COUNTERS = record("iteration best_iteration tenure")


class Memory(NamedTuple):
    tabu_until: Array  # by option: the iteration until which its operation may not be moved to that machine
    counters: Array


def new_memory(arrays: FactoryArrays) -> Memory:
    return Memory(np.zeros(len(arrays.options), np.int64), np.zeros(3, COUNTERS))  # padded to a cache line


@kernel
def search(
    arrays: FactoryArrays,
    state: State,
    cost_to_go: CostToGo,
    move: Move,
    annealer: Annealer,
    memory: Memory,
    iterations: int,
) -> int:
    """For a while after a move, its first operation may not go back to the machine that it was on."""
    counters, goal, path_state = memory.counters[0], state.goal[0], annealer.path_state[0]
    made, last_effort = 0, move.tally[0].effort + EFFORT_PER_SLICE
    while made < iterations and move.tally[0].effort < last_effort:
        made += 1
        counters.iteration += 1
        trace_path(arrays, state, annealer.path, path_state)
        path_state.uses_left = CANDIDATES + 1
        least, chosen = np.inf, state.random[0]
        for candidate in range(CANDIDATES + 1):
            # The same random numbers draw the same move, so the last turn replays the best of the others.
            is_replay, drawn_from = candidate == CANDIDATES, state.random[0]
            if is_replay:
                state.random[0] = chosen
            is_move = draw_move(arrays, state, cost_to_go, move, annealer.path, path_state)
            if is_replay:
                state.random[0] = drawn_from
            if is_move:
                evaluate(arrays, state, cost_to_go, move)
                old, rise = move.edits[0], rise_of(state)
                is_record = compare(state.scores[CURRENT], state.scores[BEST], goal, criteria_in_play(goal)) < 0
                if is_record or (is_replay and least < np.inf):
                    keep(state, move)
                    tenure = counters.tenure + below(state.random, counters.tenure + 1)
                    memory.tabu_until[old.option] = counters.iteration + tenure
                    if is_record:
                        save_best(arrays, state)
                        counters.best_iteration = counters.iteration
                    break
                if rise < least and memory.tabu_until[state.nodes[old.operation].option] < counters.iteration:
                    least, chosen = rise, drawn_from
            undo(arrays, state, move)
    return made
