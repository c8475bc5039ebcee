"""Time as prices see it: a row of cells in each of which the shop can do about the same amount of work.

A *point* is a time measured in cells, so nights and weekends take up next to no room.
"""

from typing import NamedTuple

from solver.jit.compiler import Array, Row, helper, unsigned
from solver.jit.records import record

# What a job's end costs while prices guide the search: `tardy` for each tick after `due` and `late` once, `flow` for
# each tick at all, and `overrun` times the square of the ticks after `overrun_from`, which stands in for the makespan.
# `overdue` is for each tick by which one of its steps misses a lock.
GUIDE = record(reals="due tardy late flow overrun_from overrun overdue")


class Cells(NamedTuple):
    last: int  # the point of the horizon, after which time is free
    now: int
    samples_per_tick: float
    samples: Array  # the points of evenly spaced times
    edges: Array  # the time at which each cell begins
    open: Array  # by machine and cell: the working time of one unit


@helper
def point_of(cells: Cells, time: float) -> float:
    place = max(0.0, (time - cells.now) * cells.samples_per_tick)
    sample = int(min(place, len(cells.samples) - 2))
    before = cells.samples[unsigned(sample)]
    return min(before + (place - sample) * (cells.samples[unsigned(sample + 1)] - before), cells.last)


@helper
def time_of(cells: Cells, point: float) -> float:
    cell = min(int(point), cells.last - 1)
    return cells.edges[cell] + (point - cell) * (cells.edges[cell + 1] - cells.edges[cell])


@helper
def value_at(rows: Array, row: int, point: float) -> float:
    """Interpolates a row that has a value for the beginning of each cell."""
    cell = int(point)
    before = rows[unsigned(row), unsigned(cell)]
    return before + (point - cell) * (rows[unsigned(row), unsigned(cell + 1)] - before)


@helper
def advance(cells: Cells, rates: Array, machine: int, seller: int, point: float, work: float) -> tuple[float, float]:
    """Where work that begins at `point` ends, and its price. `rates` has a price a tick for each seller and cell."""
    cell, price = int(point), 0.0
    while cell < cells.last:
        open_time, rate = cells.open[unsigned(machine), unsigned(cell)], rates[unsigned(seller), unsigned(cell)]
        room = open_time * (cell + 1 - point)
        if work <= room:
            return point + work / open_time, price + rate * work
        work, price, cell = work - room, price + rate * room, cell + 1
        point = float(cell)
    return float(cells.last), price


@helper
def guide_cost(guide: Row, end: float) -> float:
    delay, overrun = max(0.0, end - guide.due), max(0.0, end - guide.overrun_from)
    return guide.tardy * delay + guide.late * (delay > 0) + guide.flow * end + guide.overrun * overrun * overrun
