"""Finding someone for each need through one *segment*: a time in which work goes on with the same people."""

from typing import NamedTuple

from solver.constraints.needs.profiles import NOBODY, next_fall, next_gap, usable_until
from solver.constraints.needs.staffing import FOR_ALL, FOR_RUN, FOR_SETUP, Staffing
from solver.jit.compiler import NEVER, Row, helper, unsigned
from solver.model.clock import DAY

# An operation's `preferred_people` are tried first. One integer holds the latest few, each as its number plus one.
PREFERENCE_BITS, MOST_PREFERRED = 15, 4
LOOKS_AHEAD = 4 * DAY  # for a gap at a time, so that a person who is long away costs little
MOST_TRIES = 2000  # of a candidate, in sharing out people among needs that compete for them


class StaffRequest(NamedTuple):
    operation: int
    first_need: int
    stop_need: int
    preferred_people: int
    joins_load: bool  # then the machine's needs are met already
    repeats_plan: bool  # then it may have only what the kept plan gave it


class Segment(NamedTuple):
    begin: int
    run_begins: int  # when the setup is over, which may be at `begin` or after `end`
    end: int
    closes: int  # its machine
    may_pause: bool


class Outcome(NamedTuple):
    """An `end` at the segment's beginning means that it cannot begin then, nor sooner than `delay` later."""

    end: int
    delay: int
    blocker: int
    only_run_fails: bool


@helper
def with_preferred(preferred_people: int, resource: int) -> int:
    if is_preferred(preferred_people, resource):
        return preferred_people
    return (preferred_people << PREFERENCE_BITS | resource + 1) & ((1 << PREFERENCE_BITS * MOST_PREFERRED) - 1)


@helper
def is_preferred(preferred_people: int, resource: int) -> bool:
    while preferred_people and preferred_people & ((1 << PREFERENCE_BITS) - 1) != resource + 1:
        preferred_people >>= PREFERENCE_BITS
    return preferred_people != 0


@helper
def span_of(need: Row, segment: Segment, end: int) -> tuple[int, int]:
    """The part of a segment for which a need must be met, if the segment lasts to `end`."""
    begin = segment.run_begins if need.phase == FOR_RUN else segment.begin
    return begin, min(end, segment.run_begins) if need.phase == FOR_SETUP else end


@helper
def shared_with_earlier(staffing: Staffing, request: StaffRequest, index: int, resource: int) -> int:
    """How much of a resource the needs before this one take at the same time."""
    taken, phase = 0, staffing.needs[unsigned(request.first_need + index)].phase
    for earlier in range(index):
        need = staffing.needs[unsigned(request.first_need + earlier)]
        if staffing.choices[unsigned(earlier)].resource == resource and (need.phase in (FOR_ALL, phase)):
            taken += need.amount
    return taken


@helper
def share_out(staffing: Staffing, request: StaffRequest, segment: Segment) -> Outcome:
    """A depth-first search for a candidate for each need. It leaves them in `choices`, and may shorten the segment."""
    choices, count, index, tries = staffing.choices, request.stop_need - request.first_need, 0, 0
    refusal = Outcome(segment.begin, NEVER, NOBODY, False)
    choices[0].pick, choices[0].is_contested = 0, False
    while 0 <= index < count and tries < MOST_TRIES:
        choice, is_first_visit = choices[unsigned(index)], not choices[unsigned(index)].is_contested
        outcome = _next_choice(staffing, request, segment, index)
        tries += 1
        if outcome.end == segment.begin and is_first_visit and not choice.is_contested:
            return outcome  # no other choice for an earlier need would help
        sooner = outcome if outcome.delay < refusal.delay else refusal
        refusal = Outcome(segment.begin, sooner.delay, sooner.blocker, refusal.only_run_fails | outcome.only_run_fails)
        if outcome.end == segment.begin:
            index -= 1
            continue
        choice.end, choice.is_contested, index = outcome.end, True, index + 1
        # The members of a team are alike, so each looks only from the candidate of the one before it on.
        repeats = index < count and staffing.needs[unsigned(request.first_need + index)].repeats
        choices[unsigned(index)].pick, choices[unsigned(index)].is_contested = repeats * (choice.pick - 1), repeats
    return Outcome(choices[unsigned(count - 1)].end, 0, NOBODY, False) if index == count else refusal


@helper
def _next_choice(staffing: Staffing, request: StaffRequest, segment: Segment, index: int) -> Outcome:
    """Goes through a need's candidates twice, the preferred first. A need that is not due has one, empty, choice."""
    need, choice = staffing.needs[unsigned(request.first_need + index)], staffing.choices[unsigned(index)]
    limit = staffing.choices[unsigned(index - 1)].end if index else segment.end
    (begin, end), count = span_of(need, segment, limit), need.stop_candidate - need.first_candidate
    delay, blocker, is_for_run = NEVER, NOBODY, need.phase == FOR_RUN
    if begin >= end or (request.joins_load and need.is_machines):
        choice.resource, choice.pick = NOBODY, choice.pick + 1
        return Outcome(limit if choice.pick == 1 else segment.begin, delay, blocker, is_for_run)
    choice.pick = choice.pick if request.preferred_people else max(choice.pick, count)
    while choice.pick < 2 * count:
        is_for_preferred = choice.pick < count
        resource = staffing.candidates[unsigned(need.first_candidate + choice.pick - count * (not is_for_preferred))]
        choice.pick += 1
        if is_preferred(request.preferred_people, resource) != is_for_preferred:
            continue
        taken = shared_with_earlier(staffing, request, index, resource)
        choice.is_contested |= taken > 0
        if need.amount + taken > staffing.profiles.resources[unsigned(resource)].capacity:
            continue
        amount, (offered, clear) = need.amount + taken, _kept_offer(staffing, request, resource, begin, end, segment)
        until, short = usable_until(staffing.profiles, resource, amount, begin, offered, segment.may_pause)
        if offered > begin and until > begin:
            choice.resource = resource
            return Outcome(until if until < end else limit, delay, blocker, is_for_run)
        holder = NOBODY
        if offered > begin:
            # Another need may end the segment early, and then any gap may do.
            length, give_up_at = (end - begin) * need.is_alone, begin + min(delay, LOOKS_AHEAD)
            clear, holder = next_gap(staffing.profiles, short, amount, length, segment.closes, min(give_up_at, NEVER))
        if clear - begin < delay:
            delay, blocker = clear - begin, holder
    return Outcome(segment.begin, delay, blocker, is_for_run)


@helper
def _kept_offer(
    staffing: Staffing, request: StaffRequest, resource: int, begin: int, end: int, segment: Segment
) -> tuple[int, int]:
    """Up to when work may ask for a resource. If that is `begin`, the second time is when it next may."""
    if not request.repeats_plan:
        return end, NEVER
    kept, stop, next_start = staffing.kept[unsigned(request.operation)], begin, NEVER
    for holding in staffing.kept_holdings[kept.first_holding : kept.stop_holding]:
        if holding.resource == resource:
            stop = max(stop, holding.end) if holding.start <= stop else stop
            next_start = min(next_start, holding.start) if holding.start > begin else next_start
    # Work pauses or changes hands only where the capacity falls. Its changeover, before its start, may at any moment.
    is_cut_short = kept.start <= begin < stop < end
    if is_cut_short and not (segment.may_pause and next_fall(staffing.profiles, resource, stop) == stop):
        return begin, stop
    return min(stop, end), next_start
