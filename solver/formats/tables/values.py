"""The cells of one file as the values of a JSON instance. What one cell leaves open, the others may settle."""

import functools
import re
from collections.abc import Callable, Iterable
from datetime import datetime, time, timedelta
from fractions import Fraction
from typing import Any, TypeVar

from solver.formats import wording
from solver.formats.tables import dates, numbers
from solver.formats.tables.cell_profile import AMOUNTS, has_own_unit, is_duration
from solver.formats.tables.numbers import Unreadable
from solver.formats.tables.options import TableOptions
from solver.formats.tables.sheets import Cell, Row
from solver.formats.tables.table import Table, text_of
from solver.formats.tables.vocabulary import UNIT_COLUMNS, UNITS, plain
from solver.model.clock import TICKS_PER_UNIT
from solver.model.errors import quote

DURATIONS = ("duration", "run_time", "setup_time", "lag", "default_changeover", "lead_time")
MOMENTS = ("release", "due", "started", "day", "from", "to")
UNIT_NAMES = {ticks: name for name, ticks in TICKS_PER_UNIT.items()}
MINUTES_PER_HOUR = 60
NONE_YEAR, NEVER_YEAR = 1900, 3000  # ERPs write these years, or ones beyond them, for "none" and "never"
# Under a header that does not speak of dates, numbers are Excel's days only if all lie this close, in 2009 to 2050.
LIKELY_SERIALS, SERIAL_SPREAD = range(40_000, 55_000), 1500
NEARBY_YEARS = 2  # a year of two digits that is further from now may be a day in the wrong place
_OF_DATES = re.compile("date|datum|termin|deadline|g[ls]trp|fecha|data|日期")

_UNSEEN = object()

Value = TypeVar("Value")


def _needs_unit() -> str:
    return f"set {wording.parameter('time_unit')} to seconds, minutes, hours or days"


def json_number(value: Fraction) -> float:
    whole, parts = value.as_integer_ratio()
    return whole if parts == 1 else whole / parts


