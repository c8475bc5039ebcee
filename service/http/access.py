"""Who may call: the holder of an API key, or without keys, anyone but a web page from elsewhere."""

import hmac
import ipaddress
from urllib.parse import urlsplit

import structlog
from flask import abort, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

from service.http.context import parts
from service.settings import ApiSettings, key_digest
from worker.settings import listed
from worker.store.record import DEFAULT_OWNER


def needs_key(path: str) -> bool:
    return path.startswith(("/v1", "/metrics"))


def admit() -> None:
    """Sets `g.owner`. It runs before the body is read."""
    settings = parts().settings
    if not needs_key(request.url_rule.rule if request.url_rule else request.path):
        return
    if settings.owners:
        g.owner = _owner_of_key(settings)
        structlog.contextvars.bind_contextvars(owner=g.owner)
    else:
        _refuse_foreign_pages(settings)
        g.owner = DEFAULT_OWNER


def _owner_of_key(settings: ApiSettings) -> str:
    scheme, _, key = request.headers.get("Authorization", "").partition(" ")
    given = key_digest(key.strip())
    names = [name for digest, name in settings.owners.items() if hmac.compare_digest(digest, given)]
    if scheme.lower() != "bearer" or not names:
        detail = "The API key is not known." if scheme.lower() == "bearer" else "Send `Authorization: Bearer KEY`."
        raise Unauthorized(detail, www_authenticate=WWWAuthenticate("bearer"))
    return names[0]


def _refuse_foreign_pages(settings: ApiSettings) -> None:
    """A page gets here under its own name, rebound to this address, or under ours with its own Origin."""
    host, allowed = request.headers.get("Host", "localhost").lower(), listed(settings.allowed_hosts.lower())
    if not (_is_address(_name(host)) or _name(host) in ("localhost", *allowed)):
        abort(403, "Without API keys this Host is refused. Set JOBSHOP_API_KEYS, or list it in JOBSHOP_ALLOWED_HOSTS.")
    origin = request.headers.get("Origin")
    source = origin and origin.lower().partition("://")[2]
    if origin is not None and source != host and _name(source or "") not in allowed:
        abort(403, "Without API keys, requests from other sites' pages are refused.")


def _name(authority: str) -> str:
    try:
        return urlsplit(f"//{authority}").hostname or ""
    except ValueError:
        return ""


def _is_address(name: str) -> bool:
    try:
        return bool(ipaddress.ip_address(name))
    except ValueError:
        return False
