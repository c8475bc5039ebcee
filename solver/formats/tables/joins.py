"""Joining a sheet of orders to the sheet of routings, by order or by product."""

import collections
from collections.abc import Iterator
from typing import NamedTuple

from solver.formats.tables import cell_profile
from solver.formats.tables.header_conflicts import whole_order_remark
from solver.formats.tables.headers import OPERATIONS
from solver.formats.tables.hints import versions
from solver.formats.tables.meanings import has_weak_job
from solver.formats.tables.sheets import CELLS_PER_OPERATION, Cell, Row
from solver.formats.tables.table import Column, Origin, Table, text_of
from solver.formats.tables.vocabulary import ENDS_IN_TOTAL, plain
from solver.model.errors import quote
from solver.model.limits import InputLimits

NAMES_LISTED = 5  # in a warning
ORDER_SHEETS = ("order", "job", "auftr", "ordre", "orden", "ordin", "commande", "pedido", "demand", "订单", "工单")
# What an order can say about all its steps.
_OF_ORDER = (
    *("job", "quantity", "release", "release_time", "due", "due_time", "weight", "family", "after", "order_status"),
    *("done", "completed_quantity", "remaining_quantity"),
)
_RENAMED = {"status": "order_status", "predecessors": "after"}


class Join(NamedTuple):
    orders: Table
    key: Column  # of the orders
    routing_key: Column
    shared: int  # the keys that both have

    @property
    def is_by_order(self) -> bool:
        return self.key.meaning == "job"

    @property
    def is_named_for_orders(self) -> bool:
        return any(word in plain(self.orders.sheet.name or "") for word in ORDER_SHEETS)


def _key(cell: Cell) -> str:
    """One sheet may have as a number what the other has as text."""
    text = text_of(cell)
    return text.lstrip("0") or "0" if text.isdecimal() else text.casefold()


def find_join(routing: Table, candidates: list[Table]) -> Join | None:
    joins = [join for orders in candidates if "job" in orders.known for join in _joins(routing, orders) if join.shared]
    return max(joins, key=lambda join: (join.is_named_for_orders, join.is_by_order, join.shared), default=None)


def _joins(routing: Table, orders: Table) -> Iterator[Join]:
    def join(key: Column, routing_key: Column) -> Join:
        shared = set(map(_key, orders.texts(key))).intersection(map(_key, routing.texts(routing_key)))
        return Join(orders, key, routing_key, len(shared))

    def products(table: Table) -> list[Column]:
        # Without an amount beside it, a "Material" is what is made, as in SAP.
        is_consumed = "material" in table.chosen or table.has("material_quantity", "material_per_piece")
        free = [each for each in table.columns if not each.meaning or (each.meaning == "material" and not is_consumed)]
        named = [each for each in free if "product" in OPERATIONS.readings(each.header)]
        return [table.known["product"]] if "product" in table.known else named

    by_product = []
    if "job" not in routing.known or _only_numbers_rows(routing, orders):
        if "product" not in routing.chosen or routing.chosen["product"] is not None:
            by_product = [join(own, other) for own in products(orders) for other in products(routing)]
        namesakes = {plain(column.header): column for column in routing.unread() if column.header}
        pairs = [(own, namesakes[name]) for own in orders.unread() if (name := plain(own.header)) in namesakes]
        by_product = [each for each in by_product if each.shared] or [
            join(*pair) for pair in pairs if not routing.has("job")
        ]
    yield from by_product
    # A bare "ID" on both sheets may number the orders on one and the steps on the other.
    if "job" in routing.known and not by_product:
        yield join(orders.known["job"], routing.known["job"])


def _only_numbers_rows(routing: Table, orders: Table) -> bool:
    """Whether what looks like the order's column is an id of the routing's own rows."""
    names = routing.texts(routing.known["job"])
    shared = names & orders.texts(orders.known["job"])
    return has_weak_job(routing) and len(names) == len(routing.rows) and all(map(str.isdecimal, shared))


