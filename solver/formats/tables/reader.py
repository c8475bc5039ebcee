"""Sheets to a JSON instance, remembering where each part of it came from."""

import collections
import contextlib
import zoneinfo
from datetime import UTC, datetime
from typing import NotRequired

from solver.formats import wording
from solver.formats.clock import clock_of
from solver.formats.document import parts_along
from solver.formats.tables import unmapped_columns
from solver.formats.tables.families import Families
from solver.formats.tables.headers import OPERATIONS
from solver.formats.tables.lists import MachineLists
from solver.formats.tables.needs import NeedReader, Supplies
from solver.formats.tables.options import BEGINS_NOW, TableOptions
from solver.formats.tables.orders import OrderReader
from solver.formats.tables.sheet_roles import SheetRoles
from solver.formats.tables.sheets import SAMPLE_ROWS, Sheet
from solver.formats.tables.shop_sheets import ShopReader, read_settings
from solver.formats.tables.shop_vocabulary import OF_MACHINES
from solver.formats.tables.table import Column, text_of
from solver.formats.tables.values import UNIT_NAMES, Values
from solver.formats.tables.work import WorkReader
from solver.model.errors import ColumnReading, ErrorEntry, InvalidInput, invalid
from solver.model.fields import Fields, JsonObject, Place, objects_in, present
from solver.model.limits import InputLimits

_MEANING_OF_FIELD = {
    "lag_after": "lag",
    "fixed": "started",
    "id": "operation",
    "needs": "person",
    "during": "need_during",
    "amount": "need_amount",
    "per_piece": "material_per_piece",
}
TITLE_CELLS = 2  # a row above the header with more cells than this may be data, so skipping it gets a warning
MAX_WARNINGS, SHEETS_NAMED = 80, 20


class ColumnReport(ColumnReading):
    sheet: NotRequired[str]  # of a column that was joined from the orders
    may_be: NotRequired[str]  # the meaning that a column which was not read may have


def has_known_header(text: str, delimiter: str) -> bool:
    lines = text.splitlines()[:SAMPLE_ROWS]
    rows = [line.split(delimiter) for line in lines if line.count(delimiter) > 1 and line[:1] != "#"]
    readings = ([OPERATIONS.readings(cell.strip()) for cell in cells] for cells in rows)
    return any(len({meaning for each in row for meaning in list(each)[:1]}) > 1 for row in readings)


