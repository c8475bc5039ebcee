"""The changes to the order book: `add_job`, `remove_job` and `update_job`."""

import itertools

from solver.formats.operations import OPERATION_FIELDS
from solver.model.errors import quote
from solver.model.fields import JsonObject, Place, present
from solver.replanning.draft import Draft
from solver.replanning.people import drop_people_no_longer_needed

PROGRESS_FIELDS = ("done", "fixed", "completed_quantity")


def add_job(draft: Draft, change: JsonObject, place: Place) -> None:
    unused = (name for name in map(str, itertools.count(len(draft.jobs))) if name not in draft.jobs)
    job_id = draft.fields.id(change, place, "id", "") or next(unused)
    if job_id in draft.jobs:
        draft.fields.refuse(place, "id", f"there is a job {quote(job_id)} already; update_job changes it")
        return
    draft.jobs[job_id] = job = {**present(change), "id": job_id}
    draft.note_origin(job, place)
    draft.set_routing(job_id, _routing(draft, change, place))
    # It may have the id of a job that was just removed, but the parent's plan says nothing about its progress.
    draft.reported.update((job_id, name) for name in draft.steps_of(job_id))


def remove_job(draft: Draft, change: JsonObject, place: Place) -> None:
    if job_id := draft.known_id(change, place, "remove_job", "job", draft.jobs):
        job = draft.jobs.pop(job_id)
        draft.dropped += [(job, operation) for operation in job["operations"]]
        draft.removed.add(job_id)


def update_job(draft: Draft, change: JsonObject, place: Place) -> None:
    """A field that is null is taken off the job. New operations keep the progress of old ones with their ids."""
    if (job_id := draft.known_id(change, place, "id", "job", draft.jobs)) is None:
        return
    job = draft.jobs[job_id]
    for key, value in change.items():
        if key not in ("id", "operations"):
            job[key] = value
        draft.note_origin(job, place, key)
    if change.get("operations") is not None:
        earlier, routing = draft.steps_of(job_id), _routing(draft, change, place)
        for operation in routing:
            progress = earlier.get(operation["id"], {})
            operation.update({key: progress[key] for key in PROGRESS_FIELDS if key in progress.keys() - operation})
            if operation.get("fixed") is progress.get("fixed"):
                drop_people_no_longer_needed(draft, operation)
        kept = {operation["id"] for operation in routing}
        draft.dropped += [(job, operation) for name, operation in earlier.items() if name not in kept]
        draft.set_routing(job_id, routing)


def free_assemblies(draft: Draft) -> None:
    """An assembly no longer waits for a component that was removed."""
    gone = draft.removed - draft.jobs.keys()

    def is_gone(component: object) -> bool:
        return draft.as_id(component) in gone

    for job in draft.jobs.values() if gone else ():
        if isinstance(after := job.get("after"), list) and (lost := list(filter(is_gone, after))):
            job["after"] = [component for component in after if not is_gone(component)]
            names = f"job {quote(job['id'])} waited for {quote(lost[0])}"
            draft.fields.warn("component", f"An assembly no longer waits for a job that was removed: {names}")


def _routing(draft: Draft, job: JsonObject, place: Place) -> list[JsonObject]:
    """With their ids filled in, so that later changes can name them."""
    fields, seen = draft.fields, set[str]()
    listed = fields.objects(job, place, "operations", OPERATION_FIELDS, "operation", required=True)
    return [{**operation, "id": fields.unique_id(operation, where, seen)} for operation, where in listed]
