"""Dispatching for a factory: whenever a unit is free, it takes the most urgent operation that waits for its machine."""

from typing import NamedTuple

import numpy as np

from solver.constraints.precedence.place import ready_time
from solver.decode.arrays import FactoryArrays, changeover
from solver.decode.booking_stack import Sharing
from solver.decode.placement import PlacementRequest, place
from solver.decode.state import UNLISTED, State, append, retime_fully, slot_of, truncate
from solver.jit.compiler import NEVER, Array, Row, helper, kernel, signed, unsigned
from solver.jit.heap import ITEM, KEY, new_heap, pop, push
from solver.jit.records import record

LOOKED_AT = 127  # of a heap's rows; the urgent ones are near its top
HESITATION_BITS = 4  # an idle unit lets a sixteenth of its handicap pass, so that a better one answers first
ARRIVES, UNIT_CHOOSES, EVENT_KINDS = 0, 1, 2
NOBODY = -1
# Units that want the same people answer in order of urgency. For that each lets up to this share of a typical
# operation pass, which delays no work. Urgency is measured in so many typical operations.
STAFF_HESITATION, URGENCY_SCALE = 0.05, 10
LONGEST_COMPANION = 2  # times its own work: how long an operation stays in an oven so that another can come along

# What a tick of changeover, of delay and of slowness counts against an operation, and what its `preference` for a
# machine counts for it. A machine that is slower than the fastest by more than the share `tolerance` is not considered.
# Work waits up to `patience` times a changeover for a machine that needs none.
POLICY = record(
    flags="by_arrival due_is_floor", reals="changeover delay slowness preference tolerance patience typical_work"
)
TASK = record("ready", reals="due bias")
STATION = record("first_waiting waiting first_idle")
SERVER = record("next_idle", flags="has_waited is_loading")  # an oven `is_loading` while its last load may have room


class Priorities(NamedTuple):
    """The lowest `due` plus `bias` goes first. With `due_is_floor`, a `due` that has passed counts as the present."""

    policy: Array
    due: Array
    bias: Array
    preference: Array  # by option
    released: Array  # by operation: when the material that is set aside for it is there


class Queues(NamedTuple):
    events: Array
    waiting: Array  # a heap of options for each machine
    tasks: Array  # by operation
    stations: Array  # by machine
    servers: Array  # by unit


def new_priorities(arrays: FactoryArrays) -> Priorities:
    policy, size = np.zeros(1, POLICY), arrays.size
    policy["typical_work"] = max(1, arrays.operations["fastest"][:size].mean())
    return Priorities(policy, np.zeros(size), np.zeros(size), np.zeros(len(arrays.options)), np.full(size, arrays.now))


def new_queues(arrays: FactoryArrays) -> Queues:
    stations = np.zeros(len(arrays.capacity.machines), STATION)
    uses = np.bincount(arrays.options["machine"], minlength=len(stations))
    stations["first_waiting"] = np.cumsum(uses) - uses
    return Queues(
        events=new_heap(len(arrays.operations) + 1),
        waiting=new_heap(len(arrays.options) + 1),
        tasks=np.zeros(arrays.size, TASK),
        stations=stations,
        servers=np.zeros(len(arrays.units), SERVER),
    )


@kernel
def dispatch(
    arrays: FactoryArrays, state: State, queues: Queues, priorities: Priorities, kept: int, length: int
) -> None:
    """Keeps the first `kept` operations of the list, and extends it to `length`."""
    nodes, times, policy = state.nodes, state.times, priorities.policy[0]
    truncate(arrays, state, kept)
    pending = _begin(arrays, state, queues, priorities.released)
    while pending and state.window[0].stop < length:
        now, kind = divmod(queues.events[0, KEY], EVENT_KINDS)
        subject = queues.events[0, ITEM]
        pending = pop(queues.events, signed(0), pending)
        if kind == ARRIVES and not arrays.operations[subject].is_fixed:
            pending = _arrive(arrays, nodes, queues, priorities, subject, now, pending)
            continue
        if kind == ARRIVES:
            option, unit = arrays.operations[subject].first_option, nodes[subject].unit
        else:
            unit, server, station = subject, queues.servers[subject], queues.stations[arrays.units[subject].machine]
            option, begins = _choose(arrays, state, queues, priorities.preference, policy, unit, now)
            if option == NOBODY and server.is_loading:
                server.is_loading, free = False, times[nodes[arrays.size + unit].previous].end
                pending = _schedule(queues, pending, max(now, free), signed(UNIT_CHOOSES), unit)
                continue
            if option == NOBODY:
                server.next_idle, server.has_waited, station.first_idle = station.first_idle, False, unit
                continue
            # The unit is closed or locked. By the time it can begin, other work may have come, or this have gone.
            server.has_waited = begins > now and (_competes(arrays, state.sharing, option) or not server.has_waited)
            if server.has_waited:
                pending = _schedule(queues, pending, begins, signed(UNIT_CHOOSES), unit)
                continue
        operation = arrays.options[option].operation
        append(arrays, state, operation, option, unit)
        nodes[operation].not_before, nodes[operation].preferred_people = priorities.released[operation], 0
        retime_fully(arrays, state, operation)
        if kind == UNIT_CHOOSES:
            is_loading = queues.servers[unit].is_loading = _is_in_load(times, state.sharing, operation)
            free = max(now, times[operation].end) if arrays.units[unit].takes_turns and not is_loading else now
            pending = _schedule(queues, pending, free, signed(UNIT_CHOOSES), unit)
        arcs = arrays.precedence.operations[operation]
        for later in arrays.precedence.neighbours[arcs.first_after : arcs.stop_after]:
            pending = _send_if_ready(arrays, state, queues, priorities.released, later, pending)


