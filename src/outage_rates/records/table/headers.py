"""Which field each column is, and so what kind of table they make."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells import looks, sample
from outage_rates.records.vocabulary import TABLE, spellings, unit_in
from outage_rates.support.spelling import name_key, word_key

type Mapped = Mapping[str, Sequence[str]]
"""The headers that the user has given for each field. An empty one turns the field off."""

_LINE = ["line", "from_bus", "to_bus", "third_bus", "buses", "circuit"]
_LINE += ["voltage", "length", "districts", "line_type", "ratio"]
_EVENT = ["start", "start_time", "end", "end_time", "duration", "outage_type", "status"]
_EVENT += ["start_offset", "end_offset", "time_zone", "cause", "second_cause", "outage_id"]
_HISTORY = ["former_names", "split_from", "in_service", "retired", "treated_on", "treatment"]
MEASURES = ["gust", "wind", "rain", "snow", "ice", "lightning", "heat", "cold"]
_DAYS = ["date", "date_time", "year", "month", "day", "districts", "station"]
FIELDS = {
    "log": [*_LINE, *_EVENT, "revision", "continuation", "impact"],
    "counts": [*_LINE, "year", "start", "quarter", "month", "count", "exposure", "also_listed"],
    "totals": [*_LINE, "count", "exposure"],
    "inventory": [*_LINE, *_HISTORY, "status"],
    "weather": [*_DAYS, "element", "value", "quality", *MEASURES],
}


def _keys(entry: str) -> list[str]:
    return [word_key(spelling) for spelling in spellings(entry)]


_VAGUE = {name: _keys(entry) for name, entry in TABLE["vague_headers"].items()}
_KEYS = {
    name: [*_keys(entry), word_key(name), *_VAGUE.get(name, [])]
    for name, entry in TABLE["headers"].items()
}
_ONLY_IF_NAMED = ["impact", *MEASURES]
_ALL_KEYS = {key for keys in _KEYS.values() for key in keys}
_UNITS = {
    key
    for topic in ("length_unit", "duration_unit", "other_unit")
    for entry in TABLE["words"][topic].values()
    for key in _keys(entry)
}
_ASIDES = re.compile(r"(?i)\(.*\)|\[.*\]|\b(?:[dmyh]{1,4}[-/.:])+[dmys]{1,4}\b")  # Or dd/mm/yyyy
_YEAR = re.compile(r"(outages|count|year|cy|fy|y|x|exposure)?((?:19|20|21)\d\d)(?:outages|0)?")


def check_mapping(mapping: Mapped) -> None:
    """Refuse a mapping that names a field we do not have."""
    if unknown := sorted(set(mapping) - {*_KEYS, *_ONLY_IF_NAMED}):
        known = ", ".join([*_KEYS, *_ONLY_IF_NAMED])
        raise InputError(f"--column: there is no field {unknown[0]!r}. Choose from: {known}.")


def find(header: str, headers: Sequence[str]) -> int | None:
    """The position of a header: exactly, or else but for case and punctuation."""
    for key in (name_key, word_key):
        if key(header) and key(header) in (keys := list(map(key, headers))):
            return keys.index(key(header))
    return None


@lru_cache(maxsize=10_000)
def _key(header: str) -> str:
    """The known spelling that a header amounts to without its unit, or an empty string."""
    for key in (word_key(header[:200]), word_key(_ASIDES.sub("", header[:200]))):
        for end in range(len(key), max(len(key) - 13, 0), -1):
            stem, unit = key[:end], key[end:].removeprefix("in") or key[end:]
            # One letter is a unit only after a quantity: "Duration s", but not "Lines".
            fits = len(unit) > 1 or stem.endswith(("duration", "length", "voltage"))
            if stem in _ALL_KEYS and (not unit or (fits and unit in _UNITS and key != "today")):
                return stem
    return ""


def is_unit(cell: str) -> bool:
    """Whether a cell holds nothing but a unit, as in a row of units below the headers."""
    return word_key(cell) == "in" or word_key(cell).removeprefix("in") in _UNITS


def is_header(cell: str, mapping: Mapped) -> bool:
    """Whether a cell could be the header of a field."""
    given = [header for headers in mapping.values() for header in headers]
    return bool(_key(cell)) or find(cell, given) is not None


def fits(name: str, cells: pd.Series) -> bool:
    """Whether a column's values are such as a field holds."""
    kind, values = looks(cells), sample(cells)
    if name == "ratio":  # Most branches are lines, which have 0 or 1.
        return kind == "number" and max(values, key=values.count).rstrip("0.") in ("", "1")
    if name == "outage_id":
        return kind == "code" and len(set(values)) > len(values) / 3
    holds = spellings(TABLE["holds"][name])
    large = kind == "code" and "number" in holds and values[0].isdigit()
    return kind in holds or large or (kind == "empty" and name.endswith("bus"))


