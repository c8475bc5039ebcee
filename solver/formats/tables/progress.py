"""How far the work of a row has come."""

import functools
import re
from collections.abc import Sequence

from solver.formats import wording
from solver.formats.tables import dates
from solver.formats.tables.sheets import Cell, Row
from solver.formats.tables.table import Table, text_of
from solver.formats.tables.vocabulary import NO, STATES, YES, plain
from solver.model.errors import quote

_DATE = re.compile(r"\d{1,4}[./-](\d\d?|[a-z]{3})[./-]\d{1,4}.*|20\d{6}")

# A header such as "Deleted" gives a state to the rows that it marks, and one such as "Active" to those that say no.
_MARKS = (
    (re.compile(r"\b(delet|cancel|storn|loe?sch|inactive)"), YES, "cancelled"),
    (re.compile(r"\b(on)?hold\b|\bheld\b|gesperrt"), YES, "held"),
    (re.compile(r"\bactive\b"), NO - {""}, "cancelled"),
    (re.compile(r"\b(released|approved)\b"), NO - {""}, "held"),
)


@functools.lru_cache(1000)
def named_state(text: str) -> str | None:
    """It may follow its code, as in "40 - Finished"."""
    words = re.sub(r"^\d+ (?=\D)", "", plain(text.lower())).replace("inprogress", "in progress")
    return next((state for state, pattern in STATES.items() if re.fullmatch(pattern, words)), None)


def states_of_marks(header: str, cells: Sequence[Cell]) -> dict[str, str]:
    """For a column of yes and no whose header says what they mean: the state by the cell's text in lower case."""
    if all(text_of(cell).casefold() in YES or text_of(cell).casefold() in NO for cell in cells):
        for pattern, marks, named in _MARKS:
            if pattern.search(plain(header)):
                return dict.fromkeys(marks, named)
    return {}


def spell_out_marks(table: Table) -> None:
    """Replaces yes and no with the states that they stand for, if such a column is the status."""
    for column in table.columns_for("status", "order_status"):
        if states := states_of_marks(column.header, table.sample(column)):
            for row in table.rows:
                if (cell := row.cells[column.index]) != column.header:
                    row.cells[column.index] = states.get(text_of(cell).casefold(), "")
            table.forget_samples()


def flag(table: Table, row: Row, meaning: str) -> bool:
    text = table.text(row, meaning).casefold()
    if meaning == "done" and dates.is_no_date(text):
        return False
    if text in YES or (meaning == "done" and _DATE.fullmatch(text)):
        return True
    if text not in NO and named_state(text) is None:
        detail = f"has {quote(text)}, which is neither yes nor no; to ignore it, {wording.ignore_column(meaning)}"
        raise table.refusal(row, meaning, detail, "columns")
    return named_state(text) == meaning


def state(table: Table, row: Row) -> str | None:
    """One of STATES, or None for a status that is not known."""
    for meaning in ("done", "running"):
        if meaning in table.known and flag(table, row, meaning):
            return meaning
    done = table.text(row, "done")
    named = named_state(table.text(row, "status") or ("" if done.casefold() in NO or dates.is_no_date(done) else done))
    return "running" if named == "open" and table.text(row, "started").casefold() in YES else named
