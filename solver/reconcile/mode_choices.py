"""How a booking, or an oven's load, can be done: a mode for each member, and who tends the machine."""

import collections
from collections.abc import Iterator
from typing import NamedTuple

from solver.constraints.locks.booking import Booking
from solver.constraints.needs.rota import Rota
from solver.model.resources import ALL, AMOUNT_SCALE, RUN, SETUP, Mode, Need
from solver.model.timeline import FOREVER
from solver.reconcile.roster import Roster

Claim = tuple[Booking, Need]  # a need, with the member that holds what meets it


class ModeChoice(NamedTuple):
    modes: dict[Booking, int]
    claims: list[Claim]
    setup: int
    work: int
    interruptible: bool

    def during(self, phase: str) -> list[int]:
        """Its claims in a phase, by their positions."""
        return [at for at, (_, need) in enumerate(self.claims) if need.during in (phase, ALL)]

    @property
    def as_mode(self) -> Mode:
        return Mode(self.work, self.setup, tuple(need for _, need in self.claims))


def mode_choices(rota: Rota, roster: Roster, booking: Booking) -> list[ModeChoice]:
    """First those that use what `fixed.resources` names, then those for which some shift has room, and the quickest."""

    def unsuitability(choice: ModeChoice) -> tuple[int, bool, int, int]:
        unused = sum(
            len(member.names_unfit_for(need for own, need in choice.claims if own is member)) for member in choice.modes
        )
        machine, has_family = booking.operation.machine, booking.operation.family is not None
        obstacle = rota.obstacle(machine, choice.as_mode, interruptible=choice.interruptible, has_family=has_family)
        unnamed = sum(all(each.resource not in need.candidates for each in own.named) for own, need in choice.claims)
        return unused, obstacle is not None, choice.work, unnamed

    choices = list(_all_choices(roster, booking))
    if choices[1:]:
        choices.sort(key=unsuitability)
    return [_with_stand_ins(roster, choice) for choice in choices] if booking.is_fact else choices


def _all_choices(roster: Roster, booking: Booking) -> Iterator[ModeChoice]:
    """One member holds the machine's needs, and the load has its setup. That is the longest, unless names say more."""
    load = sorted(booking.load, key=lambda member: -member.modes[0].work)
    is_tended = any(need.is_machines for need in booking.modes[0].needs)
    named = [member for member in load if member.named]
    as_long = [member for member in load if member.modes[0].work == load[0].modes[0].work]
    for tender in (named if is_tended else as_long) if named else load[:1]:
        for index, mode in enumerate(tender.modes):
            modes, claims = {tender: index}, [(tender, need) for need in mode.needs]
            for member in load:
                if member is not tender:
                    modes[member] = _mode_beside(roster, member, mode, claims)
                    claims += [(member, need) for need in member.modes[modes[member]].needs if not need.is_machines]
            longest = max((member.modes[at] for member, at in modes.items()), key=lambda each: each.work)
            interruptible = all(member.operation.interruptible for member in load)
            yield ModeChoice(modes, claims, (mode if is_tended else longest).setup, longest.work, interruptible)


def _mode_beside(roster: Roster, member: Booking, tender_mode: Mode, claims: list[Claim]) -> int:
    """A mode that agrees on the machine's needs, and if possible takes no tool that the others have taken."""
    taken, shared = collections.Counter[int](), [need for need in tender_mode.needs if need.is_machines]
    for _, need in claims:
        taken[need.candidates[0]] += need.amount * (len(need.candidates) == 1)

    def is_short(need: Need) -> bool:
        at, start = need.candidates[0], member.start
        room = 0 if roster.is_absent(at, start) else roster.resources[at].capacity - roster.usage[at].used_at(start)
        return len(need.candidates) == 1 and taken[at] + need.amount > room

    def unsuitability(index: int) -> tuple[bool, int, int]:
        needs = member.modes[index].needs
        own = [need for need in needs if not need.is_machines]
        disagrees = [need for need in needs if need.is_machines] != shared
        return disagrees, len(member.names_unfit_for(own)), sum(map(is_short, own))

    return min(range(len(member.modes)), key=unsuitability)


def _with_stand_ins(roster: Roster, choice: ModeChoice) -> ModeChoice:
    """A fact has whom it names. One who can meet none of its needs stands in for somebody, or else comes on top."""
    claims = list(choice.claims)
    for member in choice.modes:
        names = {each.resource for each in member.named}
        for unqualified in unqualified_names(member):
            is_tool = roster.resources[unqualified].is_tool
            unmet = [
                (need.during == SETUP, at)
                for at, (own, need) in enumerate(claims)
                if own is member and names.isdisjoint(need.candidates)
                if roster.resources[need.candidates[0]].is_tool == is_tool
            ]
            if unmet:
                need = claims[at := min(unmet)[1]][1]
                candidates = (unqualified,) if is_tool else (unqualified, *need.candidates)
                claims[at] = member, need._replace(candidates=candidates)
            else:
                amount = min(each.amount for each in member.named if each.resource == unqualified)
                amount = AMOUNT_SCALE if amount == FOREVER else amount
                claims.append((member, Need((unqualified,), amount, RUN if choice.setup < choice.work else ALL, "")))
    return choice._replace(claims=claims)


def unqualified_names(booking: Booking) -> list[int]:
    """Those whom it names although they can meet no need of any of its modes."""
    return booking.names_unfit_for(need for mode in booking.modes for need in mode.needs)