@helper
def _schedule(queues: Queues, pending: int, time: int, kind: int, subject: int) -> int:
    return push(queues.events, signed(0), pending, EVENT_KINDS * time + kind, subject)


@helper
def _begin(arrays: FactoryArrays, state: State, queues: Queues, released: Array) -> int:
    """Sends each job's first unlisted operation on its way, and returns the number of events."""
    nodes, pending = state.nodes, signed(0)
    for station in queues.stations:
        station.waiting, station.first_idle = 0, NOBODY
    for unit in range(len(arrays.units) - 1, -1, -1):
        station, server = queues.stations[arrays.units[unit].machine], queues.servers[unit]
        last = nodes[arrays.size + unit].previous
        server.has_waited, server.is_loading = False, _is_in_load(state.times, state.sharing, last)
        if last < arrays.size:
            free = state.times[last].start if server.is_loading else state.times[last].end
            pending = _schedule(queues, pending, free, signed(UNIT_CHOOSES), unit)
        else:
            server.next_idle, station.first_idle = station.first_idle, unit
    for job in arrays.jobs:
        for operation in range(job.first, job.stop if job.has_locks or nodes[job.last].rank == UNLISTED else 0):
            if nodes[unsigned(operation)].rank == UNLISTED:
                pending = _send_if_ready(arrays, state, queues, released, operation, pending)
                if not job.has_locks:  # a lock cuts a job into pieces that do not wait for each other
                    break
    return pending


@helper
def _send_if_ready(
    arrays: FactoryArrays, state: State, queues: Queues, released: Array, operation: int, pending: int
) -> int:
    arcs = arrays.precedence.operations[operation]
    for arc in range(arcs.stop_before - 1, arcs.first_before - 1, -1):
        if state.nodes[arrays.precedence.neighbours[arc]].rank == UNLISTED:
            return pending
    ready = max(ready_time(arrays.precedence, state.times, operation)[0], released[operation])
    queues.tasks[operation].ready = ready
    arrives = state.times[operation].start if arrays.operations[operation].is_fixed else ready
    return _schedule(queues, pending, arrives, signed(ARRIVES), operation)


@helper
def _arrive(
    arrays: FactoryArrays, nodes: Array, queues: Queues, priorities: Priorities, operation: int, now: int, pending: int
) -> int:
    row, task, policy = arrays.operations[operation], queues.tasks[operation], priorities.policy[0]
    task.due, task.bias = now if policy.by_arrival else priorities.due[operation], priorities.bias[operation]
    key = signed(max(-NEVER, min(task.due + task.bias, NEVER)))
    for option in range(row.first_option, row.stop_option):
        machine, slower = arrays.options[option].machine, arrays.options[option].work - row.fastest
        if not _is_tolerated(policy, row, arrays.options[option]):
            continue
        station = queues.stations[machine]
        station.waiting = push(queues.waiting, station.first_waiting, station.waiting, key, option)
        unit = station.first_idle
        if unit != NOBODY:
            station.first_idle = queues.servers[unit].next_idle
            handicap = slower + changeover(arrays, machine, nodes[arrays.size + unit].previous, operation)
            pending = _schedule(queues, pending, now + (handicap >> HESITATION_BITS), signed(UNIT_CHOOSES), unit)
    return pending


