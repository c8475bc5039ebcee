"""Reading `release`, `not_before`, a job's `after`, `lag_after` and `transfer_quantity`."""

import graphlib
from collections.abc import Mapping

from solver.constraints.constraint import Constraint
from solver.constraints.precedence import check
from solver.model.errors import quote, suggest
from solver.model.fields import Fields, JsonObject, Place
from solver.model.instance import Instance, Lot, Operation

NAMED_IN_CYCLE = 12  # jobs or operations, in its refusal


def read_release(fields: Fields, source: JsonObject, place: Place, now: int) -> int:
    return fields.time(source, place, "release", min(0, now))


def _read_operation(fields: Fields, source: JsonObject, place: Place, operation: Operation, instance: Instance) -> None:
    operation.lag = read_lag(fields, source, place)
    if "not_before" in source and (time := fields.time(source, place, "not_before", instance.now)) > instance.now:
        operation.not_before = time
    if operation.lot:
        operation.lot = with_transfers(fields, source, place, operation.lot)


def read_lag(fields: Fields, source: JsonObject, place: Place) -> int:
    return fields.duration(source, place, "lag_after", 0)


def with_transfers(fields: Fields, source: JsonObject, place: Place, lot: Lot) -> Lot:
    """A transfer of no pieces is how many an ERP says that the lot goes on as a whole."""
    if source.get("transfer_quantity") is None:
        return lot
    pieces = fields.amount(source, place, "transfer_quantity")
    return lot._replace(transfer=pieces) if 0 < pieces < lot.quantity else lot


def link_assemblies(
    fields: Fields, instance: Instance, numbers: Mapping[str, int | None], assemblies: Mapping[int, Place]
) -> None:
    """Sets each assembly's components, and the order of the jobs. `numbers` has None for a finished job."""
    jobs = instance.jobs
    for number, place in assemblies.items():
        ids = []
        for job_id, where in fields.ids(jobs[number].source["after"], place, "after", "a job in after"):
            ids.append(job_id)
            if job_id not in numbers:
                fields.refuse(where, None, f"there is no job {quote(job_id)}; {suggest(job_id, numbers)}")
        jobs[number].source["after"] = ids
        jobs[number].after = tuple({at: None for each in ids if (at := numbers.get(each)) is not None})
    if any(jobs[number].after for number in assemblies):
        sorter = graphlib.TopologicalSorter({number: job.after for number, job in enumerate(jobs)})
        try:
            instance.job_order = list(sorter.static_order())
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
            chain = cycle_in_words([jobs[number].id for number in cycle])
            fields.refuse(assemblies[cycle[0]], "after", f"jobs wait for each other in a cycle: {chain}")


def cycle_in_words(ids: list[str]) -> str:
    return " after ".join(map(quote, ids[:NAMED_IN_CYCLE])) + " ..." * (len(ids) > NAMED_IN_CYCLE)


CONSTRAINT = Constraint(
    job_fields={"release": lambda job, instance: job.release > instance.now, "after": lambda job, instance: job.after},
    operation_fields={
        "lag_after": lambda operation: operation.lag,
        "not_before": lambda operation: operation.not_before is not None,
        "after": None,  # it is the same feature as a job's, and in use only if the routing branches
    },
    read_operation=_read_operation,
    entry_faults=check.entry_faults,
)
TRANSFERS = Constraint(
    operation_fields={"transfer_quantity": lambda operation: operation.lot and operation.lot.transfer},
    work_faults=check.work_faults,
)
