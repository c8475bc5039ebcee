"""The Lagrangian subproblem: a job's cheapest path through time and machines at given prices, alone in the shop."""

from typing import NamedTuple

import numpy as np

from solver.constraints.precedence.place import next_may_start
from solver.decode.arrays import FactoryArrays
from solver.decode.cost_to_go import has_own_cost, own_cost
from solver.decode.time_buckets import TimeBuckets, advance, point_of, time_of, value_at
from solver.jit.compiler import Array, Row, helper, kernel, signed, unsigned
from solver.jit.lanes import WIDTH, greater, least_onwards, lesser, load, spread, store
from solver.jit.random import shuffle
from solver.jit.records import record
from solver.search.general.kernels.dispatch import Priorities
from solver.search.general.kernels.multipliers import Multipliers, book

UNBOOKED = NO_ROW = -1
SIBLINGS_SEEN = 32  # of an assembly's components; looking at all would be quadratic

# `work` includes the machine's mean changeover, and `fee` is what that changeover adds to the objective. How many
# buckets the work takes from each bucket on lies between the rows `reach` and `reach + 1`, by the share `blend`.
# Where the next step overlaps it, only the share `pace` of the work delays the job, and `work` is just that. For each
# tick of `work` it takes a `share` of a unit, and the amounts of its charges from pools of people and tools.
PRICED_OPTION = record("machine reach first_charge stop_charge", reals="work fee blend pace share")
CHARGE = record("resource", reals="amount")
BOOKING = record("option", reals="point work")
# `next` is the first operation that is neither fixed nor committed.
# `cleared` is when an assembly could follow the job.
PROGRESS = record("next entry_row", reals="ready cleared")


class JobSubproblems(NamedTuple):
    job_costs: Array  # by job
    jobs: Array
    turns: Array  # the jobs, in the order of the last sweep
    priced_options: Array  # by option
    charges: Array
    bookings: Array  # by operation
    released: Array  # by operation, as a point
    reach: Array
    spans: Array  # by row of `reach` and block of lanes: the most buckets that the work touches
    entries: Array  # a row for each assembly: its cost by the point at which its components are ready
    # For the job in hand, a row for each step, by bucket: the cost of the rest of the job if the step...
    if_begun: Array  # ...begins then,
    if_ready: Array  # ...may begin then or later,
    if_ended: Array  # ...ends then.


@kernel
def sweep(
    arrays: FactoryArrays,
    multipliers: Multipliers,
    subproblems: JobSubproblems,
    priorities: Priorities,
    random: Array,
    halt: Array,
) -> None:
    """Lets every job, in random order, give up its bookings and take its cheapest way anew."""
    shuffle(random, subproblems.turns)
    for number in subproblems.turns:
        first, stop = subproblems.jobs[number].next, arrays.jobs[number].last + 1
        if first < stop and not halt[0]:
            for operation in range(first, stop):
                cancel_booking(multipliers, subproblems, operation)
            cost_backwards(arrays, multipliers, subproblems, multipliers.rates, number)
            _book_forwards(arrays, multipliers, subproblems, priorities, number)


@helper
def cancel_booking(multipliers: Multipliers, subproblems: JobSubproblems, operation: int) -> None:
    booking = subproblems.bookings[unsigned(operation)]
    if booking.option != UNBOOKED:
        _book_option(multipliers, subproblems, booking, -1.0)
        booking.option = UNBOOKED


@helper
def _book_option(multipliers: Multipliers, subproblems: JobSubproblems, booking: Row, sign: float) -> None:
    priced = subproblems.priced_options[unsigned(booking.option)]
    book(multipliers, priced.machine, priced.machine, booking.point, booking.work, sign * priced.share)
    for charge in subproblems.charges[priced.first_charge : priced.stop_charge]:
        book(multipliers, priced.machine, charge.resource, booking.point, booking.work, sign * charge.amount)


