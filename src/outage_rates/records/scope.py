"""What a reading was of: the user's own nouns, and the options that chose among the rows."""

import re

from outage_rates.counts import YEAR, Scope
from outage_rates.errors import InputError
from outage_rates.records.table.table import Table
from outage_rates.records.vocabulary import meaning, unit_in
from outage_rates.support.spelling import word_key, words
from outage_rates.support.wording import some

_THINGS = ["line", "feeder", "cable", "transformer", "breaker", "generator", "turbine", "reactor"]
_THINGS += ["pump", "valve", "motor", "relay", "plant", "circuit", "component", "device", "unit"]
_EVENTS = ["outage", "failure", "fault", "trip", "scram", "leak", "event"]


def scope_of(tables: list[Table], listed: list[Table]) -> Scope:
    """The nouns come from the first table's headers."""
    options = tables[0].options
    units = {
        unit_in(table.header("length"), "length") or options.length_unit
        for table in tables + listed
        if "length" in table
    }
    kept = [name for name, on in vars(options).items() if name.startswith("keep_") and on]
    if tables[0].kind != "log":  # The other rules are for single outages.
        kept = [name for name in kept if name in ("keep_taps", "keep_hvdc")]
    return Scope(
        noun=options.equipment or _among(_THINGS, tables[0].header("line")),
        event=_among(_EVENTS, tables[0].header("count")),
        causes=tuple(options.cause),
        where=tuple(options.where),
        kept=tuple(name.removeprefix("keep_") for name in kept),
        period=str(options.period) if options.period else None,
        metric=bool(units) and units <= {"km", "metres"},
        impact=tables[0].header("impact") or None,
    )


def _among(nouns: list[str], header: str) -> str:
    return next((noun for noun in nouns if re.search(rf"\b{noun}s?\b", words(header))), nouns[0])


def exposure_unit(tables: list[Table], notes: list[str]) -> str:
    """What the rates of totals are per: as given, as the header says, or else years."""
    if given := tables[0].options.exposure_unit:
        return _after_per(str(given))
    headers = list(dict.fromkeys(table.header("exposure") for table in tables))
    if len(units := set(map(_unit_in, headers)) - {None}) > 1:
        raise InputError(f"The exposures {some(headers)} are in different units. Convert to one.")
    unit = next(iter(units), None) or YEAR
    notes.append(
        f"{some(headers)} was taken as the exposure, so rates are per {unit}; see --exposure-unit."
    )
    return unit


def _unit_in(header: str) -> str | None:
    if (unit := meaning("exposure_unit", header)) is None:
        own = re.search(r"\((.*\w.*)\)", header)
        return _after_per(own[1]) if own else None
    if along := re.search(r"\b(km|mile)s?\b", words(header)):
        unit = f"{along[1]}-{unit}"
    return f"{scale} {unit}s" if (scale := meaning("scale", header)) else unit


def _after_per(unit: str) -> str:
    """A unit as it is written after "per": ``hour``, but ``1000 hours``."""
    if word_key(unit) in ("lineyears", "lineyear"):
        return YEAR
    unit = unit.strip()
    return unit if unit[:1].isdigit() or meaning("scale", unit) else unit.removesuffix("s")
