"""Taking in a request's body: whole, counted as it arrives, and without a temporary folder."""

import io
import shutil
import sys
import zipfile
from typing import IO

from flask import Request, abort

from service.http.in_flight import Share
from solver.formats.tables.sheets import is_workbook

MAX_ZIP_ENTRIES = 10_000  # listing more is heavy work in itself
ZIP_ENTRY = b"PK\x01\x02"


class InMemoryRequest(Request):
    def _get_file_stream(self, *_: object, **__: object) -> IO[bytes]:
        """An upload is needed in memory anyway, and the root may be read-only."""
        return io.BytesIO()


class MeteredInput:
    """Only what has arrived counts, so a client that announces much and then stalls keeps nobody out."""

    def __init__(self, source: IO[bytes], announced: int | None, share: Share) -> None:
        self._source, self._announced, self._share = source, announced or 0, share

    def read(self, size: int = -1) -> bytes:
        try:
            data = self._source.read(size)
        except BlockingIOError:  # the socket's time-out
            abort(408, "The request's body stopped arriving.")
        except Exception:  # each server has errors of its own for broken chunks
            abort(400, "The request's body is cut short, or its chunks are malformed.")
        if size and not data and self._share.size < self._announced:
            # Neither gunicorn nor Werkzeug objects, and the first rows of a table would pass for the whole.
            abort(400, f"The body ends after {self._share.size:,} of the {self._announced:,} bytes in Content-Length.")
        self._share.hold(self._share.size + len(data), expected=self._announced)
        return data


def read_all(stream: IO[bytes]) -> bytes:
    """Without ever holding two copies."""
    if isinstance(stream, io.BytesIO):
        return stream.getvalue()
    content = io.BytesIO()
    shutil.copyfileobj(stream, content)
    return content.getvalue()


def unpacked_size(data: bytes) -> int:
    """What a reader will have to get through. A workbook never yields more than its members declare."""
    if not is_workbook(data):
        return len(data)
    if data.count(ZIP_ENTRY) > MAX_ZIP_ENTRIES:
        return sys.maxsize
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return max(len(data), sum(member.file_size for member in archive.infolist()))
    except Exception:  # the reader will say what is wrong with it
        return len(data)
