"""Serving under a path, behind a reverse proxy that strips it and names it in `X-Forwarded-Prefix`."""

import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from service.http.problems import problem

# It goes into links and pages, so it may not name another host, climb with dots, or hold markup.
_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)*/?", re.ASCII)


def under_forwarded_prefix(app: WSGIApplication) -> WSGIApplication:
    """Anyone may send the header, since it changes only the links in the sender's own answer."""

    def prefixed(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if prefix := environ.get("HTTP_X_FORWARDED_PREFIX"):
            if not _PREFIX.fullmatch(prefix):
                detail = "X-Forwarded-Prefix must be one path of letters, digits and . _ ~ -, such as /jobshop."
                return problem(400, detail)(environ, start_response)
            environ["SCRIPT_NAME"] = prefix.rstrip("/")
        return app(environ, start_response)

    return prefixed
