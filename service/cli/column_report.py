"""Showing on the command line how a table's columns were read."""

import contextlib
import re

import click

from service.solves.submission import parse_upload
from solver.model.errors import ColumnReading, InvalidInput, quote
from solver.model.limits import DEFAULT_LIMITS


def show_columns(columns: list[ColumnReading] | None) -> None:
    read, unread = list[str](), list[str]()
    for column in columns or ():
        name = quote(column["header"]) if column["header"] else f"column {column['column']}"
        if sheet := column.get("sheet"):
            name += f" on {quote(sheet)}"
        if column["meaning"] != "metadata":
            read.append(f"{name} as {column['meaning']}" + (f" in {column['unit']}" if column["unit"] else ""))
        elif column["header"] or column["example"]:
            unread.append(name)
    for title, names in (("Columns read", read), ("Columns only passed through", unread)):
        if names:
            click.echo(f"{title}: {', '.join(names)}.", err=True)


def preview_columns(data: bytes, fields: dict[str, str]) -> None:
    """For a file that goes to a service, whose answer to a solve has no columns. The service judges the file."""
    if not re.match(rb"\s*\{", data):
        with contextlib.suppress(InvalidInput):
            table = parse_upload(data, dict(fields), DEFAULT_LIMITS).table
            show_columns(table.columns() if table else None)
