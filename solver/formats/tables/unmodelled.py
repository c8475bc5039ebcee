"""Columns that would change a plan but have no meaning to be given. Each gets a warning that says what to do."""

import re
from collections.abc import Callable, Iterator

from solver.formats.tables import cell_profile, progress
from solver.formats.tables.cell_profile import is_flag, is_number, mostly
from solver.formats.tables.headers import words_of
from solver.formats.tables.hints import OF_OTHER_THINGS, has_word
from solver.formats.tables.table import Column, Table, text_of
from solver.formats.tables.vocabulary import UNITS, YES, plain
from solver.model.errors import quote

_EFFICIENCY = "^eff$|^eff?i[cz]i?en|^efficac|^oee$|^rendement|^rendim|zeitgrad|leistungsgrad|nutzungsgrad|效率"
_LOSS = "^scrap|^yield|^ausschuss|^rebut|^merma|^scarto|^refugo|损耗|良率"
_SHARE = "^percent$|^rate$|^factor$|faktor$|^taux$|率"
_AT_ONCE = r"concurrent capacit\w+|count machines|machines? count|(count )?splits|anzahl (maschinen|splits)"
_LOCK = "^lock|^fixed$|^frozen$|^pinned$|fixiert|^verrouill|^fige|^fij[oa]$|^bloccat|^bloquead|锁定"
_OUTSIDE = "^outside$|^outsourc|^subcon|^external$|^fremd|^traitance$|外协|委外"
_SITE = r"(plant|site|factory|werks?|usine|planta|stabilimento|工厂)( (id|no|code|name))?"
_PIECE = "pcs?|pieces?|units?|items?|parts?|each|ea|stk|st|stuck"
_TIME = "|".join(UNITS)
# What a cell may say that its row's time is for. The pairs of letters are Epicor's formats of a standard.
_BASES = {
    "piece": re.compile(rf"(({_TIME}) )?((per|pro|je) )?({_PIECE})|variable|[hm]p"),
    "order": re.compile(rf"(({_TIME}) )?((per|pro|je) )?(lot|batch|order|job|los|auftrag)|fixed|total|hr"),
    "rate": re.compile(rf"({_PIECE}) ((per|pro|je) )?({_TIME})|[po][hm]"),
}


def warn_of(table: Table, column: Column) -> bool:
    """Whether the column is of such a kind, even if its cells change nothing."""
    header = words_of(column.header)
    for kind in _KINDS:
        if (warning := kind(table, column, header)) is not None:
            table.remarks += [f"Nothing was read from {table.label(column)}, {warning}."] if warning else []
            column.may_be = None
            return True
    return False


# Each of these returns None for another kind of column, and "" for one of its kind that changes nothing.
def _efficiency(table: Table, column: Column, header: tuple[str, ...]) -> str | None:
    if not (has_word(_EFFICIENCY, header) and mostly(is_number, table.sample(column))):
        return None
    advice = "so the times count as they stand. If they do not allow for it yet, divide them by it"
    return advice * _has_other_than(table, column, 1, 100)


def _loss(table: Table, column: Column, header: tuple[str, ...]) -> str | None:
    cells = table.sample(column)
    is_share = has_word(_SHARE, header) or any("%" in text_of(cell) for cell in cells)
    if not (has_word(_LOSS, header) and is_share and mostly(is_number, cells)):
        return None
    matters = table.has("run_time") and _has_other_than(
        table, column, *((1, 100) if has_word("yield|良", header) else ())
    )
    return "so no pieces are added for losses. If the quantities do not include them yet, raise them" * matters


def _machines_at_once(table: Table, column: Column, header: tuple[str, ...]) -> str | None:
    if not (re.fullmatch(_AT_ONCE, " ".join(header)) and mostly(is_number, table.sample(column))):
        return None
    advice = (
        "so each operation runs on one machine. If it is split over several, shorten its time; "
        "if the work centre has several, give it that capacity on a sheet Machines"
    )
    return advice * _has_other_than(table, column, 1)


