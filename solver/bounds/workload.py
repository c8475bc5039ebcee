"""Lower bounds on the makespan from all that machines, people and tools must do, and from the material it takes.

Each function is given every operation's `ready` time, and its `tail`: the least time that must follow its end.
"""

import bisect
import collections
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver.bounds.jackson import jackson
from solver.constraints.materials.supply import Supply
from solver.model.instance import UNLIMITED, Instance, Machine, Operation
from solver.model.resources import ALL, SETUP, Mode, Need
from solver.model.timeline import Timeline

MAX_GROUPS = 200  # of machines or resources that share work; each is compared with all others

Group = frozenset[int]
Capacities = collections.Counter[Timeline | None]


class Demand(NamedTuple):
    ready: int
    work: int
    tail: int


NOTHING = Demand(0, 0, 0)


def machine_bounds(instance: Instance, ready: list[int], tail: list[int], changeovers: dict[int, int]) -> Iterator[int]:
    ovens = {at: machine for at, machine in enumerate(instance.machines) if machine.batch_capacity}
    groups: dict[Group, list[Demand]] = collections.defaultdict(list)
    baked: dict[int, list[Operation]] = collections.defaultdict(list)  # by oven, what can go nowhere else
    for number, operation in enumerate(instance.operations):
        if operation.fixed:
            continue
        options = operation.options()
        if ovens and not ovens.keys().isdisjoint(options):
            options = {
                at: _share_of_load(instance.machines[at].batch_capacity, operation, work)
                for at, work in options.items()
            }
            baked[operation.machine] += [operation] * (len(options) == 1)
        groups[frozenset(options)].append(Demand(ready[number], min(options.values()), tail[number]))
    has_fixed = {operation.machine for operation in instance.operations if operation.fixed}
    for group, (begin, work, rest) in _totals(groups):
        machines, units = [instance.machines[at] for at in group], Capacities()
        if any(machine.capacity == UNLIMITED for machine in machines):
            continue
        for machine in machines:
            units[machine.timeline] += machine.capacity
        at = min(group)
        if len(group) == 1 and at in ovens:
            work = max(work, _least_baking(ovens[at], baked[at]))
        if work:
            yield _time_to_do(units, begin, work) + rest
        if units.total() == 1:
            yield jackson(*np.array(sorted(groups[group])).T.tolist())
            if changeovers.get(at) and at not in has_fixed:
                yield machines[0].finish(instance.now, work + changeovers[at])


