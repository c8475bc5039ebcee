"""What passes between the prices and the rolling window: committed work one way, and costs to go the other."""

from solver.constraints.calendars.place import worked_by
from solver.constraints.precedence.place import next_may_start
from solver.decode.arrays import FactoryArrays
from solver.decode.booking_stack import give_back_from
from solver.decode.cost_to_go import CostToGo, has_own_cost, own_cost
from solver.decode.scores import CURRENT
from solver.decode.state import UNLISTED, State, catch_up, position_of, rank_at
from solver.decode.time_buckets import point_of, value_at
from solver.jit.compiler import NEVER, Array, kernel, unsigned
from solver.jit.lanes import WIDTH, load, store
from solver.search.general.kernels.job_subproblem import JobSubproblems, cancel_booking, cost_backwards
from solver.search.general.kernels.multipliers import Multipliers, rate_of

NOTHING_FOLLOWS = 0  # a row of the cost to go that stays at zero


@kernel
def commit(
    arrays: FactoryArrays,
    state: State,
    multipliers: Multipliers,
    subproblems: JobSubproblems,
    unit_free: Array,
    count: int,
) -> None:
    """Makes the window's first `count` operations final, and stops pricing them and the time before them."""
    window, buckets, settings = state.window[0], multipliers.buckets, multipliers.settings[0]
    present = arrays.now
    for operation in state.order[window.first : window.first + count]:
        if arrays.operations[operation].is_fixed:
            continue
        own, number = state.times[operation], arrays.operations[operation].job
        progress, cleared = subproblems.jobs[number], next_may_start(arrays.precedence, operation, own.passed_on)
        cancel_booking(multipliers, subproblems, operation)
        progress.ready = progress.cleared = point_of(buckets, float(cleared))
        while progress.next <= arrays.jobs[number].last and (
            arrays.operations[progress.next].is_fixed or position_of(state.nodes, progress.next) < window.first + count
        ):
            progress.next += 1
        present = max(present, own.start)
        unit_free[state.nodes[operation].unit] = point_of(buckets, float(own.end))
    window.first += count
    for operation in state.order[window.first : window.stop]:  # the list need not be in order of time
        present = present if arrays.operations[operation].is_fixed else min(present, state.times[operation].start)
    settings.present = max(settings.present, min(point_of(buckets, float(present)), buckets.last - 1))
    for machine, units in enumerate(arrays.capacity.machines):
        free = unit_free[units.first_unit : units.stop_unit]
        for bucket in range(int(settings.present), buckets.last):
            entry, past = multipliers.usage[machine, bucket], 0.0
            for point in free:
                past += min(1.0, max(0.0, max(point, settings.present) - bucket))
            if not past:
                break
            if not units.is_unlimited:
                entry.taken = entry.locked + (entry.capacity - entry.locked) * past / len(free)
    for pool in range(len(arrays.capacity.machines), len(multipliers.usage)):
        entry = multipliers.usage[pool, int(settings.present)]
        entry.taken = entry.locked + (entry.capacity - entry.locked) * (settings.present % 1)


@kernel
def look_ahead(
    arrays: FactoryArrays,
    state: State,
    multipliers: Multipliers,
    subproblems: JobSubproblems,
    cost_to_go: CostToGo,
    until: int,
) -> None:
    """Opens the window up to `until`, and works out what each of its jobs will cost after that."""
    window, buckets, settings = state.window[0], multipliers.buckets, multipliers.settings[0]
    window.until, window.is_priced = until, True
    for operation in state.order[window.first : window.stop]:
        step = cost_to_go.steps[operation]
        step.row, step.undone, step.done = NOTHING_FOLLOWS, 0.0, 0.0
    if until == NEVER:
        return
    end_point, first_bucket = point_of(buckets, float(until)), int(settings.present)
    rates, end_bucket = cost_to_go.rates, int(min(end_point, buckets.last - 1))
    for machine, edge in enumerate(cost_to_go.edges):
        edge.point, edge.worked = end_point, worked_by(arrays.calendars, machine, until)
    for resource in range(len(multipliers.usage)):
        for bucket in range(first_bucket, buckets.last):
            base = multipliers.usage[resource, bucket].mean_base
            rates[resource, bucket] = rate_of(multipliers, resource, bucket, base, settings.window_congestion)
    for operation in state.order[window.first : window.stop]:
        step, priced = cost_to_go.steps[operation], subproblems.priced_options[state.nodes[operation].option]
        step.share, step.surcharge = priced.share * priced.pace, 0.0
        for charge in subproblems.charges[priced.first_charge : priced.stop_charge]:
            step.surcharge += charge.amount * priced.pace * rates[charge.resource, end_bucket]
    row = NOTHING_FOLLOWS + 1
    for first in state.order[window.first : window.stop]:
        number = arrays.operations[first].job
        # A fixed branch may follow the end of its job.
        if first != subproblems.jobs[number].next or first > arrays.jobs[number].last:
            continue
        cost_backwards(arrays, multipliers, subproblems, rates, number)
        ready, last = max(settings.present, subproblems.jobs[number].ready), arrays.jobs[number].last
        undone = value_at(subproblems.if_ready, 0, min(max(ready, end_point) + settings.wait, buckets.last))
        for operation in range(first, last + 1):
            if arrays.operations[operation].is_fixed or position_of(state.nodes, operation) < window.first:
                continue
            if state.nodes[operation].rank == UNLISTED:
                break
            for bucket in range(0, buckets.last + 1, WIDTH):
                store(cost_to_go.rows, row, bucket, load(subproblems.if_ended, operation - first, bucket))
            # The window works out an operation's own cost exactly, so it is taken out of the row.
            for bucket in range(first_bucket, buckets.last + 1 if has_own_cost(arrays, operation) else 0):
                own = own_cost(arrays, subproblems.job_costs, operation, buckets.edges[unsigned(bucket)])
                cost_to_go.rows[row, unsigned(bucket)] -= own
            in_time = point_of(buckets, float(until - arrays.precedence.operations[operation].lag))
            step = cost_to_go.steps[operation]
            step.row, step.undone, step.done = row, undone, value_at(cost_to_go.rows, row, max(ready, in_time))
            undone, row = step.done, row + 1


@kernel
def copy_window(arrays: FactoryArrays, source: State, target: State, since: int) -> None:
    """Makes `target` the same solution as `source`, given that they agree on the list before the position `since`."""
    give_back_from(target.sharing, target.nodes, rank_at(since))
    for operation in target.order[since : target.window[0].stop]:
        target.nodes[operation].rank = UNLISTED
    for position in range(since, source.window[0].stop):
        operation = target.order[position] = source.order[position]
        target.nodes[operation], target.times[operation] = source.nodes[operation], source.times[operation]
    for sentinel in range(arrays.size, len(source.nodes)):
        target.nodes[sentinel], last = source.nodes[sentinel], source.nodes[sentinel].previous
        while last < arrays.size and position_of(source.nodes, last) >= since:
            last = source.nodes[last].previous
        target.nodes[last].next = source.nodes[last].next
    target.window[0], target.scores[CURRENT] = source.window[0], source.scores[CURRENT]
    catch_up(arrays, target, target.sharing)
