import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from solver.analysis.backward_time import latest_begin, latest_unbroken_begin
from solver.model.clock import DAY, Clock
from solver.model.instance import Machine
from solver.model.shifts import WEEK, weekly_shifts
from solver.model.timeline import Timeline

HOUR = DAY // 24
START = datetime(2027, 3, 1, tzinfo=UTC)  # a Monday
HOURS = 4 * 7 * 24


@pytest.mark.parametrize("name", ["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "Africa/Casablanca"])
def test_shifts_follow_the_local_clock_through_every_change(name):
    clock = Clock("minutes", START, ZoneInfo(name), 60_000)
    around_sunday_midnight = [(minute, minute + 15) for minute in range(6 * 1440 - 120, 6 * 1440 + 240, 30)]
    weekly = [*around_sunday_midnight, (7 * 1440 - 60, 7 * 1440 + 300)]
    rows = weekly_shifts(clock, weekly, 2 * DAY, 120 * WEEK)
    monday = datetime(2027, 2, 22, tzinfo=clock.zone)
    expected = [
        [(monday + timedelta(weeks=week, minutes=minute) - START) // timedelta(milliseconds=1) for minute in shift]
        for week in range(len(rows) // len(weekly))
        for shift in weekly
    ]
    assert rows.tolist() == expected
    assert rows[-len(weekly), 0] > 120 * WEEK


@pytest.mark.parametrize("seed", range(30))
def test_a_machines_own_timeline_agrees_with_counting_hours(seed):
    generator = random.Random(seed)

    def some(count, within):
        return [(at, at + generator.randint(1, 30)) for at in generator.sample(range(within), count)]

    def hours(intervals):
        return {hour for begin, end in intervals for hour in range(begin, end)}

    def scaled(intervals, factor=HOUR):
        return [(begin * factor, end * factor) for begin, end in intervals]

    weekly = some(3, 130) if seed % 5 else []
    closed, opened, downtime, overtime = some(3, 400), some(2, 400), some(seed % 3, 200), some(seed % 4, 200)
    shifts = {168 * week + hour for week in range(-2, 40) for hour in hours(weekly or [(0, 168)])}
    works = (shifts | hours(opened + overtime)) - hours(closed + downtime)
    calendar = Timeline(Clock("hours", START, UTC, HOUR), scaled(weekly, 60), scaled(closed), -WEEK, scaled(opened))
    timeline = calendar.adjusted(scaled(downtime), scaled(overtime))
    machine = Machine("saw", timeline)

    for _ in range(40):
        begin, end = sorted(generator.sample(range(HOURS), 2))
        inside = sorted(works & set(range(begin, end)))
        assert timeline.worked(begin * HOUR, end * HOUR) == len(inside) * HOUR
        assert timeline.worked_until(np.array([begin, end]) * HOUR).tolist() == [0, len(inside) * HOUR]
        segments = timeline.segments(begin * HOUR, end * HOUR)
        assert sorted(hours((opens // HOUR, closes // HOUR) for opens, closes in segments)) == inside
        if inside:
            assert timeline.earliest_start(begin * HOUR, HOUR) == inside[0] * HOUR
            assert timeline.finish(begin * HOUR, len(inside) * HOUR) == (inside[-1] + 1) * HOUR
            assert latest_begin(machine, end * HOUR, len(inside) * HOUR) == inside[0] * HOUR
            assert latest_unbroken_begin(machine, end * HOUR, HOUR, inside[0] * HOUR) == inside[-1] * HOUR
