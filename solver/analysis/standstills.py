"""When a unit stands idle because its next work lacks people or tools, which makes its whole queue wait."""

import collections
import functools
from typing import NamedTuple

import numpy as np

from solver.analysis.waits import NONE, Waits


class _Stops(NamedTuple):
    """Of one unit, in the order of time."""

    begin: np.ndarray
    end: np.ndarray
    resource: np.ndarray
    open_time: np.ndarray  # in which its machine could have worked


class Standstills:
    def __init__(self, waits: Waits) -> None:
        self.waits, self.plan = waits, waits.plan
        self._stops: dict[tuple[int, int], _Stops] = {}

    def ahead_of(self, number: int, since: int) -> dict[int, int]:
        """By resource, the machine's working time from `since` on that was lost by the work before this operation."""
        waits, plan = self.waits, self.plan
        if not len(plan.holdings):
            return {}
        earlier = waits.previous_on_unit[waits.times.load(number)[0]]
        if earlier == NONE or (until := int(min(plan.end[earlier], plan.start[number]))) <= since:
            return {}
        stops, machine = self._stops_of(number), waits.instance.machines[plan.machine[number]]
        first, stop = np.searchsorted(stops.end, since, "right"), np.searchsorted(stops.begin, until)
        if first >= stop:
            return {}
        lost = stops.open_time[first:stop].copy()
        for at in (first, stop - 1):  # only these two can reach outside
            lost[at - first] = machine.worked(max(since, int(stops.begin[at])), min(until, int(stops.end[at])))
        totals = np.bincount(stops.resource[first:stop], lost)
        return {int(resource): int(totals[resource]) for resource in np.flatnonzero(totals)}

    def _stops_of(self, number: int) -> _Stops:
        machine, unit = key = int(self.plan.machine[number]), int(self.plan.unit[number])
        if key not in self._stops:
            worked, rows, covered = self.waits.instance.machines[machine].worked, [], None
            found = {wait for at in self._work_of_units[machine, unit] for wait in self.waits.for_resources(at)}
            for wait in sorted(found, key=lambda wait: (wait.begin, wait.end, wait.resource)):
                begin = wait.begin if covered is None else max(wait.begin, covered)  # facts may overlap
                if begin < wait.end:
                    rows.append((begin, covered := wait.end, wait.resource, worked(begin, wait.end)))
            self._stops[key] = _Stops(*np.array(rows, np.int64).reshape(-1, len(_Stops._fields)).T.copy())
        return self._stops[key]

    @functools.cached_property
    def _work_of_units(self) -> dict[tuple[int, int], list[int]]:
        work = collections.defaultdict(list)
        for number, key in enumerate(zip(self.plan.machine.tolist(), self.plan.unit.tolist(), strict=True)):
            work[key].append(number)
        return work
