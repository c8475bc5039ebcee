"""Starting from an earlier plan: pricing its disturbance, freezing part of it, and repairing the rest."""

from dataclasses import replace

import numpy as np

from solver.decode import solution
from solver.decode.disturbance import BASELINE, NEW
from solver.jit.compiler import NEVER, Array
from solver.model.instance import MISSING, Plan
from solver.model.warm_start import BALANCED, FROZEN, WarmStart
from solver.search.general.factory import Factory, Replan
from solver.search.general.given_plans import Judge, is_beyond_placing
from solver.search.general.kernels import stability
from solver.search.general.working_solution import WorkingSolution, fitted

DISTURBANCE_PRICE = 2  # under `balanced`, moving an operation must gain as much as delaying a job by so many operations
DISTURBANCE_SIZE = 2000  # operations; in a smaller shop the price falls with their root, as the gains to be had do
IMMINENT_DISTURBANCE = 3  # work that starts now counts this much more,
DISTURBANCE_FADING = 20  # which fades over so many typical operations
NEW_WORK_PATIENCE = (0, 0.25, 0.5, 0.75, 1)  # shares of its slack for which a new job waits, in the first repairs
LATE_JOB_DELAYS = 20  # one late job counts for as much as this many delays by a typical operation


def for_replan(factory: Factory, warm: WarmStart) -> Factory:
    factory = factory.extended_for(min(int(warm.plan.end.max()), factory.horizon - 1))
    scale = min(1, factory.arrays.size / DISTURBANCE_SIZE) ** 0.5
    price = scale * DISTURBANCE_PRICE * _cost_of_typical_delay(factory) if warm.stability == BALANCED else 0
    return replace(factory, replan=Replan(warm, _baselines(factory, warm.plan), price))


def _cost_of_typical_delay(factory: Factory) -> float:
    """What it costs when an average job that is already late ends one typical operation later."""
    goal, weight = factory.goal[0], float(factory.arrays.jobs["weight"].sum()) / len(factory.instance.jobs)
    if_late = goal["late_jobs"] / (LATE_JOB_DELAYS * factory.typical_work)
    of_job = goal["weighted_tardiness"] + goal["flow_time"] + if_late
    of_shop = goal["changeover_time"] + goal["makespan"] / len(factory.arrays.units)
    return float((weight * of_job + of_shop) * factory.typical_work)


def _baselines(factory: Factory, old: Plan) -> Array:
    options, baselines = factory.arrays.options, np.zeros(factory.arrays.size, BASELINE)
    is_old = np.zeros(len(baselines), np.bool_)
    is_old[options["operation"][options["machine"] == old.machine[options["operation"]]]] = True
    baselines["unit"] = np.where(is_old, factory.units_of(old), NEW)
    baselines["start"], baselines["mode"] = old.start, old.modes
    order = factory.order_of(old, is_old)  # as a repair lists a load's members, or they would count as disturbed
    baselines["turn"][order[np.argsort(baselines["unit"][order], kind="stable")]] = np.arange(1, len(baselines) + 1)
    lead_time = np.maximum(0, old.start - factory.instance.now) / (DISTURBANCE_FADING * factory.typical_work)
    baselines["weight"] = 1 + IMMINENT_DISTURBANCE * np.exp(-lead_time)
    return baselines


