"""What the command line says about a solve that has ended."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from solver.model.errors import quote

Json = Mapping[str, Any]


def summary(status: Json, schedule: Json) -> str:
    lines = [_search(status), _dates(schedule), _lateness(schedule), _disturbance(schedule)]
    return "\n".join(filter(None, lines))


def _search(status: Json) -> str:
    quality = "optimal" if status["optimal"] else f"lower bound {status['lower_bound']}, gap {status['gap']:.1%}"
    value = f"makespan {status['makespan']}"
    if status["objective_value"] != status["makespan"]:
        value = f"{value}, objective {status['objective_value']}"
    ending = f"stop reason {status['stop_reason']}, seed {status['seed']}"
    if search := status.get("search"):  # a service of an older release names none
        ending = f"search {search}, {ending}"
    return f"{value} ({quality}) after {status['elapsed_s']:.2f} s; {ending}"


def _dates(schedule: Json) -> str | None:
    first = min(schedule["operations"], key=lambda entry: entry["start"])
    last = max(schedule["jobs"], key=lambda job: job["end"])
    return f"work from {_moment(first, 'start')} to {_moment(last, 'end')}" if "start_at" in first else None


def _lateness(schedule: Json) -> str | None:
    with_due = [job for job in schedule["jobs"] if "due" in job]
    if not with_due:
        return None
    late = [job for job in with_due if job["tardiness"]]
    counts = f"late orders: {len(late):,} of {len(with_due):,} with a due date"
    if not late:
        return counts
    worst = max(late, key=lambda job: job["tardiness"])
    return f"{counts}; the worst is {quote(worst['id'])}, due {_moment(worst, 'due')} and done {_moment(worst, 'end')}"


def _disturbance(schedule: Json) -> str | None:
    counts = "{moved} operations moved, {reassigned} reassigned, {resequenced} resequenced"
    return counts.format_map(schedule) if "reassigned" in schedule else None


def _moment(entry: Json, name: str) -> str:
    """On the shop's clock, or as a number if it has none."""
    timestamp = entry.get(f"{name}_at")
    return f"{datetime.fromisoformat(timestamp):%a %Y-%m-%d %H:%M}" if timestamp else f"at {entry[name]}"
