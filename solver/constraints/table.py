"""The table of constraints, and the features that follow from it. The readers and the checker go by it too."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from solver.constraints.alternatives import read as alternatives
from solver.constraints.batches import read as batches
from solver.constraints.calendars import read as calendars
from solver.constraints.capacity import read as capacity
from solver.constraints.changeovers import read as changeovers
from solver.constraints.locks import read as locks
from solver.constraints.materials import read as materials
from solver.constraints.needs import read as needs
from solver.constraints.precedence import read as precedence
from solver.model.instance import Instance

# They are read and checked in this order.
CONSTRAINTS = (
    alternatives.CONSTRAINT,
    capacity.CONSTRAINT,
    locks.CONSTRAINT,
    calendars.CONSTRAINT,
    precedence.CONSTRAINT,
    changeovers.CONSTRAINT,
    batches.CONSTRAINT,
    needs.CONSTRAINT,
    precedence.TRANSFERS,
    materials.CONSTRAINT,
)
# Refusals name these features first, and in this order. A new one needs no entry.
_MACHINES_FIRST = ("calendar", "downtime", "overtime", "capacity", "changeovers", "default_changeover", "needs")
_OPERATIONS_FIRST = ("alternatives", "lag_after", "fixed", "not_before", "needs", "consumes", "transfer_quantity")

IsUsed = TypeVar("IsUsed")


def _features(declared: Iterable[Mapping[str, IsUsed | None]], first: Iterable[str] = ()) -> dict[str, IsUsed]:
    found = {name: is_used for fields in declared for name, is_used in fields.items() if is_used}
    return {name: found[name] for name in (*first, *found)}


MACHINE_FEATURES = _features((each.machine_fields for each in CONSTRAINTS), _MACHINES_FIRST)
JOB_FEATURES = _features(each.job_fields for each in CONSTRAINTS)
OPERATION_FEATURES = _features((each.operation_fields for each in CONSTRAINTS), _OPERATIONS_FIRST)
FEATURES = ("now", *MACHINE_FEATURES, *JOB_FEATURES, *OPERATION_FEATURES)


def find_features(instance: Instance) -> dict[str, str]:
    """The features in use, each with the JSON pointer of its first use."""
    found = {"now": "/now"} if instance.now else {}
    for number, machine in enumerate(instance.machines):
        for name, is_used in MACHINE_FEATURES.items():
            if name not in found and is_used(machine):
                found[name] = f"/machines/{number}/{name}"
    # An operation has no `source` if it is only a machine and a duration. Skipping those saves time in large shops.
    detailed = [(number, operation) for number, operation in enumerate(instance.operations) if operation.source]
    for name, is_used_by in OPERATION_FEATURES.items():
        if (first := next((number for number, operation in detailed if is_used_by(operation)), None)) is not None:
            found.setdefault(name, f"{_operation_pointer(instance, first)}/{name}")
    if instance.branches:
        first = next((at for at, each in detailed if "after" in (each.source or {})), min(instance.branches))
        found["after"] = f"{_operation_pointer(instance, first)}/after"
    if instance.done_lags:
        found.setdefault("lag_after", _job_pointer(instance, instance.operations[min(instance.done_lags)].job))
    for name, has in JOB_FEATURES.items():
        if (first := next((at for at, job in enumerate(instance.jobs) if has(job, instance)), None)) is not None:
            found.setdefault(name, f"{_job_pointer(instance, first)}/{name}")
    return {name: instance.pointer + pointer for name, pointer in found.items()}


def _job_pointer(instance: Instance, number: int) -> str:
    return f"/jobs/{_position_as_written(number, (position for position, _ in instance.finished))}"


def _operation_pointer(instance: Instance, number: int) -> str:
    job = instance.jobs[job_number := instance.operations[number].job]
    position = _position_as_written(number - job.operations.start, (position for position, _ in job.done))
    return f"{_job_pointer(instance, job_number)}/operations/{position}"


def _position_as_written(index: int, left_out: Iterable[int]) -> int:
    for position in left_out:
        index += position <= index
    return index
