"""How late each operation of a checked plan could start, with every unit's sequence kept: one backward pass."""

import numpy as np

from solver.analysis.backward_pass import BackwardPass, last_first
from solver.model.clock import DAY
from solver.model.instance import Instance, Plan
from solver.model.timeline import FOREVER, MAX_SPAN_YEARS

# These only hold work back, so a pass that moves it later can ignore them.
QUICK_PASS_SUPPORTS = frozenset({"now", "release"})
# A due date that stands for "never" must not make every calendar spell out decades of shifts.
SHIFTS_FOLLOWED = 2 * 365 * DAY  # beyond the makespan


def latest_starts(instance: Instance, plan: Plan, held: np.ndarray | None = None) -> np.ndarray:
    """The starts after which some job would end after both its due date and its planned end. `held` work stays.

    People and tools keep their sequences too, so that every shorter delay is harmless as well.
    """
    ends, horizon = instance.job_ends(plan.end), _horizon(instance, plan)
    dues = np.array([-FOREVER if job.due is None else min(job.due, horizon) for job in instance.jobs])
    deadlines = np.maximum(ends, dues)
    if instance.uses_only(QUICK_PASS_SUPPORTS) and held is None:
        return _quick_pass(instance, plan, deadlines)
    return BackwardPass(instance, plan, deadlines).run(held)


def put_off(instance: Instance, plan: Plan, held: np.ndarray | None = None) -> Plan:
    """The plan in which every job ends when it did, and work starts as late as that allows. `held` work stays."""
    # A lock that slipped has slack like ordinary work, but belongs as near to its time as it can be.
    if locks := [number for number, operation in enumerate(instance.operations) if operation.fixed]:
        held = np.zeros(len(plan.start), np.bool_) if held is None else held.copy()
        held[locks] = True
    deadlines = np.array(instance.job_ends(plan.end))
    if instance.uses_only(QUICK_PASS_SUPPORTS) and held is None:
        start = _quick_pass(instance, plan, deadlines)
        return plan._replace(start=start, end=plan.end + (start - plan.start))
    backward = BackwardPass(instance, plan, deadlines, may_overtake=True)
    backward.run(held)
    return backward.moved_plan()


def _horizon(instance: Instance, plan: Plan) -> int:
    if not (known_from := [timeline.since for timeline in instance.timelines() if timeline.weekly]):
        return FOREVER
    return min(int(plan.end.max()) + SHIFTS_FOLLOWED, min(known_from) + (MAX_SPAN_YEARS * 365 - 1) * DAY)


def _quick_pass(instance: Instance, plan: Plan, deadlines: np.ndarray) -> np.ndarray:
    order = last_first(plan)
    job_next, machine_next, starts = deadlines.tolist(), [FOREVER] * len(instance.machines), []
    columns = (instance.columns.job, plan.machine, plan.end - plan.start)
    for job, machine, work in zip(*(column[order].tolist() for column in columns), strict=True):
        for_job, for_machine = job_next[job], machine_next[machine]
        job_next[job] = machine_next[machine] = start = (for_job if for_job < for_machine else for_machine) - work
        starts.append(start)
    latest = np.empty_like(plan.start)
    latest[order] = starts
    return latest