class TableReader:
    """`inherited_shop` supplies whatever the sheets and the parameters do not say about the shop."""

    def __init__(
        self,
        sheets: list[Sheet],
        options: TableOptions,
        warnings: list[str],
        inherited_shop: JsonObject,
        limits: InputLimits,
    ) -> None:
        self.options, self.warnings, self.inherited_shop = options, warnings, inherited_shop
        self.begins_now = False
        self.roles = SheetRoles(sheets, options, limits)
        self.table, self.shop_tables = self.roles.table, self.roles.shop_tables
        self.document: JsonObject = {}

    def columns(self) -> list[ColumnReading]:
        """How each column of the operations, and of their orders, was read."""
        return [self._report(column) for column in self.table.columns]

    def _report(self, column: Column) -> ColumnReport:
        cells = (row.cells[column.index] for row in self.table.rows[:50])
        report: ColumnReport = {
            "column": column.index + 1,
            "header": column.header,
            "meaning": column.meaning or "metadata",
            "unit": UNIT_NAMES.get(column.unit or 0),
            "example": next((text_of(cell)[:80] for cell in cells if cell != ""), None),
        }
        if column.origin and column.origin.sheet:
            report["sheet"] = column.origin.sheet
        if column.may_be and not column.meaning:
            report["may_be"] = column.may_be
        return report

    def step_number_key(self) -> str | None:
        """Under which the operations' metadata has their step numbers."""
        column = self.table.known.get("sequence")
        return self.table.passed_through().get(column.index) if column else None

    def options_to_inherit(self) -> TableOptions:
        """What tomorrow's export inherits. It takes the shop and the start from the instance."""
        lasting = {key: value for key, value in self.options.items() if key not in ("shop", "start")}
        return {**lasting, BEGINS_NOW: self.begins_now}

    def read(self) -> JsonObject:
        table = self.table
        document = self._given_shop()
        supplies = Supplies(self.roles, document)
        supplies.drop_unused_columns()
        if errors := [error for each in (table, *self.shop_tables.values()) for error in each.errors]:
            raise InvalidInput(errors)
        unmapped_columns.infer_from_cells(table)
        unmapped_columns.refuse_if_incomplete(table)
        unit = document.get("time_unit")
        self.values = values = Values(
            [table, *self.shop_tables.values()], self.options, unit if isinstance(unit, str) else None
        )
        needs = NeedReader(supplies, values)
        work = WorkReader(table, values, self._machine_lists(document), self._families(document), needs)
        self.orders = OrderReader(work)
        jobs = self.orders.read()
        steps = (step for job in jobs for step in job["operations"])
        used = list({option["machine"]: None for step in steps for option in step.get("alternatives", [step])})
        self.shop = ShopReader(self.shop_tables, values, used, needs)
        self._add_shop_sheets(document)
        if supplies.added:
            document["resources"] = [*objects_in(document, "resources"), *supplies.added.values()]
        self._complete_clock(document)
        self._fix_running_work(document)
        self._warn(document, used)
        self.document = {**document, "jobs": jobs}
        return self.document

    def locate(self, error: ErrorEntry) -> ErrorEntry:
        """Moves an error from its pointer in the document to the cell or the parameter that it came from."""
        steps = error.get("pointer", "").split("/")[1:]
        if steps[:1] == ["jobs"] and len(steps) > 1:
            _, job, *within_job = steps
            row, operations = self.orders.origins[int(job)]
            match within_job:
                case [] | ["id", *_]:
                    meaning = "job"
                case ["operations", position, *_]:
                    row, meaning = operations[int(position)], _MEANING_OF_FIELD.get(steps[-1], steps[-1])
                case _:
                    meaning = within_job[0]
            return {**self.table.place(row, meaning), "detail": error["detail"]}
        origins = [self.shop.origins.get(id(part)) for part in parts_along(self.document, steps)]
        if origin := next(filter(None, reversed(origins)), None):
            table, row = origin
            return {**table.place(row, steps[-1]), "detail": error["detail"]}
        is_from_shop = steps and steps[0] in self.options.get("shop", {}) and steps[0] not in self.options
        return {**error, "pointer": "/shop" + error["pointer"]} if is_from_shop else error

    def _machine_lists(self, shop: JsonObject) -> MachineLists:
        table, sheet = self.table, self.shop_tables.get("machines")
        listed = sheet.machine_texts() if sheet else {str(each.get("id")) for each in objects_in(shop, "machines")}
        alternatives = table.texts(table.known["alternatives"]) if "alternatives" in table.known else set()
        return MachineLists(table.machine_texts() - alternatives, alternatives, listed, self.roles.machine_groups)

    def _families(self, shop: JsonObject) -> Families:
        machines = objects_in(shop, "machines")
        listed = [
            each.get(key)
            for machine in machines
            for each in objects_in(machine, "changeovers")
            for key in ("from", "to")
        ]
        listed += [machine.get("initial_family") for machine in machines]
        for kind, meaning in (("changeovers", "from"), ("changeovers", "to"), ("machines", "initial_family")):
            if sheet := self.shop_tables.get(kind):
                listed += [sheet.text(row, meaning) for row in sheet.rows]
        return Families(name for name in listed if name and isinstance(name, str))

    def _add_shop_sheets(self, document: JsonObject) -> None:
        parts, given = self.shop.read(), present(self.options.get("shop", {}))
        for key in parts:
            if key in given or (key == "machines" and "calendars" in given):
                raise invalid("/shop", f"describe the {key} in the workbook or in shop, not in both")
        if "resources" in parts:  # a sheet of people leaves the inherited tools, and the other way round
            listed = {each["id"] for each in parts["resources"]}
            parts["resources"] += [
                each
                for each in objects_in(self.inherited_shop, "resources")
                if each["id"] not in listed
                and ("tools" if each.get("kind") == "tool" else "people") not in self.shop_tables
            ]
        document.update(parts)
        if "shifts" in self.roles.skipped_kinds and "shifts" not in self.shop_tables:  # the skipped sheet has a warning
            for machine in parts.get("machines", ()):
                machine.pop("calendar", None)
        if "machines" in parts:  # people who are inherited keep their shifts
            own = {calendar["id"] for calendar in parts.get("calendars", ())}
            inherited = [each for each in objects_in(self.inherited_shop, "calendars") if each.get("id") not in own]
            if kept := _calendars_of_resources(document, inherited):
                document["calendars"] = [*parts.get("calendars", ()), *kept]

    def _given_shop(self) -> JsonObject:
        """Parameters override `shop`, which overrides the sheet of settings."""
        shop = {key: value for key, value in self.options.get("shop", {}).items() if value is not None}
        if "jobs" in shop:
            raise invalid("/shop/jobs", "the jobs come from the table, so shop must not have any")
        sheet = self.shop_tables.get("settings")
        settings = read_settings(sheet, self.options.get("date_order")) if sheet else {}
        parameters = {key: self.options[key] for key in ("time_unit", "start", "timezone") if key in self.options}
        has_own_machines = not OF_MACHINES.isdisjoint(self.shop_tables)
        inherited = present(self.inherited_shop, without=("machines", "calendars") if has_own_machines else ())
        # A replan's `now` is a parameter too, and running work that has no start begins then.
        present_time = {"now": inherited["now"]} if "now" in inherited else {}
        return {**inherited, **settings, **shop, **parameters, **present_time}

    def _complete_clock(self, document: JsonObject) -> None:
        if self.values.unit:
            document.setdefault("time_unit", UNIT_NAMES[self.values.unit])
        elif "start" in document or document.get("calendars"):
            detail = f"the durations have no unit, which dates and shifts need; set {wording.parameter('time_unit')}"
            raise self.table.refusal(self.table.header, "duration", detail, "time_unit")
        if "start" not in document and (self.values.has_dates or document.get("calendars")):
            now = datetime.now(UTC).replace(second=0, microsecond=0)
            with contextlib.suppress(LookupError, ValueError, TypeError, OSError):
                now = now.astimezone(zoneinfo.ZoneInfo(document["timezone"]))
            document["start"], self.begins_now = now.isoformat(), True
            zone = (
                "" if "timezone" in document else f", and dates are in UTC unless you set {wording.option('timezone')}"
            )
            self.warnings.append(
                f"The plan begins now, at {document['start']}, unless you set {wording.option('start')}{zone}."
            )

    def _fix_running_work(self, document: JsonObject) -> None:
        machines = objects_in(document, "machines")
        capacity = {str(machine.get("id")): machine.get("capacity") or 1 for machine in machines}
        capacity.update({str(oven.get("id")): "a load" for oven in machines if oven.get("batch_capacity")})
        taken: collections.Counter[str] = collections.Counter()
        facts = self._rows_begun_by_now(document)
        # Work with a start in the past is taken as it is. Other work needs a free unit, or it would displace that.
        for operation, row, is_next in sorted(self.orders.running, key=lambda each: each.row.line not in facts):
            if not is_next and row.line not in facts:
                note = "Work that has begun before the step ahead of it is done was planned as not started"
                self.table.note(note, row)
                continue
            machine = operation.get("machine") or operation["alternatives"][0]["machine"]
            start, room = self.orders.started(row), capacity.get(machine, 1)
            if self.orders.state(row) == "running":
                taken[machine] += 1
                if isinstance(room, int) and taken[machine] > room and row.line not in facts:
                    self.table.note("More work runs on a machine than it holds; this was planned as not started", row)
                    continue
            if start is None:
                self.table.note("Running work without a start was taken to have just begun", row)
            operation["fixed"] = {"start": document.get("now", 0) if start is None else start}

    def _rows_begun_by_now(self, document: JsonObject) -> set[int]:
        """Their lines. A fault in the clock or in a time is reported when the document is read."""
        lines = set()
        with contextlib.suppress(InvalidInput):
            fields, root = Fields(clock_of(document)), Place(None, "")
            now = fields.time(document, root, "now", 0)
            for _, row, _ in self.orders.running:
                start = self.orders.started(row)
                if start is not None and fields.time({"start": start}, root, "start") <= now:
                    lines.add(row.line)
        return lines

    def _warn(self, document: JsonObject, used: list[str]) -> None:
        table, work = self.table, self.orders.work
        for row in table.above:
            if len(row.cells) - row.cells.count("") > TITLE_CELLS:
                self.table.note("Rows above the header were skipped", row)
        self.warnings += [
            *unmapped_columns.warnings_about(table),
            *self.roles.warnings[:SHEETS_NAMED],
            *table.warnings_about_rows(),
        ]
        if "run_time" in table.known and not table.has("quantity", "remaining_quantity"):
            self.warnings.append(
                "There is a run time but no quantity, so it was taken as the time for the whole order."
            )
        self.warnings += [*work.machines.warnings(used), *work.families.warnings()]
        if self.values.has_dates and not any(each.get("calendar") for each in objects_in(document, "machines")):
            self.warnings.append(
                "The table has dates but the machines have no shifts, so work is planned around the clock, "
                f"weekends included. Give shifts on a sheet Shifts or with {wording.give_shop()}."
            )
        del self.warnings[MAX_WARNINGS:]


def _calendars_of_resources(shop: JsonObject, calendars: list[JsonObject]) -> list[JsonObject]:
    crews = [crew for each in objects_in(shop, "resources") for crew in (each, *objects_in(each, "staffing"))]
    used = {str(crew.get("calendar")) for crew in crews}
    return [calendar for calendar in calendars if str(calendar.get("id")) in used]
