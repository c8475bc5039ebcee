"""The order of a job's rows, going by their numbers."""

import functools
import itertools
import re
from collections.abc import Mapping
from typing import NamedTuple

from solver.formats.tables.sheets import Row
from solver.formats.tables.table import Table
from solver.formats.tables.vocabulary import plain
from solver.model.errors import quote

# "0010", "OP 10", "10a" and "10 Saw" are numbered. "Drill 12", "5ax", "3D print" and "12 mm hole" are names.
_NUMBERED = re.compile(
    r"(?:op|oper|operation|step|task|seq|no|ag|o|s|#|工序)?[ ._-]*(\d{1,18}+)(?:[.,](\d{1,9}+))?+"
    r"(?![ -]?(?:mm|ax|achs|in(?:ch)?\b|[°\"%])|(?<=\b[23])d\b|(?<=\b\d)[a-z]{2}).*",
    re.I,
)
_COUNTED = re.compile(r"(\D{0,40})(\d{1,9})|([A-Z])")
_NAMES_WORK = re.compile(r"(process|(operation|op|process|task) (type|description|name))")
ORDERS_AS_PROOF = 3  # so many that each have a step 0 show that counting begins there

Number = tuple[int, float]
ZERO: Number = (0, 0.0)


class Step(NamedTuple):
    rows: list[Row]  # one for each alternative
    after: list[int] | None = None  # the places of the steps that it waits for, unless that is the one before it


