"""Fetching one owner's solves. Anybody else's do not exist."""

import re
from typing import Any

import msgspec

from solver.model.errors import invalid, quote
from worker.store.record import Record
from worker.store.solves import Store

SOLVE_ID = "[0-9a-f]{32}"


class NoSuchSolve(Exception):
    pass


class MissingPart(Exception):
    pass


class Lookup:
    """Where a method takes `which`, that names the solve in a refusal."""

    def __init__(self, store: Store, owner: str) -> None:
        self.store, self.owner = store, owner

    def owned(self, record: Record | None, which: str = "") -> Record:
        if record is None or record.owner != self.owner:
            missing = f"{which} does not exist" if which else "There is no such solve"
            raise NoSuchSolve(f"{missing}. It may have been deleted or have expired.")
        return record

    def record(self, solve_id: str) -> Record:
        return self.owned(self.store.get(solve_id))

    def with_part(self, solve_id: str, part: str, which: str = "") -> tuple[Record, bytes | None]:
        record, stored = self.store.get_with(solve_id, part)
        return self.owned(record, which), stored

    def required_part(self, solve_id: str, part: str) -> bytes:
        stored = self.with_part(solve_id, part)[1]
        if stored is None:
            raise MissingPart(f"The store has lost this solve's {part}; is it set to evict keys?")
        return stored

    def with_schedule(self, solve_id: str, which: str = "") -> tuple[Record, bytes]:
        record, stored = self.with_part(solve_id, "schedule", which)
        if stored is None:
            yet = "" if record.has_ended else " yet"
            raise MissingPart(f"{which or 'The solve'} is {record.status} and has no schedule{yet}.")
        return record, stored

    def warm_start(self, solve_id: object) -> Any:
        """The schedule that a request names in `warm_start.solve_id`."""
        try:
            if not (isinstance(solve_id, str) and re.fullmatch(SOLVE_ID, solve_id)):
                raise NoSuchSolve
            record, schedule = self.with_part(solve_id, "schedule")
        except NoSuchSolve:
            missing = f"there is no solve {quote(solve_id)}; it may have been deleted or have expired"
            raise invalid("/warm_start/solve_id", missing) from None
        if schedule is None:
            raise invalid("/warm_start/solve_id", f"solve {solve_id} is {record.status} and has no schedule")
        return self.decode(schedule)

    def decode(self, part: bytes) -> Any:
        return msgspec.json.decode(part)
