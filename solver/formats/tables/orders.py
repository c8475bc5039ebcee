"""The rows of the operations table as jobs."""

import functools
import operator
from datetime import timedelta
from fractions import Fraction
from typing import NamedTuple

from solver.formats.tables import progress
from solver.formats.tables.cell_profile import is_flag
from solver.formats.tables.links import Links
from solver.formats.tables.routing import Routing, Step
from solver.formats.tables.sheets import Row
from solver.formats.tables.table import text_of
from solver.formats.tables.values import json_number
from solver.formats.tables.vocabulary import ENDS_IN_TOTAL, TOTAL, plain
from solver.formats.tables.work import SHEET_ERROR, WorkReader
from solver.model.errors import MAX_ERRORS, ErrorEntry, InvalidInput, quote
from solver.model.fields import JsonObject

END_OF_DAY = timedelta(hours=23, minutes=59)
STATUSES_NAMED = 3  # of those that are not known, each in a warning of its own
_PARTS = {
    "release": ("release", "release_time"),
    "due": ("due", "due_time"),
    "quantity": ("quantity", "remaining_quantity"),
}


class Begun(NamedTuple):
    """An operation that may become fixed work."""

    operation: JsonObject
    row: Row
    is_next: bool  # whether the steps ahead of it are done


class OrderReader:
    def __init__(self, work: WorkReader) -> None:
        self.work, self.table, self.values = work, work.table, work.values
        self.errors: list[ErrorEntry] = []
        self.origins: list[tuple[Row, list[Row]]] = []  # for each job: its first row, and the row of each operation
        self.running: list[Begun] = []
        self.name_from, self.state = work.name_from, work.state
        self.unknown_statuses: list[str] = []
        self.left_out = 0  # orders that are done or cancelled

    def read(self) -> list[JsonObject]:
        jobs, orders = [], self.rows_by_job()
        self.routing, self.links = Routing(self.table, orders), Links(self.table, orders)
        for name, rows in orders.items():
            try:
                if job := self.job(name, rows):
                    jobs.append(job)
            except InvalidInput as refusal:
                self.refuse(refusal)
        if self.errors:
            raise InvalidInput(self.errors)
        if not jobs and self.left_out:
            header = quote(self.table.known["order_status"].header)
            raise self.table.refusal(
                self.table.header, "order_status", f"by {header}, every order is done or cancelled"
            )
        if not jobs:
            raise self.table.refusal(self.table.header, None, "there are no operations below the header")
        gone = orders.keys() - {job["id"] for job in jobs}
        for job in jobs if gone else ():
            if "after" in job:
                job["after"] = [name for name in job["after"] if name not in gone]
        return jobs

    def refuse(self, refusal: InvalidInput) -> None:
        """Collects errors, but only the first of those that ask for the same parameter."""
        asked = {error.get("parameter") for error in self.errors} - {None}
        self.errors += [error for error in refusal.errors if error.get("parameter") not in asked]
        if len(self.errors) >= MAX_ERRORS:
            raise InvalidInput(self.errors)

    def rows_by_job(self) -> dict[str, list[Row]]:
        table, grouped, current = self.table, dict[str, list[Row]](), ""
        width, inherited, repeats = len(table.columns), list[Row](), False
        for row in table.rows:
            name = table.text(row, "job")
            if row.cells[: len(table.header.cells)] == table.header.cells:
                self.table.note("The header is repeated, and was skipped", row)
            elif self.is_total(row, name):
                self.table.note("Rows that look like totals or notes were skipped", row)
            elif table.sheet.delimiter and any(row.cells[width:]):
                detail = f"the row has more cells than the header; is a {quote(table.sheet.delimiter)} not in quotes?"
                self.refuse(InvalidInput([{**table.place(row), "column": width + 1, "detail": detail}]))
            elif not (name or current) or SHEET_ERROR.fullmatch(name):
                self.refuse(table.refusal(row, "job", "names no order"))
            else:
                repeats, current = repeats or name in grouped, name or current
                inherited += [] if name else [row]
                grouped.setdefault(current, []).append(row)
        # A file that names each order only in its first row does so on purpose, and gets no warning.
        for row in inherited if repeats or 2 * len(inherited) <= len(grouped) else ():
            self.table.note("Rows without an order were given that of the row above", row)
        return grouped

    def is_total(self, row: Row, name: str) -> bool:
        machine, step = self.table.text(row, "machine"), self.table.text(row, self.name_from)
        if not machine and (fallback := self.table.fallback_machine):
            machine = text_of(row.cells[fallback.index])
        if machine or self.table.cell(row, "alternatives") != "":
            return not step and any(map(_is_total, (name, "" if name else machine)))
        return not (name or step) or any(TOTAL.fullmatch(plain(text_of(cell))) for cell in row.cells[:8])

    def is_operation(self, row: Row) -> bool:
        meanings = ("alternatives", "duration", "run_time", self.name_from)
        return self.table.cell(row, "machine") != "" or any(self.table.cell(row, meaning) != "" for meaning in meanings)

    def job(self, name: str, rows: list[Row]) -> JsonObject | None:
        status = next(filter(None, (self.table.text(row, "order_status") for row in rows)), "")
        if (whole := progress.named_state(status)) in ("done", "cancelled"):
            self.table.note(f"Orders that are {whole} were left out", rows[0])
            self.left_out += 1
            return None
        self.note_status(whole, status, rows[0])
        wanted, cancelled, others = list[Row](), list[Row](), list[Row]()
        for row in rows:
            (others if not self.is_operation(row) else cancelled if self.is_cancelled(row) else wanted).append(row)
        for row in others:
            if not wanted:
                self.table.note("Rows without a machine or a time were skipped", row)
            elif row is not rows[0]:
                self.table.note("Rows without a machine or a time were read for their order's dates alone", row)
        if not wanted:
            return None
        job: JsonObject = {"id": name, **self.order_fields(rows)}
        steps, awaited = self.links.read(name, self.routing.steps(name, wanted), cancelled)
        operations = self.operations(steps, Fraction(str(job.get("quantity", 1))))
        self.origins.append((rows[0], [step.rows[0] for step in steps]))
        return {**job, **({"after": awaited} if awaited else {}), "operations": operations}

    def operations(self, steps: list[Step], quantity: Fraction) -> list[JsonObject]:
        operations, taken = list[JsonObject](), set[str]()
        for place, (group, after) in enumerate(steps):
            operation = self.work.operation(group, quantity)
            if label := self.table.text(group[0], self.name_from):
                labels = (label if count == 1 else f"{label} ({count})" for count in range(1, len(taken) + 2))
                operation = {"id": next(each for each in labels if each not in taken), **operation}
                taken.add(operation["id"])
            ahead = [place - 1] if place else []
            if after is not None and after != ahead:
                ahead, operation["after"] = after, [operations[at].get("id", str(at)) for at in after]
            if self.work.has_states and not operation.get("done"):
                begun = next((row for row in group[1:] if self.state(row) in ("done", "running")), group[0])
                self.add_state(operation, begun, is_next=all(operations[at].get("done") for at in ahead))
            operations.append(operation)
        return operations

    def order_fields(self, rows: list[Row]) -> JsonObject:
        table, values, fields = self.table, self.values, JsonObject()
        for meaning in ("release", "due", "weight", "quantity"):
            found: list[tuple[str | float | Fraction, Row]] = []
            value: str | float | Fraction | None
            # Most rows repeat their order's value, so each distinct cell is read once.
            columns = [column.index for column in table.columns_for(*_PARTS.get(meaning, (meaning,)))]
            cells = operator.itemgetter(*columns) if columns else None
            distinct = {cells(row.cells): row for row in rows[::-1]} if cells else {}
            for row in sorted(distinct.values(), key=lambda row: row.line):
                if meaning in ("weight", "quantity"):
                    value = values.amount(table, row, meaning) if meaning == "weight" else values.pieces(table, row)
                else:
                    value = values.time(table, row, meaning, END_OF_DAY * (meaning == "due"))
                found += [] if value is None else [(value, row)]
            if not found:
                continue
            # Rows that differ give each operation's own dates, so the earliest release and the latest due date count.
            value, row = (max if meaning in ("due", "weight") else min)(
                found, key=lambda each: (type(each[0]) is str, each[0])
            )
            if meaning == "quantity":  # other rows may have their own
                value = next((each for each, _ in found if each), found[0][0])
            elif any(other != value for other, _ in found):
                self.table.note(f"An order's rows differ in {meaning}, and this one was taken", row)
            fields[meaning] = json_number(value) if isinstance(value, Fraction) else value
        return fields

    def started(self, row: Row) -> str | float | None:
        """None also where the cell says just yes or no."""
        text = self.table.text(row, "started")
        return self.values.time(self.table, row, "started") if text and not is_flag(text) else None

    def is_cancelled(self, row: Row) -> bool:
        if (state := self.state(row)) == "cancelled":
            self.table.note("Cancelled operations were left out", row)
        elif state in (None, "held"):
            self.note_status(state, self.table.text(row, "status"), row)
        return state == "cancelled"

    def note_status(self, state: str | None, text: str, row: Row) -> None:
        if state == "held":
            self.table.note("Work that is on hold was planned like open work", row)
        elif state is None:
            if text not in self.unknown_statuses and len(self.unknown_statuses) < STATUSES_NAMED:
                self.unknown_statuses.append(text)
            named = f" ({quote(text)})" if text in self.unknown_statuses else ""
            self.table.note(f"A status that is not known{named} was read as not started", row)

    def add_state(self, operation: JsonObject, row: Row, *, is_next: bool) -> None:
        state = self.state(row)
        if state == "done":
            operation["done"] = True
        elif state == "running" or self.started(row) is not None:
            self.running.append(Begun(operation, row, is_next))


@functools.lru_cache(1000)
def _is_total(text: str) -> bool:
    return bool(ENDS_IN_TOTAL.fullmatch(plain(text)))
