"""The benchmark text formats (OR-Library, Taillard, Brandimarte's flexible shops), read into the JSON instance."""

import re
from typing import NamedTuple

from solver.model.clock import MAX_TICKS
from solver.model.errors import InvalidInput, invalid_text, quote
from solver.model.fields import JsonObject

_NUMBER = re.compile(r"[-+]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})", re.ASCII)
_LONGEST = MAX_TICKS // 1000
MAX_DIGITS = 30  # as in _NUMBER
# How many numbers the line `jobs machines` has.
SHORTEST_HEADER = 2
FJSP_HEADER = 3  # with the mean number of alternatives
LONGEST_HEADER = 6  # Taillard's, with two seeds and two bounds
SAMPLE_JOBS = 50  # read to tell a flexible shop whose header does not show it


class Line(NamedTuple):
    number: int
    text: str

    @property
    def is_title(self) -> bool:
        """Words, or a rule such as `++++`, where numbers would be."""
        return not _NUMBER.fullmatch(self.text.split(maxsplit=1)[0])

    def values(self) -> list[float]:
        tokens = self.text.split()
        if "".join(tokens).isdecimal() and max(map(len, tokens)) < MAX_DIGITS:
            return list(map(int, tokens))
        for index, token in enumerate(tokens):
            if not _NUMBER.fullmatch(token):
                raise self.error(index, f"expected a number, found {quote(token)}")
        return [float(token) if "." in token else int(token) for token in tokens]

    def error(self, token: int, detail: str) -> InvalidInput:
        columns = [match.start() for match in re.finditer(r"\S+", self.text)] + [len(self.text.rstrip())]
        return invalid_text(self.number, columns[min(token, len(columns) - 1)] + 1, detail)


class Layout(NamedTuple):
    header: Line
    jobs: int
    machines: int
    body: list[Line]
    ends_in_newline: bool


def read_layout(text: str) -> Layout:
    """Finds the line `jobs machines` below any comments and titles."""
    raw_lines = re.split(r"\r\n|\r|\n", text.rstrip("\x1a"))
    lines = [Line(number, line.partition("#")[0]) for number, line in enumerate(raw_lines, 1)]
    lines = [line for line in lines if line.text.strip()]
    for index, line in enumerate(lines):
        tokens = line.text.split()
        if not all(_NUMBER.fullmatch(token) for token in tokens):
            continue
        if len(tokens) > LONGEST_HEADER:
            hint = "; if the line ends were lost, send the file with curl --data-binary" if len(lines) == 1 else ""
            raise line.error(0, f"expected the line `jobs machines`, found {len(tokens)} numbers{hint}")
        if len(tokens) < SHORTEST_HEADER or not all(
            token.isdecimal() and int(token) > 0 for token in tokens[:SHORTEST_HEADER]
        ):
            raise line.error(0, "expected the line `jobs machines`, with two whole numbers above zero")
        return Layout(line, int(tokens[0]), int(tokens[1]), lines[index + 1 :], not raw_lines[-1].strip())
    raise invalid_text(
        1, 1, "this is not JSON, a table with a header, or a text instance with the line `jobs machines`"
    )


def looks_like_taillard(layout: Layout) -> bool:
    if layout.body and layout.body[0].text.strip().lower().startswith("times"):
        return True
    rows = [line for line in layout.body if not line.is_title]
    return len(rows) == 2 * layout.jobs and all(len(row.text.split()) == layout.machines for row in rows)


def read_orlib(layout: Layout, warnings: list[str]) -> JsonObject:
    """A line per job of `machine duration` pairs, which may end in `-1 -1`."""
    rows = take_rows(layout, layout.body, layout.jobs, "jobs")
    names = MachineNames(layout.machines)
    jobs, closed = [], []
    for job, row in enumerate(rows):
        values = row.values()
        closed.append(values[-2:] == [-1, -1])
        if len(values) % 2:
            raise row.error(len(values), f"job {job} ends with a machine that has no duration; is the file cut short?")
        pairs = range(0, len(values) - 2 * closed[-1], 2)
        if not pairs:
            raise row.error(0, f"job {job} has no operations")
        jobs.append({"operations": [names.pair(row, values, at) for at in pairs]})
    *others, last = (len(job["operations"]) for job in jobs)
    lost_its_end = len(others) > 1 and all(closed[:-1]) and not closed[-1]
    is_short = len(others) > 0 and set(others) == {layout.machines} and last < layout.machines and not closed[-1]
    if lost_its_end or (is_short and not layout.ends_in_newline):
        raise rows[-1].error(2 * last, f"the last job stops after {last} operations; the file seems to be cut short")
    if is_short:
        warnings.append(f"The last job has {last} operations and all others {layout.machines}; is the file whole?")
    return {"jobs": jobs}


def read_taillard(layout: Layout, warnings: list[str]) -> JsonObject:
    """A matrix of durations and then one of machines, each with a row per job."""
    body = [line for line in layout.body if line.text.strip().rstrip(":").lower() not in ("times", "machines")]
    rows = take_rows(layout, body, 2 * layout.jobs, "rows of times and machines")
    for row in rows:
        if (found := len(row.text.split())) != layout.machines:
            raise row.error(min(found, layout.machines), f"expected {layout.machines} numbers, found {found}")
    names = MachineNames(layout.machines)
    jobs = []
    for time_row, machine_row in zip(rows[: layout.jobs], rows[layout.jobs :], strict=True):
        times, machines = time_row.values(), machine_row.values()
        operations = [
            {"machine": names.name(machine_row, machines, at), "duration": duration(time_row, times, at)}
            for at in range(layout.machines)
        ]
        jobs.append({"operations": operations})
    return {"jobs": jobs}


