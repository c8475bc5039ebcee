"""A shop as the *assignments* that each operation may have, and how a choice of them becomes a plan.

An assignment is a machine, a mode, and the *pools* that meet the mode's needs. A pool is a crew, a tool with its
copies, or all the people whom no need tells apart. The searches count only how many of a pool are busy, and the plan
says who.
"""

import collections
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.decode.shop import flow_rank
from solver.jit.compiler import Array
from solver.model.instance import Instance, Plan, once_per_instance
from solver.model.resources import ALL, AMOUNT_SCALE, HOLDING, RUN, Mode, Need

SUPPORTED_FEATURES = frozenset(
    {"now", "release", "after", "lag_after", "alternatives", "capacity", "needs", "cycle_quantity"}
)

Holds = tuple[tuple[int, int], ...]  # pools, each with how many of it
# Larger shops go to the general engine.
MAX_SIZE = 2000  # operations; a tabu move passes over the whole shop
MAX_ASSIGNMENTS = 300_000  # listing more would take a noticeable part of a short budget
MAX_TEAMS = 256  # combinations of pools that meet one mode's needs
MAX_LANES = 400  # jobs, machines' units and people together; an annealing move visits each


class Assignment(NamedTuple):
    operation: int
    work: int
    machine: int
    mode: int
    holds: Holds


class Solution(NamedTuple):
    """By operation."""

    assignment: Array
    start: Array


class Assignments:
    """Each operation's assignments lie together, machine by machine, and the quickest first on each machine."""

    def __init__(self, instance: Instance, pools: list[list[int]], listed: list[Assignment]) -> None:
        self.instance, self.pools, self.listed, self.size = instance, pools, listed, len(instance.operations)
        columns = np.array([assignment[:-1] for assignment in listed], np.int64).T.copy()
        self.operation, self.work, self.machine, self.mode = columns
        self.first = np.searchsorted(self.operation, np.arange(self.size + 1))
        self.typical_work = max(1.0, float(np.minimum.reduceat(self.work, self.first[:-1]).mean()))
        self.release = np.array([max(instance.now, job.release) for job in instance.jobs], np.int64)

    def makespan(self, solution: Solution) -> int:
        return int((solution.start + self.work[solution.assignment]).max())

    def order_by(self, *times: Array) -> Array:
        """The first of `times` decides. None may fall from an operation to one that waits for it."""
        return np.lexsort((flow_rank(self.instance), *times[::-1]))

    def in_turn(self, solution: Solution) -> Array:
        """Of operations that start together, those that take no time go first."""
        return self.order_by(solution.start, self.work[solution.assignment] > 0)

    def solution_of(self, plan: Plan) -> Solution:
        """Where a need could be met from several pools, it takes one whose people the plan has."""
        chosen = []
        for number, (machine, mode) in enumerate(zip(plan.machine, plan.modes, strict=True)):
            own, held = range(*self.first[number : number + 2]), {each.resource for each in plan.holdings_of(number)}
            same = own.start + np.flatnonzero((self.machine[own] == machine) & (self.mode[own] == mode))
            chosen.append(min(same if len(same) else own, key=lambda at: self._pools_lacking(at, held)))
        return Solution(np.array(chosen, np.int64), plan.start)

    def plan_of(self, solution: Solution) -> Plan:
        """In order of their starts, operations take the first units and people that are free."""
        machines, order = self.instance.machines, self.in_turn(solution)
        end, unit = solution.start + self.work[solution.assignment], np.zeros(self.size, np.int64)
        units_free = collections.defaultdict[int, list[int]](list)
        people_free = collections.defaultdict[int, list[int]](list)
        held = collections.Counter[tuple[int, int]]()
        for at, start, until in zip(*(each[order].tolist() for each in (*solution, end)), strict=True):
            assignment = self.listed[at]
            if machines[assignment.machine].capacity != 1:
                unit[assignment.operation] = _take(units_free[assignment.machine], start, until)
            for pool, count in assignment.holds:
                for _ in range(count):
                    held[assignment.operation, self.pools[pool][_take(people_free[pool], start, until)]] += AMOUNT_SCALE
        holdings = np.zeros(len(held), HOLDING)
        if held:
            rows = np.array(sorted((*key, amount) for key, amount in held.items()))
            holdings["operation"], holdings["resource"], holdings["amount"] = rows.T
            holdings["start"], holdings["end"] = solution.start[rows[:, 0]], end[rows[:, 0]]
        machine, mode = self.machine[solution.assignment], self.mode[solution.assignment]
        return Plan(machine, solution.start, end, unit, mode, holdings)

    def _pools_lacking(self, assignment: int, held: set[int]) -> int:
        return sum(held.isdisjoint(self.pools[pool]) for pool, _ in self.listed[assignment].holds)


