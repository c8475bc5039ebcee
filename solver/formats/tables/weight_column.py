"""Telling an order's weight in the objective from what it weighs."""

import re

from solver.formats import wording
from solver.formats.tables import cell_profile
from solver.formats.tables.headers import words_of
from solver.formats.tables.hints import PRIORITY, has_word
from solver.formats.tables.synonyms import words
from solver.formats.tables.table import Column, Table, text_of
from solver.formats.tables.vocabulary import plain

# Priorities are whole numbers up to a hundred, or small ones in halves and quarters, or shares of 1.
HIGHEST_PRIORITY, HIGHEST_IN_QUARTERS = 100, 10
_UNITS = words("kg kgs kgm kilo kilos kilogram kilograms g gr gram grams lb lbs pounds oz t to ton tons tonne tonnes")
_WITH_UNIT = re.compile(rf"[\d.,' ]*\d ?({'|'.join(sorted(_UNITS))})\.?", re.I)


def check_weight_column(table: Table) -> None:
    column = table.known.get("weight")
    if not column or "weight" in table.chosen:
        return
    header = words_of(column.header)
    if has_word(f"{PRIORITY}|^tardiness|^gewichtung|权重", header):
        return
    has_own_unit = any(_WITH_UNIT.fullmatch(text_of(cell)) for cell in table.sample(column))
    if has_own_unit or not _UNITS.isdisjoint(header):
        table.unassign("weight")
        return
    units = [each for each in table.unread() if _holds_units(table, each)]
    has_priority = any(_is_rival(table, each, column) for each in table.unread())
    looks_like_mass = _looks_like_mass(table, column)
    if any(_is_unit_of(each, column) for each in units) or (looks_like_mass and has_priority):
        table.unassign("weight")
        table.remarks.append(
            f"Nothing was read from {table.label(column)}, which seems to hold a mass. "
            f"If it says how important an order is, {wording.name_columns({'weight': table.name_of(column)})}."
        )
    elif looks_like_mass or has_priority or units:
        table.remarks.append(
            f"The order's importance was read from {table.label(column)}, where more means more urgent. "
            f"If it holds a mass, {wording.ignore_column('weight')}."
        )


def _holds_units(table: Table, column: Column) -> bool:
    """Single letters may be classes."""
    texts = [plain(text_of(cell)) for cell in table.sample(column)]
    is_clear = any(text[1:] for text in texts) or has_word("^unit$|^uom$", words_of(column.header))
    return bool(texts) and is_clear and _UNITS.issuperset(texts)


def _is_rival(table: Table, other: Column, weight: Column) -> bool:
    """Whether it is a priority, and not one from which the weights were worked out."""
    if not (has_word(PRIORITY, words_of(other.header)) and table.sample(other)):
        return False
    is_shared = "job" in table.known and len(table.sample(other)) < len(table.sample(table.known["job"]))
    return not (is_shared and cell_profile.is_finer(table, other, weight))


def _is_unit_of(units: Column, weight: Column) -> bool:
    """Elsewhere, kilograms may be the unit of the quantity."""
    return units.index == weight.index + 1 or "weight" in words_of(units.header)


def _looks_like_mass(table: Table, column: Column) -> bool:
    if re.search(r"\d[.,' ]\d{3}\b", " ".join(cell for cell in table.sample(column) if isinstance(cell, str))):
        return True  # thousands, or grams
    sizes = [cell_profile.size(cell) for cell in table.sample(column)]
    highest = max(sizes, default=0)
    steps_per_unit = 4 if highest <= HIGHEST_IN_QUARTERS else 1
    return highest > HIGHEST_PRIORITY or (highest > 1 and any(each * steps_per_unit % 1 for each in sizes))
