"""What a column's cells say about its meaning."""

import itertools
import re
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta

from solver.formats.tables import dates, lists, numbers
from solver.formats.tables.numbers import Unreadable
from solver.formats.tables.progress import named_state
from solver.formats.tables.sheets import Cell, Row
from solver.formats.tables.table import Column, Table, text_of
from solver.formats.tables.vocabulary import NO, UNITS, YES, plain

MOST = 0.75  # of a column's distinct cells; the others are errors in it
SAMPLE_ROWS_OF_ORDERS = 2000
_DURING = frozenset({"all", "setup", "run"})


def is_number(cell: Cell) -> bool:
    try:
        numbers.number(cell.removesuffix("%").strip() if isinstance(cell, str) else cell, ".")
    except Unreadable:
        return isinstance(cell, str) and bool(re.fullmatch(r"[\d.,]*\d", cell))
    return True


def size(cell: Cell) -> float:
    """0 unless it is plainly a number."""
    text = text_of(cell).replace(",", ".")
    return float(text) if re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", text) else 0


def has_own_unit(cell: Cell) -> bool:
    try:
        return numbers.milliseconds(cell, ".") is not None
    except Unreadable:
        return False


def is_duration(cell: Cell) -> bool:
    return is_number(cell) or has_own_unit(cell)


def _is_list_of_numbers(cell: Cell) -> bool:
    """One time or amount, or one for each machine or material."""
    return is_duration(cell) or (isinstance(cell, str) and all(map(is_number, lists.split(cell, ",+") or [cell])))


def is_date(cell: Cell) -> bool:
    try:
        return dates.moment(cell, "dmy") is not None
    except Unreadable as fault:
        return fault.parameter is not None


def is_time_of_day(cell: Cell) -> bool:
    if isinstance(cell, time | timedelta | date):
        return not isinstance(cell, date)
    return dates.time_of_day(cell) is not None and not is_number(cell)


def is_flag(cell: Cell) -> bool:
    return text_of(cell).casefold() in YES or text_of(cell).casefold() in NO


def is_state(cell: Cell) -> bool:
    return bool(plain(text_of(cell))) and named_state(text_of(cell)) is not None


def _is_moment(cell: Cell) -> bool:
    return is_date(cell) or is_number(cell) or dates.is_no_date(cell) or is_time_of_day(cell)


def _is_name(cell: Cell) -> bool:
    return not isinstance(cell, date | time) and text_of(cell).casefold() not in ("true", "false", "yes", "no")


AMOUNTS = (
    *("quantity", "completed_quantity", "remaining_quantity", "percent_complete", "base_quantity", "weight"),
    *("transfer_quantity", "cycle_quantity", "batch_size", "need_amount", "material_quantity", "material_per_piece"),
    *("capacity", "batch_capacity", "stock"),
)
_KINDS: dict[str, Callable[[Cell], bool]] = {
    **dict.fromkeys(AMOUNTS, is_number),
    **dict.fromkeys(("duration", "run_time", "setup_time", "lag"), _is_list_of_numbers),
    **dict.fromkeys(("release", "due", "started"), _is_moment),
    **dict.fromkeys(("unit", "setup_unit", "run_unit", "lag_unit"), lambda cell: plain(text_of(cell)) in UNITS),
    **dict.fromkeys(("running", "interruptible"), is_flag),
    **dict.fromkeys(("material_quantity", "material_per_piece"), _is_list_of_numbers),
    "done": lambda cell: is_flag(cell) or is_date(cell),
    "sequence": is_number,
    "need_during": lambda cell: plain(text_of(cell)) in _DURING,
}


def mostly(kind: Callable[[Cell], bool], cells: Sequence[Cell]) -> bool:
    """It stops as soon as too many are of another kind."""
    misfits, allowed = itertools.filterfalse(kind, cells), int((1 - MOST) * len(cells))
    return bool(cells) and next(itertools.islice(misfits, allowed, None), None) is None


def fits(table: Table, column: Column, meaning: str) -> bool:
    """An empty column fits any meaning."""
    cells = table.sample(column)
    if meaning in ("status", "order_status"):  # words that are not known get a warning of their own
        return not cells or any(map(is_state, cells))
    return not cells or mostly(_KINDS.get(meaning, _is_name), cells)


def is_blank(table: Table, column: Column) -> bool:
    """Whether it holds nothing but empty cells and zeros."""
    return all(re.fullmatch(r"[0.,:]+", text_of(cell)) for cell in table.sample(column))


def is_filled(table: Table, meaning: str) -> bool:
    return meaning in table.known and not is_blank(table, table.known[meaning])


def first_orders(table: Table) -> list[list[Row]]:
    """The rows of each order near the top of the table."""
    orders, name = dict[str, list[Row]](), ""
    for row in table.rows[:SAMPLE_ROWS_OF_ORDERS]:
        name = table.text(row, "job") or name
        orders.setdefault(name, []).append(row)
    return list(orders.values())


def varies_within(orders: list[list[Row]], column: Column) -> bool:
    return any(len({row.cells[column.index] for row in rows} - {""}) > 1 for rows in orders)


def is_finer(table: Table, column: Column, coarse: Column) -> bool:
    """Whether each of its values belongs to one value of `coarse`, as a machine does to its work centre."""
    pairs = {(row.cells[column.index], row.cells[coarse.index]) for row in table.rows}
    pairs = {pair for pair in pairs if "" not in pair}
    return len(pairs) == len({own for own, _ in pairs}) > 0


def step_numbers(orders: list[list[Row]], column: Column) -> list[list[int]]:
    """The numbers in each order of several steps, if they count those steps as 1-2-3 or 10-20-30 do."""
    runs = [[text_of(row.cells[column.index]) for row in rows] for rows in orders if len(rows) > 1]
    if not all(re.fullmatch("[0-9]{1,9}", text) for run in runs for text in run):
        return []
    counted = [list(map(int, run)) for run in runs]

    def counts(run: list[int]) -> bool:
        first, second = sorted(run)[:2]
        stride = second - first
        return (
            stride in (1, 10, 100)
            and first in (0, stride)
            and sorted(run) == [first + stride * at for at in range(len(run))]
        )

    return counted if counted and sum(map(counts, counted)) >= MOST * len(counted) else []
