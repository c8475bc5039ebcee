"""The names in a table that show whether it was decoded rightly."""

import re
from collections.abc import Callable, Iterator

from solver.formats.tables.headers import OPERATIONS
from solver.formats.tables.progress import named_state

CELLS_TRIED = 100  # as headers and statuses; they stand at the top


def recogniser(given: object) -> Callable[[str], int]:
    """Counts the cells beyond ASCII that are a header, a status, or any text within `given`, such as a machine's id."""

    def recognise(text: str) -> int:
        cells = [cell for cell in dict.fromkeys(map(str.strip, re.split('[,;|\t\r\n"]', text))) if not cell.isascii()]
        known = set(_texts(given))
        # Matching drops accents and signs, so a cell counts only if it has no stray signs.
        words = [cell for cell in cells[:CELLS_TRIED] if re.fullmatch(r"(?:[^\W¹²³¼½¾]|[ ()./\uff08\uff09-])+", cell)]
        return sum(cell in known for cell in cells) + sum(map(_is_known_word, words))

    return recognise


def _is_known_word(cell: str) -> bool:
    return bool(OPERATIONS.readings(cell) or named_state(cell))


def _texts(value: object) -> Iterator[str]:
    left = [value]
    while left:
        match left.pop():
            case str(text):
                yield text
            case dict(fields):
                left += fields.values()
            case list(items):
                left += items
