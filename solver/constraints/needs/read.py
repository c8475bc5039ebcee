"""Reading `needs`, and turning an operation's needs on a machine into its modes there."""

import collections
import functools
import itertools
import math
from typing import NamedTuple

from solver.constraints.alternatives.read import Option, share_left
from solver.constraints.constraint import Constraint
from solver.constraints.needs import check
from solver.model.errors import quote, suggest
from solver.model.fields import Fields, JsonObject, Place
from solver.model.instance import Instance, Lot
from solver.model.resources import ALL, AMOUNT_SCALE, PHASES, Mode, Need

WHO = ("resource", "skill", "any_of")
NEED_FIELDS = frozenset({*WHO, "amount", "during"})
CHOICE_FIELDS = frozenset({"resource", "duration"})
MAX_NEEDS = 8  # in one list
MAX_TEAM = 8  # people who come together for one need by skill; a larger amount must come from one crew
MAX_MODES = 1000  # of an operation on one machine
MODES_PER_OPERATION = 5  # that an instance may have on average, if it has as many operations as are allowed
SPARE_MODES = 500_000


class Choice(NamedTuple):
    """One way to meet a need as it was written."""

    needs: tuple[Need, ...]
    duration: int | None = None


class NeedReader:
    def __init__(self, fields: Fields, instance: Instance) -> None:
        self.fields, self.resources = fields, instance.resources
        self.numbers = {resource.id: number for number, resource in enumerate(self.resources)}
        self.skilled: dict[str, tuple[int, ...]] = collections.defaultdict(tuple)
        # Whoever can do least goes first, which keeps the versatile free for what only they can do.
        for number in sorted(range(len(self.resources)), key=lambda at: len(self.resources[at].skills)):
            for skill in self.resources[number].skills:
                self.skilled[skill] += (number,)
        self.of_machines: dict[int, list[list[Choice]]] = {}
        self.modes_left = MODES_PER_OPERATION * fields.limits.operations + SPARE_MODES
        self._choices = functools.cache(self._choices_from)  # so that equal needs are one object

    def read_machine(self, number: int, source: JsonObject, place: Place) -> None:
        if needs := self.read(source, place, is_machines=True):
            self.of_machines[number] = needs

    def read(self, owner: JsonObject, parent: Place, *, is_machines: bool = False) -> list[list[Choice]]:
        """For each need, the ways to meet it."""
        if owner.get("needs") is None:
            return []
        entries = self.fields.objects(owner, parent, "needs", NEED_FIELDS, most=MAX_NEEDS)
        return [choices for source, place in entries if (choices := self._read_need(source, place, is_machines))]

    def modes(self, machine: int, option: Option, own: list[list[Choice]], lot: Lot) -> tuple[Mode, ...]:
        """The quickest first. `own` are the needs of the operation and of this alternative."""
        fields, needs = self.fields, [*self.of_machines.get(machine, ()), *own]
        if sum(any(choice.duration is not None for choice in choices) for choices in needs) > 1:
            fields.refuse(option.place, "needs", "only one need may give durations, counting those of the machine")
            return ()
        if (count := math.prod(map(len, needs))) > MAX_MODES:
            detail = f"its tools and any_of lists can be combined in {count:,} ways, and the limit is {MAX_MODES:,}"
            fields.refuse(option.place, "needs", detail)
            return ()
        self.modes_left -= count
        if self.modes_left < 0:
            found = "the operations have too many combinations of machines, tools and any_of entries"
            raise fields.limits.too_many_operations(found, option.place.pointer())
        modes = []
        for choices in itertools.product(*needs):
            given = (share_left(choice.duration, lot) for choice in choices if choice.duration is not None)
            if (work := next(given, option.work)) is None:
                detail = "duration is required, unless a need's any_of gives one for each resource"
                if not fields.errors.found:
                    fields.refuse(option.place, "duration", detail)
                return ()
            modes.append(Mode(work, min(option.setup, work), _joined(choices)))
        return tuple(sorted(modes, key=lambda mode: mode.work))

    def _read_need(self, source: JsonObject, place: Place, is_machines: bool) -> list[Choice]:
        fields, during = self.fields, ALL if source.get("during") is None else source["during"]
        if sum(source.get(key) is not None for key in WHO) != 1:
            fields.refuse(place, None, "a need has exactly one of resource, skill and any_of")
            return []
        if during not in PHASES:
            fields.refuse(place, "during", f"unknown during {quote(during)}; {suggest(during, PHASES)}")
            return []
        # Rounded down, so that three needs of a third fit one person.
        if not (amount := math.floor(fields.amount(source, place, "amount") * AMOUNT_SCALE)):
            fields.refuse(place, "amount", f"amount must be at least {1 / AMOUNT_SCALE}")
            return []
        if source.get("skill") is not None:
            skill = fields.id(source, place, "skill")
            if skill not in self.skilled:
                fields.refuse(place, "skill", f"nobody has the skill {quote(skill)}; {suggest(skill, self.skilled)}")
                return []
            return self._choices(self.skilled[skill], amount, during, skill, is_machines)
        if source.get("resource") is not None:
            entries = [(source, place)]
        else:
            entries = list(fields.objects(source, place, "any_of", CHOICE_FIELDS, required=True, most=MAX_MODES))
        choices: dict[int, Choice] = {}
        for entry, where in entries:
            if (name := fields.id(entry, where, "resource")) not in self.numbers:
                if name:
                    fields.refuse_unlisted(where, "resource", "resource", name, self.numbers)
                continue
            if (number := self.numbers[name]) in choices:
                fields.refuse(where, "resource", f"resource {quote(name)} is listed twice")
            duration = None if entry.get("duration") is None else fields.duration(entry, where, "duration")
            choices[number] = Choice(self._choices((number,), amount, during, None, is_machines)[0].needs, duration)
        return list(choices.values())

    def _choices_from(
        self, able: tuple[int, ...], amount: int, during: str, skill: str | None, is_machines: bool
    ) -> list[Choice]:
        """A tool stays with its work to the end, so each tool with a skill is a choice. People are found as needed."""
        name = f"resource {quote(self.resources[able[0]].id)}" if skill is None else f"skill {quote(skill)}"
        whole, rest = divmod(amount, AMOUNT_SCALE)
        is_team = len(able) > 1 and amount <= MAX_TEAM * AMOUNT_SCALE
        parts = [AMOUNT_SCALE] * whole + [rest] * (rest > 0) if is_team else [amount]
        if not any(self.resources[at].is_tool for at in able):
            return [Choice(tuple(Need(able, part, during, name, is_machines) for part in parts))]
        teams = itertools.islice(itertools.combinations_with_replacement(able, len(parts)), MAX_MODES + 1)
        return [
            Choice(tuple(Need((at,), part, during, name, is_machines) for at, part in zip(team, parts, strict=True)))
            for team in teams
        ]


def _joined(choices: tuple[Choice, ...]) -> tuple[Need, ...]:
    return choices[0].needs if len(choices) == 1 else tuple(need for choice in choices for need in choice.needs)


CONSTRAINT = Constraint(
    instance_fields=("resources",),
    machine_fields={"needs": lambda machine: machine.source.get("needs")},
    operation_fields={
        "needs": lambda operation: any(mode.needs for modes in (operation.modes or {}).values() for mode in modes)
    },
    work_faults=check.work_faults,
)
