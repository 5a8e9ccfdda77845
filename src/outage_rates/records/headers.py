"""What each column means, judged by its header."""

import re
from collections.abc import Mapping, Sequence

from outage_rates.errors import InputError
from outage_rates.records.cells.numbers import UNITS
from outage_rates.spelling import word_key

# Each field's spellings, best first. Case, spaces, punctuation and a trailing unit are ignored.
_SPELLINGS = {
    "line": "line name, line, transmission line, transmission line name, circuit name, "
    "unique element identifier, element identifier, element name, name, new name, line id, "
    "element id, element, facility name, facility, asset name, asset, asset id, equipment name, "
    "circuit id, circuit, branch",
    "from_bus": "from bus, from substation, from station, bus from, substation 1, "
    "substation name 1, substation a, bus 1, terminal 1, from",
    "to_bus": "to bus, to substation, to station, bus to, substation 2, substation name 2, "
    "substation b, bus 2, terminal 2, to",
    "third_bus": "third bus, tertiary bus, substation 3, substation name 3, bus 3, terminal 3",
    "buses": "buses, substations",
    "circuit": "circuit number, circuit no, ckt, ckt id, circuit id, circuit",
    "voltage": "voltage, nominal voltage, rated voltage, line voltage, operating voltage, kv, "
    "voltage level, voltage class",
    "length": "length, line length, circuit length, circuit miles, circuit mileage, line miles, "
    "miles, mileage, km, circuit km, kilometres, kilometers",
    "districts": "districts, district, o&m district, maintenance district, region, area, zone, "
    "division",
    "line_type": "line type, circuit type, element type, equipment type, asset type",
    "start": "out datetime, start datetime, start date and time, outage start datetime, start, "
    "outage start, outage start date, start date, out date, date out, outage date, event date, "
    "trip date, datetime, date and time, timestamp, date, began, begin, started, "
    "outage start time, start time, time out, out time, trip time, event time, outage time, time",
    "start_time": "outage start time, start time, time out, out time, trip time, event time, "
    "outage time, time",
    "end": "in datetime, end datetime, end date and time, outage end datetime, end, outage end, "
    "outage end date, end date, in date, date in, restored, restored at, restore date, "
    "restoration date, ended, outage end time, end time, time in, in time, restore time, "
    "restoration time, return to service",
    "end_time": "outage end time, end time, time in, in time, restore time, restoration time",
    "duration": "duration, outage duration, minutes, hours, minutes out, hours out, downtime",
    "outage_type": "outage type, non-automatic outage type, event type, planned, scheduled, "
    "automatic, forced, unplanned, type",
    "cause": "field cause, cause field, cause, initiating cause code, initiating cause, "
    "cause code, outage cause, root cause, reason",
    "second_cause": "dispatcher cause, cause dispatch, sustained cause code, sustained cause",
    "outage_id": "outage id, outage id code, outage number, event id",
    "continuation": "outage continuation code, outage continuation flag",
    "year": "year, calendar year",
    "count": "outages, outage count, number of outages, count, n",
    "exposure": "exposure",
    "former_names": "former names, former name, old names, old name, previous name, aliases, alias",
    "in_service": "in service, in service date, in service from, in service year, commissioned, "
    "commissioning date, energized, energised, change/reconfiguration date, start date",
    "retired": "retired, retirement date, retired date, retirement, retirement year, "
    "decommissioned, out of service date, end date",
}
SPELLINGS = {name: listed.split(", ") for name, listed in _SPELLINGS.items()}
_KEYS = {name: [*map(word_key, [*words, name])] for name, words in SPELLINGS.items()}
_ALL_KEYS = {key for keys in _KEYS.values() for key in keys}

_LINE = ["line", "from_bus", "to_bus", "third_bus", "buses", "circuit"]
_LINE += ["voltage", "length", "districts", "line_type"]
_EVENT = ["start", "start_time", "end", "end_time", "duration", "outage_type"]
_EVENT += ["cause", "second_cause", "outage_id", "continuation"]
FIELDS = {
    "log": [*_LINE, *_EVENT],
    "counts": [*_LINE, "year", "count", "exposure"],
    "inventory": [*_LINE, "former_names", "in_service", "retired"],
}

_SUFFIX = re.compile(
    f"(?:in)?(?:{'|'.join(UNITS.values())}|kv|h+mm(?:ss)?|utc|gmt|local|[pmce][psd]t)"
)
_BRACKETS = re.compile(r"\(.*\)|\[.*\]")
_YEAR = re.compile(r"(outages|count|year|cy|fy|y|x|exposure)?((?:19|20|21)\d\d)(?:outages|0)?")


def check_mapping(mapping: Mapping[str, str]) -> None:
    """Refuse a mapping that names a field we do not have."""
    if unknown := sorted(set(mapping) - set(SPELLINGS)):
        raise InputError(
            f"--column: there is no field {unknown[0]!r}. Choose from: {', '.join(SPELLINGS)}."
        )


def _key(header: str) -> str:
    """The known spelling that a header amounts to, or an empty string."""
    for key in (word_key(header), word_key(_BRACKETS.sub("", header))):
        for end in range(len(key), max(len(key) - 13, 0), -1):
            if key[:end] in _ALL_KEYS and (end == len(key) or _has_unit(key, end)):
                return key[:end]
    return ""


def _has_unit(key: str, end: int) -> bool:
    # One letter is a unit only after a duration: "Duration s", but not "Lines".
    fits = len(key) - end > 1 or key[:end].endswith("duration")
    return fits and bool(_SUFFIX.fullmatch(key, end))


def is_unit(cell: str) -> bool:
    """Whether a cell holds nothing but a unit, as in a row of units below the headers."""
    key = word_key(cell)
    return len(key) > 1 and bool(_SUFFIX.fullmatch(key))


def is_header(cell: str, mapping: Mapping[str, str]) -> bool:
    """Whether a cell could be the header of a field."""
    mapped = any(header and word_key(cell) == word_key(header) for header in mapping.values())
    return mapped or (len(cell) < 100 and bool(_key(cell)))


def match_fields(headers: Sequence[str], kind: str, mapping: Mapping[str, str]) -> dict[str, int]:
    """The position of each field that a table of this kind has. No column serves twice."""
    exact = [word_key(header) for header in headers]
    found = {
        name: exact.index(word_key(header))
        for name, header in mapping.items()
        if name in FIELDS[kind] and header and word_key(header) in exact
    }
    keys = ["" if at in found.values() else _key(header) for at, header in enumerate(headers)]
    for name in FIELDS[kind]:
        if name not in found and mapping.get(name) != "":
            best = next((key for key in _KEYS[name] if key in keys), None)
            if best:
                found[name] = keys.index(best)
                keys[found[name]] = ""
    return found


def year_columns(headers: Sequence[str], *, exposure: bool = False) -> list[tuple[int, int]]:
    """The year and position of each column headed like ``2019``, or like ``exposure_2019``."""
    matches = [(_YEAR.fullmatch(word_key(header)), at) for at, header in enumerate(headers)]
    return [(int(m[2]), at) for m, at in matches if m and (m[1] == "exposure") == exposure]
