"""Putting one operation next after another on a unit, and repairing the list so that nothing else changes its turn."""

from solver.decode.arrays import FactoryArrays
from solver.decode.state import State, link, position_of, rank_at, unlink
from solver.jit.compiler import Array, helper


@helper
def relink(
    arrays: FactoryArrays, state: State, is_carried: Array, operation: int, option: int, unit: int, after: int
) -> bool:
    """False, and nothing changed, if that would close a cycle. Times are left as they were."""
    nodes, node = state.nodes, state.nodes[operation]
    old_option, old_unit, old_previous = node.option, node.unit, node.previous
    unlink(arrays, nodes, operation)
    link(arrays, nodes, operation, option, unit, after)
    obstacle = -1
    if node.previous < arrays.size and nodes[node.previous].rank > node.rank:
        obstacle = node.previous
    elif nodes[node.next].rank < node.rank:
        obstacle = node.next
    if obstacle < 0 or _carry(arrays, state, is_carried, position_of(nodes, operation), position_of(nodes, obstacle)):
        return True
    unlink(arrays, nodes, operation)
    link(arrays, nodes, operation, old_option, old_unit, old_previous)
    return False


@helper
def _carry(arrays: FactoryArrays, state: State, is_carried: Array, source: int, target: int) -> bool:
    """The operation at `source`, and all that must stay beyond it, pass the one at `target`."""
    nodes, order, carried = state.nodes, state.order, state.spare
    step, low, high = (1, source, target) if target > source else (-1, target, source)
    is_carried[order[source]], count = True, 0
    for position in range(source, target + step, step):
        operation = order[position]
        if is_carried[operation]:
            carried[count], count, row = operation, count + 1, arrays.precedence.operations[operation]
            first, stop = (row.first_after, row.stop_after) if step > 0 else (row.first_before, row.stop_before)
            for arc in range(first, stop + 1):
                on_unit = nodes[operation].next if step > 0 else nodes[operation].previous
                beyond = arrays.precedence.neighbours[arc] if arc < stop else on_unit
                if low <= position_of(nodes, beyond) <= high:
                    is_carried[beyond] = True
    is_acyclic, free = not is_carried[order[target]], source
    for position in range(source, target + step if is_acyclic else source, step):
        if not is_carried[order[position]]:
            order[free] = order[position]
            nodes[order[free]].rank = rank_at(free)
            free += step
    for operation in carried[:count]:
        is_carried[operation] = False
        if is_acyclic:
            order[free], nodes[operation].rank = operation, rank_at(free)
            free += step
    return is_acyclic
