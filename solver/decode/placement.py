"""The one rule by which a factory's work is timed: an operation gets the earliest slot that every constraint allows.

Placing changes nothing. People and tools are only drafted, and `booking_stack.py` books them.
"""

from typing import NamedTuple

from solver.constraints.batches.place import has_room, is_oven, suits_load
from solver.constraints.calendars.place import fit, worked_by
from solver.constraints.materials.place import in_stock_at
from solver.constraints.needs.place import TOO_LATE, Timing, Work, draft
from solver.constraints.needs.profiles import NOBODY
from solver.constraints.needs.segments import StaffRequest
from solver.constraints.precedence.transfers import fed_from
from solver.decode.arrays import FactoryArrays, changeover
from solver.decode.booking_stack import Sharing
from solver.decode.shared import Shared
from solver.jit.compiler import Array, Row, helper, unsigned


class PlacementRequest(NamedTuple):
    operation: int
    option: int
    unit: int
    work: int
    ready: int  # by its release and the first pieces from the steps before it
    preferred_people: int
    until: int  # if it cannot start before then, any time from then on will do as an answer


class Slot(NamedTuple):
    """An operation in its place, which is all that the next one on its unit needs to know."""

    operation: int
    start: int
    end: int
    next_lock: int
    setup: int  # what it adds to the unit's changeover time
    waited_for_unit: bool


class Placed(NamedTuple):
    slot: Slot
    passed_on: int
    filled: int  # of an oven, with this operation in it
    is_unbroken: bool
    leader: int  # the option of the operation that leads its load, or its own
    blocker: int  # an operation that had the people, tools or material that it waited for
    feeder: int  # a step before it whose last pieces it waited for


@helper
def place(
    arrays: FactoryArrays, sharing: Sharing | None, times: Array, request: PlacementRequest, earlier: Slot
) -> Placed:
    """The first slot after `earlier` with pieces, material, people and tools, that leaves the locks untouched."""
    operation, unit, ready, work = request.operation, arrays.units[unsigned(request.unit)], request.ready, request.work
    feeder, blocker, size = NOBODY, NOBODY, 0
    if sharing is not None:
        shared, load = sharing.shared, times[unsigned(earlier.operation)]
        ready, feeder, blocker = _supplied_at(arrays, shared, times, request)
        size = shared.ovens.size[unsigned(operation)] * (is_oven(shared.ovens, unit.machine) and work > 0)
        if size and _joins(arrays, shared, request, ready, load):
            slot = Slot(operation, load.start, load.end, earlier.next_lock, 0, load.start > ready)
            return Placed(slot, load.end, load.filled + size, load.is_unbroken, load.leader, NOBODY, feeder)
    elif unit.is_plain:
        start = max(ready, earlier.end)
        slot = Slot(operation, start, start + work, earlier.next_lock, 0, start > ready)
        return Placed(slot, slot.end, size, True, request.option, blocker, feeder)
    while True:  # through the gaps between the unit's locks, until one holds the work
        setup, next_lock = changeover(arrays, unit.machine, earlier.operation, operation), earlier.next_lock
        free = _free_for(arrays, unit.machine, earlier, operation, setup, work > 0)
        timing = _timing(arrays, sharing, request, ready, earlier, setup, free)
        slot = Slot(operation, timing.start, timing.end, next_lock, setup, free > ready)
        if next_lock == arrays.locks.units[unsigned(request.unit)].stop_lock:
            break
        lock = arrays.locks.rows[next_lock]
        if _leaves_room_for(arrays, sharing, unit.machine, slot, lock):
            slot = _before_lock(arrays, unit.machine, earlier, slot, lock)
            break
        earlier = Slot(lock.operation, lock.start, lock.end, next_lock + 1, 0, False)
    blocker = timing.blocker if timing.blocker != NOBODY else NOBODY if slot.waited_for_unit else blocker
    return Placed(slot, timing.passed_on, size, timing.is_unbroken, request.option, blocker, feeder)


@helper
def _supplied_at(
    arrays: FactoryArrays, shared: Shared, times: Array, request: PlacementRequest
) -> tuple[int, int, int]:
    """When pieces and material let the work start, with the feeder and the blocker that decide this, if any."""
    mode, machine = shared.modes[unsigned(request.option)], arrays.units[unsigned(request.unit)].machine
    allowances = shared.allowances[mode.first_allowance : mode.stop_allowance]
    fed, feeder = fed_from(arrays.calendars, arrays.precedence, times, allowances, machine, request.ready)
    in_stock, blocker = in_stock_at(shared.stocks, request.operation)
    return max(fed, in_stock), feeder, blocker if in_stock > fed else NOBODY


