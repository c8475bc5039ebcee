"""Instances that together use every field, each with a schedule and with what the checker says of it."""

import json

import solver
from tests.promises.interface import instance_fields
from tests.support.plants import random_plant
from tests.support.shops import EXAMPLES

SAMPLED_PLANTS = 120
KEPT = ("job", "operation", "machine", "unit", "start", "end", "resources", "batch")  # of a schedule's entries

# Fields that the random plants and the examples leave out, across the night on which summer time begins.
CLOCK_CHANGE = {
    "time_unit": "hours",
    "start": "2027-03-27T12:00",
    "timezone": "Europe/Berlin",
    "calendars": [
        {
            "id": "night",
            "weekly": [{"days": ["sat", "sun"], "from": "22:00", "to": "06:00"}],
            "closed": [{"from": "2027-03-28T23:00", "to": "2027-03-29T00:30"}],
        }
    ],
    "machines": [{"id": "A", "calendar": "night"}, {"id": "B"}],
    "jobs": [
        {"due": "2027-03-28", "operations": [{"machine": "A", "duration": "PT9H", "lag_after": "P1D"}]},
        {"after": ["0"], "quantity": 2.5, "operations": [{"machine": "B", "setup_time": 0.0001, "run_time": 1.5}]},
        {"operations": [{"machine": "B", "duration": 1, "fixed": {"start": -1, "end": 2}}]},
    ],
}
# Work that is done, running and locked, on a machine of two units and with the people who have it.
_WELDING = {"machine": "bay", "duration": 4, "needs": [{"skill": "weld"}]}
_HANDED_OVER = [{"id": "Bob", "end": 2}, {"id": "Ann", "start": 2, "amount": 1}]
UNDER_WAY = {
    "time_unit": "hours",
    "start": "2027-01-11T08:00",
    "now": 1,
    "calendars": [
        {"id": "day", "weekly": [{"days": ["mon"], "from": "08:00", "to": "16:00"}], "open": [{"from": 24, "to": 40}]}
    ],
    "machines": [{"id": "bay", "capacity": 2, "calendar": "day"}],
    "resources": [{"id": name, "skills": ["weld"]} for name in ("Ann", "Bob")],
    "jobs": [
        {"operations": [{**_WELDING, "done": True}, {**_WELDING, "fixed": {"start": 0, "resources": _HANDED_OVER}}]},
        {"operations": [{**_WELDING, "fixed": {"start": 6, "unit": 1}}, {**_WELDING, "not_before": 30}]},
        {"operations": [_WELDING, _WELDING]},
    ],
}


def meaning(instance, operations):
    """The checker's verdict on a schedule, and the rules that it breaks if any one operation starts a unit sooner."""
    instance = solver.read_instance(instance)

    def rules_broken_by_hurrying(hurried):
        earlier = {**hurried, "start": hurried["start"] - 1, "end": None}
        verdict = solver.check_schedule(instance, {"operations": [earlier if o is hurried else o for o in operations]})
        return " ".join(sorted({violation.rule for violation in verdict.violations}))

    verdict = solver.check_schedule(instance, {"operations": operations})
    return {
        "feasible": verdict.feasible,
        "metrics": verdict.metrics,
        "sooner": [rules_broken_by_hurrying(operation) for operation in operations],
    }


def fields_in(value, parent=None):
    """Each field with its type and with the field that holds it, since either may change what it means."""
    if isinstance(value, list):
        return {found for item in value for found in fields_in(item, parent)}
    if isinstance(value, dict):
        own = {(key, type(inner), parent) for key, inner in value.items()}
        return own.union(*(fields_in(inner, key) for key, inner in value.items()))
    return set()


def stored_instances():
    """A sample is kept only if it uses a field in a way that no earlier one did."""
    seen = set()
    examples = [json.loads((EXAMPLES / name).read_text()) for name in ("workshop.json", "gear-shop.json")]
    plants = (random_plant(seed, fixed=True) for seed in range(SAMPLED_PLANTS))
    for source in (CLOCK_CHANGE, UNDER_WAY, *examples, *plants):
        if fields_in(source) <= seen:
            continue
        seen |= fields_in(source)
        result = solver.solve(source, seed=1, threads=1, max_iterations=100, time_budget_s=600)
        instance, schedule = result.instance, result.schedule  # the instance as it is stored
        operations = [{key: entry[key] for key in KEPT if key in entry} for entry in schedule["operations"]]
        yield {"instance": instance, "operations": operations, "meaning": meaning(instance, operations)}
    unused = instance_fields() - {field for field, *_ in seen}
    assert not unused, f"add an instance that has {sorted(unused)}"