def match_fields(
    headers: Sequence[str], body: pd.DataFrame, kind: str, mapping: Mapped
) -> dict[str, int]:
    """The position of each field that a table of this kind has, above these rows.

    No column serves twice, except that a voltage may tell circuits apart.
    """
    given = ((name, find(h, headers)) for name in FIELDS[kind] for h in mapping.get(name, ()))
    found = {name: at for name, at in given if at is not None}
    taken = [at for name, at in found.items() if name != "circuit"]
    keys = ["" if at in taken else _key(header) for at, header in enumerate(headers)]
    if "circuit" in found and keys[found["circuit"]] not in _KEYS["voltage"]:
        keys[found["circuit"]] = ""
    for at, key in enumerate(keys):
        if kind == "log" and key.endswith("time") and _is_duration(headers[at], body[at]):
            keys[at] = "downtime"
    for name in FIELDS[kind]:
        if name in found or "" in mapping.get(name, ()):
            continue
        # Beside a year, a column of hours or days is more likely the time out of service.
        spelt = ["exposure"] if (kind, name) == ("counts", "exposure") else _KEYS.get(name, [])
        places = [at for at, key in enumerate(keys) if key in spelt]
        for at in sorted(places, key=lambda at: spelt.index(keys[at])):
            if keys[at] not in _VAGUE.get(name, ()) or fits(name, body[at]):
                found[name], keys[at] = at, ""
                break
    for name in ("start", "end") if kind == "log" else ():  # As in Date out, Time, Date in, Time
        if name in found and keys[found[name] + 1 :][:1] == ["time"]:
            found.setdefault(f"{name}_time", found[name] + 1)
    return found


def _is_duration(header: str, cells: pd.Series) -> bool:
    """A "time" with a unit, as in ``Restoration time (minutes)``, is no time of day."""
    if not unit_in(header, "duration") or re.search(":|12|24", header) or looks(cells) == "date":
        return False
    return not any(re.fullmatch(r"0\d{3}", cell) for cell in sample(cells))


def names_lines(fields: Mapping[str, int]) -> bool:
    """Whether these fields say which line a row is about."""
    return "line" in fields or {"from_bus", "to_bus"} <= set(fields)


def classify(
    headers: Sequence[str], body: pd.DataFrame, role: str, mapping: Mapped
) -> tuple[str, dict[str, int]] | None:
    """The kind of table that these headers make, if any, and its fields.

    The `role` of its file is ``records``, ``inventory`` or ``weather``.
    """
    if role != "records":
        fields = match_fields(headers, body, role, mapping)
        if "treated_on" not in fields:
            fields.pop("treatment", None)  # With no date it is a covariate like any other.
        dated = "date" in fields or {"year", "month", "day"} <= set(fields)
        return (role, fields) if (dated if role == "weather" else names_lines(fields)) else None
    log = match_fields(headers, body, "log", mapping)
    counts, totals = (match_fields(headers, body, kind, mapping) for kind in ("counts", "totals"))
    years = len(year_columns(headers))
    is_log = names_lines(log) and "start" in log and years < 2
    is_totals = not years and "year" not in counts and {"count", "exposure"} <= set(totals)
    # A log may have a column of hours, but none of exposure or of years observed.
    if is_totals and not (is_log and ("start" in mapping or totals["exposure"] in log.values())):
        return "totals", totals
    if is_log and not ("count" in counts and _is_tally(counts, body, mapping)):
        return "log", log
    dated = bool(years) or ("count" in counts and bool({"year", "start"} & set(counts)))
    return ("counts", counts) if names_lines(counts) and dated else None


def _is_tally(fields: dict[str, int], body: pd.DataFrame, mapping: Mapped) -> bool:
    """Whether rows with a date and a count are tallies for a day or a month, and not outages."""
    counts, starts = (body[fields[name]] for name in ("count", "start"))
    timed = any(re.search(r"[1-9]\d?:\d\d|:\d?[1-9]", cell) for cell in sample(starts))
    several = looks(counts) == "number" and set(sample(counts)) != {"1"}
    return "count" in mapping or (several and not timed)


def year_columns(headers: Sequence[str], *, exposure: bool = False) -> list[tuple[int, int]]:
    """The year and position of each column headed like ``2019``, or like ``exposure_2019``."""
    matches = [(_YEAR.fullmatch(word_key(_ASIDES.sub("", h))), at) for at, h in enumerate(headers)]
    return [(int(m[2]), at) for m, at in matches if m and (m[1] == "exposure") == exposure]
