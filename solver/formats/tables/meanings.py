"""Giving a table's columns their meanings: first by the user's choice, then by their headers and their cells."""

import re
from collections.abc import Mapping

from solver.formats import wording
from solver.formats.tables import cell_profile, lists
from solver.formats.tables.headers import OF_LINE, OPERATIONS, Reading, Vocabulary, words_of
from solver.formats.tables.sheets import Sheet
from solver.formats.tables.synonyms import IDENTIFIERS, words
from solver.formats.tables.table import Column, Table, text_of
from solver.formats.tables.vocabulary import UNIT_COLUMNS, UNITS, plain
from solver.model.errors import TextPlace, invalid, pointer_step, quote, suggest

REQUIRED = (("job",), ("machine", "alternatives"), ("duration", "run_time"))
_FIRST, _LAST = -1, 9  # ranks outside all tiers
_BLANK = 100  # added to the rank of a column that holds nothing
_WEAK_NAME = 2  # the first tier of names, such as "Reference", that hardly say that they mean an order
_ZERO_IS_BLANK = ("duration", "run_time", "setup_time", "lag", "quantity", "completed_quantity", "sequence")
_ANY_ORDER = {"order", "auftrag", "auftragsnummer", "orden", "ordine", "ordem", "ordre"}  # may be the customer's
_GROUPS = words(
    "center workcenter workcentre wc group type line cell arbeitsplatz arbpl maschinengruppe centro charge cdl 工作中心"
)
_OF_CLOCK = words("date time day datum zeit uhrzeit heure fecha hora data ora de di")
# Headers that mean a base quantity only beside certain others, as in Dynamics 365 and in Brazilian routings.
_BASE_BESIDE: dict[tuple[str, ...], tuple[str, ...]] = {
    ("process", "quantity"): ("oper no", "queue time after"),
    ("lote", "padrao"): ("tempo padrao",),
}

Readings = list[dict[str, Reading]]  # for each column


def read_table(sheet: Sheet, vocabulary: Vocabulary) -> Table:
    table = Table(sheet, vocabulary)
    _assign_recognised(table)
    return table


def read_operations(sheet: Sheet, chosen: Mapping[str, object] | None = None) -> Table:
    """For a sheet of operations or of orders."""
    table = Table(sheet, OPERATIONS, chosen)
    _assign_chosen(table)
    _assign_recognised(table)
    _resolve_conflicts(table)
    _find_timed_machines(table)
    return table


def has_all_required(table: Table) -> bool:
    return all(table.has(*meanings) for meanings in REQUIRED)


def has_weak_job(table: Table) -> bool:
    """Whether its orders are named by a header such as "ID", which might as well number its rows."""
    reading = OPERATIONS.readings(table.known["job"].header).get("job")
    return "job" not in table.chosen and reading is not None and reading.rank >= _WEAK_NAME


def find_columns(table: Table, wanted: object) -> list[Column]:
    return [column for column in table.columns if wanted in (column.index + 1, column.header)] or [
        column for column in table.columns if isinstance(wanted, str) and plain(wanted) == plain(column.header)
    ]


def check_choice(chosen: Mapping[str, object]) -> None:
    for meaning, column in chosen.items():
        if meaning not in OPERATIONS.meanings:
            detail = f"{wording.parameter('columns')} takes meanings, and {quote(meaning)} is none"
            raise invalid(f"/columns{pointer_step(meaning)}", f"{detail}; {suggest(meaning, OPERATIONS.meanings)}")
        if column is not None and type(column) not in (str, int):
            raise invalid(f"/columns{pointer_step(meaning)}", "expected a header, a column number or null")


def _assign_chosen(table: Table) -> None:
    for meaning, wanted in table.chosen.items():
        if wanted is None:
            continue
        matches = find_columns(table, wanted)
        if len(matches) == 1 and not matches[0].meaning:
            table.assign(matches[0], meaning)
        else:
            headers = [column.header for column in table.columns]
            fault = "fits several columns or meanings; give its number" if matches else "is no column"
            detail = f"{quote(wanted)} {fault}" + ("" if matches else f"; {suggest(wanted, headers)}")
            table.errors.append({"pointer": f"/columns{pointer_step(meaning)}", "detail": detail})


