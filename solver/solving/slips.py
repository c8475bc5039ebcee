"""Warning of the locks in mid-route that a plan does not keep."""

from solver.constraints.locks.check import is_held
from solver.model.errors import and_more
from solver.model.instance import Instance, Plan
from solver.model.warm_start import FROZEN


def slip_warnings(instance: Instance, let_slip: list[int], plan: Plan, stability: str) -> list[str]:
    """The search may have brought a lock that was let slip back to its own time, with its own people or with others."""
    missed = [number for number in let_slip if not is_held(instance, plan, number)]
    slipped = [at for at in missed if (fixed := instance.operations[at].fixed) is None or plan.start[at] != fixed.start]
    advice = " The stability balanced may meet it, by moving other work." if stability == FROZEN else ""
    troubles = (
        ("A lock slips, because no plan was found in which the steps before it end in time", slipped, advice),
        ("A lock keeps its start, but not its people, its tools or its end", sorted({*missed} - {*slipped}), ""),
    )
    return [
        f"{trouble}: {instance.name(locks[0])}{and_more(len(locks))}.{remedy}"
        for trouble, locks, remedy in troubles
        if locks
    ]
