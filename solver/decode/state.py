"""One solution for a factory: an ordered list of operations with a unit for each, and the times that follow from it.

Each operation is placed after those before it in the list, so every list in which the jobs keep their order is a
feasible schedule. The operations of a unit are also linked to each other, in the list's order.
"""

from typing import NamedTuple

import numpy as np

from solver.constraints.needs.profiles import NOBODY
from solver.constraints.precedence.place import NO_CAUSE, ready_time
from solver.decode.arrays import FactoryArrays
from solver.decode.booking_stack import Sharing, give_back_from, take_turn
from solver.decode.placement import PlacementRequest, Slot, place
from solver.decode.scores import GOAL, SCORE, SCORES
from solver.jit.compiler import NEVER, Array, helper, routine, signed, unsigned
from solver.jit.random import random_state
from solver.jit.records import record, with_alias

# A rank is a position in the list with room below it, where a move can put operations without shifting the others.
RANK_BITS = 6
SETTLED = (1 << RANK_BITS) - 1  # the low bits of a rank that no move has changed
UNLISTED = NEVER
LEFT_OUT = NEVER  # the start and end of an operation that does not start within its window
UNIT_IS_FULL, UNIT_HAS_ROOM = -1, -2  # its `next_lock`, since no slot follows from it

NODE = record("unit option work previous next rank not_before preferred_people")
# `cause` is the operation that it waited for. `cost_to_go` is what it adds to the cost of a window.
# Without transfers, the pieces are `passed_on` at the end. Shared times have the fields of `Placed` too.
_WHOLE, _REALS = "start end next_lock setup cause last_turn", "cost_to_go disturbance"
TIMES = with_alias(record(_WHOLE, reals=_REALS), "passed_on", "end")
SHARED_TIMES = record(f"{_WHOLE} passed_on filled leader blocker", flags="is_unbroken", reals=_REALS)
PLACEMENT = record("unit start end")
# The part of the list that may change, and the time from which work is left out. Without prices it is the whole shop.
WINDOW = record("first stop until", flags="is_priced")


class State(NamedTuple):
    nodes: Array  # by operation, and then the units' sentinels
    times: Array
    order: Array
    window: Array
    goal: Array
    baselines: Array  # by operation, when replanning
    favoured: Array  # operations that are drawn for a move more often than the others
    scores: Array
    best: Array  # a placement for each operation
    spare: Array  # room for a second order
    random: Array
    sharing: Sharing | None


def new_state(
    arrays: FactoryArrays,
    goal: Array,
    baselines: Array,
    favoured: Array,
    generator: np.random.Generator,
    sharing: Sharing | None,
) -> State:
    size = arrays.size
    nodes = np.zeros(len(arrays.operations), NODE)
    times = np.zeros(len(nodes), SHARED_TIMES if sharing else TIMES)
    nodes["previous"][size:] = nodes["next"][size:] = np.arange(size, len(nodes))
    nodes["rank"] = UNLISTED
    times["start"][size:], times["end"][size:], times["cause"] = -NEVER, arrays.now, NO_CAUSE
    times["next_lock"][size:] = arrays.locks.units["first_lock"]
    return State(
        nodes=nodes,
        times=times,
        order=np.zeros(size, np.int64),
        window=np.array([(0, 0, NEVER, False)], WINDOW),
        goal=goal.astype(GOAL),
        baselines=baselines,
        favoured=favoured,
        scores=np.zeros(SCORES, SCORE),
        best=np.zeros(size, PLACEMENT),
        spare=np.zeros(size, np.int64),
        random=random_state(generator),
        sharing=sharing,
    )


@helper
def rank_at(position: int) -> int:
    return position << RANK_BITS | SETTLED


@helper
def position_of(nodes: Array, operation: int) -> int:
    return nodes[unsigned(operation)].rank >> RANK_BITS


@helper
def takes_turns(arrays: FactoryArrays, operation: int, unit: int) -> bool:
    return arrays.units[unsigned(unit)].takes_turns & (not arrays.operations[unsigned(operation)].is_fixed)


@helper
def link(arrays: FactoryArrays, nodes: Array, operation: int, option: int, unit: int, after: int) -> None:
    node = nodes[unsigned(operation)]
    node.option, node.unit, node.work = option, unit, arrays.options[unsigned(option)].work
    node.previous = node.next = arrays.size + unit
    if takes_turns(arrays, operation, unit):
        node.previous, node.next = after, nodes[unsigned(after)].next
        nodes[unsigned(after)].next = nodes[unsigned(node.next)].previous = operation


@helper
def unlink(arrays: FactoryArrays, nodes: Array, operation: int) -> None:
    node = nodes[unsigned(operation)]
    if takes_turns(arrays, operation, node.unit):
        nodes[unsigned(node.previous)].next, nodes[unsigned(node.next)].previous = node.next, node.previous


