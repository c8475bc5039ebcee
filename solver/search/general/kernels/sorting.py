"""Keeping the list in order of time, so that a short step in the list is a short step in the schedule."""

from solver.decode.arrays import FactoryArrays
from solver.decode.booking_stack import Sharing
from solver.decode.cost_to_go import CostToGo, window_cost
from solver.decode.disturbance import note_disturbance
from solver.decode.scores import CURRENT
from solver.decode.state import LEFT_OUT, State, append, retime, truncate
from solver.jit.compiler import NEVER, Array, Row, helper, kernel, routine, signed, unsigned
from solver.search.general.kernels.loads import tidy_loads

QUARTERS = 4
# Where work competes, the list says who is served first. Sorting it by time made plans a tenth worse, so it is only
# parted into what is placed and what is left out.
UNSORTED = -1


@kernel
def sort_window(arrays: FactoryArrays, state: State, cost_to_go: CostToGo, quarters: int) -> None:
    """Sorts by the moment at which so many quarters of each operation are over, and times the window afresh.

    What is left out goes to the end. No unit's sequence changes otherwise, since the sort is stable.
    """
    window, nodes, times, score = state.window[0], state.nodes, state.times, state.scores[CURRENT]
    first, stop, is_steady = window.first, window.stop, state.goal[0].disturbance > 0
    _sort(arrays, state, state.sharing, quarters)
    for operation in state.order[first:stop]:
        node, own = nodes[unsigned(operation)], times[unsigned(operation)]
        append(arrays, state, operation, node.option, node.unit)
        _count(score, own, signed(-1))
        retime(arrays, nodes, times, state.sharing, operation, window.until, not is_steady)
        if is_steady:
            note_disturbance(arrays, nodes, times, state.baselines, operation)
        if window.is_priced:
            own.cost_to_go = window_cost(arrays, cost_to_go, operation, node.unit, own.start, own.end, window.until)
        _count(score, own, signed(1))


@kernel
def drop_left_out(arrays: FactoryArrays, state: State) -> None:
    """Ends the list before the first operation that does not start within the window, and closes the window."""
    window = state.window[0]
    length = window.first
    while length < window.stop and state.times[state.order[length]].start < min(window.until, LEFT_OUT):
        length += 1
    truncate(arrays, state, length)
    window.until, window.is_priced = NEVER, False


@helper
def _count(score: Row, own: Row, sign: int) -> None:
    score.cost_to_go += sign * own.cost_to_go
    score.setups += sign * own.setup
    score.disturbance += sign * own.disturbance


@helper
def _sort(arrays: FactoryArrays, state: State, sharing: Sharing | None, quarters: int) -> None:
    """Takes the window off the list, and leaves it sorted in `order`."""
    first, stop = state.window[0].first, state.window[0].stop
    if sharing is not None and sharing.shared.has_competition:
        quarters = signed(UNSORTED)
    _merge_sort(state.order[first:stop], state.spare, state.times, quarters)
    truncate(arrays, state, first)
    if sharing is not None:
        tidy_loads(arrays, state, sharing, state.order[first:stop])


@helper
def _moment(times: Array, operation: int, quarters: int) -> int:
    own = times[unsigned(operation)]
    if quarters == UNSORTED:
        return signed(own.start == LEFT_OUT)
    return own.start * (QUARTERS - quarters) + own.end * quarters


@routine
def _merge_sort(operations: Array, spare: Array, times: Array, quarters: int) -> None:
    count, width = len(operations), signed(1)
    while width < count:
        for middle in range(width, count, 2 * width):
            low, high = middle - width, min(middle + width, count)
            first_right = _moment(times, operations[middle], quarters)
            left = middle  # the list is nearly sorted, so only the end of the left run takes part
            while left > low and _moment(times, operations[left - 1], quarters) > first_right:
                left -= 1
                spare[left] = operations[left]
            free, right = left, middle
            while left < middle:
                if right < high and _moment(times, operations[right], quarters) < _moment(times, spare[left], quarters):
                    operations[free], right = operations[right], right + 1
                else:
                    operations[free], left = spare[left], left + 1
                free += 1
        width *= 2
