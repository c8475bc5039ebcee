"""Reading what really happened to work that is done. It is history, so a senseless booking is only ignored."""

from fractions import Fraction

from solver.constraints.alternatives.read import OptionReader, read_cycle
from solver.constraints.batches.read import read_batch_size
from solver.constraints.capacity.read import read_unit
from solver.constraints.changeovers.read import read_family
from solver.constraints.locks.booking import DONE, Booking, Step, chain, numbers_of
from solver.constraints.locks.read import FIXED_FIELDS
from solver.constraints.precedence.read import read_lag, with_transfers
from solver.model.errors import InvalidInput, quote
from solver.model.fields import Fields, JsonObject, Place
from solver.model.instance import MISSING, Instance, Job, Lot, Operation
from solver.model.resources import Mode


def read_done(fields: Fields, source: JsonObject, step: Step, quantity: Fraction, now: int) -> Booking | None:
    """None if the work has no times."""
    if source.get("fixed") is None:
        return None
    try:
        booking = _read(Fields(fields.clock, fields.limits), source, step, quantity)
    except InvalidInput as refusal:
        trouble = "The booking of work that is done cannot be read, so its lag and its family are ignored"
        fields.warn("unreadable", f"{trouble}: {refusal.errors[0]['detail'].rstrip('?')}")
        return None
    if booking.end < booking.start:
        booking.end_is_given = False
        booking.warn(fields, "Work is booked to end before it began, so that end is ignored")
    elif booking.end > now:
        booking.warn(fields, "Work is done but is booked beyond now, so its machine is taken to be free")
    return booking


def warn_of_done_work(fields: Fields, instance: Instance, job: Job, place: Place) -> None:
    """For a job that has both done and open work."""
    done, numbers = dict(job.done), numbers_of(job)
    follows_open_work, lags = set[int](), dict[int, None]()
    for position, before in (job.routing or chain(len(numbers))).items():
        if any(at not in done or at in follows_open_work for at in before):
            follows_open_work.add(position)
        if position in done and position in follows_open_work:
            label = place.item("operations", position, "operation", done[position]).label()
            fields.warn("done", f"Work is done although an earlier step is not: {label}")
        elif position not in done and "fixed" not in (instance.operations[numbers[position]].source or ()):
            lags.update((at, None) for at in before if at in done)
    for position in lags:
        warn_if_lag_is_lost(fields, job.id, done[position])


def warn_if_lag_is_lost(fields: Fields, job_id: str, done: JsonObject) -> None:
    if done.get("lag_after") and done.get("fixed") is None:
        trouble = "The lag after work that is done is not applied, unless fixed says when the work ran"
        fields.warn("done lag", f"{trouble}: job {quote(job_id)}")


def _read(fields: Fields, source: JsonObject, step: Step, quantity: Fraction) -> Booking:
    """`fields` is this booking's own, so that its refusals do not refuse the shop."""
    place = Place(step.place, "fixed")
    given = fields.root_object(source["fixed"], place, FIXED_FIELDS)
    lot = Lot(quantity, cycle=read_cycle(fields, source, step.place))
    options = _options(fields, source, step.place, lot)
    if given.get("end") is not None:
        fields.errors.found.clear()  # work whose end is known needs no duration
    machine_id = fields.id(given, place, "machine", "") or (next(iter(options)) if len(options) == 1 else None)
    mode = options.get(machine_id or "", next(iter(options.values()), Mode(0)))
    work = mode.work
    if end_is_given := given.get("end") is not None:
        end = fields.time(given, place, "end")
        start = fields.time(given, place, "start", end - work)
    else:
        start = end = fields.time(given, place, "start")
    operation = Operation(step.id, DONE, MISSING, work, interruptible=source.get("interruptible") is not False)
    operation.family, operation.lag = read_family(fields, source, step.place), read_lag(fields, source, step.place)
    operation.modes, operation.lot = {MISSING: (mode,)}, with_transfers(fields, source, step.place, lot)
    operation.batch_size, unit = read_batch_size(fields, source, step.place), read_unit(fields, given, place)
    fields.errors.raise_any()
    return Booking(step, DONE, operation, start, end, True, end_is_given, unit, machine_id, given_end=end)


def _options(fields: Fields, source: JsonObject, place: Place, lot: Lot) -> dict[str, Mode]:
    """The working time by the machine's id. A shop of its own keeps these machines out of the real one."""
    shop = Instance(fields.clock, [], [], [])
    options = OptionReader(fields, shop, machines_are_listed=False).read(source, place, lot)
    return {shop.machines[at].id: Mode(option.work or 0, option.setup) for at, option in options.items()}
