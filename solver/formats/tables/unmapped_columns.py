"""Columns that no header gave a meaning: reading those whose cells leave no doubt, and naming the others."""

import re

from solver.formats import wording
from solver.formats.tables import cell_profile, header_conflicts, hints, progress, unmodelled, weight_column
from solver.formats.tables.cell_profile import is_date, is_duration, is_number, is_state, mostly
from solver.formats.tables.headers import OPERATIONS, words_of
from solver.formats.tables.hints import has_word, is_free
from solver.formats.tables.meanings import REQUIRED
from solver.formats.tables.sheets import Row
from solver.formats.tables.synonyms import HARMLESS, IDENTIFIERS
from solver.formats.tables.table import Column, Table, text_of
from solver.model.errors import quote

MAX_COLUMN_WARNINGS = 12  # so that a wide export leaves room for other warnings
HEADERS_LISTED = 20
MATRIX_COLUMNS = 2  # of numbers, from which a table without machines is taken for a matrix
TENS = 10
_OF_A_PIECE = "^unit|^piece|^pcs?$|^stue?ck|^c[yi]cl|单件"
# Greek, Cyrillic, Hebrew, Arabic, the scripts of India, Thai, kana and Hangul.
_OTHER_SCRIPT = re.compile(r"[\u0370-\u0e7f\u3040-\u30ff\uac00-\ud7af]{2}")


def infer_from_cells(table: Table) -> None:
    orders = cell_profile.first_orders(table) if "job" in table.known else []
    progress.spell_out_marks(table)
    _trust_status_over_dates(table)
    _apply_base_quantity(table)
    weight_column.check_weight_column(table)
    table.remarks += header_conflicts.suspected(table, orders)
    for column in list(table.unread()):
        header = words_of(column.header)
        if cell_profile.is_blank(table, column):
            column.may_be = None
        elif unmodelled.warn_of(table, column):
            continue
        elif (not column.may_be or mostly(is_state, table.sample(column))) and (
            HARMLESS.isdisjoint(header) or hints.matters_anyway(header)
        ):
            _infer_meaning(table, column, orders)
        if column.may_be in table.chosen:
            column.may_be = None
    _name_foreign_headers(table)


def _name_foreign_headers(table: Table) -> None:
    """In a language that is not known, no word can tell a status from a note."""
    mapped = [table.known[each] for group in REQUIRED for each in group if table.chosen.get(each) and table.has(each)]
    is_foreign = sum(not OPERATIONS.readings(column.header) for column in mapped) >= len(REQUIRED) - 1
    unknown = [
        quote(column.header)
        for column in table.unread()
        if (is_foreign or _OTHER_SCRIPT.search(column.header))
        and not (column.may_be or OPERATIONS.readings(column.header) or cell_profile.is_blank(table, column))
        and HARMLESS.isdisjoint(words_of(column.header))
    ]
    if unknown:
        table.remarks.append(
            f"Nothing was read from columns whose headers are not known: {', '.join(unknown[:HEADERS_LISTED])}. "
            "If one holds a status, a date, a quantity or the like, give it that meaning."
        )


def _trust_status_over_dates(table: Table) -> None:
    """Some systems give an actual end to work that is only partly done."""
    column = table.known.get("done")
    if not (column and column.is_guess and mostly(is_date, table.sample(column))):
        return
    if table.has("status", "order_status"):
        ended = (row for row in table.rows if row.cells[column.index] != "")
        statuses = {table.text(row, "status") or table.text(row, "order_status") for row in ended}
        table.unassign("done", is_in_doubt=any(progress.named_state(each) != "done" for each in statuses - {""}))
    else:
        _read_by_cells(table, column, "done")


def _apply_base_quantity(table: Table) -> None:
    """Beside a base quantity, a time such as "Machine time" is for that many pieces."""
    time, base = table.known.get("duration"), table.known.get("base_quantity")
    if not (time and time.is_guess and base) or table.has("run_time") or "run_time" in table.chosen:
        return
    if table.has("quantity") and not table.timed_machines and not cell_profile.is_blank(table, base):
        table.assign(time, "run_time", is_guess=True)
        table.remarks.append(
            f"{quote(time.header)} was read as the time for as many pieces as {quote(base.header)} says. "
            f"If it is for the whole order, {wording.name_columns({'duration': table.name_of(time)})}."
        )


def _infer_meaning(table: Table, column: Column, orders: list[list[Row]]) -> None:
    header, cells = words_of(column.header), table.sample(column)
    is_of_work = hints.OF_OTHER_THINGS.isdisjoint(header)
    if is_of_work and mostly(is_state, cells) and not OPERATIONS.readings(column.header).keys() & table.chosen.keys():
        states = {progress.named_state(text_of(cell)) for cell in cells}
        if is_free(table, "status") and (len(states) > 1 or has_word(hints.STATUS, header)):
            _read_by_cells(table, column, "status")
        elif states - {"open"} and not table.has("status", "done"):
            column.may_be = "status"
    elif _is_numbered_machine(header):
        column.may_be = "alternatives"
    elif "actual" in header:
        column.may_be = "completed_quantity" if hints.counts_pieces_made(table, column) else None
    else:
        column.may_be = hints.hinted_meaning(table, column, is_of_work=is_of_work)
        runs = cell_profile.step_numbers(orders, column) if is_free(table, "sequence") else []
        if runs and column.may_be in (None, "sequence"):
            _infer_step_numbers(table, column, runs)
        elif not column.may_be and _may_number_steps(table, column, orders):
            column.may_be = "sequence"