def _overlap(table: Table, column: Column, header: tuple[str, ...]) -> str | None:
    if not has_word("^overlap|^ue?berlapp", header) or table.has("transfer_quantity"):
        return None
    matters = _has_marks(table, column) or _has_other_than(table, column)
    return 'so steps do not overlap. To let them, give a number of pieces under "Transfer quantity"' * matters


def _lock(table: Table, column: Column, header: tuple[str, ...]) -> str | None:
    if not (has_word(_LOCK, header) and mostly(is_flag, table.sample(column))):
        return None
    marked = (row for row in table.rows if text_of(row.cells[column.index]).casefold() in YES)
    matters = "started" not in table.chosen and any(table.cell(row, "started") == "" for row in marked)
    return 'so the work that it marks may be moved. To keep it in place, give its start under "Fixed start"' * matters


def _outside_work(table: Table, column: Column, header: tuple[str, ...]) -> str | None:
    if not (has_word(_OUTSIDE, header) and mostly(is_flag, table.sample(column))):
        return None
    advice = (
        "so outside work queues for its machine like any other. "
        'If it need not, give that machine the capacity "unlimited" on a sheet Machines'
    )
    return advice * _has_marks(table, column)


def _second_status(table: Table, column: Column, header: tuple[str, ...]) -> str | None:
    """Such as "Deleted", when another column is the status already."""
    if not (table.has("status", "order_status", "done") and OF_OTHER_THINGS.isdisjoint(header)):
        return None
    if not (states := progress.states_of_marks(column.header, table.sample(column))):
        return None
    marked = any(text_of(cell).casefold() in states for cell in table.sample(column))
    return "so the rows that it rules out are planned too. If they should not be, remove them" * marked


def _time_of_alternative(table: Table, column: Column, header: tuple[str, ...]) -> str | None:
    is_time = has_word("^time$|^duration$|^run$|^cycle$|^setup$", header) or not UNITS.keys().isdisjoint(header)
    if not (table.has("alternatives") and is_time and has_word("^alternative$|^backup$", header)):
        return None
    return "so an alternative machine takes as long as the first. For a time of its own, give it a row of its own"


def _site(table: Table, column: Column, header: tuple[str, ...]) -> str | None:
    machine = table.known.get("machine")
    if not (machine and re.fullmatch(_SITE, " ".join(header))):
        return None
    matters = bool(table.sample(column)[1:]) and not cell_profile.is_finer(table, machine, column)
    return "so machines of the same name at different sites are one. If they are not, name them apart" * matters


def _basis(table: Table, column: Column, header: tuple[str, ...]) -> str | None:
    """A bare "pcs" is the unit of a quantity, unless the header speaks of a basis."""
    texts = [plain(text_of(cell)) for cell in table.sample(column)]
    is_named = has_word("^bas(is|e)$|^format$|^per$|bezug", header)
    if not (is_named or all(" " in text for text in texts)) or not mostly(lambda text: any(_bases(str(text))), texts):
        return None
    if len(times := table.columns_for("duration", "run_time")) != 1:
        return None
    read_as = "order" if "duration" in table.known else "rate" if times[0].is_rate else "piece"
    reading = {"order": "the time for a whole order", "rate": "a rate", "piece": "the time for one piece"}[read_as]
    advice = (
        f"so {quote(times[0].header)} is {reading} in every row. "
        'Put times for a piece under "Run time" and those for an order under "Duration", and turn rates into times'
    )
    return advice * any(basis != read_as for text in texts for basis in _bases(text))


def _bases(text: str) -> Iterator[str]:
    return (basis for basis, pattern in _BASES.items() if pattern.fullmatch(text))


def _has_other_than(table: Table, column: Column, *neutral: float) -> bool:
    """ERPs write 0 for a factor that is not set."""
    return any(
        cell_profile.size(text_of(cell).removesuffix("%").strip()) not in (0, *neutral) for cell in table.sample(column)
    )


def _has_marks(table: Table, column: Column) -> bool:
    return any(text_of(cell).casefold() in YES for cell in table.sample(column))


_KINDS: tuple[Callable[[Table, Column, tuple[str, ...]], str | None], ...] = (
    *(_efficiency, _loss, _machines_at_once, _overlap, _lock, _outside_work),
    *(_second_status, _time_of_alternative, _site, _basis),
)
