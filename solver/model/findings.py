"""Collecting the warnings and refusals of one stage of reading an instance."""

import collections
from typing import NamedTuple

from solver.model.clock import Clock
from solver.model.errors import Errors, and_more, pointer_step, quote
from solver.model.limits import DEFAULT_LIMITS, InputLimits


class Place(NamedTuple):
    """Where an object stands in a document. Its pointer and label are built only when a message needs them."""

    parent: "Place | None"
    key: str  # the parent's field; for the root, its whole pointer
    position: int | None = None
    noun: str = ""
    id: object = None

    def pointer(self) -> str:
        own = self.key if self.parent is None else self.parent.pointer() + pointer_step(self.key)
        return own if self.position is None else f"{own}/{self.position}"

    def label(self) -> str:
        outer = self.parent.label() if self.parent else ""
        name = self.id if isinstance(self.id, str | int | float) else self.position
        own = f"{self.noun} {quote(str(name))}" if self.noun else ""
        return ", ".join(filter(None, (outer, own)))

    def item(self, key: str, index: int, noun: str, value: object) -> "Place":
        return Place(self, key, index, noun, value.get("id") if isinstance(value, dict) else None)


class Findings:
    def __init__(self, clock: Clock | None = None, limits: InputLimits = DEFAULT_LIMITS) -> None:
        self.clock, self.limits = clock or Clock(), limits
        self.errors = Errors()
        self._warnings: dict[str, str] = {}
        self._counts: collections.Counter[str] = collections.Counter()

    def warn(self, kind: str, sentence: str) -> None:
        """Keeps the first sentence of each kind, and only counts the others."""
        self._warnings.setdefault(kind, sentence)
        self._counts[kind] += 1

    def refuse(self, place: Place, key: str | None, detail: str) -> None:
        label = place.label()
        pointer = place.pointer() + ("" if key is None else pointer_step(key))
        self.errors.add(pointer, f"{label}: {detail}" if label else detail)

    def warnings(self) -> list[str]:
        return [f"{sentence}{and_more(self._counts[kind])}." for kind, sentence in self._warnings.items()]
