"""An XLSX workbook as sheets of cells."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import column_index_from_string, range_boundaries

from solver.formats.tables.sheets import BLANKS, CELLS_PER_OPERATION, MAX_COLUMNS, Cell, Row, Sheet
from solver.model.errors import InvalidInput, invalid
from solver.model.limits import SPARE_VALUES, InputLimits

BLOCK_BYTES = 1 << 16  # of XML, kept or dropped as a whole
BLANK_ALLOWANCE = 8  # times the limit on size; blank rows cost a little time and no memory
_ROW = re.compile(rb'<(\w+:)?row r="')
_FORMULA_WITHOUT_VALUE = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"([^<>]*)><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def read_workbook(data: bytes, limits: InputLimits) -> list[Sheet]:
    """The visible sheets. Formulas give the values that were saved with them."""
    if not data.startswith(b"PK"):
        raise invalid("", "this is not an XLSX workbook, or it has a password; save it as plain XLSX or as CSV")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            return list(_sheets(_unpacked(data, limits), limits))
    except InvalidInput:
        raise
    except Exception as error:  # a damaged file surfaces as almost any error of zip, XML or the library
        detail = f"this is not a readable XLSX workbook ({type(error).__name__}); save it again as XLSX or as CSV"
        raise invalid("", detail) from None


def _unpacked(data: bytes, limits: InputLimits) -> io.BytesIO:
    """The same archive without compression, and without long runs of rows that are only formatted."""
    copy, room = io.BytesIO(), limits.body_mb * 1e6
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as kept:
        size = sum(member.file_size for member in archive.infolist())  # zipfile never unpacks more than this
        too_large = invalid("", f"the workbook unpacks to {size / 1e6:,.0f} MB, and {limits.words('body_mb')}")
        if size > BLANK_ALLOWANCE * room:
            raise too_large
        for member in archive.infolist():
            with archive.open(member) as source, kept.open(member.filename, "w", force_zip64=True) as target:
                for block in _without_blank_rows(source):
                    room -= target.write(block)
                    if room < 0:
                        raise too_large
    return copy


def _without_blank_rows(xml: IO[bytes]) -> Iterator[bytes]:
    """Parsing a million of them takes a minute. Rows carry their own numbers, so the others keep their lines."""
    rest = b""
    while fresh := xml.read(BLOCK_BYTES):
        block = rest + fresh
        first = _ROW.search(block)
        last = block.rfind(first[0]) if first else 0
        if not (first and last):
            yield block
            rest = b""
            continue
        rows, rest = block[:last], block[last:]
        if first.start() or b"v>" in rows or b"is>" in rows:  # the tags of values and of inline strings
            yield rows
    yield rest


def _sheets(unpacked: io.BytesIO, limits: InputLimits) -> Iterator[Sheet]:
    book = openpyxl.load_workbook(unpacked, read_only=True, data_only=True, keep_links=False)
    cells_left = limits.operations * CELLS_PER_OPERATION + SPARE_VALUES  # for all sheets together
    with zipfile.ZipFile(unpacked) as archive:
        for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
            xml, rows = archive.read(sheet._worksheet_path), []
            sheet.reset_dimensions()  # many programs declare them wrongly
            for line, raw in enumerate(itertools.islice(sheet.iter_rows(), 2**20), 1):
                if (cells_left := cells_left - len(raw)) < 0:
                    detail = f"the workbook has more than {CELLS_PER_OPERATION} cells for each"
                    raise limits.too_many_operations(detail)
                if raw and (cells := list(map(_value, raw[:MAX_COLUMNS]))).count("") < len(cells):
                    rows.append(Row(line, cells))
            yield Sheet(sheet.title, _with_merges(rows, xml), uncalculated=_uncalculated(xml))


def _uncalculated(xml: bytes) -> tuple[tuple[int, int], ...]:
    """Libraries write formulas without their values, and those would pass for empty cells."""
    first_lines: dict[bytes, int] = {}
    for letters, line, attributes in _FORMULA_WITHOUT_VALUE.findall(xml) if b"</f>" in xml else ():
        if b't="str"' not in attributes:  # or its value is the empty text
            first_lines.setdefault(letters, int(line))
    return tuple((column_index_from_string(letters.decode()) - 1, line) for letters, line in first_lines.items())


def _value(cell: ReadOnlyCell) -> Cell:
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").replace("_x000D_", "").strip(BLANKS)
    if isinstance(value, bool):
        return str(value).lower()
    if type(value) is int and cell.has_style and re.fullmatch("00+", shown := cell.number_format):
        return str(value).zfill(len(shown))
    return value


def _with_merges(rows: list[Row], xml: bytes) -> list[Row]:
    """A cell that is merged downwards counts for each of its rows."""
    by_line, steps = {row.line: row.cells for row in rows}, 0
    for reference in re.findall(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"', xml):
        column, top, _, bottom = range_boundaries(reference.decode())
        if len(by_line.get(top, ())) >= column and steps < 50 * len(rows):
            for line in range(top + 1, min(bottom, top + len(rows)) + 1):
                cells, steps = by_line.get(line, []), steps + 1
                cells += [""] * (column - len(cells))
                cells[column - 1] = by_line[top][column - 1]
    return rows
