"""Time as a market: what each cell offers, what the jobs have booked in it, and what it costs.

The *sellers* are the machines, and after them the pools of people and tools.
"""

from typing import NamedTuple

from solver.decode.time_buckets import Cells
from solver.jit.compiler import Array, helper, kernel, unsigned
from solver.jit.records import record

# The excess demand is smoothed over these widths, as shares of the horizon, so that neighbours rise together.
SMOOTHING_WIDTHS = (0.0006, 0.003, 0.012, 0.05)
MOST_FALL, MOST_RISE = -1.0, 1.5  # of the smoothed relative excess, so that one sweep cannot overturn the prices

# `taken` is the part of the capacity that is past, committed or locked. `base` is the price without congestion.
CELL = record(reals="capacity locked taken booked base mean_base")
# A tick costs `base + congestion * (base + unit_price) * (use / capacity - pivot)`, but never less than `floor`.
# `step` is how far a sweep moves `base`, and `memory` is the weight of the newest sweep in the running means.
# `wait` is the time in cells that a job loses between two steps, and nothing new starts before the point `present`.
# The prices of the sellers from `first_pool` on move `pool_gain` times as fast.
TERMS = record(
    "first_pool",
    reals="unit_price congestion pivot floor step memory wait present ticks_per_cell outlook_congestion pool_gain",
)


class Market(NamedTuple):
    cells: Cells
    terms: Array
    ledger: Array  # by seller and cell
    rates: Array  # by seller and cell: the price of a tick, congestion included
    smoothed: Array  # room for four rows


@helper
def rate_of(market: Market, seller: int, cell: int, base: float, congestion: float) -> float:
    terms, entry = market.terms[0], market.ledger[unsigned(seller), unsigned(cell)]
    crowding = (entry.booked + entry.taken) / entry.capacity - terms.pivot
    return terms.floor + max(0.0, base + congestion * (base + terms.unit_price) * crowding)


@helper
def book(market: Market, machine: int, seller: int, point: float, work: float, amount: float) -> None:
    """Books an amount for work from `point` on, or takes it back. The price answers at once, so jobs do not herd."""
    cell, congestion = int(point), market.terms[0].congestion
    while work > 0 and cell < market.cells.last:
        entry = market.ledger[unsigned(seller), unsigned(cell)]
        part = min(work, market.cells.open[unsigned(machine), unsigned(cell)] * (cell + 1 - point))
        entry.booked += amount * part
        market.rates[unsigned(seller), unsigned(cell)] = rate_of(market, seller, cell, entry.base, congestion)
        work, cell = work - part, cell + 1
        point = float(cell)


@kernel
def adjust_prices(market: Market, decays: Array) -> None:
    """Raises the base price where more is booked than there is, and lowers it elsewhere.

    `decays` says for each of the smoothing widths how much of a cell's excess reaches its neighbour.
    """
    terms, first, last = market.terms[0], int(market.terms[0].present), market.cells.last
    excess, pressure = market.smoothed[0], market.smoothed[1]
    for seller in range(len(market.ledger)):
        ledger, gain = market.ledger[seller], terms.pool_gain if seller >= terms.first_pool else 1.0
        for cell in range(first, last):
            entry = ledger[unsigned(cell)]
            surplus = entry.booked + entry.taken - entry.capacity
            # Spare time that is already free cannot get cheaper, so it must not pull its neighbours down.
            weight = 1.0 if surplus > 0 else min(1.0, entry.base / (terms.congestion * terms.unit_price))
            excess[unsigned(cell)], pressure[unsigned(cell)] = surplus * weight, 0.0
        for decay in decays:
            _add_smoothed(ledger, market.smoothed, first, last, decay)
        for cell in range(first, last):
            entry, push = ledger[unsigned(cell)], gain * pressure[unsigned(cell)] / len(decays)
            change = terms.step * max(MOST_FALL, min(push, MOST_RISE)) * (entry.base + terms.unit_price)
            entry.base = max(0.0, entry.base + change)
            entry.mean_base += terms.memory * (entry.base - entry.mean_base)
            market.rates[seller, cell] = rate_of(market, seller, cell, entry.base, terms.congestion)


@helper
def _add_smoothed(ledger: Array, rows: Array, first: int, last: int, decay: float) -> None:
    """Adds to the pressure the excess as a share of the capacity, both smoothed in either direction."""
    excess, pressure, excess_before, capacity_before = rows[0], rows[1], rows[2], rows[3]
    excess_sum = capacity_sum = 0.0
    for cell in range(first, last):
        excess_sum = excess_before[unsigned(cell)] = excess_sum * decay + excess[unsigned(cell)]
        capacity_sum = capacity_before[unsigned(cell)] = capacity_sum * decay + ledger[unsigned(cell)].capacity
    excess_sum = capacity_sum = 0.0
    for cell in range(last - 1, first - 1, -1):
        at = unsigned(cell)
        pressure[at] += (excess_before[at] + excess_sum) / (capacity_before[at] + capacity_sum)
        excess_sum, capacity_sum = (excess_sum + excess[at]) * decay, (capacity_sum + ledger[at].capacity) * decay
