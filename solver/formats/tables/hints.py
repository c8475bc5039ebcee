"""What a column that is not read may hold, going by single words of its header and by its cells."""

import re
from collections.abc import Callable

from solver.formats.tables import cell_profile
from solver.formats.tables.cell_profile import is_date, is_duration, is_flag, is_number, mostly
from solver.formats.tables.headers import OPERATIONS, unit_of, words_of
from solver.formats.tables.sheets import Cell
from solver.formats.tables.synonyms import words
from solver.formats.tables.table import Column, Table, text_of
from solver.formats.tables.vocabulary import UNITS, plain


def _is_moment(cell: Cell) -> bool:
    return is_date(cell) or is_number(cell)


def _is_unit(cell: Cell) -> bool:
    """Single letters may be sizes or classes."""
    return len(word := plain(text_of(cell))) > 1 and word in UNITS


def _is_due(cell: Cell) -> bool:
    """Also a week, or a day without its year."""
    return any(map(str.isdigit, text_of(cell)))


def _is_percentage(cell: Cell) -> bool:
    return text_of(cell).endswith("%")


def _anything(cell: Cell) -> bool:
    return True


STATUS = "status|state$|statut|estado|stato$|situa|zustand|durum|状态|progress"
STEP = "sequen|step|order$|^pos|^line$|^rank$|index|folge|schritt|secuen|顺序|序号"
PRIORITY = "^prio|urgen|^rush|^penalt|importan|优先"
_DUE = "^due|deadline|deliver|promis|liefer|fae?llig|entrega|livraison|consegna|交"
_QUANTITY = "quantit|quantidade|^qt[aed]e?$|menge|cantidad|^pieces|^pcs|^size$|^amount|^volume|^count$|^units$|数量"
_LEFT = "^remain|^left$|^balance$|^outstanding|^rest(ante?)?$|^restzeit|^saldo$|^residu|剩余"
_DONE = "^complet|^done|^finish|^closed|fertig|erledigt|gemeldet|完成"
_WAIT = "^wait|^move|^queue|^transport|^transit|^transfer$|^cool|^cur(e|ing)|^dry|^teardown|^lag|^delay|liege"
_START = words("start starts starting begin beginn debut inicio inizio")
_BESIDE_START = words("time at planned plan scheduled sched fixed operation job order") | UNITS.keys()
# What a word of a header hints at, if the cells are of that kind. The first hint that fits decides.
_HINTS: list[tuple[str, str, Callable[[Cell], bool]]] = [
    ("predecessors", "^pred|^pre$|^preced|^depend|^blocked|^previous|^prereq|vorgang?er|^after$|前置|紧前", _anything),
    ("status", STATUS + "|hold$|^cancel|^delet|^storn|^(in)?active$|^loe?sch", _anything),
    ("setup_time", "setup|changeover|^su$|^make$|^makeready|^rue?st|reglage|prepara|attrezz|准备|换", is_duration),
    ("done", _DONE, is_flag),
    ("percent_complete", _DONE, _is_percentage),
    ("remaining_quantity", _LEFT, is_number),
    ("completed_quantity", "^complet|^done|^finished|^produced|^made$|^confirmed|^yield|fertig|完成", is_number),
    ("due", _DUE, _is_moment),
    ("due", "^due$|^deadline|^kw$", _is_due),
    ("release", "^releas|earliest|^ready|^arriv|freigabe|^lanc|libera", _is_moment),
    ("status", "^released$|^approved$|^firm$", is_flag),
    ("release", "^start|^begin|^avail|^eta$|debut|inicio|inizio|开始", is_date),
    ("lag", _WAIT, is_duration),
    ("quantity", _QUANTITY, is_number),
    ("weight", PRIORITY, _anything),
    ("family", "family|famil|^setup$|^changeover", _anything),
    ("sequence", "sequen|^step|folge|顺序", is_number),
]
# As the literature on scheduling writes them.
_SYMBOLS = {
    **dict.fromkeys(("r", "rj", "ri"), "release"),
    **dict.fromkeys(("d", "dj", "di", "dd"), "due"),
    **dict.fromkeys(("w", "wj", "wi"), "weight"),
    **dict.fromkeys(("sj", "sij", "su"), "setup_time"),
}
_VERSION = re.compile(
    r"((routing|route|production) )?(version|revision|rev)( (no|id|code))?|alternative (routing|route)|group counter"
    r"|plangruppenzahler|fertigungsversion|版本"
)
_PLAIN = re.compile(r"[0-9]{1,15}(\.[0-9]+)?")
_OF_WORK = ("status", "done", "quantity", "completed_quantity", "remaining_quantity", "percent_complete")
_LOT_SIZES = (
    ("process", "quantity"),
    ("lote", "padrao"),
    ("lot", "size"),
    ("batch", "size"),
    ("per",),
    ("per", "quantity"),
    ("basis",),
    ("time", "basis"),
)
# A status or a count under a header with one of these words is not that of the work.
OF_OTHER_THINGS = words("machine resource material stock delivery ship shipping tool operator component user center")
_COUNTS = ("completed_quantity", "remaining_quantity", "percent_complete")
_HAS_COLUMN = {
    "status": ("status", "order_status", "done"),
    "done": ("status", "done"),
    **dict.fromkeys(_COUNTS, _COUNTS),
    "quantity": ("quantity", "remaining_quantity"),
    "predecessors": ("predecessors", "successors"),
    "lag": (),  # several kinds of waiting add up
}


