"""What each column means, judged by its header."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from outage_rates.errors import InputError
from outage_rates.records.cells.numbers import UNITS
from outage_rates.records.formats.frames import LABELS
from outage_rates.support.spelling import word_key

type Mapped = Mapping[str, Sequence[str]]
"""The headers that the user has given for each field. An empty one turns the field off."""

_PLACES = ["bus", "substation", "station", "sub", "node", "terminal", "bus name", "bus number"]
_PLACES += ["substation name", "bus id", "node id", "site"]


def _ends(sides: str, marks: str) -> str:
    """Such as "from bus", "bus from" and "bus 1". Numbering may begin at 0 or at 1."""
    named = [f"{side} {place}, {place} {side}" for side in sides.split() for place in _PLACES]
    return ", ".join(named + [f"{p} {m}" for m in marks.split() for p in [*_PLACES, "end"]])


def _counted(things: str) -> str:
    """Such as "faults", "fault count" and "number of faults"."""
    return ", ".join(f"{t}s, {t} count, number of {t}s, no of {t}s" for t in things.split())


# Each field's spellings, best first. Case, spaces, punctuation and a trailing unit are ignored.
_SPELLINGS = {
    "line": "line name, line, transmission line, transmission line name, circuit name, "
    "unique element identifier, element identifier, element name, name, new name, line id, "
    "element id, element, facility name, facility, asset name, asset, asset id, equipment name, "
    f"circuit id, circuit, branch name, branch id, branch, line code, {LABELS}",
    "from_bus": f"{_ends('from start sending origin', '0 1 a i')}, f bus, sending end, from",
    "to_bus": f"{_ends('to end receiving destination', '1 2 b j')}, t bus, receiving end, to",
    "third_bus": _ends("third tertiary", "2 3"),
    "buses": "buses, substations",
    "circuit": "circuit number, circuit no, ckt, ckt id, ckt no, cct, cct no, circuit id, circuit",
    "voltage": "voltage, nominal voltage, rated voltage, line voltage, operating voltage, kv, "
    "kilovolt, kilovolts, base kv, nominal kv, rated kv, capacity kv, v nom, voltage level, "
    "voltage class, circuit voltage",
    "length": "length, line length, circuit length, route length, circuit miles, circuit mileage, "
    "line miles, miles, mileage, km, circuit km, kilometres, kilometers, metres, meters, feet, "
    "total length, total line length, total circuit length, total circuit miles, total line miles, "
    "total miles, total mileage, total circuit km, total km",
    "districts": "districts, district, o&m district, maintenance district, region, area, zone, "
    "division",
    "line_type": "line type, circuit type, element type, equipment type, asset type, "
    "facility type, component type, branch type, device type, feature type, asset class",
    "ratio": "transformer ratio, tr ratio, tap ratio, turns ratio",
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
    "start_offset": "start utc offset, start time zone, start tz, out time zone",
    "end_offset": "end utc offset, end time zone, end tz, in time zone",
    "time_zone": "time zone, outage time zone, event time zone, time zone code, tz, utc offset",
    "status": "outage status, record status, event status, status",
    "duration": "duration, outage duration, minutes, hours, minutes out, hours out, downtime",
    "outage_type": "outage type, non-automatic outage type, event type, planned, scheduled, "
    "automatic, forced, unplanned, type",
    "cause": "field cause, cause field, cause, initiating cause code, initiating cause, "
    "cause code, outage cause, root cause, reason",
    "second_cause": "dispatcher cause, cause dispatch, sustained cause code, sustained cause",
    "outage_id": "outage id, oars outage id, outage id code, outage number, event id, "
    "outage no, outage ref, outage reference, event number, event no, incident id, "
    "incident number, incident no, ticket id, ticket number, ticket no, fault id, fault number",
    "continuation": "outage continuation code, outage continuation flag",
    "year": "year, calendar year",
    "count": f"{_counted('outage')}, count, {_counted('failure fault trip event')}, n, "
    "sustained outages, forced outages, automatic outages, unplanned outages",
    "exposure": "exposure, exposure time, years observed, years in service, years of service, "
    "service years, line years, circuit years, unit years, component years, mile years, km years, "
    "operating years, operating days, operating months, running time, "
    "operating time, operating hours, running hours, run time, service hours, time in service, "
    "time observed, observation time, demands, operations, cycles, years, months, days, hours, "
    "time",
    "also_listed": "also listed",
    "former_names": "former names, former name, old names, old name, previous name, aliases, alias",
    "split_from": "split from, parent line",
    "treated_on": "treated on, treatment date, date treated, treatment year, year treated",
    "treatment": "treatment, treatment type",
    "in_service": "in service, in service date, in service from, in service year, commissioned, "
    "commissioning date, energized, energised, change/reconfiguration date, start date",
    "retired": "retired, retirement date, retired date, retirement, retirement year, "
    "decommissioned, out of service date, end date",
}
SPELLINGS = {name: listed.split(", ") for name, listed in _SPELLINGS.items()}
_KEYS = {name: [*map(word_key, [*words, name])] for name, words in SPELLINGS.items()}
_ALL_KEYS = {key for keys in _KEYS.values() for key in keys}

_LINE = ["line", "from_bus", "to_bus", "third_bus", "buses", "circuit"]
_LINE += ["voltage", "length", "districts", "line_type", "ratio"]
_EVENT = ["start", "start_time", "end", "end_time", "duration", "outage_type"]
_EVENT += ["start_offset", "end_offset", "cause", "second_cause", "outage_id", "continuation"]
_EVENT += ["time_zone", "status"]
FIELDS = {
    "log": [*_LINE, *_EVENT],
    "counts": [*_LINE, "year", "count", "exposure", "also_listed"],
    "totals": [*_LINE, "count", "exposure"],
    "inventory": [*_LINE, "former_names", "split_from", "in_service", "retired"],
}
FIELDS["inventory"] += ["treated_on", "treatment"]

_SUFFIX = re.compile(
    f"(?:in)?(?:{'|'.join(UNITS.values())}|kv|volts|v|h+mm(?:ss)?|utc|gmt|local|[pmce][psd]t)"
)
_ASIDES = re.compile(r"(?i)\(.*\)|\[.*\]|\b(?:[dmyh]{1,4}[-/.:])+[dmys]{1,4}\b")  # Or dd/mm/yyyy
_YEAR = re.compile(r"(outages|count|year|cy|fy|y|x|exposure)?((?:19|20|21)\d\d)(?:outages|0)?")


def check_mapping(mapping: Mapped) -> None:
    """Refuse a mapping that names a field we do not have."""
    if unknown := sorted(set(mapping) - set(SPELLINGS)):
        raise InputError(
            f"--column: there is no field {unknown[0]!r}. Choose from: {', '.join(SPELLINGS)}."
        )


@lru_cache(maxsize=10_000)
def _key(header: str) -> str:
    """The known spelling that a header amounts to, or an empty string."""
    for key in (word_key(header), word_key(_ASIDES.sub("", header))):
        for end in range(len(key), max(len(key) - 13, 0), -1):
            if key[:end] in _ALL_KEYS and (end == len(key) or _has_unit(key, end)):
                return key[:end]
    return ""


def _has_unit(key: str, end: int) -> bool:
    # One letter is a unit only after a quantity: "Duration s", but not "Lines".
    fits = len(key) - end > 1 or key[:end].endswith(("duration", "length", "voltage"))
    return fits and key != "today" and bool(_SUFFIX.fullmatch(key, end))


def is_unit(cell: str, header: str) -> bool:
    """Whether a cell holds nothing but a unit, as in a row of units below the headers."""
    stem = word_key(header)
    return word_key(cell) == "years" or _has_unit(stem + word_key(cell), len(stem))


def is_header(cell: str, mapping: Mapped) -> bool:
    """Whether a cell could be the header of a field."""
    return len(cell) < 300 and (is_given(cell, mapping) or bool(_key(cell)))


def is_given(cell: str, mapping: Mapped) -> bool:
    """Whether a cell is a header that the user has named."""
    return any(_same(cell, header) for headers in mapping.values() for header in headers if header)


def _same(cell: str, header: str) -> bool:
    return (word_key(cell) or cell.strip()) == (word_key(header) or header)


def stacked(upper: Sequence[str], lower: Sequence[str], mapping: Mapped) -> list[str]:
    """One header from two rows. An upper cell may span the empty ones to its right."""
    found, span = [], ""
    for above, below in zip(upper, lower, strict=True):
        span = above or span
        alone = [below] if lower.count(below) == 1 else []
        known = [f"{span} {below}"] * bool(below) + [*alone, f"{above} {below}", above, below]
        plain = below if alone and not is_unit(below, "length") else f"{above} {below}"
        found.append(next((c for c in known if is_header(c, mapping)), plain or above).strip())
    return found


def match_fields(headers: Sequence[str], kind: str, mapping: Mapped) -> dict[str, int]:
    """The position of each field that a table of this kind has.

    No column serves twice, except that a voltage may tell circuits apart.
    """
    found = {}
    for name in FIELDS[kind]:
        for wanted in filter(None, mapping.get(name, ())):
            if places := [at for at, header in enumerate(headers) if _same(header, wanted)]:
                found[name] = places[0]
    keys = ["" if at in found.values() else _key(header) for at, header in enumerate(headers)]
    if "circuit" in found and _key(headers[found["circuit"]]) in _KEYS["voltage"]:
        keys[found["circuit"]] = _key(headers[found["circuit"]])
    for name in FIELDS[kind]:
        if name not in found and "" not in mapping.get(name, ()):
            # Beside a year, a column of hours or days is more likely the time out of service.
            spellings = _KEYS[name][: 1 if (kind, name) == ("counts", "exposure") else None]
            if best := next((key for key in spellings if key in keys), None):
                found[name] = keys.index(best)
                keys[found[name]] = ""
    return found


def names_lines(fields: Mapping[str, int]) -> bool:
    """Whether these fields say which line a row is about."""
    return "line" in fields or {"from_bus", "to_bus"} <= set(fields)


def classify(
    headers: Sequence[str], mapping: Mapped, inventory: bool
) -> tuple[str, dict[str, int]]:
    """The kind of table that a row would be the header of, if any, and its fields."""
    if inventory:
        fields = match_fields(headers, "inventory", mapping)
        if "treated_on" not in fields:
            fields.pop("treatment", None)  # With no date it is a covariate like any other.
        return ("inventory", fields) if names_lines(fields) else ("", {})
    log, counts, totals = (match_fields(headers, k, mapping) for k in ("log", "counts", "totals"))
    years = len(year_columns(headers))
    has_counts = names_lines(counts) and bool(years or {"year", "count"} <= set(counts))
    has_totals = not years and "year" not in counts and {"count", "exposure"} <= set(totals)
    has_log = names_lines(log) and "start" in log and years < 2
    if has_log and has_totals and "start" not in mapping:
        # A log may have a column of hours or cycles, but none of exposure or years observed.
        plain = re.search(
            "exposure|year|servic|observ|operating", _key(headers[totals["exposure"]])
        )
        has_log = not plain and "exposure" not in mapping and log["start"] != totals["exposure"]
    kinds = [("log", log, has_log), ("counts", counts, has_counts), ("totals", totals, has_totals)]
    return next(((kind, fields) for kind, fields, complete in kinds if complete), ("", {}))


def year_columns(headers: Sequence[str], *, exposure: bool = False) -> list[tuple[int, int]]:
    """The year and position of each column headed like ``2019``, or like ``exposure_2019``."""
    matches = [(_YEAR.fullmatch(word_key(header)), at) for at, header in enumerate(headers)]
    return [(int(m[2]), at) for m, at in matches if m and (m[1] == "exposure") == exposure]
