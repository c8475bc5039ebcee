"""What a header could mean, going by its words."""

import collections
import functools
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from solver.formats.tables import synonyms
from solver.formats.tables.synonyms import ABBREVIATIONS, CONNECTIVES, IDENTIFIERS, OF_ORDER, OF_STEP, QUALIFIERS
from solver.formats.tables.vocabulary import OPERATION_HEADERS, UNITS, plain

TIMED = ("duration", "setup_time", "run_time", "lag", "default_changeover", "lead_time", "release", "due", "started")
# How Odoo and ERPNext mark the columns of an order's lines.
OF_LINE = re.compile(r"^(work ?orders?|workorder_ids|operations)[/.]|\((operations|work order operation)\)$", re.I)
# What is added to the tier of a name. The lowest rank wins, and none of these outweighs a tier.
_NAMES_IT, _SYNONYM, _PER_DROPPED_KIND, _OF_A_LINE = 0.25, 0.3, 0.03, -0.5
_SHORTEST_JOINED = 3  # letters; shorter words would be found within any header
_UNIT = re.compile(rf"(.+?)(?: in)? ({'|'.join(UNITS)})")
_NUMBERED = re.compile(r" (id|no|nr|number|num|code|name)$")
_JOINED_NUMBER = re.compile(r"(?<=\w\w)(?:[sn]?(?:nummer|nr)|number|num|id|no|code)$")
_PIECES = "(?:pc|pce|piece|unit|part|item|ea|each|stk|st|stuck|stueck|pieza|unidad|unidade|pezz[oi]|pz|peca|件)s?"
_PER = "(?: (?:per|pro|je|par|por|al|a)|(?<=/)) ?"
_PER_PIECE = re.compile(rf"{_PER}(?:(10{{1,3}}|1 000)(?: ?{_PIECES})?|{_PIECES})\b| each$")
# The Italian "ora" is an hour only in a rate; elsewhere it is a time of day.
_RATE = re.compile(rf"(?:\b(?:{_PIECES}|qty|quantity|output)/?{_PER}({'|'.join(UNITS)}|ora)|\b(?:pp|up)([hm]))$")
_RATE_TIER = 3  # any column with a time comes before one with a rate
_PER_ORDER = re.compile(r" (?:per|pro|je|par|por) (?:batch|lot|los|lote|order|job|auftrag)\b")
_CHINESE_AFFIX = re.compile(r"^(计划|标准|预计)|(编号|(?<!序)号|名称|代码|编码|編號|號|(?<=工序)号|id)$")
_COUNT = re.compile(r"^(?:(?:number|no|nb|num|nr) of|(?:n|nb|num)(?= \w+s$)) ")
_BRACKETS = re.compile(r"(.*?)\s*[(\[\uff08]([^()\[\]]*)[)\]\uff09]\s*")
_FORMAT_HINT = re.compile(r"[A-Z][A-Z\d_-]+|(?i:[ymdhsjt ./:-]{5,}|y/n|yes/no|optional|pcs|件|个)")
_SAP_FIELD = re.compile(r"\b(aufnr|vornr|arbpl|vg[we]0[12]|bmsch|mgvrg|lmnga|gamng|g[ls]trp)\b")
_DOUBTFUL_UNITS = frozenset({"s", "m", "h", "d", "std", "tag", "day", "ore"})  # units only at the end of a header


class Reading(NamedTuple):
    rank: float
    is_usual: bool


@functools.lru_cache(10_000)
def words_of(header: str) -> tuple[str, ...]:
    """Lower-case words, with abbreviations written out."""
    text = re.sub(r"(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", header[:200]).replace("#", " no ").replace("%", " percent ")
    words = _COUNT.sub("count ", plain(text.replace("º", " "))).split()
    parts = (part for word in words for part in ([word] if word.isascii() else _CHINESE_AFFIX.split(word)) if part)
    return tuple(ABBREVIATIONS.get(part, part) for part in parts)


def unit_of(header: str) -> int | None:
    """In milliseconds."""
    if unit := rate_unit(header):
        return unit
    name = _split_per_piece(OF_LINE.sub("", header[:200]))[0]
    return _split_unit(words_of(_PER_ORDER.sub("", plain(name)) if _PER_ORDER.search(plain(name)) else name))[1]


def rate_unit(header: str) -> int | None:
    """The hour of "Pieces per hour", in milliseconds."""
    rate = _RATE.search(_with_slashes(header))
    return UNITS.get(rate[1] or rate[2], UNITS["hours"]) if rate else None


