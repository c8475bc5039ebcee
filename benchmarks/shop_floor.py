"""A simulated shop floor that follows a plan's sequences, takes its own time, and books its work carelessly.

Each draw is seeded by what it is about, so that every way of planning meets the same luck. Times are in ticks.
"""

import copy
import random
from typing import Any, NamedTuple

import solver
from solver.formats.clock import clock_of
from solver.formats.document import from_document
from solver.model.clock import DAY
from solver.model.instance import UNLIMITED, WEIGHT_SCALE, Instance

Change = dict[str, Any]
Key = tuple[str, str]

HOUR = DAY // 24
DURATION_ERROR = 0.2
BREAKDOWN_CHANCE = 0.03  # for each machine and day
BREAKDOWN_HOURS = (1, 12)
MISSED_BOOKINGS = 0.05  # which come a day late
WRONG_BOOKINGS = 0.03  # of the machine or of the time
ORDERS_ADDED = 0.01  # a day, as a share of the first order book
CANCEL_CHANCE = 0.003  # for each open order and day
LEAD_DAYS = (7, 28)


def ticks_of(document: dict[str, Any], time: object) -> int:
    return clock_of(document).time(time)[0]


def hours(document: dict[str, Any], count: float) -> float:
    """In the instance's unit."""
    return clock_of(document).number(round(count * HOUR))


class Run(NamedTuple):
    machine: str
    unit: int
    start: int
    work: int
    family: str | None