def _is_numbered_machine(header: tuple[str, ...]) -> bool:
    """Such as "Machine 2"."""
    meanings = OPERATIONS.readings(" ".join(header[:-1])) if header and header[-1].isdecimal() else {}
    return "machine" in meanings or "alternatives" in meanings


def _may_number_steps(table: Table, column: Column, orders: list[list[Row]]) -> bool:
    """Numbers with gaps, such as 40, 25 and 30, count only under a header like "No." or "Line"."""
    header = words_of(column.header)
    if not (header and is_free(table, "sequence") and (IDENTIFIERS.issuperset(header) or has_word(hints.STEP, header))):
        return False
    if _has_numbered_operations(table) or not all(text_of(cell).isdecimal() for cell in table.sample(column)):
        return False
    runs = [[text_of(row.cells[column.index]).zfill(20) for row in rows] for rows in orders]
    return all(len(set(run)) == len(run) for run in runs) and any(run != sorted(run) for run in runs)


def _has_numbered_operations(table: Table) -> bool:
    return "operation" in table.known and all(map(is_number, table.sample(table.known["operation"])))


def _infer_step_numbers(table: Table, column: Column, runs: list[list[int]]) -> None:
    if all(run == sorted(run) for run in runs):  # reading it would change nothing
        column.may_be = None
        return
    in_tens = len(runs) > 1 and all(number % TENS == 0 for run in runs for number in run)
    if not _has_numbered_operations(table) and (in_tens or has_word(hints.STEP, words_of(column.header))):
        _read_by_cells(table, column, "sequence")
    else:
        column.may_be = "sequence"


def _read_by_cells(table: Table, column: Column, meaning: str) -> None:
    table.assign(column, meaning, is_guess=True)
    table.remarks.append(
        f"Going by its cells, {table.label(column)} was read as the {wording.spoken(meaning)}. "
        f"If it is not, {wording.ignore_column(meaning)}."
    )


def warnings_about(table: Table) -> list[str]:
    suspected = [(column, column.may_be) for column in table.unread() if column.may_be]
    warnings = [
        f"Nothing was read from {table.label(column)}, which may hold the {wording.spoken(meaning)}"
        f"{' (where more means more urgent)' if meaning == 'weight' else ''}. "
        f"If it does, {wording.name_columns({meaning: table.name_of(column)})}."
        for column, meaning in suspected[:MAX_COLUMN_WARNINGS]
    ]
    if rest := [quote(column.header) for column, _ in suspected[MAX_COLUMN_WARNINGS:]]:
        warnings.append(f"More columns that may matter were not read: {', '.join(rest[:HEADERS_LISTED])}.")
    return table.remarks + warnings


def refuse_if_incomplete(table: Table) -> None:
    missing = [meanings[0] for meanings in REQUIRED if not table.has(*meanings)]
    if not missing:
        return
    *others, last = (f"the {wording.spoken(meaning)}" for meaning in missing)
    found = ", ".join(quote(column.header) for column in table.columns[:HEADERS_LISTED] if column.header) or "none"
    detail = f"no column is recognised as {', '.join(others)}{' or ' * bool(others)}{last}; the headers are {found}. "
    if _is_matrix(table):
        detail += "This looks like a matrix, but each row must be one operation, with its order, machine and time. "
        detail += "If it is not one, "
    else:
        detail += "If they are there, " if others else "If it is there, "
    guesses = {column.may_be: table.name_of(column) for column in reversed(table.columns) if not column.meaning}
    if products := table.unread_products():
        guesses.setdefault("job", table.name_of(products[0]))
    advice = {meaning: guesses.get(meaning, "HEADER") for meaning in missing}
    is_per_piece = table.has("base_quantity") or has_word(_OF_A_PIECE, words_of(str(advice.get("duration"))))
    if "duration" in advice and table.has("quantity") and is_per_piece:
        advice["run_time"] = advice.pop("duration")
    detail += wording.name_columns(advice)
    if "duration" in advice and table.has("quantity"):
        detail += "; a time for one piece is the run time, not the duration"
    if "duration" in missing and any(
        has_word("^rate$|^speed$|^cadenc", words_of(each.header)) for each in table.unread()
    ):
        detail += '. A rate needs a header that gives its unit, such as "Pieces per hour"'
    if "job" in missing and products:
        detail += ". To plan orders of these products, put them on a second sheet of a workbook"
    raise table.refusal(table.header, None, detail, "columns")


def _is_matrix(table: Table) -> bool:
    """With a column for each machine or each step."""
    unread = list(table.unread())
    stems = [re.sub(r"\d+", "", column.header) for column in unread if re.search(r"\d", column.header)]
    timed = [column for column in unread if not column.may_be and mostly(is_duration, table.sample(column))]
    lacks_both = not table.has("machine", "alternatives", "duration", "run_time")
    return len(set(stems)) < len(stems) or (lacks_both and len(timed) >= max(MATRIX_COLUMNS, len(unread) - 1))
