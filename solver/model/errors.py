"""Refusals of bad input, each naming its place and its cause."""

import difflib
import json
from collections.abc import Iterable
from typing import NotRequired, TypedDict

MAX_ERRORS = 50
# These keep a refusal short and quick, however large the input is.
MAX_QUOTED = 80  # characters of a value
MAX_KEY = 200  # characters of one step of a pointer
NAMES_LISTED = 20
NAMES_COMPARED = 2000


class TextPlace(TypedDict):
    sheet: NotRequired[str]
    line: int
    column: int


class ErrorEntry(TypedDict):
    pointer: NotRequired[str]
    sheet: NotRequired[str]
    line: NotRequired[int]
    column: NotRequired[int]
    detail: str
    parameter: NotRequired[str]  # the one that would settle it


class ColumnReading(TypedDict):
    column: int
    header: str
    meaning: str
    unit: str | None
    example: str | None


class InvalidInput(ValueError):
    """The input cannot be scheduled as it stands.

    Each entry of `errors` has a `detail`, and either a JSON `pointer` or, for files, a `line` and `column`.
    For a table, `columns` says how its columns were read.
    """

    def __init__(self, errors: list[ErrorEntry], columns: list[ColumnReading] | None = None) -> None:
        super().__init__(errors)
        self.errors, self.columns = errors[:MAX_ERRORS], columns

    def __str__(self) -> str:
        return "\n".join(describe(error) for error in self.errors)


def describe(error: ErrorEntry) -> str:
    place = f"line {error['line']}, column {error['column']}" if "line" in error else error["pointer"]
    place = f"sheet {quote(error['sheet'])}, {place}" if "sheet" in error else place
    return f"{place}: {error['detail']}" if place else error["detail"]


def invalid(pointer: str, detail: str) -> InvalidInput:
    return InvalidInput([{"pointer": pointer, "detail": detail}])


def invalid_text(line: int, column: int, detail: str) -> InvalidInput:
    return InvalidInput([{"line": line, "column": column, "detail": detail}])


class Errors:
    """Collects refusals so that one answer lists many, and gives up early on hopeless input."""

    def __init__(self) -> None:
        self.found: list[ErrorEntry] = []

    def add(self, pointer: str, detail: str) -> None:
        self.found.append({"pointer": pointer, "detail": detail})
        if len(self.found) >= MAX_ERRORS:
            self.raise_any()

    def raise_any(self) -> None:
        if self.found:
            raise InvalidInput(self.found)


def quote(value: object) -> str:
    """A user's value as short, single-line text that is safe in a message or a log."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value, ensure_ascii=False, default=str)
    if not text.isprintable():
        text = json.dumps(value, default=str)
    return text if len(text) <= MAX_QUOTED else text[: MAX_QUOTED - len("...")] + "..."


def and_more(count: int) -> str:
    """What follows the first of so many, to stand for the others."""
    return f" (and {count - 1:,} more)" if count > 1 else ""


def suggest(name: object, known: Iterable[str]) -> str:
    """The end of a sentence about an unknown name: the nearest known one, or else a list of them."""
    names = sorted(known)
    nearest = difflib.get_close_matches(str(name)[:MAX_QUOTED].lower(), names[:NAMES_COMPARED], n=1)
    if nearest:
        return f"did you mean {quote(nearest[0])}?"
    if not names:
        return "there are none"
    return "known are " + ", ".join(names[:NAMES_LISTED]) + (", ..." if len(names) > NAMES_LISTED else "")


def pointer_step(key: object) -> str:
    return "/" + str(key)[:MAX_KEY].replace("~", "~0").replace("/", "~1")
