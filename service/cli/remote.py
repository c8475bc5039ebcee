"""`--url`: the same commands through a running service."""

import os
import time
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

import click
import msgspec
import urllib3

from solver.formats.wording import COMMAND, INTERFACE_HEADER
from solver.model.errors import InvalidInput
from worker.logs import without_passwords

PATIENCE_S = 60  # for a service that is restarting, once it has been reached


class Service:
    def __init__(self, url: str) -> None:
        self.url, self.was_reached, key = url.rstrip("/"), False, os.environ.get("JOBSHOP_API_KEY")
        self.headers = {INTERFACE_HEADER: COMMAND, **({"Authorization": f"Bearer {key}"} if key else {})}
        self.pool = urllib3.PoolManager(timeout=urllib3.Timeout(connect=5, read=300), retries=False)

    def call(self, method: str, path: str, headers: Mapping[str, str] | None = None, **body: Any) -> Any:
        deadline = time.monotonic() + PATIENCE_S
        while True:
            try:
                answer = self.pool.request(method, self.url + path, headers={**self.headers, **(headers or {})}, **body)
                content, self.was_reached = msgspec.json.decode(answer.data), True
                if answer.status < HTTPStatus.MULTIPLE_CHOICES:
                    return content
                if answer.status == HTTPStatus.UNPROCESSABLE_ENTITY:
                    raise InvalidInput(content["errors"])
                trouble = f"the service answers {answer.status}: {content.get('detail')}"
                if answer.status == HTTPStatus.UNAUTHORIZED:
                    trouble = "the service needs a valid API key; set JOBSHOP_API_KEY"
                if answer.status not in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE):
                    raise click.ClickException(trouble)
            except (urllib3.exceptions.HTTPError, msgspec.DecodeError) as error:
                trouble = f"no jobshop service answers at {without_passwords(self.url)} ({type(error).__name__})"
            if not self.was_reached or time.monotonic() > deadline:
                raise click.ClickException(trouble)
            time.sleep(2)
