"""Putting fixed work that starts together in an oven into loads."""

import collections

from solver.constraints.batches.read import obstacle
from solver.constraints.locks.booking import Booking
from solver.model.errors import quote
from solver.model.findings import Findings
from solver.model.instance import MISSING, Instance, Machine


def form_loads(findings: Findings, instance: Instance, bookings: list[Booking]) -> None:
    """Each booking has its own end so far. Afterwards, one booking leads each load."""
    together: dict[tuple[int, int, bool], list[Booking]] = collections.defaultdict(list)
    for booking in bookings:
        at = booking.operation.machine
        if at == MISSING or not instance.machines[at].batch_capacity:
            continue
        if too_large := obstacle(instance.machines[at], booking.operation):
            if not booking.is_fact:
                booking.refuse(findings, too_large)
            elif not booking.is_done:
                booking.warn(findings, "Running work is larger than its oven, and stays there")
        if booking.end > booking.start or (booking.operation.duration and not booking.end_is_given):
            together[at, booking.start, booking.is_fact].append(booking)
    for (at, _, _), members in together.items():
        for load in _packed(findings, instance.machines[at], members):
            _join(findings, load)


def why_apart(machine: Machine, one: Booking, other: Booking) -> str:
    """For the refusal of two locks that clash, if they might have been meant as one load."""
    if not machine.batch_capacity or one.start != other.start:
        return ""
    if one.operation.family != other.operation.family:
        return "; a load is of one family"
    if _size([*one.load, *other.load]) > machine.batch_capacity:
        return "; together they are more than its batch_capacity"
    return "; a load ends together"


def _packed(findings: Findings, oven: Machine, members: list[Booking]) -> list[list[Booking]]:
    """Those that say where they are or when they end come first, and then the largest."""
    loads: list[list[Booking]] = []
    for member in sorted(
        members, key=lambda each: (_unit(oven, [each]) is None, not each.end_is_given, -_size([each]))
    ):
        unit = _unit(oven, [member])
        near = [load for load in loads if unit is None or _unit(oven, load) in (None, unit)]
        if fitting := next((load for load in near if _fits(oven, load, member)), None):
            fitting.append(member)
        elif member.is_fact and (len(loads) == oven.capacity or (unit is not None and near)):
            load = min(
                near or loads, key=lambda each: (each[0].operation.family != member.operation.family, _size(each))
            )
            load.append(member)
            is_mixed = load[0].operation.family != member.operation.family
            if (is_mixed or _size(load) > oven.batch_capacity) and not member.is_done:
                trouble = "Work began together in an oven, and is taken as one load although it does not fit one"
                member.warn(findings, trouble, f" with {load[0].step.name} on {quote(oven.id)}")
        else:
            loads.append([member])
    return loads


def _unit(oven: Machine, load: list[Booking]) -> int | None:
    wanted = (each.wanted_unit for each in load if each.wanted_unit is not None)
    return next((unit for unit in wanted if unit < oven.capacity), None)


def _size(load: list[Booking]) -> int:
    return sum(member.operation.batch_size for member in load)


def _fits(oven: Machine, load: list[Booking], member: Booking) -> bool:
    if load[0].operation.family != member.operation.family or _size([*load, member]) > oven.batch_capacity:
        return False
    given = {each.given_end for each in (*load, member) if each.end_is_given}
    if member.is_fact or not given:
        return len(given) <= 1
    return len(given) == 1 and all(each.end_is_given or each.expected_end <= min(given) for each in (*load, member))


def _join(findings: Findings, load: list[Booking]) -> None:
    """A given end beats an estimate. Work that is done keeps its own end."""
    first = max(load, key=lambda each: (not each.is_done, each.end_is_given, each.end))
    first.rest_of_load = [member for member in load if member is not first]
    for member in first.rest_of_load:
        member.is_led = True
        first.wanted_unit = member.wanted_unit if first.wanted_unit is None else first.wanted_unit
        if member.end_is_given and not member.is_done and member.given_end != first.given_end:
            trouble = "Work in one load is given different ends, and all of it is taken to end at the last"
            member.warn(findings, trouble, f" ends with {first.step.name}")
