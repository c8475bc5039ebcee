"""Reading an operation's machine or `alternatives`, and its working time on each."""

import math
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from solver.constraints.alternatives import check
from solver.constraints.constraint import Constraint
from solver.model.errors import quote
from solver.model.fields import Fields, JsonObject, Place, present
from solver.model.instance import Instance, Lot, Machine

ALTERNATIVE_FIELDS = frozenset({"machine", "duration", "run_time", "setup_time", "needs"})
_NOISE = Fraction(1, 10**6)  # of a tick; a smaller excess comes from floating point, and is not rounded up


class Option(NamedTuple):
    """A machine that can do an operation, with the working time that is left there and the setup within that."""

    work: int | None  # None if only a need's `any_of` can give it
    setup: int
    source: JsonObject  # the alternative as written, or else the operation
    place: Place


def read_lot(fields: Fields, source: JsonObject, place: Place, quantity: Fraction) -> Lot:
    cycle = read_cycle(fields, source, place)
    if source.get("completed_quantity") is None:
        return Lot(quantity, cycle=cycle)
    completed = fields.amount(source, place, "completed_quantity")
    if completed > quantity:
        fields.warn("surplus", f"More pieces are completed than the job's quantity, so none is left: {place.label()}")
    return Lot(quantity, min(completed, quantity), is_set_up=0 < quantity <= completed, cycle=cycle)


def read_cycle(fields: Fields, source: JsonObject, place: Place) -> Fraction | None:
    if source.get("cycle_quantity") is None:
        return None
    if not (cycle := fields.amount(source, place, "cycle_quantity")):
        fields.refuse(place, "cycle_quantity", "cycle_quantity must be above 0")
    listed = source["alternatives"] if isinstance(source.get("alternatives"), list) else []
    if not any(isinstance(each, dict) and each.get("run_time") is not None for each in (source, *listed)):
        fields.refuse(place, "cycle_quantity", "cycle_quantity goes with run_time, which is then the time of one cycle")
    return cycle or None


def share_left(whole: int, lot: Lot) -> int:
    """What is left of a duration for the whole lot."""
    return math.ceil(whole * (lot.quantity - lot.completed) / lot.quantity) if lot.completed else whole


class OptionReader:
    """Unless the instance lists its machines, each new name becomes one."""

    def __init__(self, fields: Fields, instance: Instance, machines_are_listed: bool) -> None:
        self.fields, self.instance, self.machines_are_listed = fields, instance, machines_are_listed
        self.machine_numbers = {machine.id: number for number, machine in enumerate(instance.machines)}
        self.spellings: dict[str, str] = {}
        self.longest = fields.clock.limit

    def read(self, source: JsonObject, place: Place, lot: Lot) -> dict[int, Option]:
        """By machine."""
        fields = self.fields
        if source.get("alternatives") is None:
            return {self.machine_number(source, place): Option(*self.times(source, place, lot), source, place)}
        if source.get("machine") is not None:
            fields.refuse(place, "machine", "give machine or alternatives, not both")
        if isinstance(listed := source["alternatives"], list) and len(listed) > fields.limits.alternatives:
            detail = f"it has {len(listed):,} alternatives, and {fields.limits.words('alternatives')}"
            fields.refuse(place, "alternatives", detail)
            return {}
        options: dict[int, Option] = {}
        has_own_time = source.get("duration") is not None or source.get("run_time") is not None
        own = self.times(source, place, lot) if has_own_time else None
        if not has_own_time:
            fields.duration(source, place, "setup_time", 0)
        for entry, where in fields.objects(source, place, "alternatives", ALTERNATIVE_FIELDS, required=True):
            machine = self.machine_number(entry, where)
            if machine in options and not fields.errors.found:
                fields.refuse(where, "machine", f"machine {quote(entry['machine'])} is an alternative twice")
            if entry.get("duration") is not None:
                times = self.times(entry, where, lot)
            elif own is not None and entry.get("run_time") is None and entry.get("setup_time") is None:
                times = own
            else:
                inherited = {key: source.get(key) for key in ("run_time", "setup_time", "needs")}
                times = self.times({**inherited, **present(entry)}, where, lot)
            options[machine] = Option(*times, entry, where)
        return options

    def times(self, source: JsonObject, place: Place, lot: Lot) -> tuple[int | None, int]:
        """The working time that is left, and the setup within it."""
        fields, quantity = self.fields, lot.runs(lot.quantity - lot.completed if lot.completed else lot.quantity)
        if source.get("run_time") is None:
            if source.get("setup_time") is not None:
                fields.refuse(place, "setup_time", "setup_time goes with run_time; a duration includes the setup")
            if source.get("duration") is None and source.get("needs"):
                return None, 0
            return share_left(fields.duration(source, place, "duration"), lot), 0
        if source.get("duration") is not None:
            fields.refuse(place, "duration", "give duration or run_time, not both")
        # The whole lot is rounded once, because rounding each piece would add up to a large error.
        each = fields.exact_duration(source, place, "run_time")
        if isinstance(each, int) and quantity.denominator == 1:
            lot_time = each * quantity.numerator
        else:
            lot_time = math.ceil((exact := each * quantity) - _NOISE)
            if abs(lot_time - exact) > _NOISE:
                fields.note_rounding(
                    place, "run_time times quantity", float(exact) / fields.clock.ticks_per_unit, lot_time
                )
        if lot_time > self.longest:
            fields.refuse(place, "run_time", f"quantity times run_time is above {fields.clock.number(self.longest):,}")
            return 0, 0
        setup_time = fields.duration(source, place, "setup_time", 0)
        return (lot_time, 0) if lot.is_set_up else (setup_time + lot_time, setup_time)

    def machine_number(self, source: JsonObject, place: Place) -> int:
        machine_id = self.fields.id(source, place, "machine")
        if machine_id not in self.machine_numbers:
            if self.machines_are_listed and machine_id:
                self.fields.refuse_unlisted(place, "machine", "machine", machine_id, self.machine_numbers)
                return 0
            spelling = " ".join(unicodedata.normalize("NFKC", machine_id).casefold().split()).rstrip(".")
            if (other := self.spellings.setdefault(spelling, machine_id)) != machine_id:
                self.fields.warn("spelling", f"{quote(other)} and {quote(machine_id)} were read as two machines")
            self.machine_numbers[machine_id] = len(self.instance.machines)
            self.instance.machines.append(Machine(machine_id))
        return self.machine_numbers[machine_id]


CONSTRAINT = Constraint(
    operation_fields={
        **dict.fromkeys(("machine", "duration", "run_time", "setup_time", "completed_quantity")),
        "alternatives": lambda operation: operation.alternatives,
        "cycle_quantity": lambda operation: operation.source and "cycle_quantity" in operation.source,
    },
    entry_faults=check.entry_faults,
)
