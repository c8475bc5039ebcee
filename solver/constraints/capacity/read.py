"""Reading a machine's `capacity`, and the `unit` that work is on."""

from solver.constraints.capacity import check
from solver.constraints.constraint import Constraint
from solver.model.errors import quote
from solver.model.fields import Fields, JsonObject, Place
from solver.model.instance import UNLIMITED, Machine

MAX_CAPACITY = 1_000_000


def _read_machine(fields: Fields, source: JsonObject, place: Place, machine: Machine) -> None:
    machine.capacity = read_capacity(fields, source, place)


def read_capacity(fields: Fields, source: JsonObject, place: Place) -> int:
    value = source.get("capacity")
    if value is None:
        return 1
    if value == "unlimited":
        return UNLIMITED
    if type(value) in (int, float) and 1 <= value <= MAX_CAPACITY and value % 1 == 0:
        return int(value)
    wanted = f'a whole number from 1 to {MAX_CAPACITY:,}, or "unlimited"'
    fields.refuse(place, "capacity", f"capacity must be {wanted}, not {quote(value)}")
    return 1


def read_unit(fields: Fields, source: JsonObject, place: Place) -> int | None:
    unit = source.get("unit")
    if unit is not None and not (type(unit) in (int, float) and 0 <= unit < 2**31 and unit % 1 == 0):
        fields.refuse(place, "unit", f"unit must be a whole number from 0, not {quote(unit)}")
        return None
    return None if unit is None else int(unit)


CONSTRAINT = Constraint(
    machine_fields={"capacity": lambda machine: machine.capacity != 1},
    read_machine=_read_machine,
    entry_faults=check.entry_faults,
    plan_faults=check.plan_faults,
)
