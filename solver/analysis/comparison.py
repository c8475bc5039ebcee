"""What changed between two JSON schedules, whose jobs and operations are matched by id."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

import numpy as np

from solver.model.fields import JsonObject
from solver.model.instance import COLUMNS, Plan
from solver.model.warm_start import out_of_sequence

JOB_FACTS = ("end", "end_at", "tardiness")
OPERATION_FACTS = ("machine", "start", "end", "start_at", "end_at", "resources")

Schedule = Mapping[str, Any]
ReadTime = Callable[[JsonObject, str], float]


def baseline(schedule: Schedule) -> JsonObject:
    """All that a comparison needs of the earlier schedule, besides its operations."""
    jobs = [_facts(job, ("id", *JOB_FACTS)) for job in schedule["jobs"]]
    return {"objective_value": schedule["objective_value"], "metrics": schedule["metrics"], "jobs": jobs}


def compare_schedules(before: Schedule, after: Schedule) -> JsonObject:
    """Each side keeps its own numbers. Timestamps decide what has moved, since the two may count from other starts."""
    is_dated = all("start_at" in schedule["operations"][0] for schedule in (before, after))
    time = _timestamp if is_dated else _number
    # An earlier schedule that names nobody, such as one that was made elsewhere, says nothing about who does what.
    is_staffed = all(any("resources" in entry for entry in schedule["operations"]) for schedule in (before, after))
    disturbed = _disturbed(before, after, time, is_staffed=is_staffed)
    kinds = ("moved", "reassigned", "resequenced", *["restaffed"] * is_staffed)
    return {
        "objective_value": {"before": before["objective_value"], "after": after["objective_value"]},
        "metrics": {
            name: {"before": before["metrics"].get(name), "after": value} for name, value in after["metrics"].items()
        },
        "jobs": _jobs(before, after, time),
        **{kind: sum(entry[kind] for entry in disturbed) for kind in kinds},
        "operations": disturbed,
    }


def _timestamp(entry: JsonObject, edge: str) -> float:
    return datetime.fromisoformat(entry[f"{edge}_at"]).timestamp()


def _number(entry: JsonObject, edge: str) -> float:
    return entry[edge]


def _facts(entry: JsonObject, names: tuple[str, ...]) -> JsonObject:
    return {name: entry[name] for name in names if name in entry}


def _jobs(before: Schedule, after: Schedule, time: ReadTime) -> dict[str, list[JsonObject]]:
    old, new = ({job["id"]: job for job in schedule["jobs"]} for schedule in (before, after))
    shared = [name for name in new if name in old]
    lists = {
        "newly_late": [name for name in shared if new[name]["tardiness"] and not old[name]["tardiness"]],
        "saved": [name for name in shared if old[name]["tardiness"] and not new[name]["tardiness"]],
        "later": [name for name in shared if time(new[name], "end") > time(old[name], "end")],
        "added": [name for name in new if name not in old],
        "gone": [name for name in old if name not in new],
    }

    def entry(name: str) -> JsonObject:
        earlier, later = (_facts(jobs[name], JOB_FACTS) if name in jobs else None for jobs in (old, new))
        return {"id": name, "before": earlier, "after": later}

    return {kind: list(map(entry, names)) for kind, names in lists.items()}


def _staff(entry: JsonObject) -> set[str]:
    return {holding["id"] for holding in entry.get("resources", ())}


def _disturbed(before: Schedule, after: Schedule, time: ReadTime, *, is_staffed: bool) -> list[JsonObject]:
    earlier = {(entry["job"], entry["operation"]): entry for entry in before["operations"]}
    pairs = [(old, new) for new in after["operations"] if (old := earlier.get((new["job"], new["operation"])))]
    # A machine of unlimited capacity, which has no utilization, has no sequence either.
    sequenced = {each["id"]: number for number, each in enumerate(after["machines"]) if each["utilization"] is not None}
    stayed = [at for at, (old, new) in enumerate(pairs) if old["machine"] == new["machine"] in sequenced]
    rows = [
        (sequenced[old["machine"]], time(old, "start"), time(old, "end"), old.get("unit", 0), time(new, "start"))
        for old, new in map(pairs.__getitem__, stayed)
    ]
    *columns, new_start = np.array(rows, np.float64).reshape(-1, COLUMNS + 1).T
    resequenced = {stayed[at] for at in out_of_sequence(Plan(*columns), new_start)}
    restaffed = {at for at, (old, new) in enumerate(pairs if is_staffed else ()) if _staff(old) != _staff(new)}
    return [
        {
            "job": new["job"],
            "operation": new["operation"],
            "before": _facts(old, OPERATION_FACTS),
            "after": _facts(new, OPERATION_FACTS),
            "moved": has_moved,
            "reassigned": old["machine"] != new["machine"],
            "resequenced": at in resequenced,
            **({"restaffed": at in restaffed} if is_staffed else {}),
        }
        for at, (old, new) in enumerate(pairs)
        if (has_moved := old["machine"] != new["machine"] or time(old, "start") != time(new, "start"))
        or at in resequenced
        or at in restaffed
    ]
