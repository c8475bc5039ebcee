"""What an operator may set for the API. Each field is a flag and a `JOBSHOP_*` variable."""

import hashlib
import re
from dataclasses import dataclass, fields
from functools import cached_property

from solver.model.limits import DEFAULT_LIMITS, InputLimits
from solver.solving.options import MAX_THREADS
from worker.settings import BadSetting, listed, setting


@dataclass(frozen=True)
class ApiSettings:
    bind: str = setting("127.0.0.1:8000", "HOST:PORT to listen on.")
    api_processes: int = setting(2, "gunicorn worker processes.", 1)
    api_keys: str = setting("", "NAME:KEY, with commas. Prefer the variable: a flag shows in the process list.")
    allow_unauthenticated: bool = setting(False, "Without keys, listen beyond loopback and let anyone in.")
    allowed_hosts: str = setting("", "Without keys, names besides localhost that the service is reached by.")
    min_replicas: int = setting(0, "Replicas of the store that must hold a solve before it is accepted.", 0)
    max_queued: int = setting(1000, "Queued solves for each key.", 1)
    max_time_budget_s: float = setting(3600.0, "The longest time budget that a request may ask for.", 0.05)
    max_threads: int = setting(64, "The most threads that a request may ask for.", 1, MAX_THREADS)
    max_population_mb: float = setting(200.0, "Memory for a genetic algorithm's population, on each thread.", 0.01)
    max_body_mb: float = setting(256.0, "The largest request or unpacked workbook, in megabytes.", 0.001)
    max_in_flight_mb: float = setting(128.0, "Large uploads and downloads that a process holds, besides one.", 0)
    max_busy_wait_s: float = setting(20.0, "How long a request waits for others before it gets 503.", 0, 3600)
    max_operations: int = setting(2_000_000, "Operations in an instance.", 1)
    max_alternatives: int = setting(1000, "Alternatives of one operation.", 1)
    max_id_length: int = setting(256, "Characters in an id.", 32, DEFAULT_LIMITS.id_length)
    max_metadata_bytes: int = setting(65_536, "JSON bytes of one job's or operation's metadata.", 2)
    max_export_metadata_mb: float = setting(50.0, "By how much repeated metadata may swell a CSV or XLSX.", 0)
    max_nesting: int = setting(16, "Levels of metadata.", 1, DEFAULT_LIMITS.nesting)
    max_calendar_years: int = setting(20, "How far shifts must reach to hold the work.", 1, 20)
    max_calendar_stretches: int = setting(10_000_000, "Stretches of working time that a plan may span.", 1)

    def __post_init__(self) -> None:
        if len(self.owners) < len(listed(self.api_keys)) or (self.api_keys and not self.owners):
            raise BadSetting("JOBSHOP_API_KEYS must hold at least one key, and no key twice")

    @property
    def max_body_bytes(self) -> int:
        return int(self.max_body_mb * 1_000_000)

    @cached_property
    def limits(self) -> InputLimits:
        return InputLimits(**{field.name: getattr(self, f"max_{field.name}") for field in fields(InputLimits)})

    @cached_property
    def owners(self) -> dict[bytes, str]:
        """Names by the digest of their key. A name may have two keys while one replaces the other."""
        entries = [re.fullmatch(r"([\w.-]{1,64}):([!-~]+)", entry, re.ASCII) for entry in listed(self.api_keys)]
        if not all(entries):
            raise BadSetting("JOBSHOP_API_KEYS takes NAME:KEY with commas; a name has letters, digits, . _ and -")
        return {key_digest(entry[2]): entry[1] for entry in entries if entry}


def key_digest(key: str) -> bytes:
    return hashlib.sha256(key.encode(errors="replace")).digest()
