"""Each job's cheapest way through time and machines at the market's prices, as if it had the shop to itself."""

from typing import NamedTuple

import numpy as np

from solver.constraints.precedence.place import next_may_start
from solver.decode.cost_to_go import has_own_cost, own_cost
from solver.decode.placement import FactoryArrays
from solver.decode.time_buckets import Cells, advance, point_of, time_of, value_at
from solver.jit.compiler import Array, Row, helper, kernel, signed, unsigned
from solver.jit.lanes import WIDTH, greater, least_onwards, lesser, load, spread, store
from solver.jit.random import shuffle
from solver.jit.records import record
from solver.search.general.kernels.dispatch import Priorities
from solver.search.general.kernels.multipliers import Market, book

UNBOOKED = NO_ROW = -1
SIBLINGS_SEEN = 32  # of an assembly's components; looking at all would be quadratic

# `work` includes the machine's mean changeover, and `fee` is what that changeover adds to the objective. How many cells
# the work takes from each cell on lies between the rows `reach` and `reach + 1`, the share `blend` of the way.
# Where the next step overlaps it, only the share `pace` of the work delays the job, and `work` is just that. For each
# tick of `work` it takes a `share` of a unit, and the amounts of its charges from pools of people and tools.
OFFER = record("machine reach first_charge stop_charge", reals="work fee blend pace share")
CHARGE = record("seller", reals="amount")
BOOKING = record("option", reals="point work")
# `next` is the first operation that is neither fixed nor committed.
# `cleared` is when an assembly could follow the job.
PROGRESS = record("next entry_row", reals="ready cleared")


class Routes(NamedTuple):
    guides: Array  # by job
    jobs: Array
    turns: Array  # the jobs, in the order of the last sweep
    offers: Array  # by option
    charges: Array
    bookings: Array  # by operation
    released: Array  # by operation, as a point
    reach: Array
    spans: Array  # by row of `reach` and block of lanes: the most cells that the work touches
    entries: Array  # a row for each assembly: its cost by the point at which its components are ready
    # For the job in hand, a row for each step, by cell: the cost of the rest of the job if the step...
    if_begun: Array  # ...begins then,
    if_ready: Array  # ...may begin then or later,
    if_ended: Array  # ...ends then.


@kernel
def sweep(
    arrays: FactoryArrays, market: Market, routes: Routes, priorities: Priorities, random: Array, halt: Array
) -> None:
    """Lets every job, in random order, give up its bookings and take its cheapest way anew."""
    shuffle(random, routes.turns)
    for number in routes.turns:
        first, stop = routes.jobs[number].next, arrays.jobs[number].last + 1
        if first < stop and not halt[0]:
            for operation in range(first, stop):
                cancel_booking(market, routes, operation)
            cost_backwards(arrays, market, routes, market.rates, number)
            _book_forwards(arrays, market, routes, priorities, number)


@helper
def cancel_booking(market: Market, routes: Routes, operation: int) -> None:
    booking = routes.bookings[unsigned(operation)]
    if booking.option != UNBOOKED:
        _book_offer(market, routes, booking, -1.0)
        booking.option = UNBOOKED


@helper
def _book_offer(market: Market, routes: Routes, booking: Row, sign: float) -> None:
    offer = routes.offers[unsigned(booking.option)]
    book(market, offer.machine, offer.machine, booking.point, booking.work, sign * offer.share)
    for charge in routes.charges[offer.first_charge : offer.stop_charge]:
        book(market, offer.machine, charge.seller, booking.point, booking.work, sign * charge.amount)


