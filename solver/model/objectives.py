"""The objectives, defined exactly."""

from collections.abc import Mapping
from fractions import Fraction

from solver.model.instance import WEIGHT_SCALE, Instance

OBJECTIVES = ("makespan", "weighted_tardiness", "late_jobs", "flow_time", "changeover_time")

Objective = str | Mapping[str, float]
Metrics = dict[str, Fraction]  # in ticks; a count of jobs is scaled like a time, so that all metrics convert alike


def objective_weights(objective: Objective) -> dict[str, Fraction]:
    given = {objective: 1} if isinstance(objective, str) else objective
    return {name: Fraction(str(given.get(name, 0))) for name in OBJECTIVES}


def objective_value(objective: Objective, metrics: Metrics) -> Fraction:
    return sum((weight * metrics[name] for name, weight in objective_weights(objective).items()), Fraction())


def metrics_of(instance: Instance, job_ends: list[int], makespan: int, changeover_time: int) -> Metrics:
    jobs = list(zip(instance.jobs, job_ends, strict=True))
    late = [(job.weight, end - job.due) for job, end in jobs if job.due is not None and end > job.due]
    return {
        "makespan": Fraction(makespan),
        "weighted_tardiness": Fraction(sum(weight * delay for weight, delay in late), WEIGHT_SCALE),
        "late_jobs": Fraction(sum(weight for weight, _ in late) * instance.clock.ticks_per_unit, WEIGHT_SCALE),
        "flow_time": Fraction(sum(job.weight * (end - job.release) for job, end in jobs), WEIGHT_SCALE),
        "changeover_time": Fraction(changeover_time),
    }


def in_units(instance: Instance, metrics: Metrics) -> dict[str, float]:
    return {name: instance.clock.number(value) for name, value in metrics.items()}
