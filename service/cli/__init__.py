"""The `jobshop` command."""

import dataclasses
import os
import sys
import tempfile
from pathlib import Path
from typing import Any, TypeVar

import click
import platformdirs
import structlog

from service.cli.flags import Decorator, flag, variable
from service.cli.replan_commands import compare, load, replan
from service.cli.solve_command import solve
from service.http.app import STORE_TIMEOUT_S, create_app
from service.http.gunicorn_server import ApiServer, listen
from service.http.metrics import shared_between_processes
from service.serve import supervisor
from service.settings import ApiSettings
from service.version import VERSION
from solver.jit.cache import SHARED_MEMORY
from worker.callbacks import CallbackSettings
from worker.logs import configure_logging
from worker.process import run_worker
from worker.settings import BadSetting, WorkerSettings
from worker.store.address import URL_FORMS
from worker.store.health import log_fitness
from worker.store.record import DEFAULT_OWNER
from worker.store.solves import Store

Settings = TypeVar("Settings")
log = structlog.get_logger()


def _setting_flag(name: str, description: str, **settings: Any) -> Decorator:
    return flag(f"--{name.replace('_', '-')}", name, description, show_default=True, show_envvar=True, **settings)


def _flags_of(settings: type) -> Decorator:
    """A flag and a variable for each field of a settings class."""

    def decorate(command: Any) -> Any:
        for field in reversed(dataclasses.fields(settings)):
            ranges: dict[Any, Any] = {int: click.IntRange, float: click.FloatRange}
            bounds = field.metadata["minimum"], field.metadata["maximum"]
            kind = ranges[field.type](*bounds) if field.type in ranges else field.type
            about = {"type": kind, "is_flag": field.type is bool, "default": field.default}
            command = _setting_flag(field.name, field.metadata["description"], **about)(command)
        return command

    return decorate


def _settings(kind: type[Settings], values: dict[str, Any]) -> Settings:
    try:
        return kind(**{name: value for name, value in values.items() if name in kind.__annotations__})
    except BadSetting as error:
        raise click.ClickException(str(error)) from None


def _redis_url_flag(*, required: bool) -> Decorator:
    def check(context: click.Context, flag: click.Parameter, url: str | None) -> str | None:
        try:
            if url:
                Store(url, timeout_s=1).redis.connection_pool.make_connection()  # which connects only when used
        except ValueError:
            # The parser's own message could quote a password.
            raise click.BadParameter(f"expected {URL_FORMS}") from None
        except TypeError:
            raise click.BadParameter("an option after the ? is unknown, or is not for this form of URL") from None
        return url

    description = "The Redis or Valkey server." if required else "Use this server instead of starting one."
    return _setting_flag("redis_url", description, required=required, callback=check)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION)
def main() -> None:
    """Job-shop scheduling, as a service or on the spot."""
    try:
        tempfile.gettempdir()
    except FileNotFoundError:  # a read-only root
        os.environ["TMPDIR"] = SHARED_MEMORY


@main.command()
@_setting_flag(
    "data_dir",
    "Where solves are kept.",
    type=click.Path(path_type=Path),
    default=platformdirs.user_data_path("jobshop"),
)
@_setting_flag(
    "store_memory_mb",
    "The memory at which the store that is started refuses new solves; 0 means half of the machine's.",
    type=click.IntRange(0),
    default=0,
)
@_redis_url_flag(required=False)
@_flags_of(ApiSettings)
@_flags_of(WorkerSettings)
@_flags_of(CallbackSettings)
def serve(data_dir: Path, store_memory_mb: int, redis_url: str | None, **settings: Any) -> None:
    """Run everything: the store, a worker and the API."""
    configure_logging("supervisor")
    environment = {variable(name): str(value) for name, value in settings.items()}
    _settings(CallbackSettings, settings)
    supervisor.serve(_settings(ApiSettings, settings), data_dir, redis_url, store_memory_mb, environment)


@main.command()
@_redis_url_flag(required=True)
@_flags_of(ApiSettings)
@_flags_of(CallbackSettings)
@click.option("--descriptor", type=int, hidden=True, help="A listening socket inherited from the supervisor.")
def api(redis_url: str, descriptor: int | None, **values: Any) -> None:
    """Run the API alone."""
    configure_logging("api")
    settings, callbacks = _settings(ApiSettings, values), _settings(CallbackSettings, values)
    if descriptor is None:
        descriptor = listen(settings).detach()
        log.info(f"The jobshop API is listening on {settings.bind}")
        log_fitness(Store(redis_url, STORE_TIMEOUT_S))  # under `serve`, the worker does this
    if strangers := callbacks.names_with_secrets - {*settings.owners.values(), DEFAULT_OWNER}:
        log.warning("JOBSHOP_CALLBACK_SECRET has names that no API key has", count=len(strangers))
    with shared_between_processes():
        ApiServer(create_app(redis_url, settings, callbacks), settings, descriptor).run()


@main.command()
@_redis_url_flag(required=True)
@_flags_of(WorkerSettings)
@_flags_of(CallbackSettings)
def worker(redis_url: str, **values: Any) -> None:
    """Run one worker alone. Start one on each machine."""
    configure_logging("worker")
    sys.exit(run_worker(redis_url, _settings(WorkerSettings, values), _settings(CallbackSettings, values)))


for command in (solve, replan, compare, load):
    main.add_command(command)
