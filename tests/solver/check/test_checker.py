import pytest

import solver
from tests.support.shops import shop

INSTANCE = shop([("A", 4), ("B", 2)], [("B", 3), ("A", 0)], [("A", 1)])


def schedule():
    rows = [
        ("0", "0", "A", 0, 4),
        ("0", "1", "B", 4, 6),
        ("1", "0", "B", 0, 3),
        ("1", "1", "A", 4, 4),
        ("2", "0", "A", 4, 5),
    ]
    return [dict(zip(("job", "operation", "machine", "start", "end"), row, strict=True)) for row in rows]


def broken_rules(entries):
    verdict = solver.check_schedule(INSTANCE, {"operations": entries})
    assert verdict.feasible == (not verdict.violations)
    return [(violation.rule, violation.job, violation.operation) for violation in verdict.violations]


def test_a_feasible_schedule_passes_in_any_order_and_without_machines_or_ends():
    entries = [{key: entry[key] for key in ("job", "operation", "start")} for entry in reversed(schedule())]
    verdict = solver.check_schedule(INSTANCE, {"operations": entries})
    assert verdict.feasible
    assert (verdict.metrics["makespan"], verdict.metrics["flow_time"]) == (6, 15)


@pytest.mark.parametrize(
    ("index", "change", "expected"),
    [
        (1, {"start": 3.999, "end": 5.999}, ("precedence", "0", "1")),
        (1, {"end": 7}, ("duration", "0", "1")),
        (2, {"start": -1, "end": 2}, ("release", "1", "0")),
        (4, {"start": 1, "end": 2}, ("overlap", "2", "0")),
        (3, {"start": 3, "end": 3}, ("overlap", "1", "1")),
        (4, {"machine": "B", "start": 3, "end": 4}, ("machine", "2", "0")),
        (4, {"machine": "Z"}, ("machine", "2", "0")),
    ],
)
def test_each_broken_rule_is_named(index, change, expected):
    entries = schedule()
    entries[index].update(change)
    assert broken_rules(entries) == [expected]


def test_missing_repeated_and_unknown_operations_are_named():
    entries = schedule()
    assert broken_rules(entries[:-1]) == [("missing", "2", "0")]
    assert broken_rules([*entries, entries[0]]) == [("duplicate", "0", "0")]
    assert broken_rules([*entries, {**entries[0], "job": "9"}]) == [("unknown", "9", "0")]
