"""What a plan achieves, worked out from the instance and the plan alone."""

from solver.constraints.changeovers.check import changeovers
from solver.model.instance import Instance, Plan
from solver.model.objectives import Metrics, metrics_of


def measure(instance: Instance, plan: Plan) -> Metrics:
    changeover_time = sum(changeover.duration for changeover in changeovers(instance, plan))
    return metrics_of(instance, instance.job_ends(plan.end), int(plan.end.max()), changeover_time)
