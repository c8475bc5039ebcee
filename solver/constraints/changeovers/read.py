"""Reading a machine's changeovers and an operation's `family`."""

import collections

from solver.constraints.changeovers import check
from solver.constraints.constraint import Constraint
from solver.model.errors import quote
from solver.model.fields import Fields, JsonObject, Place
from solver.model.findings import Findings
from solver.model.instance import UNLIMITED, Instance, Machine

CHANGEOVER_FIELDS = frozenset({"from", "to", "duration"})


def _read_machine(fields: Fields, source: JsonObject, place: Place, machine: Machine) -> None:
    machine.default_changeover = fields.duration(source, place, "default_changeover", 0)
    machine.initial_family = fields.id(source, place, "initial_family", "") or None
    machine.changeovers = {}
    for entry, where in fields.objects(source, place, "changeovers", CHANGEOVER_FIELDS):
        pair = fields.id(entry, where, "from"), fields.id(entry, where, "to")
        if pair in machine.changeovers:
            fields.refuse(where, None, f"the changeover from {quote(pair[0])} to {quote(pair[1])} is listed twice")
        machine.changeovers[pair] = fields.duration(entry, where, "duration")
    if machine.has_changeovers and machine.capacity == UNLIMITED:
        key = "changeovers" if machine.changeovers else "default_changeover"
        fields.refuse(place, key, "with unlimited capacity no operation follows another, so there is no changeover")


def read_family(fields: Fields, source: JsonObject, place: Place) -> str | None:
    return fields.id(source, place, "family", "") or None


def warn_of_bridges(findings: Findings, instance: Instance) -> None:
    """A search will put work without a family between two families, which saves their changeover only on paper."""
    families = {
        at: {machine.initial_family, *(state.family for state in machine.unit_states.values())}
        for at, machine in enumerate(instance.machines)
        if machine.has_changeovers
    }
    without_family = collections.defaultdict(list)
    for number, operation in enumerate(instance.operations if families else ()):
        for at in families.keys() & operation.options():
            families[at].add(operation.family)
            if operation.family is None:
                without_family[at].append(number)
    for at, numbers in without_family.items():
        if len(families[at] - {None}) > 1:
            trouble = "Work without a family removes the changeover between the work before and after it"
            for number in numbers:
                findings.warn(
                    "bridge", f"{trouble}: {instance.name(number)} on machine {quote(instance.machines[at].id)}"
                )


CONSTRAINT = Constraint(
    machine_fields={
        "changeovers": lambda machine: machine.changeovers,
        "default_changeover": lambda machine: machine.default_changeover and not machine.changeovers,
        "initial_family": None,
    },
    operation_fields={"family": None},
    read_machine=_read_machine,
    plan_faults=check.plan_faults,
)
