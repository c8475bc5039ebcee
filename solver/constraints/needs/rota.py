"""Whether an ordinary week ever has a moment at which an operation's machine is open and its needs are met.

One-off working time does not count, since work that missed it would never find another moment.
"""

import collections
import functools
from collections.abc import Iterator, Sequence

from solver.model.errors import quote
from solver.model.instance import Instance
from solver.model.resources import AMOUNT_SCALE, RUN, SETUP, Mode, Need
from solver.model.shifts import TICKS_A_MINUTE
from solver.model.timeline import WEEK, Timeline

MAX_TRIES = 200  # of sharing out people among the needs; the search gives up no sooner


class Rota:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._obstacle = functools.cache(self._find_obstacle)
        self._least_capacity = functools.cache(self._find_least_capacity)

    def obstacle(self, machine: int, mode: Mode, *, interruptible: bool, has_family: bool) -> str | None:
        """Why work can never be done in this mode, if it cannot."""
        own = self.instance.machines[machine]
        if not mode.needs:
            return None
        # Work that may pause needs only some moment for its setup and some for its run, however short.
        sets_up = mode.setup > 0 or (has_family and own.has_changeovers)
        spans = [(1, 0)] * sets_up + [(0, 1)] * (mode.work > mode.setup)
        if not interruptible and mode.work:
            setup, run = mode.setup, mode.work - mode.setup
            has_shifts = any(self._timelines(own.timeline, mode.needs))
            spans.append((setup, run) if has_shifts else (min(setup, 1), min(run, 1)))
        return next(filter(None, (self._obstacle(machine, mode.needs, *span) for span in spans)), None)

    def _find_obstacle(self, machine: int, needs: tuple[Need, ...], setup: int, run: int) -> str | None:
        own, clock = self.instance.machines[machine], self.instance.clock
        active = [need for need in needs if (setup and need.during != RUN) or (run and need.during != SETUP)]
        if not active or self._ever_fits(own.timeline, active, setup, run):
            return None
        names = " and ".join(dict.fromkeys(need.name for need in active))
        for name in dict.fromkeys(need.name for need in active):
            alike = [need for need in active if need.name == name]
            if not all(self._ever_fits(None, alike, *span) for span in ((min(setup, 1), 0), (0, min(run, 1)))):
                amount = sum(need.amount for need in alike) / AMOUNT_SCALE
                return f"it needs {amount:g} of {name} at once, and there is never that much"
        if max(setup, run) > 1:  # more than a moment
            length = f"{clock.number(setup + run)} {clock.time_unit}"
            return f"it cannot pause and takes {length}, but no shift on machine {quote(own.id)} has {names} that long"
        return f"it needs {names} while machine {quote(own.id)} is open, and no shift has all that at once"

    def _timelines(self, machine: Timeline | None, needs: Sequence[Need]) -> Iterator[Timeline]:
        able = {at for need in needs for at in need.candidates}
        crews = (crew.timeline for at in able for crew in self.instance.resources[at].crews)
        return (timeline for timeline in {machine, *crews} if timeline and timeline.weekly)

    def _ever_fits(self, machine: Timeline | None, needs: Sequence[Need], setup: int, run: int) -> bool:
        """It is enough to try the starts at which the setup or the run begins with a shift."""
        begins = {begin * TICKS_A_MINUTE for line in self._timelines(machine, needs) for begin, _ in line.weekly}
        for start in sorted({(begin - lead) % WEEK for begin in begins or {0} for lead in (0, setup)}):
            if _is_open(machine, start, start + setup + run):
                phases = [(start, start + setup, SETUP), (start + setup, start + setup + run, RUN)]
                if self._can_share_out(needs, [phase for phase in phases if phase[0] < phase[1]]):
                    return True
        return False

    def _can_share_out(self, needs: Sequence[Need], phases: list[tuple[int, int, str]]) -> bool:
        taken, tries = collections.Counter[tuple[int, str]](), iter(range(MAX_TRIES))

        def meets(left: Sequence[Need]) -> bool:
            if not left:
                return True
            need = left[0]
            own = [phase for phase in phases if need.during not in (SETUP, RUN) or need.during == phase[2]]
            for at in need.candidates if own else need.candidates[:1]:
                if all(taken[at, name] + need.amount <= self._least_capacity(at, *span) for *span, name in own):
                    share = collections.Counter({(at, name): need.amount for _, _, name in own})
                    taken.update(share)
                    if next(tries, None) is not None and meets(left[1:]):
                        return True
                    taken.subtract(share)
            return False

        return meets(sorted(needs, key=lambda need: (need.during == RUN, len(need.candidates))))

    def _find_least_capacity(self, resource: int, begin: int, end: int) -> int:
        crews = self.instance.resources[resource].crews
        closings = {stop * TICKS_A_MINUTE for line, _ in crews if line for _, stop in line.weekly}
        moments = [begin, *(time for stop in closings if (time := begin + (stop - begin) % WEEK) < end)]
        return min(sum(capacity for line, capacity in crews if _is_open(line, time, time + 1)) for time in moments)


def _is_open(timeline: Timeline | None, begin: int, end: int) -> bool:
    """Throughout, in ticks from a Monday's midnight. Shifts may meet or overlap across the end of the week."""
    if timeline is None or not timeline.weekly:
        return True
    begin, end = begin % WEEK, begin % WEEK + end - begin
    for week in (-WEEK, 0, WEEK):
        for opens, closes in timeline.weekly:
            if week + opens * TICKS_A_MINUTE <= begin < week + closes * TICKS_A_MINUTE:
                begin = week + closes * TICKS_A_MINUTE
    return begin >= end
