"""The table of objectives. Each is defined exactly here, and `solver.decode.scores` follows it in the kernels."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from solver.model.instance import WEIGHT_SCALE, Instance, Job

Objective = str | Mapping[str, float]  # a metric's name, or a weight for each of several
Metrics = dict[str, Fraction]  # in ticks; a count of jobs is scaled like a time, so that all metrics convert alike


class Outcome(NamedTuple):
    """All that the metrics need to know of a plan."""

    ends: list[tuple[Job, int]]
    delays: list[tuple[Job, int]]  # of the late jobs
    makespan: int
    changeover_time: int


@dataclass(frozen=True)
class Metric:
    summary: str
    measure: Callable[[Outcome], int]
    sums_over_jobs: bool = False  # each job then counts by its weight
    uses_due_dates: bool = False
    counts_jobs: bool = False  # and not ticks

    def scale(self, instance: Instance) -> Fraction:
        """The ticks that one of its `measure` stands for."""
        ticks = instance.clock.ticks_per_unit if self.counts_jobs else 1
        return Fraction(ticks, WEIGHT_SCALE if self.sums_over_jobs else 1)


METRICS = {
    "makespan": Metric("When the last operation ends.", lambda plan: plan.makespan),
    "weighted_tardiness": Metric(
        "Weight times tardiness, over all jobs.",
        lambda plan: sum(job.weight * delay for job, delay in plan.delays),
        sums_over_jobs=True,
        uses_due_dates=True,
    ),
    "late_jobs": Metric(
        "The weight of the late jobs.",
        lambda plan: sum(job.weight for job, _ in plan.delays),
        sums_over_jobs=True,
        uses_due_dates=True,
        counts_jobs=True,
    ),
    "flow_time": Metric(
        "Weight times the time from release to end, over all jobs.",
        lambda plan: sum(job.weight * (end - job.release) for job, end in plan.ends),
        sums_over_jobs=True,
    ),
    "changeover_time": Metric("Working time spent on changeovers.", lambda plan: plan.changeover_time),
}
OBJECTIVES = tuple(METRICS)


def objective_weights(objective: Objective) -> dict[str, Fraction]:
    given = {objective: 1} if isinstance(objective, str) else objective
    return {name: Fraction(str(given.get(name, 0))) for name in OBJECTIVES}


def largest_weight(objective: Objective) -> Fraction:
    return max(objective_weights(objective).values())


def aims_of(objective: Objective) -> dict[str, Metric]:
    """The metrics that have a weight."""
    return {name: METRICS[name] for name, weight in objective_weights(objective).items() if weight}


def aims_only_at(objective: Objective, name: str) -> bool:
    return list(aims_of(objective)) == [name]


def sums_over_jobs(objective: Objective) -> bool:
    return any(metric.sums_over_jobs for metric in aims_of(objective).values())


def objective_value(objective: Objective, metrics: Metrics) -> Fraction:
    return sum((weight * metrics[name] for name, weight in objective_weights(objective).items()), Fraction())


def objective_step(objective: Objective, instance: Instance, grain: int) -> Fraction:
    """A step that divides the value of every plan whose times are multiples of `grain`."""
    job_weight = math.gcd(*(job.weight for job in instance.jobs))
    delay = math.gcd(grain, *(job.due for job in instance.jobs if job.due is not None))
    steps = []
    for name, weight in objective_weights(objective).items():
        metric = METRICS[name]
        amount = 1 if metric.counts_jobs else delay if metric.uses_due_dates else grain
        steps.append(weight * metric.scale(instance) * amount * (job_weight if metric.sums_over_jobs else 1))
    denominator = math.lcm(*(step.denominator for step in steps))
    return Fraction(math.gcd(*(int(step * denominator) for step in steps)), denominator)


def metrics_of(instance: Instance, job_ends: list[int], makespan: int, changeover_time: int) -> Metrics:
    ends = list(zip(instance.jobs, job_ends, strict=True))
    delays = [(job, end - job.due) for job, end in ends if job.due is not None and end > job.due]
    outcome = Outcome(ends, delays, makespan, changeover_time)
    return {name: metric.measure(outcome) * metric.scale(instance) for name, metric in METRICS.items()}


def in_units(instance: Instance, metrics: Metrics) -> dict[str, float]:
    return {name: instance.clock.number(value) for name, value in metrics.items()}
