"""Before any search of a factory: locks are met, frozen work is locked, and an earlier plan is repaired."""

import itertools

import numpy as np

from solver.model.instance import MISSING
from solver.search.general.factory import Factory
from solver.search.general.mid_route import meet_locks
from solver.search.general.replanning import Replanner
from solver.search.general.rules import plan_by_rule
from solver.search.run import Run


def start_afresh(run: Run, factory: Factory) -> list[int]:
    """Returns the locks that were let slip."""
    if not _has_locks_in_mid_route(factory):
        return []
    state, slipped = meet_locks(factory, lambda: plan_by_rule(run, factory))
    factory.offer(run, state)
    return slipped


def start_replan(run: Run, factory: Factory, replanner: Replanner) -> tuple[list[int], list[str]]:
    """Returns the locks that were let slip, and warnings."""
    slipped: list[int] = []
    while True:
        was_free, warnings = factory.locked.machine == MISSING, replanner.freeze()
        if not _has_locks_in_mid_route(factory):
            break
        state, missed = meet_locks(factory, lambda: replanner.with_new_work(0)[0])
        missed = [number for number in missed if not was_free[number]]
        if not missed:
            factory.offer(run, state)
            break
        # Frozen work has made way for locks that slip after all, so it is frozen anew without them.
        slipped += missed
        factory.unlock(np.flatnonzero(was_free))
    for (plan, order), keep_times in itertools.product(replanner.repairs(), (True, False)):
        factory.offer(run, factory.loaded(plan, order, keep_times=keep_times))
    return slipped, warnings


def _has_locks_in_mid_route(factory: Factory) -> bool:
    return any(map(factory.instance.may_slip, factory.fixed))