@helper
def cost_backwards(arrays: FactoryArrays, market: Market, routes: Routes, rates: Array, number: int) -> None:
    """Fills in the rows of a job's open steps, from its end to its beginning."""
    cells, terms, progress, last = market.cells, market.terms[0], routes.jobs[number], arrays.jobs[number].last
    from_point = terms.present if progress.entry_row != NO_ROW else max(terms.present, progress.ready)
    first_cell, final = int(from_point) // WIDTH * WIDTH, last - progress.next
    for cell in range(first_cell, cells.last + 1, WIDTH):
        store(routes.if_ended, final, cell, spread(0))
    _add_assemblies(arrays, cells, routes, number, first_cell)
    for step in range(final, -1, -1):
        operation = progress.next + step
        row = arrays.operations[unsigned(operation)]
        if row.is_fixed:  # its time is not on the market, and it delays the next step through that one's release
            for cell in range(first_cell, cells.last + 1, WIDTH):
                store(routes.if_ready, step, cell, load(routes.if_ended, step, cell))
        else:
            for cell in range(first_cell, cells.last + 1 if has_own_cost(arrays, operation) else 0):
                own = own_cost(arrays, routes.guides, operation, cells.edges[unsigned(cell)])
                routes.if_ended[step, unsigned(cell)] += own
            _cost_step(cells, routes, rates, row.first_option, row.stop_option, step, first_cell)
        routes.if_ready[step, cells.last + 1] = routes.if_ready[step, cells.last]
        if routes.released[unsigned(operation)] > from_point:
            when_released = value_at(routes.if_ready, step, routes.released[unsigned(operation)])
            for cell in range(first_cell, int(routes.released[unsigned(operation)]) + 1):
                routes.if_ready[step, unsigned(cell)] = when_released
        if step:
            _shift(arrays, cells, routes, operation - 1, step - 1, first_cell, terms.wait)
    if progress.entry_row != NO_ROW:
        for cell in range(first_cell, cells.last + 1, WIDTH):
            store(routes.entries, progress.entry_row, cell, load(routes.if_ready, 0, cell))