@helper
def append(arrays: FactoryArrays, state: State, operation: int, option: int, unit: int) -> None:
    """Adds an operation to the end of the list."""
    window = state.window[0]
    link(arrays, state.nodes, operation, option, unit, state.nodes[unsigned(arrays.size + unit)].previous)
    state.order[window.stop], state.nodes[unsigned(operation)].rank = operation, rank_at(window.stop)
    window.stop += 1


@helper
def truncate(arrays: FactoryArrays, state: State, length: int) -> None:
    """Takes operations off the end of the list."""
    window = state.window[0]
    give_back_from(state.sharing, state.nodes, rank_at(length))
    for operation in state.order[length : window.stop]:
        unlink(arrays, state.nodes, operation)
        state.nodes[unsigned(operation)].rank = UNLISTED
    window.first, window.stop = min(window.first, length), length
    catch_up(arrays, state, state.sharing)


@helper
def option_on(arrays: FactoryArrays, operation: int, unit: int, mode: int) -> int:
    """In this mode, or else in the quickest. -1 if the unit's machine cannot do it."""
    row, machine = arrays.operations[unsigned(operation)], arrays.units[unsigned(unit)].machine
    for option in range(row.first_option, row.stop_option):
        if arrays.options[unsigned(option)].machine == machine:
            is_possible = option + mode < row.stop_option and arrays.options[unsigned(option + mode)].mode == mode
            return option + mode if is_possible else option
    return -1


@helper
def slot_of(times: Array, operation: int) -> Slot:
    own = times[unsigned(operation)]
    return Slot(operation, own.start, own.end, own.next_lock, own.setup, False)


@helper
def retime(
    arrays: FactoryArrays,
    nodes: Array,
    times: Array,
    sharing: Sharing | None,
    operation: int,
    until: int,
    overtakes: bool,
) -> None:
    """Places an operation after its predecessors. If it cannot start before `until`, it is left out.

    Unless it `overtakes` those that are left out, it is also left out behind one of them. With `sharing`, it must be
    the next in the list to take its turn.
    """
    if arrays.operations[unsigned(operation)].is_fixed:
        return
    node, own = nodes[unsigned(operation)], times[unsigned(operation)]
    ready, cause = ready_time(arrays.precedence, times, operation)
    ready, earlier = max(ready, node.not_before), node.previous
    while overtakes and times[unsigned(earlier)].start == LEFT_OUT:
        earlier = nodes[unsigned(earlier)].previous
    before = times[unsigned(earlier)]
    own.start, own.end, own.setup, own.cause, free = LEFT_OUT, LEFT_OUT, 0, cause, before.end
    own.next_lock = UNIT_IS_FULL if free >= until else UNIT_HAS_ROOM
    if sharing is not None:
        own.passed_on, own.filled, own.blocker = LEFT_OUT, 0, NOBODY
        free = before.start if before.filled else free  # a load that lasts past the window's end can still be joined
    if max(ready, free) < until:
        request = PlacementRequest(operation, node.option, node.unit, node.work, ready, node.preferred_people, until)
        placed = place(arrays, sharing, times, request, slot_of(times, earlier))
        own.cause, slot = placed.feeder if placed.feeder != NOBODY else cause, placed.slot
        if slot.start < until:
            own.start, own.end, own.next_lock, own.setup = slot.start, slot.end, slot.next_lock, slot.setup
            own.cause = earlier if slot.waited_for_unit & (earlier < arrays.size) else own.cause
        if sharing is not None:
            if slot.start < until:
                own.passed_on, own.filled, own.leader = placed.passed_on, placed.filled, placed.leader
                own.is_unbroken = placed.is_unbroken
            if placed.blocker != NOBODY and nodes[unsigned(placed.blocker)].rank < node.rank:
                own.cause = own.blocker = placed.blocker
    if sharing is not None:
        take_turn(sharing, operation, own.start != LEFT_OUT)


@helper
def retime_fully(arrays: FactoryArrays, state: State, operation: int) -> None:
    """Outside a window, where nothing is left out."""
    retime(arrays, state.nodes, state.times, state.sharing, operation, signed(NEVER), False)


@helper
def first_without_turn(sharing: Sharing, nodes: Array) -> int:
    """The position from which the list has not taken anything."""
    turns = sharing.counts[0].turns
    return position_of(nodes, sharing.turns[unsigned(turns - 1)].operation) + 1 if turns else 0


@helper
def catch_up(arrays: FactoryArrays, state: State, sharing: Sharing | None) -> None:
    """Takes again what was given back. Placing the same list again changes no time."""
    if sharing is not None and sharing.shared.has_competition:
        _take_turns(arrays, state.nodes, state.times, sharing, state.order[: state.window[0].stop])


@routine
def _take_turns(arrays: FactoryArrays, nodes: Array, times: Array, sharing: Sharing, order: Array) -> None:
    for operation in order[first_without_turn(sharing, nodes) :]:
        if times[unsigned(operation)].start == LEFT_OUT:
            take_turn(sharing, operation, False)
        elif sharing.shared.competes[unsigned(operation)]:
            retime(arrays, nodes, times, sharing, operation, signed(NEVER), True)
