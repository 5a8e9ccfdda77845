"""What lines' names reveal: the substations they join, their voltage, and likely misspellings."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from outage_rates.spelling import DASHES, name_key

_VOLTAGE = re.compile(r"(?i)(?<![\d.])(?:\d+(?:\.\d+)?[/-])?(\d+(?:\.\d+)?) ?-?kv\b")
_STATUS = re.compile(r"(?i)\((?:inactive|obsolete|retired|old|new|\d*)\)")
_CIRCUIT = re.compile(
    r"(?i)(?:(?:\b(?:no|nr|ckt|circuit|line)\b\.? ?|\bno(?=\d)|# ?)#?\d\w?(?: ?[&,] ?\d+)*"
    r"| \d+(?:[&,]\d+)+)(?!\w)"
)
_ENDING = re.compile(r"(?i)(?:^|[ ,]+)(?:(?:transmission )?lines?|circuit|cable)\W*$")
_WITHIN = re.compile(r"(?i)(.+?)(?: (?:substation|switchyard|capacitor|bus))* (?:tie|service)")
_NO_PLACE = re.compile(r"(?i)[\W\d]*|ln|tl|line|ckt")
_PART = re.compile(r"(?i) (tap to|section of|sect of) .*")


def voltage_in(name: str) -> float:
    """The last voltage that a name states, or NaN."""
    found = _VOLTAGE.findall(name)
    return (float(found[-1]) or math.nan) if found else math.nan


def _route(name: str) -> str:
    """A name without its circuit number, voltage and status."""
    text = _PART.sub(lambda m: " tie" if "tap" in m[1].lower() else "", name)
    text = _CIRCUIT.sub(" ", _VOLTAGE.sub(" ", text))
    text = " ".join(_STATUS.sub(" ", text).split())
    return _ENDING.sub("", text).strip(" ,:-")


def parse_buses(names: Iterable[str], known: Iterable[str] = ()) -> dict[str, tuple[str, ...]]:
    """The substations in each name, judged by all the names and by substations already known.

    In a name of three or more hyphenated pieces, two neighbours are one substation if that
    substation is known, or if neither is ever seen without the other.
    """
    buses: dict[str, tuple[str, ...]] = {}
    doubtful: dict[str, list[str]] = {}
    for name in names:
        route = _route(name)
        within = _WITHIN.fullmatch(route)
        clear = re.split(r"(?i) [-–—] | ?[–—] ?| to ", route)
        pieces = clear if len(clear) > 1 else DASHES.sub("-", route).split("-")
        pieces = [piece.strip() for piece in pieces]
        if within and len(pieces) == 1:
            buses[name] = (within[1],)
        elif len(pieces) < 2 or any(map(_NO_PLACE.fullmatch, pieces)):
            buses[name] = ()
        elif len(clear) > 1 or len(pieces) == 2:
            buses[name] = tuple(pieces)
        else:
            doubtful[name] = pieces

    certain = {name_key(bus) for group in [known, *buses.values()] for bus in group}
    routes = {tuple(map(name_key, pieces)) for pieces in doubtful.values()}
    alone = Counter(key for route in routes for key in route)
    together = Counter(pair for route in routes for pair in pairwise(route))

    def evidence(left: str, right: str) -> int:
        """How strongly a hyphen belongs inside a substation's name, from 0 to 3."""
        if f"{left}-{right}" in certain:
            return 3
        if {left, right} & certain or not alone[left] == alone[right] == together[left, right]:
            return 0
        return min(together[left, right], 2)

    for name, pieces in doubtful.items():
        hyphens = [evidence(*pair) for pair in pairwise(map(name_key, pieces))]
        joined = pieces[:1]
        for piece, strength in zip(pieces[1:], hyphens, strict=True):
            # The weakest hyphens always part, so that a line keeps at least two ends.
            if strength > min(hyphens):
                joined[-1] += f"-{piece}"
            else:
                joined.append(piece)
        buses[name] = tuple(joined)
    return {name: tuple(dict.fromkeys(group)) for name, group in buses.items()}


def near_twins(names: Iterable[str]) -> list[tuple[str, str]]:
    """Pairs of names that differ only in punctuation, word order, filler or one letter."""
    first_with: dict[int, str] = {}
    twins: defaultdict[str, set[str]] = defaultdict(set)
    for name in sorted(names):
        for signature in set(_signatures(name)):
            if (other := first_with.setdefault(signature, name)) != name:
                twins[other].add(name)
    return sorted((name, other) for name, others in twins.items() for other in others)


def _signatures(name: str) -> Iterator[int]:
    """Hashes that near-twins share, which spares comparing every name with every other."""
    text = _STATUS.sub(lambda m: m[0] if m[0][1].isdigit() else " ", name).casefold()
    numbers = tuple(number.lstrip("0") for number in re.findall(r"\d+", text))
    words = [w for w in re.findall(r"[^\W\d_]+", text) if w not in ("no", "line", "lines", "kv")]
    yield hash((numbers, *sorted(words)))
    yield hash((numbers, "".join(words)))
    for at, word in enumerate(words[:12]):
        if 5 <= len(word) <= 30:
            before, after = "".join(words[:at]), "".join(words[at + 1 :])
            for cut in range(len(word)):
                yield hash((numbers, before + word[:cut] + word[cut + 1 :] + after))
