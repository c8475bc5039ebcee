"""Reading single JSON values, with refusals that name the place by pointer and by the user's own ids.

These are plain checks, not marshmallow fields, because nested schemas take 20 s for a million operations.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Set
from datetime import timedelta
from fractions import Fraction
from typing import Any, TypeGuard

import isodate
import msgspec

from solver.model.clock import parse_timestamp
from solver.model.errors import InvalidInput, quote, suggest
from solver.model.findings import Findings, Place
from solver.model.limits import InputLimits

JsonObject = dict[str, Any]  # as it was sent: its values are of any type until a reader has looked at them

MAX_AMOUNT = 10**9
_ONE = Fraction(1)


class Fields(Findings):
    """Each reader returns a harmless stand-in for a bad value, so that one pass finds many errors."""

    def is_object(self, value: object, place: Place, known: Set[str]) -> TypeGuard[JsonObject]:
        """Also refuses the fields that are not `known`."""
        if not isinstance(value, dict):
            self.refuse(place, None, f"expected an object, found {quote(value)}")
            return False
        if not value.keys() <= known:
            for key in value:
                if key not in known:
                    self.refuse(place, key, f"unknown field {quote(key)}; {suggest(key, known)}")
        return True

    def root_object(self, value: object, place: Place, known: Set[str]) -> JsonObject:
        """Raises at once if a document is no object, since nothing else of it can be read."""
        if not self.is_object(value, place, known):
            raise InvalidInput(self.errors.found)
        return value

    def items(self, source: JsonObject, place: Place, key: str, *, required: bool = False) -> list[object]:
        value = source.get(key)
        if value is not None and not isinstance(value, list):
            self.refuse(place, key, f"{key} must be a list, not {quote(value)}")
            return []
        if required and not value:
            self.refuse(place, key, f"{key} is required" if value is None else f"{key} must not be empty")
        return value or []

    def objects(
        self,
        source: JsonObject,
        place: Place,
        key: str,
        known: Set[str],
        noun: str = "",
        *,
        required: bool = False,
        most: int | None = None,
    ) -> Iterator[tuple[JsonObject, Place]]:
        items = self.items(source, place, key, required=required)
        if most and len(items) > most:
            self.refuse(place, key, f"{key} has {len(items):,} entries, and the limit is {most:,}")
        for index, value in enumerate(items[:most]):
            if self.is_object(value, where := place.item(key, index, noun, value), known):
                yield value, where

    def refuse_unlisted(self, place: Place, key: str, noun: str, name: str, known: Iterable[str]) -> None:
        self.refuse(place, key, f"{noun} {quote(name)} is not listed in {noun}s; {suggest(name, known)}")

    def unique_id(self, source: JsonObject, place: Place, seen: set[str]) -> str:
        name = self.id(source, place, "id", str(place.position))
        if name in seen:
            self.refuse(place, "id", f"another {place.noun} has the same id")
        seen.add(name)
        return name

    def flag(self, source: JsonObject, place: Place, key: str, default: bool) -> bool:
        value = source.get(key)
        if value is not None and not isinstance(value, bool):
            self.refuse(place, key, f"{key} must be true or false, not {quote(value)}")
        return value if isinstance(value, bool) else default

    def amount(self, source: JsonObject, place: Place, key: str) -> Fraction:
        """A weight or a quantity, 1 by default."""
        value = source.get(key)
        if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= MAX_AMOUNT:
            return Fraction(str(value))
        if value is not None:
            self.refuse(place, key, f"{key} must be a number from 0 to {MAX_AMOUNT:,}, not {quote(value)}")
        return _ONE

    def id(self, source: JsonObject, place: Place, key: str, default: str | None = None) -> str:
        value = source.get(key)
        if type(value) is str and 0 < len(value) <= self.limits.id_length and value.isascii():
            return value
        if value is None and default is not None:
            return default
        try:
            return as_id(value, self.limits)
        except ValueError as error:
            self.refuse(place, key, f"{key} {error}")
            return default or ""

    def ids(self, entries: Iterable[object], place: Place, key: str, noun: str) -> Iterator[tuple[str, Place]]:
        """Those entries of the list under `key` that are ids, each with its place."""
        for index, entry in enumerate(entries):
            try:
                yield as_id(entry, self.limits), Place(place, key, index)
            except ValueError as error:
                self.refuse(Place(place, key, index), None, f"{noun} {error}")

    def time(self, source: JsonObject, place: Place, key: str, default: int | None = None) -> int:
        ticks = self._ticks(source, place, key, default, self.clock.time)
        if isinstance(source.get(key), str) and not self.errors.found:
            local = self.clock.located(parse_timestamp(source[key]))
            if local.utcoffset() != local.replace(fold=1).utcoffset():
                taken = f"{key} of {place.label() or 'the instance'} is taken as {self.clock.timestamp(ticks)}"
                self.warn("clock change", f"A time without an offset falls into a change of the clocks: {taken}")
        return ticks

    def duration(self, source: JsonObject, place: Place, key: str, default: int | None = None) -> int:
        value = source.get(key)
        if type(value) is int and 0 <= (ticks := value * self.clock.ticks_per_unit) <= self.clock.limit:
            return ticks
        return self._ticks(source, place, key, default, self._span)

    def exact_duration(self, source: JsonObject, place: Place, key: str) -> Fraction | int:
        """In ticks, without rounding."""
        value = source[key]
        try:
            ticks, exact = self._span(value)
        except ValueError as error:
            self.refuse(place, key, f"{key} {error}")
            return 0
        if exact:
            return ticks
        if isinstance(value, str):
            return Fraction(isodate.parse_duration(value) // timedelta(microseconds=1), 1000)
        return Fraction(str(value)) * self.clock.ticks_per_unit

    def note_rounding(self, place: Place, what: str, given: object, ticks: int) -> None:
        finest = "millisecond" if self.clock.time_unit else "thousandth"
        if "rounded" in self._warnings:
            self._counts["rounded"] += 1
        else:
            example = f"{what} of {place.label() or 'the instance'}, from {given} to {self.clock.number(ticks)}"
            self.warn("rounded", f"Times finer than a {finest} were rounded up: {example}")

    def _span(self, value: object) -> tuple[int, bool]:
        ticks, exact = self.clock.duration(value)
        if ticks < 0 or (isinstance(value, float) and value < 0):
            raise ValueError(f"must not be negative, but is {quote(value)}")
        return ticks, exact

    def _ticks(
        self,
        source: JsonObject,
        place: Place,
        key: str,
        default: int | None,
        read: Callable[[object], tuple[int, bool]],
    ) -> int:
        if source.get(key) is None:
            if default is None:
                self.refuse(place, key, f"{key} is required")
            return default or 0
        try:
            ticks, exact = read(source[key])
        except ValueError as error:
            self.refuse(place, key, f"{key} {error}")
            return 0
        if not exact:
            self.note_rounding(place, key, source[key], ticks)
        return ticks

    def metadata(self, source: JsonObject, place: Place) -> object:
        value = source.get("metadata")
        if value is None:
            return None
        is_flat = type(value) is dict and set(map(type, (*value, *value.values()))) == {str}
        if fault := _unstorable(
            "".join((*value, *value.values())) if is_flat else value, self.limits.nesting, self.limits
        ):
            self.refuse(place, "metadata", f"metadata {fault}")
        elif (size := len(msgspec.json.encode(value))) > self.limits.metadata_bytes:
            self.refuse(place, "metadata", f"metadata has {size:,} bytes, and {self.limits.words('metadata_bytes')}")
        return value


def present(source: JsonObject, without: tuple[str, ...] = ()) -> JsonObject:
    """The fields that are not null."""
    return {key: value for key, value in source.items() if value is not None and key not in without}


def objects_in(owner: object, key: str) -> list[JsonObject]:
    """For JSON that is not yet validated. Reading the instance will refuse what this passes over."""
    entries = owner.get(key) if isinstance(owner, dict) else None
    return [each for each in entries if isinstance(each, dict)] if isinstance(entries, list) else []


def listed_machines(step: JsonObject) -> list[str]:
    """Likewise, for the machines that an operation names."""
    options = objects_in(step, "alternatives") if isinstance(step.get("alternatives"), list) else [step]
    return [str(each["machine"]) for each in options if each.get("machine") is not None]


def as_id(value: object, limits: InputLimits) -> str:
    if value is None:
        raise ValueError("is required")
    if isinstance(value, float) and math.isfinite(value):
        value = str(int(value) if value.is_integer() else value)
    elif isinstance(value, int) and not isinstance(value, bool):
        value = str(value)
    if not isinstance(value, str):
        raise ValueError(f"must be text or a number, not {quote(value)}")
    if not value:
        raise ValueError("must not be empty")
    if len(value) > limits.id_length:
        raise ValueError(f"has {len(value):,} characters, and {limits.words('id_length')}")
    if not is_unicode(value):
        raise ValueError("holds half of a surrogate pair, which is not Unicode text")
    return value


def is_unicode(text: str) -> bool:
    return text.isascii() or text.encode(errors="replace").decode() == text


def _unstorable(value: object, depth: int, limits: InputLimits) -> str | None:
    """Why `value` could not come back as JSON, if it could not."""
    if isinstance(value, str):
        return None if is_unicode(value) else "holds half of a surrogate pair, which is not Unicode text"
    if isinstance(value, float):
        return None if math.isfinite(value) else f"holds {quote(value)}, which JSON cannot express"
    if isinstance(value, list | dict):
        if depth == 0:
            return f"is nested too deeply; {limits.words('nesting')}"
        if isinstance(value, dict) and not all(isinstance(key, str) for key in value):
            return "has a key that is not text"
        parts = [*value, *value.values()] if isinstance(value, dict) else value
        return next(filter(None, (_unstorable(part, depth - 1, limits) for part in parts)), None)
    return None if value is None or isinstance(value, int) else f"holds a {type(value).__name__}, which is not JSON"
