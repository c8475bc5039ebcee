"""The part of the check that finds people and tools of which more is held than there is."""

from collections.abc import Iterator

import numpy as np

from solver.constraints.faults import Fault
from solver.constraints.locks.check import is_held
from solver.constraints.needs.need_matching import first_gap
from solver.constraints.work_times import WorkTimes
from solver.model.errors import quote
from solver.model.resources import AMOUNT_SCALE, Holding, Resource, amounts_held


def overbookings(times: WorkTimes) -> Iterator[Fault]:
    """Fixed work has what it has. Only open work can be at fault, for taking more than fixed work leaves."""
    holdings, is_open_work = times.plan.holdings, _is_open_work(times)
    by_resource = np.argsort(holdings["resource"], kind="stable")
    numbers, firsts = np.unique(holdings["resource"][by_resource], return_index=True)
    for at, rows in zip(numbers.tolist(), np.split(by_resource, firsts[1:]), strict=False):
        if not (resource := times.instance.resources[at]).is_unlimited:
            yield from _of_resource(times, resource, holdings[rows], is_open_work[rows])


def _is_open_work(times: WorkTimes) -> np.ndarray:
    """By holding. That of a lock's changeover counts as fixed only if it was set aside for it."""
    instance, holdings = times.instance, times.plan.holdings
    is_open_work = np.ones(len(holdings), bool)
    has_fixed = np.array([operation.fixed is not None for operation in instance.operations])
    for row in np.flatnonzero(has_fixed[holdings["operation"]]).tolist():
        number, resource, amount, start, end = holdings[row].tolist()
        if (fixed := instance.operations[number].fixed) and is_held(instance, times.plan, number):
            before = Holding(resource, amount, max(start, instance.now), min(end, fixed.start))
            is_open_work[row] = first_gap([before], [*fixed.changeover_holdings, *fixed.holdings]) is not None
    return is_open_work


def _of_resource(times: WorkTimes, resource: Resource, held: np.ndarray, is_open_work: np.ndarray) -> Iterator[Fault]:
    now, words = times.instance.now, times.instance.clock.words
    start, end = np.maximum(held["start"], now), np.maximum(held["end"], now)
    begin = int(start.min())
    # A tool stays with its work while it is closed, so only its full capacity limits its holders.
    steps = np.array([(begin, resource.capacity)] if resource.is_tool else resource.steps(begin, int(end.max())))
    moments = np.unique(np.concatenate((start, steps[:, 0])))
    capacity = steps[np.searchsorted(steps[:, 0], moments, "right") - 1, 1]
    total, of_open_work = amounts_held(moments, held), amounts_held(moments, held[is_open_work])
    blamed = set()
    for index in np.flatnonzero((total > capacity) & (of_open_work > 0)).tolist():
        time = int(moments[index])
        rows = np.flatnonzero((start <= time) & (time < end))
        holders = held["operation"][rows[np.lexsort((start[rows], is_open_work[rows]))]].tolist()
        if (number := holders[-1]) in blamed:
            continue
        blamed.add(number)
        holds = f"holds resource {quote(resource.id)} at {words(time)}"
        if not capacity[index]:
            yield Fault(number, "resource", f"{holds}, outside its working time")
            continue
        other = f" as does {times.instance.name(holders[0])}," if holders[0] != number else ""
        amounts = f"{total[index] / AMOUNT_SCALE:g} is held and there is {capacity[index] / AMOUNT_SCALE:g}"
        yield Fault(number, "resource", f"{holds},{other} so that {amounts}")
