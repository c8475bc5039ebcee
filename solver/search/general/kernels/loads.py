"""Moves for ovens, and keeping each load led by the operation that decides its times."""

from solver.constraints.materials.place import consumes
from solver.constraints.precedence.place import ready_time
from solver.decode.arrays import FactoryArrays
from solver.decode.booking_stack import Sharing
from solver.decode.delta_evaluation import Move
from solver.decode.insertion import distance, is_open, last_before, put
from solver.decode.state import LEFT_OUT, State, option_on
from solver.jit.compiler import Array, helper, routine, signed, unsigned
from solver.jit.random import below, uniform

RELATIVE_REACH = 40  # how far along a unit a load of the same family is looked for
MOVES_LOAD = 3  # one in so many moves is of a whole load
OVERFILLS = 4  # one in so many that go into a full load leave it to the last member to make a load of its own


@routine
def draw_load_move(
    arrays: FactoryArrays, state: State, sharing: Sharing, move: Move, operation: int, option: int, unit: int
) -> None:
    """`unit` is an oven's."""
    if state.times[unsigned(operation)].filled and below(state.random, MOVES_LOAD) == 0:
        _move_load(arrays, state, move, _leader(arrays, state.times, operation), unit)
    else:
        _join_load(arrays, state, sharing, move, operation, option, unit)


@helper
def _leader(arrays: FactoryArrays, times: Array, operation: int) -> int:
    """Whatever is in no load leads itself."""
    own = times[unsigned(operation)]
    return arrays.options[unsigned(own.leader)].operation if own.filled else operation


@helper
def _last_of_load(arrays: FactoryArrays, state: State, operation: int) -> int:
    following = state.nodes[unsigned(operation)].next
    while following < arrays.size and _leader(arrays, state.times, following) != following:
        operation, following = following, state.nodes[unsigned(following)].next
    return operation


@helper
def _move_load(arrays: FactoryArrays, state: State, move: Move, leader: int, unit: int) -> None:
    """Past a few other loads on its own unit, or to another unit at about the same time."""
    nodes, times, random = state.nodes, state.times, state.random
    last = _last_of_load(arrays, state, leader)
    if unit != nodes[leader].unit and below(random, 2):
        after = _last_of_load(arrays, state, last_before(arrays.size, state, unit, times[leader].start))
    elif below(random, 2):
        unit, after = nodes[leader].unit, nodes[leader].previous
        for _ in range(distance(random)):
            after = nodes[_leader(arrays, times, after)].previous if is_open(arrays.size, state, after) else after
    else:
        unit, after = nodes[leader].unit, last
        for _ in range(distance(random)):
            after = _last_of_load(arrays, state, nodes[after].next) if nodes[after].next < arrays.size else after
    if after in (last, nodes[leader].previous):
        return
    member = leader
    while True:
        following, mode = nodes[member].next, arrays.options[nodes[member].option].mode
        if not put(arrays, state, move, member, option_on(arrays, member, unit, mode), unit, after) or member == last:
            return
        after, member = member, following


@helper
def _join_load(
    arrays: FactoryArrays, state: State, sharing: Sharing, move: Move, operation: int, option: int, unit: int
) -> None:
    """Into a nearby load of its family, which waits for it if need be. If that is full, a member takes its place."""
    nodes, times, node = state.nodes, state.times, state.nodes[unsigned(operation)]
    ready = ready_time(arrays.precedence, times, operation)[0]
    relative = _relative(arrays, state, operation, unit, ready)
    if relative >= arrays.size:
        return
    leader, last = _leader(arrays, times, relative), _last_of_load(arrays, state, relative)
    ovens, wanted = sharing.shared.ovens, arrays.options[unsigned(option)]
    is_full = times[last].filled + ovens.size[operation] > ovens.capacity[wanted.machine]
    old_unit, old_previous, is_late = node.unit, node.previous, ready > times[leader].start
    leads = wanted.work > nodes[leader].work or (is_late and wanted.work == nodes[leader].work)
    if not put(arrays, state, move, operation, option, unit, nodes[leader].previous if leads else leader):
        return
    if leads and wanted.work > nodes[leader].work:
        node.not_before = max(node.not_before, times[leader].start)
    elif is_late and not leads and put(arrays, state, move, leader, nodes[leader].option, unit, nodes[leader].previous):
        nodes[leader].not_before = max(nodes[leader].not_before, ready)
    if is_full and below(state.random, OVERFILLS):
        evicted = last if relative == leader and below(state.random, 2) else relative
        put(arrays, state, move, evicted, option_on(arrays, evicted, old_unit, signed(0)), old_unit, old_previous)