@helper
def _choose(
    arrays: FactoryArrays, state: State, queues: Queues, preference: Array, policy: Row, unit: int, now: int
) -> tuple[int, int]:
    """The option to take, if any, and when its changeover would begin at the latest."""
    station, waiting = queues.stations[arrays.units[unit].machine], queues.waiting
    base, last = station.first_waiting, slot_of(state.times, state.nodes[arrays.size + unit].previous)
    least, chosen, begins, index, is_loading = np.inf, NOBODY, now, 0, queues.servers[unit].is_loading
    has_no_locks = last.next_lock == arrays.locks.units[unit].stop_lock  # or else work may add less than its changeover
    while index < min(station.waiting, LOOKED_AT):
        number = waiting[base + index, ITEM]
        option = arrays.options[unsigned(number)]
        if state.nodes[unsigned(option.operation)].rank != UNLISTED:  # another machine has taken it
            push(waiting, base, index, signed(-2 * NEVER), signed(0))  # lifts the row to the top
            station.waiting = pop(waiting, base, station.waiting)
            continue
        task, slower = queues.tasks[unsigned(option.operation)], option.work
        slower -= arrays.operations[unsigned(option.operation)].fastest
        score = (max(task.due, now) if policy.due_is_floor else task.due) + task.bias
        score += policy.slowness * slower - policy.preference * preference[unsigned(number)]
        index += 1
        setup = changeover(arrays, option.machine, last.operation, option.operation)
        if score + policy.changeover * setup * (has_no_locks and not is_loading) >= least:
            continue
        if is_loading and not _is_same_family(arrays, last.operation, option.operation):
            continue
        if policy.patience * setup > 0 and _is_awaited(arrays, state, policy, option.operation, now, setup):
            continue
        until = _outscored_from(policy, least - score, now + setup, has_no_locks)
        request = PlacementRequest(option.operation, number, unit, option.work, task.ready, signed(0), until)
        slot = place(arrays, state.sharing, state.times, request, last).slot
        setup = max(0, slot.setup)
        score += policy.changeover * setup + policy.delay * max(0, slot.start - setup - now)
        if score < least and not (is_loading and slot.start >= last.end):
            least, chosen, begins = score, number, slot.start - setup
    if is_loading or chosen == NOBODY:
        return chosen, now
    return _settle(arrays, state, state.sharing, queues, policy, chosen, begins, now)


@helper
def _is_awaited(arrays: FactoryArrays, state: State, policy: Row, operation: int, now: int, setup: int) -> bool:
    """Whether a unit that is still at work will soon be free for it without a changeover."""
    row = arrays.operations[unsigned(operation)]
    for option in arrays.options[row.first_option : row.stop_option]:
        machine = arrays.capacity.machines[unsigned(option.machine)]
        for unit in range(machine.first_unit, machine.stop_unit if _is_tolerated(policy, row, option) else 0):
            last = state.nodes[unsigned(arrays.size + unit)].previous
            is_soon = 0 < state.times[unsigned(last)].end - now < policy.patience * setup
            if is_soon and changeover(arrays, option.machine, last, operation) == 0:
                return True
    return False


@helper
def _is_tolerated(policy: Row, operation: Row, option: Row) -> bool:
    return option.work - operation.fastest <= policy.tolerance * max(1, operation.fastest)


@helper
def _outscored_from(policy: Row, lead: float, due_start: int, is_certain: bool) -> int:
    """The start from which its delay would cost an operation this `lead` over the best so far."""
    return due_start + 1 + int(lead / policy.delay) if is_certain and lead < policy.delay * (NEVER >> 4) else NEVER


@helper
def _settle(
    arrays: FactoryArrays,
    state: State,
    sharing: Sharing | None,
    queues: Queues,
    policy: Row,
    option: int,
    begins: int,
    now: int,
) -> tuple[int, int]:
    """Amends a choice. Less urgent work lets others ask for people first, and a load begins with its longest."""
    if sharing is None:
        return option, begins
    chosen, ovens = arrays.options[unsigned(option)], sharing.shared.ovens
    if sharing.shared.competes[unsigned(chosen.operation)]:
        task = queues.tasks[unsigned(chosen.operation)]
        slack = (task.due + task.bias - begins) / (URGENCY_SCALE * policy.typical_work)
        begins += int(STAFF_HESITATION * policy.typical_work * (1 + slack / (1 + abs(slack))) / 2)
    station, room = queues.stations[chosen.machine], ovens.capacity[chosen.machine] - ovens.size[chosen.operation]
    for index in range(min(station.waiting, LOOKED_AT) if room > 0 else 0):
        number = queues.waiting[station.first_waiting + index, ITEM]
        other = arrays.options[unsigned(number)]
        is_waiting = state.nodes[other.operation].rank == UNLISTED and other.operation != chosen.operation
        fits = ovens.size[other.operation] <= room and _is_same_family(arrays, chosen.operation, other.operation)
        if is_waiting and fits and arrays.options[option].work < other.work <= LONGEST_COMPANION * chosen.work:
            option = number
    return option, begins


@helper
def _is_same_family(arrays: FactoryArrays, one: int, other: int) -> bool:
    return arrays.operations[unsigned(one)].family == arrays.operations[unsigned(other)].family


@helper
def _competes(arrays: FactoryArrays, sharing: Sharing | None, option: int) -> bool:
    if sharing is None:
        return False
    return sharing.shared.competes[unsigned(arrays.options[unsigned(option)].operation)]


@helper
def _is_in_load(times: Array, sharing: Sharing | None, operation: int) -> bool:
    if sharing is None:
        return False
    return times[unsigned(operation)].filled > 0
