"""What a solution costs in the kernels, and which of two is better."""

import numpy as np

from solver.jit.compiler import Array, Row, helper
from solver.jit.records import record
from solver.model.instance import Instance
from solver.model.objectives import METRICS, OBJECTIVES, Objective, largest_weight, objective_weights

# `hard_violation` is the time by which work misses the locks that wait for it.
# `lateness_tiebreak` grows with the delay of late jobs, which tells apart solutions in which the same jobs are late.
# `disturbance` is how far an earlier plan is disturbed.
SCORE = record("hard_violation makespan setups", reals="tardiness late flow lateness_tiebreak cost_to_go disturbance")
CURRENT, BEFORE, BEST = range(3)  # BEFORE is the solution before the move that is being tried
SCORES = 4  # rows, one more than are used, so that two threads' scores never share a cache line

# The criteria, in the order in which they decide between two plans.
HARD_VIOLATION, OBJECTIVE, DISTURBANCE, MAKESPAN, TARDINESS, CHANGEOVERS, FLOW = range(7)
CRITERIA = 7
# The objective's weights, and `disturbance` for the price of disturbing an earlier plan, if the search `is_replanning`.
# A search lowers the criterion in `focus`, and lets none before that one rise.
GOAL = record("focus", flags="is_replanning", reals=" ".join((*OBJECTIVES, "disturbance", "tiebreak_scale")))

TIEBREAK_SCALE = 5  # typical operations; a job that is this late has half of its greatest `lateness_tiebreak`
LATENESS_TIEBREAK = 0.5  # of a late job's weight: the most that being nearly on time counts for
MAKESPAN_TIEBREAK = 1e-3  # of a tick of the makespan, against a cost in the same unit

# Scores are sums of changes, so their last digits are noise.
RELATIVE_NOISE, ABSOLUTE_NOISE = 1e-11, 1e-4


def new_goal(instance: Instance, objective: Objective, typical_work: float) -> Array:
    """The largest weight becomes 1."""
    goal = np.zeros(1, GOAL)
    for name, weight in objective_weights(objective).items():
        ticks = instance.clock.ticks_per_unit if METRICS[name].counts_jobs else 1
        goal[name] = float(weight / largest_weight(objective)) * ticks
    goal["focus"], goal["tiebreak_scale"] = OBJECTIVE, TIEBREAK_SCALE * typical_work
    return goal


@helper
def aims_at_lateness(goal: Row) -> bool:
    return goal.weighted_tardiness + goal.late_jobs > 0


@helper
def cost_of_jobs(goal: Row, tardiness: float, late: float, flow: float) -> float:
    return goal.weighted_tardiness * tardiness + goal.late_jobs * late + goal.flow_time * flow


@helper
def tiebreak_rise(new: Row, old: Row, goal: Row) -> float:
    """What leads a search across plans of equal cost: late jobs that are less late, and a shorter makespan."""
    per_tick = goal.weighted_tardiness + goal.flow_time + goal.changeover_time
    of_lateness = LATENESS_TIEBREAK * goal.late_jobs * (new.lateness_tiebreak - old.lateness_tiebreak)
    return of_lateness + MAKESPAN_TIEBREAK * per_tick * (new.makespan - old.makespan)


@helper
def charge(score: Row, goal: Row, job: Row, end: int, times: int) -> None:
    """Adds a job's part to the score so many `times`, or takes it off."""
    weight, delay = times * job.weight, end - job.due
    score.flow += weight * end
    if delay > 0:
        score.tardiness += weight * delay
        score.late += weight
        score.lateness_tiebreak += weight * delay / (delay + goal.tiebreak_scale)


@helper
def value_of(score: Row, goal: Row, criterion: int) -> float:
    if criterion == OBJECTIVE:
        cost = cost_of_jobs(goal, score.tardiness, score.late, score.flow) + goal.makespan * score.makespan
        return cost + goal.changeover_time * score.setups + goal.disturbance * score.disturbance
    if criterion == HARD_VIOLATION:
        return float(score.hard_violation)
    if criterion == DISTURBANCE:
        return score.disturbance
    if criterion == MAKESPAN:
        return float(score.makespan)
    if criterion == TARDINESS:
        return score.tardiness
    return float(score.setups) if criterion == CHANGEOVERS else score.flow


@helper
def compare(one: Row, other: Row, goal: Row, criteria: int) -> int:
    """Below zero if `one` is better, and zero if the two are equal in the first `criteria`."""
    for criterion in range(criteria):
        value = value_of(other, goal, criterion)
        difference = value_of(one, goal, criterion) - value
        if abs(difference) > ABSOLUTE_NOISE + (0.0 if criterion == MAKESPAN else RELATIVE_NOISE * abs(value)):
            return 1 if difference > 0 else -1
    return 0


@helper
def criteria_in_play(goal: Row) -> int:
    """Saving a best solution costs a pass over the shop, so the lesser criteria count only while ties are settled."""
    return CRITERIA if goal.focus > MAKESPAN else MAKESPAN + 1
