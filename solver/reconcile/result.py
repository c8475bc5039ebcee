"""What reconciling has found, as data."""

import dataclasses
from typing import NamedTuple

import msgspec

from solver.model.errors import ErrorEntry
from solver.model.instance import DoneLag, Instance, Operation, UnitState


class Reconciliation(NamedTuple):
    """Each pair begins with the number of the operation or the machine that it is about."""

    operations: tuple[tuple[int, Operation], ...] = ()  # the fixed work, each on one machine and with its `fixed`
    unit_states: tuple[tuple[int, tuple[tuple[int, UnitState], ...]], ...] = ()  # by unit, as done work left them
    rerouted: tuple[tuple[int, tuple[int, ...]], ...] = ()  # predecessors, where facts depart from the routing
    done_lags: tuple[tuple[int, DoneLag], ...] = ()
    warnings: tuple[str, ...] = ()
    refusals: tuple[ErrorEntry, ...] = ()
    is_settled: bool = True  # or else the refusals stopped it, and are all that it has

    def applied_to(self, instance: Instance) -> Instance:
        operations, machines = list(instance.operations), list(instance.machines)
        for number, operation in self.operations:
            operations[number] = operation
        for at, states in self.unit_states:
            machines[at] = msgspec.structs.replace(machines[at], unit_states=dict(states))
        return dataclasses.replace(
            instance,
            operations=operations,
            machines=machines,
            rerouted={number: list(before) for number, before in self.rerouted},
            done_lags=dict(self.done_lags),
            warnings=[*instance.warnings, *self.warnings],
        )
