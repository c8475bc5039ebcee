"""Instances for tests."""

import random
from pathlib import Path

import solver
from solver.solving.options import read_options
from solver.solving.problem import build_problem

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


def shop(*routings):
    """Each routing is a list of (machine, duration)."""
    return {"jobs": [{"operations": [{"machine": m, "duration": d} for m, d in routing]} for routing in routings]}


def classic(jobs, machines, seed=0):
    """Every job visits every machine once."""
    draw = random.Random(seed)
    return shop(*([(m, draw.randint(1, 99)) for m in draw.sample(range(machines), machines)] for _ in range(jobs)))


def awkward(seed, most_jobs=6, most_steps=6):
    """Revisits, zero durations, ties, decimals, huge numbers and jobs of any length."""
    draw = random.Random(seed)
    machines = draw.randint(1, 5)
    duration = draw.choice(
        [
            lambda: draw.randint(0, 2),
            lambda: draw.choice([0, 0, 7]),
            lambda: draw.randint(1, 50),
            lambda: draw.randint(0, 30),
            lambda: draw.randint(0, 5000) / 1000,
            lambda: draw.randint(0, 2**33),
        ]
    )
    lengths = [draw.randint(1, most_steps) for _ in range(draw.randint(1, most_jobs))]
    return shop(*([(draw.randrange(machines), duration()) for _ in range(length)] for length in lengths))


def hard():
    """No search proves this one optimal in a test's time, so it uses its whole budget."""
    return classic(20, 20)


def arrays(instance):
    """The instance as the kernels see it."""
    return build_problem(solver.read_instance(instance), read_options({})).shop


def shop_with_a_mistyped_year(machines=300, year=2037):
    """Every machine has six stretches a day and a downtime of its own, and the first job is released in that year."""
    days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
    weekly = [{"days": days, "from": f"{hour}:00", "to": f"{hour + 3}:30"} for hour in range(0, 24, 4)]
    jobs = [
        {
            "id": f"J{job}",
            "due": "2027-03-05T06:00",
            "operations": [
                {"machine": (10 * job + step) % machines, "duration": 20 + job + step} for step in range(10)
            ],
        }
        for job in range(machines // 5)
    ]
    jobs[0]["release"] = f"{year}-03-02T06:00"
    return {
        "start": "2027-03-01T06:00",
        "timezone": "Europe/Berlin",
        "time_unit": "minutes",
        "calendars": [{"id": "all week", "weekly": weekly}],
        "machines": [
            {"id": number, "calendar": "all week", "downtime": [{"from": 1000 + number, "to": 1100 + number}]}
            for number in range(machines)
        ],
        "jobs": jobs,
    }


def job_with_much_metadata(size=60_000, operations=10_000):
    """A list has a row for each operation, and each row repeats the job's metadata."""
    steps = [{"machine": step % 10, "duration": 1} for step in range(operations)]
    return {"jobs": [{"id": "J", "metadata": {"note": "x" * size}, "operations": steps}]}


def crowded_oven(jobs=4000, long_jobs=1):
    """A chart has a row for each of these jobs, and the oven closes 400 times while a long one is in it."""
    weekly = [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "14:00"}]
    durations = [8 * 400] * long_jobs + [1] * (jobs - long_jobs)
    return {
        "start": "2027-03-01T06:00",
        "time_unit": "hours",
        "calendars": [{"id": "days", "weekly": weekly}],
        "machines": [{"id": "oven", "calendar": "days", "capacity": "unlimited"}],
        "jobs": [{"operations": [{"machine": "oven", "duration": duration}]} for duration in durations],
    }
