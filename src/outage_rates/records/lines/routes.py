"""What a line's name reveals: the substations that it joins, and its voltage."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from outage_rates.support.spelling import DASHES, is_missing, name_key

_CUT = "\x1f"
"""Stands where a voltage or a circuit number was."""

_VOLTAGE = re.compile(
    r"(?i)(?<![\d.])(?:\d+(?:\.\d+)?[/x-])?(\d+(?:\.\d+)?) ?-?(?:kv|\u043a\u0432)(?![a-z])"
)
_USUAL_KV = "33|63|66|69|88|110|115|132|138|150|154|161|220|225|230|275|330|345|380|400|440|500"
_BARE_VOLTAGE = re.compile(
    rf"(.{{3,}}?)(?:(?<=[^\d ])|[ -])0?({_USUAL_KV}|525|735|765)"
    r"(?:\.0+)?(?:0\d|[A-D]|[ -]\w{1,2})?"
)
_STATUS = re.compile(r"(?i)\((?:inactive|obsolete|retired|old|new|\d*)\)")
_CIRCUIT = re.compile(
    r"(?i)(?:(?:\b(?:n[o0r]|ckt|cct|circuito?|line)\b\.? ?|\b(?:no|ckt|cct)(?=\d)|n[°º] ?|[#№] ?)"
    r"#?\d+\w?(?: ?[&,] ?\d+)*| \d+(?:[&,]\d+)+"
    r"| (?:(?-i:No) \S+|(?:ckt|cct|circuit)[ -]\w{1,3}|[ds]/c)$)(?!\w)"
)
_LETTER_C = re.compile(r" C[- ]?[A-Z]?\d\d?(?: .*)?$")
_FOREIGN_LINE = "linha|l[ií]nea|ligne|liaison|leitung"
_LINE_WORD = rf"(?:transmission )?(?:lines?|circuit|cable|feeder|{_FOREIGN_LINE})"
_OPENING = re.compile(
    rf"(?i)^(?:(?:{_LINE_WORD}|(?:[^\W\d]|/){{1,3}})?[ :-]*(?:{_CUT}[ :]*)++"
    rf"|-?(?:lt|ln|tl|l/t|{_FOREIGN_LINE})[ .:]+"
    rf"|{_LINE_WORD} ?: ?|(?:[a-z]{{1,2}}-?\d+\w?|\d{{3,}}\w?):? |\w+: )+(?=[^\W\d])(?!to |x )"
)
_ENDING = re.compile(rf"(?i)(?:^|[ ,]+)(?:{_LINE_WORD}|ohl)\W*$| (?:sub|substation|s/s)\.?$")
_BRACKETS = re.compile(rf" ?[(\[]([^()\[\]]*)[)\]][ {_CUT}]*$")
_WITHIN = re.compile(r"(?i)(.+?)(?: (?:substation|switchyard|capacitor|bus))* (?:tie|service)")
_PART = re.compile(r"(?i) (tap to|section of|sect of) .*")
# The first separator that a name has is the one that parts its substations.
_SEPARATORS = [
    re.compile(r"(?i) [-–—] | ?(?:[–—↔→]|<?-+>|<>) ?| to "),
    re.compile(r" ?/ | /| [xX~] (?=\w)"),
    re.compile("-"),
    re.compile("/"),
]
_HYPHEN = 2
_NO_PLACE = re.compile(rf"(?i)[\W\d]*|\d+ \w{{,2}}|ln|lt|tl|ckt|cct|fdr|{_LINE_WORD}|.*[=|;<>].*")
_NUMBERED = re.compile(r"(?i)bus|node|sub|substation|station|tap|tee|unit|tower|highway|route")
_CODE = re.compile(r"[A-Za-z]{,2}\d+\w?")
_MARK = re.compile(r"\w|II|[LC]\d")
_TAIL = re.compile(r"(.{3,}) (\d\d?|[A-D]|I{1,3}|IV|[A-Z]\d)")


@dataclass(frozen=True)
class _Route:
    pieces: tuple[str, ...] = ()
    hyphens: bool = False
    """Whether the pieces were parted by bare hyphens, which a substation's name may hold too."""
    numbered: bool = False
    """Whether the name states a circuit number, so that its last word cannot be one."""
    weak: bool = False
    """Whether the separator is as likely to be part of a code."""


