"""Lower bounds for a factory, on every objective. Plain Python, because the API uses them too."""

import collections
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.bounds.earliest import cheapest_changeovers
from solver.bounds.workload import machine_bounds, material_bounds, resource_bounds
from solver.model.instance import Instance
from solver.model.objectives import Metrics, metrics_of
from solver.model.resources import RUN


class EmptyShop(NamedTuple):
    """What holds in every schedule."""

    ready: np.ndarray  # by operation, if no other job were in the shop
    end: np.ndarray
    grain: int
    bounds: Metrics


def bound_by_empty_shop(instance: Instance, ready: list[int], end: list[int]) -> EmptyShop:
    """No job ends sooner than it would in an empty shop, and no machine, person or tool does more than it can."""
    changeovers, grain, tail = _least_changeovers(instance), _grain(instance), _tails(instance)
    by_work = [*machine_bounds(instance, ready, tail, changeovers), *resource_bounds(instance, ready, tail)]
    makespan = -(-max([*end, *by_work, *material_bounds(instance, tail)]) // grain) * grain
    bounds = metrics_of(instance, instance.job_ends(np.array(end)), makespan, sum(changeovers.values()))
    return EmptyShop(np.array(ready), np.array(end), grain, bounds)


def _grain(instance: Instance) -> int:
    """A step that divides every time in some shortest schedule."""
    crews = [crew for resource in instance.resources for crew in resource.crews]
    if any(each.timeline for each in instance.machines) or any(crew.timeline for crew in crews):
        return 1
    times = {instance.now, *(job.release for job in instance.jobs)}
    times.update(lag.until for lag in instance.done_lags.values())
    for machine in instance.machines:
        times.update((machine.default_changeover, *machine.changeovers.values()))
        times.update(state.since for state in machine.unit_states.values())
    for material in instance.materials:
        times.update((material.unlimited_from or 0, *(time for time, _ in material.receipts)))
    for number, operation in enumerate(instance.operations):
        times.update((operation.lag, operation.not_before or 0, *operation.options().values()))
        if operation.modes:
            times.update(_times_in_modes(instance, number))
        if fixed := operation.fixed:
            times.update((fixed.start, fixed.end))
            times.update(time for each in fixed.holdings for time in (each.start, each.end))
    # Zero durations on a machine with changeovers may be set a tick apart.
    has_ties = any(0 in operation.options().values() for operation in instance.operations)
    return 1 if has_ties else math.gcd(*times) or 1


def _times_in_modes(instance: Instance, number: int) -> Iterator[int]:
    operation = instance.operations[number]
    senders = [at for at in instance.predecessors(number) if instance.overlaps(at, number)] if operation.lot else []
    for at in operation.options():
        for mode in operation.modes_on(at):
            yield from (mode.work or 1, mode.setup, instance.first_transfer(number, at, mode))
            yield from (instance.before_last_transfer(earlier, number, at, mode) for earlier in senders)
            # Changeovers may pause at will, so two people can share three of them in one and a half times their length.
            if instance.machines[at].has_changeovers and any(need.during != RUN for need in mode.needs):
                yield 1


def _tails(instance: Instance) -> list[int]:
    """By operation, the least time from its end to the end of the schedule."""
    tail = [0] * len(instance.operations)
    for number in reversed(list(instance.in_flow_order())):
        if not (operation := instance.operations[number]).fixed:
            least = min(operation.options().values())
            for earlier in instance.predecessors(number):
                work = _after_last_transfer(instance, earlier, number) if operation.lot else least
                tail[earlier] = max(tail[earlier], instance.operations[earlier].lag + work + tail[number])
    return tail


def _after_last_transfer(instance: Instance, earlier: int, number: int) -> int:
    operation = instance.operations[number]
    modes = ((at, mode) for at in operation.options() for mode in operation.modes_on(at))
    return min(mode.work - instance.before_last_transfer(earlier, number, at, mode) for at, mode in modes)


def _least_changeovers(instance: Instance) -> dict[int, int]:
    """By machine: each family that must run there is changed to once, but for those that the units begin with."""
    possible, certain, begun = (collections.defaultdict[int, set](set) for _ in range(3))
    for operation in instance.operations:
        for at in operation.options():
            possible[at].add(operation.family)
        if operation.fixed and operation.fixed.start <= instance.now:
            begun[operation.machine].add(operation.family)
        elif not operation.alternatives:
            certain[operation.machine].add(operation.family)
    least = {}
    for at, families in certain.items():
        machine = instance.machines[at]
        if not machine.has_changeovers or None in possible[at]:  # work without a family bridges any two for free
            continue
        if machine.unit_states:  # its units begin with other families, and may be changing over already
            continue
        entering = cheapest_changeovers(machine, possible[at] | ({machine.initial_family} - {None}), side=1)
        entries = sorted(entering[family] for family in families - begun[at] - {machine.initial_family})
        least[at] = sum(entries if machine.initial_family else entries[: -machine.capacity])
    return least
