"""Columns that name what a step waits for, or what waits for it."""

import collections
import functools
import graphlib
import unicodedata
from collections.abc import Iterator, Mapping

from solver.constraints.precedence.branches import in_flow_order
from solver.formats.tables import cell_profile, lists
from solver.formats.tables.headers import words_of
from solver.formats.tables.routing import Step
from solver.formats.tables.sheets import Row
from solver.formats.tables.synonyms import IDENTIFIERS
from solver.formats.tables.table import Column, Table, text_of
from solver.model.errors import quote

LINKS = ("predecessors", "successors", "after")
_NO_STEP = frozenset({"0", "-1", "false", "start", "end"})  # unless a step is called that


def _key(name: str) -> str:
    """A spreadsheet makes 10 or 10.0 of 0010."""
    name = name.removesuffix(".0")
    return name.lstrip("0") or "0" if name.isdecimal() else unicodedata.normalize("NFKC", name).casefold()


def _may_name_steps(table: Table, column: Column) -> bool:
    """Numbers such as costs may match by chance."""
    is_identifier = not IDENTIFIERS.isdisjoint(words_of(column.header))
    return is_identifier or not all(map(cell_profile.is_number, table.sample(column)))


class Links:
    def __init__(self, table: Table, orders: Mapping[str, list[Row]]) -> None:
        self.table, self.orders = table, orders
        self.meanings = [meaning for meaning in LINKS if meaning in table.known]

    def read(self, job: str, steps: list[Step], cancelled: list[Row]) -> tuple[list[Step], list[str]]:
        """The steps in an order in which they can run, and the other orders that this one waits for."""
        if not self.meanings:
            return steps, []
        groups = [*(step.rows for step in steps), *([row] for row in cancelled)]
        places: dict[str, list[int]] = {}
        for column in reversed(self._naming):  # the best column has the last word
            own = collections.defaultdict(list)
            for place, rows in enumerate(groups):
                own[_key(text_of(rows[0].cells[column.index]))].append(place)
            places.update(own)
        place_of = {id(row): at for at, rows in enumerate(groups) for row in rows}
        before: dict[int, dict[int, None]] = {at: {} for at in range(len(groups))}
        awaited: dict[str, None] = {}
        for row, meaning, name in self._references(job, places):
            at, found = place_of.get(id(row)), places.get(_key(name))
            if meaning == "after" and (name in self.orders or not found or at is None):
                awaited[name] = None
            elif found and at is not None and meaning == "successors":
                before[next((each for each in found if each > at), found[-1])][at] = None
            elif found and at is not None:
                before[at][next((each for each in reversed(found) if each < at), found[0])] = None
            elif order := self._other_order(job, row, meaning, name):
                awaited[order] = None
        return self._in_flow_order(steps, groups, before) if any(before.values()) else steps, list(awaited)

    def _references(self, job: str, places: Mapping[str, object]) -> Iterator[tuple[Row, str, str]]:
        for row in self.orders[job]:
            for meaning in self.meanings:
                text = self.table.text(row, meaning)
                for name in (text,) if text and _key(text) in places else lists.split(text):
                    short = name.removeprefix(job).lstrip(" -/_:.")  # Odoo puts the order first
                    words = [name] if _key(name) in places or name in self.orders else [short], name.split()
                    known = next((each for each in words if all(_key(word) in places for word in each)), [name])
                    yield from ((row, meaning, each) for each in known)

    def _other_order(self, job: str, row: Row, meaning: str, name: str) -> str | None:
        if _key(name) in _NO_STEP:
            return None
        order = name if name in self.orders else self._owners.get(_key(name))
        header = quote(self.table.known[meaning].header)
        if order in (None, job) or meaning == "successors":
            kind = f"{header} names steps that the order does not have, and they were ignored"
        else:
            kind = f"Where {header} names work of another order, this whole order waits for all of that one"
        self.table.note(kind, row)
        return None if order == job or meaning == "successors" else order

    def _in_flow_order(
        self, steps: list[Step], groups: list[list[Row]], before: dict[int, dict[int, None]]
    ) -> list[Step]:
        meaning = self.meanings[0]
        try:
            order = in_flow_order(before)
        except graphlib.CycleError as error:
            lines = ", ".join(str(groups[at][0].line) for at in error.args[1][1:21])
            detail = f"makes steps wait for each other in a cycle, in the lines {lines}"
            raise self.table.refusal(groups[error.args[1][0]][0], meaning, detail) from None
        linked = {at for earlier in before.values() for at in earlier}
        ordered: list[Step] = []
        stands_for: dict[int, list[int]] = {}  # a cancelled step passes on what it waited for
        for at in order:
            after = sorted({place for earlier in before[at] for place in stands_for[earlier]})
            stands_for[at] = [len(ordered)] if at < len(steps) else after
            if at < len(steps):
                ordered.append(Step(steps[at].rows, after))
                if not before[at] and at not in linked:
                    header = quote(self.table.known[meaning].header)
                    self.table.note(f"Steps that {header} links to no other may run at any time", groups[at][0])
        return ordered

    @functools.cached_property
    def _naming(self) -> list[Column]:
        """The columns by which steps are referred to, the likeliest first."""
        table = self.table
        texts = {text for meaning in self.meanings for text in table.texts(table.known[meaning])}
        named = {_key(name) for text in texts for name in lists.split(text)}

        def overlap(column: Column) -> int:
            return len(named.intersection(map(_key, table.texts(column))))

        columns = table.columns_for("operation", "sequence")
        least = max(map(overlap, columns), default=0)
        others = (column for column in table.unread() if _may_name_steps(table, column))
        return sorted([*columns, *(column for column in others if overlap(column) > least)], key=overlap, reverse=True)

    @functools.cached_property
    def _owners(self) -> dict[str, str | None]:
        """The order of each step whose name is an id that occurs in only one."""
        owners: dict[str, str | None] = {}
        for job, rows in self.orders.items():
            for name in {_key(text_of(row.cells[column.index])) for row in rows for column in self._naming[:1]}:
                owners[name] = None if name in owners else job
        # If steps share names, a missing one is more likely finished than another order's.
        return {} if None in owners.values() else owners
