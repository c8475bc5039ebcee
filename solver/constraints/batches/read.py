"""Reading a machine's `batch_capacity` and an operation's `batch_size`."""

import math

from solver.constraints.batches import check
from solver.constraints.constraint import Constraint
from solver.model.errors import quote
from solver.model.fields import Fields, JsonObject, Place
from solver.model.instance import SIZE_SCALE, UNLIMITED, Instance, Machine, Operation


def _read_machine(fields: Fields, source: JsonObject, place: Place, machine: Machine) -> None:
    if source.get("batch_capacity") is None:
        return
    machine.batch_capacity = _size(fields, source, place, "batch_capacity")
    if machine.capacity == UNLIMITED:
        fields.refuse(place, "batch_capacity", "with unlimited capacity no work has to share a load")


def _read_operation(fields: Fields, source: JsonObject, place: Place, operation: Operation, instance: Instance) -> None:
    operation.batch_size = read_batch_size(fields, source, place)


def read_batch_size(fields: Fields, source: JsonObject, place: Place) -> int:
    return SIZE_SCALE if source.get("batch_size") is None else _size(fields, source, place, "batch_size")


def obstacle(machine: Machine, operation: Operation) -> str | None:
    """Why the operation can never go into this machine, if it cannot."""
    if 0 < machine.batch_capacity < operation.batch_size:
        size, capacity = (f"{each / SIZE_SCALE:,.10g}" for each in (operation.batch_size, machine.batch_capacity))
        return f"its batch_size is {size}, but machine {quote(machine.id)} holds only {capacity}"
    return None


def _size(fields: Fields, source: JsonObject, place: Place, key: str) -> int:
    """Rounded down, so that three sizes of a third fill one load."""
    if not (size := math.floor(fields.amount(source, place, key) * SIZE_SCALE)):
        fields.refuse(place, key, f"{key} must be above 0")
    return size or SIZE_SCALE


CONSTRAINT = Constraint(
    machine_fields={"batch_capacity": lambda machine: machine.batch_capacity},
    operation_fields={"batch_size": None},
    read_machine=_read_machine,
    read_operation=_read_operation,
    work_faults=check.work_faults,
)
