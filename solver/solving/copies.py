"""Copying JSON at the library's boundary, so that a caller's edits reach neither an instance nor another result.

Inside the library JSON is shared freely and never changed. The service needs no copies, since it only passes on bytes.
"""

from typing import Any

from solver.model.instance import Instance, Machine
from solver.model.resources import Material, Resource

_NESTED = (dict, list, tuple)


def copied(value: Any) -> Any:
    """Several times as fast as `copy.deepcopy`, and an object that stands in two places becomes two."""
    if isinstance(value, dict):
        return {key: copied(each) if isinstance(each, _NESTED) else each for key, each in value.items()}
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(copied, value))
    return value


def with_own_json(instance: Instance) -> Instance:
    """Copies what it keeps of its document. A plain operation keeps nothing, so that beats copying the document."""
    instance.source, instance.finished, instance.table = copied((instance.source, instance.finished, instance.table))
    owners: list[Machine | Resource | Material] = [*instance.machines, *instance.resources, *instance.materials]
    for owner in owners:
        owner.source = copied(owner.source)
    for job in instance.jobs:
        job.source, job.metadata, job.done = copied((job.source, job.metadata, job.done))
    for operation in instance.operations:
        if operation.source or operation.metadata is not None:
            operation.source, operation.metadata = copied(operation.source), copied(operation.metadata)
    return instance
