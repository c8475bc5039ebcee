"""Reading `fixed`."""

import itertools
import math
from collections.abc import Iterator

from solver.constraints.alternatives.read import OptionReader
from solver.constraints.capacity.read import read_unit
from solver.constraints.constraint import Constraint
from solver.constraints.locks import check
from solver.constraints.locks.booking import Booking, NamedResource, Step
from solver.constraints.needs.read import MAX_MODES, NeedReader
from solver.model.errors import quote
from solver.model.fields import JsonObject, Place
from solver.model.instance import Lot, Operation
from solver.model.resources import AMOUNT_SCALE
from solver.model.timeline import FOREVER

FIXED_FIELDS = frozenset({"start", "machine", "end", "unit", "resources"})
NAMED_FIELDS = frozenset({"id", "amount", "start", "end"})
MAX_NAMED = 10_000


def read_fixed(
    reader: OptionReader, needs: NeedReader, source: JsonObject, step: Step, operation: Operation, lot: Lot
) -> Booking | None:
    """For the operation that is about to be added to the instance."""
    fields, given, place = reader.fields, source["fixed"], Place(step.place, "fixed")
    if not fields.is_object(given, place, FIXED_FIELDS):
        return None
    start = fields.time(given, place, "start")
    end, number = fields.time(given, place, "end", start), len(reader.instance.operations)
    booking = Booking(step, number, operation, start, end, start <= reader.instance.now, given.get("end") is not None)
    booking.wanted_unit, booking.given_end = read_unit(fields, given, place), end
    if end < start and booking.is_fact:
        booking.end_is_given = False
        booking.warn(fields, "Work is booked to end before it began, so that end is ignored")
    elif end < start:
        fields.refuse(place, "end", "it is fixed to end before it starts")
    if booking.is_fact and source.get("completed_quantity") is not None and not fields.errors.found:
        rest = reader.read(source, step.place, lot._replace(is_set_up=True))
        booking.run_time_left = {at: option.work or 0 for at, option in rest.items()}
        booking.has_output = lot.completed > 0
    if given.get("machine") is not None:
        _read_machine(reader, needs, given, place, booking)
    if given.get("resources") is not None:
        booking.named = list(_read_named(needs, given, place, booking))
    return booking


def _read_named(needs: NeedReader, given: JsonObject, parent: Place, booking: Booking) -> Iterator[NamedResource]:
    fields, operation = needs.fields, booking.operation
    modes = (mode for at in operation.options() for mode in operation.modes_on(at))
    able = {at for mode in modes for need in mode.needs for at in need.candidates}
    for entry, place in fields.objects(given, parent, "resources", NAMED_FIELDS, most=MAX_NAMED):
        name = fields.id(entry, place, "id")
        amount = (
            FOREVER if entry.get("amount") is None else math.floor(fields.amount(entry, place, "amount") * AMOUNT_SCALE)
        )
        start, end = fields.time(entry, place, "start", -FOREVER), fields.time(entry, place, "end", FOREVER)
        if name not in needs.numbers:
            if name:
                fields.refuse_unlisted(place, "id", "resource", name, needs.numbers)
        elif not amount:
            fields.refuse(place, "amount", f"amount must be at least {1 / AMOUNT_SCALE}")
        elif booking.is_fact and end < start:
            booking.warn(fields, "A resource is booked to end before it began, so those times are ignored")
            yield NamedResource(needs.numbers[name], amount)
        elif booking.is_fact or (start <= end and needs.numbers[name] in able):
            yield NamedResource(needs.numbers[name], amount, start, end)
        elif end < start:
            fields.refuse(place, "end", "it is fixed to end before it starts")
        elif not fields.errors.found:
            fields.refuse(place, "id", f"it is fixed with resource {quote(name)}, which meets none of its needs")


def _read_machine(reader: OptionReader, needs: NeedReader, given: JsonObject, place: Place, booking: Booking) -> None:
    fields, operation = reader.fields, booking.operation
    machine, options = reader.machine_numbers.get(fields.id(given, place, "machine")), operation.options()
    if machine in options:
        operation.machine, operation.duration = machine, options[machine]
    elif booking.is_fact:
        listed, operation.machine = operation.machine, reader.machine_number(given, place)
        if not fields.errors.found:
            _move_modes(needs, operation, listed)
        if booking.run_time_left:
            booking.run_time_left = {operation.machine: booking.run_time_left[listed]}
        trouble = "Work runs on a machine that its routing does not list, and is taken to last as long there"
        booking.warn(fields, trouble, f" on {quote(given['machine'])}")
    else:
        fields.refuse(place, "machine", f"it is fixed on {quote(given['machine'])}, which cannot do it")
    operation.alternatives = None


def _move_modes(needs: NeedReader, operation: Operation, listed: int) -> None:
    """It brings its times and its own needs from the machine that is `listed`, and gains those of its new one."""
    own = dict.fromkeys(
        mode._replace(needs=tuple(need for need in mode.needs if not need.is_machines))
        for mode in operation.modes_on(listed)
    )
    choices = itertools.product(own, itertools.product(*needs.of_machines.get(operation.machine, ())))
    modes = (
        mode._replace(needs=(*(need for choice in chosen for need in choice.needs), *mode.needs))
        for mode, chosen in itertools.islice(choices, MAX_MODES)
    )
    if operation.modes or operation.machine in needs.of_machines:
        operation.modes = {operation.machine: tuple(modes)}


CONSTRAINT = Constraint(operation_fields={"fixed": lambda operation: operation.fixed}, entry_faults=check.entry_faults)
