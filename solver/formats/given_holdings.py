"""Reading who and what the entries of a JSON schedule hold, and working out their modes from that."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from solver.constraints.locks.check import is_held
from solver.constraints.needs.check import load_faults
from solver.constraints.work_times import WorkTimes
from solver.model.fields import Fields, JsonObject, Place
from solver.model.instance import MISSING, Instance, Machine, Plan
from solver.model.resources import AMOUNT_SCALE, HOLDING, RUN, SETUP, Holding, Mode
from solver.model.timeline import BeyondCalendar

HOLDING_FIELDS = frozenset({"id", "amount", "start", "end"})

TimeReader = Callable[[JsonObject, Place, str, int], int]  # of a holding's field, with its default


class HoldingReader:
    def __init__(self, fields: Fields, instance: Instance) -> None:
        self.fields, self.instance = fields, instance
        self.numbers = {resource.id: number for number, resource in enumerate(instance.resources)}
        self.found: dict[int, list[Holding]] = {}  # by operation, for the entries that have `resources`

    def read(self, number: int, entry: JsonObject, place: Place, start: int, end: int, time: TimeReader) -> list[str]:
        """Returns the ids that are no resources. A holding without times lasts as long as its operation."""
        fields, unknown = self.fields, []
        own = self.found[number] = []
        for source, where in fields.objects(entry, place, "resources", HOLDING_FIELDS):
            name, amount = fields.id(source, where, "id"), source.get("amount")
            if amount != 1 or amount is True:
                amount = fields.amount(source, where, "amount")
            since, until = time(source, where, "start", start), time(source, where, "end", end)
            if until < since:
                fields.refuse(where, "end", "a resource cannot be held until before it is taken")
            elif (at := self.numbers.get(name)) is None:
                unknown.append(name)
            elif self._is_within_calendar(at, until, where) and (amount := math.floor(amount * AMOUNT_SCALE)):
                # What is held before the start is for the changeover, and stays apart from the rest.
                parts = (since, min(until, start)), (max(since, start), until)
                own += [Holding(at, amount, begin, stop) for begin, stop in parts if begin < stop]
        return unknown

    def work(self, number: int, machine: int, entry: JsonObject, place: Place) -> int:
        """The working time of an entry without an `end`. It can depend on who or what the entry holds."""
        operation = self.instance.operations[number]
        if entry.get("resources") and len(modes := operation.modes_on(machine)) > 1:
            fields = Fields(self.instance.clock)  # its faults are dropped, because `read` reports them
            listed = fields.objects(entry, place, "resources", HOLDING_FIELDS)
            names = {fields.id(source, where, "id") for source, where in listed}
            held = {self.numbers[name] for name in names if name in self.numbers}
            return min((_unexplained(mode, self.instance.machines[machine], held), mode.work) for mode in modes)[1]
        return operation.options().get(machine, operation.duration)

    def _is_within_calendar(self, resource: int, time: int, place: Place) -> bool:
        try:
            for timeline, _ in self.instance.resources[resource].crews:
                if timeline:
                    timeline.stretches(time + 1)
        except BeyondCalendar as error:
            self.fields.refuse(place, "end", str(error))
            return False
        return True

    def completed(self, plan: Plan) -> Plan:
        """The plan with its holdings and modes. Fixed work that lists no resources has those that it is fixed with."""
        instance, holdings, modes = self.instance, dict(self.found), np.zeros_like(plan.machine)
        in_doubt: dict[int, list[int]] = {}
        for number, operation in enumerate(instance.operations):
            if not (operation.modes or operation.fixed) or (at := int(plan.machine[number])) == MISSING:
                continue
            fixed = operation.fixed if at == operation.machine else None
            if fixed and is_held(instance, plan, number, holdings.get(number, fixed.holdings)):
                modes[number] = fixed.mode
                holdings.setdefault(number, list(fixed.holdings))
            elif len(listed := operation.modes_on(at)) > 1:
                likely = _likely_modes(instance, plan, number, listed, holdings.get(number, ()))
                modes[number] = likely[0]
                if likely[1:] and holdings.get(number):
                    in_doubt[number] = likely
        rows = [
            (number, *each)
            for number, own in sorted(holdings.items())
            for each in sorted(own, key=lambda each: each.start)
        ]
        plan = plan._replace(mode=modes, holdings=np.array(rows, HOLDING))
        _choose_feasible_modes(instance, plan, in_doubt)
        return plan


def _unexplained(mode: Mode, machine: Machine, held: set[int]) -> int:
    """The mode's needs that none of these resources meets, and the resources that it has no need for."""
    lengths = {SETUP: mode.setup, RUN: mode.work - mode.setup}
    unmet = sum(
        held.isdisjoint(need.candidates)
        for need in mode.needs
        if lengths.get(need.during, mode.work) and not (need.is_machines and machine.batch_capacity)
    )
    return unmet + len(held.difference(*(need.candidates for need in mode.needs)))


def _likely_modes(
    instance: Instance, plan: Plan, number: int, modes: Sequence[Mode], holdings: Sequence[Holding]
) -> list[int]:
    """The modes that best explain which resources an operation holds. Those that take its time come first."""
    machine, held = instance.machines[plan.machine[number]], {each.resource for each in holdings}
    worked = machine.worked(int(plan.start[number]), int(plan.end[number]))
    scores = [_unexplained(mode, machine, held) + (mode.work > worked) for mode in modes]
    least = min(scores)
    return sorted((at for at, score in enumerate(scores) if score == least), key=lambda at: modes[at].work != worked)


def _choose_feasible_modes(instance: Instance, plan: Plan, in_doubt: Mapping[int, list[int]]) -> None:
    """Where the same resources fit several modes, the first one that makes the work feasible is meant."""
    times = WorkTimes(instance, plan)
    for number, modes in in_doubt.items():
        for mode in (*modes, modes[0]):
            times.set_mode(number, mode)
            if next(load_faults(times, number), None) is None:
                break
