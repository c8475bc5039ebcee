"""The steps that moves are made of: finding a place on a unit, and putting an operation there."""

from solver.constraints.materials.place import consumes
from solver.decode.arrays import FactoryArrays
from solver.decode.booking_stack import Sharing
from solver.decode.delta_evaluation import MAX_EDITS, Move, edit, rank_between
from solver.decode.state import State, position_of
from solver.jit.compiler import Array, helper, unsigned
from solver.jit.random import uniform

MAX_DISTANCE = 200  # places along a unit
MAX_RUN = MAX_EDITS // 2  # operations moved together, which leaves room for the steps that they carry along


@helper
def put(arrays: FactoryArrays, state: State, move: Move, operation: int, option: int, unit: int, after: int) -> bool:
    """One edit: the operation follows `after` on that unit. False, and nothing changed, if it cannot be made."""
    nodes, is_fixed = state.nodes, arrays.operations[unsigned(operation)].is_fixed
    if option < 0 or after == operation or is_fixed or move.tally[0].edits >= MAX_RUN:
        return False
    if is_committed(state, operation) or is_committed(state, nodes[unsigned(after)].next):
        return False
    edit(arrays, nodes, move, operation, option, unit, rank_between(nodes, move, arrays.size, operation, after), after)
    if not is_pegged(state, state.sharing, operation):
        nodes[unsigned(operation)].not_before = arrays.now
    return True


@helper
def is_pegged(state: State, sharing: Sharing | None, operation: int) -> bool:
    """A window cannot see who else wants the material, so there it goes to those for whom it was set aside."""
    if sharing is None:
        return False
    return state.window[0].is_priced and consumes(sharing.shared.stocks, operation)


@helper
def is_committed(state: State, operation: int) -> bool:
    return position_of(state.nodes, operation) < state.window[0].first


@helper
def is_open(size: int, state: State, operation: int) -> bool:
    """Whether a move may pass it: it is neither a sentinel nor committed."""
    return (operation < size) & (not is_committed(state, operation))


@helper
def distance(random: Array) -> int:
    """1 half the time, and now and then far."""
    return min(int(1 / uniform(random)), MAX_DISTANCE)


@helper
def middle(times: Array, operation: int) -> float:
    return (times[unsigned(operation)].start + times[unsigned(operation)].end) / 2


@helper
def last_before(size: int, state: State, unit: int, time: int) -> int:
    """The unit's last operation that is half done by then or committed, or else its sentinel."""
    operation = state.nodes[unsigned(size + unit)].previous
    while is_open(size, state, operation) and middle(state.times, operation) > time:
        operation = state.nodes[unsigned(operation)].previous
    return operation
