"""A file's bytes to a JSON document, whatever its format."""

import contextlib
import re
from collections.abc import Iterator
from typing import NamedTuple

from solver.formats.document import from_document
from solver.formats.encoding import decode, parse_json
from solver.formats.instance_sets import pick_instance
from solver.formats.tables import sheets
from solver.formats.tables.code_page_recognition import recogniser
from solver.formats.tables.options import TableOptions, with_inherited
from solver.formats.tables.reader import TableReader, has_known_header
from solver.formats.tables.workbook import read_workbook
from solver.formats.text import looks_like_fjsp, looks_like_taillard, read_fjsp, read_layout, read_orlib, read_taillard
from solver.model.errors import InvalidInput, invalid, invalid_text, quote, suggest
from solver.model.instance import Instance
from solver.model.limits import DEFAULT_LIMITS, VALUES_PER_OPERATION, InputLimits

_TEXT_READERS = {"orlib": read_orlib, "taillard": read_taillard, "fjsp": read_fjsp}
FORMATS = ("json", *_TEXT_READERS, "csv", "xlsx")
_JOBS_MACHINES = re.compile(r"(^|[\r\n])[ \t]*\d+([ \t]+[\d.]+){1,5}[ \t]*(#|[\r\n]|$)")
_MARKUP = re.compile(r"\s*<(\?xml|!--|!doctype \w+|[a-z][\w:.-]*+(?=\s[^<>]*=|>\s*<))", re.IGNORECASE)


class Parsed(NamedTuple):
    document: object
    format: str
    warnings: list[str]
    table: TableReader | None = None

    def instance(self, document: object, pointer: str = "", limits: InputLimits = DEFAULT_LIMITS) -> Instance:
        """`document` is the file's own, or the part of it at `pointer`."""
        with self.placing_errors():
            instance = from_document(document, pointer, limits)
        instance.warnings[:0] = self.warnings
        instance.table = self.table.options_to_inherit() if self.table else {}
        return instance

    @contextlib.contextmanager
    def placing_errors(self) -> Iterator[None]:
        """For a table, turns pointers into lines and columns."""
        try:
            yield
        except InvalidInput as refusal:
            if self.table is None:
                raise
            raise InvalidInput(list(map(self.table.locate, refusal.errors)), self.table.columns()) from None


def parse_file(
    data: bytes,
    file_format: str | None = None,
    limits: InputLimits = DEFAULT_LIMITS,
    table_options: TableOptions | None = None,
    inherited: TableOptions | None = None,
) -> Parsed:
    """`inherited` are the parameters and the shop of an earlier solve, which apply only if this is a table."""
    if file_format is not None and file_format not in FORMATS:
        raise invalid("/format", f"unknown format {quote(file_format)}; {suggest(file_format, FORMATS)}")
    warnings: list[str] = []
    options, shop = with_inherited(table_options or {}, inherited or {}), (inherited or {}).get("shop", {})
    wanted = options.pop("instance_name", None)
    if file_format == "xlsx" or (file_format is None and sheets.is_workbook(data)):
        _refuse_instance_name(wanted)
        return _parse_table(TableReader(read_workbook(data, limits), options, warnings, shop, limits), "xlsx")
    if "sheet" not in (table_options or {}):
        options.pop("sheet", None)
    is_json = re.match(rb"\s*\{", data)
    encoding = ((table_options or {}) if is_json else options).get("encoding")
    text = decode(data, warnings, encoding, recogniser([shop, options.get("shop"), options.get("columns")]))
    if not text or text.isspace():
        raise invalid_text(1, 1, "the input is empty")
    picked = pick_instance(text, wanted) if file_format in (None, *_TEXT_READERS) and not is_json else None
    if picked is None:
        _refuse_instance_name(wanted)
        file_format = file_format or _detect(text)
    text = picked or text
    if file_format != "json":
        limits.refuse_if_crowded(max(text.count("\n"), text.count("\r")), 2, "lines")
    if file_format == "csv":
        return _parse_table(TableReader([sheets.read_csv(text, limits)], options, warnings, shop, limits), "csv")
    for name in (name for name in table_options or () if name != "instance_name"):
        raise invalid(f"/{name}", f"{name} is a parameter for CSV and XLSX, and this file is neither")
    if file_format == "json":
        limits.refuse_if_crowded(text.count("{") + text.count("["), 4, "objects and lists")
        limits.refuse_if_crowded(text.count(","), VALUES_PER_OPERATION, "values")
        return Parsed(parse_json(text), "json", warnings)
    limits.refuse_if_crowded(_count_words(text), 4, "numbers")
    layout = read_layout(text)
    file_format = file_format or (
        "taillard" if looks_like_taillard(layout) else "fjsp" if looks_like_fjsp(layout) else "orlib"
    )
    return Parsed(_TEXT_READERS[file_format](layout, warnings), file_format, warnings)


def _detect(text: str) -> str | None:
    """None for the benchmark formats, which only their layout tells apart."""
    head = sheets.without_comments(text[: sheets.HEAD])
    if re.match(r'\s*(/\*|```(?!\w*\s+\w+[ ,;\t])|\{|\[\s*([\[\]{"\d]|$)|$)', head):
        return "json"
    if markup := _MARKUP.match(head):
        kind = "HTML" if re.search("html|table", markup[0], re.IGNORECASE) else "XML"
        detail = (
            f"this is {kind}, which is not read; save it as CSV or XLSX with a row for each operation, or send JSON"
        )
        raise invalid_text(markup[0].count("\n") + 1, 1, detail)
    if sheets.has_fixed_widths(head) and has_known_header(re.sub(" +", "\t", head), "\t"):
        return "csv"
    if not (delimiter := sheets.find_delimiter(head)):
        return None
    # Bare numbers are the line `jobs machines`, unless a header stands above them.
    sizes = _JOBS_MACHINES.search(head)
    return "csv" if not sizes or has_known_header(head[: sizes.start()], delimiter) else None


def _refuse_instance_name(wanted: str | None) -> None:
    if wanted is not None:
        raise invalid(
            "/instance_name", "this picks from an OR-Library or Taillard file of instances, and the file is none"
        )


def _parse_table(reader: TableReader, file_format: str) -> Parsed:
    try:
        return Parsed(reader.read(), file_format, reader.warnings, reader)
    except InvalidInput as refusal:
        raise InvalidInput(refusal.errors, reader.columns()) from None


def _count_words(text: str, step: int = 1 << 20) -> int:
    return sum(len(text[at : at + step].split()) for at in range(0, len(text), step))
