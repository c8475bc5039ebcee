"""A workbook's sheets for people, tools, materials and receipts."""

from solver.formats.tables import lists
from solver.formats.tables.sheets import Row
from solver.formats.tables.table import Table
from solver.formats.tables.values import Values
from solver.formats.tables.vocabulary import plain
from solver.model.errors import quote, suggest
from solver.model.fields import JsonObject, present

_OF_CREW = ("calendar", "capacity")


def capacity_of(values: Values, table: Table, row: Row) -> str | float | None:
    if plain(table.text(row, "capacity")) == "unlimited":
        return "unlimited"
    return values.json(table, row, "capacity")


class SupplySheets:
    """Each method reads one row, and returns the entry that it made."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.resources: dict[str, JsonObject] = {}
        self.materials: dict[str, JsonObject] = {}
        self.has_material_list = False

    def tool(self, table: Table, row: Row) -> JsonObject:
        return self.person(table, row, "tool")

    def person(self, table: Table, row: Row, kind: str | None = None) -> JsonObject:
        """A further row for the same name adds skills or, with another calendar, a shift of that crew."""
        if not (name := table.text(row, "person")):
            raise table.refusal(row, "person", "is empty")
        kind, skills = kind or plain(table.text(row, "kind")) or None, lists.split(table.text(row, "skills"))
        crew = present(
            {"calendar": table.text(row, "calendar") or None, "capacity": capacity_of(self.values, table, row)}
        )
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

    def material(self, table: Table, row: Row) -> JsonObject:
        name, self.has_material_list = table.text(row, "material"), True
        if not name or name in self.materials:
            raise table.refusal(row, "material", f"lists {quote(name)} twice" if name else "is empty")
        given = {key: self.values.json(table, row, key) for key in ("stock", "lead_time")}
        self.materials[name] = {"id": name, **present(given)}
        return self.materials[name]

    def receipt(self, table: Table, row: Row) -> JsonObject:
        name, quantity = table.text(row, "material"), self.values.json(table, row, "quantity")
        if name not in self.materials and (self.has_material_list or not name):
            raise table.refusal(row, "material", f"has the unlisted {quote(name)}; {suggest(name, self.materials)}")
        receipt = {"at": self.values.time(table, row, "day"), "quantity": quantity}
        self.materials.setdefault(name, {"id": name}).setdefault("receipts", []).append(receipt)
        return receipt
