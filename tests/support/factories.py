"""Random factories that mix every feature. Times are whole hours from a Monday's midnight."""

import random

from solver.constraints.calendars.read import DAYS
from solver.model.objectives import OBJECTIVES

FAMILIES = ("red", "blue", "green")


def random_factory(seed, most_jobs=7, most_steps=5, awkward=True):
    """`awkward` adds zero and decimal durations, a time zone and a change of the clocks."""
    draw = random.Random(seed)
    density = draw.choice((0.15, 0.4, 0.7))

    def sometimes(share=1.0):
        return draw.random() < density * share

    now = draw.randint(-3, 30) if sometimes() else 0
    machines = [_machine(draw, sometimes, f"M{number}", now) for number in range(draw.randint(1, 4))]
    lockable = draw.sample([machine["id"] for machine in machines], len(machines))
    jobs = []
    for number in range(draw.randint(1, most_jobs)):
        steps = [_operation(draw, sometimes, machines, awkward) for _ in range(draw.randint(1, most_steps))]
        job = {"id": f"J{number}", "operations": steps, "quantity": draw.randint(1, 2), "weight": draw.randint(1, 4)}
        if draw.random() < 0.8:
            job["due"] = now + draw.randint(-5, 40)
        if sometimes():
            job["release"] = draw.randint(0, 30)
        if jobs and sometimes(0.6):
            job["after"] = [each["id"] for each in draw.sample(jobs, draw.randint(1, min(2, len(jobs))))]
        elif lockable and sometimes():
            machine, start = lockable.pop(), now + draw.randint(-6, 25)
            fixed = {"start": start, "end": max(now, start + draw.randint(1, 5))}
            _keep_up(machines, machine, fixed)
            steps[0] = {"machine": machine, "duration": 2, "family": draw.choice(FAMILIES), "fixed": fixed}
            steps[:0] = [{"machine": machine, "duration": 1, "done": True}] * sometimes()
        jobs.append(job)
    calendars = [
        {
            "id": "day",
            "weekly": [
                {"days": DAYS[:5], "from": "06:00", "to": "12:00"},
                {"days": DAYS[:5], "from": "13:00", "to": "20:00"},
            ],
        },
        {
            "id": "night",
            "weekly": [{"days": DAYS[1:], "from": "22:00", "to": "06:00"}],
            "closed": [{"from": 47, "to": 50}],
        },
    ]
    clock = {"start": "2027-03-27T00:00", "timezone": "Europe/Berlin"} if awkward else {"start": "2027-01-04T00:00Z"}
    instance = {"time_unit": "hours", **clock, "now": now, "calendars": calendars, "machines": machines, "jobs": jobs}
    return _as_json(instance)


def with_history(instance, seed):
    """Adds overtime, `not_before`, pieces already made, and done work with its times. None of it needs a guess."""
    draw, now = random.Random(seed), instance["now"]
    for owner, key in [(each, "open") for each in instance["calendars"]] + [
        (m, "overtime") for m in instance["machines"]
    ]:
        if draw.random() < 0.4:
            owner[key] = [{"from": (begin := now + draw.randint(-2, 20)), "to": begin + draw.randint(1, 6)}]
    unused = [machine["id"] for machine in instance["machines"]]
    steps = [(job, step) for job in instance["jobs"] for step in job["operations"]]
    for job, step in steps:
        if step.get("fixed"):
            unused.remove(step["machine"])
        elif draw.random() < 0.2:
            step["not_before"] = now + draw.randint(-2, 12)
        elif "run_time" in step and job["quantity"] > 1:
            step["completed_quantity"] = 1
    for job in instance["jobs"]:
        if (
            unused
            and not {"fixed", "done"} & job["operations"][0].keys()
            and "after" not in job
            and draw.random() < 0.7
        ):
            end = now - draw.randint(0, 3)
            step = {"machine": unused.pop(), "duration": 2, "family": draw.choice(FAMILIES), "done": True}
            job["operations"].insert(
                0, {**step, "lag_after": draw.randint(0, 6), "fixed": {"start": end - 2, "end": end}}
            )
    return instance


