"""How much of each person and tool there is at each moment, and how much of that a plan holds."""

import bisect
import functools
from collections.abc import Iterable

import numpy as np

from solver.model.instance import Instance, Plan
from solver.model.resources import Crew, Holding, Usage, amounts_held
from solver.model.timeline import FOREVER, Interval

LOOKED_AT = 32  # steps, in one look for room; the caller decides how often to look again
FOLLOWED = 100  # steps with other work, in a search for the next work that is in the way


class Profile(Usage):
    """With the capacity of each step. The first and the last have none."""

    def __init__(self, steps: np.ndarray, holdings: np.ndarray) -> None:
        times = np.unique(np.concatenate((steps[:, 0], holdings["start"], holdings["end"])))
        self.times = times.tolist()
        self.capacity: list[int] = steps[np.searchsorted(steps[:, 0], times, "right") - 1, 1].tolist()
        self.used = amounts_held(times, holdings).tolist()

    def falls_at(self, time: int) -> bool:
        step = bisect.bisect_left(self.times, time)
        return self.times[step] == time and self.capacity[step] < self.capacity[step - 1]

    def room_before(self, end: int, amount: int, wanted: int) -> Interval:
        """The last stretch before `end` with this much to spare, followed back for `wanted` at most.

        If there is none nearby, it is an empty one at the time up to which there is none.
        """
        times, capacity, used = self.times, self.capacity, self.used
        step = bisect.bisect_left(times, end) - 1
        last = max(0, step - LOOKED_AT)
        while capacity[step] - used[step] < amount:
            end = times[step]
            if step == last:
                return end, end
            step -= 1
        while times[step] > end - wanted and capacity[step - 1] - used[step - 1] >= amount:
            step -= 1
        return max(times[step], end - wanted), end

    def next_taken(self, begin: int, end: int, amount: int) -> int:
        """The first time between the two at which other work leaves less than this amount, or else `end`."""
        times, capacity, used = self.times, self.capacity, self.used
        step, left = bisect.bisect_right(times, begin) - 1, FOLLOWED
        while times[step] < end:
            if used[step]:
                left -= 1
                if not left or amount <= capacity[step] < used[step] + amount:
                    return max(begin, times[step])
            step += 1
        return end

    def lacks(self, amount: int) -> tuple[list[int], list[int]]:
        """The begins and the ends of the times without this much to spare; for 0, of those without any capacity."""
        capacity = np.array(self.capacity[:-1])
        is_lacking = capacity - self.used[:-1] < amount if amount else capacity == 0
        edges = np.array(self.times)[np.diff(is_lacking, prepend=False, append=False)]
        return edges[::2].tolist(), edges[1::2].tolist()

    def _split(self, step: int, time: int) -> None:
        super()._split(step, time)
        self.capacity.insert(step, self.capacity[step - 1])


class Profiles(dict[int, Profile]):
    """By resource, from `now` to `until`. Each is made when it is first asked for."""

    def __init__(self, instance: Instance, plan: Plan, until: int) -> None:
        self.instance, self.plan, self.until = instance, plan, max(until, instance.now) + 1
        self._steps: dict[tuple[Crew, ...], np.ndarray] = {}

    def __missing__(self, number: int) -> Profile:
        resource = self.instance.resources[number]
        if resource.crews not in self._steps:
            steps = resource.steps(self.instance.now, self.until)
            self._steps[resource.crews] = np.array([(-FOREVER, 0), *steps, (self.until, 0), (FOREVER, 0)])
        self[number] = Profile(self._steps[resource.crews], self.holdings[number])
        return self[number]

    @functools.cached_property
    def holdings(self) -> list[np.ndarray]:
        """The plan's, by resource and in order of their ends."""
        holdings = self.plan.holdings[np.lexsort((self.plan.holdings["end"], self.plan.holdings["resource"]))]
        return np.split(holdings, np.searchsorted(holdings["resource"], range(1, len(self.instance.resources))))

    def book(self, holdings: Iterable[Holding], sign: int = 1) -> None:
        for resource, amount, start, end in holdings:
            self[resource].add(sign * amount, start, end)
