"""Names that are spellings of one another, or likely misspellings."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

import pandas as pd

from outage_rates.support.spelling import DASHES, name_key

_WORDS = re.compile(r"\d+(?:\.\d+)?|[^-\d\s.,:/_#*()]+")
_STATUS = re.compile(r"(?i)\((?:inactive|obsolete|retired|old|new)\)")


def respellings(names: pd.Series, known: Collection[str], all_marks: bool) -> dict[str, str]:
    """The names that differ from a better one only in the marks between words, or in any marks.

    The best is a `known` one, or else the commonest. Known names stay apart.
    """

    def loose(name: str) -> str:
        if all_marks:
            return name_key(re.sub(r"[\W_]+", " ", name).strip()) or name
        return " ".join(_WORDS.findall(DASHES.sub("-", name).casefold())) or name

    uses, kept = names.value_counts().to_dict(), set(map(name_key, known))
    alike = defaultdict(list)
    for name in sorted({*known, *uses}, key=lambda n: (n not in known, -uses.get(n, 0), n)):
        alike[loose(name)].append(name)
    return {
        name: best
        for best, *others in alike.values()
        for name in others
        if name in uses and name_key(name) != name_key(best) and name_key(name) not in kept
    }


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
    text = _STATUS.sub(" ", name).casefold()
    numbers = tuple(number.lstrip("0") for number in re.findall(r"\d+", text))
    words = [w for w in re.findall(r"[^\W\d_]+", text) if w not in ("no", "line", "lines", "kv")]
    yield hash((numbers, *sorted(words)))
    yield hash((numbers, "".join(words)))
    for at, word in enumerate(words[:12]):
        if 5 <= len(word) <= 30:
            before, after = "".join(words[:at]), "".join(words[at + 1 :])
            for cut in range(len(word)):
                yield hash((numbers, before + word[:cut] + word[cut + 1 :] + after))
