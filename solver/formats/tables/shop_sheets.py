"""A workbook's sheets for the shop: its machines, people, tools and materials, their times, and the settings."""

import functools
import re
from collections.abc import Collection, Iterable
from datetime import datetime, time, timedelta

from solver.constraints.calendars.read import DAYS
from solver.formats.tables import dates, lists
from solver.formats.tables.needs import NeedReader
from solver.formats.tables.numbers import Unreadable
from solver.formats.tables.sheets import Row
from solver.formats.tables.shop_vocabulary import OF_MACHINES, SETTINGS
from solver.formats.tables.table import Table, text_of
from solver.formats.tables.values import Values
from solver.formats.tables.vocabulary import plain
from solver.model.errors import quote, suggest
from solver.model.fields import JsonObject, present

EVERY_MACHINE = "all machines"  # the calendar of shifts that name none
DOUBTFUL_CAPACITY = 8  # the hours of a shift
_OF_CREW = ("calendar", "capacity")
_DAY_GROUPS = {"daily": "mon-sun", "all": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun"}
_DAY_NAMES = (
    *("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    *("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag"),
)


def read_settings(table: Table, date_order: str | None) -> dict[str, str]:
    settings = {}
    for row in table.rows:
        name, cell = plain(table.text(row, "setting")), table.cell(row, "value")
        if name not in SETTINGS:
            raise table.refusal(row, "setting", f"has the unknown {quote(name)}; {suggest(name, SETTINGS)}")
        try:
            moment = name == "start" and cell != "" and dates.moment(cell, date_order or dates.date_order([cell]))
        except Unreadable as fault:
            raise table.refusal(row, "value", f"has {quote(text_of(cell))}, which {fault}", fault.parameter) from None
        if cell != "":
            settings[SETTINGS[name]] = moment.isoformat() if moment else text_of(cell)
    return settings


class ShopReader:
    """Each sheet has a method that reads one row, and returns the entry that it made."""

    def __init__(self, tables: dict[str, Table], values: Values, used: Iterable[str], needs: NeedReader) -> None:
        self.tables, self.values, self.needs = tables, values, needs
        self.machines: dict[str, JsonObject] = {} if "machines" in tables else {name: {"id": name} for name in used}
        self.resources: dict[str, JsonObject] = {}
        self.materials: dict[str, JsonObject] = {}
        self.calendars: dict[str, list[JsonObject]] = {}
        self.origins: dict[int, tuple[Table, Row]] = {}  # the row that each entry came from, by the entry's id()

    def read(self) -> JsonObject:
        for kind, read_row in (
            ("machines", self.machine),
            ("people", self.person),
            ("tools", functools.partial(self.person, kind="tool")),
            ("materials", self.material),
            ("receipts", self.receipt),
            ("shifts", self.shift),
            ("downtime", self.downtime),
            ("changeovers", self.changeover),
        ):
            if table := self.tables.get(kind):
                for column in table.columns:
                    if column.header and not column.meaning:
                        table.note(f"The column {quote(column.header)} was not read", table.header)
                for row in table.rows:
                    self.origins[id(read_row(table, row))] = table, row
        for machine in self.machines.values() if EVERY_MACHINE in self.calendars else ():
            machine.setdefault("calendar", EVERY_MACHINE)
        resources = list(self.resources.values())
        owners = [*self.machines.values(), *(crew for each in resources for crew in each.get("staffing", [each]))]
        for name in self.calendars.keys() - {owner.get("calendar") for owner in owners}:
            table, row = self.origins[id(self.calendars[name][0])]
            table.note("No machine has this calendar, so it has no effect", row)
        calendars = [{"id": name, "weekly": weekly} for name, weekly in self.calendars.items()]
        machines = [] if OF_MACHINES.isdisjoint(self.tables) else list(self.machines.values())
        materials = list(self.materials.values())
        parts = {"machines": machines, "calendars": calendars, "resources": resources, "materials": materials}
        return {key: entries for key, entries in parts.items() if entries}

    def machine(self, table: Table, row: Row) -> JsonObject:
        capacity, name = self.capacity(table, row), _new_name(table, row, "machine", self.machines)
        if isinstance(capacity, int | float) and capacity >= DOUBTFUL_CAPACITY:
            kind = "A large capacity was read as so many operations at once, not as hours or pieces"
            table.note(kind, row)
        self.machines[name] = present(
            {
                "id": name,
                **{key: table.text(row, key) or None for key in ("calendar", "initial_family")},
                "capacity": capacity,
                **{key: self.values.json(table, row, key) or None for key in ("default_changeover", "batch_capacity")},
                "needs": self.needs.needs(table, row) or None,
            }
        )
        return self.machines[name]

    def person(self, table: Table, row: Row, kind: str | None = None) -> JsonObject:
        """A further row for the same name adds skills or, with another calendar, a shift of that crew."""
        if not (name := table.text(row, "person")):
            raise table.refusal(row, "person", "is empty")
        kind, skills = kind or plain(table.text(row, "kind")) or None, lists.split(table.text(row, "skills"))
        crew = present({"calendar": table.text(row, "calendar") or None, "capacity": self.capacity(table, row)})
        own = self.resources.get(name)
        if own is None:
            self.resources[name] = own = present({"id": name, "kind": kind, "skills": list(skills) or None, **crew})
            return own
        crews = own.get("staffing") or [{key: own[key] for key in _OF_CREW if key in own}]
        is_new_shift = "calendar" in crew and all(each.get("calendar") != crew["calendar"] for each in crews)
        adds_skills = not set(skills) <= set(own.get("skills", ()))
        if kind != own.get("kind") or not (is_new_shift or (adds_skills and crew in ({}, *crews))):
            raise table.refusal(row, "person", f"lists {quote(name)} twice")
        if adds_skills:
            own["skills"] = list(dict.fromkeys([*own.get("skills", ()), *skills]))
        if is_new_shift:
            for key in _OF_CREW:
                own.pop(key, None)
            own["staffing"] = [*crews, crew]
        return crew

    def capacity(self, table: Table, row: Row) -> str | float | None:
        is_unlimited = plain(table.text(row, "capacity")) == "unlimited"
        return "unlimited" if is_unlimited else self.values.json(table, row, "capacity")

    def material(self, table: Table, row: Row) -> JsonObject:
        name = _new_name(table, row, "material", self.materials)
        given = {key: self.values.json(table, row, key) for key in ("stock", "lead_time")}
        self.materials[name] = {"id": name, **present(given)}
        return self.materials[name]

    def receipt(self, table: Table, row: Row) -> JsonObject:
        name, quantity = table.text(row, "material"), self.values.json(table, row, "quantity")
        has_list = "materials" in self.tables and self.tables["materials"].rows
        if name not in self.materials and (has_list or not name):
            raise table.refusal(row, "material", f"has the unlisted {quote(name)}; {suggest(name, self.materials)}")
        receipt = {"at": self.values.time(table, row, "day"), "quantity": quantity}
        self.materials.setdefault(name, {"id": name}).setdefault("receipts", []).append(receipt)
        return receipt

    def shift(self, table: Table, row: Row) -> JsonObject:
        own = table.text(row, "machine") or table.text(row, "person")
        name = own or table.text(row, "calendar") or EVERY_MACHINE
        for owner in self.owners(table, row) if own else ():
            owner["calendar"] = name
        shift = {"days": _days(table, row), **{key: _time_of_day(table, row, key) for key in ("from", "to")}}
        self.calendars.setdefault(name, []).append(shift)
        return shift

    def downtime(self, table: Table, row: Row) -> JsonObject:
        interval: JsonObject = {}
        if isinstance(day := self.values.time(table, row, "day"), str):
            for key, otherwise in (("from", "00:00"), ("to", "24:00")):
                written = _time_of_day(table, row, key) if table.text(row, key) else otherwise
                hours, minutes = map(int, written.split(":"))
                interval[key] = (datetime.fromisoformat(day[:10]) + timedelta(hours=hours, minutes=minutes)).isoformat()
        else:
            interval["from"] = self.values.time(table, row, "from")
            interval["to"] = self.values.time(table, row, "to", timedelta(days=1))
        for owner in self.owners(table, row):
            owner.setdefault("downtime", []).append(interval)
        return interval

    def changeover(self, table: Table, row: Row) -> JsonObject:
        entry: JsonObject = {key: table.text(row, key) for key in ("from", "to")}
        entry["duration"] = self.values.json(table, row, "duration")
        for machine in self.named(table, row):
            if table.text(row, "machine") or machine.get("capacity") != "unlimited":
                machine.setdefault("changeovers", []).append(entry)
        return entry

    def owners(self, table: Table, row: Row) -> list[JsonObject]:
        """As `named`, but the row may also be about a person or a tool."""
        machine, person, resources = table.text(row, "machine"), table.text(row, "person"), self.resources
        if machine in resources and machine not in self.machines:
            return [resources[machine]]
        if machine or not person:  # beside a machine, a person is whoever wrote the row
            return self.named(table, row)
        if person not in resources and resources:
            raise table.refusal(row, "person", f"has the unlisted {quote(person)}; {suggest(person, resources)}")
        if not resources:
            table.note("Rows about people or tools that no sheet lists have no effect", row)
        return [resources[person]] if resources else []

    def named(self, table: Table, row: Row) -> list[JsonObject]:
        """The machine that a row names, or all machines if its cell is empty."""
        name = table.text(row, "machine")
        if name in self.machines or not name:
            return [self.machines[name]] if name else list(self.machines.values())
        if "machines" in self.tables:
            raise table.refusal(row, "machine", f"has the unlisted {quote(name)}; {suggest(name, self.machines)}")
        table.note("Rows about machines that no operation uses have no effect", row)
        return []


def _new_name(table: Table, row: Row, meaning: str, taken: Collection[str]) -> str:
    name = table.text(row, meaning)
    if not name or name in taken:
        raise table.refusal(row, meaning, f"lists {quote(name)} twice" if name else "is empty")
    return name


def _days(table: Table, row: Row) -> list[str]:
    def number(word: str) -> int:
        for at, name in enumerate(_DAY_NAMES):
            if len(word) > 1 and name.startswith(word):
                return at % 7
        raise table.refusal(
            row, "days", f"has {quote(table.text(row, 'days'))}; write days such as Mon-Fri or Sat, Sun"
        )

    text = re.sub(
        r" ?(-|\N{EN DASH}|\bto\b) ?", "-", " ".join(table.text(row, "days")[:200].lower().replace(".", "").split())
    )
    days = []
    for part in re.split("[ ,;/|+]+", text):
        first, _, last = _DAY_GROUPS.get(part, part).partition("-")
        days += [DAYS[(number(first) + step) % 7] for step in range((number(last or first) - number(first)) % 7 + 1)]
    return days


def _time_of_day(table: Table, row: Row, meaning: str) -> str:
    cell = table.cell(row, meaning)
    if isinstance(cell, datetime | time):
        return f"{cell:%H:%M}"
    if isinstance(cell, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    if not (parts := re.fullmatch(r"(\d\d?)(?::(\d\d)(?::00)?)? ?([ap]m)?", text_of(cell).lower())):
        raise table.refusal(row, meaning, f"has {quote(text_of(cell))}, which is no time of day such as 06:30")
    hour = int(parts[1]) % 12 + 12 * (parts[3] == "pm") if parts[3] else int(parts[1])
    return f"{hour:02}:{parts[2] or '00'}"
