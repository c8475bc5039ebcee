"""An instance as the arrays that kernels read.

After the operations comes a *sentinel* for each unit. It precedes the unit's first operation and follows its last, and
has the family that the unit was left with, so that no loop needs a case for an empty unit.
"""

from typing import NamedTuple

import numpy as np

from solver.constraints.alternatives.place import build_options
from solver.constraints.calendars.place import Calendars, build_calendars
from solver.constraints.capacity.place import Capacity, build_capacity
from solver.constraints.changeovers.place import (
    NO_FAMILY,
    Changeovers,
    build_changeovers,
    changeover_time,
    number_families,
)
from solver.constraints.locks.place import Locks, build_locks
from solver.constraints.precedence.chains import build_jobs
from solver.constraints.precedence.place import Precedence, build_precedence
from solver.jit.compiler import NEVER, Array, helper, unsigned
from solver.jit.records import record, set_ranges
from solver.model.instance import MISSING, Instance, Plan

# The changeover before an operation is to its `arrives_as`, which is no family once it is running. The one after it
# has a `head_start`: the working time for which its unit had been free by `now`.
OPERATION = record(
    "job family arrives_as head_start fastest first_option stop_option", flags="interruptible is_fixed is_last"
)
UNIT = record("machine", flags="is_plain takes_turns")  # plain: without calendar, changeovers and locks


class FactoryArrays(NamedTuple):
    """An instance as kernels read it."""

    size: int  # the number of operations
    now: int
    operations: Array  # and then the sentinels
    options: Array
    jobs: Array  # or where a job branches, its chains
    units: Array
    precedence: Precedence
    capacity: Capacity
    calendars: Calendars
    changeovers: Changeovers
    locks: Locks


def build_arrays(instance: Instance, locked: Plan, passed_on: Array, horizon: int) -> FactoryArrays:
    """`locked` holds the operations that may not move, with their first transfers. Calendars end at `horizon`."""
    size, families = len(instance.operations), number_families(instance)
    fixed = np.flatnonzero(locked.machine != MISSING).tolist()
    options = build_options(instance, locked)
    capacity = build_capacity(instance)
    calendars, changeovers = build_calendars(instance, horizon), build_changeovers(instance, families)
    locks = build_locks(locked, capacity)

    units = np.zeros(len(capacity.machine_of), UNIT)
    units["machine"] = capacity.machine_of
    has_rules = calendars.machines["has_calendar"] | changeovers.machines["has_changeovers"]
    units["is_plain"] = ~has_rules[capacity.machine_of] & (locks.units["first_lock"] == locks.units["stop_lock"])
    units["takes_turns"] = ~capacity.machines["is_unlimited"][capacity.machine_of]

    operations = np.zeros(size + len(units), OPERATION)
    own = operations[:size]
    own["family"] = own["arrives_as"] = [families[operation.family] for operation in instance.operations]
    running = [number for number in fixed if instance.operations[number].fixed and locked.start[number] <= instance.now]
    own["arrives_as"][running] = NO_FAMILY
    own["interruptible"] = [operation.interruptible for operation in instance.operations]
    own["is_fixed"][fixed] = True
    set_ranges(own, "option", np.bincount(options["operation"]))
    own["fastest"] = np.minimum.reduceat(options["work"], own["first_option"])

    states = [(number, locked.machine[number], instance.state_after(number, locked.end[number])) for number in running]
    for unit, machine in enumerate(capacity.machine_of):
        of_machine = unit - capacity.machines["first_unit"][machine]
        states.append((size + unit, machine, instance.unit_state(machine, of_machine)))
    for row, machine, (family, since) in states:
        operations["family"][row] = families[family]
        operations["head_start"][row] = instance.machines[machine].worked(min(since, instance.now), instance.now)

    fact_ends = np.full(size, -NEVER)
    fact_ends[running] = locked.end[running]
    jobs = build_jobs(instance, fact_ends)
    own["job"], own["is_last"][jobs["last"]] = np.repeat(np.arange(len(jobs)), jobs["stop"] - jobs["first"]), True
    jobs["has_locks"][own["job"][fixed]] = True
    constraints = build_precedence(instance, locked, passed_on), capacity, calendars, changeovers, locks
    return FactoryArrays(size, instance.now, operations, options, jobs, units, *constraints)


@helper
def changeover(arrays: FactoryArrays, machine: int, earlier: int, later: int) -> int:
    before, after = arrays.operations[unsigned(earlier)].family, arrays.operations[unsigned(later)].arrives_as
    return changeover_time(arrays.changeovers, machine, before, after)
