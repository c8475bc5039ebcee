"""The columns that say which people and tools a row's work needs, and which material it consumes."""

import functools
import re

from solver.formats.tables import lists
from solver.formats.tables.cell_profile import is_filled
from solver.formats.tables.sheet_roles import SheetRoles
from solver.formats.tables.sheets import Row
from solver.formats.tables.table import Table
from solver.formats.tables.values import Values, json_number
from solver.formats.tables.vocabulary import plain
from solver.model.errors import quote, suggest
from solver.model.fields import JsonObject, objects_in

WHO = ("person", "skill", "setter", "tool")
USES = {"material_quantity": "quantity", "material_per_piece": "per_piece"}
_FIELDS_OF_UNLISTED = frozenset({"id", "kind", "downtime", "overtime"})  # a resource has these without being listed


class Supplies:
    """The names of the shop's people, tools and materials. A column about them counts only if it has such names."""

    def __init__(self, roles: SheetRoles, shop: JsonObject) -> None:
        self.roles, sheets = roles, roles.shop_tables
        self.resources, self.skills, self.materials = set[str](), set[str](), set[str]()
        self.people: list[str] = []
        on_sheets = [sheets[kind] for kind in ("people", "tools") if kind in sheets]
        given = objects_in(shop, "resources")
        for each in given:
            self.resources.add(str(each.get("id")))
            self.skills.update(map(str, each["skills"]) if isinstance(each.get("skills"), list) else ())
            self.people += [str(each.get("id"))] * (each.get("kind") != "tool")
        for sheet in on_sheets:
            names = [sheet.text(row, "person") for row in sheet.rows]
            self.resources.update(names)
            self.skills.update(skill for row in sheet.rows for skill in lists.split(sheet.text(row, "skills")))
            self.people += names if sheet is sheets.get("people") else []
        self.materials.update(str(each.get("id")) for each in objects_in(shop, "materials"))
        for sheet in (sheets[kind] for kind in ("materials", "receipts") if kind in sheets):
            self.materials.update(sheet.texts(sheet.known["material"]))
        self.takes_new_names = not on_sheets and all(each.keys() <= _FIELDS_OF_UNLISTED for each in given)
        self.added: dict[str, JsonObject] = {}
        self.machines_have_needs = any(each.get("needs") for each in objects_in(shop, "machines"))
        self.has_given_stock = bool(objects_in(shop, "materials"))
        self.has_ovens = any("batch_capacity" in each for each in objects_in(shop, "machines"))
        if machines := sheets.get("machines"):
            self.has_ovens |= any(map(machines.sample, machines.columns_for("batch_capacity")))

    def drop_unused_columns(self) -> None:
        """Ignores columns that name nothing in the shop, and sheets that no work makes use of."""
        table, sheets = self.roles.table, self.roles.shop_tables
        tables = [table, *([sheets["machines"]] if "machines" in sheets else [])]
        needed = [self._keep_known_needs(each) for each in tables]
        if not any(needed) and not self.machines_have_needs:
            self._skip("people", "tools", reason="no work needs anything on it")
        if self.has_given_stock and "materials" not in sheets:
            self._skip("receipts", reason="it goes with a sheet Materials that gives the stock")
        if "batch_size" not in table.chosen and not self.has_ovens:
            table.unassign("batch_size")
        if not (self._names_any_of(table, "material", self.materials) and table.has(*USES)):
            if any(is_filled(table, meaning) for meaning in USES):
                table.remarks.append(
                    "Work seems to consume material, but the shop lists none of it, so that was ignored."
                )
            for meaning in ("material", *USES):
                table.unassign(meaning)
            self._skip("materials", "receipts", reason="no work consumes an amount of anything on it")

    def _keep_known_needs(self, table: Table) -> bool:
        for meaning in WHO:
            if not is_filled(table, meaning) or self._names_any_of(table, meaning, self.resources | self.skills):
                continue
            if meaning == "skill" and table is self.roles.table:
                header = quote(table.known[meaning].header)
                table.remarks.append(f"Nobody in the shop has the skills under {header}, so they were ignored.")
            table.unassign(meaning, is_in_doubt=meaning != "skill")
        has_names = any(is_filled(table, meaning) for meaning in WHO)
        if not table.has("person", "skill") and len(set(self.people)) != 1:
            if is_filled(table, "need_amount") and self.people:
                header = quote(table.known["need_amount"].header)
                self.roles.table.remarks.append(f"{header} was ignored, since no column says which people are meant.")
            table.unassign("need_amount")
        return has_names or (is_filled(table, "need_amount") and bool(self.people))

    def _names_any_of(self, table: Table, meaning: str, listed: set[str]) -> bool:
        if meaning not in table.known:
            return False
        texts = table.texts(table.known[meaning])
        named = (name for text in texts for either in _all_of(text, "") for name in (text, *either, *lists.split(text)))
        return meaning in table.chosen or not listed.isdisjoint(named)

    def _skip(self, *kinds: str, reason: str) -> None:
        for kind in kinds:
            if table := self.roles.shop_tables.pop(kind, None):
                self.roles.skip(table.sheet, reason)


