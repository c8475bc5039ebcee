"""The cost of a window: exact for the jobs that end in it, and priced for all that comes after it.

A job costs its cost to go from the window's end, for the first step that it has not begun by then. Each operation that
starts in time takes its job one step further, and is credited with that difference, so a move changes only the terms
of the operations that it retimes.
"""

from typing import NamedTuple

import numpy as np

from solver.constraints.calendars.place import worked_by
from solver.constraints.precedence.place import next_may_start
from solver.decode.arrays import FactoryArrays
from solver.decode.state import LEFT_OUT
from solver.decode.time_buckets import JOB_COST, TimeBuckets, advance, cost_of_end, point_of, value_at
from solver.jit.compiler import NEVER, Array, helper, unsigned
from solver.jit.records import record

# Its job's cost to go from the window's end: `undone` if the operation is left out, and `done` if it ends in time.
# In a replan, each tick by which it starts after its `latest` start in the earlier plan costs `behind`.
# Work after the window's end pays for its `share` of the machine, and a `surcharge` a tick for people and tools.
STEP = record("row latest", reals="undone done behind share surcharge")
EDGE = record("worked", reals="point")  # the window's end, in a machine's working time and in buckets


class CostToGo(NamedTuple):
    buckets: TimeBuckets
    job_costs: Array  # by job
    rates: Array  # by machine and bucket
    edges: Array  # by machine
    steps: Array  # by operation
    rows: Array  # for each operation of the window, the rest of its job's cost by the point at which it ends


# A search of the whole shop has no future to price. It passes this, so that one kernel serves windows and the whole.
_NO_ROWS, _NO_TIMES = np.zeros((0, 0), np.float32), np.zeros(0)
_NO_BUCKETS = TimeBuckets(0, 0, 0.0, _NO_TIMES, _NO_TIMES, _NO_ROWS)
NO_COST_TO_GO = CostToGo(_NO_BUCKETS, np.zeros(0, JOB_COST), _NO_ROWS, np.zeros(0, EDGE), np.zeros(0, STEP), _NO_ROWS)


@helper
def window_cost(
    arrays: FactoryArrays, cost_to_go: CostToGo, operation: int, unit: int, start: int, end: int, until: int
) -> float:
    row, step = arrays.operations[unsigned(operation)], cost_to_go.steps[unsigned(operation)]
    if row.is_fixed:
        return 0.0
    behind = step.behind * max(0, min(start, until) - step.latest)
    if end == LEFT_OUT:
        return behind
    cost = step.done - step.undone
    if next_may_start(arrays.precedence, operation, end) > until:
        cost = value_at(cost_to_go.rows, step.row, point_of(cost_to_go.buckets, float(end))) - step.undone
    if end > until:
        machine = arrays.units[unsigned(unit)].machine
        edge = cost_to_go.edges[unsigned(machine)]
        overhang = worked_by(arrays.calendars, machine, end) - edge.worked
        price = advance(cost_to_go.buckets, cost_to_go.rates, machine, machine, edge.point, float(overhang))[1]
        cost += step.share * price + step.surcharge * overhang
    return cost + behind + own_cost(arrays, cost_to_go.job_costs, operation, float(end))


@helper
def has_own_cost(arrays: FactoryArrays, operation: int) -> bool:
    has_deadline = arrays.precedence.operations[unsigned(operation)].deadline != NEVER
    return arrays.operations[unsigned(operation)].is_last | has_deadline


@helper
def own_cost(arrays: FactoryArrays, job_costs: Array, operation: int, end: float) -> float:
    """What an operation's end costs by itself: as the end of its job, or by missing a lock."""
    if not has_own_cost(arrays, operation):
        return 0.0
    row = arrays.operations[unsigned(operation)]
    job_cost, deadline = job_costs[unsigned(row.job)], arrays.precedence.operations[unsigned(operation)].deadline
    return job_cost.hard_violation * max(0.0, end - deadline) + (cost_of_end(job_cost, end) if row.is_last else 0.0)
