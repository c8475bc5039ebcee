"""The stored record of a solve, format 1. Every later release must be able to read what this one writes."""

import zlib
from collections.abc import Mapping
from typing import Any

import msgspec

FORMAT = 1  # also in scripts/common.lua
STATUSES = ("queued", "running", "succeeded", "cancelled", "failed")
DISTURBANCES = ("moved", "reassigned", "resequenced")  # figures that only a warm start has
DEFAULT_OWNER = "default"  # of what is submitted without API keys

_JSON_FIELDS = ("options", "warnings", "figures", "table")


class NewerFormat(Exception):
    def __init__(self, found: object) -> None:
        super().__init__(
            f"this solve was stored in format {found} by a newer release, and this one reads format {FORMAT}; "
            "upgrade to open it"
        )


class Record(msgspec.Struct, frozen=True):
    """Times are milliseconds since 1970."""

    id: str
    sequence: int
    owner: str
    status: str
    options: dict[str, Any]
    submitted_at: int
    warnings: list[str] = []
    reference: str | None = None
    priority: int = 0
    parent: str | None = None  # the solve that this one replans, which may be gone
    table: dict[str, Any] = {}  # the parameters with which its table was read, for the next export
    kernels: str | None = None  # what must be compiled before it starts; if left out, those of its algorithm
    started_at: int | None = None
    finished_at: int | None = None
    attempts: int = 0
    elapsed_s: float | None = None
    iterations: int | None = None
    figures: dict[str, Any] = {}  # of the stored schedule: makespan, objective_value, lower_bound, gap and so on
    schedule_version: int = 0
    stop_reason: str | None = None
    error: str | None = None
    request_id: str | None = None
    request_digest: str | None = None  # to tell a retry from another request with the same idempotency key
    callback_url: str | None = None
    callback_status: str = "pending"
    callback_attempts: int = 0
    callback_error: str = ""

    @property
    def has_ended(self) -> bool:
        return self.status not in ("queued", "running")


def read_record(solve_id: str, stored: Mapping[bytes, bytes] | list[bytes] | None) -> Record | None:
    """From a hash, as a command or as a script returns it."""
    if not stored:
        return None
    pairs = zip(stored[::2], stored[1::2], strict=True) if isinstance(stored, list) else stored.items()
    raw = {key.decode(): value for key, value in pairs}
    if int(raw["format"]) > FORMAT:
        raise NewerFormat(int(raw["format"]))
    fields = {key: msgspec.json.decode(value) if key in _JSON_FIELDS else value.decode() for key, value in raw.items()}
    return msgspec.convert({**fields, "id": solve_id}, Record, strict=False)


def flatten(fields: Mapping[str, Any]) -> list[Any]:
    """Fields and values in turn, as HSET takes them."""
    present = {key: value for key, value in fields.items() if value is not None}
    return [part for key, value in present.items() for part in (key, _stored(key, value))]


def _stored(key: str, value: Any) -> Any:
    return msgspec.json.encode(value) if key in _JSON_FIELDS else value


def pack(document: Any) -> bytes:
    """Instances and schedules shrink about sixfold, and the store keeps them all in memory."""
    return zlib.compress(msgspec.json.encode(document), 1)


def unpack(packed: bytes) -> bytes:
    return zlib.decompress(packed)
