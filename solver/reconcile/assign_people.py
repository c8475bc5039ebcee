"""Finding somebody for each need of fixed work, at one moment."""

import collections
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from solver.constraints.locks.booking import Booking
from solver.constraints.needs.need_matching import left_over
from solver.constraints.needs.rota import MAX_TRIES
from solver.model.timeline import FOREVER
from solver.reconcile.mode_choices import ModeChoice
from solver.reconcile.roster import Roster


class Option(NamedTuple):
    """A resource that could meet a need, and on what terms; see `Roster.keeps_until`."""

    resource: int
    until: int
    stays: bool = False
    alone: bool = False
    most: int = FOREVER  # that the member may have of it, over all its needs


class Share(NamedTuple):
    resource: int
    until: int


def share_out(
    roster: Roster, choice: ModeChoice, claims: list[int], time: int, options: Callable[[int], Iterable[Option]]
) -> dict[int, Share] | None:
    """By claim, the first of its options that leaves one for each of the others. None if none is found."""
    claims = sorted(claims, key=lambda at: (len(choice.claims[at][1].candidates), -choice.claims[at][1].amount))
    shares: dict[int, Share] = {}
    taken, by_member = collections.Counter[int](), collections.Counter[tuple[Booking, int]]()

    def free_shares(claim: int) -> Iterable[Share]:
        member, need = choice.claims[claim]
        tried = set[int]()
        for at, limit, stays, alone, most in options(claim):
            if at not in tried and by_member[member, at] + need.amount <= most:
                until = roster.keeps_until(at, taken[at] + need.amount, time, limit, stays=stays, alone=alone)
                if until is not None:
                    tried.add(at)
                    yield Share(at, until)

    def count(claim: int, sign: int) -> None:
        member, need = choice.claims[claim]
        taken[shares[claim].resource] += sign * need.amount
        by_member[member, shares[claim].resource] += sign * need.amount

    # A load may have thousands of claims, which is too deep for recursion.
    open_choices, setbacks = list[Iterator[Share]](), 0
    while len(shares) < len(claims):
        claim = claims[len(shares)]
        if len(open_choices) == len(shares):
            open_choices.append(iter(free_shares(claim)))
        if share := next(open_choices[-1], None):
            shares[claim] = share
            count(claim, 1)
        elif not shares or (setbacks := setbacks + 1) > MAX_TRIES:
            return None
        else:
            open_choices.pop()
            count(earlier := claims[len(shares) - 1], -1)
            del shares[earlier]
    return shares


def can_meet(choice: ModeChoice, claims: list[int], capacity: Callable[[int], int]) -> bool:
    """Whether resources with these capacities could meet the claims together."""
    needs = tuple(choice.claims[claim][1] for claim in claims)
    able = sorted({at for need in needs for at in need.candidates})
    if len(needs) > MAX_TRIES:  # a large load, for which the total must do
        return sum(need.amount for need in needs) <= sum(map(capacity, able))
    return left_over(needs, tuple((at, capacity(at)) for at in able)) is not None
