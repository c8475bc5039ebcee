"""Running a solve for the command line, in this process or by a service, and handing over its result."""

import contextlib
import json
import os
import signal
import sys
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import click
import msgspec
from tqdm import tqdm

from service.cli.column_report import show_columns
from service.cli.remote import Service
from service.cli.summary import summary
from service.solves.submission import Submission
from solver.formats import wording
from solver.formats.exports.files import MEDIA_TYPES, export
from solver.formats.files import parse_file
from solver.model.errors import InvalidInput
from solver.model.fields import JsonObject
from solver.model.schedule import Schedule
from solver.solving.prepare import kernel_set, prepare
from solver.solving.solve import Solve

Outcome = tuple[JsonObject, Schedule, JsonObject]  # the status, the schedule and the instance


@contextlib.contextmanager
def refusing_plainly() -> Iterator[None]:
    try:
        with wording.speaking_to(wording.COMMAND):
            yield
    except InvalidInput as refusal:
        show_columns(refusal.columns)
        raise click.ClickException(str(refusal)) from None


def check_destinations(output: Path | None, save: Path | None, url: str | None, *inputs: BinaryIO | None) -> None:
    """Refuses unusable ones before the search starts, so that no result is lost."""
    if output and output.suffix.lower()[1:] not in MEDIA_TYPES:
        raise click.ClickException("--output must end in .json, .csv, .xlsx or .svg")
    if save and url:
        raise click.ClickException("a service keeps its solves, so use the solve's id instead of --save")
    if save and output and save.resolve() == output.resolve():
        raise click.ClickException("--save and --output need a file each")
    for name, path in (("--output", output), ("--save", save)):
        if path is None:
            continue
        if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
            raise click.ClickException(f"cannot write {path}: its folder is missing or read-only")
        if path.exists() and any(file and os.path.samestat(path.stat(), os.fstat(file.fileno())) for file in inputs):
            raise click.ClickException(f"{name} would overwrite its own input, {path}")


def hand_over(outcome: Outcome, output: Path | None, save: Path | None) -> None:
    status, schedule, instance = outcome
    for warning in status["warnings"]:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(summary(status, schedule), err=True)
    try:
        if save:
            _save(save, status)
    finally:
        if output:
            _write(output, schedule, instance)
        elif not sys.stdout.isatty():
            click.echo(msgspec.json.encode(schedule))
        elif not save:
            click.echo("Add --output FILE, or pipe this command, for the schedule itself.", err=True)


def _save(path: Path, result: JsonObject) -> None:
    content = msgspec.json.encode(result)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise click.ClickException(f"cannot write {path}: {error}. The solve is in {_rescued(content)}") from None


def _write(output: Path, schedule: Schedule, instance: JsonObject) -> None:
    try:
        output.write_bytes(export(schedule, output.suffix.lower()[1:], instance))
    except (InvalidInput, OSError) as error:
        kept = _rescued(export(schedule, "json", instance))
        raise click.ClickException(f"cannot write {output}: {error}. The schedule is in {kept}") from None


def _rescued(content: bytes) -> str:
    with tempfile.NamedTemporaryFile(prefix="schedule-", suffix=".json", delete=False) as kept:
        kept.write(content)
    return kept.name


def solve_there(url: str, route: str, data: bytes, fields: dict[str, str]) -> Outcome:
    service, upload = Service(url), {**fields, "file": ("instance", _without(data, fields))}
    status = service.call("POST", route, {"Idempotency-Key": uuid.uuid4().hex}, fields=upload)
    click.echo(f"Solve {status['id']} is accepted.", err=True)
    path, interrupted = f"/v1/solves/{status['id']}", threading.Event()
    with _on_interrupt(interrupted.set), _progress_bar(status["time_budget_s"]) as show:
        while (status := service.call("GET", f"{path}?wait=0.5"))["finished_at"] is None:
            show(status["elapsed_s"] or 0, status["objective_value"])
            if interrupted.is_set():
                service.call("POST", f"{path}/cancel")
    if status["makespan"] is None:
        raise click.ClickException(status["error"] or "the solve was cancelled before it had a schedule")
    status["warnings"] += [f"The solve failed: {status['error']}"] if status["error"] else []
    return status, service.call("GET", f"{path}/schedule"), service.call("GET", f"{path}/instance")


def _without(data: bytes, fields: dict[str, str]) -> bytes:
    """Flags override a request file, whereas the service refuses a field that is given twice."""
    with contextlib.suppress(InvalidInput):
        request = parse_file(data, "json").document
        if isinstance(request, dict) and "jobs" not in request and request.keys() & fields.keys():
            return json.dumps({key: value for key, value in request.items() if key not in fields}).encode()
    return data


def solve_here(submitted: Submission) -> Outcome:
    if submitted.callback_url:
        raise click.ClickException("only a service calls a callback_url; add --url")
    show_columns(submitted.columns)
    options = submitted.options
    kernels = kernel_set(options, submitted.instance)
    prepare(kernels, lambda: click.echo(f"Compiling {options.algorithm}. This happens once.", err=True))
    solve = Solve(submitted.instance, options, submitted.problem.warm)
    with _on_interrupt(solve.cancel), _progress_bar(options.time_budget_s) as show:
        while not solve.wait(0.1):
            best = solve.run.best
            show(solve.run.elapsed, solve.problem.number(best.value) if solve.run.has_solution else None)
        result = solve.result()
    return vars(result), result.schedule, submitted.instance.source


@contextlib.contextmanager
def _on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    previous = signal.signal(signal.SIGINT, lambda *_: action())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextlib.contextmanager
def _progress_bar(budget: float) -> Iterator[Callable[[float, float | None], None]]:
    def show(elapsed: float, best: float | None) -> None:
        bar.n = min(elapsed, budget)
        bar.set_description_str("starting" if best is None else f"best {best}")

    layout = "{desc} |{bar}| {n:.1f} of {total:g} s"
    with tqdm(total=budget, bar_format=layout, leave=False, disable=not sys.stderr.isatty()) as bar:
        yield show