def voltage_in(name: str, patterns: Sequence[re.Pattern[str]] = ()) -> float:
    """The last voltage that a name states, or the usual voltage that ends a route, or NaN."""
    match = _matched(name, patterns)
    found = [match["kv"]] if match and match.groupdict().get("kv") else _VOLTAGE.findall(name)
    if not found and not match and (bare := _bare_voltage(" ".join(re.split("[_ ]+", name)))):
        found = [bare[2]] if len(_route(name).pieces) > 1 else []
    try:
        return float(found[-1]) or math.nan
    except (IndexError, ValueError):
        return math.nan


def _matched(name: str, patterns: Sequence[re.Pattern[str]]) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(name) for pattern in patterns)), None)


def _bare_voltage(text: str) -> re.Match[str] | None:
    """A voltage with no unit, as in BIR115, but not the number of Bus 115."""
    match = _BARE_VOLTAGE.fullmatch(text)
    return match if match and not _NUMBERED.fullmatch(re.split("[ -]", match[1])[-1]) else None


def _split(text: str) -> tuple[int, list[str]]:
    for kind, separator in enumerate(_SEPARATORS):
        if len(pieces := separator.split(DASHES.sub("-", text) if kind else text)) > 1:
            return kind, pieces
    return -1, [text]


@lru_cache(maxsize=50_000)
def _route(name: str) -> _Route:
    """The pieces of a name, without its opening, circuit number, voltage and status."""
    if "_" in name and _split(name)[0] < 0:
        route = _route(re.sub("_+", "-", name.strip("_")))
        return replace(route, weak=True) if len(route.pieces) == 2 else _Route()
    text = _PART.sub(lambda m: " tie" if "tap" in m[1].lower() else "", name.replace("_", " "))
    text = _VOLTAGE.sub(f" {_CUT} ", " ".join(text.split()))
    text, numbered = _CIRCUIT.subn(f" {_CUT} ", text)
    if not numbered:
        text, numbered = _LETTER_C.subn("", text)
    text = re.sub(" +", " ", _STATUS.sub(" ", text)).strip(" ")
    if last := _BRACKETS.search(text):
        before = text[: last.start()]
        label = _CODE.fullmatch(before) or _NO_PLACE.fullmatch(before)
        text = last[1] if label and len(_split(last[1])[1]) > 1 else before

    def plain(part: str) -> str:
        return _ENDING.sub("", " ".join(part.split())).strip(" ,:-")

    kind, pieces = _split(_OPENING.sub("", text).strip(f" ,:-{_CUT}"))
    if len(pieces) == 1:
        within = _WITHIN.fullmatch(plain(text))
        return _Route((within[1],) if within else ())
    pieces[-1] = pieces[-1].strip(f" {_CUT}").partition(_CUT)[0]
    pieces = [plain(piece) for piece in pieces]
    while len(pieces) > 2 and (_NO_PLACE.fullmatch(pieces[-1]) or _MARK.fullmatch(pieces[-1])):
        pieces, numbered = pieces[:-1], True
    while len(pieces) > 2 and _NO_PLACE.fullmatch(pieces[0]):
        pieces = pieces[1:]
    for at, piece in enumerate(pieces):
        if bare := _bare_voltage(piece):
            pieces[at], numbered = bare[1], numbered or bool(piece[bare.end(2) :].strip(".0"))
    # In Alder-T1 the code is no substation, but in Alder-T1 No 1 it must be.
    codes = [bool(_CODE.fullmatch(piece)) or len(piece) == 1 for piece in pieces]
    coded = kind >= _HYPHEN and sorted(codes) == [False, True] and not _CIRCUIT.search(name)
    if coded or any(_NO_PLACE.fullmatch(p) or (len(p) > 4 and is_missing(p)) for p in pieces):
        return _Route()
    places = tuple(piece for piece in pieces if piece.lower() not in ("tee", "tap"))
    return _Route(places, kind == _HYPHEN, bool(numbered), weak=kind > _HYPHEN)


def turned(name: str) -> str | None:
    """The name as it would read from the line's other end, if it has two."""
    pieces = _route(name).pieces
    if len(pieces) != 2:
        return None
    one, other = pieces
    if tail := _TAIL.fullmatch(other):
        other = tail[1]
    before, _, rest = name.partition(one)
    between, found, after = rest.partition(other)
    return before + other + between + one + after if found else None


