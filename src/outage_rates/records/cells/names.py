"""Names of lines that are likely misspellings of one another."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from outage_rates.support.spelling import name_key

_STATUS = re.compile(r"(?i)\((?:inactive|obsolete|retired|old|new)\)")


def unpunctuated(name: str) -> str:
    """What is left of a name without case, spacing or punctuation. Numbers stay apart."""
    return name_key(re.sub(r"[\W_]+", " ", name).strip()) or name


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
