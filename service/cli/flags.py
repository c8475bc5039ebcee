"""The flags that the commands which solve have in common, and the request fields that they stand for."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import click

from service.solves.submission import from_text
from solver.formats.files import FORMATS, parse_file
from solver.model.errors import InvalidInput
from solver.model.objectives import OBJECTIVES
from solver.model.warm_start import STABILITIES
from solver.solving.registry import ALGORITHMS

Decorator = Callable[[Any], Any]
_WRITABLE = click.Path(dir_okay=False, writable=True, path_type=Path)


def variable(name: str) -> str:
    """The one that stands for a flag or a setting."""
    return "JOBSHOP_" + name.removeprefix("--").replace("-", "_").upper()


def flag(option: str, name: str, description: str, **settings: Any) -> Decorator:
    return click.option(option, name, envvar=variable(option), help=description, **settings)


url_flag = flag("--url", "url", "Use this service, with the key in JOBSHOP_API_KEY.", metavar="URL")
_SOLVING_FLAGS = [
    flag("--algorithm", "algorithm", f"One of {', '.join(ALGORITHMS)}.", metavar="NAME"),
    flag(
        "--parameter", "parameters", "One of the algorithm's own; may be repeated.", metavar="NAME=VALUE", multiple=True
    ),
    flag("--time-budget", "time_budget_s", "10 by default.", metavar="SECONDS"),
    flag("--objective", "objective", f"{', '.join(OBJECTIVES)}, or a JSON object of weights.", metavar="NAME"),
    flag("--freeze-until", "freeze_until", "Keep what the earlier schedule begins before this time.", metavar="TIME"),
    flag("--stability", "stability", "How readily planned work is disturbed.", type=click.Choice(STABILITIES)),
    flag("--late-starts", "late_starts", "Start work as late as the jobs' ends allow.", is_flag=True, default=None),
    flag("--seed", "seed", "Random by default.", metavar="N"),
    flag("--threads", "threads", "All usable cores by default.", metavar="N"),
    flag("--max-iterations", "max_iterations", "Stop after this many iterations.", metavar="N"),
    flag("--target", "target", "Stop at this objective value.", metavar="VALUE"),
    flag("--stall", "stall_s", "Stop after this long without improvement.", metavar="SECONDS"),
    flag("--format", "format", "The format of FILE; detected by default.", type=click.Choice(FORMATS)),
    flag(
        "--column", "columns", "Tables: what a column means; may be repeated.", metavar="MEANING=HEADER", multiple=True
    ),
    flag("--time-unit", "time_unit", "Tables: of times that name no unit.", metavar="UNIT"),
    flag("--start", "start", "Tables: when the plan begins; now by default.", metavar="TIMESTAMP"),
    flag("--timezone", "timezone", "Tables: of dates and shifts, such as Europe/Berlin.", metavar="ZONE"),
    flag("--date-order", "date_order", "Tables: dmy, mdy or ymd.", metavar="ORDER"),
    flag("--decimal", "decimal", "Tables: point or comma.", metavar="MARK"),
    flag("--encoding", "encoding", "CSV: such as cp1250; detected by default.", metavar="NAME"),
    flag("--sheet", "sheet", "Workbooks: the sheet with the operations.", metavar="NAME"),
    flag("--instance-name", "instance_name", "Text files that hold several instances: which one.", metavar="NAME"),
    flag("--shop", "shop", "Tables: machines and calendars, as a JSON file.", type=click.File("rb")),
    url_flag,
    flag("--priority", "priority", "With --url: the higher, the sooner among your queued solves.", metavar="N"),
    flag("--output", "output", "A .json, .csv, .xlsx or .svg.", type=_WRITABLE),
    flag("--save", "save", "Keep the whole solve in this file, for replan, compare and load.", type=_WRITABLE),
]


def solving_flags(command: Any) -> Any:
    for decorate in reversed(_SOLVING_FLAGS):
        command = decorate(command)
    return command


def request_fields(
    parameters: tuple[str, ...], columns: tuple[str, ...], shop: BinaryIO | None, **given: str | bool | None
) -> dict[str, str]:
    """The flags as the fields of a form."""
    fields = {
        name: "true" if value is True else str(value) for name, value in given.items() if value not in (None, False)
    }
    if parameters:
        pairs = (parameter.partition("=") for parameter in parameters)
        fields["parameters"] = json.dumps({name: from_text(None, value) for name, _, value in pairs})
    if columns:
        pairs = (column.partition("=") for column in columns)
        fields["columns"] = json.dumps({key: int(name) if name.isdecimal() else name or None for key, _, name in pairs})
    if shop:
        fields["shop"] = json.dumps(read_json(shop))
    return fields


def read_json(file: BinaryIO) -> object:
    return read_named(file, lambda data: parse_file(data, "json").document)


def read_named(file: BinaryIO, read: Callable[[bytes], object]) -> object:
    """A refusal names the file."""
    try:
        return read(file.read())
    except InvalidInput as refusal:
        raise click.ClickException(f"{getattr(file, 'name', 'input')}: {refusal}") from None
