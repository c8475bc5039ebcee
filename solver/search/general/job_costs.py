"""The objective as a cost for each job's end, which is the form that prices need."""

import numpy as np

from solver.decode.time_buckets import JOB_COST
from solver.jit.compiler import NEVER, Array
from solver.search.general.factory import Factory

# A *slope* is what a tick of a typical job's delay costs.
FLOW_TIE = 2e-4  # of the slope; where nothing is late, sooner is still slightly better
LATENESS_SLOPE = 0.1  # of a late job's cost, over the length of the plan; it leads a job back towards its due date
OVERRUN_FROM, OVERRUN_JOBS = 0.8, 0.15  # the makespan is borne by this last share of the jobs, from this share of it
HARD_VIOLATION_SLOPE = 50  # a lock must be met, whatever it costs other jobs


def job_costs_for(factory: Factory, makespan: int, *, shortens: bool = False) -> tuple[Array, float]:
    """Each job's cost, and what a tick of a typical job's delay costs. `makespan` is that of a good plan.

    With `shortens`, the makespan gets a small weight whatever the objective.
    """
    jobs, goal, now = factory.arrays.jobs, factory.goal[0], factory.instance.now
    length, weight = max(1, makespan - now), jobs["weight"]
    job_costs = np.zeros(len(jobs), JOB_COST)
    job_costs["due"], job_costs["late"] = jobs["due"], weight * goal["late_jobs"]
    # Being late costs the same whenever it ends, so a slope is added that leads a job back towards its due date.
    job_costs["tardy"] = weight * (goal["weighted_tardiness"] + LATENESS_SLOPE * goal["late_jobs"] / length)
    job_costs["flow"] = weight * goal["flow_time"]
    has_due = jobs["due"] < NEVER
    if_late = job_costs["tardy"] + job_costs["late"] / goal["tiebreak_scale"]
    slope = float((job_costs["flow"] + has_due * if_late).mean())

    # The makespan is borne by the jobs that end near it, the more the later.
    last_jobs, tail = max(1, OVERRUN_JOBS * len(jobs)), (1 - OVERRUN_FROM) * length
    makespan_weight = goal["makespan"] or shortens * LATENESS_SLOPE * (slope or 1) * last_jobs
    job_costs["overrun_from"], job_costs["overrun"] = makespan - tail, makespan_weight / (last_jobs * tail)
    slope += makespan_weight / last_jobs
    slope = slope or goal["changeover_time"] * FLOW_TIE or 1.0
    job_costs["flow"] += FLOW_TIE * slope
    job_costs["hard_violation"] = HARD_VIOLATION_SLOPE * slope
    return job_costs, slope