@helper
def _timing(
    arrays: FactoryArrays,
    sharing: Sharing | None,
    request: PlacementRequest,
    ready: int,
    earlier: Slot,
    setup: int,
    free: int,
) -> Timing:
    """`free` is when the unit would be, after the changeover, if that needed nobody."""
    machine, work = arrays.units[unsigned(request.unit)].machine, request.work
    interruptible, first_transfer = arrays.operations[unsigned(request.operation)].interruptible, work
    if sharing is not None:
        mode, staffing = sharing.shared.modes[unsigned(request.option)], sharing.shared.staffing
        staffing.tally[0].drafted, first_transfer = staffing.tally[0].booked, mode.first_transfer
        if mode.first_need < mode.stop_need:
            left = setup - arrays.operations[unsigned(earlier.operation)].head_start
            since = max(earlier.end, arrays.now) if left > 0 else free
            staffed = Work(machine, since, left, ready, work, mode.setup, first_transfer, interruptible, request.until)
            return _staffed_timing(arrays, sharing.shared, request, staffed)
    start, end = fit(arrays.calendars, machine, max(ready, free), work, interruptible)
    passed_on = fit(arrays.calendars, machine, start, first_transfer, True)[1] if first_transfer < work else end
    return Timing(start, passed_on, end, end - start == work, NOBODY)


@helper
def _staffed_timing(arrays: FactoryArrays, shared: Shared, request: PlacementRequest, work: Work) -> Timing:
    """Work that is ready just when a kept plan starts it first asks for the people that it has there."""
    mode, kept = shared.modes[unsigned(request.option)], shared.staffing.kept[unsigned(request.operation)]
    repeats_plan = kept.start == work.ready and kept.first_holding < kept.stop_holding
    while True:
        staff = StaffRequest(
            request.operation, mode.first_need, mode.stop_need, request.preferred_people, False, repeats_plan
        )
        timing = draft(arrays.calendars, shared.staffing, staff, work)
        if not repeats_plan or timing.start == work.ready:
            return timing
        repeats_plan = False


@helper
def _joins(arrays: FactoryArrays, shared: Shared, request: PlacementRequest, ready: int, load: Row) -> bool:
    """Whether it can be part of the load before it. Its own people must be there whenever the oven is open."""
    option, mode = arrays.options[unsigned(request.option)], shared.modes[unsigned(request.option)]
    staffing = shared.staffing
    row, leader = arrays.operations[unsigned(option.operation)], arrays.options[unsigned(load.leader)]
    if not has_room(shared.ovens, load, option) or row.family != arrays.operations[unsigned(leader.operation)].family:
        return False
    if not suits_load(load, leader.work, option.work, ready, row.interruptible) or load.end >= TOO_LATE:
        return False
    staffing.tally[0].drafted = staffing.tally[0].booked
    if not mode.has_own_needs:
        return True
    calendars, machine, setup = arrays.calendars, option.machine, shared.modes[unsigned(load.leader)].setup
    if worked_by(calendars, machine, load.end) - worked_by(calendars, machine, load.start) > leader.work:
        return False
    staff = StaffRequest(option.operation, mode.first_need, mode.stop_need, request.preferred_people, True, False)
    work = Work(
        machine, load.start, 0, load.start, leader.work, setup, leader.work, not load.is_unbroken, load.start + 1
    )
    return draft(calendars, staffing, staff, work).end == load.end


@helper
def _leaves_room_for(arrays: FactoryArrays, sharing: Sharing | None, machine: int, slot: Slot, lock: Row) -> bool:
    """Whether the lock's changeover fits after the slot, with the people and tools that are set aside for it."""
    if slot.end > lock.start:
        return False
    following = changeover(arrays, machine, slot.operation, lock.operation)
    if sharing is not None:
        reservation = sharing.shared.reservations[unsigned(lock.operation)]
        if following and (following > reservation.work or slot.end > reservation.since):
            return False
    return _free_for(arrays, machine, slot, lock.operation, following, lock.end > lock.start) <= lock.start


@helper
def _before_lock(arrays: FactoryArrays, machine: int, earlier: Slot, slot: Slot, lock: Row) -> Slot:
    """The slot, charged also with what it changes in the lock's changeover."""
    following = changeover(arrays, machine, slot.operation, lock.operation)
    setup = slot.setup + following - changeover(arrays, machine, earlier.operation, lock.operation)
    return Slot(slot.operation, slot.start, slot.end, slot.next_lock, setup, slot.waited_for_unit)


@helper
def _free_for(arrays: FactoryArrays, machine: int, earlier: Slot, later: int, setup: int, takes_time: bool) -> int:
    """When a unit has finished `earlier` and the changeover to `later`."""
    free = max(earlier.end, arrays.now)
    setup -= arrays.operations[unsigned(earlier.operation)].head_start
    if setup > 0:
        _, changed_over = fit(arrays.calendars, machine, free, setup, True)
        return changed_over
    if takes_time:
        return free
    # Operations that share an instant are read in the instance's order, so any other order must show in their times.
    is_reversed = earlier.start == free and earlier.operation > later
    return free + (is_reversed and arrays.changeovers.machines[machine].has_changeovers)
