"""Numbers as people write them: decimal commas, thousands, units and clock times."""

import math
import re
import unicodedata
from collections.abc import Sequence

from outage_rates.support.spelling import DASHES, is_missing, word_key

UNITS = {
    "miles": "miles?|mi|mileage",
    "km": "kms?|kilomet(?:er|re)s?",
    "metres": "met(?:er|re)s?|m",
    "feet": "feet|foot|ft",
    "seconds": "seconds?|secs?|s",
    "minutes": "minutes?|mins?",
    "hours": "hours?|hrs?|h",
    "days": "days?|d",
}
FIGURE = re.compile(r"[-+(]?\d[\d\W]*(?:[A-Za-z]{1,3}(?:[\d\W]+|$)){0,2}")
"""What a number, a date or a time looks like, with or without a unit."""
_STILL_OUT = re.compile(
    "stillout|(still)?(ongoing|open)|continu(ing|es)|not(yet)?restored|inprogress|notyet"
)
AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"[-+]?[\d ']*(?:,[\d,]+(\.)|\.[\d.]+(,)|([.,]))\d+")
_WITH_UNIT = re.compile(r"(.*?[\d.]) ?([A-Za-z]*)\.?")
_CLOCK = re.compile(r"(-?)(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_PART = re.compile(
    r"(\d+(?:[.,]\d\d?|\.\d+)?) ?"
    r"(w(?:ee)?ks?|days?|h(?:ou)?rs?|min(?:ute)?s?|sec(?:ond)?s?|[wdhms])"
    r"(?:\(s\))?(?![a-z])"
)
_IN_MINUTES = {"w": 10_080, "d": 1440, "h": 60, "m": 1, "s": 1 / 60}


def is_still_out(cell: str) -> bool:
    """Whether a duration or an end says in words that the outage is not over."""
    return not cell[:1].isdigit() and bool(_STILL_OUT.fullmatch(word_key(cell)))


def parse_number(cell: str, mark: str) -> float:
    """The number in a cell. `mark` is the decimal mark, where the cell leaves that in doubt."""
    if is_missing(cell):
        return math.nan
    cell = DASHES.sub("-", unicodedata.normalize("NFKC", cell))
    cell = cell.removeprefix("'").replace("’", "'")
    own = mark if AMBIGUOUS.fullmatch(cell) else shown_mark(cell) or mark
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(\1\d{3})+", cell):
        cell = re.sub("[., ']", "", cell)
    whole, _, fraction = cell.partition(own)
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}([., ']\d{3})+", whole):
        whole = re.sub("[., ']", "", whole)
    value = float(f"{whole}.{fraction}" if fraction else whole.replace(",", "."))
    if not math.isfinite(value) or "_" in cell:
        raise ValueError(cell)
    return value


def shown_mark(cell: str) -> str | None:
    """The decimal mark that a cell proves, if any."""
    match = None if AMBIGUOUS.fullmatch(cell) else _DECIMAL.fullmatch(cell)
    return match[match.lastindex or 0] if match else None


def unit_in(header: str, units: Sequence[str]) -> str | None:
    """Which of these units a header or a cell's ending names, if any."""
    words = re.findall(
        r"[a-z]+", re.sub("(?i)(duration|length|circuit)(in)?", r"\1 ", header).lower()
    )
    named = (unit for word in words for unit in units if re.fullmatch(UNITS[unit], word))
    return next(named, None)


def split_unit(cell: str, units: list[str]) -> tuple[str, str | None]:
    """A cell without the unit that it ends in, and that unit."""
    match = _WITH_UNIT.fullmatch(cell)
    unit = unit_in(match[2], units) if match else None
    return (match[1], unit) if match and unit else (cell, None)


def worded_minutes(cell: str) -> float | None:
    """The minutes in a duration such as ``1 day, 3 hrs and 5 min`` or ``2h05``; else ``None``."""
    text = re.sub(r"(\d ?h ?\d\d)$", r"\1m", cell.lower())
    parts = _PART.findall(text)
    if not parts or not re.fullmatch(r"(?:[ ,.+]|and)*", _PART.sub("", text)):
        return None
    return sum(float(n.replace(",", ".")) * _IN_MINUTES[unit[0]] for n, unit in parts)


def clock_minutes(cell: str, *, minutes_first: bool) -> float | None:
    """The minutes in a duration such as ``1:30`` or ``2 days, 4:00:10``; else ``None``."""
    if not (clock := _CLOCK.fullmatch(cell)):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in clock.groups()[1:])
    total = days * 1440 + hours * 60 + minutes + seconds / 60
    return (-total if clock[1] else total) / (60 if minutes_first and not clock[5] else 1)
