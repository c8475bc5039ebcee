"""Small plants with plans that are written out by hand."""

import solver
from solver.check.checker import violations
from solver.formats.given_schedule import read_schedule
from solver.formats.schedule import write_schedule


def step(machine, duration, *needs, at, holds=(), **fields):
    """It runs `at` a start and an end, and `holds` resources, each an id with a start, an end and perhaps an amount."""
    entry = {"start": at[0], "end": at[1]}
    if holds:
        entry["resources"] = [dict(zip(("id", "start", "end", "amount"), each, strict=False)) for each in holds]
    return {"machine": machine, "duration": duration, "needs": list(needs), **fields, "metadata": entry}


def job(*steps, due=0, **fields):
    return {"operations": list(steps), "due": due, **fields}


def planned(*jobs, **fields):
    """The instance and the plan that its steps give, which is checked."""
    entries = [
        {"job": each.get("id", at), "operation": own.get("id", turn), **own["metadata"]}
        for at, each in enumerate(jobs)
        for turn, own in enumerate(each["operations"])
    ]
    bare = [{**each, "operations": [{**own, "metadata": None} for own in each["operations"]]} for each in jobs]
    instance = solver.read_instance({"jobs": bare, **fields})
    plan = read_schedule(instance, {"operations": entries}).plan
    assert list(violations(instance, plan)) == []
    return instance, plan


def written(*jobs, **fields):
    return write_schedule(*planned(*jobs, **fields), "makespan")