def join_sheets(routing: Table, join: Join, limits: InputLimits) -> None:
    """Gives each row of `routing` the cells of its order."""
    orders, width = join.orders, len(routing.columns)
    rows = [
        row
        for row in orders.rows
        if row.cells[: len(orders.columns)] != orders.header.cells and not _is_total(orders, row)
    ]
    if join.is_by_order and (twice := _listed_twice(orders, rows)):
        routing.remarks.append(
            f"The sheet {quote(orders.sheet.name)} was not read: its rows for {quote(twice)} differ."
        )
        return
    pairs = _by_order(routing, join, rows) if join.is_by_order else _by_product(routing, join, rows, limits)
    blank: list[Cell] = [""] * (len(orders.columns) + 1)
    routing.rows = [
        Row(step.line, [*step.cells[:width], *([*order.cells[: len(orders.columns)], order.line] if order else blank)])
        for step, order in pairs
    ]
    routing.forget_samples()
    routing.errors += orders.errors
    _add_columns(routing, join)
    if not join.is_named_for_orders:
        by = "order" if join.is_by_order else "product"
        routing.remarks.append(f"The sheet {quote(orders.sheet.name)} was read as the orders, and joined by {by}.")


def _is_total(orders: Table, row: Row) -> bool:
    return bool(ENDS_IN_TOTAL.fullmatch(plain(orders.text(row, "job"))))


def _listed_twice(orders: Table, rows: list[Row]) -> str | None:
    said: dict[str, list[Cell]] = {}
    for row in rows:
        cells = [row.cells[column.index] for column in orders.known.values()]
        if (name := orders.text(row, "job")) and said.setdefault(name, cells) != cells:
            return name
    return None


def _by_order(routing: Table, join: Join, rows: list[Row]) -> list[tuple[Row, Row | None]]:
    exact = {name: row for row in rows if (name := join.orders.text(row, "job"))}
    loose = {_key(name): row for name, row in exact.items()}
    pairs, name, unlisted = list[tuple[Row, Row | None]](), "", dict[str, None]()
    for step in routing.rows:
        name = routing.text(step, "job") or name
        pairs.append((step, order := exact.get(name) or loose.get(_key(name))))
        if not order and not _is_total(routing, step):
            unlisted[name] = None
    used, sheet = {order.line for _, order in pairs if order}, quote(join.orders.sheet.name)
    _remark(routing, f"Orders that the sheet {sheet} does not list got nothing from it", list(unlisted))
    idle = [name for name, row in exact.items() if row.line not in used]
    _remark(routing, f"Orders on the sheet {sheet} that have no operations were left out", idle)
    return pairs


def _by_product(routing: Table, join: Join, rows: list[Row], limits: InputLimits) -> list[tuple[Row, Row | None]]:
    orders, job = join.orders, join.orders.known["job"]
    routings, product = collections.defaultdict[str, list[Row]](list), ""
    for step in routing.rows:
        product = _key(step.cells[join.routing_key.index]) or product
        routings[product].append(step)
    found = [(row, routings.get(_key(row.cells[join.key.index]) or "\0", [])) for row in rows]
    found = _in_their_versions(routing, orders, found)
    count = sum(len(steps) for _, steps in found)
    limits.refuse_if_crowded(count, 2, "rows once its sheets are joined")
    limits.refuse_if_crowded(
        count * (len(routing.columns) + len(orders.columns)), 2 * CELLS_PER_OPERATION, "cells once joined"
    )
    lines = collections.Counter(orders.text(row, "job") for row, steps in found if steps)
    taken: set[str] = set()
    for row in (row for row, steps in found if steps):
        if not (name := orders.text(row, "job")):
            raise orders.refusal(row, "job", "names no order")
        if lines[name] > 1:
            row.cells[job.index] = name = f"{name} {text_of(row.cells[join.key.index])}"
        if name in taken:
            raise orders.refusal(row, "job", f"lists {quote(name)} twice; give each line of an order its own id")
        taken.add(name)
    sheet = quote(routing.sheet.name)
    idle = [orders.text(row, "job") or f"line {row.line}" for row, steps in found if not steps]
    _remark(routing, f"Orders whose product has no routing on the sheet {sheet} were left out", idle)
    several = [name for name, times in lines.items() if times > 1]
    _remark(routing, "Orders of several products were planned as one job for each", several)
    return [(step, row) for row, steps in found for step in steps]


