"""Signs in the cells that a column which was read means something else than its header says."""

import math
import re
from collections.abc import Iterator

from solver.formats import wording
from solver.formats.tables import cell_profile
from solver.formats.tables.cell_profile import size
from solver.formats.tables.headers import OPERATIONS, words_of
from solver.formats.tables.hints import versions
from solver.formats.tables.meanings import has_weak_job
from solver.formats.tables.sheets import Cell, Row
from solver.formats.tables.table import LENGTHS, Column, Table
from solver.formats.tables.vocabulary import UNITS
from solver.model.errors import quote

LONGEST_LIKELY_RUN = 2000 * UNITS["hours"]  # a working year, for one step of one order
ROUNDING = 0.02  # the share by which times that were worked out from one rate may differ
# A time within both of these is more likely for one piece than for a whole order.
SHORTEST_LIKELY_RUN, SHORTEST_LIKELY_PIECE = 5 * UNITS["minutes"], 2 * UNITS["seconds"]
# Hundredths of an hour or of a minute have many names.
_ODD_UNIT = re.compile(
    r"[(\[] ?(ch|cmin|cmn|dmh|i[mh]|ind\w* ?min\w*|tmu|ms|wks?|weeks?|wochen|shifts?|1/10+ ?\w+)\.? ?[)\]/]", re.I
)
_PARTS = frozenset({"part", "product", "item", "article", "artikel", "sku", "lot", "batch"})

Orders = list[list[Row]]


def suspected(table: Table, orders: Orders) -> Iterator[str]:
    """A warning for each such sign."""
    of_routings = (_ids_of_rows, _several_parts, _several_versions, _choices_without_steps)
    for check in (*of_routings, _odd_units, _times_of_pieces, _times_of_orders):
        yield from check(table, orders) if orders else ()


def whole_order_remark(table: Table, time: Column) -> str:
    return (
        f"{quote(time.header)} was read as the time for a whole order, whatever its quantity. "
        f"If it is for one piece, {wording.name_columns({'run_time': table.name_of(time)})}."
    )


def _ids_of_rows(table: Table, orders: Orders) -> Iterator[str]:
    """A bare "ID" that never repeats, beside several steps, numbers the rows."""
    steps = table.known.get("sequence") or table.known.get("operation")
    if has_weak_job(table) and steps and table.sample(steps)[1:] and all(len(rows) == 1 for rows in orders):
        better = next(map(table.name_of, table.unread_products()), "HEADER")
        yield (
            f"Each row became an order of its own, named by {quote(table.known['job'].header)}. "
            f"If another column says which steps belong together, {wording.name_columns({'job': better})}."
        )


def _several_parts(table: Table, orders: Orders) -> Iterator[str]:
    differing = (each for each in table.unread() if _names_parts(each) and cell_profile.varies_within(orders, each))
    if column := next(differing, None):
        yield (
            f"Within an order, {table.label(column)} differs, but its rows were read as one routing. "
            "If they are for several parts, give each part an order of its own."
        )


def _names_parts(column: Column) -> bool:
    """Epicor and Business Central number the routings within an order."""
    header = words_of(column.header)
    is_product = not _PARTS.isdisjoint(header) and OPERATIONS.readings(column.header).keys() & {"product", "job"}
    return bool(is_product) or header[-2:] == ("assembly", "sequence") or header[:2] == ("routing", "reference")


def _several_versions(table: Table, orders: Orders) -> Iterator[str]:
    if column := next((each for each in versions(table) if cell_profile.varies_within(orders, each)), None):
        yield (
            f"Within an order, {table.label(column)} differs, and the steps of all versions were planned. "
            "If they are alternative routings, keep only the rows of the one that applies."
        )


def _choices_without_steps(table: Table, orders: Orders) -> Iterator[str]:
    """A list of products and machines often says what each machine could make, and how fast."""
    is_capability = table.has("product") or ("run_time" in table.known and table.known["run_time"].is_rate)
    has_steps = table.has("operation", "sequence", "alternatives", "predecessors", "successors")
    if is_capability and not has_steps and any(rows[1:] for rows in orders):
        yield (
            "No column numbers the steps, so an order's rows run in turn. "
            "If they are alternative machines, add a column Step that gives them the same number."
        )


def _odd_units(table: Table, orders: Orders) -> Iterator[str]:
    for column in table.columns_for(*LENGTHS):
        if unit := _ODD_UNIT.search(column.header[:200]):
            yield (
                f"The unit {quote(unit[1])} of {table.label(column)} is not known, so its numbers were not converted. "
                "Give them in seconds, minutes, hours or days."
            )


def _times_of_pieces(table: Table, orders: Orders) -> Iterator[str]:
    """A time is for pieces if it has a base quantity, stays the same in orders of all sizes, or is very short."""
    time, base = table.known.get("duration"), table.known.get("base_quantity")
    if not time or table.has("run_time") or table.timed_machines:
        return
    if base and not cell_profile.is_blank(table, base):
        yield (
            f"{quote(time.header)} was read as the time for a whole order, so {quote(base.header)} was not used. "
            f"If it is for that many pieces, {wording.name_columns({'run_time': table.name_of(time)})}."
        )
    elif not table.has("product") and "duration" not in table.chosen:
        kinds = _times_by_quantity(table, orders, time)
        compared = [times for times in kinds if len(times) > 1]
        is_constant = compared[1:] and all(len(set(times.values())) == 1 for times in compared)
        runs = [(size(count), size(cell) * (time.unit or 0)) for times in kinds for count, cell in times.items()]
        short = [run < min(SHORTEST_LIKELY_RUN, pieces * SHORTEST_LIKELY_PIECE) for pieces, run in runs if run]
        if is_constant or (short and sum(short) >= cell_profile.MOST * len(short)):
            yield whole_order_remark(table, time)


def _times_of_orders(table: Table, orders: Orders) -> Iterator[str]:
    """A run time that grows with the quantity, or that would add up to a year, is for the whole order."""
    time = table.known.get("run_time")
    if not time or time.pieces or time.is_rate or "run_time" in table.chosen or table.has("base_quantity"):
        return
    runs = [
        [(pieces, each) for count, cell in times.items() if (pieces := size(count)) and (each := size(cell))]
        for times in _times_by_quantity(table, orders, time)
    ]
    shares = [[each / pieces for pieces, each in run] for run in runs if len({each for _, each in run}) > 1]
    is_proportional = shares[1:] and all(math.isclose(min(each), max(each), rel_tol=ROUNDING) for each in shares)
    longest = max((pieces * each for run in runs for pieces, each in run if pieces > 1), default=0)
    if is_proportional or longest * (time.unit or 0) > LONGEST_LIKELY_RUN:
        yield (
            f"{quote(time.header)} was read as the time for one piece, and multiplied by the quantity. "
            f"If it is for the whole order, {wording.name_columns({'duration': table.name_of(time)})}."
        )


def _times_by_quantity(table: Table, orders: Orders, time: Column) -> list[dict[Cell, Cell]]:
    """For each kind of work, the time that goes with each quantity."""
    if not (quantity := table.known.get("quantity")):
        return []
    named = table.columns_for("operation", "machine", "alternatives") + table.unread_products()
    seen: dict[tuple[Cell, ...], dict[Cell, Cell]] = {}
    for row in (row for rows in orders for row in rows if row.cells[quantity.index] != ""):
        work = tuple(row.cells[column.index] for column in named)
        seen.setdefault(work, {})[row.cells[quantity.index]] = row.cells[time.index]
    return list(seen.values())
