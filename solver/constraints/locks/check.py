"""Fixed work is where it was fixed. A lock in mid-route may instead be ordinary work, which starts no sooner."""

from collections.abc import Iterable, Iterator

from solver.constraints.faults import Entry, Fault
from solver.constraints.needs.need_matching import merged_holdings
from solver.model.instance import Instance, Plan
from solver.model.resources import Holding


def is_held(instance: Instance, plan: Plan, number: int, holdings: Iterable[Holding] | None = None) -> bool:
    """Whether an operation counts as fixed work in this plan, which exempts it from the rules for ordinary work.

    A lock that was let slip may come back to its own time with other people. By default, it has the plan's `holdings`.
    """
    fixed = instance.operations[number].fixed
    if fixed is None or not fixed.may_slip:
        return fixed is not None
    if (plan.start[number], plan.end[number]) != (fixed.start, fixed.end):
        return False
    if not instance.resources:
        return True
    holdings = plan.holdings_of(number) if holdings is None else holdings
    return held_from(fixed.start, holdings) == held_from(fixed.start, fixed.holdings)


def held_from(start: int, holdings: Iterable[Holding]) -> list[Holding]:
    """Without what is held for the changeover."""
    return merged_holdings([each._replace(start=max(each.start, start)) for each in holdings if each.end > start])


def entry_faults(instance: Instance, plan: Plan, entry: Entry) -> Iterator[Fault]:
    fixed, time = instance.operations[entry.number].fixed, instance.clock.words
    if fixed is None:
        return
    if fixed.may_slip:
        if entry.start < fixed.start:
            yield Fault(entry.number, "fixed", f"starts at {time(entry.start)}, before its lock at {time(fixed.start)}")
    elif (entry.start, entry.end) != (fixed.start, fixed.end):
        given, wanted = f"{time(entry.start)} to {time(entry.end)}", f"{time(fixed.start)} to {time(fixed.end)}"
        yield Fault(entry.number, "fixed", f"runs from {given}, not {wanted}")
