"""Cells that list several things, and the machines that a table's cells name."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Mapping, Set

from solver.formats.tables.vocabulary import NOTHING
from solver.model.errors import quote

NAMES_LISTED = 5  # in warnings
_SEPARATORS = "|;\n\N{FULLWIDTH COMMA}\N{FULLWIDTH SEMICOLON}\N{IDEOGRAPHIC COMMA}\N{FULLWIDTH VERTICAL LINE}"
_ENCLOSED = re.compile(r"[\[{\u3010]([^\[\]{}]*)[\]}\u3011]|[(\uff08]([^()]*[,'\d][^()]*)[)\uff09]")
_QUOTED = re.compile(r"'([^']*)'|\"([^\"]*)\"")
# These may as well be part of one name.
_AMBIGUOUS_SEPARATORS = [re.compile(each) for each in (",", " (?:or|oder|ou|o) |或", "/", " ")]
_LIKE_A_LIST = re.compile(r"[\[\]{}]| (?:or|oder) |\d ?[+&/] ?\D*\d|: ?\d|->|→|\(\d+\)$|^(\D+)\d+ ?[ ~\\>-] ?\1\d")
# One entry of "M1:5,M2:7", "M1=5; M2=7,5" or "M1 (5) / M2 (7)". A comma before a further entry is no decimal mark.
_TIME = r"\d++(?:\.\d++|,\d++(?= ?(?:[|;/)]|$)))?+"
_TIMED = re.compile(rf"['\"]?([^,;|:=()/'\"{{}}]{{1,100}}+)['\"]?(?:[:=] ?({_TIME})|\(({_TIME})\))(?: ?[,;|/] ?| |$)")
_NO_MACHINE = frozenset({"any", "all", "*", "?", "tbd", "tba", "unassigned", "unknown", "alle", "beliebig", "任意"})


@functools.lru_cache(10_000)
def split(text: str, also: str = ",") -> tuple[str, ...]:
    """At bars, semicolons and the marks in `also`. Within brackets, commas and else spaces separate too."""
    enclosed = _ENCLOSED.fullmatch(text)
    if enclosed:
        text, also = (enclosed[1] or enclosed[2] or "").strip(), ","
        if not _QUOTED.sub("", text).strip(", "):
            return tuple(filter(None, map("".join, _QUOTED.findall(text))))
    parts = [part.strip() for part in re.split(f"[{_SEPARATORS}{also}]", text)]
    if enclosed and len(parts) == 1 and _are_codes(text.split()):
        parts = text.split()
    return tuple(part for part in parts if part and part.lower() not in NOTHING)


@functools.lru_cache(10_000)
def times_by_machine(text: str) -> Mapping[str, str]:
    """Empty unless the whole cell is a list of different machines, each with its time."""
    text = unicodedata.normalize("NFKC", text).strip("{}[] ")
    times, at = dict[str, str](), 0
    while at < len(text):
        if not (entry := _TIMED.match(text, at)) or (name := entry[1].strip()) in times or not name:
            return {}
        times[name], at = entry[2] or entry[3], entry.end()
    return times


def _are_codes(parts: Iterable[str]) -> bool:
    return all(len(part) == 1 or any(map(str.isdigit, part)) for part in parts)


def _are_alike(parts: list[str]) -> bool:
    """Such as M1 and M2, or Mill A and Mill B."""
    return len({re.sub(r"\d+|\b[A-Z]$", "#", part) for part in parts}) == 1 and len(set(parts)) > 1


class MachineLists:
    """`listed` are the shop's machines, and `groups` names that stand for several of them."""

    def __init__(
        self, singles: Set[str], alternatives: Set[str], listed: Set[str], groups: Mapping[str, list[str]]
    ) -> None:
        self.listed, self.groups = listed, groups
        self.known = {*listed, *(name for text in singles for name in split(text, ""))}
        self.known.update(name for text in alternatives for name in split(text))
        self.guessed: dict[str, None] = {}  # cells that were split although they might be one name
        self.names = functools.cache(self._names)

    def _names(self, text: str, is_list: bool) -> tuple[str, ...]:
        """`is_list` if the column is one of alternatives."""
        parts = (text,) if text in self.listed else split(text, "," if is_list else "")
        names = (name for part in parts for name in self._split_if_list(part, is_list))
        return tuple(machine for name in names for machine in self.groups.get(name, (name,)))

    def _split_if_list(self, name: str, is_list: bool) -> list[str]:
        for mark in _AMBIGUOUS_SEPARATORS if name not in self.listed else ():
            parts = [part.strip() for part in mark.split(name) if part.strip()]
            if len(parts) <= 1:
                continue
            is_fraction = mark.pattern == "/" and name[0].isdigit()
            is_sure = self.known.issuperset(parts) and (mark.pattern != " " or _are_codes(parts))
            if (
                is_sure
                or (_are_alike(parts) and not is_fraction)
                or (is_list and mark.pattern == " " and _are_codes(parts))
            ):
                if not (is_list or self.listed >= set(parts)):
                    self.guessed[name] = None
                return parts
        return [name]

    def warnings(self, used: list[str]) -> list[str]:
        def may_be_list(name: str) -> bool:
            parts = re.split(" ?[,/+&] ?", name)
            if "," in name and not (name[0].isupper() and parts[-1][:1].islower()):  # unlike "Saw, large"
                return True
            return bool(_LIKE_A_LIST.search(name)) or (len(parts) > 1 and not self.known.isdisjoint(parts))

        suspected = [name for name in used if name not in self.listed and may_be_list(name)]
        warnings = [
            f"{quote(name)} was read as one machine; separate alternatives with |." for name in suspected[:NAMES_LISTED]
        ]
        if rest := suspected[NAMES_LISTED:]:
            warnings.append(f"The names of {len(rest):,} more machines look like lists.")
        warnings += [
            f"{quote(name)} was read as the name of one machine; list the machines that can do the work, with |."
            for name in used
            if name.lower() in _NO_MACHINE and name not in self.listed
        ]
        if self.guessed:
            warnings.append(f"Cells such as {quote(next(iter(self.guessed)))} were read as alternative machines.")
        return warnings
