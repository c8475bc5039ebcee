"""Settling ties as a planner would, once the search has ended."""

import collections

import numpy as np

from solver.decode import solution
from solver.decode.scores import BEST, CHANGEOVERS, DISTURBANCE, FLOW, MAKESPAN, TARDINESS
from solver.jit.compiler import NEVER
from solver.model.instance import Plan
from solver.model.objectives import aims_of
from solver.search.general.factory import Factory
from solver.search.general.kernels import stability
from solver.search.general.search_thread import SearchThread
from solver.search.run import Run

# Each criterion with its field of the score.
LESSER_CRITERIA = {MAKESPAN: "makespan", TARDINESS: "tardiness", CHANGEOVERS: "setups", FLOW: "flow"}
TIE_SHARE = 0.03  # of the budget
MAX_TIE_SIZE = 50_000  # operations; in a larger shop, loading the plan would take most of that share
TIE_MOVES = 600  # for each operation at most, so that a solve which ends early is not held up
TIE_HOT, TIE_COLD = 0.05, 0.003  # shares of the worsening moves that are taken
RESTORING_EFFORT, LEAST_RESTORING_TRIALS = 100_000, 8  # operations timed to bring shared work back to its old starts


def settle_ties(run: Run, factory: Factory, plan: Plan) -> SearchThread:
    """Anneals for each lesser criterion in turn, and lets none before it get worse."""
    # A solve that has ended early should not be held up for long; any other has time reserved for this.
    moves = NEVER if run.stop_reason == "time_budget" and not run.repeatable else TIE_MOVES * factory.arrays.size
    epilogue = run.epilogue(min(moves, run.limits.max_iterations or NEVER))
    own, criteria = SearchThread(epilogue, factory), LESSER_CRITERIA
    own.load(plan, keep_times=True)
    if factory.replan:  # only the new work is worth improving, and only once the old is back in its place
        criteria = {DISTURBANCE: "disturbance", **({FLOW: "flow"} if len(factory.favoured) else {})}
    wanted = [focus for focus, field in criteria.items() if own.state.scores[BEST][field]]
    for left, focus in zip(range(len(wanted), 0, -1), wanted, strict=True):
        _pack(own)
        own.anneal(np.inf, TIE_HOT, TIE_COLD, (1 - epilogue.share_used) / left, focus)
    if factory.replan:
        _pack(own)
        (_restore_starts_in_groups if factory.shared else _restore_starts)(own)
    return own


def _pack(own: SearchThread) -> None:
    """Goes on from the best solution, with all work as early as its sequence allows unless that is worse."""
    plan, before = own.plan(), (own.value(), own.makespan)
    own.load(plan)
    if (own.value(), own.makespan) > before or not own.is_feasible:
        own.load(plan, keep_times=True)


def _restore_starts(own: SearchThread) -> None:
    factory, state, plan, value = own.factory, own.state, own.plan(), own.value()
    arrays, goal = factory.arrays, factory.goal[0]
    ends = plan.end[arrays.jobs["last"]]
    latest_ends = np.full(len(ends), plan.end.max() if goal["makespan"] else factory.horizon - 1)
    if any(metric.uses_due_dates for metric in aims_of(factory.objective).values()):
        latest_ends = np.minimum(latest_ends, np.maximum(ends, arrays.jobs["due"]))
    stability.wait_for_old_starts(arrays, state, ends if goal["flow_time"] else latest_ends)
    solution.extend(arrays, state, 0, state.order.copy(), state.nodes["unit"].copy(), plan.modes)
    solution.keep_as_best(arrays, state)
    if own.value() != value or not own.is_feasible:
        own.load(plan, keep_times=True)


def _restore_starts_in_groups(own: SearchThread) -> None:
    """Where work shares people, one that waits may delay any other. So the whole plan is timed for each group tried."""
    state, baselines, plan, value = own.state, own.state.baselines, own.plan(), own.value()
    is_early = (baselines["unit"] == state.best["unit"]) & (plan.start < baselines["start"])
    early = np.flatnonzero(is_early)
    groups = collections.deque([early[np.argsort(-baselines["start"][early])]])
    for _ in range(max(LEAST_RESTORING_TRIALS, RESTORING_EFFORT // len(baselines))):
        if not groups or not len(group := groups.popleft()):
            break
        start = plan.start.copy()
        start[group] = np.maximum(start[group], baselines["start"][group])
        own.load(plan._replace(start=start), keep_times=True)
        in_place, was_in_place = ((each == baselines["start"]).sum() for each in (state.best["start"], plan.start))
        if in_place > was_in_place and own.is_feasible and own.value() <= value:
            plan = own.plan()
        elif len(group) > 1:
            groups.extend(np.array_split(group, 2))
    own.load(plan, keep_times=True)
