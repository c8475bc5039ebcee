"""A move: putting operations elsewhere in the list or on other units, retiming what that touches, and taking it back.

A move that is being tried changes only ranks and links. The list itself is rewritten once the move is kept, so a
refused move costs no more than the operations that it retimed.
"""

from typing import NamedTuple

import numpy as np

from solver.constraints.precedence.chains import end_of_others
from solver.constraints.precedence.place import SEVERAL_OR_NONE, hard_violation
from solver.decode.arrays import FactoryArrays
from solver.decode.booking_stack import Sharing, give_back_from, keep_turns
from solver.decode.cost_to_go import CostToGo, window_cost
from solver.decode.disturbance import note_disturbance
from solver.decode.scores import BEFORE, CURRENT, charge
from solver.decode.solution import latest_end
from solver.decode.state import (
    LEFT_OUT,
    RANK_BITS,
    SETTLED,
    UNIT_HAS_ROOM,
    UNLISTED,
    State,
    first_without_turn,
    link,
    position_of,
    rank_at,
    retime,
    takes_turns,
    unlink,
)
from solver.jit.compiler import Array, Row, helper, signed, trailing_zeros, unsigned
from solver.jit.records import record

MAX_EDITS = 24  # of one move; the ranks between two positions have room for this many in either direction
WORD_BITS = 6  # `stale` has a bit for each position, 2 ** 6 to a word
MOVE_EFFORT = 6  # the fixed cost of a move, counted as operations retimed
COMPETING_EFFORT = 20  # what finding its people adds to the cost of retiming an operation

EDIT = record("operation option unit previous next rank not_before preferred_people")  # an operation as it was
# `lowest` and `highest` are the low bits of the ranks given out so far. `effort` counts the operations ever retimed.
# `turns` are those that the move leaves as they were.
TALLY = record("edits moved retimed stale stale_word lowest highest effort turns")


class Move(NamedTuple):
    tally: Array
    edits: Array
    moved: Array  # the operations with a new rank, in the order of these ranks
    retimed: Array
    old_times: Array
    stale: Array


def new_move(state: State) -> Move:
    size = len(state.order)
    return Move(
        tally=np.zeros(2, TALLY),  # the second row keeps other threads' data off its cache line
        edits=np.zeros(MAX_EDITS, EDIT),
        moved=np.zeros(MAX_EDITS, np.int64),
        retimed=np.zeros(size + MAX_EDITS, np.int64),
        old_times=np.zeros(size + MAX_EDITS, state.times.dtype),
        stale=np.zeros((size >> WORD_BITS) + 2, np.uint64),
    )


@helper
def begin_move(move: Move) -> None:
    tally = move.tally[0]
    tally.edits = tally.moved = tally.retimed = 0
    tally.lowest = tally.highest = SETTLED // 2
    tally.effort += MOVE_EFFORT


@helper
def rank_below(move: Move, position: int) -> int:
    """A rank just before the operation at `position`, and before all that this move has put there."""
    move.tally[0].lowest -= 1
    return position << RANK_BITS | move.tally[0].lowest


@helper
def rank_above(move: Move, position: int) -> int:
    """A rank just before the operation at `position`, and after all that this move has put there."""
    move.tally[0].highest += 1
    return position << RANK_BITS | move.tally[0].highest


@helper
def rank_between(nodes: Array, move: Move, size: int, operation: int, after: int) -> int:
    """The rank nearest to its own that puts an operation next after another on that one's unit."""
    rank, following = nodes[unsigned(operation)].rank, nodes[unsigned(after)].next
    earlier, later = nodes[unsigned(after)].rank, nodes[unsigned(following)].rank
    if after < size and earlier > rank:
        position = earlier >> RANK_BITS
        return rank_below(move, position + 1) if earlier & SETTLED == SETTLED else rank_above(move, position)
    if later < rank:
        position = later >> RANK_BITS
        return rank_above(move, position) if later & SETTLED == SETTLED else rank_below(move, position)
    return rank


@helper
def edit(
    arrays: FactoryArrays, nodes: Array, move: Move, operation: int, option: int, unit: int, rank: int, near: int
) -> None:
    """Gives an operation a rank and a unit. `near` is on that unit, and the search for its place begins there."""
    tally, node = move.tally[0], nodes[unsigned(operation)]
    old = move.edits[unsigned(tally.edits)]
    old.operation, old.option, old.unit, old.rank = operation, node.option, node.unit, node.rank
    old.previous, old.next = node.previous, node.next
    old.not_before, old.preferred_people = node.not_before, node.preferred_people
    tally.edits += 1
    unlink(arrays, nodes, operation)
    if takes_turns(arrays, operation, unit):
        while near < arrays.size and nodes[unsigned(near)].rank > rank:
            near = nodes[unsigned(near)].previous
        while nodes[unsigned(nodes[unsigned(near)].next)].rank < rank:  # a sentinel's rank is above all others
            near = nodes[unsigned(near)].next
    link(arrays, nodes, operation, option, unit, near)
    node.rank = rank