def _assign_recognised(table: Table) -> None:
    readings = [table.vocabulary.readings(column.header) for column in table.columns]
    if table.vocabulary is OPERATIONS:
        _in_context(table, readings)
    for meaning in table.vocabulary.meanings:
        if meaning in table.chosen or meaning in table.known or meaning == "product":  # that takes a join
            continue
        named = [column for column in table.columns if meaning in readings[column.index] and not column.meaning]
        own = {column.index: readings[column.index][meaning] for column in named}
        rivals = [column for column in named if own[column.index].is_usual or cell_profile.fits(table, column, meaning)]
        ranks = {index: reading.rank for index, reading in own.items()}
        for column in rivals if len(rivals) > 1 else ():
            is_blank = cell_profile.is_blank(table, column) if meaning in _ZERO_IS_BLANK else not table.sample(column)
            ranks[column.index] += _BLANK * is_blank
        if not rivals:
            for column in named:
                column.may_be = column.may_be or meaning
            continue
        best, *others = sorted(rivals, key=lambda column: ranks[column.index])
        if f"{meaning}_time" in table.vocabulary.meanings:
            best, *others = _pair_with_time_of_day(table, meaning, [best, *others])
        if meaning == "machine" and table.vocabulary is OPERATIONS:
            best, *others = _prefer_the_machine(table, [best, *others], ranks)
        is_usual = own[best.index].is_usual
        tied = [each for each in others if ranks[each.index] == ranks[best.index] < _BLANK + _FIRST]
        tied = [each for each in tied if any(row.cells[each.index] != row.cells[best.index] for row in table.rows)]
        if tied and (is_usual or any(meaning in each for each in REQUIRED)):
            _refuse_tie(table, meaning, best, tied[0])
            continue
        table.assign(best, meaning, is_guess=not is_usual)
        for column in tied if meaning != "operation" else ():  # its name may stand beside its number
            column.may_be = meaning
        if meaning == "machine" and others and any(row.cells[best.index] == "" for row in table.rows):
            table.fallback_machine = others[0]


def _prefer_the_machine(table: Table, rivals: list[Column], ranks: dict[int, float]) -> list[Column]:
    """Beside a work centre, a column that divides it further has its machines."""
    best = rivals[0]
    for other in rivals[1:] if _is_group(best) else ():
        may_be_machine = not _is_group(other) and len(table.sample(other)) >= len(table.sample(best))
        if may_be_machine and cell_profile.is_finer(table, other, best):
            ranks[other.index] = _FIRST
            return [other, *(each for each in rivals if each is not other)]
    return rivals


def _is_group(column: Column) -> bool:
    header = words_of(column.header)
    return not _GROUPS.isdisjoint(header) and header[:2] != ("machine", "center")


def _pair_with_time_of_day(table: Table, meaning: str, rivals: list[Column]) -> list[Column]:
    """A date and its time of day often have a column each. Returns the rivals that are left."""
    clocks = [each for each in rivals if cell_profile.mostly(cell_profile.is_time_of_day, table.sample(each))]
    days = [each for each in rivals if each not in clocks]
    if clocks and days and f"{meaning}_time" not in table.chosen:
        table.assign(clocks[0], f"{meaning}_time", is_guess=True)
    return days or rivals


def _refuse_tie(table: Table, meaning: str, one: Column, other: Column) -> None:
    detail = f"both {quote(one.header)} and {quote(other.header)} could be the {wording.spoken(meaning)}; "
    if table.vocabulary is OPERATIONS:
        detail += f"for the first, {wording.name_columns({meaning: table.name_of(one)})}"
    else:
        detail += "rename one of them"
    if one.header == other.header:
        detail += ". If a row holds several operations, give each a row of its own"
    place: TextPlace = {**table.place(table.header), "column": other.index + 1}
    table.errors.append({**place, "detail": detail, "parameter": "columns"})


