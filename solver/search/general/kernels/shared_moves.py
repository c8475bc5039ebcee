"""Moves that change who gets the people, tools and material first, and which people an operation has."""

from solver.constraints.batches.place import is_oven
from solver.constraints.needs.profiles import NOBODY
from solver.constraints.needs.segments import with_preferred
from solver.decode.arrays import FactoryArrays
from solver.decode.booking_stack import Sharing
from solver.decode.delta_evaluation import Move, edit, rank_below
from solver.decode.insertion import distance, is_committed, is_pegged, put
from solver.decode.state import State, position_of
from solver.jit.compiler import Array, helper, signed, unsigned
from solver.jit.random import below
from solver.search.general.kernels.loads import draw_load_move

# One in so many moves is of this kind, among those for which it is possible...
CHANGES_MODE, SHIFTS_TURN, PREFERS_OTHER = 2, 6, 10
BLOCKER_PREFERS_OTHER, OVERTAKES = 4, 3
# ...and one in so many is not.
PASSES_BLOCKER, CHANGES_LOAD = 3, 4
TURNS_PER_STEP = 3  # of a distance along a unit, since the list holds the work of all units


@helper
def is_blocked(times: Array, sharing: Sharing | None, operation: int) -> bool:
    if sharing is None:
        return False
    return times[unsigned(operation)].blocker != NOBODY


@helper
def draw_shared_move(
    arrays: FactoryArrays, state: State, sharing: Sharing | None, move: Move, operation: int, option: int, unit: int
) -> bool:
    """False if it leaves the move to the other kinds. `option` and `unit` are a random choice for the operation."""
    if sharing is None:
        return False
    node, random = state.nodes[unsigned(operation)], state.random
    competes = sharing.shared.competes[unsigned(operation)]
    if is_committed(state, operation):
        return False
    if unit == node.unit and option != node.option and below(random, CHANGES_MODE) == 0:
        put(arrays, state, move, operation, option, unit, node.previous)
    elif is_blocked(state.times, sharing, operation) and below(random, PASSES_BLOCKER):
        _pass_blocker(arrays, state, sharing, move, operation)
    elif competes and below(random, SHIFTS_TURN) == 0:
        steps = 1 + below(random, TURNS_PER_STEP * distance(random))
        position = position_of(state.nodes, operation) + (steps + 1 if below(random, 2) else -steps)
        _take_turn_at(arrays, state, move, operation, position)
    elif competes and below(random, PREFERS_OTHER) == 0:
        _prefer_other(arrays, state, sharing, move, operation)
    elif is_oven(sharing.shared.ovens, arrays.options[unsigned(option)].machine) and below(random, CHANGES_LOAD):
        draw_load_move(arrays, state, sharing, move, operation, option, unit)
    return move.tally[0].edits > 0


@helper
def _take_turn_at(arrays: FactoryArrays, state: State, move: Move, operation: int, position: int) -> None:
    """Just before the operation at this position, or as near to that as the window allows."""
    node, window = state.nodes[unsigned(operation)], state.window[0]
    position = max(window.first, min(position, window.stop))
    if not 0 <= position - position_of(state.nodes, operation) <= 1:
        edit(arrays, state.nodes, move, operation, node.option, node.unit, rank_below(move, position), node.previous)
        node.not_before = node.not_before if is_pegged(state, state.sharing, operation) else arrays.now


@helper
def _pass_blocker(arrays: FactoryArrays, state: State, sharing: Sharing, move: Move, operation: int) -> None:
    """The blocker more often goes later, since the operation would have to pass its own predecessors too."""
    nodes, blocker = state.nodes, state.times[unsigned(operation)].blocker
    if not state.window[0].first <= position_of(nodes, blocker) < position_of(nodes, operation):
        return
    if below(state.random, BLOCKER_PREFERS_OTHER) == 0:
        _prefer_other(arrays, state, sharing, move, blocker)
        return
    mover, passed = (operation, blocker) if below(state.random, OVERTAKES) == 0 else (blocker, operation)
    _take_turn_at(arrays, state, move, mover, position_of(nodes, passed) + (mover == blocker))


@helper
def _prefer_other(arrays: FactoryArrays, state: State, sharing: Sharing, move: Move, operation: int) -> None:
    node, staffing = state.nodes[unsigned(operation)], sharing.shared.staffing
    mode = sharing.shared.modes[unsigned(node.option)]
    if mode.first_need == mode.stop_need:
        return
    need = staffing.needs[mode.first_need + below(state.random, mode.stop_need - mode.first_need)]
    count = need.stop_candidate - need.first_candidate
    if count > 1 and put(arrays, state, move, operation, node.option, node.unit, node.previous):
        person = staffing.candidates[need.first_candidate + below(state.random, count)]
        node.preferred_people = with_preferred(signed(0), person)
