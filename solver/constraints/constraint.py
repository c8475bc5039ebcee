"""What a constraint declares."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from solver.constraints.faults import Entry, Fault
from solver.constraints.work_times import WorkTimes
from solver.model.fields import Fields, JsonObject, Place
from solver.model.instance import Instance, Job, Machine, Operation, Plan


class Constraint(NamedTuple):
    """Each JSON field comes with a function that says whether it is in use, which makes it a *feature*.

    A field has None instead if it leaves a job shop plain, or matters only together with a feature.
    """

    instance_fields: tuple[str, ...] = ()
    machine_fields: Mapping[str, Callable[[Machine], object] | None] = {}
    job_fields: Mapping[str, Callable[[Job, Instance], object] | None] = {}
    operation_fields: Mapping[str, Callable[[Operation], object] | None] = {}
    # These set attributes from the fields. A reader that needs more to go on is called from `solver.formats`.
    read_machine: Callable[[Fields, JsonObject, Place, Machine], None] | None = None
    read_operation: Callable[[Fields, JsonObject, Place, Operation, Instance], None] | None = None
    # These judge one operation, a whole plan, and when work really advances. The last runs only for a feature in use.
    entry_faults: Callable[[Instance, Plan, Entry], Iterable[Fault]] | None = None
    plan_faults: Callable[[Instance, Plan], Iterable[Fault]] | None = None
    work_faults: Callable[[WorkTimes], Iterable[Fault]] | None = None

    def is_used_by(self, instance: Instance) -> bool:
        return not instance.features.keys().isdisjoint((*self.machine_fields, *self.job_fields, *self.operation_fields))
