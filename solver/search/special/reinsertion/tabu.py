"""Tabu search for the makespan with alternative machines, after Mastrolilli and Gambardella (2000).

Each critical operation is tried at every promising place on every unit that can do it, priced from heads and tails.
Tails know nothing of calendars and locks, so this is for factories without them.
"""

from typing import NamedTuple

import numpy as np

from solver.constraints.precedence.place import next_may_start, ready_time
from solver.decode.arrays import FactoryArrays, changeover
from solver.decode.scores import BEST, CURRENT
from solver.decode.solution import latest_end, save_best, score_afresh
from solver.decode.state import State, position_of, retime_fully
from solver.jit.compiler import NEVER, Array, helper, kernel, signed, unsigned
from solver.jit.random import below
from solver.jit.records import record
from solver.search.general.kernels.tabu import Memory
from solver.search.special.reinsertion.relinking import relink

EFFORT_PER_SLICE = 600_000  # operations and options visited, which takes about 10 ms
UNITS_TRIED = 6  # of a machine's identical units
FORBIDDEN = NEVER - 1  # the rank of a tabu move: chosen, at random, only when there is no other

# `tail` runs from the operation's start; `job_tail` from its end, through its job.
PATHS = record("ready work tail job_tail")


class LongestPaths(NamedTuple):
    paths: Array
    critical: Array  # one longest path
    is_carried: Array


class Trial(NamedTuple):
    operation: int
    option: int
    unit: int
    is_tabu: bool


class Move(NamedTuple):
    rank: int
    ties: int  # how many moves had this rank, so that each is chosen with equal chance
    operation: int
    option: int
    unit: int
    after: int


def new_longest_paths(arrays: FactoryArrays) -> LongestPaths:
    return LongestPaths(
        np.zeros(len(arrays.operations), PATHS), np.zeros(arrays.size, np.int64), np.zeros(arrays.size, np.bool_)
    )