class ShopFloor:
    def __init__(self, plan: solver.Result, seed: int) -> None:
        self.seed, self.document = seed, copy.deepcopy(plan.instance)
        self.shop: Instance = from_document(self.document)  # the truth, in which no booking is ever entered
        self.time, self.number = self.shop.now, self.shop.clock.number
        self.models = [job for job in plan.instance["jobs"] if not any(map(_has_begun, job["operations"]))]
        self.runs: dict[Key, Run] = {}
        self.booked: dict[Key, bool] = {}  # whether its end was booked too
        self.is_idle = False

    @property
    def now(self) -> float:
        return self.number(self.time)

    def luck(self, *about: object) -> random.Random:
        return random.Random(repr((self.seed, *about)))

    def work_a_day(self, plan: solver.Result) -> list[Change]:
        """Returns what the planner hears of it."""
        breakdowns = self.break_machines()
        self.follow(plan)
        self.time += DAY
        changes = [*breakdowns, *self.bookings(), *self.change_orders()]
        self.shop = from_document(self.document)
        self.is_idle = not any(key not in self.runs for key in self.numbers())
        return changes

    def numbers(self) -> dict[Key, int]:
        return {(self.shop.jobs[each.job].id, each.id): number for number, each in enumerate(self.shop.operations)}

    def ends(self) -> dict[Key, int]:
        machines = {machine.id: machine for machine in self.shop.machines}
        return {key: machines[run.machine].finish(run.start, run.work) for key, run in self.runs.items()}

    def break_machines(self) -> list[Change]:
        changes = []
        for machine in self.document["machines"]:
            if (luck := self.luck("breakdown", machine["id"], self.time)).random() < BREAKDOWN_CHANCE:
                begin = self.time + luck.randrange(24) * HOUR
                interval = {
                    "from": self.number(begin),
                    "to": self.number(begin + luck.randint(*BREAKDOWN_HOURS) * HOUR),
                }
                machine["downtime"] = [*machine.get("downtime", ()), interval]
                changes.append({"downtime": {"machine": machine["id"], **interval}})
        self.shop = from_document(self.document)
        return changes

    def follow(self, plan: solver.Result) -> None:
        """Each unit takes its work in the planned order, as soon as it can."""
        shop, numbers, ends = self.shop, self.numbers(), self.ends()
        keys, machines = list(numbers), {machine.id: at for at, machine in enumerate(shop.machines)}
        in_turn = sorted(self.runs.items(), key=lambda item: item[1].start)
        last = {(run.machine, run.unit): (ends[key], run.family) for key, run in in_turn}
        waiting_units = set()
        for entry in sorted(plan.schedule["operations"], key=lambda entry: (entry["start"], entry["end"])):
            key, unit = (entry["job"], entry["operation"]), (entry["machine"], entry.get("unit", 0))
            if key in self.runs or key not in numbers or unit in waiting_units:
                continue
            operation, machine = shop.operations[numbers[key]], shop.machines[machines[entry["machine"]]]
            work = operation.options().get(machines[entry["machine"]], operation.duration)
            work = round(work * self.luck("duration", key).uniform(1 - DURATION_ERROR, 1 + DURATION_ERROR), -3)
            before = [(keys[at], shop.operations[at].lag) for at in shop.predecessors(numbers[key])]
            start = self.time + DAY
            if operation.fixed:
                start = operation.fixed.start
            elif all(earlier in ends for earlier, _ in before):
                free, family = last.get(unit, (shop.now, machine.initial_family))
                set_up = machine.finish(free, machine.changeover(family, operation.family))
                waits = [ends[earlier] + lag for earlier, lag in before]
                ready = max(self.time, set_up, shop.jobs[operation.job].release, *waits)
                start = machine.earliest_start(ready, 1, interruptible=True)
            if start < self.time + DAY:
                self.runs[key] = Run(*unit, start, int(work), operation.family)
                ends[key] = machine.finish(start, int(work))
            if machine.capacity != UNLIMITED and key in ends:
                last[unit] = ends[key], operation.family
            elif machine.capacity != UNLIMITED:
                waiting_units.add(unit)

    def bookings(self) -> list[Change]:
        changes, numbers = [], self.numbers()
        for key, end in self.ends().items():
            run, has_ended, luck = self.runs[key], end <= self.time, self.luck("booking", key, self.time)
            if key not in numbers or self.booked.get(key) == has_ended or luck.random() < MISSED_BOOKINGS:
                continue
            self.booked[key] = has_ended
            machine, start = run.machine, run.start
            if luck.random() < WRONG_BOOKINGS / 2:
                machine = luck.choice(self.shop.machines).id
            if luck.random() < WRONG_BOOKINGS / 2:
                start -= luck.randint(1, 12) * HOUR
            times = {"start": self.number(start), "end": self.number(end) if has_ended else None}
            changes.append({"report": {"job": key[0], "operation": key[1], "machine": machine, **times}})
        return changes

    def change_orders(self) -> list[Change]:
        changes, luck, ends = [], self.luck("orders", self.time), self.ends()
        for job in list(self.document["jobs"]):
            is_open = ends.get((job["id"], job["operations"][-1]["id"]), self.time + 1) > self.time
            is_component = any(job["id"] in other.get("after", ()) for other in self.document["jobs"])
            if is_open and not is_component and self.luck("cancel", job["id"], self.time).random() < CANCEL_CHANCE:
                self.document["jobs"].remove(job)
                changes.append({"remove_job": job["id"]})
        for count in range(max(1, round(ORDERS_ADDED * len(self.models)))):
            due = self.number(self.time + luck.randint(*LEAD_DAYS) * DAY)
            job = {**luck.choice(self.models), "id": f"NEW-{self.now}-{count}", "release": self.now, "due": due}
            job.pop("after", None)
            self.document["jobs"].append(job)
            changes.append({"add_job": job})
        return changes

    def tardiness(self, plan: solver.Result) -> float:
        """Weighted, with the real end of each finished order and the planned end of the others."""
        total, ends = 0.0, self.ends()
        planned = {job["id"]: self.shop.clock.time(job["end"])[0] for job in plan.schedule["jobs"]}
        for job in self.shop.jobs:
            end = ends.get((job.id, self.shop.operations[job.operations[-1]].id), planned.get(job.id, self.time))
            total += 0 if job.due is None else job.weight / WEIGHT_SCALE * max(0, end - job.due)
        return self.number(total)


def _has_begun(operation: dict[str, Any]) -> bool:
    return bool(operation.get("done") or operation.get("fixed"))
