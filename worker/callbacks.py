"""Posting a solve's final status to its `callback_url`, signed as Standard Webhooks specifies."""

import contextlib
import http.client
import random
import re
import socket
import threading
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from http import HTTPStatus

import msgspec
import structlog
import urllib3
from standardwebhooks import Webhook

from worker.settings import BadSetting, listed, setting
from worker.status import status_of
from worker.store.record import Record
from worker.store.solves import Store

TIMEOUT_S = 10
LEASE_S = 30
PAUSES_S = (1, 5, 30, 120, 600, 1800, 3600, 3 * 3600, 6 * 3600, 14 * 3600)  # about a day in all
PORTS = {"http": 80, "https": 443}

log = structlog.get_logger()


@dataclass(frozen=True)
class CallbackSettings:
    callback_hosts: str = setting("", "Where a callback_url may point: HOST or HOST:PORT, with commas.")
    callback_secret: str = setting("", "Signs callbacks: SECRET or, for one key, NAME:SECRET, with commas.")

    def __post_init__(self) -> None:
        for entry in listed(self.callback_hosts):
            if _host_and_port(entry) is None:
                raise BadSetting("JOBSHOP_CALLBACK_HOSTS takes HOST or HOST:PORT with commas, without scheme or path")
        secrets = [secret for listing in self._secrets.values() for secret in listing]
        if self.callback_hosts and not (secrets and all(map(_is_secret, secrets))):
            advice = "make one with: echo whsec_$(openssl rand -base64 32)"
            raise BadSetting(f"callbacks need a JOBSHOP_CALLBACK_SECRET of at least 24 bytes in base64; {advice}")

    @cached_property
    def _secrets(self) -> dict[str | None, list[str]]:
        """By the name of their key, or under None if they are shared."""
        secrets: dict[str | None, list[str]] = {}
        for entry in listed(self.callback_secret):
            name, colon, secret = entry.rpartition(":")
            secrets.setdefault(name if colon else None, []).append(secret)
        return secrets

    @property
    def names_with_secrets(self) -> set[str]:
        return {name for name in self._secrets if name is not None}

    def secrets_of(self, owner: str) -> list[str]:
        """Its own, or else the shared ones. There are two while one replaces the other."""
        return self._secrets.get(owner) or self._secrets.get(None, [])

    def objection(self, url: str, owner: str) -> str | None:
        """Read by the parser that also sends it, so that the two cannot disagree about the host."""
        parts = url_parts(url)
        if parts.scheme not in PORTS or not parts.host:
            return "must be an http or https URL"
        if parts.auth:
            return "must not hold a user or a password; its signature shows who sent it"
        allowed = set(map(_host_and_port, listed(self.callback_hosts)))
        if allowed.isdisjoint({(parts.host, None), (parts.host, parts.port or PORTS[parts.scheme])}):
            return "points to a host that the operator has not listed in JOBSHOP_CALLBACK_HOSTS"
        if not self.secrets_of(owner):
            return f"needs a secret for {owner} in JOBSHOP_CALLBACK_SECRET, which the operator has not set"
        return None


def _is_secret(text: str) -> bool:
    digits = re.fullmatch(r"(?:whsec_)?([A-Za-z0-9+/]{32,})=*", text)
    return digits is not None and len(digits[1]) % 4 != 1  # no base64 has that length


def url_parts(url: str) -> urllib3.util.Url:
    """All empty if it is malformed."""
    with contextlib.suppress(ValueError):
        return urllib3.util.parse_url(url)
    return urllib3.util.Url()


def _host_and_port(entry: str) -> tuple[str, int | None] | None:
    parts = url_parts(f"http://{entry}")
    if parts.host and "*" not in parts.host and not (parts.path or parts.auth or parts.query):
        return parts.host, parts.port
    return None


def deliver(solve_id: str, store: Store, settings: CallbackSettings) -> None:
    """Makes one try, unless another sender has been quicker."""
    if claim := store.claim_callback(solve_id, LEASE_S):
        error, tries = _post(claim, settings), claim.callback_attempts
        gives_up = tries > len(PAUSES_S) or error == "HTTP 410"
        status = "delivered" if not error else "failed" if gives_up else "pending"
        pause = PAUSES_S[min(tries, len(PAUSES_S)) - 1] * random.uniform(0.9, 1.1)
        store.report_callback(claim, status, error, pause)
        log.info("callback tried", solve_id=solve_id, request_id=claim.request_id, status=status, error=error)


def _post(record: Record, settings: CallbackSettings) -> str:
    """What went wrong, if anything. Nothing of the receiver's answer is kept but its status code."""
    url = record.callback_url or ""
    if objection := settings.objection(url, record.owner):
        return f"callback_url {objection}"
    body, message_id, now = msgspec.json.encode(status_of(record)).decode(), f"msg_{record.id}", datetime.now(UTC)
    signatures = [Webhook(secret).sign(message_id, now, body) for secret in settings.secrets_of(record.owner)]
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "jobshop",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }
    try:
        status = _exchange(url_parts(url), body.encode(), headers)
    except (OSError, http.client.HTTPException, urllib3.exceptions.HTTPError) as error:
        return type(error).__name__
    return "" if HTTPStatus.OK <= status < HTTPStatus.MULTIPLE_CHOICES else f"HTTP {status}"


def _exchange(url: urllib3.util.Url, body: bytes, headers: dict[str, str]) -> int:
    """One request on a bare connection, which follows no redirect."""
    kind = urllib3.connection.HTTPSConnection if url.scheme == "https" else urllib3.connection.HTTPConnection
    with contextlib.closing(
        kind((url.host or "").strip("[]"), url.port or kind.default_port, timeout=TIMEOUT_S)
    ) as connection:
        connection.connect()
        # The time-out is for each read, so a receiver that answers slowly needs cutting off.
        deadline = threading.Timer(TIMEOUT_S, _hang_up, [connection.sock])
        deadline.start()
        try:
            connection.request("POST", url.request_uri, body, headers, preload_content=False)
            with connection.getresponse() as answer:
                return answer.status
        finally:
            deadline.cancel()


def _hang_up(connection: socket.socket) -> None:
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
