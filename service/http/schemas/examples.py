"""The OpenAPI document's examples, by media type. Each must work untouched, and the tests send them all."""

from typing import Any


def _example(summary: str, value: Any) -> dict[str, Any]:
    return {"summary": summary, "value": value}


_INSTANCE = {
    "jobs": [
        {"id": "WO-1", "operations": [{"machine": "saw", "duration": 3}, {"machine": "mill", "duration": 2.5}]},
        {"id": "WO-2", "operations": [{"machine": "mill", "duration": 4}]},
    ]
}
_FACTORY = {
    "time_unit": "hours",
    "start": "2027-03-01T06:00",
    "timezone": "Europe/Berlin",
    "calendars": [
        {"id": "days", "weekly": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "14:00"}]}
    ],
    "machines": [{"id": "saw", "calendar": "days"}, {"id": "mill", "calendar": "days", "default_changeover": 0.5}],
    "jobs": [
        {
            "id": "WO-1",
            "due": "2027-03-02T12:00",
            "operations": [{"machine": "saw", "duration": 3}, {"machine": "mill", "duration": 6, "family": "steel"}],
        },
        {
            "id": "WO-2",
            "due": "2027-03-01T09:00",
            "operations": [{"machine": "mill", "duration": 4, "family": "brass"}],
        },
    ],
}
_TABLE = "job,operation,machine,duration\nWO-1,0,saw,3\nWO-1,1,mill,2.5\nWO-2,0,mill,4\n"
_BENCHMARK = "2 2\n0 3 1 2\n1 4 0 1\n"
_SCHEDULE = {
    "operations": [
        {"job": "WO-1", "operation": "0", "start": 0},
        {"job": "WO-1", "operation": "1", "start": 4},
        {"job": "WO-2", "operation": "0", "start": 0},
    ]
}

SOLVE_EXAMPLES = {
    "application/json": {
        "small": _example("Two orders", {"instance": _INSTANCE, "time_budget_s": 1}),
        "factory": _example(
            "Shifts, changeovers and due dates",
            {"instance": _FACTORY, "objective": "weighted_tardiness", "time_budget_s": 1},
        ),
    },
    "text/csv": {"table": _example("A row for each operation", _TABLE)},
    "text/plain": {"benchmark": _example("The OR-Library format", _BENCHMARK)},
}
REPLAN_EXAMPLES = {
    "application/json": {
        "breakdown": _example(
            "The mill breaks down",
            {"now": 1, "assume_on_plan": True, "changes": [{"downtime": {"machine": "mill", "from": 1, "to": 3}}]},
        )
    },
    "text/csv": {"export": _example("Today's export, with a new order", _TABLE + "WO-3,0,saw,1\n")},
    "text/plain": {"benchmark": _example("Other jobs, in the OR-Library format", _BENCHMARK)},
}
CHECK_EXAMPLES = {
    "application/json": {"feasible": _example("A feasible schedule", {"instance": _INSTANCE, "schedule": _SCHEDULE})}
}
