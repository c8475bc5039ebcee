"""What a plan says of people, tools and loads, on its way into a state and out of it."""

import numpy as np

from solver.constraints.needs.reserved import with_reservations_trimmed
from solver.constraints.needs.segments import MOST_PREFERRED, PREFERENCE_BITS
from solver.constraints.needs.staffing import Staffing
from solver.decode.arrays import FactoryArrays
from solver.decode.booking_stack import Sharing
from solver.decode.solution import changeovers_between
from solver.jit.compiler import NEVER, Array
from solver.model.instance import COLUMNS, MISSING, Instance, Plan
from solver.model.resources import HOLDING

HOLDINGS_PER_NEED = 3  # a changeover, and work that pauses once
SPARE_HOLDINGS = 200


def fixed_work(instance: Instance) -> tuple[Plan, Array]:
    """A plan that leaves out all other work, and when each operation in it has its first transfer done."""
    rows = np.zeros((len(instance.operations), COLUMNS + 1), np.int64)
    passed_on = np.zeros(len(rows), np.int64)
    rows[:, 0], holdings = MISSING, []
    for number, operation in enumerate(instance.operations):
        if fixed := operation.fixed:
            rows[number] = operation.machine, fixed.start, fixed.end, fixed.unit, fixed.mode
            passed_on[number] = fixed.first_transfer
            holdings += [(number, *each) for each in (*fixed.changeover_holdings, *fixed.holdings)]
    return Plan(*rows.T.copy())._replace(holdings=in_order(np.array(holdings, HOLDING))), passed_on


def first_room(instance: Instance) -> int:
    """For how many holdings a state has room, until a plan needs more."""
    modes = (operation.modes.values() for operation in instance.operations if operation.modes and instance.resources)
    return SPARE_HOLDINGS + HOLDINGS_PER_NEED * sum(max(len(each[0].needs) for each in own) for own in modes)


def in_order(*parts: Array) -> Array:
    holdings = np.concatenate(parts)
    return holdings[np.lexsort((holdings["start"], holdings["operation"]))]


def with_sharing(
    instance: Instance, arrays: FactoryArrays, plan: Plan, units: Array, locked: Plan, sharing: Sharing
) -> Plan:
    """Completes the placements of a state's best solution. `units` are those of the kernels."""
    bookings = sharing.best_bookings[: sharing.counts[0]["best_bookings"]]
    holdings = np.zeros(len(bookings), HOLDING)
    for name in HOLDING.names or ():
        holdings[name] = bookings[name]
    plan = plan._replace(
        mode=sharing.best["mode"].copy(), holdings=in_order(holdings, locked.holdings), notes=sharing.best.copy()
    )
    reserved = sharing.shared.reservations["work"]
    if not (is_reserved := (reserved > 0) & (reserved < NEVER)).any():
        return plan
    needed = _changeovers(arrays, plan, units)
    spare = np.flatnonzero(is_reserved & (needed < reserved))
    return plan._replace(holdings=with_reservations_trimmed(instance, plan, spare, needed))


def _changeovers(arrays: FactoryArrays, plan: Plan, units: Array) -> Array:
    """Before each operation, or before its load."""
    order = np.lexsort((plan.end, plan.start, units))
    unit, start, end = places = np.array([units, plan.start, plan.end])[:, order]
    joins = np.append(False, (np.diff(places) == 0).all(axis=0) & (start < end)[1:])
    before = np.maximum.accumulate(np.where(joins, 0, np.arange(len(order)))) - 1
    earlier = np.where((before >= 0) & (unit[before] == unit), order[before], arrays.size + unit)
    earlier = np.where(arrays.units["takes_turns"][unit], earlier, arrays.size + unit)
    found, needed = np.zeros_like(order), np.zeros_like(order)
    changeovers_between(arrays, plan.machine[order], earlier, order, found)
    needed[order] = found
    return needed


def preferred_people_of(staffing: Staffing, holdings: Array, size: int) -> Array:
    """By operation, the first few people that it holds where it could have had others."""
    chosen = holdings[staffing.profiles.resources["is_one_of_several"][holdings["resource"]]]
    count, preferred_people = len(staffing.profiles.resources), np.zeros(size, np.int64)
    operation, resource = np.divmod(np.unique(chosen["operation"] * count + chosen["resource"]), max(1, count))
    place = np.arange(len(operation)) - np.searchsorted(operation, operation)
    is_kept = place < MOST_PREFERRED
    np.add.at(preferred_people, operation[is_kept], (resource + 1 << PREFERENCE_BITS * place)[is_kept])
    return preferred_people


def work_in(instance: Instance, plan: Plan, wanted: Array) -> Array:
    """The working time in the plan of those operations that are `wanted`, and 0 for the others."""
    work, numbers = np.zeros(len(wanted), np.int64), np.flatnonzero(wanted)
    rows = zip(numbers.tolist(), plan.machine[numbers].tolist(), plan.modes[numbers].tolist(), strict=True)
    work[numbers] = [
        (modes := instance.operations[at].modes_on(machine))[mode % len(modes)].work for at, machine, mode in rows
    ]
    return work