def messy_factory(seed):
    """Facts are booked at random, without regard to routings, machines or each other. No two locks clash."""
    draw, instance = random.Random(seed), with_history(random_factory(seed), seed)
    now, names, density = instance["now"], [machine["id"] for machine in instance["machines"]], draw.random()
    next_lock = now
    for machine in instance["machines"]:
        if draw.random() < 0.3:
            machine["downtime"] = [{"from": (begin := now + draw.randint(-4, 8)), "to": begin + draw.randint(1, 30)}]
    for job in instance["jobs"]:  # components come before their assemblies, so locks follow the flow of work
        for step in job["operations"]:
            if step.get("fixed", {}).get("start", now) > now:
                del step["fixed"]
            if draw.random() < 0.6 * density:
                step.update(_fact(draw, now, names))
            elif "done" not in step and draw.random() < 0.4 * density:
                start = next_lock + draw.randint(1, 3)
                next_lock = start + draw.randint(0, 5)
                step["fixed"] = {"start": start, "end": next_lock}
    instance["jobs"].append(
        {"id": "open", "due": now, "operations": [{"machine": names[0], "duration": 1, "family": "red"}]}
    )
    return _as_json(instance)


def _fact(draw, now, machines):
    def sometimes(value):
        return value if draw.random() < 0.35 else None

    start = now - draw.randint(0, 8)
    fixed = {
        "start": start,
        "end": sometimes(start + draw.randint(-1, 12)),
        "machine": sometimes(draw.choice(machines)),
    }
    fixed["unit"] = sometimes(draw.randint(0, 2))
    done = sometimes(True)
    return {
        "done": done,
        "fixed": None if done and sometimes(True) else fixed,
        "completed_quantity": sometimes(draw.randint(0, 3)),
    }


def random_objective(seed):
    draw = random.Random(seed)
    return draw.choice([*OBJECTIVES, {name: draw.choice((0.5, 1, 3)) for name in draw.sample(OBJECTIVES, 2)}])


def _keep_up(machines, name, fixed):
    """Downtime would move fixed work, which is left to `messy_factory`."""
    machine = next(each for each in machines if each["id"] == name)
    if any(gap["from"] < fixed["end"] and fixed["start"] < gap["to"] for gap in machine.get("downtime", [])):
        del machine["downtime"]


def _machine(draw, sometimes, name, now):
    machine = {"id": name}
    if sometimes():
        machine["calendar"] = draw.choice(("day", "night"))
    if sometimes():
        machine["downtime"] = [{"from": (begin := now + draw.randint(-2, 15)), "to": begin + draw.randint(1, 8)}]
    if sometimes(0.7):
        machine["capacity"] = draw.choice((2, 2, "unlimited"))
    if machine.get("capacity") != "unlimited" and sometimes(1.3):
        pairs = draw.sample([(one, other) for one in FAMILIES for other in FAMILIES], draw.randint(0, 5))
        machine["changeovers"] = [{"from": one, "to": other, "duration": draw.randint(0, 4)} for one, other in pairs]
        machine.update(default_changeover=draw.randint(0, 3), initial_family=draw.choice((None, *FAMILIES)))
    return machine


def _operation(draw, sometimes, machines, awkward):
    def work():
        if sometimes(0.4):
            return {"run_time": draw.randint(1, 2), "setup_time": draw.randint(0, 1)}
        return {"duration": draw.choice((0, 0.25, 1, 2, 3.5, 5, 6)) if awkward else draw.randint(1, 6)}

    chosen = draw.sample(machines, min(len(machines), 1 + sometimes()))
    options = [{"machine": machine["id"], **work()} for machine in chosen]
    operation = options[0] if len(options) == 1 else {"alternatives": options}
    if draw.random() < 0.85:
        operation["family"] = draw.choice(FAMILIES)
    if sometimes(0.5):
        operation["lag_after"] = draw.randint(1, 9)
    if sometimes(0.6):
        operation["interruptible"] = False
    return operation


def _as_json(value):
    if isinstance(value, dict):
        return {key: _as_json(item) for key, item in value.items() if item is not None}
    return [_as_json(item) for item in value] if isinstance(value, list | tuple) else value