@kernel
def search(arrays: FactoryArrays, state: State, memory: Memory, longest: LongestPaths, iterations: int) -> int:
    counters, nodes, paths = memory.counters[0], state.nodes, longest.paths
    made = min(iterations, 1 + EFFORT_PER_SLICE // (2 * arrays.size + len(arrays.options)))
    low, high = signed(0), arrays.size - 1
    for turn in range(made + 1):
        _update_paths(arrays, state, paths, low, high)
        if state.scores[CURRENT].makespan < state.scores[BEST].makespan:
            score_afresh(arrays, state)
            save_best(arrays, state)
            counters.best_iteration = counters.iteration
        if turn == made:
            break
        counters.iteration += 1
        best, length = Move(NEVER, 0, -1, 0, 0, 0), _trace_path(arrays, state, paths, longest.critical)
        for operation in longest.critical[:length]:
            best = _best_place(arrays, state, memory, paths, operation, best)
        low, high = arrays.size, signed(-1)
        if best.operation < 0:
            continue
        node, old_position = nodes[best.operation], position_of(nodes, best.operation)
        old_next, old_previous = node.next, node.previous
        tabu_until = counters.iteration + counters.tenure + below(state.random, counters.tenure + length // 3)
        memory.tabu_until[node.option] = tabu_until
        if not relink(arrays, state, longest.is_carried, best.operation, best.option, best.unit, best.after):
            memory.tabu_until[best.option] = tabu_until
            continue
        low = high = old_position
        for touched in (best.operation, old_next, old_previous, node.next, node.previous):
            if touched < arrays.size:
                low, high = min(low, position_of(nodes, touched)), max(high, position_of(nodes, touched))
    return made


@helper
def _update_paths(arrays: FactoryArrays, state: State, paths: Array, low: int, high: int) -> None:
    """After a change between two positions, only later heads and earlier tails can differ."""
    nodes, times, precedence = state.nodes, state.times, arrays.precedence
    for operation in state.order[low:]:
        node, own = nodes[unsigned(operation)], paths[unsigned(operation)]
        own.ready, own.work = ready_time(precedence, times, operation)[0], node.work
        if arrays.units[unsigned(node.unit)].is_plain:
            own_times = times[unsigned(operation)]
            own_times.start, own_times.setup = max(own.ready, times[unsigned(node.previous)].end), 0
            own_times.end = own_times.start + own.work
        else:
            retime_fully(arrays, state, operation)
    for position in range(high, -1, -1):
        operation = state.order[unsigned(position)]
        own, node = paths[unsigned(operation)], nodes[unsigned(operation)]
        arcs = precedence.operations[unsigned(operation)]
        job_tail = 0
        for arc in range(arcs.first_after, arcs.stop_after):
            later_tail = paths[unsigned(precedence.neighbours[unsigned(arc)])].tail
            job_tail = max(job_tail, next_may_start(precedence, operation, later_tail))  # a lag, with time reversed
        machine = arrays.units[unsigned(node.unit)].machine
        own.tail = own.work + max(job_tail, _tail_from(arrays, paths, machine, operation, node.next))
        own.job_tail = job_tail
    state.scores[CURRENT].makespan = latest_end(arrays.jobs, times)


@helper
def _tail_from(arrays: FactoryArrays, paths: Array, machine: int, operation: int, following: int) -> int:
    tail = paths[unsigned(following)].tail
    if arrays.changeovers.machines[unsigned(machine)].has_changeovers and following < arrays.size:
        return tail + changeover(arrays, machine, operation, following)
    return tail


@helper
def _trace_path(arrays: FactoryArrays, state: State, paths: Array, path: Array) -> int:
    operation, ties, length = -1, 0, 0
    for job in arrays.jobs:
        if state.times[job.last].end == state.scores[CURRENT].makespan:
            ties += 1
            operation = job.last if below(state.random, ties) == 0 else operation
    while 0 <= operation < arrays.size:
        path[length], length = operation, length + 1
        start, previous = state.times[operation].start, state.nodes[operation].previous
        by_unit = start > paths[operation].ready or (state.times[previous].end == start and below(state.random, 2) == 0)
        operation = previous if by_unit else ready_time(arrays.precedence, state.times, operation)[1]
    return length


@helper
def _best_place(arrays: FactoryArrays, state: State, memory: Memory, paths: Array, operation: int, best: Move) -> Move:
    row, node = arrays.operations[operation], state.nodes[operation]
    for option in range(row.first_option, row.stop_option):
        machine = arrays.capacity.machines[arrays.options[option].machine]
        least = paths[operation].ready + arrays.options[option].work + paths[operation].job_tail
        is_tabu = memory.tabu_until[option] >= memory.counters[0].iteration
        if 2 * least > best.rank + 1 or (is_tabu and least >= state.scores[BEST].makespan and best.ties):
            continue
        # Of many identical units, a few from a random one on.
        units = machine.stop_unit - machine.first_unit
        first = below(state.random, units)
        for step in range(min(units, UNITS_TRIED)):
            unit = machine.first_unit + (first + step) % units
            if unit != node.unit:
                best = _best_on_other(arrays, state, paths, Trial(operation, option, unit, is_tabu), best)
        if option == node.option:
            best = _best_on_own(arrays, state, paths, Trial(operation, option, node.unit, is_tabu), best)
    return best


@helper
def _better(state: State, best: Move, trial: Trial, after: int, estimate: int, is_slower: bool) -> Move:
    """Of equal estimates, the one that adds no work wins."""
    rank = FORBIDDEN if trial.is_tabu and estimate >= state.scores[BEST].makespan else 2 * estimate + is_slower
    ties = best.ties + 1 if rank == best.rank else 1
    if rank > best.rank:
        return best
    if ties > 1 and below(state.random, ties):
        return Move(rank, ties, best.operation, best.option, best.unit, best.after)
    return Move(rank, ties, trial.operation, trial.option, trial.unit, after)


@helper
def _best_on_other(arrays: FactoryArrays, state: State, paths: Array, trial: Trial, best: Move) -> Move:
    operation, own, option = trial.operation, paths[trial.operation], arrays.options[trial.option]
    after = arrays.size + trial.unit
    while True:
        following = state.nodes[after].next
        # Places before what ends by the time it is ready, or after what has a shorter tail than its job, gain nothing.
        if following >= arrays.size or state.times[following].end > own.ready:
            start = max(own.ready, state.times[after].end + changeover(arrays, option.machine, after, operation))
            tail = max(own.job_tail, _tail_from(arrays, paths, option.machine, operation, following))
            estimate = start + option.work + tail + (option.work - own.work) // 2  # added work costs others too
            best = _better(state, best, trial, after, estimate, option.work > own.work)
            if following >= arrays.size or paths[following].tail <= own.job_tail:
                return best
        after = following


@helper
def _best_on_own(arrays: FactoryArrays, state: State, paths: Array, trial: Trial, best: Move) -> Move:
    """Balas and Vazacopoulos's estimates. Without changeovers, only a move from or to an end of a block can help."""
    nodes, times, operation, own = state.nodes, state.times, trial.operation, paths[trial.operation]
    machine, makespan = arrays.options[trial.option].machine, state.scores[CURRENT].makespan
    anywhere = arrays.changeovers.machines[machine].has_changeovers
    before, behind = nodes[operation].previous, nodes[operation].next
    is_first, is_last = times[operation].start == own.ready, own.tail == own.work + own.job_tail

    earlier, end, through, passed = before, times[before].end, 0, behind
    while passed < arrays.size and paths[passed].tail > own.job_tail:
        other = paths[passed]
        end = max(other.ready, end + changeover(arrays, machine, earlier, passed)) + other.work
        through, following = max(through, end + other.job_tail), nodes[passed].next
        ends_block = other.tail == other.work + other.job_tail
        if anywhere or is_first or ends_block:
            start = max(own.ready, end + changeover(arrays, machine, passed, operation))
            tail = max(own.job_tail, _tail_from(arrays, paths, machine, operation, following))
            best = _better(state, best, trial, passed, max(through, start + own.work + tail), False)
        if ends_block or times[passed].start + other.tail < makespan:
            break
        earlier, passed = passed, following

    later, tail, through, passed = behind, paths[behind].tail, 0, before
    while passed < arrays.size and times[passed].end > own.ready:
        other = paths[passed]
        setup = changeover(arrays, machine, passed, later) if later < arrays.size else 0
        tail = max(other.job_tail, tail + setup) + other.work
        through, previous = max(through, other.ready + tail), nodes[passed].previous
        starts_block = times[passed].start == other.ready
        if anywhere or is_last or starts_block:
            start = max(own.ready, times[previous].end + changeover(arrays, machine, previous, operation))
            rest = max(own.job_tail, changeover(arrays, machine, operation, passed) + tail)
            best = _better(state, best, trial, previous, max(through, start + own.work + rest), False)
        if starts_block:
            break
        later, passed = passed, previous
    return best
