"""Whether what an operation holds at some moment meets its needs."""

import functools
from collections.abc import Iterable, Iterator, Sequence

from solver.model.resources import ALL, RUN, SETUP, Holding, Need

Held = tuple[tuple[int, int], ...]  # resources in order, each with its amount
REMEMBERED = 1 << 14  # answers; a plant asks the same few questions for most of its operations


def during(needs: Iterable[Need], phase: str) -> tuple[Need, ...]:
    return tuple(need for need in needs if need.during in (phase, ALL))


def held_at(holdings: Iterable[Holding], time: int) -> Held:
    amounts: dict[int, int] = {}
    for resource, amount, start, end in holdings:
        if start <= time < end:
            amounts[resource] = amounts.get(resource, 0) + amount
    return tuple(sorted(amounts.items()))


@functools.lru_cache(REMEMBERED)
def left_over(needs: tuple[Need, ...], held: Held) -> Held | None:
    """What is held beyond the needs; None if they are not met."""
    return next(_ways_to_meet(needs, held), None)


@functools.lru_cache(REMEMBERED)
def keeps_its_people(needs: tuple[Need, ...], in_setup: Held, in_run: Held) -> bool:
    """Whether the same people can be meeting the needs for `all` in both phases."""
    throughout, setup, run = (tuple(need for need in needs if need.during == phase) for phase in (ALL, SETUP, RUN))
    first, second = dict(in_setup), dict(in_run)
    common = tuple((at, min(amount, second[at])) for at, amount in in_setup if at in second)
    for left in _ways_to_meet(throughout, common):
        taken = {at: amount - dict(left).get(at, 0) for at, amount in common}
        rests = (tuple((at, amount - taken.get(at, 0)) for at, amount in each.items()) for each in (first, second))
        if all(left_over(own, rest) is not None for own, rest in zip((setup, run), rests, strict=True)):
            return True
    return False


def _ways_to_meet(needs: Sequence[Need], held: Held) -> Iterator[Held]:
    """What each way to give every need to one of its candidates leaves over."""
    needs = sorted(needs, key=lambda need: (len(need.candidates), -need.amount))
    seen = set[tuple[int, Held]]()

    def ways(turn: int, left: Held) -> Iterator[Held]:
        if (turn, left) in seen:
            return
        seen.add((turn, left))
        if turn == len(needs):
            yield tuple(each for each in left if each[1])
            return
        need = needs[turn]
        for index, (resource, amount) in enumerate(left):
            if amount >= need.amount and resource in need.candidates:
                yield from ways(turn + 1, (*left[:index], (resource, amount - need.amount), *left[index + 1 :]))

    # Without this, a large team that is one short would be tried in every order.
    for candidates in {need.candidates for need in needs}:
        wanted = sum(need.amount for need in needs if need.candidates == candidates)
        if wanted > sum(amount for resource, amount in held if resource in candidates):
            return iter(())
    return ways(0, held)


def merged_holdings(holdings: Sequence[Holding]) -> list[Holding]:
    """In order of time, with those of one resource added up where they overlap, and joined where they touch."""
    if len({holding.resource for holding in holdings}) < len(holdings):
        changes: dict[tuple[int, int], int] = {}
        for resource, amount, start, end in holdings:
            changes[resource, start] = changes.get((resource, start), 0) + amount
            changes[resource, end] = changes.get((resource, end), 0) - amount
        holdings, amount, since = list[Holding](), 0, 0
        for (resource, time), change in sorted(changes.items()):
            if change:
                holdings += [Holding(resource, amount, since, time)] * (amount > 0)
                amount, since = amount + change, time
    return sorted((each for each in holdings if each.start < each.end), key=lambda each: (each.start, each.resource))


def first_gap(wanted: Sequence[Holding], held: Sequence[Holding]) -> Holding | None:
    """The first part of what is wanted that is not held."""
    if not wanted:
        return None
    lacking = [each for each in wanted if each.start < each.end]
    lacking += [Holding(resource, -amount, start, end) for resource, amount, start, end in held]
    return next((each for each in merged_holdings(lacking) if each.amount > 0), None)
