"""Carlier's (1982) branch and bound for one machine with heads and tails."""

from typing import NamedTuple

import numpy as np

from solver.jit.compiler import NEVER, Array, helper, kernel, unsigned
from solver.search.special.classic.kernels.graph import copy

MAX_DEPTH = 256  # deeper nodes are skipped, and the result is then not called optimal
# The columns of a branch. Its critical task goes first before the critical set and then after it, each with a bound.
TASK, OLD_HEAD, OLD_TAIL, NEW_HEAD, BOUND_BEFORE, BOUND_AFTER, STAGE = range(BRANCH_COLUMNS := 7)
NEW, BEFORE_SET, AFTER_SET, EXHAUSTED = range(4)  # the stages of a branch


class OneMachine(NamedTuple):
    """Tasks are numbered from 0; of two that tie, the lower goes first."""

    head: Array
    duration: Array
    tail: Array
    best: Array  # the best sequence found
    sequence: Array
    end: Array  # by place in the sequence
    branches: Array


def new_one_machine(most_tasks: int) -> OneMachine:
    head, duration, tail, best, sequence, end = np.zeros((6, most_tasks), np.int64)
    return OneMachine(head, duration, tail, best, sequence, end, np.zeros((MAX_DEPTH, BRANCH_COLUMNS), np.int64))


@kernel
def carlier(problem: OneMachine, count: int, nodes: int, halt: Array) -> tuple[int, bool]:
    """Leaves the best sequence found within `nodes` in `problem.best`; returns its length and whether it is optimal.

    With one node it is Schrage's sequence, which never puts a task before one that it depends on.
    """
    best, depth, bound, exhaustive = NEVER, 0, 0, True
    for _ in range(nodes):
        length, last = _schrage(problem, count)
        if length < best:
            best = length
            copy(problem.sequence[:count], problem.best)
        exhaustive &= depth < MAX_DEPTH
        if depth < MAX_DEPTH and _branch(problem, last, bound, problem.branches[depth]):
            depth += 1
        # Backtrack to the next node whose bound is below the best length.
        while depth > 0:
            branch = problem.branches[depth - 1]
            branch[STAGE] += 1
            task, bound = branch[TASK], branch[BOUND_BEFORE if branch[STAGE] == BEFORE_SET else BOUND_AFTER]
            if branch[STAGE] > BEFORE_SET:
                problem.tail[task] = branch[OLD_TAIL]
                problem.head[task] = branch[NEW_HEAD if branch[STAGE] == AFTER_SET else OLD_HEAD]
            if branch[STAGE] == EXHAUSTED:
                depth -= 1
            elif bound < best:
                break
        if depth == 0 or halt[0]:
            break
    return best, exhaustive and depth == 0


@helper
def _schrage(problem: OneMachine, count: int) -> tuple[int, int]:
    """Always takes the released task with the longest tail. Returns the length and the place that sets it."""
    sequence = problem.sequence
    for task in range(count):
        sequence[task] = task
    now, length, last = 0, -1, 0
    for place in range(count):
        chosen, soonest, longest = place, NEVER, -1
        for other in range(place, count):
            task = unsigned(sequence[other])
            start, tail = max(now, problem.head[task]), problem.tail[task]
            wins_tie = (tail > longest) | ((tail == longest) & (sequence[other] < sequence[chosen]))
            if (start < soonest) | ((start == soonest) & wins_tie):
                chosen, soonest, longest = other, start, tail
        sequence[place], sequence[chosen] = sequence[chosen], sequence[place]
        now = problem.end[place] = soonest + problem.duration[sequence[place]]
        if now + longest >= length:
            length, last = now + longest, place
    return length, last


@helper
def _branch(problem: OneMachine, last: int, bound: int, branch: Array) -> bool:
    """Finds the critical task and set, and enters the first branch. False if Schrage's sequence is optimal."""
    tail = problem.tail[problem.sequence[last]]
    head, work = NEVER, 0
    for place in range(last, -1, -1):
        task = problem.sequence[place]
        if problem.tail[task] < tail:
            bound, own = max(bound, head + work + tail), problem.duration[task]
            branch[TASK], branch[OLD_HEAD], branch[OLD_TAIL] = task, problem.head[task], problem.tail[task]
            branch[NEW_HEAD], branch[STAGE] = head + work, NEW
            branch[BOUND_BEFORE] = max(bound, problem.head[task] + own + work + tail)
            branch[BOUND_AFTER] = max(bound, head + work + own + problem.tail[task])
            problem.tail[task] = work + tail
            return True
        head, work = min(head, problem.head[task]), work + problem.duration[task]
        if place == 0 or problem.end[place - 1] < problem.end[place] - problem.duration[task]:
            break
    return False
