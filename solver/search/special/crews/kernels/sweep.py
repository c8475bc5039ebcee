"""Annealing a list of operations for shops with pools, in sweeps that run forwards and backwards in time by turns.

A *state* says when each *lane* is free. There is a lane for each job, for each machine, and for each unit of a pool,
and a pool's lanes are kept sorted. A sweep moves a window along the list. What lies before the window is packed towards
the start, and what lies behind it towards the end. So a move is priced by placing only the window and joining the two
states lane by lane, with the pool's unit that is free first given to the longest tail. Passing over the list also
justifies it (Valls, Ballestín and Quintanilla, 2005).

The makespan is the longest join. Moves are judged by a soft maximum of the joins instead, which also falls when a pool
is less idle or a path that is nearly critical gets shorter. A slower assignment also pays for the work that it adds.

A move in the list takes people and machines that others had counted on. So most moves also *refit* the window: each
operation that would have to wait changes to an assignment that is free sooner.
"""

import math
from typing import NamedTuple

from solver.jit.compiler import NEVER, Array, helper, kernel, routine, signed, unsigned
from solver.jit.random import below, uniform
from solver.jit.records import record

MOVES_PER_STEP = 2  # of the window; with more, the search would dwell on one part of the schedule
NEAR_ASSIGNMENTS = 8  # on either side of its own are tried when an operation is refitted, of perhaps hundreds

# `job` and `machine` are lanes. `first_assignment` and `stop_assignment` are those of the same operation.
ASSIGNMENT = record(
    "job machine work first_hold stop_hold lag_before lag_after operation first_assignment stop_assignment"
)
HOLD = record("first_lane last_lane count")
# `reach` is how many places a move may span, and `softness` how far below the makespan a join still counts.
COUNTERS = record(
    "is_backward best is_best_backward reach width",
    reals="temperature softness assignment_share work_price shift_share refit_share",
)


class Shop(NamedTuple):
    assignments: Array
    holds: Array
    opposite: Array  # by lane: the lane that it is joined to
    edges: Array  # the state at the start of the schedule, and that at its end with time reversed


class Space(NamedTuple):
    listed: Array  # assignments, one for each operation, in the direction of the sweep
    best: Array
    trial: Array
    ends: Array  # by place in the list
    tails: Array  # by place: the state of all from there on, with time reversed and the lanes opposite
    head: Array  # the state before the window
    state: Array
    counters: Array
    random: Array
    halt: Array  # the run's, since one sweep of a wide shop can take long


@kernel
def anneal(shop: Shop, space: Space, moves: int) -> int:
    """Makes whole sweeps until this many moves have been tried, and returns their number."""
    left = moves
    while left > 0:
        _turn_around(shop, space)
        left = _sweep(shop, space, left)
    return moves


@kernel
def decode_best(shop: Shop, space: Space, is_backward: int) -> None:
    """Leaves `space.best` in the forward direction, with its `space.ends`."""
    for backward in range(is_backward, -1, -1):
        _place_all(shop, space, space.best, backward)
        if backward:
            _latest_first(space.best, space.ends)


@helper
def _free_at(shop: Shop, state: Array, number: int, lag: int) -> int:
    assignment = shop.assignments[unsigned(number)]
    start = max(state[unsigned(assignment.job)] + lag, state[unsigned(assignment.machine)])
    for index in range(assignment.first_hold, assignment.stop_hold):
        hold = shop.holds[unsigned(index)]
        start = max(start, state[unsigned(hold.first_lane + hold.count - 1)])
    return start


@helper
def _place(shop: Shop, state: Array, number: int, lag: int) -> int:
    """As early as it can go. Returns its end."""
    assignment, start = shop.assignments[unsigned(number)], _free_at(shop, state, number, lag)
    end = state[unsigned(assignment.job)] = state[unsigned(assignment.machine)] = start + assignment.work
    for index in range(assignment.first_hold, assignment.stop_hold):
        hold = shop.holds[unsigned(index)]
        first, last = hold.first_lane, hold.last_lane
        for _ in range(hold.count):
            # It takes the unit that has been free for the shortest time. Without branches, this keeps the lanes sorted.
            free = state[unsigned(first)]
            for lane in range(first, last):
                following = state[unsigned(lane + 1)]
                state[unsigned(lane)] = min(following, max(end if following > start else free, free))
                free = following
            state[unsigned(last)] = max(end, free)
    return end


@helper
def _lag(shop: Shop, number: int, is_backward: int) -> int:
    assignment = shop.assignments[unsigned(number)]
    return assignment.lag_after if is_backward else assignment.lag_before


@helper
def _copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[unsigned(index)] = source[unsigned(index)]


@routine
def _place_all(shop: Shop, space: Space, listed: Array, is_backward: int) -> None:
    _copy(shop.edges[is_backward], space.state)
    for place in range(len(listed)):
        space.ends[place] = _place(shop, space.state, listed[place], _lag(shop, listed[place], is_backward))


