"""Locks in mid-route: meeting them, or letting slip those that cannot be met.

Such a lock is placed like any other, and the steps before it get deadlines. Once one plan meets them all, no search
offers a plan that does not.
"""

from collections.abc import Callable

import numpy as np

from solver.constraints.precedence.place import runs_dry_at
from solver.decode.scores import BEST
from solver.decode.state import State
from solver.jit.compiler import NEVER, Array
from solver.model.instance import COLUMNS, MISSING, Plan
from solver.search.general import tuning
from solver.search.general.factory import Factory


def meet_locks(factory: Factory, draft: Callable[[], Plan]) -> tuple[State, list[int]]:
    """A solution near the `draft` that meets every lock which is still held, and those that slip."""
    slipped: list[int] = []
    while True:
        plan = draft()
        for haste in tuning.LOCK_HASTE:
            state = factory.loaded(plan, _hurried(factory, plan, haste))
            if not state.scores[BEST]["hard_violation"]:
                return state, slipped
        missed = _missed_locks(factory, state)
        slipped += missed
        factory.unlock(np.array(missed))


def _hurried(factory: Factory, plan: Plan, haste: float) -> Array:
    """The plan's order, with each step before a lock `haste` typical operations ahead of its latest start."""
    precedence, work = factory.arrays.precedence, factory.arrays.operations["fastest"]
    latest_end, latest_start = precedence.operations["deadline"].astype(float), np.full(len(plan.start), np.inf)
    latest_end[latest_end >= NEVER] = np.inf
    for number in np.argsort(factory.flow_rank)[::-1].tolist() if haste else ():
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

    def load(number: int) -> object:
        is_in_oven = (
            instance.machines[locked.machine[number]].batch_capacity and locked.start[number] < locked.end[number]
        )
        return tuple(column[number] for column in locked[:COLUMNS]) if is_in_oven else number

    # A load slips as a whole, since one of its members has the people who tend the oven.
    missed = {
        load(number)
        for number in factory.fixed
        if any(locked.machine[at] == MISSING and misses(at, number) for at in instance.predecessors(number))
    }
    return [number for number in factory.fixed if load(number) in missed]