class Routing:
    def __init__(self, table: Table, orders: Mapping[str, list[Row]]) -> None:
        self.table, self.orders = table, orders
        self.compared = [column.index for column in table.unread()]
        headers = {plain(column.header) for column in table.columns}
        has_line_ids = not headers.isdisjoint(("sequence id operations", "operations sequence id"))
        self.is_erpnext = has_line_ids or headers >= {"sequence id", "workstation"}
        kinds = (column for column in table.unread() if _NAMES_WORK.fullmatch(plain(column.header)))
        self.names = table.known.get("operation") or next(kinds, None)
        # Odoo gives every step the same number by default, and in SAP a sequence is a whole branch of the routing.
        self.ties_run_in_turn = not headers.isdisjoint(
            ("expected duration", "duration expected", "work orders expected duration", "vornr", "system status")
        )

    def steps(self, job: str, rows: list[Row]) -> list[Step]:
        """Rows that differ in nothing but machine and time are one step's alternatives."""
        table, numbers = self.table, self._numbers(job, rows, "operation")
        sequence, unset = self._sequence(job, rows, is_numbered=numbers is not None)
        if not (keys := [key for key in (sequence, numbers) if key]):
            self._note_namesakes(rows)
            self._note_counted_names(rows)
            return [Step([row]) for row in rows]
        groups: dict[object, list[list[Row]]] = {}
        stages: dict[int, object] = {}
        for at in sorted(range(len(rows)), key=list(zip(*keys, strict=True)).__getitem__):
            row = rows[at]
            label = at if at in unset else (table.text(row, "sequence"), table.text(row, "operation"))
            namesakes = groups.setdefault(label, [])
            if namesakes and all(row.cells[index] in ("", namesakes[-1][0].cells[index]) for index in self.compared):
                namesakes[-1].append(row)
                continue
            if namesakes:
                self.table.note("Rows that repeat an operation's number but differ in other columns run in turn", row)
            stages[id(row)] = sequence[at] if sequence and at not in unset and not namesakes else at
            namesakes.append([row])
        steps = [Step(group) for namesakes in groups.values() for group in namesakes]
        return self._side_by_side(steps, stages) if len(set(stages.values())) < len(steps) else steps

    def _side_by_side(self, steps: list[Step], stages: dict[int, object]) -> list[Step]:
        """Steps with one sequence number each wait for all those with the number before."""
        runs = [list(run) for _, run in itertools.groupby(range(len(steps)), lambda at: stages[id(steps[at].rows[0])])]
        is_parallel = self.is_erpnext or (self._sequence_varies and not self.ties_run_in_turn)
        for run in runs:
            if len(run) > 1 and not self.is_erpnext:
                how = "side by side" if is_parallel else "in turn"
                self.table.note(f"Steps with the same {self._header} run {how}", steps[run[1]].rows[0])
        if not is_parallel:
            return steps
        return [Step(steps[at].rows, before) for before, run in itertools.pairwise([[], *runs]) for at in run]

    def _sequence(self, job: str, rows: list[Row], *, is_numbered: bool) -> tuple[list[Number] | None, set[int]]:
        """The numbers, and the rows in which a 0 says that there is none."""
        numbers = self._numbers(job, rows, "sequence")
        if not numbers or ZERO not in numbers:
            return numbers, set()
        late = _late_zero(numbers)
        if not self._zero_is_unset:
            if late is not None and len(self.orders) < ORDERS_AS_PROOF:
                self.table.note(f"A {self._header} of 0 was read as the first step, and not as missing", rows[late])
            return numbers, set()
        if late is not None or (len(rows) > 1 and "operation" not in self.table.known):
            where = "the operations' numbers count" if is_numbered else "the step stays behind the row above"
            self.table.note(f"A {self._header} of 0 was read as not set, so {where}", rows[late or 0])
        if is_numbered:
            return None, set()
        filled = numbers[:1]
        for number in numbers[1:]:
            filled.append(filled[-1] if number == ZERO else number)
        return filled, {at for at, number in enumerate(numbers) if number == ZERO}

    @functools.cached_property
    def _all_sequences(self) -> list[list[Number]]:
        found = (
            [_number(self.table.text(row, "sequence")) for row in rows] for rows in self.orders.values() if rows[1:]
        )
        return [[(each[0], float(f"0.{each[1]}")) for each in run if each] for run in found]

    @functools.cached_property
    def _sequence_varies(self) -> bool:
        return any(len(set(run)) > 1 for run in self._all_sequences)

    @functools.cached_property
    def _zero_is_unset(self) -> bool:
        """Counting from 0 gives every order a 0, and evenly spaced numbers."""
        runs = self._all_sequences
        if self.is_erpnext or not self._sequence_varies:
            return True
        odd = [run for run in runs if set(run) == {ZERO} or _late_zero(run) is not None]
        strides = ({b[0] - a[0] for a, b in itertools.pairwise(sorted(set(run)))} for run in odd)
        return bool(odd) and (any(ZERO not in run for run in runs) or any(len(each) > 1 for each in strides))

    def _numbers(self, job: str, rows: list[Row], meaning: str) -> list[Number] | None:
        if meaning not in self.table.known:
            return None
        texts = [self.table.text(row, meaning) for row in rows]
        found = [number for text in texts if (number := _number(text))]
        if not found and all(text.startswith(job) for text in texts):  # such as J1_O2 in the order J1
            found = [number for text in texts if (number := _number(text.removeprefix(job).lstrip("/_-. ")))]
        if len(found) < len(rows):
            if found:
                self.table.note("Some steps have no number, so their column was not used for sorting", rows[0])
            return None
        fractions = {fraction for _, fraction in found} - {""}
        is_outline = "10" in fractions and len(set(map(len, fractions))) > 1  # 1.10 follows 1.9
        return [(whole, 0 if not part else int(part) if is_outline else float(f"0.{part}")) for whole, part in found]

    def _note_namesakes(self, rows: list[Row]) -> None:
        if self.names is None:
            return
        text, at = self.table.text, self.names.index
        for above, row in itertools.pairwise(rows):
            if row.cells[at] == above.cells[at] != "" and text(row, "machine") != text(above, "machine"):
                self.table.note(
                    "Rows that repeat an operation's name run in turn; as alternatives they need a step number", row
                )

    def _note_counted_names(self, rows: list[Row]) -> None:
        """T2 above T1, or B above A, may be out of order. They may as well be names, like "Drill 12"."""
        for meaning in ("sequence", "operation") if not self.table.has("predecessors", "successors") else ():
            found = [_COUNTED.fullmatch(self.table.text(row, meaning)) for row in rows if meaning in self.table.known]
            counted = [(each[1], int(each[2]) if each[2] else ord(each[3])) for each in found if each]
            if len(counted) == len(rows) and len({stem for stem, _ in counted}) == 1 and counted != sorted(counted):
                header = quote(self.table.known[meaning].header)
                self.table.note(f"Steps run in the order of their rows, since {header} has no plain numbers", rows[0])

    @property
    def _header(self) -> str:
        return quote(self.table.known["sequence"].header)


@functools.lru_cache(10_000)
def _number(text: str) -> tuple[int, str] | None:
    """The whole part, and the digits after the point."""
    match = _NUMBERED.fullmatch(text)
    return (int(match[1]), match[2] or "") if match else None


def _late_zero(numbers: list[Number]) -> int | None:
    """The place of the first 0 that stands below another number."""
    return next((at for at in range(1, len(numbers)) if numbers[at] == ZERO != numbers[at - 1]), None)