def resource_bounds(instance: Instance, ready: list[int], tail: list[int]) -> Iterator[int]:
    """Work is here an amount times the time for which it is held."""
    groups: dict[Group, list[Demand]] = collections.defaultdict(list)
    for number, operation in enumerate(instance.operations if instance.resources else ()):
        if operation.modes and not operation.fixed:
            for candidates, (before, work, after) in _least_use(instance, operation).items():
                groups[frozenset(candidates)].append(Demand(ready[number] + before, work, after + tail[number]))
    for group, (begin, work, rest) in _totals(groups):
        resources, crews = [instance.resources[at] for at in group], Capacities()
        if any(resource.is_unlimited for resource in resources):
            continue
        for timeline, capacity in (crew for resource in resources for crew in resource.crews):
            crews[timeline] += capacity
        yield _time_to_do(crews, begin, work) + rest
        if len(group) == 1:
            demands = sorted(each._replace(work=each.work // crews.total()) for each in groups[group])
            yield jackson(*np.array(demands).T.tolist())


def material_bounds(instance: Instance, tail: list[int]) -> Iterator[int]:
    """Of any operations that take a material, the last starts only once there is enough for them all."""
    takers: list[list[tuple[int, Fraction]]] = [[] for _ in instance.materials]
    for number, operation in enumerate(instance.operations if takers else ()):
        for material, quantity in () if operation.fixed else operation.consumes:
            takers[material].append((min(operation.options().values()) + tail[number], quantity))
    for each, own in zip(instance.materials, takers, strict=True):
        supply, total = Supply(each, instance.now), Fraction()
        for rest, quantity in sorted(own, key=lambda taker: -taker[0]):
            total += quantity
            yield supply.covers_at(total) + rest


def _totals(groups: Mapping[Group, list[Demand]]) -> Iterator[tuple[Group, Demand]]:
    """The busiest groups, and all together, each with the work that only its members can do."""
    totals = {group: _together(demands) for group, demands in groups.items()}
    busiest = sorted(totals, key=lambda each: -totals[each].work / len(each))[:MAX_GROUPS]
    for group in (*busiest, frozenset[int]().union(*totals)) if totals else ():
        yield group, _together(total for other, total in totals.items() if other <= group)


def _together(demands: Iterable[Demand]) -> Demand:
    heads, work, tails = zip(*demands, strict=True)
    return Demand(min(heads), sum(work), min(tails))


def _time_to_do(capacities: Capacities, begin: int, work: int) -> int:
    """When these capacities together can have done this much work."""

    def is_enough(end: int) -> bool:
        offered = (count * (line.worked(begin, end) if line else end - begin) for line, count in capacities.items())
        return sum(offered) >= work

    low, high = begin, begin + 1 + work // capacities.total()
    while not is_enough(high):
        low, high = high, high + (high - begin) // 2 + 1
    return low + 1 + bisect.bisect_left(range(low + 1, high), True, key=is_enough)


def _share_of_load(batch_capacity: int, operation: Operation, work: int) -> int:
    return work * operation.batch_size // batch_capacity if batch_capacity else work


def _least_baking(oven: Machine, operations: list[Operation]) -> int:
    """If pieces could be cut to fill every load, it would be best to load each family longest first."""
    total, room = 0, collections.Counter[str | None]()
    for operation in sorted(operations, key=lambda each: -each.duration):
        room[operation.family] -= operation.batch_size
        if room[operation.family] < 0:
            room[operation.family] += oven.batch_capacity
            total += operation.duration
    return total


def _least_use(instance: Instance, operation: Operation) -> dict[tuple[int, ...], Demand]:
    """By set of candidates, what they must do for an operation in any of its modes."""
    alike: dict[tuple[tuple[Need, ...], int], list[Mode]] = {}
    for at in operation.options():
        for mode in operation.modes_on(at):
            alike.setdefault((mode.needs, instance.machines[at].batch_capacity), []).append(mode)
    uses = [_use(operation, modes, batch_capacity) for (_, batch_capacity), modes in alike.items()]
    if len(uses) == 1:
        return uses[0]
    common = (each for each in uses[0] if all(each in use for use in uses))
    least = {each: Demand(*map(min, *(use[each] for use in uses))) for each in common}
    beyond = [{each: own.work - least.get(each, NOTHING).work for each, own in use.items()} for use in uses]
    if rest := min(sum(use.values()) for use in beyond):
        anyone = tuple({at for use in beyond for each, work in use.items() if work for at in each})
        least[anyone] = Demand(0, least.get(anyone, NOTHING).work + rest, 0)
    return least


def _use(operation: Operation, modes: list[Mode], batch_capacity: int) -> dict[tuple[int, ...], Demand]:
    """For modes with the same needs. Here `ready` and `tail` are the operation's own work before and after."""
    use: dict[tuple[int, ...], Demand] = {}
    whole, setup, run = map(min, zip(*[(mode.work, mode.setup, mode.work - mode.setup) for mode in modes], strict=True))
    for need in modes[0].needs:
        if need.during == ALL:
            before, time, after = 0, _share_of_load(batch_capacity * need.is_machines, operation, whole), 0
        elif batch_capacity:  # a load may have another member's setup
            continue
        else:
            before, time, after = (0, setup, run) if need.during == SETUP else (setup, run, 0)
        demand = Demand(before, need.amount * time, after)
        if other := use.get(need.candidates):
            use[need.candidates] = _together((other, demand))
        elif time:
            use[need.candidates] = demand
    return use
