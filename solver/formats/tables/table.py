"""A sheet with its header found, and the columns that have been given a meaning."""

import collections
import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, time
from typing import NamedTuple

from solver.formats.tables import lists
from solver.formats.tables.headers import OF_LINE, TIMED, Vocabulary, pieces_timed, rate_unit
from solver.formats.tables.sheets import MAX_COLUMNS, SAMPLE_ROWS, Cell, Row, Sheet
from solver.formats.tables.vocabulary import IN_MINUTES, NOTHING, UNITS, plain
from solver.model.errors import ErrorEntry, InvalidInput, TextPlace, quote

SAMPLE_CELLS = 200  # of a column, from which its kind is judged
LINES_NAMED = 5  # in a warning
LENGTHS = ("duration", "run_time", "setup_time", "lag")
_MINUTES_AND_SECONDS = re.compile(r"(?<![:\w])(mm?:ss|min:se[ck])\b", re.I)
_HOURS_POINT_MINUTES = re.compile(r"\bhh?[.,]mm\b", re.I)


class Origin(NamedTuple):
    """Where a column stands that was joined from another sheet."""

    sheet: str | None
    column: int
    line_index: int  # of the cell, past the last column, that holds a row's line in that sheet


@dataclass
class Column:
    index: int
    header: str
    meaning: str | None = None
    unit: int | None = None  # in milliseconds, if the header says
    unit_is_implied: bool = False
    has_decimal_minutes: bool = False  # whether 1.30 is an hour and a half
    is_rate: bool = False  # whether it gives a run time as pieces per unit of time
    pieces: int | None = None  # that its run time is for, if the header says
    is_guess: bool = False  # whether its meaning rests on neither the user's word nor a usual header
    may_be: str | None = None  # of a column that is not read
    origin: Origin | None = None


