"""The rows of one step as an operation: its machines, its times and the pieces that are left."""

import math
import re
from fractions import Fraction

from solver.formats import wording
from solver.formats.tables import cell_profile, lists, progress
from solver.formats.tables.families import Families
from solver.formats.tables.needs import WHO, NeedReader
from solver.formats.tables.sheets import Cell, Row
from solver.formats.tables.table import Table, text_of
from solver.formats.tables.values import Values, json_number
from solver.model.errors import quote
from solver.model.fields import JsonObject, present

SHEET_ERROR = re.compile(r"#(N/A|NV|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")
TIMES = ("duration", "run_time", "setup_time")
_COUNTS = ("completed_quantity", "remaining_quantity", "percent_complete")
DIGITS_KEPT = 9  # of a sum of times, beyond which floating point adds noise
_NONE = Fraction(0)


class WorkReader:
    def __init__(
        self, table: Table, values: Values, machines: lists.MachineLists, families: Families, needs: NeedReader
    ) -> None:
        self.table, self.values, self.machines, self.families = table, values, machines, families
        self.needs, self.has_needs = needs, table.has(*WHO, "need_amount")
        self.has_lots = table.has("transfer_quantity", "cycle_quantity", "batch_size", "material")
        # Setters and transfers need to know which part of the work is the setup.
        self.keeps_setup = self.has_needs or bool(needs.supplies.resources) or table.has("transfer_quantity")
        self.has_counts = table.has(*_COUNTS)
        self.has_states = table.has("status", "done", "running", "started")
        self.name_from = "operation" if "operation" in table.known else "sequence"
        self.extras = table.passed_through()
        has_plain_times = not table.has(*_COUNTS, "duration", "base_quantity", "unit", "run_unit", "setup_unit")
        self.run = table.known.get("run_time") if has_plain_times else None
        self.run_times: dict[Cell, float] = {}  # by their cells, for `cached_times`
        self.setup_times: dict[Cell, JsonObject] = {}
        times = {each: table.texts(table.known[each]) for each in TIMES if each in table.known}
        self.listed_times = [each for each, texts in times.items() if re.search(r"[^\w.: ]", " ".join(texts))]
        self.is_plain = not (self.listed_times or self.has_needs or table.timed_machines)

    def state(self, row: Row) -> str | None:
        return progress.state(self.table, row) if self.has_states else "open"

    def machines_of(self, row: Row) -> tuple[str, ...]:
        table, names = self.table, self.machines.names
        if table.timed_machines and (timed := self.times_by_machine(row)):
            return tuple(timed)
        found = names(table.text(row, "machine"), False)
        if "alternatives" in table.known:
            found += names(table.text(row, "alternatives"), True)
        if not found and (fallback := table.fallback_machine):
            header = quote(fallback.header)
            table.note(f"Rows without a machine got the one under {header}, as a machine of its own", row)
            return names(text_of(row.cells[fallback.index]), False)
        return tuple(dict.fromkeys(found)) if found[1:] else found

    def times_by_machine(self, row: Row) -> dict[str, Cell]:
        """From a cell such as "M1:5,M2:7". A machine in the other column keeps the row's own time."""
        table, column = self.table, self.table.timed_machines
        text = text_of(row.cells[column.index]) if column else ""
        if not column or text in self.machines.listed or not (timed := lists.times_by_machine(text)):
            return {}
        own = "" if table.known["duration"].index == column.index else table.cell(row, "duration")
        other = "machine" if column.meaning == "alternatives" else "alternatives"
        names = self.machines.names(table.text(row, other), other == "alternatives")
        if own != "":
            table.note(f"Times beside the machines count before {quote(table.known['duration'].header)}", row)
        return {**dict.fromkeys(names, own), **timed}

    def operation(self, group: list[Row], job_quantity: Fraction) -> JsonObject:
        table, values, first = self.table, self.values, group[0]
        share = self.share_made(first, job_quantity) if self.has_counts else _NONE
        options = self.options(group, job_quantity, share)
        operation: JsonObject = options[0] if len(options) == 1 else {"alternatives": options}
        if self.has_counts and share >= 1 and self.state(first) != "running":
            operation["done"] = True
        elif share and not self.has_own_quantity(first, job_quantity):
            operation["completed_quantity"] = json_number(min(share, Fraction(1)) * job_quantity)
        if self.has_lots:
            operation.update(self.lot_fields(first, job_quantity))
            if not any("run_time" in option for option in options):  # its cycles are multiplied out already
                operation.pop("cycle_quantity", None)
        if family := table.text(first, "family"):
            operation["family"] = self.families.name(family)
        if "lag" in table.known and (lag := values.duration(table, first, "lag")):
            operation["lag_after"] = json_number(lag)
        if table.cell(first, "interruptible") != "" and not progress.flag(table, first, "interruptible"):
            operation["interruptible"] = False
        if extras := {key: text_of(first.cells[at]) for at, key in self.extras.items() if first.cells[at] != ""}:
            operation["metadata"] = extras
        return operation

    def lot_fields(self, row: Row, job_quantity: Fraction) -> JsonObject:
        table, values = self.table, self.values
        has_cycles = values.duration(table, row, "run_time") and not self.has_own_quantity(row, job_quantity)
        meanings = ("transfer_quantity", "batch_size", *(("cycle_quantity",) if has_cycles else ()))
        fields: JsonObject = {
            each: json_number(amount) for each in meanings if (amount := values.amount(table, row, each))
        }
        return {**fields, "consumes": uses} if (uses := self.needs.consumes(table, row)) else fields

    def options(self, group: list[Row], job_quantity: Fraction, share: Fraction) -> list[JsonObject]:
        table, options = self.table, dict[str, JsonObject]()
        for row in group:
            machines = self.machines_of(row)
            if not machines or any(map(SHEET_ERROR.fullmatch, machines)):
                raise table.refusal(row, "machine" if table.has("machine") else "alternatives", "names no machine")
            if len(machines) > 1 and len({name.isdecimal() for name in machines}) > 1:
                table.note("Bare numbers among the alternatives were read as machines", row)
            if row is not group[0]:
                table.note("Rows that repeat an operation's number were read as its alternative machines", row)
            if len(machines) == len(group) == 1 and self.is_plain:  # the quick, common case
                return [{"machine": machines[0], **self.cached_times(row, job_quantity, share)}]
            fields, last = JsonObject(), None
            for machine, own in zip(machines, self.rows_by_machine(row, len(machines)), strict=True):
                if own is not last:
                    needs = self.needs.needs(table, row) if self.has_needs else []
                    fields, last = {**self.times(own, job_quantity, share), **({"needs": needs} if needs else {})}, own
                option = {"machine": machine, **fields}
                options[machine] = (
                    self.merged(options[machine], option, group, row, job_quantity) if machine in options else option
                )
        return list(options.values())

    def merged(self, one: JsonObject, other: JsonObject, group: list[Row], row: Row, quantity: Fraction) -> JsonObject:
        """Rows for one machine that differ in the person offer a choice of people, each with their own time."""
        cycle = self.values.amount(self.table, row, "cycle_quantity") if self.table.has("run_time") else None
        runs = math.ceil(quantity / cycle) if cycle and not self.has_own_quantity(row, quantity) else quantity
        choices: list[JsonObject] = []
        for option in (one, other):
            need: JsonObject = next(iter(option.get("needs", ())), {})
            time = option.get("duration", option.get("setup_time", 0) + option.get("run_time", 0) * float(runs))
            entries = need.get("any_of") or [{"resource": need.get("resource")}]
            choices += [{"duration": round(time, DIGITS_KEPT), **entry} for entry in entries]
        names = {choice["resource"] for choice in choices}
        if None in names or len(names) < len(choices) or one["needs"][1:] != other["needs"][1:]:
            raise self.table.refusal(row, self.name_from, f"repeats the operation of line {group[0].line}")
        need = {**present(one["needs"][0], without=("resource",)), "any_of": choices}
        return {"machine": one["machine"], "needs": [need, *one["needs"][1:]]}

    def rows_by_machine(self, row: Row, count: int) -> list[Row]:
        """A cell may list a time for each of the row's machines."""
        table, rows = self.table, [row] * count
        if table.timed_machines and (timed := self.times_by_machine(row)):
            rows = [table.with_cell(row, "duration", time) for time in timed.values()]
        for meaning in self.listed_times:
            text = table.cell(rows[0], meaning)
            if not isinstance(text, str) or text.replace(".", "", 1).isdecimal() or not text:
                continue
            if count > 1 and re.fullmatch(r"\d+,\d+", text):
                if "," in table.text(row, "machine") + table.text(row, "alternatives") and table.sheet.delimiter == ",":
                    table.note("A time such as 5,7 was read as one number; separate the machines' times with |", row)
                continue
            parts = lists.split(text, "," if count > 1 else "")
            if len(parts) == count and parts != (text,) and all(map(cell_profile.is_duration, parts)):
                rows = [table.with_cell(own, meaning, part) for own, part in zip(rows, parts, strict=True)]
        if count > 1 and rows[0] is not row and not table.has("operation", "sequence", "alternatives"):
            kind = "Machines with a time each were read as a choice of one"
            table.note(f"{kind}; if the order visits them all, give each a row of its own", row)
        return rows

    def share_made(self, row: Row, job_quantity: Fraction) -> Fraction:
        table, values = self.table, self.values
        made, left = (values.amount(table, row, meaning) for meaning in _COUNTS[:2])
        share = values.percentage(table, row, "percent_complete")
        for meaning, value in zip(_COUNTS, (made, _NONE, share), strict=True):
            if value and value < 0:
                raise table.refusal(row, meaning, "must not be negative")
        if left is not None and left <= 0:
            return Fraction(1)
        if not table.has("quantity", "remaining_quantity"):
            if made:
                header = quote(table.known["completed_quantity"].header)
                table.note(f"Without the order's quantity, {header} does not shorten the work", row)
            return share or _NONE
        total = values.pieces(table, row) or job_quantity
        if left is not None:
            made = max(total - left, _NONE)
        return made / total if made and total else share or _NONE

    def has_own_quantity(self, row: Row, job_quantity: Fraction) -> bool:
        """If so, its run time is multiplied out here."""
        return bool(self.values.duration(self.table, row, "run_time")) and self.values.pieces(self.table, row) not in (
            None,
            job_quantity,
        )

    def cached_times(self, row: Row, job_quantity: Fraction, share: Fraction) -> JsonObject:
        """Like `times`, but without the arithmetic on fractions if the row's cells have been seen before."""
        pieces = self.values.amount(self.table, row, "quantity") if self.run else None
        if not self.run or pieces is None or pieces.as_integer_ratio() != job_quantity.as_integer_ratio():
            return self.times(row, job_quantity, share)
        run, setup = row.cells[self.run.index], self.table.cell(row, "setup_time")
        if run in self.run_times and setup in self.setup_times:
            return {"run_time": self.run_times[run], **self.setup_times[setup]}
        times = self.times(row, job_quantity, share)
        if self.values.duration(self.table, row, "run_time"):
            self.run_times[run], self.setup_times[setup] = times["run_time"], present(times, without=("run_time",))
        return times

    def times(self, row: Row, job_quantity: Fraction, share: Fraction) -> JsonObject:
        table, values = self.table, self.values
        duration, run, setup = [values.duration(table, row, each) for each in TIMES]
        if duration and run:
            detail = f"and {quote(table.known['run_time'].header)} both give the time; to use the first, "
            raise table.refusal(row, "duration", detail + wording.ignore_column("run_time"), "columns")
        if duration is None and run is None and setup is None:
            if self.state(row) == "done" or share >= 1:
                return {}
            raise table.refusal(row, "duration" if "duration" in table.known else "run_time", "is empty")
        for meaning, value in (("duration", duration), ("run_time", run), ("setup_time", setup)):
            if value and value.numerator < 0:
                raise table.refusal(row, meaning, "must not be negative")
        if duration is None and run is None:
            table.note("Operations without a duration or run time take their setup time alone", row)
        if not run:
            if duration and setup:
                table.note("The setup time was added to the duration", row)
            if setup and (share or self.keeps_setup) and job_quantity:  # pieces that are made do not shorten the setup
                return {"run_time": json_number((duration or _NONE) / job_quantity), "setup_time": json_number(setup)}
            return {"duration": json_number((duration or _NONE) + setup if setup else duration or _NONE)}
        column = table.known["run_time"]
        if not column.is_rate and (base := values.amount(table, row, "base_quantity") or column.pieces):
            run /= base
        quantity = values.pieces(table, row) if self.has_counts else values.amount(table, row, "quantity")
        if quantity is None and job_quantity == 1 and "quantity" in table.known:
            table.note("A run time without a quantity was taken for one piece", row)
        if quantity is not None and quantity != job_quantity:
            left, cycle = quantity * max(1 - share, _NONE), values.amount(table, row, "cycle_quantity")
            run *= math.ceil(left / cycle) if cycle else left
            if not (setup and self.keeps_setup and job_quantity):
                return {"duration": json_number((setup or 0) + run)}
            run /= job_quantity
        return {"run_time": json_number(run), **({"setup_time": json_number(setup)} if setup else {})}