@helper
def _relative(arrays: FactoryArrays, state: State, operation: int, unit: int, ready: int) -> int:
    """An operation of the same family in another load on this unit, or else a sentinel."""
    nodes, times, random = state.nodes, state.times, state.random
    end, own_leader = min(times[operation].end, state.window[0].until), _leader(arrays, times, operation)
    other = last_before(arrays.size, state, unit, ready + int(uniform(random) * (end - ready)))
    forward, to_skip = below(random, 2), distance(random) - 1
    other, found = nodes[other].next if forward else other, arrays.size
    for _ in range(RELATIVE_REACH):
        if not is_open(arrays.size, state, other):
            break
        is_relative = arrays.operations[unsigned(other)].family == arrays.operations[unsigned(operation)].family
        if is_relative and times[unsigned(other)].filled and _leader(arrays, times, other) != own_leader:
            found, to_skip = other, to_skip - 1
            if to_skip < 0:
                break
        other = nodes[unsigned(other)].next if forward else nodes[unsigned(other)].previous
    return found


@helper
def tidy_loads(arrays: FactoryArrays, state: State, sharing: Sharing, order: Array) -> None:
    """Of a load's longest members, the last to be ready leads it. It waits for others only as long as it must.

    `order` is not in the list, and sorted by time unless work competes.
    The state's `spare` notes where each load's leader stands in it.
    """
    nodes, times, place_of = state.nodes, state.times, state.spare
    for operation in order:
        place_of[unsigned(_leader(arrays, times, operation))] = -1
    for place, operation in enumerate(order):
        if not times[unsigned(operation)].filled or times[unsigned(operation)].start == LEFT_OUT:
            continue
        first, node = _leader(arrays, times, operation), nodes[unsigned(operation)]
        is_waiting_for_stock = consumes(sharing.shared.stocks, operation)
        if first == operation:
            place_of[unsigned(first)] = place
            node.not_before = node.not_before if is_waiting_for_stock else arrays.now
        if first == operation or place_of[unsigned(first)] < 0:
            continue
        leader = order[place_of[unsigned(first)]]
        ready = ready_time(arrays.precedence, times, operation)[0]
        ready = times[unsigned(operation)].start if is_waiting_for_stock else max(ready, node.not_before)
        if ready <= max(ready_time(arrays.precedence, times, leader)[0], nodes[unsigned(leader)].not_before):
            continue
        may_lead = node.work == nodes[leader].work and not sharing.shared.has_competition
        if may_lead and _follows_only_earlier_work(arrays, times, operation):
            order[place_of[unsigned(first)]], order[place] = operation, leader
            node.not_before = ready if is_waiting_for_stock else node.not_before
        else:
            nodes[leader].not_before = ready


@helper
def _follows_only_earlier_work(arrays: FactoryArrays, times: Array, operation: int) -> bool:
    """Work that takes no time may stand between the members of a load in the sorted order."""
    arcs = arrays.precedence.operations[unsigned(operation)]
    for earlier in arrays.precedence.neighbours[arcs.first_before : arcs.stop_before]:
        if times[unsigned(earlier)].start == times[unsigned(operation)].start:
            return False
    return True