class Values:
    def __init__(self, tables: list[Table], options: TableOptions, given_unit: str | None) -> None:
        """The first of `tables` has the operations. `given_unit` is that of times which name none."""

        def cells(meanings: Iterable[str]) -> set[Cell]:
            columns = [(table, column.index) for table in tables for column in table.columns_for(*meanings)]
            return {row.cells[index] for table, index in columns for row in table.rows}

        self.mark = {"point": ".", "comma": ","}.get(options.get("decimal", "")) or numbers.decimal_mark(
            cells((*DURATIONS, *AMOUNTS))
        )
        self.assumes_point = self.mark is None and tables[0].sheet.delimiter == ","
        self.order = options.get("date_order") or dates.date_order(cells(MOMENTS))
        self.given_unit = TICKS_PER_UNIT.get(given_unit or "")
        self.unit = self.given_unit or self._own_unit(tables[0])
        self.has_dates = False
        self._has_unit_columns = tables[0].has("unit", *UNIT_COLUMNS.values())
        self._holds_serials = functools.cache(_holds_serials)
        self._seen: dict[tuple[Table, str, Cell, Cell | None], Any] = {}

    def amount(self, table: Table, row: Row, meaning: str) -> Fraction | None:
        return self._read(table, row, meaning, lambda cell: self._number(table, row, cell))

    def json(self, table: Table, row: Row, meaning: str) -> float | None:
        """A duration or an amount, as the meaning has it."""
        value = (self.duration if meaning in DURATIONS else self.amount)(table, row, meaning)
        return None if value is None else json_number(value)

    def pieces(self, table: Table, row: Row) -> Fraction | None:
        """All that the row's operation makes, including those that are made already."""
        quantity = self.amount(table, row, "quantity")
        if quantity is None and (left := self.amount(table, row, "remaining_quantity")) is not None:
            return left + (self.amount(table, row, "completed_quantity") or 0)
        is_fraction = quantity and quantity.denominator > 1
        if is_fraction and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", str(table.cell(row, "quantity"))):
            otherwise = f"{wording.parameter('decimal')} says otherwise"
            table.note(f"Quantities such as 1.250 were read as fractions; {otherwise}", row)
        return quantity

    def percentage(self, table: Table, row: Row, meaning: str) -> Fraction | None:
        """As a share of 1. A spreadsheet stores 50% as 0.5, so a column with nothing above 1 holds shares."""

        def read(cell: Cell) -> Fraction:
            if isinstance(cell, str) and cell.endswith("%"):
                return self._number(table, row, cell[:-1].strip()) / 100
            cells = map(text_of, table.sample(table.known[meaning]))
            if (value := self._number(table, row, cell)) and all(
                re.fullmatch(r"0([.,]\d*)?|1([.,]0*)?", each) for each in cells
            ):
                table.note(f"Under {quote(table.known[meaning].header)}, 1 was read as 100%", row)
                return value
            return value / 100

        return self._read(table, row, meaning, read)

    def duration(self, table: Table, row: Row, meaning: str) -> Fraction | None:
        """In the instance's unit."""
        if meaning not in table.known:
            return None
        own: Cell = ""
        if self._has_unit_columns:
            own = table.cell(row, UNIT_COLUMNS.get(meaning, "")) or (
                "" if table.known[meaning].unit else table.cell(row, "unit")
            )
        return self._read(table, row, meaning, lambda cell: self._duration(table, row, meaning, cell, own), own)

    def time(self, table: Table, row: Row, meaning: str, whole_day: timedelta = timedelta()) -> str | float | None:
        """A timestamp or a number. `whole_day` is added at midnight, since a workbook stores a bare date that way."""

        def read(cell: Cell) -> str | float | None:
            is_dated = _speaks_of_dates(table, meaning)
            if dates.is_no_date(cell) and (is_dated or text_of(cell) != "0"):
                return None
            if not (moment := self._moment(table, row, meaning, cell)):
                return self._offset(table, row, meaning, cell)
            if self.unit is None:
                raise Unreadable(f"is a date, but the durations have no unit; {_needs_unit()}", "time_unit")
            self.has_dates = True
            if not NONE_YEAR < moment.year < NEVER_YEAR:
                return None
            if dates.has_short_year(cell) and abs(moment.year - datetime.now().year) > NEARBY_YEARS:
                remedy = f"if the year comes first, set {wording.parameter('date_order')}"
                table.note(f"Years of two digits lie far from now; {remedy}", row)
            if hour and moment.time() == time():
                moment += hour
                if hour == timedelta(days=1):  # 24:00
                    return (moment - timedelta(minutes=1)).isoformat()
            is_day = moment.time() == time() and not (meaning == "to" and ":" in text_of(cell))
            return (moment + whole_day * is_day).isoformat()

        hour = self._read(table, row, f"{meaning}_time", _time_of_day)
        return self._read(table, row, meaning, read, hour)

    def _offset(self, table: Table, row: Row, meaning: str, cell: Cell) -> float:
        """A time that is counted from the start of the plan."""
        column = table.known[meaning]
        if ":" in text_of(cell) and not column.unit:
            raise Unreadable("is a time of day without its date")
        if _speaks_of_dates(table, meaning) and not is_duration(cell):
            raise Unreadable("is not a date such as 2027-01-31")
        if _speaks_of_dates(table, meaning) and self.unit and not self.given_unit:
            raise Unreadable(
                f"is not a date such as 2027-01-31; if it counts time from the start, {_needs_unit()}", "time_unit"
            )
        value = self._duration(table, row, meaning, cell, "")
        may_be_date = self.unit and (_speaks_of_dates(table, meaning) or value > dates.FIRST_SERIAL)
        if not column.unit and (may_be_date or self._holds_serials(table, meaning)):
            table.note(f"Numbers under {quote(column.header)} were read as time from the start, not as dates", row)
        return json_number(value)

    def _moment(self, table: Table, row: Row, meaning: str, cell: Cell) -> datetime | None:
        if moment := dates.moment(cell, self.order):
            return moment
        serial = _as_float(cell)
        if serial is None or not dates.FIRST_SERIAL < serial < dates.LAST_SERIAL:
            return None
        if not _speaks_of_dates(table, meaning):
            if not (self.unit and self._holds_serials(table, meaning)):
                return None
            reading = f"Numbers under {quote(table.known[meaning].header)} were read as Excel's dates"
            table.note(f"{reading}; if they count time from the start, put their unit in the header", row)
        return dates.from_serial(serial)

    def _number(self, table: Table, row: Row, cell: Cell) -> Fraction:
        try:
            return numbers.number(cell, self.mark)
        except Unreadable as error:
            if error.parameter and self.assumes_point and "." in text_of(cell):
                table.note("The point in numbers such as 1.250 was read as a decimal point", row)
                return numbers.number(cell, ".")
            raise

    def _duration(self, table: Table, row: Row, meaning: str, cell: Cell, own_unit: Cell) -> Fraction:
        column = table.known[meaning]
        span = numbers.milliseconds(cell, self.mark, clock_in_minutes=column.unit_is_implied)
        if span is not None:
            if ":" in text_of(cell) and (column.unit or UNITS["hours"]) < UNITS["hours"]:
                reading = (
                    "minutes and seconds" if column.unit_is_implied and numbers.is_clock(cell) else "hours and minutes"
                )
                table.note(f"Times such as 1:30 under {quote(column.header)} were read as {reading}", row)
            if self.unit is None:
                raise Unreadable(f"has a unit, but the durations have none; {_needs_unit()}", "time_unit")
            return span / self.unit
        value = self._number(table, row, cell)
        if column.has_decimal_minutes:
            if (minutes := value % 1 * 100) >= MINUTES_PER_HOUR:
                raise Unreadable("has more than 59 minutes")
            value = value // 1 + minutes / MINUTES_PER_HOUR
        if column.is_rate:
            if not value:
                raise Unreadable("is a rate at which the work would never end")
            value, own_unit = 1 / value, ""
        if own_unit and plain(text_of(own_unit)) not in UNITS and value:
            raise Unreadable(f"is in {quote(own_unit)}, which is no unit of time")
        unit = UNITS.get(plain(text_of(own_unit))) or column.unit or self.given_unit
        if value and (unit is None) != (self.unit is None):
            raise Unreadable(
                f"cannot be compared with other times, since not all have a unit; {_needs_unit()}", "time_unit"
            )
        return value * unit / self.unit if unit and self.unit else value

    def _own_unit(self, table: Table) -> int | None:
        for meaning in ("duration", "run_time"):
            if column := table.known.get(meaning):
                has_units = "unit" in table.known or UNIT_COLUMNS.get(meaning) in table.known
                cells = {row.cells[column.index] for row in table.rows[:200]}
                if column.unit or has_units or any(map(has_own_unit, cells)):
                    return column.unit or UNITS["minutes"]
        return None

    def _read(
        self, table: Table, row: Row, meaning: str, read: Callable[[Cell], Value], variant: Cell | None = None
    ) -> Value | None:
        """None for an empty cell. Each distinct cell of a column is read once."""
        column = table.known.get(meaning)
        if column is None or (cell := row.cells[column.index]) == "":
            return None
        key = (table, meaning, cell, variant)
        value: Value = self._seen.get(key, _UNSEEN)
        if value is _UNSEEN:
            try:
                value = self._seen[key] = read(cell)
            except Unreadable as fault:
                detail = f"has {quote(text_of(cell))}, which {fault}"
                raise table.refusal(row, meaning, detail, fault.parameter) from None
        return value


def _speaks_of_dates(table: Table, meaning: str) -> bool:
    column = table.known[meaning]
    is_named = _OF_DATES.search(column.header.lower()) is not None
    return not column.unit and (is_named or meaning in ("from", "to", "started", "day"))


def _holds_serials(table: Table, meaning: str) -> bool:
    column = table.known[meaning]
    found = [each for each in map(_as_float, table.texts(column)) if each]
    is_likely = bool(found) and all(each // 1 in LIKELY_SERIALS for each in (min(found), max(found)))
    return is_likely and max(found) - min(found) <= SERIAL_SPREAD and not column.unit


def _as_float(cell: Cell) -> float | None:
    text = text_of(cell).replace(",", ".")
    return float(text) if re.fullmatch(r"\d{1,9}(\.\d*)?", text) else None


def _time_of_day(cell: Cell) -> timedelta | None:
    if (hour := dates.time_of_day(cell)) is None and not dates.is_no_date(cell):
        raise Unreadable("is no time of day such as 17:00")
    return hour
