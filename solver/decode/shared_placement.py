"""The placement rule for a shop that shares more than machines. It only drafts; nothing is booked or taken here."""

from typing import NamedTuple

from solver.constraints.batches.place import has_room, is_oven, suits_load
from solver.constraints.calendars.place import fit, worked_by
from solver.constraints.materials.place import in_stock_at
from solver.constraints.needs.place import TOO_LATE, Timing, Work, draft
from solver.constraints.needs.profiles import NOBODY
from solver.constraints.needs.segments import StaffRequest
from solver.constraints.precedence.transfers import fed_from
from solver.decode.placement import FactoryArrays, Slot, before_lock, changeover, free_for, leaves_room_for
from solver.decode.shared import Shared
from solver.jit.compiler import Array, Row, helper, unsigned


class PlacementRequest(NamedTuple):
    option: int
    unit: int
    ready: int  # by its release and the first pieces from the steps before it
    preferred_people: int  # the people to try first
    until: int  # if it cannot start before then, any time from then on will do as an answer


class Placed(NamedTuple):
    slot: Slot
    passed_on: int
    filled: int  # of an oven, with this operation in it
    is_unbroken: bool
    leader: int  # the option of the operation that leads its load, or its own
    blocker: int  # an operation that had the people, tools or material that it waited for
    feeder: int  # a step before it whose last pieces it waited for


@helper
def place_shared(
    arrays: FactoryArrays, shared: Shared, times: Array, request: PlacementRequest, earlier: Slot
) -> Placed:
    """The first slot after `earlier` with pieces, material, people and tools, that leaves the locks untouched."""
    option, mode = arrays.options[unsigned(request.option)], shared.modes[unsigned(request.option)]
    operation, machine, load = option.operation, option.machine, times[unsigned(earlier.operation)]
    allowances = shared.allowances[mode.first_allowance : mode.stop_allowance]
    ready, feeder = fed_from(arrays.calendars, arrays.precedence, times, allowances, machine, request.ready)
    in_stock, blocker = in_stock_at(shared.stocks, operation)
    ready, blocker = (in_stock, blocker) if in_stock > ready else (ready, NOBODY)
    size = shared.ovens.size[unsigned(operation)] * (is_oven(shared.ovens, machine) and option.work > 0)
    if size and _joins(arrays, shared, request, ready, load):
        slot = Slot(operation, load.start, load.end, earlier.next_lock, 0, load.start > ready)
        return Placed(slot, load.end, load.filled + size, load.is_unbroken, load.leader, NOBODY, feeder)
    while True:
        setup, next_lock = changeover(arrays, machine, earlier.operation, operation), earlier.next_lock
        free = free_for(arrays, machine, earlier, operation, setup, option.work > 0)
        timing = _timing(arrays, shared, request, ready, earlier, setup, free)
        slot = Slot(operation, timing.start, timing.end, next_lock, setup, free > ready)
        if next_lock == arrays.locks.units[unsigned(request.unit)].stop_lock:
            break
        lock = arrays.locks.rows[next_lock]
        if leaves_room_for(arrays, machine, slot, lock) and _is_reserved(arrays, shared, machine, slot, lock):
            slot = before_lock(arrays, machine, earlier, slot, lock)
            break
        earlier = Slot(lock.operation, lock.start, lock.end, next_lock + 1, 0, False)
    blocker = timing.blocker if timing.blocker != NOBODY else NOBODY if slot.waited_for_unit else blocker
    return Placed(slot, timing.passed_on, size, timing.is_unbroken, request.option, blocker, feeder)


@helper
def _timing(
    arrays: FactoryArrays, shared: Shared, request: PlacementRequest, ready: int, earlier: Slot, setup: int, free: int
) -> Timing:
    """`free` is when the unit would be, after the changeover, if that needed nobody."""
    option, mode, staffing = (
        arrays.options[unsigned(request.option)],
        shared.modes[unsigned(request.option)],
        shared.staffing,
    )
    interruptible = arrays.operations[unsigned(option.operation)].interruptible
    staffing.tally[0].drafted = staffing.tally[0].booked
    if mode.first_need == mode.stop_need:
        start, end = fit(arrays.calendars, option.machine, max(ready, free), option.work, interruptible)
        passed_on = end
        if mode.first_transfer < option.work:
            passed_on = fit(arrays.calendars, option.machine, start, mode.first_transfer, True)[1]
        return Timing(start, passed_on, end, end - start == option.work, NOBODY)
    left = setup - arrays.operations[unsigned(earlier.operation)].head_start
    since = max(earlier.end, arrays.now) if left > 0 else free
    work = Work(
        option.machine, since, left, ready, option.work, mode.setup, mode.first_transfer, interruptible, request.until
    )
    kept = staffing.kept[unsigned(option.operation)]
    repeats_plan = kept.start == ready and kept.first_holding < kept.stop_holding
    while True:
        staff_request = StaffRequest(
            option.operation, mode.first_need, mode.stop_need, request.preferred_people, False, repeats_plan
        )
        timing = draft(arrays.calendars, staffing, staff_request, work)
        if not repeats_plan or timing.start == ready:
            return timing
        repeats_plan = False


@helper
def _joins(arrays: FactoryArrays, shared: Shared, request: PlacementRequest, ready: int, load: Row) -> bool:
    """Whether it can be part of the load before it. Its own people must be there whenever the oven is open."""
    option, mode, staffing = (
        arrays.options[unsigned(request.option)],
        shared.modes[unsigned(request.option)],
        shared.staffing,
    )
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
    staff_request = StaffRequest(
        option.operation, mode.first_need, mode.stop_need, request.preferred_people, True, False
    )
    work = Work(
        machine, load.start, 0, load.start, leader.work, setup, leader.work, not load.is_unbroken, load.start + 1
    )
    return draft(calendars, staffing, staff_request, work).end == load.end


@helper
def _is_reserved(arrays: FactoryArrays, shared: Shared, machine: int, slot: Slot, lock: Row) -> bool:
    """Whether what is set aside for a lock's changeover will do after this slot."""
    needed = changeover(arrays, machine, slot.operation, lock.operation)
    reservation = shared.reservations[unsigned(lock.operation)]
    return needed == 0 or (needed <= reservation.work and slot.end <= reservation.since)
