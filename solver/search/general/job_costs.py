"""The objective as a cost for each job's end, which is the form that prices need."""

import numpy as np

from solver.decode.time_buckets import GUIDE
from solver.jit.compiler import NEVER, Array
from solver.search.general import tuning
from solver.search.general.factory import Factory


def guides_for(factory: Factory, makespan: int, *, shortens: bool = False) -> tuple[Array, float]:
    """Each job's guide, and what a tick of a typical job's delay costs. `makespan` is that of a good plan.

    With `shortens`, the makespan gets a small weight whatever the objective.
    """
    jobs, goal, now = factory.arrays.jobs, factory.goal[0], factory.instance.now
    length, weight = max(1, makespan - now), jobs["weight"]
    guides = np.zeros(len(jobs), GUIDE)
    guides["due"], guides["late"] = jobs["due"], weight * goal["late_jobs"]
    # Being late costs the same whenever it ends, so a slope is added that leads a job back towards its due date.
    guides["tardy"] = weight * (goal["weighted_tardiness"] + tuning.LATE_LEAN * goal["late_jobs"] / length)
    guides["flow"] = weight * goal["flow_time"]
    has_due = jobs["due"] < NEVER
    slope = float((guides["flow"] + has_due * (guides["tardy"] + guides["late"] / goal["lean_scale"])).mean())

    # The makespan is borne by the jobs that end near it, the more the later.
    last_jobs, tail = max(1, tuning.OVERRUN_JOBS * len(jobs)), (1 - tuning.OVERRUN_FROM) * length
    makespan_weight = goal["makespan"] or shortens * tuning.LATE_LEAN * (slope or 1) * last_jobs
    guides["overrun_from"], guides["overrun"] = makespan - tail, makespan_weight / (last_jobs * tail)
    slope += makespan_weight / last_jobs
    slope = slope or goal["changeover_time"] * tuning.FLOW_TIE or 1.0
    guides["flow"] += tuning.FLOW_TIE * slope
    guides["overdue"] = tuning.OVERDUE_SLOPE * slope
    return guides, slope
