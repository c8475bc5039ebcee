"""Job-shop scheduling as a library. Only the names exported here are public."""

from solver.check.checker import Violation
from solver.model.errors import InvalidInput
from solver.model.instance import Instance
from solver.solving.library import Verdict, check_schedule, compare, machine_load, read_instance, replan, solve
from solver.solving.solve import Result

__all__ = [
    "Instance",
    "InvalidInput",
    "Result",
    "Verdict",
    "Violation",
    "check_schedule",
    "compare",
    "machine_load",
    "read_instance",
    "replan",
    "solve",
]
