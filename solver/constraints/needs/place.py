"""Timing work that needs people or tools: its changeover, and then one segment after another."""

from typing import NamedTuple

from solver.constraints.calendars.place import Calendars, stretch_from
from solver.constraints.needs.profiles import NOBODY, book, cancel, next_fall, point_at, taken_until
from solver.constraints.needs.segments import (
    Outcome,
    Segment,
    StaffRequest,
    share_out,
    span_of,
    with_preferred,
)
from solver.constraints.needs.staffing import FOR_ALL, FOR_RUN, Staffing
from solver.jit.compiler import NEVER, helper, routine, unsigned

# The time given to work that finds nobody in time, or for which the bookings have no room. No such plan is offered.
TOO_LATE = NEVER >> 2
TOO_SOON = -NEVER  # in place of the end of work that must start later
KEPT_THROUGHOUT = -2  # in place of the operation that has a tool


class Work(NamedTuple):
    machine: int
    free: int  # when its unit is, for the changeover
    changeover: int
    ready: int
    length: int
    setup: int  # the first part of the `length`
    first_transfer: int  # likewise
    interruptible: bool
    until: int  # a start from then on is of no interest


class Timing(NamedTuple):
    start: int
    passed_on: int  # when its first transfer is done
    end: int
    is_unbroken: bool  # whether it neither pauses nor changes hands
    blocker: int  # an operation that had what this one waited for


@routine
def draft(calendars: Calendars, staffing: Staffing, request: StaffRequest, work: Work) -> Timing:
    """The earliest times for the work. Its holdings are left as drafts, which `confirm` books."""
    tally, earliest, ready, blocker = staffing.tally[0], work.free, work.ready, NOBODY
    while True:
        tally.drafted = tally.booked
        for choice in staffing.choices[: request.stop_need - request.first_need]:
            choice.since, choice.until = NEVER, -NEVER
        timing = _walk(calendars, staffing, request, work, earliest, ready)
        if timing.end >= TOO_LATE or timing.start >= TOO_LATE:
            break
        if timing.end == TOO_SOON:
            ready, blocker = timing.start, timing.blocker
            continue
        earliest, holder = _keep_tools(staffing, request)
        if earliest >= TOO_LATE:
            break
        if holder == KEPT_THROUGHOUT:
            blocker = timing.blocker if timing.blocker != NOBODY else blocker
            return Timing(timing.start, timing.passed_on, timing.end, timing.is_unbroken, blocker)
        blocker = holder
    tally.drafted, late = tally.booked, max(TOO_LATE, work.free, work.ready)
    return Timing(late, late, late, True, timing.blocker)


@helper
def confirm(staffing: Staffing) -> None:
    tally = staffing.tally[0]
    for number in range(tally.booked, tally.drafted):
        book(staffing.profiles, number)
    tally.booked = tally.drafted


@helper
def cancel_since(staffing: Staffing, count: int) -> None:
    """Gives back all bookings but the first so many."""
    tally = staffing.tally[0]
    for number in range(tally.booked - 1, count - 1, -1):
        cancel(staffing.profiles, number)
    tally.booked = tally.drafted = count


@helper
def _walk(
    calendars: Calendars, staffing: Staffing, request: StaffRequest, work: Work, earliest: int, ready: int
) -> Timing:
    """From `earliest` on. The changeover counts as work before the start, all of it setup, that may always pause."""
    time, done, blocker = earliest, -max(0, work.changeover), NOBODY
    start, passed_on, is_unbroken, preferred_people = NEVER, NEVER, True, request.preferred_people
    while done < work.length and time < TOO_LATE:
        if done <= 0 and time >= work.until:
            return Timing(TOO_LATE, TOO_LATE, TOO_LATE, True, blocker)
        is_changing = done < 0
        time = time if is_changing else max(time, ready)
        left, may_pause = -done if is_changing else work.length - done, is_changing or work.interruptible
        time, closes = stretch_from(calendars, work.machine, time, 1 if may_pause else left)
        run_begins = time + (left if is_changing else max(0, work.setup - done))
        segment = Segment(time, run_begins, min(time + left, closes), closes, may_pause)
        asking = StaffRequest(
            request.operation,
            request.first_need,
            request.stop_need,
            preferred_people,
            request.joins_load,
            request.repeats_plan,
        )
        outcome = _staff_segment(staffing, asking, segment)
        if outcome.end == time and 0 < done < work.setup and _sets_itself_up(staffing, request, time):
            return Timing(start + outcome.delay, passed_on, TOO_SOON, False, outcome.blocker)
        if outcome.end == time:
            time, blocker = time + outcome.delay, outcome.blocker if outcome.blocker != NOBODY else blocker
            continue
        preferred_people, has_room = _note_holders(staffing, asking, segment, outcome.end)
        start, is_unbroken = start if is_changing else min(start, time), done <= 0
        if not is_changing and done + outcome.end - time >= work.first_transfer:
            passed_on = min(passed_on, time + max(0, work.first_transfer - done))
        done, time = done + outcome.end - time, outcome.end if has_room else TOO_LATE
    if work.length == 0 and time < TOO_LATE:
        start = passed_on = time = stretch_from(calendars, work.machine, max(time, ready), 0)[0]
    return Timing(start, passed_on, time, is_unbroken, blocker)


