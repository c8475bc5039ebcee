"""Locks in mid-route: meeting them, or letting slip those that cannot be met.

Such a lock is placed like any other, and the steps before it get deadlines. Missing them counts in the score's hard
level, so once one plan meets them all, no plan that does not can become the best.
"""

from collections.abc import Callable

import numpy as np

from solver.constraints.needs.reserved import by_place
from solver.constraints.precedence.place import runs_dry_at
from solver.decode.shop import flow_rank
from solver.decode.state import State
from solver.jit.compiler import NEVER, Array
from solver.model.instance import MISSING, Plan
from solver.search.general.factory import Factory
from solver.search.general.working_solution import WorkingSolution, loaded

LOCK_HASTE = (0, 1, 4, 16, 1e9)  # typical operations; the mildest that meets the locks disturbs the least


def has_locks_in_mid_route(factory: Factory) -> bool:
    return any(map(factory.instance.may_slip, factory.fixed))


def meet_locks(factory: Factory, draft: Callable[[Factory], Plan]) -> tuple[Factory, WorkingSolution, list[int]]:
    """The factory without the locks that slip, a solution near the `draft` that meets the rest, and the slipped."""
    slipped: list[int] = []
    while True:
        plan = draft(factory)
        for haste in LOCK_HASTE:
            factory, working = loaded(factory, plan, _hurried(factory, plan, haste))
            if not working.hard_violation:
                return factory, working, slipped
        missed = _missed_locks(factory, working.state)
        slipped += missed
        factory = factory.without_locks(np.array(missed))


def _hurried(factory: Factory, plan: Plan, haste: float) -> Array:
    """The plan's order, with each step before a lock `haste` typical operations ahead of its latest start."""
    precedence, work = factory.arrays.precedence, factory.arrays.operations["fastest"]
    latest_end, latest_start = precedence.operations["deadline"].astype(float), np.full(len(plan.start), np.inf)
    latest_end[latest_end >= NEVER] = np.inf
    for number in np.argsort(flow_rank(factory.instance))[::-1].tolist() if haste else ():
        if latest_end[number] < np.inf:
            latest_start[number], row = latest_end[number] - (work[number] + 1), precedence.operations[number]
            for earlier in precedence.neighbours[row["first_before"] : row["stop_before"]]:
                cleared_by = latest_start[number] - precedence.operations["lag"][earlier]
                latest_end[earlier] = min(latest_end[earlier], cleared_by)
    head_start = haste * factory.typical_work
    return factory.order_by(
        np.minimum(plan.start, latest_start - head_start), np.where(latest_start < np.inf, -NEVER, plan.end)
    )


def _missed_locks(factory: Factory, state: State) -> list[int]:
    instance, locked, times = factory.instance, factory.locked, state.times

    def misses(earlier: int, lock: int) -> bool:
        lag = instance.operations[earlier].lag
        is_late = times["passed_on"][earlier] + lag > locked.start[lock]
        return is_late or times["end"][earlier] + lag > runs_dry_at(instance, locked, earlier, lock)

    missed = [
        number
        for number in factory.fixed
        if any(locked.machine[at] == MISSING and misses(at, number) for at in instance.predecessors(number))
    ]
    # A load slips as a whole, since one of its members has the people who tend the oven.
    in_ovens = [number for number in factory.fixed if instance.machines[locked.machine[number]].batch_capacity]
    loads = [load for load in by_place(locked, np.array(in_ovens, np.int64)) if not set(load).isdisjoint(missed)]
    return sorted({*missed}.union(*loads))