@functools.lru_cache(10_000)
def _all_of(text: str, also: str) -> tuple[tuple[str, ...], ...]:
    """A plus joins things that are all needed, and so do the marks in `also`. A bar separates choices."""
    return tuple(filter(None, (lists.split(part.strip()) for part in re.split(f"[+{also}]", text))))


class NeedReader:
    def __init__(self, supplies: Supplies, values: Values) -> None:
        self.supplies, self.values = supplies, values

    def needs(self, table: Table, row: Row) -> list[JsonObject]:
        """Beside a setter, the other people are needed for the run alone."""
        amount = self.values.amount(table, row, "need_amount")
        has_setter = bool(_all_of(table.text(row, "setter"), ""))
        during = plain(table.text(row, "need_during")) or ("run" if has_setter else "all")
        terms = {
            **({"amount": json_number(amount)} if amount else {}),
            **({} if during == "all" else {"during": during}),
        }
        people = self._named(table, row, "person") or self._named(table, row, "skill")  # a name overrides the skill
        if amount and not people and len(set(self.supplies.people)) == 1:
            people = [{"resource": self.supplies.people[0]}]
        elif amount and not people:
            table.note("A number of people was ignored where the row does not say which", row)
        if len(people) > 1 and amount == len(people):  # it only counts those who are named
            del terms["amount"]
        return [
            *({**each, "during": "setup"} for each in self._named(table, row, "setter")),
            *({**each, **terms} for each in people if amount != 0),
            *self._named(table, row, "tool"),
        ]

    def _named(self, table: Table, row: Row, meaning: str) -> list[JsonObject]:
        if not (text := table.text(row, meaning)):
            return []
        supplies, are_all_needed = self.supplies, meaning in ("tool", "skill")
        is_one_name = text in supplies.resources or text in supplies.skills
        if not is_one_name and re.search("[,;]", text):
            reading = "all needed" if are_all_needed else "a choice"
            kind = f"Lists under {quote(table.known[meaning].header)} were read as {reading}"
            table.note(f"{kind}; write + for all and | for a choice", row)
        found: list[JsonObject] = []
        for names in ((text,),) if is_one_name else _all_of(text.strip("[]"), ",;" * are_all_needed):
            name = names[0]
            if len(names) == 1 and name in supplies.skills and (meaning == "skill" or name not in supplies.resources):
                found.append({"skill": name})
                continue
            choices = [{"resource": self._resource(table, row, meaning, each)} for each in dict.fromkeys(names)]
            found.append(choices[0] if len(choices) == 1 else {"any_of": choices})
        return found

    def _resource(self, table: Table, row: Row, meaning: str, name: str) -> str:
        supplies = self.supplies
        if name in supplies.skills - supplies.resources:
            raise table.refusal(
                row, meaning, "offers a choice of skills; name the people, or give them one skill in common"
            )
        if name not in supplies.resources:
            if not supplies.takes_new_names or meaning == "skill":
                known = supplies.skills if meaning == "skill" else supplies.resources | supplies.skills
                raise table.refusal(row, meaning, f"has the unlisted {quote(name)}; {suggest(name, known)}")
            supplies.added.setdefault(name, {"id": name, **({"kind": "tool"} if meaning == "tool" else {})})
        return name

    def consumes(self, table: Table, row: Row) -> list[JsonObject]:
        """Several materials have an amount each, in the same order."""
        text, uses = table.text(row, "material"), []
        names = (text,) if text in self.supplies.materials else lists.split(text, ",+")
        for meaning, key in USES.items():
            cell = table.text(row, meaning)
            parts = lists.split(cell, "+," if names[1:] else "+") if names else ()
            if parts and len(parts) != len(names):
                raise table.refusal(row, meaning, f"must have one amount for each of the row's {len(names)} materials")
            for name, part in zip(names, parts, strict=False):
                own = row if len(names) == 1 else table.with_cell(row, meaning, part)
                if amount := self.values.amount(table, own, meaning):
                    uses.append({"material": name, key: json_number(amount)})
        if names and not any(table.text(row, meaning) for meaning in USES):
            table.note("Material without an amount was ignored", row)
        return uses