@helper
def cost_backwards(
    arrays: FactoryArrays, multipliers: Multipliers, subproblems: JobSubproblems, rates: Array, number: int
) -> None:
    """Fills in the rows of a job's open steps, from its end to its beginning."""
    buckets, settings = multipliers.buckets, multipliers.settings[0]
    progress, last = subproblems.jobs[number], arrays.jobs[number].last
    from_point = settings.present if progress.entry_row != NO_ROW else max(settings.present, progress.ready)
    first_bucket, final = int(from_point) // WIDTH * WIDTH, last - progress.next
    for bucket in range(first_bucket, buckets.last + 1, WIDTH):
        store(subproblems.if_ended, final, bucket, spread(0))
    _add_assemblies(arrays, buckets, subproblems, number, first_bucket)
    for step in range(final, -1, -1):
        operation = progress.next + step
        row = arrays.operations[unsigned(operation)]
        if row.is_fixed:  # its time is not priced, and it delays the next step through that one's release
            for bucket in range(first_bucket, buckets.last + 1, WIDTH):
                store(subproblems.if_ready, step, bucket, load(subproblems.if_ended, step, bucket))
        else:
            for bucket in range(first_bucket, buckets.last + 1 if has_own_cost(arrays, operation) else 0):
                own = own_cost(arrays, subproblems.job_costs, operation, buckets.edges[unsigned(bucket)])
                subproblems.if_ended[step, unsigned(bucket)] += own
            _cost_step(buckets, subproblems, rates, row, step, first_bucket)
        subproblems.if_ready[step, buckets.last + 1] = subproblems.if_ready[step, buckets.last]
        if subproblems.released[unsigned(operation)] > from_point:
            when_released = value_at(subproblems.if_ready, step, subproblems.released[unsigned(operation)])
            for bucket in range(first_bucket, int(subproblems.released[unsigned(operation)]) + 1):
                subproblems.if_ready[step, unsigned(bucket)] = when_released
        if step:
            _shift(arrays, multipliers, subproblems, operation - 1, step - 1, first_bucket)
    if progress.entry_row != NO_ROW:
        for bucket in range(first_bucket, buckets.last + 1, WIDTH):
            store(subproblems.entries, progress.entry_row, bucket, load(subproblems.if_ready, 0, bucket))