@helper
def carry_jobs(arrays: FactoryArrays, nodes: Array, move: Move) -> bool:
    """Takes along the steps that an edited operation has passed in its own job. False if they are too many."""
    tally, index = move.tally[0], 0
    while index < tally.edits:
        old = move.edits[unsigned(index)]
        rank, row = nodes[unsigned(old.operation)].rank, arrays.precedence.operations[unsigned(old.operation)]
        is_earlier, position = rank < old.rank, rank >> RANK_BITS
        first, stop = (row.first_before, row.stop_before) if is_earlier else (row.first_after, row.stop_after)
        for arc in range(first, stop):
            step = arrays.precedence.neighbours[unsigned(arc)]
            node = nodes[unsigned(step)]
            if (node.rank > rank) == is_earlier:
                if tally.edits == MAX_EDITS:
                    return False
                new_rank = rank_below(move, position) if is_earlier else rank_above(move, position)
                edit(arrays, nodes, move, step, node.option, node.unit, new_rank, node.previous)
        index += 1
    return True


@helper
def _mark_stale(nodes: Array, move: Move, operation: int) -> None:
    """Operations with a new rank are retimed in any case, and sentinels and unlisted ones never."""
    rank, tally = nodes[unsigned(operation)].rank, move.tally[0]
    if rank != UNLISTED and rank & SETTLED == SETTLED:
        position = rank >> RANK_BITS
        word, bit = position >> WORD_BITS, unsigned(1) << unsigned(position & ((1 << WORD_BITS) - 1))
        tally.stale += move.stale[unsigned(word)] & bit == 0
        move.stale[unsigned(word)] |= bit
        tally.stale_word = min(tally.stale_word, word)


@helper
def _first_stale(move: Move) -> int:
    tally = move.tally[0]
    if not tally.stale:
        return UNLISTED >> RANK_BITS
    while not move.stale[unsigned(tally.stale_word)]:
        tally.stale_word += 1
    return tally.stale_word << WORD_BITS | signed(trailing_zeros(move.stale[unsigned(tally.stale_word)]))


@helper
def _note_edits(nodes: Array, move: Move) -> None:
    tally = move.tally[0]
    tally.stale_word = len(move.stale) - 1
    for old in move.edits[: tally.edits]:
        node = nodes[unsigned(old.operation)]
        for touched in (old.operation, old.next, node.next):
            _mark_stale(nodes, move, touched)
        if old.rank & SETTLED == SETTLED and node.rank != old.rank:
            hole = tally.moved
            while hole and nodes[unsigned(move.moved[hole - 1])].rank >= node.rank:
                hole -= 1
            if hole == tally.moved or move.moved[hole] != old.operation:
                for index in range(tally.moved, hole, -1):
                    move.moved[index] = move.moved[index - 1]
                move.moved[hole], tally.moved = old.operation, tally.moved + 1


@helper
def _mark_competitors(state: State, sharing: Sharing | None, move: Move) -> None:
    """Whatever competes and comes after an edit in the list may now get other people, tools or material."""
    if sharing is None:
        return
    nodes, window, lowest = state.nodes, state.window[0], UNLISTED
    for old in move.edits[: move.tally[0].edits]:
        lowest = min(lowest, old.rank, nodes[unsigned(old.operation)].rank)
    move.tally[0].turns = give_back_from(sharing, nodes, lowest)
    if sharing.shared.has_competition:
        for operation in state.order[max(window.first, first_without_turn(sharing, nodes)) : window.stop]:
            if sharing.shared.competes[unsigned(operation)]:
                _mark_stale(nodes, move, operation)
                move.tally[0].effort += COMPETING_EFFORT


@helper
def _ends_otherwise(sharing: Sharing | None, old: Row, new: Row, until: int) -> bool:
    """Whether the work that follows may be affected."""
    if sharing is None:
        return min(new.end, until) != min(old.end, until)
    return (new.end != old.end) | (new.passed_on != old.passed_on)


@helper
def _loads_otherwise(sharing: Sharing | None, old: Row, new: Row) -> bool:
    if sharing is None:
        return False
    if new.start == LEFT_OUT:  # the next one looks past it, and may join the load there even if the unit is full
        return True
    is_same = (new.start == old.start) & (new.leader == old.leader) & (new.is_unbroken == old.is_unbroken)
    return new.filled != old.filled or (new.filled > 0 and not is_same)