def has_word(pattern: str, header: tuple[str, ...]) -> bool:
    return any(re.search(pattern, word) for word in header)


def is_free(table: Table, meaning: str) -> bool:
    return meaning not in table.chosen and not table.has(*_HAS_COLUMN.get(meaning, (meaning,)))


def versions(table: Table) -> list[Column]:
    """The columns that may say which of a product's routings a row is about."""
    return [column for column in table.unread() if _VERSION.fullmatch(" ".join(words_of(column.header)))]


def matters_anyway(header: tuple[str, ...]) -> bool:
    """Whether a header with a harmless word still bears on the plan, as "Customer due" does but not "Setup cost"."""
    is_wanted_date = "date" in header and has_word("^req|^want|^need", header)
    is_about_work = is_wanted_date or has_word(f"{_DUE}|^setup|^blocked", header)
    return is_about_work and not has_word("^cost|^price|^note|^desc|^payment|^supplier|^vendor", header)


def counts_pieces_made(table: Table, column: Column) -> bool:
    """Whether it is a second quantity that falls short of the first."""
    quantity, header = table.known.get("quantity"), words_of(column.header)
    if not (quantity and is_free(table, "completed_quantity") and has_word(_QUANTITY, header)):
        return False
    if not OF_OTHER_THINGS.isdisjoint(header) or has_word("^per$|^size$|^min|^max|^pack|^box|^pallet", header):
        return False
    pairs = {
        (text_of(row.cells[column.index]), text_of(row.cells[quantity.index]))
        for row in table.rows[: cell_profile.SAMPLE_ROWS_OF_ORDERS]
    }
    gaps = [float(whole) - float(part) for part, whole in pairs if _PLAIN.fullmatch(part) and _PLAIN.fullmatch(whole)]
    return any(gaps) and sum(gap >= 0 for gap in gaps) >= cell_profile.MOST * len(gaps)


def hinted_meaning(table: Table, column: Column, *, is_of_work: bool) -> str | None:
    header, cells = words_of(column.header), table.sample(column)
    if table.has("duration", "run_time") and mostly(_is_unit, cells) and not table.has("unit", "run_unit"):
        return "unit"
    if {"due", "time"} <= set(header) and "due" in table.known and mostly(is_number, cells):
        return "due_time" if is_free(table, "due_time") else None
    if header in _LOT_SIZES and table.has("quantity") and table.has("run_time") and mostly(is_number, cells):
        return "base_quantity" if is_free(table, "base_quantity") and set(map(text_of, cells)) - {"0", "1"} else None
    if (symbol := _SYMBOLS.get("".join(header))) and is_free(table, symbol) and mostly(is_number, cells):
        return symbol
    if header == ("next",) and mostly(is_number, cells):
        return "successors" if is_free(table, "predecessors") and "successors" not in table.chosen else None
    if (own := set(header) - _BESIDE_START) and own <= _START and mostly(is_duration, cells):
        return "release" if is_free(table, "release") else None
    is_timed = (unit_of(column.header) and len(header) > 1) or has_word("^time$|zeit$|^temp[os]|^tiempo|时间", header)
    if is_timed and has_word(f"{_LEFT}|^labor$", header) and not has_word("^set|^rate$", header):
        return "duration" if mostly(is_duration, cells) else None
    if is_timed and has_word(_WAIT, header) and "after" in header and mostly(is_duration, cells):
        return "lag"
    for meaning, pattern, kind in _HINTS:
        if has_word(pattern, header) and mostly(kind, cells):
            if meaning == "quantity" and counts_pieces_made(table, column):
                return "completed_quantity"
            is_idle = (meaning == "weight" and len(cells) == 1) or (meaning == "quantity" and not table.has("run_time"))
            is_foreign = not is_of_work and meaning in _OF_WORK
            return meaning if is_free(table, meaning) and not is_idle and not is_foreign else None
    if mostly(is_date, cells):
        is_order_date = header in (("order", "date"), ("date",))
        return "due" if is_free(table, "due") and not is_order_date else None
    if "due" in table.known and has_word("^due|^time$|uhrzeit", header) and mostly(cell_profile.is_time_of_day, cells):
        return "due_time" if is_free(table, "due_time") else None
    if is_timed and not has_word("^per$|^rate$|^speed$|^feed$", header) and mostly(is_duration, cells):
        return next((each for each in ("duration", "setup_time", "lag") if _lacks_time(table, each)), None)
    if has_word("^alternative|^secondary$|^backup$", header) and "machine" in OPERATIONS.readings(" ".join(header[1:])):
        return "alternatives"
    return "predecessors" if _names_other_orders(table, column) else None


def _lacks_time(table: Table, meaning: str) -> bool:
    return not table.has("duration", "run_time") if meaning == "duration" else not table.has(meaning)


def _names_other_orders(table: Table, column: Column) -> bool:
    """Numbers may match by chance, and a copy of the order's own name says nothing."""
    job, cells = table.known.get("job"), table.sample(column)
    if not job or not is_free(table, "predecessors") or table.has("after") or any(map(is_number, cells)):
        return False
    is_copy = any(row.cells[column.index] == row.cells[job.index] != "" for row in table.rows)
    return not is_copy and set(cells) <= {row.cells[job.index] for row in table.rows}