@helper
def _cost_step(
    buckets: TimeBuckets, subproblems: JobSubproblems, rates: Array, row: Row, step: int, first_bucket: int
) -> None:
    """Work that covers a share of a bucket pays that share of the bucket's price, and of the rise in the cost to go."""
    nothing, whole, cheapest = spread(0), spread(1), spread(np.inf)
    for bucket in range(buckets.last + 1 - WIDTH, first_bucket - 1, -WIDTH):
        best, at_once = spread(np.inf), load(subproblems.if_ended, step, bucket)
        for option in range(row.first_option, row.stop_option):
            priced = subproblems.priced_options[unsigned(option)]
            shorter = load(subproblems.reach, priced.reach, bucket)
            left = shorter + spread(priced.blend) * (load(subproblems.reach, priced.reach + 1, bucket) - shorter)
            cost, before = at_once + spread(priced.fee), at_once
            span = subproblems.spans[unsigned(priced.reach + 1), unsigned(bucket // WIDTH)]
            for ahead in range(bucket, bucket + span):
                after = load(subproblems.if_ended, step, ahead + 1)
                rate = spread(priced.share) * load(rates, priced.machine, ahead)
                for index in range(priced.first_charge, priced.stop_charge):
                    charge = subproblems.charges[unsigned(index)]
                    rate = rate + spread(charge.amount) * load(rates, charge.resource, ahead)
                price = rate * load(buckets.open, priced.machine, ahead)
                cost = cost + lesser(greater(left, nothing), whole) * (price + (after - before))
                left, before = left - whole, after
            best = lesser(best, cost)
        cheapest = least_onwards(best, cheapest)
        store(subproblems.if_begun, step, bucket, best)
        store(subproblems.if_ready, step, bucket, cheapest)


@helper
def _shift(
    arrays: FactoryArrays, multipliers: Multipliers, subproblems: JobSubproblems, operation: int, step: int, since: int
) -> None:
    """The cost once a step has ended is that of the next step, after the lag and the usual wait."""
    buckets, wait = multipliers.buckets, multipliers.settings[0].wait
    if arrays.precedence.operations[unsigned(operation)].lag:
        for bucket in range(since, buckets.last + 1):
            ready = _next_point(arrays, buckets, operation, float(bucket), wait)
            subproblems.if_ended[step, bucket] = value_at(subproblems.if_ready, step + 1, ready)
        return
    for bucket in range(since, buckets.last + 1, WIDTH):
        at_once = load(subproblems.if_ready, step + 1, bucket)
        rise = load(subproblems.if_ready, step + 1, bucket + 1) - at_once
        store(subproblems.if_ended, step, bucket, at_once + spread(wait) * rise)


@helper
def _next_point(arrays: FactoryArrays, buckets: TimeBuckets, operation: int, end: float, wait: float) -> float:
    if arrays.precedence.operations[unsigned(operation)].lag:
        cleared = next_may_start(arrays.precedence, operation, int(time_of(buckets, end)))
        end = max(end, point_of(buckets, float(cleared)))
    return min(end + wait, buckets.last)


@helper
def _components_ready(arrays: FactoryArrays, subproblems: JobSubproblems, first_operation: int, without: int) -> float:
    arcs, ready = arrays.precedence.operations[first_operation], 0.0
    stop = arcs.stop_before if without < 0 else min(arcs.stop_before, arcs.first_before + SIBLINGS_SEEN)
    for component in arrays.precedence.neighbours[arcs.first_before : stop]:
        if component != without and arrays.operations[component].job != arrays.operations[first_operation].job:
            ready = max(ready, subproblems.jobs[arrays.operations[component].job].cleared)
    return ready


@helper
def _add_assemblies(
    arrays: FactoryArrays, buckets: TimeBuckets, subproblems: JobSubproblems, number: int, first_bucket: int
) -> None:
    """A component bears its assembly's cost in full once it is the last to be ready, and its share of it before."""
    last = arrays.jobs[number].last
    arcs, step = arrays.precedence.operations[last], last - subproblems.jobs[number].next
    for assembly in arrays.precedence.neighbours[arcs.first_after : arcs.stop_after]:
        row, own = subproblems.jobs[arrays.operations[assembly].job].entry_row, arrays.precedence.operations[assembly]
        others, share = _components_ready(arrays, subproblems, assembly, last), 1 / (own.stop_before - own.first_before)
        for bucket in range(first_bucket, buckets.last + 1):
            ready = _next_point(arrays, buckets, last, float(bucket), 0.0)
            alone = value_at(subproblems.entries, row, ready)
            together = value_at(subproblems.entries, row, max(ready, others))
            subproblems.if_ended[step, bucket] += share * alone + (1 - share) * together


@helper
def _book_forwards(
    arrays: FactoryArrays, multipliers: Multipliers, subproblems: JobSubproblems, priorities: Priorities, number: int
) -> None:
    """Follows the cheapest way. Running means of its times and machines become the priorities for dispatching."""
    buckets, settings = multipliers.buckets, multipliers.settings[0]
    progress, job = subproblems.jobs[number], arrays.jobs[number]
    point = max(settings.present, progress.ready)
    if progress.entry_row != NO_ROW:
        point = max(point, _components_ready(arrays, subproblems, progress.next, signed(-1)))
    for operation in range(progress.next, job.last + 1):
        step, row = operation - progress.next, arrays.operations[unsigned(operation)]
        if row.is_fixed:
            continue
        point = max(point, subproblems.released[unsigned(operation)])
        option, end, cost = _cheapest_option(multipliers, subproblems, row, step, point)
        later = int(point) + 1
        least = subproblems.if_ready[step, later]
        if later <= buckets.last and least < cost:
            while subproblems.if_begun[step, unsigned(later)] > least:
                later += 1
            point = float(later)
            option, end, _ = _cheapest_option(multipliers, subproblems, row, step, point)
        booking, priced = subproblems.bookings[unsigned(operation)], subproblems.priced_options[unsigned(option)]
        booking.option, booking.point, booking.work = option, point, priced.work
        _book_option(multipliers, subproblems, booking, 1.0)
        aim = (point + end) / 2 * settings.ticks_per_bucket
        priorities.due[unsigned(operation)] += settings.memory * (aim - priorities.due[unsigned(operation)])
        for other in range(row.first_option, row.stop_option):
            change = (other == option) - priorities.preference[unsigned(other)]
            priorities.preference[unsigned(other)] += settings.memory * change
        point = _next_point(arrays, buckets, operation, end, settings.wait)
    progress.cleared = point


@helper
def _cheapest_option(
    multipliers: Multipliers, subproblems: JobSubproblems, row: Row, step: int, point: float
) -> tuple[int, float, float]:
    """The option, the point at which it ends, and the cost from there on with its price."""
    buckets, rates = multipliers.buckets, multipliers.rates
    best, best_end, least = row.first_option, point, np.inf
    for option in range(row.first_option, row.stop_option):
        priced = subproblems.priced_options[unsigned(option)]
        end, price = advance(buckets, rates, priced.machine, priced.machine, point, priced.work)
        cost = priced.share * price + priced.fee + value_at(subproblems.if_ended, step, end)
        for charge in subproblems.charges[priced.first_charge : priced.stop_charge]:
            cost += charge.amount * advance(buckets, rates, priced.machine, charge.resource, point, priced.work)[1]
        if cost < least:
            best, best_end, least = option, end, cost
    return best, best_end, least
