"""Placing work that has needs as late as it fits, from its end backwards, among what the rest of a plan holds."""

import bisect
from collections.abc import Mapping
from typing import NamedTuple

from solver.analysis.profiles import Profiles
from solver.model.instance import Machine
from solver.model.resources import RUN, SETUP, Holding, Resource
from solver.model.timeline import FOREVER, Interval

# Beyond either of these the work stays where it is, which is always safe.
MAX_TRIES = 20  # ends that are tried for one task
MAX_LOOKS = 30  # for one piece: times at which one demand can be met, and another or the machine stands in the way


class Demand(NamedTuple):
    """A need, narrowed to the resources that the plan gives the work."""

    key: int  # tells equal ones apart
    member: int  # the operation that holds it
    candidates: tuple[int, ...]
    amount: int
    during: str
    is_tool: bool


class Task(NamedTuple):
    """An operation, or an oven's load."""

    machine: Machine
    demands: list[Demand]
    setup: int
    run: int
    interruptible: bool
    changeover: int  # the part of it that needs people or tools
    changeover_demands: list[Demand]
    free_since: int  # when the changeover may begin


class Piece(NamedTuple):
    """A time in which the same resources are held."""

    begin: int
    end: int
    holders: dict[Demand, int]
    advances: bool = True


class LatePlacer:
    """For one task, whose own holdings have been taken out of the profiles. Pieces are listed last first."""

    def __init__(self, task: Task, profiles: Profiles, limits: Mapping[int, int]) -> None:
        """`limits` are by resource: the time from which the task may not have it."""
        self.task, self.profiles, self.limits = task, profiles, limits
        self.resources: list[Resource] = profiles.instance.resources

    def work(self, after: int, end: int) -> list[Piece]:
        """Work that starts later than `after` and is over by `end`; nothing if no place is found."""
        for _ in range(MAX_TRIES):
            if end - self.task.setup - self.task.run <= after:
                break
            pieces, end = self._try(after, end)
            if pieces:
                return pieces
        return []

    def changeover(self, start: int) -> list[Piece] | None:
        """The changeover of work that starts then, which may pause and change hands freely; None if it does not fit."""
        task, pieces, time = self.task, list[Piece](), start
        left, demands = task.changeover, task.changeover_demands
        later = {each: each.candidates[0] for each in demands if each.is_tool and (task.setup or each.during != SETUP)}
        while left:
            piece = self._last_chance(demands, later, time, left, task.free_since)
            if piece is None or piece.begin < task.free_since or not self._keep_tools(pieces, piece, later, time):
                return None
            pieces.append(piece)
            left, time, later = left - (piece.end - piece.begin), piece.begin, piece.holders
        return pieces

    def _try(self, after: int, end: int) -> tuple[list[Piece], int]:
        """The pieces, or else none and an earlier end to try."""
        task, pieces, time, later = self.task, list[Piece](), end, dict[Demand, int]()
        for left, other_phase in ((task.run, SETUP), (task.setup, RUN)):
            demands = [each for each in task.demands if each.during != other_phase]
            while left:
                piece = self._last_chance(demands, later, time, left, after)
                if piece is None or piece.end - left <= after:
                    return [], after
                if pieces and not (
                    self._may_precede(piece, later, time) and self._keep_tools(pieces, piece, later, time)
                ):
                    return [], self._next_end(pieces[0], piece, left) if other_phase == RUN else piece.end
                pieces.append(piece)
                left, time, later = left - (piece.end - piece.begin), piece.begin, piece.holders
        return pieces, end

    def _last_chance(
        self, demands: list[Demand], later: dict[Demand, int], time: int, wanted: int, floor: int
    ) -> Piece | None:
        """The last stretch before `time`, of `wanted` at most, in which the machine is open and the demands are met."""
        for _ in range(MAX_LOOKS):
            if time <= floor:
                break
            begin, end = _open_before(self.task.machine, time)
            begin, time = max(begin, end - wanted), end
            holders, taken = dict[Demand, int](), dict[int, int]()
            for demand in demands:
                best = (-FOREVER, False, False, 0, 0)
                for at in demand.candidates:
                    until, amount = min(end, self.limits.get(at, end)), demand.amount + taken.get(at, 0)
                    since, until = self.profiles[at].room_before(until, amount, wanted)
                    best = max(best, (until, since < until, at == later.get(demand), -since, at))
                time, has_room, _, reach, at = best
                if time < end or not has_room:
                    break
                holders[demand], taken[at], begin = at, taken.get(at, 0) + demand.amount, max(begin, -reach)
            else:
                return Piece(begin, end, holders) if begin < end else None
        return None

    def _may_precede(self, piece: Piece, later: dict[Demand, int], resumes: int) -> bool:
        """Work pauses or changes hands only where its machine closes or the capacity of what it holds falls."""
        machine, holders = self.task.machine, piece.holders
        if piece.end == resumes and all(holders.get(demand, at) == at for demand, at in later.items()):
            return True
        if not self.task.interruptible:
            return False
        # A run that needs nobody does not wait for anyone, so it would go on sooner.
        if (
            all(each.is_tool for each in later)
            and later.keys() != holders.keys()
            and machine.worked(piece.end, resumes)
        ):
            return False
        closes = not machine.worked(piece.end, piece.end + 1)
        return closes or any(self.profiles[at].falls_at(piece.end) for at in holders.values())

    def _keep_tools(self, pieces: list[Piece], piece: Piece, later: dict[Demand, int], resumes: int) -> bool:
        """Adds the pause after a piece, if the tools that stay in the machine are free for it."""
        if piece.end == resumes:
            return True
        tools = {demand: at for demand, at in later.items() if demand.is_tool and demand in piece.holders}
        for at in set(tools.values()):
            amount = sum(demand.amount for demand, tool in tools.items() if tool == at)
            if self.profiles[at].most_used(piece.end, resumes) + amount > self.resources[at].capacity:
                return False
        pieces.append(Piece(piece.end, resumes, tools, advances=False))
        return True

    def _next_end(self, last: Piece, of_setup: Piece, setup_left: int) -> int:
        """Roughly when the work would end if it went straight on from this piece of its setup."""
        task = self.task
        crews = [self.resources[at].crews for each, at in last.holders.items() if len(each.candidates) == 1]
        calendars = [task.machine.timeline, *(own[0].timeline for own in crews if len(own) == 1)]
        end = max(line.finish(of_setup.end, task.run) if line else of_setup.end + task.run for line in calendars)
        return end if end < last.end else last.end - setup_left


def holdings_of(pieces: list[Piece]) -> dict[int, list[Holding]]:
    """By operation."""
    found: dict[int, list[Holding]] = {}
    for begin, end, holders, _ in pieces:
        for demand, at in holders.items():
            found.setdefault(demand.member, []).append(Holding(at, demand.amount, begin, end))
    return found


def _open_before(machine: Machine, time: int) -> Interval:
    if machine.timeline is None:
        return -FOREVER, time
    opens, closes, _, _ = machine.timeline.stretches(time)
    index = bisect.bisect_left(opens, time) - 1
    return (opens[index], min(time, closes[index])) if index >= 0 else (-FOREVER, -FOREVER)
