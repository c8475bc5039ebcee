"""Finding the time to which a lock slips."""

import bisect
import itertools
from typing import NamedTuple

from solver.constraints.locks.booking import Booking
from solver.model.timeline import FOREVER
from solver.reconcile.execution import Blocked, Execution, ExecutionRules, simulate
from solver.reconcile.mode_choices import ModeChoice
from solver.reconcile.reserves import Reserve
from solver.reconcile.staffing import Staffing
from solver.reconcile.timing import fixed_end
from solver.reconcile.units import Units

MAX_STARTS = 2000  # that are tried within the people's shifts, before the lock may run outside them


class Gap(NamedTuple):
    start: int
    end: int
    unit: int
    execution: Execution | None = None


def first_gap(staffing: Staffing, lock: Booking, units: Units, unit: int, ready: int, work: int | None) -> Gap:
    """In working time, and with room for the changeovers on both sides. By default, its `work` is that of its mode."""
    if not lock.needs_execution:
        own = lock.operation.duration if work is None else work
        return _on_machine(lock, units, unit, ready, own, lock.operation.interruptible)
    choices = list(staffing.choices(lock))
    if work is not None:
        choices = [each._replace(work=work, setup=min(work, each.setup)) for each in choices]
    possible = [each for each in choices if not staffing.has_no_shift(lock, each, interruptible=each.interruptible)]
    gaps = (_with_people(staffing, lock, units, unit, ready, choice, is_ordinary=True) for choice in possible)
    if found := list(filter(None, gaps)):
        return min(found, key=lambda gap: gap.start)
    # The lock has been staffed in the intact shop, so some choice has all that it needs in the end.
    gaps = (_with_people(staffing, lock, units, unit, ready, choice, is_ordinary=False) for choice in choices)
    return next(filter(None, gaps))


def _with_people(
    staffing: Staffing, lock: Booking, units: Units, unit: int, ready: int, choice: ModeChoice, *, is_ordinary: bool
) -> Gap | None:
    roster, machine, others = staffing.roster, units.machine, units.bookings.get(unit, [])
    able = {at for _, need in choice.claims for at in need.candidates}
    if not is_ordinary and not staffing.can_ever_have(choice):
        return None
    obstacle = staffing.rota.obstacle(lock.operation.machine, choice.as_mode, interruptible=True, has_family=True)
    changes_over = is_ordinary and obstacle is None  # or else it would wait for ever for people to change over
    for _ in range(MAX_STARTS) if is_ordinary else itertools.count():
        start = _on_machine(lock, units, unit, ready, choice.work, choice.interruptible).start
        turn = bisect.bisect_right(others, start, key=lambda other: other.end)
        rules = ExecutionRules(roster, machine, start, units.now, has_slipped=True, is_ordinary=is_ordinary)
        rules.stays_from = FOREVER if is_ordinary else start
        # People may come free for its setup, or for the run that follows.
        ready = min(roster.next_change(able, start), roster.next_change(able, start + choice.setup) - choice.setup)
        try:
            execution = simulate(rules, choice, choice.work)
        except Blocked:
            if ready >= FOREVER - choice.setup:
                return None
            continue
        reserve = Reserve(staffing, lock, choice, start, units.state(unit, turn))
        if turn < len(others) and not _leaves_room(units, lock, execution.end, others[turn]):
            ready = min(ready, others[turn].end)
        elif changes_over and reserve.claims and (missing := reserve.shortfall()):
            ready = machine.finish(start, missing)
        else:
            return Gap(start, execution.end, unit, execution)
    return None


def _on_machine(lock: Booking, units: Units, unit: int, ready: int, work: int, interruptible: bool) -> Gap:
    machine, others = units.machine, units.bookings.get(unit, [])
    may_pause = interruptible or not machine.can_hold(work, interruptible=False)
    turn = bisect.bisect_right(others, ready, key=lambda other: other.start)
    while True:
        (family, free), following = units.state(unit, turn), others[turn] if turn < len(others) else None
        turn += 1
        if following and following.start - free < work:
            continue
        set_up = machine.finish(free, machine.changeover(family, lock.operation.family))
        start = machine.earliest_start(max(ready, set_up), work, may_pause)
        end = fixed_end(machine, start, work, interruptible)
        if following is None or _leaves_room(units, lock, end, following):
            return Gap(start, end, unit)


def _leaves_room(units: Units, lock: Booking, end: int, following: Booking) -> bool:
    changeover = units.machine.changeover(lock.operation.family, following.operation.family)
    return units.machine.finish(end, changeover) <= following.start