def pieces_timed(header: str) -> int | None:
    """How many pieces the header says that its time is for: 100 for "Hours per 100"."""
    per = _PER_PIECE.search(_with_slashes(header))
    return int((per[1] or "1").replace(" ", "")) if per else None


def _with_slashes(header: str) -> str:
    return "/".join(map(plain, header[:200].split("/")))


def _split_unit(words: tuple[str, ...]) -> tuple[tuple[str, ...], int | None]:
    places = [
        at for at, word in enumerate(words) if word in UNITS and (word not in _DOUBTFUL_UNITS or at == len(words) - 1)
    ]
    if len(places) != 1:
        return words, None
    (at,) = places
    return (*words[:at], *words[at + 1 :]), UNITS[words[at]]


def _split_per_piece(header: str) -> tuple[str, bool]:
    text = _with_slashes(header)
    rest = _PER_PIECE.sub("", text)
    return (header, False) if rest == text else (rest, True)


def _key(words: str) -> str:
    """Spaces do not count, and "ue" is the same as the "u" that is left of "ü"."""
    return re.sub(r"(?<=[aou])e| ", "", words)


def _bag(words: tuple[str, ...], without: frozenset[str] = CONNECTIVES) -> frozenset[str]:
    return frozenset(_key(word) for word in words if word not in without)


