"""What each sheet of a file is: the operations, their orders, a part of the shop, or something else."""

from collections.abc import Mapping

from solver.formats import wording
from solver.formats.tables import lists, meanings
from solver.formats.tables.headers import OPERATIONS
from solver.formats.tables.joins import find_join, join_sheets
from solver.formats.tables.meanings import REQUIRED, find_columns, has_all_required, has_weak_job, read_operations
from solver.formats.tables.options import TableOptions
from solver.formats.tables.sheets import Sheet
from solver.formats.tables.shop_vocabulary import NEEDED, SETTINGS, SHOP_SHEETS, SHOP_VOCABULARIES
from solver.formats.tables.table import Table, text_of
from solver.formats.tables.vocabulary import plain
from solver.model.errors import invalid, quote, suggest
from solver.model.limits import InputLimits

MAX_SHEETS = 50  # that are searched for operations
_HEADER_OF = {"person": "Name", "day": "Date"}


class SheetRoles:
    def __init__(self, sheets: list[Sheet], options: TableOptions, limits: InputLimits) -> None:
        self.chosen: Mapping[str, object] = options.get("columns") or {}
        meanings.check_choice(self.chosen)
        self.warnings: list[str] = []
        self.shop_tables: dict[str, Table] = {}
        self.skipped_kinds: set[str] = set()
        self.machine_groups: dict[str, list[str]] = {}
        filled = [sheet for sheet in sheets if sheet.rows]
        self.free = [sheet for sheet in filled if _kind(sheet) is None][:MAX_SHEETS]
        self._headers = [Table(sheet, OPERATIONS, self.chosen) for sheet in self.free if self.free[1:]]
        self.table = self._operations(sheets, options.get("sheet"))
        self._check_formulas(self.table)
        read = [self.table.sheet, self._join_orders(limits)]
        for sheet in filled:
            if not any(sheet is each for each in read) and sheet.rows[1:] and plain(sheet.name or "") != "help":
                self._add_to_shop(sheet)

    def skip(self, sheet: Sheet, reason: str = "") -> None:
        self.warnings.append(f"The sheet {quote(sheet.name)} was not read{reason and ', since '}{reason}.")

    def _operations(self, sheets: list[Sheet], wanted: str | None) -> Table:
        candidates = self.free or sheets[:MAX_SHEETS]
        if wanted:
            candidates = [sheet for sheet in sheets if plain(sheet.name or "") == plain(wanted)]
            if not candidates:
                hint = suggest(wanted, [sheet.name or "" for sheet in sheets])
                raise invalid("/sheet", f"there is no sheet {quote(wanted)}; {hint}")
        tables = [read_operations(sheet, self._chosen_on(sheet)) for sheet in candidates]
        if not tables:
            raise invalid("", "the workbook has no visible sheet")
        if not wanted and not any(map(has_all_required, tables)):  # they may stand under a name such as "Tools"
            named = [read_operations(sheet, self.chosen) for sheet in sheets[:MAX_SHEETS] if self.free and _kind(sheet)]
            tables += [table for table in named if has_all_required(table) and not has_weak_job(table)]
        whole = [table for table in tables if has_all_required(table)]
        whole = [table for table in whole if not _rests_on_guesses(table)] or whole
        if len(whole) > 1:
            detail = f"this sheet and {quote(whole[0].sheet.name)} both hold operations; "
            raise whole[1].refusal(whole[1].header, None, f"{detail}choose with {wording.parameter('sheet')}", "sheet")
        return whole[0] if whole else max(tables, key=_routing_score)

    def _chosen_on(self, sheet: Sheet) -> dict[str, object]:
        """Without the columns that only another sheet has, which may be that of the orders."""
        own = next((table for table in self._headers if table.sheet is sheet), None)

        def is_elsewhere(wanted: object) -> bool:
            return isinstance(wanted, int) or any(find_columns(table, wanted) for table in self._headers)

        return {
            meaning: wanted
            for meaning, wanted in self.chosen.items()
            if own is None or wanted is None or find_columns(own, wanted) or not is_elsewhere(wanted)
        }

    def _join_orders(self, limits: InputLimits) -> Sheet | None:
        """Returns the sheet that has been dealt with. Its columns are numbered on from those of the operations."""
        table, candidates = self.table, []
        for other in (each for each in self._headers if each.sheet is not table.sheet):
            chosen = {
                meaning: wanted - len(table.columns) if isinstance(wanted, int) else wanted
                for meaning, wanted in self.chosen.items()
                if meaning in ("job", "product") or wanted is None or meaning not in table.chosen
            }
            chosen = {key: wanted for key, wanted in chosen.items() if wanted is None or find_columns(other, wanted)}
            orders = read_operations(other.sheet, chosen)
            if not has_all_required(orders) or _rests_on_guesses(orders):
                candidates.append(orders)
        join = find_join(table, candidates)
        if join:
            self._check_formulas(join.orders)
            join_sheets(table, join, limits)
        for meaning in self.chosen.keys() - table.chosen.keys():
            detail = f"{quote(self.chosen[meaning])} is no column of the operations or of their orders"
            table.errors.append({"pointer": f"/columns/{meaning}", "detail": detail})
        return join.orders.sheet if join else None

    def _add_to_shop(self, sheet: Sheet) -> None:
        kind = _kind(sheet)
        if kind is None or kind in self.shop_tables:
            self.skip(sheet)
            return
        table = meanings.read_table(sheet, SHOP_VOCABULARIES[kind])
        if reason := self._reason_to_skip(kind, table):
            self.skip(sheet, reason)
            self.skipped_kinds.add(kind)
        else:
            self.shop_tables[kind] = table
            table.notes = self.table.notes  # so that a file's warnings keep the order in which they arose
            self._check_formulas(table)

    def _check_formulas(self, table: Table) -> None:
        """Those that were saved without a value are refused where they would be read, and warned of elsewhere."""
        fault = "has a formula that was saved without its value; open the workbook in a spreadsheet program and save it"
        for index, line in table.sheet.uncalculated:
            if index >= len(table.columns) or line <= table.header.line:
                continue
            column, sheet = table.columns[index], table.sheet.name or ""
            if column.meaning:
                detail = f"{quote(column.header)} {fault}"
                self.table.errors.append({"sheet": sheet, "line": line, "column": index + 1, "detail": detail})
            else:
                self.warnings.append(f"The column {quote(column.header)} of the sheet {quote(sheet)} {fault}.")

    def _reason_to_skip(self, kind: str, table: Table) -> str | None:
        """Why the sheet only shares its name with ours, if it does."""
        if kind == "machines" and not self._finds_machines(table):
            return "it lists none of the operations' machines"
        if missing := [
            _HEADER_OF.get(meaning, meaning.capitalize()) for meaning in NEEDED[kind] if meaning not in table.known
        ]:
            return None if table.errors and kind == "machines" else f"it has no column for {' or '.join(missing)}"
        if kind == "settings" and SETTINGS.keys().isdisjoint(map(plain, table.texts(table.known["setting"]))):
            return "it has none of the settings Start, Time zone, Time unit and Name"
        return None

    def _finds_machines(self, table: Table) -> bool:
        """The operations may name machines by another column than the first guess, or by their group."""
        cells = self.table.machine_texts()
        used = cells.union(*map(lists.split, cells))
        own = table.known.get("machine")
        if own and not used.isdisjoint(table.texts(own)):
            return True
        best = max(table.unread(), key=lambda column: len(used & table.texts(column)), default=None)
        if best is None or used.isdisjoint(table.texts(best)):
            return own is not None and plain(own.header) == "machine"  # ours, with a mistake in it
        if own is None or len(table.texts(best)) == len(table.rows):
            table.errors.clear()
            table.unassign("machine")
            table.assign(best, "machine")
            return True
        table.assign(best, "group")
        for row in table.rows:
            self.machine_groups.setdefault(text_of(row.cells[best.index]), []).append(table.text(row, "machine"))
        where = f"{quote(best.header)} on the sheet {quote(table.sheet.name)}"
        self.warnings.append(f"Each operation may run on any machine that has its {where}.")
        return True


def _kind(sheet: Sheet) -> str | None:
    name = plain(sheet.name or "")
    first_row = {plain(text_of(cell)) for row in sheet.rows[:1] for cell in row.cells} if name == "resources" else ()
    if "skills" in first_row or "kind" in first_row:
        return "people"
    return SHOP_SHEETS.get(name)


def _rests_on_guesses(table: Table) -> bool:
    return any(all(column.is_guess for column in table.columns_for(*group)) for group in REQUIRED)


def _routing_score(table: Table) -> tuple[int, int]:
    return sum(table.has(*group) for group in REQUIRED[1:]), len(table.known)
