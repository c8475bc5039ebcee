"""From the search's best plan to the JSON schedule that is handed out."""

import numpy as np

from solver.analysis.latest_starts import latest_starts, put_off
from solver.check.checker import violations
from solver.formats.load_report import gain_per_hour
from solver.formats.schedule import write_schedule
from solver.model.instance import MISSING, Plan
from solver.model.schedule import Schedule
from solver.model.warm_start import FROZEN, WarmStart
from solver.solving.problem import Problem


class InfeasibleSchedule(RuntimeError):
    """The search has a bug. Its schedule is never shown."""


def finished_schedule(problem: Problem, found: Plan, hour_values: dict[int, float], *, late_starts: bool) -> Schedule:
    """All of it but `final`, once the checker has passed it. `hour_values` are the run's."""
    instance, warm, frozen = problem.instance, problem.warm, _frozen(problem.warm)
    plan = _checked(problem, found)
    if late_starts:
        held = warm.plan.machine != MISSING if warm and warm.stability == FROZEN else frozen
        plan = _checked(problem, put_off(instance, found, held))
    schedule = write_schedule(instance, plan, problem.objective, found)
    latest = instance.clock.numbers(latest_starts(instance, plan, frozen))
    for entry, latest_start in zip(schedule["operations"], latest, strict=True):
        entry["latest_start"] = latest_start
    if hour_values:
        for number, machine in enumerate(schedule["machines"]):
            machine["gain_per_hour"] = gain_per_hour(instance.clock, hour_values.get(number, 0))
        if max(hour_values) >= len(instance.machines):
            for number, resource in enumerate(schedule["resources"], len(instance.machines)):
                resource["gain_per_hour"] = gain_per_hour(instance.clock, hour_values.get(number, 0))
    if warm:
        schedule["moved"] = warm.count_moved(plan)
        schedule["reassigned"] = warm.count_reassigned(plan)
        schedule["resequenced"] = warm.count_resequenced(instance, plan)
    return schedule


def _checked(problem: Problem, plan: Plan) -> Plan:
    if violation := next(violations(problem.instance, plan), None):
        raise InfeasibleSchedule(f"the checker refused a schedule: {violation.detail}")
    return plan


def _frozen(warm: WarmStart | None) -> np.ndarray | None:
    if warm is None or warm.freeze_until is None:
        return None
    return (warm.plan.machine != MISSING) & (warm.plan.start < warm.freeze_until)