def with_frozen_work(factory: Factory, judge: Judge) -> tuple[Factory, list[str]]:
    """Locks the frozen work, which slips only as far as it must. Also returns warnings."""
    assert factory.replan
    replan, warm, warnings = factory.replan, factory.replan.warm, []
    if (until := NEVER if warm.stability == FROZEN else warm.freeze_until) is not None:
        is_frozen, order = np.zeros(factory.arrays.size, np.bool_), with_new_work(factory, 0)[1]

        def place_frozen(factory: Factory) -> WorkingSolution:
            working, is_frozen[:] = WorkingSolution(factory), False
            working.keep_preferences(warm.plan, keep_times=True)
            stability.place_frozen(factory.arrays, working.state, order, until, is_frozen)
            solution.keep_as_best(factory.arrays, working.state)
            return working

        factory, working = fitted(factory, place_frozen)
        plan, passed_on = working.plan(), working.state.times["passed_on"][: len(order)]
        if is_beyond_placing(given := factory.locked_and(warm.plan, is_frozen), working, judge):
            plan, passed_on = given, judge.first_transfers(given)
        warnings = _broken_promises(factory, warm, plan, is_frozen)
        factory = factory.with_locks(is_frozen, plan, passed_on)
    favoured = np.flatnonzero((factory.locked.machine == MISSING) & (~replan.is_old | (warm.stability == FROZEN)))
    return replace(factory, replan=replan._replace(favoured=favoured)), warnings


def _broken_promises(factory: Factory, warm: WarmStart, plan: Plan, is_frozen: Array) -> list[str]:
    old, warnings = warm.plan, []
    promised = (old.machine != MISSING) & (factory.locked.machine == MISSING)
    promised &= old.start < (-NEVER if warm.freeze_until is None else warm.freeze_until)
    for concerned, fate in (
        (promised & is_frozen & (plan.start != old.start), "can no longer start when they did, and slip"),
        (promised & ~is_frozen, "can no longer run where and when they did, and were planned anew"),
    ):
        if concerned.any():
            first = factory.instance.name(np.flatnonzero(concerned)[old.start[concerned].argmin()])
            warnings.append(f"{concerned.sum():,} operations before freeze_until {fate}; the first is {first}.")
    return warnings


def with_new_work(factory: Factory, patience: float) -> tuple[Plan, Array]:
    """The earlier plan with new work on the least loaded machines, and an order for it. Its times are only aims.

    A new step waits for this share of its part of the job's slack. At 0, it goes first once it is ready.
    """
    assert factory.replan
    instance, arrays, old, is_old = factory.instance, factory.arrays, factory.replan.warm.plan, factory.replan.is_old
    is_locked, arcs = factory.locked.machine != MISSING, arrays.precedence.operations
    machine, start, end, unit = np.where(is_locked, factory.locked.columns, old.columns).tolist()
    load = np.bincount(old.machine[is_old], minlength=len(instance.machines)).tolist()
    is_new, latest = (~is_old & ~is_locked).tolist(), int(old.end.max())
    neighbours, ranges = arrays.precedence.neighbours.tolist(), arcs[["first_before", "stop_before"]].tolist()
    is_in_place = np.ones(arrays.size, np.bool_)
    for number in instance.in_flow_order():
        before = neighbours[slice(*ranges[number])]
        if is_new[number]:
            row = arrays.operations[number]
            job = arrays.jobs[row["job"]]
            options = arrays.options[["machine", "work"]][row["first_option"] : row["stop_option"]].tolist()
            at, work = min(options, key=lambda option: load[option[0]])
            machine[number], unit[number], load[at] = at, load[at], load[at] + 1
            ready = max([int(arcs["released"][number]), *(end[earlier] for earlier in before)])
            slack = max(0, min(int(job["due"]), latest) - ready) / (job["last"] + 1 - number)
            start[number] = ready + int(patience * max(0, slack - work))
            end[number] = start[number] + work
        for earlier in before:  # the routing may have changed
            if (start[earlier], end[earlier]) >= (start[number], end[number]):
                start[number], end[number], is_in_place[number] = start[earlier], end[earlier], False
    plan = Plan(*np.array([machine, start, end, unit, old.modes * is_old]))._replace(holdings=old.holdings)
    return plan, factory.order_of(plan, is_in_place)


def repairs(factory: Factory) -> list[tuple[Plan, Array]]:
    """Plans with their orders, which keep the earlier sequences and differ in where the new work goes."""
    assert factory.replan
    has_new_work = (~factory.replan.is_old & (factory.locked.machine == MISSING)).any()
    return [with_new_work(factory, patience) for patience in NEW_WORK_PATIENCE[: None if has_new_work else 1]]
