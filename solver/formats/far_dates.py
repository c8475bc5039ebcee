"""Warning of a date that lies far from all the others, as one with a mistyped year does."""

from collections.abc import Iterator

import numpy as np

from solver.model.clock import DAY
from solver.model.errors import quote
from solver.model.findings import Findings
from solver.model.instance import Instance

LEAST_GAP = 300 * DAY  # a little less than a year, since a date that is a year off may be one of the earliest
GAP_FACTOR = 2  # a gap must also be this many times as long as all that comes before it
WORK_FACTOR = 5  # work on one shift, five days a week, takes up to this many times its duration


def warn_of_far_dates(findings: Findings, instance: Instance) -> None:
    if instance.clock.time_unit is None:
        return
    dates = list(_dates(instance))
    ahead = np.array([time for time, _, _ in dates], np.int64) - instance.now
    if not len(dates) or np.abs(ahead).max() <= LEAST_GAP:
        return
    columns = instance.columns
    work = max(np.bincount(owner, columns.duration).max() for owner in (columns.machine, columns.job))
    is_due = np.array([what == "due date" for _, what, _ in dates])
    # Of the dates in the past, only a due date changes a plan.
    is_far = _beyond_a_gap(ahead, WORK_FACTOR * int(work)) | (is_due & _beyond_a_gap(-ahead, 0))
    for index in np.flatnonzero(is_far).tolist():
        time, what, owner = dates[index]
        example = (
            f"{'material' if what == 'receipt' else 'job'} {quote(owner)} has the {what} {instance.clock.words(time)}"
        )
        findings.warn("far date", f"A date lies far from the rest of the plan, so its year may be mistyped: {example}")


def _dates(instance: Instance) -> Iterator[tuple[int, str, str]]:
    """Each with its kind and the id of its job or material."""
    for job in instance.jobs:
        if "release" in job.source:
            yield job.release, "release", job.id
        if job.due is not None:
            yield job.due, "due date", job.id
    for operation in instance.operations:
        if operation.not_before is not None:
            yield operation.not_before, "not_before", instance.jobs[operation.job].id
        if operation.fixed and not operation.fixed.has_slipped:
            yield operation.fixed.end, "fixed end", instance.jobs[operation.job].id
    for material in instance.materials:
        yield from ((time, "receipt", material.id) for time, _ in material.receipts)


def _beyond_a_gap(distances: np.ndarray, near: int) -> np.ndarray:
    """Which of the distances lie after the first long gap between them. Those up to `near` never do."""
    steps = np.unique(np.append(np.maximum(distances, near), near))
    gaps = np.flatnonzero(np.diff(steps) > np.maximum(LEAST_GAP, GAP_FACTOR * steps[:-1]))
    return distances > steps[gaps[0] if len(gaps) else -1]