@routine
def _latest_first(listed: Array, ends: Array) -> None:
    """Of equal ends, the later in the list goes first. It is nearly in order of the ends, so insertion is quick."""
    size = len(listed)
    for place in range(1, size):
        assignment, end, hole = listed[place], ends[place], place
        while hole > 0 and ends[unsigned(hole - 1)] > end:
            listed[unsigned(hole)], ends[unsigned(hole)] = listed[unsigned(hole - 1)], ends[unsigned(hole - 1)]
            hole -= 1
        listed[unsigned(hole)], ends[unsigned(hole)] = assignment, end
    for place in range(size // 2):
        listed[place], listed[size - 1 - place] = listed[size - 1 - place], listed[place]


@routine
def _turn_around(shop: Shop, space: Space) -> None:
    counters, listed, state = space.counters[0], space.listed, space.state
    _place_all(shop, space, listed, counters.is_backward)
    _latest_first(listed, space.ends)
    _copy(shop.edges[counters.is_backward], state)
    counters.is_backward = 1 - counters.is_backward
    for place in range(len(listed), -1, -1):
        if place < len(listed):
            _place(shop, state, listed[place], signed(0))
            state[shop.assignments[listed[place]].job] += _lag(shop, listed[place], counters.is_backward)
        for lane in range(len(state)):
            space.tails[place, lane] = state[unsigned(shop.opposite[lane])]


@routine
def _sweep(shop: Shop, space: Space, moves: int) -> int:
    """Returns how many of the moves are left."""
    counters, listed, trial, size = space.counters[0], space.listed, space.trial, len(space.listed)
    _copy(shop.edges[counters.is_backward], space.head)
    for front in range(size):
        stop, energy = min(size, front + counters.width), float(NEVER)
        # The first turn prices the window as it is.
        for turn in range(1 + min(moves, MOVES_PER_STEP)):
            for place in range(front, stop):
                trial[unsigned(place)] = listed[unsigned(place)]
            added = _change_assignment(shop, space, front) if turn else 0
            is_shifted = turn > 0 and (trial[front] == listed[front] or uniform(space.random) < counters.shift_share)
            if is_shifted and stop - front > 1:
                _shift(shop, space, front, min(counters.reach, stop - front - 1))
            refits = is_shifted and counters.refit_share > 0 and uniform(space.random) < counters.refit_share
            limit = energy - counters.temperature * math.log(uniform(space.random)) - counters.work_price * added
            makespan, new_energy = _price(shop, space, front, stop, limit, refits)
            if new_energy > limit:
                continue
            energy = new_energy
            for place in range(front, stop):
                listed[unsigned(place)] = trial[unsigned(place)]
            if makespan < counters.best:
                counters.best, counters.is_best_backward = makespan, counters.is_backward
                _copy(listed, space.best)
        moves -= min(moves, MOVES_PER_STEP)
        if not moves or space.halt[0]:
            return 0
        _place(shop, space.head, listed[front], _lag(shop, listed[front], counters.is_backward))
    return moves


@helper
def _change_assignment(shop: Shop, space: Space, front: int) -> int:
    """May give the front operation another assignment. Returns the work that this adds."""
    number, random = space.listed[front], space.random
    own = shop.assignments[number]
    count = own.stop_assignment - own.first_assignment
    if count > 1 and uniform(random) < space.counters[0].assignment_share:
        offset = number - own.first_assignment + 1 + below(random, count - 1)
        space.trial[front] = own.first_assignment + offset % count
    return shop.assignments[space.trial[front]].work - own.work


@helper
def _shift(shop: Shop, space: Space, front: int, reach: int) -> None:
    """Sends the front operation's job back or, if it has kept its assignment, may bring another job forward."""
    listed, trial, random, first = space.listed, space.trial, space.random, space.trial[front]
    stop, goes_first = front + 2 + below(random, reach), below(random, 2) == 0 and first == listed[front]
    job, free = shop.assignments[listed[stop - 1] if goes_first else first].job, front
    for is_first_part in (True, False):
        for place in range(front, stop):
            number = listed[unsigned(place)] if place > front else first
            if (shop.assignments[unsigned(number)].job == job) == (goes_first == is_first_part):
                trial[unsigned(free)] = number
                free += 1


@helper
def _soonest_assignment(shop: Shop, state: Array, number: int, lag: int) -> int:
    """The same assignment, unless another that is no slower can start sooner."""
    own, soonest = shop.assignments[unsigned(number)], _free_at(shop, state, number, lag)
    if soonest > state[unsigned(own.job)] + lag:
        first = max(own.first_assignment, number - NEAR_ASSIGNMENTS)
        for other in range(first, min(own.stop_assignment, number + NEAR_ASSIGNMENTS + 1)):
            start = _free_at(shop, state, other, lag)
            if start < soonest and shop.assignments[unsigned(other)].work <= own.work:
                number, soonest = other, start
    return number


@helper
def _price(shop: Shop, space: Space, front: int, stop: int, limit: float, refits: bool) -> tuple[int, float]:
    """The makespan and its soft version with the trial in the window. It gives up once they must exceed `limit`."""
    counters, state, tails = space.counters[0], space.state, space.tails[stop]
    _copy(space.head, state)
    for place in range(front, stop):
        number = space.trial[unsigned(place)]
        lag = _lag(shop, number, counters.is_backward)
        if refits:
            number = space.trial[unsigned(place)] = _soonest_assignment(shop, state, number, lag)
        assignment, end = shop.assignments[unsigned(number)], _place(shop, state, number, lag)
        if end + max(tails[unsigned(assignment.job)], tails[unsigned(assignment.machine)]) > limit:
            return NEVER, math.inf
    makespan, total, slope = 0, 0.0, 1 / (8 * counters.softness)
    for lane in range(len(state)):
        makespan = max(makespan, state[lane] + tails[lane])
    for lane in range(len(state)):
        # The eighth power of this is near enough to an exponential.
        weight = max(0.0, 1 + (state[lane] + tails[lane] - makespan) * slope)
        weight *= weight
        weight *= weight
        total += weight * weight
    return makespan, makespan + counters.softness * math.log(total)
