"""Looking up a header or a value in ``vocabulary.toml``."""

import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files
from itertools import product

from outage_rates.support.spelling import words

TABLE = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))


def spellings(entry: str) -> list[str]:
    """All that an entry of the table stands for, best first."""
    choices = ([word.split("/") for word in each.split()] for each in entry.split(","))
    return [" ".join(filter(None, chosen)) for each in choices if each for chosen in product(*each)]


@cache
def _patterns(section: str, topic: str) -> dict[str, re.Pattern[str]]:
    star, frame = (".*", "^(?:{})$") if section == "values" else (r"\w*", r"\b(?:{})\b")
    return {
        name: re.compile(frame.format("|".join(spellings(entry)).replace("*", star)))
        for name, entry in TABLE[section].get(topic, {}).items()
    }


@lru_cache(maxsize=20_000)
def meanings(topic: str, text: str) -> list[str]:
    """What the whole of a text means under a topic, or else what its words do."""
    plain = words(text[:200])
    whole, within = (
        [name for name, pattern in _patterns(section, topic).items() if pattern.search(plain)]
        for section in ("values", "words")
    )
    return whole or within


def meaning(topic: str, text: str) -> str | None:
    """The first of the `meanings`, if there are any."""
    return next(iter(meanings(topic, text)), None)


def rank(topic: str, name: str, text: str) -> int:
    """The place of the first spelling that gives a whole text this meaning."""
    forms = (each.replace("*", ".*") for each in spellings(TABLE["values"][topic][name]))
    return next(place for place, form in enumerate(forms) if re.fullmatch(form, words(text)))


def unit_in(text: str, quantity: str) -> str | None:
    """The unit of ``length`` or ``duration`` that a header or the end of a cell names."""
    return meaning(f"{quantity}_unit", re.sub("(?i)(duration|length|circuit)(in)?", r"\1 ", text))


def question(title: str) -> str | None:
    """Whether a header or a sheet's name is simply about ``planned`` or ``forced`` outages."""
    return meaning("question", re.sub(r"\(.*\)|\d", "", title))


def form_of(cell: str) -> str | None:
    """Whether a type is a ``line``, a ``part`` of one, ``dc`` or other ``equipment``."""
    # The last word decides between a generator line and a line reactor, or a "reator de linha".
    last = re.sub(r".*(?<! de) ", "", words(cell))
    is_line = " " not in last and meaning("line_type", last) == "line"
    return "equipment" if meaning("equipment", cell) and not is_line else meaning("line_type", cell)
