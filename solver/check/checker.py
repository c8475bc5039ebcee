"""The checker that every schedule must pass. It runs each constraint's check, and shares no logic with the search."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.constraints.alternatives import check as alternatives
from solver.constraints.batches import check as batches
from solver.constraints.calendars import check as calendars
from solver.constraints.capacity import check as capacity
from solver.constraints.changeovers import check as changeovers
from solver.constraints.faults import Entry, Fault
from solver.constraints.locks import check as locks
from solver.constraints.materials import check as materials
from solver.constraints.needs import check as needs
from solver.constraints.precedence import check as precedence
from solver.constraints.work_times import WorkTimes
from solver.model.errors import quote
from solver.model.features import features_of, uses_only
from solver.model.instance import MISSING, Instance, Plan

# Checks that look at one operation at a time, and checks that look at the plan as a whole.
ENTRY_CHECKS = [check.entry_faults for check in (alternatives, capacity, locks, calendars, precedence)]
PLAN_CHECKS = [check.plan_faults for check in (capacity, changeovers)]
# Checks that follow when work really advances, each with the feature without which it has nothing to find.
WORK_CHECKS = {
    "batch_capacity": batches.work_faults,
    "needs": needs.work_faults,
    "transfer_quantity": precedence.work_faults,
    "consumes": materials.work_faults,
}

BULK_CHECK_SUPPORTS: frozenset[str] = frozenset()  # the features that `_plainly_right` understands


@dataclass(frozen=True)
class Violation:
    rule: str
    job: str
    operation: str
    detail: str

    @classmethod
    def about(cls, rule: str, job: str, operation: str, fault: str) -> "Violation":
        return cls(rule, job, operation, f"job {quote(job)}, operation {quote(operation)} {fault}")


def violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    """Every broken rule. Operations with no machine are not in the plan, and are passed over."""
    for number, rule, text in _faults(instance, plan):
        operation = instance.operations[number]
        yield Violation.about(rule, instance.jobs[operation.job].id, operation.id, text)


def _faults(instance: Instance, plan: Plan) -> Iterator[Fault]:
    doubtful = plan.machine != MISSING
    if uses_only(instance, BULK_CHECK_SUPPORTS):
        doubtful &= ~_plainly_right(instance, plan)
    for entry in map(Entry._make, np.vstack((np.flatnonzero(doubtful), plan.columns[:, doubtful])).T.tolist()):
        for check_entry in ENTRY_CHECKS:
            yield from check_entry(instance, plan, entry)
    for check_plan in PLAN_CHECKS:
        yield from check_plan(instance, plan)
    used = features_of(instance).keys() | ({"needs"} if len(plan.holdings) else set())
    if work_checks := [check for feature, check in WORK_CHECKS.items() if feature in used]:
        times = WorkTimes(instance, plan)
        for check_work in work_checks:
            yield from check_work(times)


def _plainly_right(instance: Instance, plan: Plan) -> np.ndarray:
    """Checks all operations of a plain job shop with array operations, so that only failures need a closer look."""
    columns = instance.columns
    is_right = (plan.machine == columns.machine) & (plan.end - plan.start == columns.duration) & (plan.start >= 0)
    is_right[1:] &= (columns.job[1:] != columns.job[:-1]) | (plan.start[1:] >= plan.end[:-1])
    return is_right
