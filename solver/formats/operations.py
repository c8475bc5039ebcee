"""Reading a job's operations."""

from fractions import Fraction

from solver.constraints.alternatives import read as alternatives
from solver.constraints.calendars import read as calendars
from solver.constraints.changeovers import read as changeovers
from solver.constraints.locks import read as locks
from solver.constraints.locks.booking import Booking, Step
from solver.constraints.locks.done import read_done
from solver.constraints.materials import read as materials
from solver.constraints.needs.read import NeedReader
from solver.constraints.table import CONSTRAINTS
from solver.formats.modes import ModeReader
from solver.model.fields import Fields, JsonObject, Place, present
from solver.model.instance import Instance, Operation

PLAIN_FIELDS = frozenset({"id", "machine", "duration", "metadata"})
USUAL_FIELDS = PLAIN_FIELDS | {"run_time", "setup_time", "family"}  # all that most rows of a table give
OPERATION_FIELDS = PLAIN_FIELDS.union({"done"}, *(each.operation_fields for each in CONSTRAINTS))
OPERATION_READERS = [each.read_operation for each in CONSTRAINTS if each.read_operation]
SHORT_ID = 32  # characters; longer ids take the slow way, where their limit is checked


def uses_field(steps: list[object], key: str) -> bool:
    return any(isinstance(step, dict) and key in step for step in steps)


class OperationReader:
    def __init__(self, fields: Fields, instance: Instance, needs: NeedReader, machines_are_listed: bool) -> None:
        self.fields, self.instance = fields, instance
        self.options = alternatives.OptionReader(fields, instance, machines_are_listed)
        self.machine_numbers, self.longest = self.options.machine_numbers, fields.clock.limit
        self.modes, self.uses = ModeReader(fields, instance, needs), materials.UseReader(fields, instance)
        self.special_machines = self.modes.special_machines
        self.bookings: list[Booking] = []

    def read_all(self, job: JsonObject, parent: Place, job_id: str, quantity: Fraction) -> list[tuple[int, JsonObject]]:
        """Adds the operations to the instance, except those that are done, which it returns."""
        fields, operations = self.fields, self.instance.operations
        seen, done = set[str](), []
        steps = fields.items(job, parent, "operations", required=True)
        has_transfers = uses_field(steps, "transfer_quantity")
        for index, source in enumerate(steps):
            if not has_transfers and (operation := self.simple(source, index, seen)):
                operations.append(operation)
                continue
            place = parent.item("operations", index, "operation", source)
            if not fields.is_object(source, place, OPERATION_FIELDS):
                continue
            name = fields.unique_id(source, place, seen)
            step = Step(job_id, index, name, place)
            if not fields.flag(source, place, "done", False):
                operations.append(self.read(source, step, quantity, has_transfers))
                continue
            fields.metadata({"metadata": source}, place)  # it is stored as written, so it is checked like metadata
            done.append((index, {"id": name, **present(source, without=("id",))}))
            if booking := read_done(fields, source, step, quantity, self.instance.now):
                self.bookings.append(booking)
        return done

    def simple(self, source: object, index: int, seen: set[str]) -> Operation | None:
        """The common case, read four times as fast: a known machine, a whole duration and nothing amiss."""
        if type(source) is not dict or len(source) != 2 + ("id" in source):
            return None
        name, machine, duration = source.get("id", str(index)), source.get("machine"), source.get("duration")
        if type(machine) is int and machine.bit_length() < SHORT_ID:
            machine = str(machine)
        if type(name) is not str or type(machine) is not str or type(duration) is not int:
            return None
        number, ticks = self.machine_numbers.get(machine), duration * self.fields.clock.ticks_per_unit
        if (
            number is None
            or number in self.special_machines
            or name in seen
            or not (0 <= ticks <= self.longest and 0 < len(name) < SHORT_ID and name.isascii())
        ):
            return None
        seen.add(name)
        return Operation(name, len(self.instance.jobs), number, ticks)

    def read(self, source: JsonObject, step: Step, quantity: Fraction, has_transfers: bool) -> Operation:
        fields, name, place = self.fields, step.id, step.place
        is_plain = source.keys() <= PLAIN_FIELDS and not isinstance(source.get("duration"), str) and not has_transfers
        if is_plain and not self.special_machines:  # without a lot and options, which take a third of the time
            machine, duration = self.options.machine_number(source, place), fields.duration(source, place, "duration")
            return Operation(name, len(self.instance.jobs), machine, duration, fields.metadata(source, place))
        lot = alternatives.read_lot(fields, source, place, quantity)
        options = self.options.read(source, place, lot)
        works = {at: option.work or 0 for at, option in options.items()}
        machine, duration = next(iter(works.items()), (0, 0))
        operation = Operation(name, len(self.instance.jobs), machine, duration, fields.metadata(source, place))
        if is_plain and machine not in self.special_machines:
            return operation
        operation.source = {"id": name, **present(source, without=("id",))}
        if len(options) > 1:
            operation.alternatives = works
        operation.family = changeovers.read_family(fields, source, place)
        if source.keys() <= USUAL_FIELDS and not has_transfers and machine not in self.special_machines:
            return operation
        operation.lot = lot if has_transfers else None
        for read in OPERATION_READERS:
            read(fields, source, place, operation, self.instance)
        operation.consumes = self.uses.read(source, place, lot)
        self.modes.read(source, place, operation, options, lot)
        if source.get("fixed") is not None:
            if booking := locks.read_fixed(self.options, self.modes.needs, source, step, operation, lot):
                self.bookings.append(booking)
                operation.consumes = () if booking.is_fact else operation.consumes  # taken when it began
        elif not operation.interruptible and not fields.errors.found:
            calendars.refuse_if_no_shift_holds(fields, self.instance, operation, place)
        return operation
