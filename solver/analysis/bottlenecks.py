"""What one more working tick of each machine or resource would gain, where the search gave no prices."""

import collections

import numpy as np

from solver.analysis.explanation import critical_operations
from solver.analysis.occupation import Occupation, occupations, ticks_an_hour
from solver.analysis.waits import Waits
from solver.model.instance import UNLIMITED, WEIGHT_SCALE, Instance
from solver.model.objectives import Objective, objective_weights
from solver.model.resources import AMOUNT_SCALE


def estimate_hour_values(
    waits: Waits, objective: Objective, occupied: list[Occupation] | None = None
) -> dict[int, float]:
    """By machine and then by resource, in ticks of the objective, as `Problem.hour_values` has them.

    A tick of extra work brings forward every job that is on the machine or queues behind its work at that moment.
    Its worth is thus the mean, over the machine's working time, of what those jobs' ends cost for each tick. For the
    makespan it is the share of that time in which the machine does critical work.
    """
    instance, plan, occupied = waits.instance, waits.plan, occupied or occupations(waits)
    weights = {name: float(weight) for name, weight in objective_weights(objective).items()}
    ends = np.array(instance.job_ends(plan.end))
    urgency, most_gained = _urgencies(instance, ends, weights)
    is_critical = np.zeros(len(plan.start), np.bool_)
    if weights["makespan"]:
        is_critical[list(critical_operations(waits))] = True
    for load in waits.times.loads:
        is_critical[load] = is_critical[load].any()
    until = int(ends.max(initial=instance.now, where=(urgency > 0) | bool(weights["makespan"])))

    def worth(numbers: np.ndarray, queued: np.ndarray, work: np.ndarray, working_time: float) -> float:
        jobs, visits = np.unique(instance.columns.job[numbers], return_inverse=True)
        held = np.minimum(np.bincount(visits, queued + work), most_gained[jobs])
        cost = held @ urgency[jobs] + weights["makespan"] * work[is_critical[numbers]].sum()
        return float(cost / max(working_time, ticks_an_hour(instance.clock)))

    values = {}
    for at, (machine, own) in enumerate(zip(instance.machines, occupied, strict=False)):
        if (machine.capacity == UNLIMITED and machine.timeline is None) or not len(own.numbers):
            continue
        # Only time in which the machine was occupied is a queue: a start that was put off waits for nothing.
        start = plan.start[own.numbers]
        queued = own.working.between(own.ready, start) + own.changing.between(own.ready, start)
        queued = 0 * queued if machine.capacity == UNLIMITED else queued / machine.capacity
        values[at] = worth(own.numbers, queued, own.work, machine.worked(instance.now, until))
    # More of a resource that nobody waited for would gain nothing, however busy it is.
    for at, waited in _waiting_times(waits).items():
        resource, own = instance.resources[at], occupied[key := len(instance.machines) + at]
        queued = np.array([waited[number] for number in own.numbers.tolist()])
        size = 1 if resource.is_unlimited else resource.capacity / AMOUNT_SCALE
        working_time = resource.offered(instance.now, until) / resource.capacity
        if (is_critical[own.numbers] | (urgency[instance.columns.job[own.numbers]] > 0))[queued > 0].any():
            values[key] = worth(own.numbers, queued, own.work / size, working_time)
    return {at: value for at, value in values.items() if value > 0}


def _waiting_times(waits: Waits) -> dict[int, collections.Counter[int]]:
    """By resource and then by operation: the working time of its machine that it lost."""
    found = collections.defaultdict[int, collections.Counter[int]](collections.Counter)
    for number in waits.times.holdings:
        machine = waits.instance.machines[waits.times.machine[number]]
        for wait in waits.for_resources(number):
            found[wait.resource][number] += machine.worked(wait.begin, wait.end)
    return found


def _urgencies(instance: Instance, ends: np.ndarray, weights: dict[str, float]) -> tuple[np.ndarray, np.ndarray]:
    """For each job, what a tick's earlier end gains, and for how many ticks that holds."""
    weight = np.array([job.weight for job in instance.jobs]) / WEIGHT_SCALE
    tardiness = np.maximum(
        0, [0 if job.due is None else end - job.due for job, end in zip(instance.jobs, ends.tolist(), strict=True)]
    )
    # A late job counts only once it is saved, so its weight is spread over the time that this would take.
    saving = instance.clock.ticks_per_unit / np.maximum(tardiness, ticks_an_hour(instance.clock))
    if_late = weights["weighted_tardiness"] + weights["late_jobs"] * saving
    urgency = weight * (weights["flow_time"] + (tardiness > 0) * if_late)
    most_gained = np.full(len(ends), np.inf) if weights["flow_time"] else tardiness.astype(np.float64)
    for number in reversed(instance.job_order):
        if components := instance.jobs[number].after:
            last = max(components, key=ends.__getitem__)
            urgency[last] += urgency[number]
            most_gained[last] = max(most_gained[last], most_gained[number])
    return urgency, most_gained