def looks_like_fjsp(layout: Layout) -> bool:
    """Brandimarte's header ends in the mean number of alternatives; without it, only the counts can tell."""
    has_fjsp_header = len(layout.header.text.split()) == FJSP_HEADER
    rows = [line for line in layout.body if not line.is_title]
    try:
        for row in rows[: 1 if has_fjsp_header else min(layout.jobs, SAMPLE_JOBS)]:
            _flexible_job(row, MachineNames(layout.machines))
    except InvalidInput:
        return False
    if has_fjsp_header:
        return True
    try:
        read_orlib(layout, [])
    except InvalidInput:
        return True
    return False


def read_fjsp(layout: Layout, warnings: list[str]) -> JsonObject:
    """A line per job: its number of operations, and for each the number of `machine duration` pairs and the pairs."""
    names = MachineNames(layout.machines)
    numbered = [at for at, line in enumerate(layout.body) if not line.is_title]
    end = numbered[layout.jobs] if numbered[layout.jobs :] else len(layout.body)
    jobs = [_flexible_job(row, names) for row in take_rows(layout, layout.body[:end], layout.jobs, "jobs")]
    if matrices := [layout.body[at] for at in numbered[layout.jobs :]]:
        return {"machines": _with_setups(layout, jobs, matrices, warnings), "jobs": jobs}
    return {"jobs": jobs}


def _with_setups(layout: Layout, jobs: list[JsonObject], rows: list[Line], warnings: list[str]) -> list[JsonObject]:
    """The machines. A square matrix, one for each or one for all, has the setup time from its row to its column.

    Its lines stand for all operations in the file's order, or for the jobs. Each becomes a family.
    """
    steps = [(job, step) for job, each in enumerate(jobs) for step in each["operations"]]
    size = len(rows[0].text.split())
    is_square = len(rows) in (size, size * layout.machines) and all(len(row.text.split()) == size for row in rows)
    if size not in (len(steps), len(jobs)) or not is_square:
        detail = f"line {layout.header.number} announces {layout.jobs} jobs, but more numbers follow; a file must hold "
        raise rows[0].error(
            0, f"{detail}exactly one instance, and setup times need {len(steps)} by {len(steps)} for each machine"
        )
    is_by_job, families = size != len(steps), dict[str, dict[int, None]]()
    for number, (job, step) in enumerate(steps):
        step["family"] = str(family := job if is_by_job else number)
        for option in step.get("alternatives", [step]):
            families.setdefault(option["machine"], {})[family] = None
    machines = []
    for name, own in families.items():
        first = (int(name) - ("0" not in families)) * size % len(rows)
        times = {before: rows[first + before].values() for before in own}
        changeovers = [
            {"from": str(before), "to": str(after), "duration": duration(rows[first + before], times[before], after)}
            for before in own
            for after in own
            if before != after and times[before][after]
        ]
        machines.append({"id": name, "changeovers": changeovers})
    between = "jobs" if is_by_job else "operations"
    warnings.append(f"The numbers from line {rows[0].number} on were read as setup times between {between}.")
    return machines


def _flexible_job(row: Line, names: "MachineNames") -> JsonObject:
    values, operations, at = row.values(), [], 1

    def count(place: int, what: str, numbers_each: int) -> int:
        if place >= len(values) or not isinstance(number := values[place], int) or number < 1:
            raise row.error(place, f"expected the number of {what}")
        if place + numbers_each * number >= len(values):
            raise row.error(len(values), f"the line ends before its {number} {what}; is the file cut short?")
        return number

    for _ in range(count(0, "operations", 3)):
        pairs = range(at + 1, at + 1 + 2 * count(at, "alternatives", 2), 2)
        options = [names.pair(row, values, pair) for pair in pairs]
        operations.append(options[0] if len(options) == 1 else {"alternatives": options})
        at = pairs.stop
    if at < len(values):
        raise row.error(at, f"the job's {len(operations)} operations are complete, but more numbers follow")
    return {"operations": operations}


def take_rows(layout: Layout, body: list[Line], count: int, what: str) -> list[Line]:
    """Exactly `count` rows. Only a footer may follow them."""
    begin = next((index for index, line in enumerate(body) if not line.is_title), len(body))
    rows, rest = body[begin : begin + count], body[begin + count :]
    announced = f"line {layout.header.number} announces {count} {what}"
    if len(rows) < count:
        last = body[-1] if body else layout.header
        raise invalid_text(last.number, len(last.text) + 1, f"{announced}, but the file ends after {len(rows)}")
    if extra := next((line for line in rest if not line.is_title), None):
        raise extra.error(0, f"{announced}, but more numbers follow; a file must hold exactly one instance")
    return rows


def duration(row: Line, values: list[float], at: int) -> float:
    if not 0 <= values[at] <= _LONGEST:
        raise row.error(at, f"a duration must be from 0 to {_LONGEST:,}, not {values[at]}")
    return values[at]


class MachineNames:
    """Machine numbers as ids. Files count from 0 or from 1; either way, no more than the header announces."""

    def __init__(self, announced: int) -> None:
        self.announced = announced
        self.names: dict[float, str] = {}

    def name(self, row: Line, values: list[float], at: int) -> str:
        number = values[at]
        if number not in self.names:
            if not isinstance(number, int) or not 0 <= number <= self.announced or len(self.names) == self.announced:
                raise row.error(at, f"{number} is not one of the {self.announced} machines that the header announces")
            self.names[number] = str(number)
        return self.names[number]

    def pair(self, row: Line, values: list[float], at: int) -> JsonObject:
        """A machine, and the duration that follows it."""
        return {"machine": self.name(row, values, at), "duration": duration(row, values, at + 1)}
