"""Drawing a move. In a window any operation may start one; in the whole shop, mostly one that delays a costly job."""

from solver.constraints.changeovers.place import NO_FAMILY
from solver.constraints.precedence.place import NO_CAUSE, ready_time
from solver.decode.arrays import FactoryArrays
from solver.decode.cost_to_go import CostToGo
from solver.decode.delta_evaluation import Move, begin_move, carry_jobs
from solver.decode.insertion import MAX_RUN, distance, is_open, last_before, middle, put
from solver.decode.scores import (
    CHANGEOVERS,
    CURRENT,
    DISTURBANCE,
    FLOW,
    MAKESPAN,
    OBJECTIVE,
    TARDINESS,
    aims_at_lateness,
)
from solver.decode.state import LEFT_OUT, State, option_on, position_of
from solver.jit.compiler import Array, Row, helper, signed, unsigned
from solver.jit.random import below, uniform
from solver.jit.records import record
from solver.search.general.kernels.shared_moves import draw_shared_move, is_blocked

MOVES_PER_PATH = 6  # tracing a critical path costs as much as a move, so each one is used several times
LONG_PATH = 50  # operations; a longer path is mostly other jobs' work, so the job's own steps get extra turns
FAMILY_REACH = 40  # how far along a unit a relative is looked for
TARGET_DRAWS = 20  # tries to hit an operation that has a changeover, or that is disturbed
WINDOW_DRAWS = 2  # at most, of which the one on the dearest machine starts the move
LEFT_OUT_INTEREST = 0.3  # of its machine's price, for an operation that does not start within the window
# One in so many moves starts from this kind of operation...
ANY_OPERATION, FAVOURED, UNDOES_DISTURBANCE = 12, 5, 8
# ...and one in so many is of this kind, among those for which it is possible.
JOINS_FAMILY, STAYS_ON_UNIT, SHIFTS_JOB, PASSES_LOCK = 3, 4, 4, 10

PATH = record("length uses_left job_first")  # of the critical path that moves are being drawn from


@helper
def draw_move(
    arrays: FactoryArrays, state: State, cost_to_go: CostToGo, move: Move, path: Array, path_state: Row
) -> bool:
    """Makes the edits of a random move. If it returns False, they are of no use and must be undone."""
    nodes, random, window = state.nodes, state.random, state.window[0]
    begin_move(move)
    operation = _in_window(arrays, state, cost_to_go) if window.is_priced else _culprit(arrays, state, path, path_state)
    is_fixed = arrays.operations[unsigned(operation)].is_fixed
    if len(state.favoured) and not window.is_priced and (is_fixed or below(random, FAVOURED) == 0):
        operation = state.favoured[below(random, len(state.favoured))]
    node, row = nodes[unsigned(operation)], arrays.operations[unsigned(operation)]
    ready = ready_time(arrays.precedence, state.times, operation)[0]
    if row.is_fixed or ready >= window.until:
        return False
    option, unit = _quick_option(arrays, random, row)
    has_changeovers = arrays.changeovers.machines[unsigned(arrays.units[unsigned(unit)].machine)].has_changeovers

    if draw_shared_move(arrays, state, state.sharing, move, operation, option, unit):
        pass
    elif has_changeovers and row.family != NO_FAMILY and below(random, JOINS_FAMILY) == 0:
        _join_family(arrays, state, move, operation, option, unit)
    elif unit != node.unit and below(random, STAYS_ON_UNIT):
        _reassign(arrays, state, move, operation, option, unit, ready)
    elif below(random, SHIFTS_JOB * (1 + window.is_priced)) == 0:
        _shift_job(arrays, state, move, operation)
    else:
        put(arrays, state, move, operation, node.option, node.unit, _nearby(arrays, state, operation, ready))
    locks = arrays.locks.units[unsigned(node.unit)]
    if locks.first_lock < locks.stop_lock and below(random, PASSES_LOCK) == 0:
        _pass_lock(arrays, state, move, operation)
    return move.tally[0].edits > 0 and carry_jobs(arrays, nodes, move)


@helper
def _quick_option(arrays: FactoryArrays, random: Array, row: Row) -> tuple[int, int]:
    """The quicker of two random options, and a random unit of its machine."""
    option, count = row.first_option, row.stop_option - row.first_option
    if count > 1:
        option, other = option + below(random, count), option + below(random, count)
        option = other if arrays.options[unsigned(other)].work < arrays.options[unsigned(option)].work else option
    machine = arrays.capacity.machines[unsigned(arrays.options[unsigned(option)].machine)]
    return option, machine.first_unit + below(random, machine.stop_unit - machine.first_unit)


