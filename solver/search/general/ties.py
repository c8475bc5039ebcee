"""Settling ties as a planner would, once the search has ended."""

import collections

import numpy as np

from solver.decode import solution
from solver.decode.scores import BEST, CHANGEOVERS, DISTURBANCE, FLOW, MAKESPAN, TARDINESS
from solver.decode.state import State
from solver.jit.compiler import NEVER
from solver.model.instance import Plan
from solver.model.objectives import aims_of
from solver.search.general import tuning
from solver.search.general.factory import Factory
from solver.search.general.kernels import stability
from solver.search.general.search_thread import SearchThread
from solver.search.run import Run

# Each criterion with its field of the score.
LESSER_CRITERIA = {MAKESPAN: "makespan", TARDINESS: "tardiness", CHANGEOVERS: "setups", FLOW: "flow"}


def settle_ties(run: Run, factory: Factory, plan: Plan) -> State:
    """Anneals for each lesser criterion in turn, and lets none before it get worse."""
    # A solve that has ended early should not be held up for long; any other has time reserved for this.
    moves = NEVER if run.stop_reason == "time_budget" and not run.repeatable else tuning.TIE_MOVES * factory.arrays.size
    epilogue = run.epilogue(min(moves, run.limits.max_iterations or NEVER))
    own, is_replanning = SearchThread(epilogue, factory), factory.goal[0]["is_replanning"]
    factory.load(own.state, plan, keep_times=True)
    # In a replan only the new work is worth improving, and only once the old is back in its place.
    criteria = (
        {DISTURBANCE: "disturbance", **({FLOW: "flow"} if len(factory.favoured) else {})}
        if is_replanning
        else LESSER_CRITERIA
    )
    wanted = [focus for focus, field in criteria.items() if own.state.scores[BEST][field]]
    for left, focus in zip(range(len(wanted), 0, -1), wanted, strict=True):
        _pack(factory, own.state)
        own.anneal(np.inf, tuning.TIE_HOT, tuning.TIE_COLD, (1 - epilogue.share_used) / left, focus)
    if is_replanning:
        _restore_starts(factory, own.state)
    return own.state


def _pack(factory: Factory, state: State) -> None:
    """Goes on from the best solution, with all work as early as its sequence allows unless that is worse."""
    plan, cost = factory.best_plan(state), factory.cost(state)
    factory.load(state, plan)
    if factory.cost(state) > cost or not factory.is_usable(state):
        factory.load(state, plan, keep_times=True)


def _restore_starts(factory: Factory, state: State) -> None:
    _pack(factory, state)
    if state.sharing:
        _restore_starts_in_groups(factory, state)
        return
    arrays, goal, plan, cost = factory.arrays, factory.goal[0], factory.best_plan(state), factory.cost(state)[0]
    ends = plan.end[arrays.jobs["last"]]
    latest_ends = np.full(len(ends), plan.end.max() if goal["makespan"] else factory.horizon - 1)
    if any(metric.uses_due_dates for metric in aims_of(factory.objective).values()):
        latest_ends = np.minimum(latest_ends, np.maximum(ends, arrays.jobs["due"]))
    stability.wait_for_old_starts(arrays, state, ends if goal["flow_time"] else latest_ends)
    solution.extend(arrays, state, 0, state.order.copy(), state.nodes["unit"].copy(), plan.modes)
    solution.keep_as_best(arrays, state)
    if factory.cost(state)[0] != cost or not factory.is_usable(state):
        factory.load(state, plan, keep_times=True)


def _restore_starts_in_groups(factory: Factory, state: State) -> None:
    """Where work shares people, one that waits may delay any other. So the whole plan is timed for each group tried."""
    plan, baselines, cost = factory.best_plan(state), factory.baselines, factory.cost(state)[0]
    is_early = (baselines["unit"] == state.best["unit"]) & (plan.start < baselines["start"])
    early = np.flatnonzero(is_early)
    groups = collections.deque([early[np.argsort(-baselines["start"][early])]])
    for _ in range(max(tuning.LEAST_RESTORING_TRIALS, tuning.RESTORING_EFFORT // factory.arrays.size)):
        if not groups or not len(group := groups.popleft()):
            break
        start = plan.start.copy()
        start[group] = np.maximum(start[group], baselines["start"][group])
        factory.load(state, plan._replace(start=start), keep_times=True)
        in_place, was_in_place = ((each == baselines["start"]).sum() for each in (state.best["start"], plan.start))
        if in_place > was_in_place and factory.is_usable(state) and factory.cost(state)[0] <= cost:
            plan = factory.best_plan(state)
        elif len(group) > 1:
            groups.extend(np.array_split(group, 2))
    factory.load(state, plan, keep_times=True)