@helper
def _staff_segment(staffing: Staffing, request: StaffRequest, segment: Segment) -> Outcome:
    """If the run cannot follow the setup, the setup may be done alone, but only to end where a pause may begin."""
    begin, run_begins, end, closes, may_pause = segment
    refusal = Outcome(begin, NEVER, NOBODY, False)
    while True:
        outcome = share_out(staffing, request, Segment(begin, run_begins, end, closes, may_pause))
        if outcome.end == run_begins and begin < end < segment.end:
            too_soon = min(closes, _next_break(staffing, request, run_begins)) - run_begins
            outcome = Outcome(begin if too_soon else run_begins, too_soon, NOBODY, False)
        if outcome.end > begin:
            return outcome
        refusal = outcome if outcome.delay < refusal.delay else refusal
        if not (may_pause and begin < run_begins < end and outcome.only_run_fails):
            return refusal
        end = run_begins


@helper
def _sets_itself_up(staffing: Staffing, request: StaffRequest, time: int) -> bool:
    """A setup that needs no person goes on after a pause at once, so it cannot wait there for the run's people."""
    for need in staffing.needs[request.first_need : request.stop_need]:
        if need.phase != FOR_RUN and not (request.joins_load and need.is_machines):
            point = point_at(staffing.profiles, staffing.candidates[unsigned(need.first_candidate)], time)
            if not need.is_tool or staffing.profiles.points[unsigned(point)].closed:
                return False
    return True


@helper
def _next_break(staffing: Staffing, request: StaffRequest, time: int) -> int:
    """From `time` on, when something goes off that the setup has or that the run could have."""
    soonest = NEVER
    for index, need in enumerate(staffing.needs[request.first_need : request.stop_need]):
        for resource in staffing.candidates[need.first_candidate : need.stop_candidate]:
            if need.phase == FOR_RUN or resource == staffing.choices[unsigned(index)].resource:
                soonest = min(soonest, next_fall(staffing.profiles, resource, time))
    return soonest


@helper
def _note_holders(staffing: Staffing, request: StaffRequest, segment: Segment, end: int) -> tuple[int, bool]:
    """Drafts a segment's people. Returns the preferred people, to whom they now belong, and whether there was room."""
    preferred_people, has_room = request.preferred_people, True
    for index, need in enumerate(staffing.needs[request.first_need : request.stop_need]):
        choice, (since, until) = staffing.choices[unsigned(index)], span_of(need, segment, end)
        if choice.resource == NOBODY or since >= until:
            continue
        choice.since, choice.until = min(choice.since, since), until
        if not need.is_tool:
            has_room &= _add_draft(staffing, request.operation, choice.resource, need.amount, since, until)
        if need.stop_candidate - need.first_candidate > 1:
            preferred_people = with_preferred(preferred_people, choice.resource)
    return preferred_people, has_room


@helper
def _keep_tools(staffing: Staffing, request: StaffRequest) -> tuple[int, int]:
    """Drafts the tools through all pauses. If other work has one in a pause: when to try again, and whose it is."""
    needs = staffing.needs[request.first_need : request.stop_need]
    for index, need in enumerate(needs):
        choice, tool = staffing.choices[unsigned(index)], staffing.candidates[unsigned(need.first_candidate)]
        if not need.is_tool or choice.since >= choice.until:
            continue
        amount = need.amount
        for earlier in needs[:index]:
            is_same = staffing.candidates[unsigned(earlier.first_candidate)] == tool
            is_met = not (request.joins_load and earlier.is_machines)
            amount += earlier.amount * (is_same and is_met and earlier.phase in (FOR_ALL, need.phase))
        clear, holder = taken_until(staffing.profiles, tool, amount, choice.since, choice.until)
        if clear > choice.since:
            return clear, holder
        if not _add_draft(staffing, request.operation, tool, need.amount, choice.since, choice.until):
            return TOO_LATE, NOBODY
    return 0, KEPT_THROUGHOUT


@helper
def _add_draft(staffing: Staffing, operation: int, resource: int, amount: int, start: int, end: int) -> bool:
    tally = staffing.tally[0]
    if tally.drafted == len(staffing.profiles.bookings):
        return False
    booking = staffing.profiles.bookings[unsigned(tally.drafted)]
    booking.operation, booking.resource, booking.amount = operation, resource, amount
    booking.start, booking.end = start, end
    tally.drafted += 1
    return True