@helper
def _in_window(arrays: FactoryArrays, state: State, cost_to_go: CostToGo) -> int:
    """Of a few random operations, the one whose machine's time is dearest."""
    window, chosen, dearest = state.window[0], 0, -1.0
    for _ in range(1 + below(state.random, WINDOW_DRAWS)):
        operation = state.order[unsigned(window.first + below(state.random, window.stop - window.first))]
        machine = arrays.units[unsigned(state.nodes[unsigned(operation)].unit)].machine
        rate = cost_to_go.rates[unsigned(machine), unsigned(int(cost_to_go.edges[unsigned(machine)].point))]
        rate *= 1.0 if state.times[unsigned(operation)].start != LEFT_OUT else LEFT_OUT_INTEREST
        chosen, dearest = operation if rate > dearest else chosen, max(rate, dearest)
    return chosen


@helper
def _culprit(arrays: FactoryArrays, state: State, path: Array, path_state: Row) -> int:
    random, goal = state.random, state.goal[0]
    operation = below(random, arrays.size)
    if below(random, ANY_OPERATION) == 0:
        return operation
    undoes = goal.focus == DISTURBANCE or (goal.disturbance > 0 and below(random, UNDOES_DISTURBANCE) == 0)
    aims_at_ends = goal.makespan + goal.flow_time > 0 or aims_at_lateness(goal)
    aims_at_changeovers = goal.focus == CHANGEOVERS or (goal.focus == OBJECTIVE and goal.changeover_time > 0)
    if undoes or (aims_at_changeovers and below(random, 2 if goal.focus == OBJECTIVE and aims_at_ends else 8)):
        for _ in range(TARGET_DRAWS):
            is_target = state.times[operation].disturbance != 0 if undoes else state.times[operation].setup > 0
            operation = operation if is_target else below(random, arrays.size)
        before = state.nodes[operation].previous
        return before if before < arrays.size and below(random, 2) else operation
    if path_state.uses_left <= 0:
        trace_path(arrays, state, path, path_state)
    path_state.uses_left -= 1
    if path_state.length > LONG_PATH and goal.makespan == 0 and below(random, 2):
        return path_state.job_first + below(random, path[0] + 1 - path_state.job_first)
    return path[below(random, path_state.length)]


@helper
def trace_path(arrays: FactoryArrays, state: State, path: Array, path_state: Row) -> None:
    """Notes the critical path of a costly job, for the next moves to start from."""
    job = arrays.jobs[_costly_job(arrays.jobs, state)]
    path_state.uses_left, path_state.length, path_state.job_first = MOVES_PER_PATH, 0, job.first
    operation, holds_up = job.last, False
    while operation != NO_CAUSE and path_state.length < len(path):
        cause, row = state.times[unsigned(operation)].cause, arrays.operations[unsigned(operation)]
        waits = cause == state.nodes[unsigned(operation)].previous or is_blocked(state.times, state.sharing, operation)
        # One that neither waits for its unit nor holds it up can only gain from another unit.
        if waits or holds_up or row.stop_option > row.first_option + 1 or path_state.length == 0:
            path[path_state.length], path_state.length = operation, path_state.length + 1
        operation, holds_up = cause, waits


@helper
def _costly_job(jobs: Array, state: State) -> int:
    """Any job for the flow time, a late one for lateness, and the last one for the makespan."""
    goal, count, random = state.goal[0], len(jobs), state.random
    job, rival = below(random, count), below(random, count)
    job = rival if jobs[rival].weight > jobs[job].weight else job
    is_objective = goal.focus == OBJECTIVE
    by_lateness = goal.focus == TARDINESS or (is_objective and aims_at_lateness(goal))
    by_flow = goal.focus == FLOW or (is_objective and goal.flow_time > 0)
    if goal.focus != MAKESPAN and not (is_objective and goal.makespan > 0 and below(random, 2)):
        if by_flow and (not by_lateness or below(random, 2)):
            return job
        for _ in range(count if by_lateness else 0):
            if state.times[unsigned(jobs[job].last)].end > jobs[job].due:
                return job
            job = job + 1 if job + 1 < count else 0
    for _ in range(count):
        if state.times[unsigned(jobs[job].last)].end == state.scores[CURRENT].makespan:
            break
        job = job + 1 if job + 1 < count else 0
    return job


@helper
def _goes_earlier(size: int, state: State, operation: int) -> bool:
    """An operation that waits for its unit goes earlier; one that is waited for goes later."""
    node, own = state.nodes[unsigned(operation)], state.times[unsigned(operation)]
    waits = (own.cause == node.previous) | (own.start == LEFT_OUT)
    holds_up = (node.next < size) & (state.times[unsigned(node.next)].cause == operation)
    return waits if waits != holds_up else below(state.random, 2) == 0


