"""What each operation waits for, as arrays."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.constraints.precedence.chains import arcs_of
from solver.jit.compiler import NEVER, Array, Row, helper, unsigned
from solver.jit.records import record, set_ranges
from solver.model.instance import MISSING, Instance, Plan
from solver.model.segments import counted_forward

NO_CAUSE = SEVERAL_OR_NONE = -1

# `first_before` up to `stop_before` is its range of `neighbours`, and likewise for those after it. Where such a range
# holds just one, `only_before` or `only_after` names it, which spares the usual case a loop.
# A lock that waits for it sets a `deadline` for its end, and a `transfer_deadline` for its first pieces.
OPERATION = record(
    "released deadline lag only_before only_after first_before stop_before first_after stop_after transfer_deadline"
)


class Precedence(NamedTuple):
    operations: Array
    neighbours: Array  # the operations before and after each one, in its job or in an assembly


def build_precedence(instance: Instance, locked: Plan, passed_on: Array) -> Precedence:
    """Locked work has no neighbours. It gives a release to what waits for it, and a deadline to what it waits for.

    `passed_on` is when locked work has its first transfer done.
    """
    rows, is_locked = np.zeros(len(instance.operations), OPERATION), locked.machine != MISSING
    rows["released"] = np.maximum(instance.now, [each.release for each in instance.jobs])[instance.columns.job]
    for number, time in _own_releases(instance):
        rows["released"][number] = max(rows["released"][number], time)
    rows["lag"] = [operation.lag for operation in instance.operations]
    rows["deadline"] = rows["transfer_deadline"] = NEVER
    arcs = arcs_of(instance)
    earlier, later = arcs[:, is_locked[arcs[0]]]
    np.maximum.at(rows["released"], later, passed_on[earlier] + rows["lag"][earlier])
    earlier, later = arcs[:, is_locked[arcs[1]] & ~is_locked[arcs[0]]]
    needed_by = [runs_dry_at(instance, locked, *arc) for arc in zip(earlier.tolist(), later.tolist(), strict=True)]
    np.minimum.at(rows["deadline"], earlier, np.array(needed_by, np.int64) - rows["lag"][earlier])
    np.minimum.at(rows["transfer_deadline"], earlier, locked.start[later] - rows["lag"][earlier])

    earlier, later = arcs[:, ~is_locked[arcs].any(axis=0)]
    set_ranges(rows, "before", np.bincount(later, minlength=len(rows)))
    set_ranges(rows, "after", np.bincount(earlier, minlength=len(rows)), offset=len(later))
    for side, owner, neighbour in (("before", later, earlier), ("after", earlier, later)):
        rows[f"only_{side}"][owner] = neighbour
        rows[f"only_{side}"][rows[f"stop_{side}"] - rows[f"first_{side}"] != 1] = SEVERAL_OR_NONE
    neighbours = np.concatenate((earlier[np.argsort(later, kind="stable")], later[np.argsort(earlier, kind="stable")]))
    return Precedence(rows, neighbours)


def runs_dry_at(instance: Instance, locked: Plan, earlier: int, lock: int) -> int:
    """When a lock has used up all but the last transfer from a step before it, at the soonest."""
    machine, start, end = (int(column[lock]) for column in locked[:3])
    fixed, mode = instance.operations[lock].fixed, locked.mode[lock] if len(locked.mode) else 0
    if fixed and (start, end, mode) == (fixed.start, fixed.end, fixed.mode):
        return dict(fixed.runs_dry_at).get(earlier, start)
    # The search has locked it where it had placed it, so it keeps to its machine's working time.
    allowed = instance.before_last_transfer(earlier, lock, machine, locked.mode_of(instance, lock))
    return counted_forward(instance.machines[machine].segments(start, end), allowed, start) if allowed else start


def _own_releases(instance: Instance) -> Iterator[tuple[int, int]]:
    yield from ((number, lag.until) for number, lag in instance.done_lags.items())
    for number, operation in enumerate(instance.operations):
        if operation.not_before is not None:
            yield number, operation.not_before
        if operation.fixed and operation.fixed.may_slip:  # a lock slips only to a later time
            yield number, operation.fixed.start


@helper
def next_may_start(precedence: Precedence, operation: int, end: int) -> int:
    """When the work that waits for an operation may start, if that operation ends at `end`."""
    return end + precedence.operations[unsigned(operation)].lag


@helper
def hard_violation(row: Row, times: Row) -> int:
    """By how much an operation with these times misses the locks that wait for it."""
    return max(0, times.end - row.deadline, times.passed_on - row.transfer_deadline)


@helper
def ready_time(precedence: Precedence, times: Array, operation: int) -> tuple[int, int]:
    """When the first pieces for an operation are there, and the operation that decides this."""
    row = precedence.operations[unsigned(operation)]
    ready, cause = row.released, NO_CAUSE
    if row.only_before != SEVERAL_OR_NONE:
        cleared = next_may_start(precedence, row.only_before, times[unsigned(row.only_before)].passed_on)
        return max(ready, cleared), row.only_before if cleared >= ready else cause
    for arc in range(row.first_before, row.stop_before):
        earlier = precedence.neighbours[unsigned(arc)]
        cleared = next_may_start(precedence, earlier, times[unsigned(earlier)].passed_on)
        ready, cause = max(ready, cleared), earlier if cleared >= ready else cause
    return ready, cause