class Vocabulary:
    """The meanings of one kind of sheet. Where a header fits several, the first is given a column first."""

    def __init__(self, usual: Mapping[str, str], *others: Mapping[str, str]) -> None:
        self.meanings = list(dict.fromkeys(meaning for names in (usual, *others) for meaning in names))
        self._usual: dict[str, dict[str, int]] = collections.defaultdict(dict)
        self._spelled: dict[str, dict[str, int]] = collections.defaultdict(dict)
        self._bags: dict[frozenset[str], dict[str, int]] = collections.defaultdict(dict)
        self._listed_words: set[str] = set()
        for names in (usual, *others):
            for meaning, tiers in names.items():
                for tier, listed in enumerate(tiers.split(">")):
                    for name in filter(None, map(str.strip, listed.split(","))):
                        self._add(name, meaning, tier, is_usual=names is usual)
        self._readings = functools.lru_cache(10_000)(self._read)

    def _add(self, name: str, meaning: str, tier: int, *, is_usual: bool) -> None:
        if is_usual:
            self._usual[name.replace(" ", "")][meaning] = tier
        self._listed_words.update(name.split())
        self._spelled[_key(name)].setdefault(meaning, tier)
        if (bag := _bag(words_of(name))) and not IDENTIFIERS.issuperset(bag):
            self._bags[bag].setdefault(meaning, tier)

    def unit_of(self, header: str) -> int | None:
        return unit_of(header) or unit_of(self._split_into_words(header[:200]))

    def readings(self, header: str) -> dict[str, Reading]:
        return dict(self._readings(header[:200]))

    def _read(self, header: str) -> dict[str, Reading]:
        whole = header.removesuffix("/id").strip()
        own = OF_LINE.sub("", whole).strip()
        if rate_unit(own):
            return {"run_time": Reading(_RATE_TIER, is_usual=False)} if "run_time" in self.meanings else {}
        found = self._read_usual(own)
        if not found:
            ranks = next(filter(None, map(self._read_words, (*_forms(own), self._split_into_words(own)))), {})
            found = {meaning: Reading(rank + _SYNONYM, is_usual=False) for meaning, rank in ranks.items()}
        if own == whole:
            return found
        return {key: each._replace(rank=each.rank + _OF_A_LINE) for key, each in found.items() if key != "job"}

    @functools.cached_property
    def _words(self) -> frozenset[str]:
        known = {*ABBREVIATIONS, *QUALIFIERS, *IDENTIFIERS, *UNITS, *self._listed_words}
        return frozenset(word for word in known if len(word) >= _SHORTEST_JOINED or word in ("op", "id", "no"))

    def _split_into_words(self, header: str) -> str:
        """A database may lose the capitals that parted the words of "EstSetHours"."""
        text = header.lower() if header.isalpha() else ""
        parted = {0: ""}  # by the length of the text that is known words
        for end in range(1, len(text) + 1):
            begin = next((at for at in parted if text[at:end] in self._words), None)
            if begin is not None:
                parted[end] = f"{parted[begin]} {text[begin:end]}"
        return parted.get(len(text), "")

    def _read_usual(self, header: str) -> dict[str, Reading]:
        words, found = plain(header.replace("#", " no")), dict[str, Reading]()
        timed = _UNIT.fullmatch(plain(_split_per_piece(header)[0]))
        for meaning, tier in self._usual.get(timed[1].replace(" ", ""), {}).items() if timed else ():
            if meaning in TIMED:
                is_per_piece = meaning == "duration" and _split_per_piece(header)[1] and "run_time" in self.meanings
                found["run_time" if is_per_piece else meaning] = Reading(tier, is_usual=True)
        for form, extra in ((_NUMBERED.sub("", words), _NAMES_IT * words.endswith(" name")), (words, 0)):
            for meaning, tier in self._usual.get(form.replace(" ", ""), {}).items():
                found[meaning] = Reading(tier + extra, is_usual=True)
        return found

    def _read_words(self, header: str) -> dict[str, float]:
        spelled = plain(header)
        if (whole := _PER_ORDER.sub("", spelled)) != spelled:
            found = {"duration" if key == "run_time" else key: rank for key, rank in self._read_words(whole).items()}
            return {meaning: rank for meaning, rank in found.items() if meaning in TIMED and meaning in self.meanings}
        if named := self._spelled.get(_key(spelled)) or self._look_up(words_of(header)):
            return dict(named)
        rest, is_per_piece = _split_per_piece(header)
        words, unit = _split_unit(words_of(rest))
        if unit or is_per_piece:
            # "Setup hours" is a setup time, and so "Machine hours" is a machine time.
            timed = {**self._look_up((*words, "time")), **self._look_up(words)}
            # "Std hrs" does not say whether it is for a piece or for the order.
            is_bare = words == ("std",) or (
                not words and (unit in (UNITS["days"], UNITS["seconds"]) or spelled == "std")
            )
            timed = {meaning: rank for meaning, rank in timed.items() if meaning in TIMED and not is_bare}
            if is_per_piece:
                rank = timed.get("run_time", timed.get("duration"))
                return {} if rank is None or "run_time" not in self.meanings else {"run_time": rank}
            return timed
        joined = spelled.replace(" nr", "nr")  # as in "Auftrags-Nr."
        return dict(self._spelled.get(_key(_JOINED_NUMBER.sub("", joined)), {})) if " " not in joined else {}

    def _look_up(self, words: tuple[str, ...]) -> dict[str, float]:
        dropped = frozenset[str]()
        for count, kind in enumerate((CONNECTIVES, IDENTIFIERS, QUALIFIERS)):
            dropped |= kind
            if found := self._bags.get(_bag(words, dropped)):
                extra = count * _PER_DROPPED_KIND + _PER_DROPPED_KIND * ("name" in words)
                # A "production standard" is no order.
                return {key: tier + extra for key, tier in found.items() if key != "job" or kind is not QUALIFIERS}
        return self._look_up_owned(words, dropped)

    def _look_up_owned(self, words: tuple[str, ...], dropped: frozenset[str]) -> dict[str, float]:
        """Such as "Job due date" and "Op status", which also say what they belong to."""
        owners = OF_ORDER | OF_STEP
        leading = next((at for at, word in enumerate(words) if word not in owners), len(words))
        bags = [_bag(words[at:], dropped) for at in range(1, leading + 1)] + [_bag(words, dropped | owners)]
        found = next(filter(None, map(self._bags.get, bags)), {})
        extra = (4 + OF_STEP.isdisjoint(words)) * _PER_DROPPED_KIND  # the step's own is the more exact
        ranks = {meaning: tier + extra for meaning, tier in found.items()}
        if "status" in ranks:
            return {"order_status" if OF_STEP.isdisjoint(words) else "status": 4 * _PER_DROPPED_KIND}
        if "order" in words and OF_STEP.isdisjoint(words):  # an order's time is when it came in
            ranks.pop("duration", None)
        return ranks


def _forms(header: str) -> Iterator[str]:
    """The header, and then the parts of it that may be its name."""
    yield header
    if bracketed := _BRACKETS.fullmatch(header):
        outside, inside = bracketed.groups()
        is_translation = outside.isascii() != inside.isascii()
        if is_translation or _FORMAT_HINT.fullmatch(inside):
            yield outside
        # A unit alone does not tell a setup from a run.
        if (is_translation or inside.isupper()) and plain(_split_per_piece(inside)[0]) not in UNITS:
            yield inside
    if qualified := re.fullmatch(r"\w{3,}\.(\w{2,})", header):  # table.field
        yield qualified[1]
    if field := _SAP_FIELD.search(plain(header)):
        yield field[1]


OPERATIONS = Vocabulary(
    OPERATION_HEADERS, *synonyms.LANGUAGES, synonyms.NEEDS, synonyms.LOTS_AND_MATERIAL, synonyms.PRODUCTS
)
