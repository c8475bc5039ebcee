"""Before any search of a factory: locks are met, frozen work is locked, and an earlier plan is repaired."""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.model.instance import MISSING, UNKNOWN
from solver.model.warm_start import BALANCED, FROZEN
from solver.search.general.factory import Factory, Replan
from solver.search.general.given_plans import Judge, offer_as_given
from solver.search.general.mid_route import has_locks_in_mid_route, meet_locks
from solver.search.general.replanning import repairs, with_frozen_work, with_new_work
from solver.search.general.rules import plan_by_rule
from solver.search.general.working_solution import loaded
from solver.search.run import Run

GAP_FILLING_SHARE = 0.1  # of the budget; a shop that has used more by then is too large to be compiled once more


class Start(NamedTuple):
    factory: Factory
    let_slip: list[int]  # the locks that no plan could meet
    warnings: list[str]


def start_afresh(run: Run, factory: Factory) -> Start:
    if not has_locks_in_mid_route(factory):
        return Start(factory, [], [])
    factory, working, slipped = meet_locks(factory, lambda factory: plan_by_rule(run, factory)[1].plan())
    working.offer(run)
    return Start(factory, slipped, [])


def start_replan(run: Run, unfrozen: Factory, judge: Judge) -> Start:
    slipped: list[int] = []
    while True:
        factory, warnings = with_frozen_work(unfrozen, judge)
        if not has_locks_in_mid_route(factory):
            break
        factory, working, missed = meet_locks(factory, lambda factory: with_new_work(factory, 0)[0])
        missed = [number for number in missed if unfrozen.locked.machine[number] != MISSING]
        if not missed:
            working.offer(run)
            break
        # Frozen work has made way for locks that slip after all, so it is frozen anew without them.
        slipped += missed
        unfrozen = unfrozen.without_locks(np.array(missed))
    for (plan, order), keep_times in itertools.product(repairs(factory), (True, False)):
        factory, working = loaded(factory, plan, order, keep_times=keep_times)
        working.offer(run)
        if keep_times and factory.replan and factory.replan.is_old.all():
            offer_as_given(run, factory.locked_and(factory.replan.warm.plan, factory.replan.is_old), working, judge)
    replan = factory.replan
    if replan and factory.stability == BALANCED and len(replan.favoured) and run.share_used < GAP_FILLING_SHARE:
        factory = _offer_new_work_in_gaps(run, factory, replan, judge)
    return Start(factory, slipped, warnings)


def _offer_new_work_in_gaps(run: Run, factory: Factory, replan: Replan, judge: Judge) -> Factory:
    """The plan of a frozen replan, so that a balanced one moves old work only where that gains something."""
    frozen = replace(factory, replan=replan._replace(warm=replan.warm._replace(stability=FROZEN)))
    frozen = with_frozen_work(frozen, judge)[0]
    # Its notes hold the order of a list in which the old work was locked, and so took no turn.
    plan = loaded(frozen, *with_new_work(frozen, 0))[1].plan()._replace(notes=UNKNOWN)
    factory, working = loaded(factory, plan, keep_times=True)
    working.offer(run)
    offer_as_given(run, plan, working, judge)
    return factory
