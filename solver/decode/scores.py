"""What a solution costs, and which of two is better."""

from solver.jit.compiler import Row, helper
from solver.jit.records import record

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
GOAL = record(
    "focus",
    flags="is_replanning",
    reals="makespan weighted_tardiness late_jobs flow_time changeover_time disturbance tiebreak_scale",
)

# Scores are sums of changes, so their last digits are noise.
RELATIVE_NOISE, ABSOLUTE_NOISE = 1e-11, 1e-4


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
        of_jobs = goal.weighted_tardiness * score.tardiness + goal.late_jobs * score.late + goal.flow_time * score.flow
        return (
            of_jobs
            + goal.makespan * score.makespan
            + goal.changeover_time * score.setups
            + goal.disturbance * score.disturbance
        )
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