def text_of(cell: Cell) -> str:
    """A cell as it would be typed."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


class Table:
    def __init__(self, sheet: Sheet, vocabulary: Vocabulary, chosen: Mapping[str, object] | None = None) -> None:
        """`chosen` gives meanings their columns, by header or number; None leaves a meaning without one."""
        self.sheet, self.vocabulary, self.chosen = sheet, vocabulary, dict(chosen or {})
        candidates = sheet.rows[:SAMPLE_ROWS] or [Row(1, [])]
        at = max(range(len(candidates)), key=lambda at: (*self._header_score(candidates[at]), -at))
        self.header, self.above, self.rows = candidates[at], sheet.rows[:at], sheet.rows[at + 1 :]
        self.columns = [Column(index, text_of(cell)) for index, cell in enumerate(self.header.cells[:MAX_COLUMNS])]
        self.known: dict[str, Column] = {}
        self.fallback_machine: Column | None = None  # such as the work centre, for rows that name no machine
        self.timed_machines: Column | None = None  # whose cells give each machine its time, as in "M1:5,M2:7"
        self.errors: list[ErrorEntry] = []
        self.remarks: list[str] = []  # warnings about the table as a whole
        self.notes: dict[str, tuple[str | None, dict[int, None]]] = {}  # warnings about rows, with sheet and lines
        self._samples: dict[int, list[Cell]] = {}
        width = len(self.columns)
        for row in self.rows:
            if len(row.cells) < width:
                row.cells.extend([""] * (width - len(row.cells)))

    def cell(self, row: Row, meaning: str) -> Cell:
        return row.cells[self.known[meaning].index] if meaning in self.known else ""

    def text(self, row: Row, meaning: str) -> str:
        cell = row.cells[self.known[meaning].index] if meaning in self.known else ""
        return cell if isinstance(cell, str) else text_of(cell)

    def with_cell(self, row: Row, meaning: str, cell: Cell) -> Row:
        """A copy of the row, for reading one entry of a cell that lists several."""
        at = self.known[meaning].index
        return Row(row.line, [*row.cells[:at], cell, *row.cells[at + 1 :]])

    def has(self, *meanings: str) -> bool:
        """Whether it has a column for at least one of them."""
        return not self.known.keys().isdisjoint(meanings)

    def columns_for(self, *meanings: str) -> list[Column]:
        """Those that it has, in the order of the meanings."""
        return [self.known[meaning] for meaning in meanings if meaning in self.known]

    def texts(self, column: Column) -> set[str]:
        return set(map(text_of, {row.cells[column.index] for row in self.rows})) - {""}

    def machine_texts(self) -> set[str]:
        columns = (self.known.get("machine"), self.known.get("alternatives"), self.fallback_machine)
        texts = {text for column in columns if column for text in self.texts(column)}
        if not self.timed_machines:
            return texts
        return {name for text in texts for name in lists.times_by_machine(text) or (text,)}

    def sample(self, column: Column) -> list[Cell]:
        """The first distinct cells that hold something."""
        if column.index not in self._samples:
            cells = dict.fromkeys(row.cells[column.index] for row in self.rows)
            filled = (cell for cell in cells if cell not in ("", column.header) and str(cell).lower() not in NOTHING)
            self._samples[column.index] = list(itertools.islice(filled, SAMPLE_CELLS))
        return self._samples[column.index]

    def unread(self) -> Iterator[Column]:
        return (column for column in self.columns if not column.meaning and column is not self.fallback_machine)

    def unread_products(self) -> list[Column]:
        return [column for column in self.unread() if "product" in self.vocabulary.readings(column.header)]

    def passed_through(self) -> dict[int, str]:
        """The key in an operation's metadata of each column that goes there, by its index."""
        kept = (None, "product", "sequence") if "operation" in self.known else (None, "product")
        columns = [
            each for each in self.columns if each.meaning in kept and each is self.known.get(each.meaning or "", each)
        ]
        repeats = collections.Counter(column.header for column in columns)
        keys = {each.index: f"{each.header} column {each.index + 1}".strip() for each in columns}
        return keys | {each.index: each.header for each in columns if each.header and repeats[each.header] == 1}

    def forget_samples(self) -> None:
        self._samples.clear()

    def assign(self, column: Column, meaning: str, *, is_guess: bool = False) -> None:
        if column.meaning and self.known.get(column.meaning) is column:
            del self.known[column.meaning]
        column.meaning, column.is_guess, column.may_be, self.known[meaning] = meaning, is_guess, None, column
        column.unit = self.vocabulary.unit_of(column.header) if meaning in TIMED else None
        column.is_rate = meaning == "run_time" and rate_unit(column.header) is not None
        column.pieces = pieces_timed(column.header) if meaning == "run_time" else None
        is_implied = plain(OF_LINE.sub("", column.header[:200])) in IN_MINUTES
        is_implied = is_implied or column.header.lower().endswith("time (operations)")
        has_seconds = meaning in LENGTHS and _MINUTES_AND_SECONDS.search(column.header[:200])
        if has_seconds or (meaning in TIMED and not column.unit and is_implied):
            column.unit, column.unit_is_implied = UNITS["minutes"], True
        column.has_decimal_minutes = meaning in LENGTHS and bool(_HOURS_POINT_MINUTES.search(column.header[:200]))
        if column.has_decimal_minutes:
            column.unit = UNITS["hours"]

    def unassign(self, meaning: str, *, is_in_doubt: bool = False) -> None:
        if column := self.known.pop(meaning, None):
            column.meaning, column.unit, column.may_be = None, None, meaning if is_in_doubt else None

    def name_of(self, column: Column) -> str | int:
        """What the parameter `columns` calls it."""
        is_unique = sum(other.header == column.header for other in self.columns) == 1
        return column.header if is_unique and column.header and not column.header.isdecimal() else column.index + 1

    def label(self, column: Column) -> str:
        """What a warning calls it."""
        sheet = f" of the sheet {quote(column.origin.sheet)}" if column.origin else ""
        return f"the column {quote(self.name_of(column))}{sheet}"

    def place(self, row: Row, meaning: str | None = None) -> TextPlace:
        column = self.known.get(meaning or "")
        sheet, line, number = self.sheet.name, row.line, column.index + 1 if column else 1
        if column and column.origin and row is not self.header:
            sheet, number, line_index = column.origin
            line = int(text_of(row.cells[line_index]) or 1)
        place: TextPlace = {"line": line, "column": number}
        return {"sheet": sheet, **place} if sheet else place

    def refusal(self, row: Row, meaning: str | None, detail: str, parameter: str | None = None) -> InvalidInput:
        """`parameter` names the table parameter that would settle the error."""
        if meaning in self.known and row is not self.header:
            detail = f"{quote(self.known[meaning].header)} {detail}"
        error: ErrorEntry = {**self.place(row, meaning), "detail": detail}
        if parameter:
            error["parameter"] = parameter
        return InvalidInput([error])

    def note(self, kind: str, row: Row) -> None:
        """A warning that names the first few lines to which it applies."""
        self.notes.setdefault(kind, (self.sheet.name, {}))[1][row.line] = None  # orders may share a routing's line

    def warnings_about_rows(self) -> list[str]:
        return [
            f"{kind}: {f'sheet {quote(sheet)}, ' if sheet else ''}line "
            + ", ".join(map(str, itertools.islice(lines, LINES_NAMED)))
            + (f" and {more:,} more." if (more := len(lines) - LINES_NAMED) > 0 else ".")
            for kind, (sheet, lines) in self.notes.items()
        ]

    def _header_score(self, row: Row) -> tuple[int, int]:
        """How much a row looks like the header: first by its known names, then by its cells with words."""
        texts = [cell for cell in row.cells[:MAX_COLUMNS] if isinstance(cell, str) and any(map(str.isalpha, cell))]
        named = {plain(header) for header in self.chosen.values() if isinstance(header, str)}
        meanings = {next(iter(readings)) for text in texts if (readings := self.vocabulary.readings(text))}
        score = len(meanings) + sum(plain(text) in named for text in texts)
        return score * (score > 1), len(texts)