@helper
def _nearby(arrays: FactoryArrays, state: State, operation: int, ready: int) -> int:
    """What it should follow, a few places earlier or later on its own unit; or itself, if there is no such place."""
    nodes, times, size, passed = state.nodes, state.times, arrays.size, operation
    # In a window, most operations hold up nothing. Only a swap of two that wait at the same time is worth timing.
    is_choosy = state.window[0].is_priced
    if not _goes_earlier(size, state, operation):
        following = nodes[unsigned(operation)].next
        end = times[unsigned(operation)].end
        if following >= size or (is_choosy and ready_time(arrays.precedence, times, following)[0] >= end):
            return operation
        for _ in range(distance(state.random)):
            if nodes[unsigned(passed)].next >= size:
                break
            passed = nodes[unsigned(passed)].next
        return passed
    steps, earlier = distance(state.random), nodes[unsigned(operation)].previous
    while (
        steps
        and is_open(size, state, earlier)
        and (times[unsigned(earlier)].end > ready or (passed == operation and not is_choosy))
    ):
        steps -= times[unsigned(earlier)].start != LEFT_OUT
        passed, earlier = earlier, nodes[unsigned(earlier)].previous
    return earlier if passed != operation else operation


@helper
def _shift_job(arrays: FactoryArrays, state: State, move: Move, operation: int) -> None:
    """Moves a run of a job's operations by the same time, so that none of them leaves a unit waiting for it."""
    nodes, times, random, size = state.nodes, state.times, state.random, arrays.size
    job, is_earlier = arrays.jobs[arrays.operations[operation].job], _goes_earlier(size, state, operation)
    passed = nodes[operation].previous if is_earlier else nodes[operation].next
    if passed >= size or max(times[passed].start, times[operation].start) == LEFT_OUT:
        return
    shift = (middle(times, passed) - middle(times, operation)) * (1 + (distance(random) - uniform(random)) / 2)
    first = operation if below(random, 2) else max(job.first, operation - below(random, MAX_RUN))
    last = min(job.last, first + MAX_RUN - 1, operation + 1 + below(random, 4))
    for step in range(last + 1 - first):
        each = first + step if is_earlier else last - step
        node = nodes[unsigned(each)]
        if position_of(nodes, each) >= state.window[0].stop or times[unsigned(each)].start == LEFT_OUT:
            continue
        aim, after, beyond = middle(times, each) + shift, node.previous, node.next
        while is_earlier and is_open(size, state, after) and middle(times, after) > aim:
            after = nodes[unsigned(after)].previous
        while not is_earlier and beyond < size and middle(times, beyond) < aim:
            after, beyond = beyond, nodes[unsigned(beyond)].next
        if after != node.previous:
            put(arrays, state, move, each, node.option, node.unit, after)


@helper
def _reassign(
    arrays: FactoryArrays, state: State, move: Move, operation: int, option: int, unit: int, ready: int
) -> None:
    """To another unit at about the same time, sometimes in exchange for the operation that it displaces."""
    node, random = state.nodes[unsigned(operation)], state.random
    old_unit, old_previous = node.unit, node.previous
    time = ready + int(uniform(random) * (min(state.times[unsigned(operation)].end, state.window[0].until) - ready))
    if put(arrays, state, move, operation, option, unit, last_before(arrays.size, state, unit, time)):
        displaced = node.next if below(random, 2) else node.previous
        if displaced < arrays.size and below(random, 2):
            old_unit_option = option_on(arrays, displaced, old_unit, signed(0))
            put(arrays, state, move, displaced, old_unit_option, old_unit, old_previous)


@helper
def _join_family(arrays: FactoryArrays, state: State, move: Move, operation: int, option: int, unit: int) -> None:
    """Next to a nearby operation of its family, alone or with those of its family that follow it."""
    nodes, operations, size = state.nodes, arrays.operations, arrays.size
    family, forward, with_followers = operations[operation].family, below(state.random, 2), below(state.random, 2)
    relative, has_left = operation, unit != nodes[operation].unit
    if has_left:
        relative = last_before(size, state, unit, state.times[operation].start)
    for _ in range(FAMILY_REACH):
        if has_left and operations[unsigned(relative)].family == family:
            break
        relative = nodes[unsigned(relative)].next if forward else nodes[unsigned(relative)].previous
        has_left |= operations[unsigned(relative)].family != family
        if not is_open(size, state, relative):
            break
    after, following = nodes[relative].previous if forward else relative, nodes[operation].next
    while put(arrays, state, move, operation, option, unit, after) and with_followers and following < size:
        if operations[following].family != family:
            return
        after, operation, following = operation, following, nodes[following].next
        option = option_on(arrays, operation, unit, arrays.options[nodes[operation].option].mode)


@helper
def _pass_lock(arrays: FactoryArrays, state: State, move: Move, operation: int) -> None:
    """Leaves the gap before a lock empty, which can save a changeover; or lets the operation fill it again."""
    node = state.nodes[operation]
    locks, machine = arrays.locks.units[node.unit], arrays.units[node.unit].machine
    if put(arrays, state, move, operation, node.option, node.unit, node.previous):
        lock = max(locks.first_lock, min(state.times[operation].next_lock, locks.stop_lock - 1))
        if arrays.changeovers.machines[machine].has_changeovers and below(state.random, 2):
            node.not_before = max(arrays.now, arrays.locks.rows[lock].end)
