"""Keeping the times of an earlier plan."""

from solver.constraints.precedence.place import hard_violation, next_may_start
from solver.decode.arrays import FactoryArrays
from solver.decode.disturbance import NEW
from solver.decode.state import State, append, option_on, retime_fully, truncate
from solver.jit.compiler import Array, kernel, signed


@kernel
def place_frozen(arrays: FactoryArrays, state: State, order: Array, until: int, is_frozen: Array) -> None:
    """Lists the work that the earlier plan starts before `until`, in its old sequence and no earlier than it was.

    Work that now waits for something new or later, or would miss a lock, is not marked in `is_frozen`.
    """
    truncate(arrays, state, signed(0))
    for operation in order:
        baseline, arcs = state.baselines[operation], arrays.precedence.operations[operation]
        can_stay = not arrays.operations[operation].is_fixed and baseline.unit != NEW and baseline.start < until
        for earlier in arrays.precedence.neighbours[arcs.first_before : arcs.stop_before]:
            can_stay &= is_frozen[earlier]
        if can_stay:
            append(arrays, state, operation, option_on(arrays, operation, baseline.unit, baseline.mode), baseline.unit)
            state.nodes[operation].not_before, is_frozen[operation] = max(baseline.start, arrays.now), True
            retime_fully(arrays, state, operation)
            if hard_violation(arcs, state.times[operation]):
                is_frozen[operation] = False
                truncate(arrays, state, state.window[0].stop - 1)


@kernel
def wait_for_old_starts(arrays: FactoryArrays, state: State, latest_ends: Array) -> None:
    """Lets work that now starts sooner than it did wait for its old start, wherever nothing else changes by that.

    No job may end after its entry in `latest_ends`. The list must be loaded anew afterwards. This is only for a
    state without `sharing`, since it retimes out of turn.
    """
    nodes, times = state.nodes, state.times
    for position in range(arrays.size - 1, -1, -1):
        operation = state.order[position]
        node, own, row = nodes[operation], times[operation], arrays.operations[operation]
        baseline, arcs = state.baselines[operation], arrays.precedence.operations[operation]
        if row.is_fixed or baseline.unit != node.unit or own.start >= baseline.start:
            continue
        old_not_before, old_setup, following = node.not_before, own.setup, node.next
        node.not_before = baseline.start
        retime_fully(arrays, state, operation)
        is_free = own.start == baseline.start and own.setup == old_setup and own.end <= arcs.deadline
        is_free &= not row.is_last or own.end <= latest_ends[row.job]
        for later in arrays.precedence.neighbours[arcs.first_after : arcs.stop_after]:
            is_free &= next_may_start(arrays.precedence, operation, own.end) <= times[later].start
        if following < arrays.size:
            start, setup = times[following].start, times[following].setup
            retime_fully(arrays, state, following)
            is_free &= times[following].start == start and times[following].setup == setup
        if not is_free:
            node.not_before = old_not_before
            for undone in (operation, following):
                if undone < arrays.size:
                    retime_fully(arrays, state, undone)
