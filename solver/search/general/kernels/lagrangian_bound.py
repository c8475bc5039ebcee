"""The jobs' exact cheapest costs at any prices, on a fine grid of instants.

Each instant has a price on each machine, and work pays for the instants after its start, up to and including its end.
No more operations can cover an instant than the machine has units, if work in an oven counts by its share. So
whatever the prices, a schedule costs at least the sum of the jobs' cheapest costs, less the price of all units at all
instants. Times between two instants are always rounded down, which can only make a job cheaper.
"""

from typing import NamedTuple

import numpy as np

from solver.constraints.precedence.place import next_may_start
from solver.decode.arrays import FactoryArrays
from solver.decode.scores import cost_of_jobs
from solver.jit.compiler import Array, Row, helper, kernel, unsigned
from solver.jit.records import record

# The steps of a job that are priced, from `first` on. In an empty shop they could start at or after `first_instant`,
# and the job would have its `soonest_end`.
ROUTING = record("first first_instant soonest_end")


class Instants(NamedTuple):
    times: Array
    worked: Array  # by calendar and instant: the working time up to it
    calendar_of: Array  # by machine
    paid: Array  # by machine and instant: the price of all instants up to it
    shares: Array  # by option: how much of a unit it takes
    rows: Array  # room for two rows of costs


@kernel
def cheapest_costs(
    arrays: FactoryArrays, instants: Instants, goal: Row, jobs: Array, routings: Array, costs: Array
) -> None:
    """Fills in the `costs` of these `jobs`. Flow time counts only from a job's soonest end."""
    times, count = instants.times, len(instants.times)
    for number in jobs:
        job, later, current = arrays.jobs[number], instants.rows[0], instants.rows[1]
        first, soonest = routings[number].first, routings[number].soonest_end
        first_instant = routings[number].first_instant
        for instant in range(first_instant, count):
            end = soonest if first > job.last else max(times[instant], soonest)
            delay = max(0, end - job.due)
            later[instant] = job.weight * cost_of_jobs(goal, float(delay), 1.0 * (delay > 0), float(end - soonest))
        for operation in range(job.last, first - 1, -1):
            if operation < job.last and arrays.precedence.operations[operation].lag:
                _apply_lag(arrays, times, later, operation, first_instant)
            for instant in range(first_instant, count):
                current[unsigned(instant)] = np.inf
            row = arrays.operations[operation]
            for option in range(row.first_option, row.stop_option):
                _try_option(instants, arrays.options[option], instants.shares[option], later, current, first_instant)
            for instant in range(count - 2, first_instant - 1, -1):
                current[unsigned(instant)] = min(current[unsigned(instant)], current[unsigned(instant + 1)])
            later, current = current, later
        costs[number] = later[first_instant]


@helper
def _apply_lag(arrays: FactoryArrays, times: Array, costs: Array, operation: int, first_instant: int) -> None:
    reached = first_instant
    for instant in range(first_instant, len(times)):
        ready = next_may_start(arrays.precedence, operation, times[instant])
        while reached + 1 < len(times) and times[reached + 1] <= ready:
            reached += 1
        costs[instant] = costs[reached]


@helper
def _try_option(
    instants: Instants, option: Row, share: float, later: Array, current: Array, first_instant: int
) -> None:
    times, worked = instants.times, instants.worked[instants.calendar_of[option.machine]]
    work, paid = option.work, instants.paid[option.machine]
    reached, last = first_instant, len(times) - 1
    for instant in range(first_instant, last + 1):
        needed, reached = worked[unsigned(instant)] + work, max(reached, instant)
        while reached < last and worked[unsigned(reached + 1)] < needed:
            reached += 1
        # Work that is complete by the next instant is known to reach it only if the machine does not pause before.
        here, following = unsigned(reached), unsigned(min(reached + 1, last))
        end = following if worked[here] + times[following] - times[here] <= needed else here
        cost = share * (paid[end] - paid[unsigned(instant)]) + later[end]
        current[unsigned(instant)] = min(current[unsigned(instant)], cost)