def _take(free_from: list[int], start: int, end: int) -> int:
    """Books the first unit that is free, or else one that has not been used yet."""
    unit = next((at for at, time in enumerate(free_from) if time <= start), len(free_from))
    free_from[unit : unit + 1] = [end]
    return unit


def may_have_assignments(instance: Instance) -> bool:
    """What can be told without looking at each need."""
    return (
        bool(instance.resources)
        and len(instance.operations) <= MAX_SIZE
        and instance.uses_only(SUPPORTED_FEATURES)
        and not instance.done_lags
        and all(crew.timeline is None for resource in instance.resources for crew in resource.crews)
    )


@once_per_instance
def assignments_of(instance: Instance) -> Assignments | None:
    """None unless every need is for whole people or tools, for all of the work."""
    if not may_have_assignments(instance):
        return None
    needs = {need for *_, mode in _modes(instance) for need in mode.needs}
    if not needs or not all(_is_whole(need) for need in needs):
        return None
    pools = _Pools(instance, needs)
    listed: list[Assignment] = []
    for number, machine, index, mode in _modes(instance):
        if not (choices := pools.choices(mode)) or len(listed) > MAX_ASSIGNMENTS:
            return None
        listed += [Assignment(number, mode.work, machine, index, holds) for holds in choices]
    return Assignments(instance, pools.members, listed)


def _modes(instance: Instance) -> Iterator[tuple[int, int, int, Mode]]:
    for number, operation in enumerate(instance.operations):
        for machine in operation.options():
            for index, mode in enumerate(operation.modes_on(machine)):
                yield number, machine, index, mode


def _is_whole(need: Need) -> bool:
    """A larger amount must come from one candidate, which a pool of several would not see to."""
    is_whole = need.amount == AMOUNT_SCALE or (need.amount % AMOUNT_SCALE == 0 and len(need.candidates) == 1)
    return is_whole and need.amount <= MAX_LANES * AMOUNT_SCALE


class _Pools:
    def __init__(self, instance: Instance, needs: set[Need]) -> None:
        wanted_by = collections.defaultdict(list)
        for candidates in sorted({need.candidates for need in needs}):
            for resource in candidates:
                wanted_by[resource].append(candidates)
        numbers: dict[object, int] = {}
        self.pool_of = {at: numbers.setdefault(tuple(wanted_by[at]), len(numbers)) for at in sorted(wanted_by)}
        self.members: list[list[int]] = [[] for _ in numbers]  # a resource for each unit
        for resource, pool in self.pool_of.items():
            # One more than any search takes, so that a huge capacity costs no memory and is still seen to be too large.
            units = min(instance.resources[resource].capacity // AMOUNT_SCALE, MAX_LANES + 1)
            self.members[pool] += [resource] * units
        self._known: dict[tuple[Need, ...], list[Holds]] = {}

    def choices(self, mode: Mode) -> list[Holds]:
        """Empty if the mode is not of the kind that the searches take."""
        if not mode.work:
            return [()]
        if any(need.during != ALL and (need.during != RUN or mode.setup) for need in mode.needs):
            return []
        if mode.needs not in self._known:
            self._known[mode.needs] = self._combinations(mode.needs)
        return self._known[mode.needs]

    def _combinations(self, needs: tuple[Need, ...]) -> list[Holds]:
        able = [list(dict.fromkeys(self.pool_of[at] for at in need.candidates)) for need in needs]
        if math.prod(map(len, able)) > MAX_TEAMS:
            return []
        found: dict[Holds, None] = {}
        for pools in itertools.product(*able):
            counts = collections.Counter[int]()
            for pool, need in zip(pools, needs, strict=True):
                counts[pool] += need.amount // AMOUNT_SCALE
            if all(count <= len(self.members[pool]) for pool, count in counts.items()):
                found[tuple(sorted(counts.items()))] = None
        return list(found)