def _in_their_versions(
    routing: Table, orders: Table, found: list[tuple[Row, list[Row]]]
) -> list[tuple[Row, list[Row]]]:
    """Where both sheets name a version, an order gets only the steps of its own."""
    own, wanted = versions(routing), versions(orders)
    if len(own) != 1 or len(wanted) != 1:
        return found
    parted: dict[int, dict[str, list[Row]]] = {}  # each product's steps by version
    for _, steps in found:
        if id(steps) not in parted:
            by_version = parted.setdefault(id(steps), {})
            for step in steps:
                by_version.setdefault(_key(step.cells[own[0].index]), []).append(step)
    # A step without a version may belong to all of them, or to the one above it.
    chosen = [
        (row, steps if "" in parted[id(steps)] else parted[id(steps)].get(_key(row.cells[wanted[0].index]), steps))
        for row, steps in found
    ]
    if any(len(kept) < len(steps) for (_, kept), (_, steps) in zip(chosen, found, strict=True)):
        routing.remarks.append(f"Each order got the version of its routing that {quote(wanted[0].header)} names.")
    return chosen


def _add_columns(routing: Table, join: Join) -> None:
    width, orders = len(routing.columns), join.orders
    if not join.is_by_order:
        routing.unassign("job")
        routing.assign(join.routing_key, "product")
    for source in orders.columns:
        origin = Origin(orders.sheet.name, source.index + 1, width + len(orders.columns))
        column = Column(width + source.index, source.header, may_be=source.may_be, origin=origin)
        routing.columns.append(column)
        meaning = source.meaning or ""
        meaning = meaning if meaning in orders.chosen else _RENAMED.get(meaning, meaning)
        if source is join.key:
            column.meaning = join.routing_key.meaning  # it says the same, and is not read again
        elif meaning in _OF_ORDER or meaning in orders.chosen:
            wins = not join.is_by_order and meaning != "family"
            _merge_column(routing, column, meaning, is_guess=source.is_guess, wins=wins)
    routing.chosen.update(orders.chosen)
    time = None if "duration" in routing.chosen or routing.has("run_time") else routing.known.get("duration")
    if time and routing.has("quantity") and not join.is_by_order:
        routing.remarks.append(whole_order_remark(routing, time))


def _merge_column(routing: Table, column: Column, meaning: str, *, is_guess: bool, wins: bool) -> None:
    """Where both sheets have a meaning, a step's own counts before its order's, and that before its product's."""
    own = routing.known.get(meaning)
    if own and not wins and not cell_profile.is_blank(routing, own):
        if any(row.cells[column.index] not in ("", row.cells[own.index]) for row in routing.rows):
            column.may_be = meaning
    elif own and meaning in routing.chosen:
        column.may_be = meaning
    else:
        routing.unassign(meaning)
        if own and meaning == "quantity" and set(map(text_of, routing.sample(own))) - {"0", "1"}:
            own.may_be = "base_quantity"
        routing.assign(column, meaning, is_guess=is_guess)


def _remark(routing: Table, kind: str, names: list[str]) -> None:
    if names:
        more = f" and {len(names) - NAMES_LISTED:,} more" if names[NAMES_LISTED:] else ""
        routing.remarks.append(f"{kind}: {', '.join(map(quote, names[:NAMES_LISTED]))}{more}.")
