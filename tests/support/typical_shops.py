"""Seeded shops of each kind that `auto` has a search for, large enough that a weaker search does worse on them."""

import random

from tests.support.shops import classic


def flexible(jobs, machines, seed=0):
    """Each step can run on one to three machines."""
    draw = random.Random(seed)

    def step():
        chosen = draw.sample(range(machines), draw.randint(1, 3))
        return {"alternatives": [{"machine": at, "duration": draw.randint(20, 60)} for at in chosen]}

    return {"jobs": [{"operations": [step() for _ in range(machines)]} for _ in range(jobs)]}


def with_due_dates(jobs, machines, seed=0):
    """A job is due after its own work, so nearly all are late."""
    shop, draw = classic(jobs, machines, seed), random.Random(seed)
    for job in shop["jobs"]:
        job.update(due=sum(step["duration"] for step in job["operations"]), weight=draw.choice((1, 2, 4)))
    return shop


def with_operators(jobs, machines, operators, seed=0):
    """Every step holds one of a crew of identical operators."""
    shop = classic(jobs, machines, seed)
    for step in _steps(shop):
        step["needs"] = [{"resource": "operators"}]
    return {**shop, "resources": [{"id": "operators", "capacity": operators}]}


def with_workers(jobs, machines, workers, seed=0):
    """Every step holds one of three named workers, who differ in speed."""
    shop, draw, names = classic(jobs, machines, seed), random.Random(seed), [f"W{at}" for at in range(workers)]
    for step in _steps(shop):
        usual = step["duration"]
        choices = [{"resource": name, "duration": usual + draw.randint(0, 20)} for name in draw.sample(names, 3)]
        step["needs"] = [{"any_of": choices}]
    return {**shop, "resources": [{"id": name} for name in names]}


def _steps(shop):
    return [step for job in shop["jobs"] for step in job["operations"]]