def _in_context(table: Table, readings: Readings) -> None:
    """Corrects what a header says by itself with what stands around it."""
    names = {plain(column.header) for column in table.columns}
    has_lines = any(OF_LINE.search(column.header[:200]) for column in table.columns)
    for column, own in zip(table.columns, readings, strict=True):
        if column.header == "duration" and "duration expected" in names:  # in Odoo, the time really taken
            own.clear()
        if plain(column.header) == "no" and "prod order no" in names:  # in Business Central, of either type of centre
            own["machine"] = Reading(_FIRST if "type" in names else _LAST, is_usual=True)
        if (beside := _BASE_BESIDE.get(words_of(column.header))) and any(name.startswith(beside) for name in names):
            own["base_quantity"] = Reading(_LAST, is_usual=False)
        if "%" in column.header and "done" in own:  # a usual header is matched without its marks
            own["percent_complete"] = own.pop("done")
        if "need_amount" in own and not cell_profile.fits(table, column, "need_amount"):  # "Operators" may name them
            own["person"] = own.pop("need_amount")
        if "unit" in own and not _holds_time_units(table, column):
            del own["unit"]
        if plain(column.header) == "time" and "date" in names:  # a time of day
            own.clear()
        if has_lines and not OF_LINE.search(column.header[:200]):
            own.pop("completed_quantity", None)  # of the order's last step
            if "order_status" in own:
                own.pop("status", None)
        if plain(column.header) in ("duration per unit", "progress done") and "expected duration" in names:
            own.clear()  # Odoo works these out from the time really taken
        if "done" in own and _holds_counts(table, column):
            is_share = any("%" in text_of(cell) for cell in table.sample(column))
            own["percent_complete" if is_share else "completed_quantity"] = own.pop("done")._replace(is_usual=False)
        # A column that is to be ignored must not come back as something else.
        first = next((meaning for meaning in OPERATIONS.meanings if meaning in own), None)
        if first in table.chosen and table.chosen[first] is None and first != "job":
            own.clear()
    _pair_units_with_times(table, readings)
    _prefer_the_work_order(table, readings)
    _find_portuguese_orders(table, readings)


def _pair_units_with_times(table: Table, readings: Readings) -> None:
    """SAP puts a column "Unit" behind each time."""
    units = [column.index for column in table.columns if "unit" in readings[column.index] and column.index]
    for at in units if units[1:] else ():
        before = table.columns[at - 1].meaning or next(iter(readings[at - 1]), "")
        if before in UNIT_COLUMNS:
            readings[at] = {UNIT_COLUMNS[before]: readings[at]["unit"]}


def _find_portuguese_orders(table: Table, readings: Readings) -> None:
    """Beside "Operação", an "OP" is the "ordem de produção"."""
    names = [plain(column.header) for column in table.columns]
    if "op" in names and not {"operacao", "operacion"}.isdisjoint(names) and not any("job" in own for own in readings):
        readings[names.index("op")] = {"job": Reading(0, is_usual=False)}


def _holds_time_units(table: Table, column: Column) -> bool:
    """Whether a column of units has times and not quantities. "M" does not count, since it may be metres."""
    return not {plain(text_of(cell)) for cell in table.sample(column)}.isdisjoint(UNITS.keys() - {"m"})


def _holds_counts(table: Table, column: Column) -> bool:
    cells = table.sample(column)
    return all(map(cell_profile.is_number, cells)) and not all(
        cell_profile.is_flag(each) or cell_profile.is_date(each) for each in cells
    )


def _prefer_the_work_order(table: Table, readings: Readings) -> None:
    """Beside a job or a work order, a bare "Order" is the customer's, or the place of a step."""
    orders = [column for column in table.columns if "job" in readings[column.index] and table.sample(column)]
    vague = [column for column in orders if not _ANY_ORDER.isdisjoint(words_of(column.header)[:1])]
    vague = [column for column in vague if readings[column.index]["job"].rank < 1 and _is_one_word(column)]
    for rival in orders if vague else ():
        rank, cells = readings[rival.index]["job"].rank, table.sample(rival)
        is_numbered = all(any(map(str.isdigit, text_of(cell))) for cell in cells)
        if rival in vague or rank >= _WEAK_NAME or not (is_numbered or rank < 1):
            continue
        if cell_profile.is_finer(table, rival, vague[0]) or (
            rank < 1 and all(map(cell_profile.is_number, table.sample(vague[0])))
        ):
            for column in vague:
                readings[column.index]["job"] = Reading(_LAST, is_usual=True)
            return


def _is_one_word(column: Column) -> bool:
    return len(set(words_of(column.header)) - IDENTIFIERS) == 1


