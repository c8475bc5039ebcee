"""Warning of needs, transfers and oven sizes that are valid, but probably do not do what was meant."""

from solver.model.errors import quote
from solver.model.findings import Findings
from solver.model.instance import SIZE_SCALE, Instance, Operation
from solver.model.resources import SETUP

MOST_ORDERS_IN_A_LOAD = 20  # a larger batch_capacity is more likely to count pieces or kilograms than orders
SHORTEST_SWAPPED = 4  # letters of a skill; shorter ones are codes, in which another order is another skill


def warn_of_likely_mistakes(findings: Findings, instance: Instance) -> None:
    _warn_of_similar_skills(findings, instance)
    has_ovens = any(machine.batch_capacity for machine in instance.machines)
    for number, operation in enumerate(instance.operations):
        if operation.source is None or operation.fixed:
            continue
        if "batch_size" in operation.source and not has_ovens:
            trouble = "A batch_size has no effect, because no machine has a batch_capacity"
            findings.warn("no oven", f"{trouble}: {instance.name(number)}")
        if operation.lot:
            _warn_of_transfers(findings, instance, number)
        if operation.modes and _has_idle_setter(instance, operation):
            trouble = "A need during the setup holds nobody, because a duration does not say how much of it is setup"
            findings.warn("no setup", f"{trouble}; give setup_time and run_time instead: {instance.name(number)}")
        if has_ovens and _lacks_batch_size(instance, operation):
            trouble = "A lot without a batch_size takes the room of 1 in its oven, whatever its quantity"
            findings.warn("no size", f"{trouble}: {instance.name(number)}")


def _warn_of_similar_skills(findings: Findings, instance: Instance) -> None:
    """A misspelt skill in a need is refused, but in a person's list it would only keep that person from the work."""
    spellings: dict[str, str] = {}
    for skill in dict.fromkeys(skill for resource in instance.resources for skill in resource.skills):
        spelling = " ".join(skill.casefold().split())
        if spelling.isalpha() and len(spelling) >= SHORTEST_SWAPPED:
            spelling = "".join(sorted(spelling))
        if (other := spellings.setdefault(spelling, skill)) != skill:
            findings.warn("skill spelling", f"{quote(other)} and {quote(skill)} were read as two skills")


def _warn_of_transfers(findings: Findings, instance: Instance, number: int) -> None:
    operation = instance.operations[number]
    assert operation.lot is not None and operation.source is not None
    is_given = operation.source.get("transfer_quantity") and "quantity" not in instance.jobs[operation.job].source
    if is_given and not operation.lot.transfer:
        trouble = "A transfer_quantity has no effect, because its job has no quantity"
        findings.warn("no quantity", f"{trouble}: {instance.name(number)}")
    for earlier in instance.predecessors(number) if operation.lot.cycle else ():
        sender = instance.operations[earlier].lot
        if sender and instance.overlaps(earlier, number) and operation.lot.share_before(sender.before_last_transfer):
            assert sender.transfer is not None and operation.lot.cycle is not None
            first_made = sender.runs(sender.transfer) * sender.cycle if sender.cycle else sender.transfer
            if first_made < operation.lot.cycle:
                trouble = (
                    "A cycle may be planned before all its pieces are there, because they come in smaller transfers"
                )
                advice = "raise the transfer_quantity before it to its cycle_quantity"
                findings.warn("small transfer", f"{trouble}; {advice}: {instance.name(number)}")


def _has_idle_setter(instance: Instance, operation: Operation) -> bool:
    assert operation.modes is not None and operation.source is not None
    if any("run_time" in each for each in (operation.source, *operation.source.get("alternatives", ()))):
        return False
    return any(
        need.during == SETUP
        for at, modes in operation.modes.items()
        if not instance.machines[at].has_changeovers
        for need in modes[0].needs
    )


def _lacks_batch_size(instance: Instance, operation: Operation) -> bool:
    assert operation.source is not None
    if "batch_size" in operation.source or instance.jobs[operation.job].source.get("quantity", 1) <= 1:
        return False
    return any(instance.machines[at].batch_capacity > MOST_ORDERS_IN_A_LOAD * SIZE_SCALE for at in operation.options())