def parse_buses(
    names: Iterable[str], known: Iterable[str] = (), patterns: Sequence[re.Pattern[str]] = ()
) -> dict[str, tuple[str, ...]]:
    """The substations in each name: by the first pattern that fits, else by the common styles.

    Where a style leaves doubt, the other names and the substations already known settle it.
    """
    buses: dict[str, tuple[str, ...]] = {}
    routes: dict[str, _Route] = {}
    for name in names:
        if match := _matched(name, patterns):
            ends = (match.groupdict().get(end) or "" for end in ("from", "via", "to"))
            buses[name] = tuple(filter(None, (end.strip(" _") for end in ends)))
        else:
            routes[name] = _route(name)
    certain = {name_key(bus) for group in [known, *buses.values()] for bus in group}
    routes = _without_tails(_without_affix(_without_affix(routes, 1), -1), certain)
    distinct = {frozenset(map(name_key, route.pieces)) for route in routes.values()}
    uses = Counter(key for keys in [certain, *distinct] for key in keys)
    doubtful = {}
    for name, route in routes.items():
        if route.weak and not route.numbered and max(uses[name_key(p)] for p in route.pieces) < 2:
            buses[name] = ()
        elif route.hyphens and len(route.pieces) > 2:
            doubtful[name] = route.pieces
        else:
            buses[name] = route.pieces
    certain |= {name_key(bus) for group in buses.values() for bus in group}
    buses |= _rejoined(doubtful, certain)
    return {name: tuple(dict.fromkeys(group)) for name, group in buses.items()}


def _without_affix(routes: dict[str, _Route], step: int) -> dict[str, _Route]:
    """Drop a word that opens most names or, with a `step` of -1, closes them.

    It is no part of a substation if what it leaves is found without it elsewhere.
    """
    parted = {}
    for name, route in routes.items():
        if len(pieces := route.pieces[::step]) > 1:
            word, *rest = pieces[0].split(" ")[::step]
            if rest or len(pieces) > 2:
                parted[name] = word, (*filter(None, [" ".join(rest[::step])]), *pieces[1:])
    for word, uses in Counter(word for word, _ in parted.values()).most_common(1):
        left = {name: pieces for name, (own, pieces) in parted.items() if own == word}
        outer = {pieces[0] for pieces in left.values()}
        inner = {piece for pieces in left.values() for piece in pieces[1:]}
        usual = 2 * uses > sum(len(route.pieces) > 1 for route in routes.values())
        if usual and len(outer) > 1 and outer & inner:
            return routes | {n: replace(routes[n], pieces=p[::step]) for n, p in left.items()}
    return routes


def _without_tails(routes: dict[str, _Route], known: set[str]) -> dict[str, _Route]:
    """Drop the 2 of Alder-Birch 2, unless Birch 2 is a substation where no circuit is meant."""
    sure = set(known)
    tails: dict[str, re.Match[str]] = {}
    siblings = defaultdict(set)
    for name, route in routes.items():
        tail = _TAIL.fullmatch(route.pieces[-1]) if route.pieces[1:] else None
        if tail and not route.numbered and not _NUMBERED.fullmatch(tail[1]):
            tails[name] = tail
            siblings[route.pieces[:-1], tail[1]].add(tail[2])
        sure.update(map(name_key, route.pieces[:-1] if name in tails else route.pieces))
    trimmed = dict(routes)
    for name, tail in tails.items():
        rest = routes[name].pieces[:-1]
        likely = tail[2].isdigit() or name_key(tail[1]) in sure or len(siblings[rest, tail[1]]) > 1
        if likely and name_key(tail[0]) not in sure:
            trimmed[name] = replace(routes[name], pieces=(*rest, tail[1]))
    return trimmed


def _rejoined(names: dict[str, tuple[str, ...]], certain: set[str]) -> dict[str, tuple[str, ...]]:
    """Join two pieces if they are a known substation, or if neither is seen without the other."""
    routes = {tuple(map(name_key, pieces)) for pieces in names.values()}
    alone = Counter(key for route in routes for key in route)
    together = Counter(pair for route in routes for pair in pairwise(route))

    def evidence(left: str, right: str) -> int:
        """How strongly a hyphen belongs inside a substation's name, from 0 to 3."""
        if f"{left}-{right}" in certain:
            return 3
        if {left, right} & certain or not alone[left] == alone[right] == together[left, right]:
            return 0
        return min(together[left, right], 2)

    buses = {}
    for name, pieces in names.items():
        hyphens = [evidence(*pair) for pair in pairwise(map(name_key, pieces))]
        joined = [pieces[0]]
        for piece, strength in zip(pieces[1:], hyphens, strict=True):
            # The weakest hyphens always part, so that a line keeps at least two ends.
            if strength > min(hyphens):
                joined[-1] += f"-{piece}"
            else:
                joined.append(piece)
        buses[name] = tuple(joined)
    return buses