def _resolve_conflicts(table: Table) -> None:
    """Chooses between columns that say the same, and corrects a header that the cells contradict."""
    known = table.known
    has_rate = "run_time" in known and known["run_time"].is_rate and "run_time" not in table.chosen
    if has_rate and cell_profile.is_filled(table, "duration"):
        table.unassign("run_time", is_in_doubt=True)
    if "duration" in known and "run_time" in known and known["duration"].is_guess != known["run_time"].is_guess:
        guessed, trusted = sorted(("duration", "run_time"), key=lambda meaning: not known[meaning].is_guess)
        if cell_profile.is_filled(table, trusted):
            table.unassign(guessed, is_in_doubt=guessed == "run_time")
    is_free = "remaining_quantity" not in known and "quantity" not in table.chosen
    if is_free and "quantity" in known and "completed_quantity" in known and _counts_what_is_left(known["quantity"]):
        table.assign(known["quantity"], "remaining_quantity", is_guess=True)
    _find_times_of_day(table)
    if "operation" in known and "sequence" in known and not table.sample(known["operation"]):
        table.unassign("operation")  # so that the steps are named by their numbers
    if _lists_the_groups_machines(table):
        table.fallback_machine = known["machine"]
        table.unassign("machine")
    if "job" not in known:
        return
    orders = cell_profile.first_orders(table)
    is_recognised = "order_status" in known and "order_status" not in table.chosen
    if is_recognised and cell_profile.varies_within(orders, known["order_status"]):
        if "status" in known or "status" in table.chosen:
            table.unassign("order_status", is_in_doubt=True)
        else:
            table.assign(known["order_status"], "status")
    if "sequence" in known and known["sequence"].is_guess and not cell_profile.varies_within(orders, known["sequence"]):
        header = words_of(known["sequence"].header)
        if "job" in header or "order" in header:  # it ranks the orders, not their steps
            table.unassign("sequence")


def _find_timed_machines(table: Table) -> None:
    """Cells such as "M1:5,M2:7"."""
    known = table.known
    if table.has("run_time"):
        return
    if not table.has("machine", "alternatives") and "machine" not in table.chosen:
        columns = (each for each in table.columns if each.meaning in (None, "duration") and each.header)
        if not (found := next((each for each in columns if _names_machines_and_times(table, each)), None)):
            return
        table.assign(found, "machine", is_guess=True)
    has_times = cell_profile.is_filled(table, "duration")
    for column in table.columns_for("alternatives", "machine"):
        timed = [text for text in map(text_of, table.sample(column)) if lists.times_by_machine(text)]
        # "Hall:2" alone and "Mill (1)|Saw (2)" may as well be names, and are if the table has times of its own.
        is_clear = any(len(lists.times_by_machine(text)) > 1 and "(" not in text for text in timed)
        if is_clear or (timed and not has_times and len(timed) == len(table.sample(column))):
            table.timed_machines = column
            if "duration" not in known:
                table.assign(Column(column.index, column.header), "duration", is_guess=column.is_guess)
            if not is_clear:
                table.remarks.append(f"Cells such as {quote(timed[0])} were read as machines with their times.")
            return


def _names_machines_and_times(table: Table, column: Column) -> bool:
    """A name needs a letter, since 1:30 is a time."""
    cells = table.sample(column)
    names = (next(iter(lists.times_by_machine(text_of(cell))), "") for cell in cells)
    return bool(cells) and all(name[:1].isalpha() for name in names)


def _lists_the_groups_machines(table: Table) -> bool:
    """Beside "Eligible machines", a work centre is no further machine. Beside "Alternatives" it is."""
    group, listed = table.known.get("machine"), table.known.get("alternatives")
    if group is None or listed is None or "machine" in table.chosen or not table.sample(listed):
        return False
    return _is_group(group) and not re.search("alt|ausweich|备选", listed.header.lower())


def _counts_what_is_left(column: Column) -> bool:
    """Odoo's "Quantity to be produced" leaves out the pieces that are made."""
    return plain(OF_LINE.sub("", column.header[:200])) == "quantity to be produced"


def _find_times_of_day(table: Table) -> None:
    """Such as "Delivery time" beside "Delivery date", or a bare "Uhrzeit" right behind it."""
    for meaning in ("release", "due", "started"):
        if not (day := table.known.get(meaning)) or table.has(f"{meaning}_time") or f"{meaning}_time" in table.chosen:
            continue
        for column in table.unread():
            own = set(words_of(column.header)) - _OF_CLOCK
            belongs = own == set(words_of(day.header)) - _OF_CLOCK if own else column.index == day.index + 1
            if belongs and column.header and cell_profile.mostly(cell_profile.is_time_of_day, table.sample(column)):
                table.assign(column, f"{meaning}_time", is_guess=True)
                break