@helper
def evaluate(arrays: FactoryArrays, state: State, cost_to_go: CostToGo, move: Move) -> None:
    """Retimes what the edits touch, in the order of the list, and brings the score up to date."""
    nodes, times, tally, window = state.nodes, state.times, move.tally[0], state.window[0]
    state.scores[BEFORE] = state.scores[CURRENT]
    score, until, moved_done, may_be_shorter = state.scores[CURRENT], window.until, 0, False
    is_steady = state.goal[0].disturbance > 0  # overtaking then has a price, so it must take a move
    counts_disturbance = is_steady or (state.goal[0].is_replanning and not window.is_priced)
    _note_edits(nodes, move)
    _mark_competitors(state, state.sharing, move)
    while tally.stale or moved_done < tally.moved:
        position = _first_stale(move)
        if moved_done < tally.moved and position_of(nodes, move.moved[unsigned(moved_done)]) <= position:
            operation, moved_done = move.moved[unsigned(moved_done)], moved_done + 1
        else:
            operation, word = state.order[unsigned(position)], unsigned(tally.stale_word)
            move.stale[word] &= move.stale[word] - unsigned(1)
            tally.stale -= 1
        move.retimed[unsigned(tally.retimed)] = operation
        move.old_times[unsigned(tally.retimed)] = times[unsigned(operation)]
        node, old, new = nodes[unsigned(operation)], move.old_times[unsigned(tally.retimed)], times[unsigned(operation)]
        tally.retimed += 1
        retime(arrays, nodes, times, state.sharing, operation, until, not is_steady)

        score.setups += new.setup - old.setup
        if counts_disturbance:
            note_disturbance(arrays, nodes, times, state.baselines, operation)
            score.disturbance += new.disturbance - old.disturbance
        arcs = arrays.precedence.operations[unsigned(operation)]
        row, ends_otherwise = arrays.operations[unsigned(operation)], _ends_otherwise(state.sharing, old, new, until)
        # The unit's next operation looks past one that is left out, so whatever changed before it is passed on.
        is_passed_on = (
            (new.next_lock != old.next_lock) | (new.last_turn != old.last_turn) | (new.next_lock == UNIT_HAS_ROOM)
        )
        is_passed_on |= _loads_otherwise(state.sharing, old, new)
        if ends_otherwise | is_passed_on | ((new.start != old.start) & (new.start == new.end)):
            _mark_stale(nodes, move, node.next)
        if ends_otherwise and arcs.only_after != SEVERAL_OR_NONE:
            _mark_stale(nodes, move, arcs.only_after)
        elif ends_otherwise:
            for arc in range(arcs.first_after, arcs.stop_after):
                _mark_stale(nodes, move, arrays.precedence.neighbours[unsigned(arc)])
        if window.is_priced:
            new.cost_to_go = window_cost(arrays, cost_to_go, operation, node.unit, new.start, new.end, until)
            score.cost_to_go += new.cost_to_go - old.cost_to_go
            continue
        score.hard_violation += hard_violation(arcs, new) - hard_violation(arcs, old)
        if row.is_last and ends_otherwise:
            job = arrays.jobs[unsigned(row.job)]
            others = end_of_others(arrays.jobs, times, job)
            charge(score, state.goal[0], job, max(old.end, others), -job.endings)
            charge(score, state.goal[0], job, max(new.end, others), job.endings)
            may_be_shorter |= old.end == score.makespan
            score.makespan = max(score.makespan, new.end)
    if may_be_shorter:
        score.makespan = latest_end(arrays.jobs, times)
        tally.effort += len(arrays.jobs) >> 3
    tally.effort += tally.retimed


@helper
def undo(arrays: FactoryArrays, state: State, move: Move) -> None:
    """Takes back a move, evaluated or not."""
    tally = move.tally[0]
    if tally.retimed:
        keep_turns(state.sharing, tally.turns)
    for index in range(tally.edits - 1, -1, -1):
        old = move.edits[unsigned(index)]
        node = state.nodes[unsigned(old.operation)]
        unlink(arrays, state.nodes, old.operation)
        link(arrays, state.nodes, old.operation, old.option, old.unit, old.previous)
        node.rank, node.not_before, node.preferred_people = old.rank, old.not_before, old.preferred_people
    for index in range(tally.retimed):
        state.times[unsigned(move.retimed[index])] = move.old_times[index]
    if tally.retimed:
        state.scores[CURRENT] = state.scores[BEFORE]


@helper
def keep(state: State, move: Move) -> None:
    """Rewrites the part of the list that an evaluated move has changed."""
    nodes, tally = state.nodes, move.tally[0]
    if not tally.moved:
        return
    low, high = position_of(nodes, move.moved[0]), position_of(nodes, move.moved[tally.moved - 1])
    for old in move.edits[: tally.edits]:
        if old.rank & SETTLED == SETTLED:
            low, high = min(low, old.rank >> RANK_BITS), max(high, (old.rank >> RANK_BITS) + 1)
    free, moved_done = low, 0
    for position in range(low, high + 1):
        while moved_done < tally.moved and position_of(nodes, move.moved[unsigned(moved_done)]) == position:
            state.spare[unsigned(free)], free, moved_done = move.moved[unsigned(moved_done)], free + 1, moved_done + 1
        if position < high and nodes[unsigned(state.order[unsigned(position)])].rank == rank_at(position):
            state.spare[unsigned(free)], free = state.order[unsigned(position)], free + 1
    for position in range(low, high):
        operation = state.order[unsigned(position)] = state.spare[unsigned(position)]
        nodes[unsigned(operation)].rank = rank_at(position)
    tally.effort += (high - low) >> 3
