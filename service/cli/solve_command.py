"""`jobshop solve`: one file, solved in this process or by a service."""

import json
from pathlib import Path
from typing import Any, BinaryIO

import click

from service.cli.column_report import preview_columns
from service.cli.flags import flag, read_named, request_fields, solving_flags
from service.cli.run import check_destinations, hand_over, refusing_plainly, solve_here, solve_there
from service.solves.submission import from_text, read_submission
from solver.formats.plan_file import read_plan


@click.command()
@click.argument("file", type=click.File("rb"))
@flag("--warm-start", "warm_start", "An earlier schedule, as its .json, .xlsx or .csv.", type=click.File("rb"))
@solving_flags
def solve(
    file: BinaryIO,
    output: Path | None,
    save: Path | None,
    url: str | None,
    warm_start: BinaryIO | None,
    freeze_until: str | None,
    **given: Any,
) -> None:
    """Schedule FILE, a table, an instance or a whole JSON request (- reads standard input).

    Ctrl-C ends the search and keeps the best so far. Piped, the schedule is printed as JSON.
    """
    check_destinations(output, save, url, file, given["shop"])
    if freeze_until and not warm_start:
        raise click.ClickException("--freeze-until needs --warm-start")
    fields = request_fields(**given)
    if warm_start:
        until = freeze_until and from_text(None, freeze_until)
        fields["warm_start"] = json.dumps({"schedule": read_named(warm_start, read_plan), "freeze_until": until})
    with refusing_plainly():
        if url:
            preview_columns(data := file.read(), fields)
            outcome = solve_there(url, "/v1/solves", data, fields)
        else:
            outcome = solve_here(read_submission(file.read(), fields, override=True))
    hand_over(outcome, output, save)
