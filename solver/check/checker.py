"""The checker that every schedule must pass. It runs each constraint's check, and shares no logic with the search."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.constraints.faults import Entry, Fault
from solver.constraints.table import CONSTRAINTS
from solver.constraints.work_times import WorkTimes
from solver.model.errors import quote
from solver.model.instance import MISSING, Instance, Plan

ENTRY_CHECKS = [each.entry_faults for each in CONSTRAINTS if each.entry_faults]
PLAN_CHECKS = [each.plan_faults for each in CONSTRAINTS if each.plan_faults]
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
    if instance.uses_only(BULK_CHECK_SUPPORTS):
        doubtful &= ~_plainly_right(instance, plan)
    for entry in map(Entry._make, np.vstack((np.flatnonzero(doubtful), plan.columns[:, doubtful])).T.tolist()):
        for check_entry in ENTRY_CHECKS:
            yield from check_entry(instance, plan, entry)
    for check_plan in PLAN_CHECKS:
        yield from check_plan(instance, plan)
    if work_checks := [
        each.work_faults
        for each in CONSTRAINTS
        if each.work_faults and (len(plan.holdings) or each.is_used_by(instance))
    ]:
        times = WorkTimes(instance, plan)
        for check_work in work_checks:
            yield from check_work(times)


def _plainly_right(instance: Instance, plan: Plan) -> np.ndarray:
    """Checks all operations of a plain job shop with array operations, so that only failures need a closer look."""
    columns = instance.columns
    is_right = (plan.machine == columns.machine) & (plan.end - plan.start == columns.duration) & (plan.start >= 0)
    is_right[1:] &= (columns.job[1:] != columns.job[:-1]) | (plan.start[1:] >= plan.end[:-1])
    return is_right