@helper
def _cost_step(
    cells: Cells, routes: Routes, rates: Array, first_option: int, stop_option: int, step: int, first_cell: int
) -> None:
    """Work that covers a share of a cell pays that share of the cell's price, and of the rise in the cost to go."""
    nothing, whole, cheapest = spread(0), spread(1), spread(np.inf)
    for cell in range(cells.last + 1 - WIDTH, first_cell - 1, -WIDTH):
        best, at_once = spread(np.inf), load(routes.if_ended, step, cell)
        for option in range(first_option, stop_option):
            offer = routes.offers[unsigned(option)]
            shorter = load(routes.reach, offer.reach, cell)
            left = shorter + spread(offer.blend) * (load(routes.reach, offer.reach + 1, cell) - shorter)
            cost, before = at_once + spread(offer.fee), at_once
            for ahead in range(cell, cell + routes.spans[unsigned(offer.reach + 1), unsigned(cell // WIDTH)]):
                after = load(routes.if_ended, step, ahead + 1)
                rate = spread(offer.share) * load(rates, offer.machine, ahead)
                for index in range(offer.first_charge, offer.stop_charge):
                    charge = routes.charges[unsigned(index)]
                    rate = rate + spread(charge.amount) * load(rates, charge.seller, ahead)
                price = rate * load(cells.open, offer.machine, ahead)
                cost = cost + lesser(greater(left, nothing), whole) * (price + (after - before))
                left, before = left - whole, after
            best = lesser(best, cost)
        cheapest = least_onwards(best, cheapest)
        store(routes.if_begun, step, cell, best)
        store(routes.if_ready, step, cell, cheapest)


@helper
def _shift(
    arrays: FactoryArrays, cells: Cells, routes: Routes, operation: int, step: int, first_cell: int, wait: float
) -> None:
    """The cost once a step has ended is that of the next step, after the lag and the usual wait."""
    if arrays.precedence.operations[unsigned(operation)].lag:
        for cell in range(first_cell, cells.last + 1):
            ready = _next_point(arrays, cells, operation, float(cell), wait)
            routes.if_ended[step, cell] = value_at(routes.if_ready, step + 1, ready)
        return
    for cell in range(first_cell, cells.last + 1, WIDTH):
        at_once = load(routes.if_ready, step + 1, cell)
        store(
            routes.if_ended, step, cell, at_once + spread(wait) * (load(routes.if_ready, step + 1, cell + 1) - at_once)
        )


@helper
def _next_point(arrays: FactoryArrays, cells: Cells, operation: int, end: float, wait: float) -> float:
    if arrays.precedence.operations[unsigned(operation)].lag:
        end = max(end, point_of(cells, float(next_may_start(arrays.precedence, operation, int(time_of(cells, end))))))
    return min(end + wait, cells.last)


@helper
def _components_ready(arrays: FactoryArrays, routes: Routes, first_operation: int, without: int) -> float:
    arcs, ready = arrays.precedence.operations[first_operation], 0.0
    stop = arcs.stop_before if without < 0 else min(arcs.stop_before, arcs.first_before + SIBLINGS_SEEN)
    for component in arrays.precedence.neighbours[arcs.first_before : stop]:
        if component != without and arrays.operations[component].job != arrays.operations[first_operation].job:
            ready = max(ready, routes.jobs[arrays.operations[component].job].cleared)
    return ready


@helper
def _add_assemblies(arrays: FactoryArrays, cells: Cells, routes: Routes, number: int, first_cell: int) -> None:
    """A component bears its assembly's cost in full once it is the last to be ready, and its share of it before."""
    last = arrays.jobs[number].last
    arcs, step = arrays.precedence.operations[last], last - routes.jobs[number].next
    for assembly in arrays.precedence.neighbours[arcs.first_after : arcs.stop_after]:
        row, own = routes.jobs[arrays.operations[assembly].job].entry_row, arrays.precedence.operations[assembly]
        others, share = _components_ready(arrays, routes, assembly, last), 1 / (own.stop_before - own.first_before)
        for cell in range(first_cell, cells.last + 1):
            ready = _next_point(arrays, cells, last, float(cell), 0.0)
            alone, together = value_at(routes.entries, row, ready), value_at(routes.entries, row, max(ready, others))
            routes.if_ended[step, cell] += share * alone + (1 - share) * together


@helper
def _book_forwards(arrays: FactoryArrays, market: Market, routes: Routes, priorities: Priorities, number: int) -> None:
    """Follows the cheapest way. Running means of its times and machines become the priorities for dispatching."""
    cells, terms, progress, job = market.cells, market.terms[0], routes.jobs[number], arrays.jobs[number]
    point = max(terms.present, progress.ready)
    if progress.entry_row != NO_ROW:
        point = max(point, _components_ready(arrays, routes, progress.next, signed(-1)))
    for operation in range(progress.next, job.last + 1):
        step, row = operation - progress.next, arrays.operations[unsigned(operation)]
        if row.is_fixed:
            continue
        point = max(point, routes.released[unsigned(operation)])
        option, end, cost = _cheapest_option(
            cells, market.rates, routes, row.first_option, row.stop_option, step, point
        )
        later = int(point) + 1
        least = routes.if_ready[step, later]
        if later <= cells.last and least < cost:
            while routes.if_begun[step, unsigned(later)] > least:
                later += 1
            point = float(later)
            option, end, _ = _cheapest_option(
                cells, market.rates, routes, row.first_option, row.stop_option, step, point
            )
        booking, offer = routes.bookings[unsigned(operation)], routes.offers[unsigned(option)]
        booking.option, booking.point, booking.work = option, point, offer.work
        _book_offer(market, routes, booking, 1.0)
        aim = (point + end) / 2 * terms.ticks_per_cell
        priorities.due[unsigned(operation)] += terms.memory * (aim - priorities.due[unsigned(operation)])
        for other in range(row.first_option, row.stop_option):
            priorities.liking[unsigned(other)] += terms.memory * (
                (other == option) - priorities.liking[unsigned(other)]
            )
        point = _next_point(arrays, cells, operation, end, terms.wait)
    progress.cleared = point


@helper
def _cheapest_option(
    cells: Cells, rates: Array, routes: Routes, first_option: int, stop_option: int, step: int, point: float
) -> tuple[int, float, float]:
    """The option, the point at which it ends, and the cost from there on with its price."""
    best, best_end, least = first_option, point, np.inf
    for option in range(first_option, stop_option):
        offer = routes.offers[unsigned(option)]
        end, price = advance(cells, rates, offer.machine, offer.machine, point, offer.work)
        cost = offer.share * price + offer.fee + value_at(routes.if_ended, step, end)
        for charge in routes.charges[offer.first_charge : offer.stop_charge]:
            cost += charge.amount * advance(cells, rates, offer.machine, charge.seller, point, offer.work)[1]
        if cost < least:
            best, best_end, least = option, end, cost
    return best, best_end, least
