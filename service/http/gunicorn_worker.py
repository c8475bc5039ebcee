"""gunicorn's threaded worker, changed so that no client can hold up another, and so that its errors are problems."""

import contextlib
import functools
import selectors
import socket
import time
from concurrent.futures import Future
from http import HTTPStatus
from typing import Any

import structlog
from gunicorn.http import errors
from gunicorn.workers.gthread import STOP_KEEPALIVE_LINGER, TConn, ThreadWorker

from service.http.problems import problem

MAX_REQUEST_LINE = 8190  # the most that gunicorn allows
LINGER_S = 30  # for which the rest of a refused upload is read and dropped
LINGER_SILENCE_S = 2
DRAIN_BYTES = 65_536
BUG = "The service failed. Its log has the cause."

# gunicorn's own messages quote the faulty line, which may hold a key.
_REFUSALS: list[tuple[type[Exception] | tuple[type[Exception], ...], int, str]] = [
    (
        errors.LimitRequestLine,
        414,
        f"The path and query are longer than {MAX_REQUEST_LINE:,} bytes. "
        "Send long fields, such as `shop`, in the JSON body or as multipart form fields.",
    ),
    (errors.LimitRequestHeaders, 431, "The request has too many headers, or one that is too long."),
    (errors.ExpectationFailed, 417, "The only Expect header that is understood is 100-continue."),
    (errors.UnsupportedTransferCoding, 501, "The only Transfer-Encoding that is understood is chunked."),
    ((errors.InvalidResponseHeader, errors.InvalidResponseHeaderName), 500, BUG),
    (
        (errors.InvalidHeader, errors.InvalidHeaderName, errors.ObsoleteFolding),
        400,
        "A header is malformed, missing or repeated. Each must be one line of the form `Name: value`.",
    ),
    (errors.ParseException, 400, "This is not a valid HTTP/1.1 request. Are spaces in its URL written as %20?"),
]

log = structlog.get_logger()


class PatientWorker(ThreadWorker):
    """One thread accepts all connections, so whatever waits for a client must happen elsewhere."""

    def enqueue_req(self, conn: TConn) -> None:
        """A new connection gets a thread only once it has sent something."""
        if conn.initialized or conn.data_ready:
            super().enqueue_req(conn)
        else:
            conn.set_timeout()
            self.pending_conns.append(conn)
            wake = functools.partial(self.on_pending_socket_readable, conn)
            self.poller.register(conn.sock, selectors.EVENT_READ, wake)

    def handle(self, conn: TConn) -> Any:
        if not (is_kept := super().handle(conn)):
            _linger(conn.sock)
        return is_kept

    def finish_request(self, conn: TConn, fs: Future) -> None:
        if fs.cancelled() or fs.exception() or fs.result():
            super().finish_request(conn, fs)
        else:  # gunicorn would linger here, on the accepting thread
            self.nr_conns -= 1
            conn.close()

    def handle_exit(self, sig: int, frame: Any) -> None:
        super().handle_exit(sig, frame)
        self.app.stopping.set()

    def murder_pending(self) -> None:
        """Browsers open connections ahead of need, which must not delay a stop."""
        if not self.alive:
            for conn in self.pending_conns:
                conn.timeout = min(conn.timeout, time.monotonic() + STOP_KEEPALIVE_LINGER / 2)
        super().murder_pending()

    def handle_error(self, req: Any, client: socket.socket, addr: Any, exc: BaseException) -> None:
        status, detail = next(((status, text) for kind, status, text in _REFUSALS if isinstance(exc, kind)), (500, BUG))
        if status == HTTPStatus.INTERNAL_SERVER_ERROR:
            log.error("request failed", exc_info=exc)
        else:
            log.info("malformed request", status=status, fault=type(exc).__name__)
        answer = problem(status, detail)
        head = [f"HTTP/1.1 {answer.status}", "Connection: close", *(": ".join(header) for header in answer.headers)]
        with contextlib.suppress(OSError):
            client.sendall("\r\n".join([*head, "", ""]).encode() + answer.data)


def _linger(client: socket.socket) -> None:
    """Waits for the client to close. Closing while it still sends would reset the connection and lose the answer."""
    deadline = time.monotonic() + LINGER_S
    with contextlib.suppress(OSError):
        client.shutdown(socket.SHUT_WR)
        client.settimeout(LINGER_SILENCE_S)
        while client.recv(DRAIN_BYTES) and time.monotonic() < deadline:
            pass
