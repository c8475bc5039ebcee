"""`jobshop replan`, `compare` and `load`. A solve is a file that `--save` wrote or, with `--url`, an id."""

import json
import re
from pathlib import Path
from typing import Any, BinaryIO

import click
import msgspec

from service.cli.flags import flag, read_json, request_fields, solving_flags, url_flag
from service.cli.remote import Service
from service.cli.run import check_destinations, hand_over, refusing_plainly, solve_here, solve_there
from service.solves.lookup import SOLVE_ID
from service.solves.replan_request import read_replan_request
from solver.formats.encoding import parse_json
from solver.formats.load_report import BUCKET_DAYS
from solver.model.errors import InvalidInput
from solver.solving import library
from solver.solving.saved import read_saved


@click.command()
@click.argument("parent")
@click.argument("file", type=click.File("rb"), required=False)
@flag("--now", "now", "The new present.", metavar="TIME")
@flag("--assume-on-plan", "assume_on_plan", "Work that no change reports on went as planned.", is_flag=True)
@flag("--changes", "changes", "A JSON file with a list of changes.", type=click.File("rb"))
@click.option("--change", "more_changes", help="One more change; may be repeated.", metavar="JSON", multiple=True)
@solving_flags
def replan(
    parent: str,
    file: BinaryIO | None,
    changes: BinaryIO | None,
    more_changes: tuple[str, ...],
    output: Path | None,
    save: Path | None,
    url: str | None,
    **given: Any,
) -> None:
    """Plan again from PARENT, a file that --save wrote or, with --url, a solve's id.

    FILE is today's export or a whole JSON request. Options that are not given are the parent's.
    """
    check_destinations(output, save, url, file, changes, given["shop"])
    if output and not url and output.resolve() == Path(parent).resolve():
        raise click.ClickException(f"--output would overwrite its own input, {output}")
    fields, data = request_fields(**given), file.read() if file else b"{}"
    if changes or more_changes:
        fields["changes"] = json.dumps(_changes(changes, more_changes))
    with refusing_plainly():
        if url:
            outcome = solve_there(url, f"{_path(parent)}/replan", data, fields)
        else:
            earlier = read_saved(_saved(parent), "/parent")
            outcome = solve_here(read_replan_request(earlier, data, fields, override=True))
    hand_over(outcome, output, save)


@click.command()
@click.argument("before")
@click.argument("after")
@url_flag
def compare(before: str, after: str, url: str | None) -> None:
    """Print what changed from BEFORE to AFTER, as JSON. Each is a saved solve, a schedule or, with --url, an id."""
    with refusing_plainly():
        if url:
            _print(Service(url).call("GET", f"{_path(after)}/comparison", fields={"with": before}))
        else:
            _print(library.compare(_saved(before), _saved(after)))


@click.command()
@click.argument("solve")
@flag("--bucket", "bucket", "The length of a period.", type=click.Choice(list(BUCKET_DAYS)), default="day")
@url_flag
def load(solve: str, bucket: str, url: str | None) -> None:
    """Print the machines' hours and the bottlenecks of SOLVE, a saved solve or, with --url, an id, as JSON."""
    with refusing_plainly():
        if url:
            _print(Service(url).call("GET", f"{_path(solve)}/load", fields={"bucket": bucket}))
        else:
            _print(library.machine_load(_saved(solve), bucket=bucket))


def _changes(file: BinaryIO | None, texts: tuple[str, ...]) -> list[object]:
    listed = read_json(file) if file else []
    if not isinstance(listed, list):
        raise click.ClickException("--changes needs a file with a JSON list")
    try:
        return [*listed, *map(parse_json, texts)]
    except InvalidInput as refusal:
        raise click.ClickException(f"--change: {refusal}") from None


def _path(solve_id: str) -> str:
    if not re.fullmatch(SOLVE_ID, solve_id):
        raise click.ClickException(f"with --url, a solve is named by its id, and {solve_id} is none")
    return f"/v1/solves/{solve_id}"


def _saved(name: str) -> Any:
    try:
        with Path(name).open("rb") as file:
            return read_json(file)
    except OSError as error:
        advice = "; for a solve's id, add --url" if re.fullmatch(SOLVE_ID, name) else ""
        raise click.ClickException(f"cannot read {name}: {error.strerror}{advice}") from None


def _print(report: object) -> None:
    click.echo(msgspec.json.encode(report))
