"""What a reading was of: the user's own nouns, and the options that chose among the rows."""

import re

from outage_rates.counts import Scope
from outage_rates.records.cells.numbers import unit_in
from outage_rates.records.columns.quantities import PER_MILE
from outage_rates.records.options import Options
from outage_rates.records.tables.table import Table
from outage_rates.support.spelling import words

_THINGS = ["line", "feeder", "cable", "transformer", "breaker", "generator", "turbine", "reactor"]
_THINGS += ["pump", "valve", "motor", "relay", "plant", "circuit", "component", "device", "unit"]
_EVENTS = ["outage", "failure", "fault", "trip", "scram", "leak", "event"]


def scope_of(tables: list[Table], listed: list[Table], options: Options) -> Scope:
    """The nouns come from the first table's headers."""
    units = {
        unit_in(table.header("length"), list(PER_MILE)) or options.length_unit
        for table in tables + listed
        if "length" in table
    }
    kept = [name for name, on in vars(options).items() if name.startswith("keep_") and on]
    if tables[0].kind != "log":  # The other rules are for single outages.
        kept = [name for name in kept if name in ("keep_taps", "keep_hvdc")]
    return Scope(
        noun=_noun(tables, options),
        event=_among(_EVENTS, tables[0].header("count")),
        causes=tuple(options.cause),
        where=tuple(options.where),
        kept=tuple(name.removeprefix("keep_") for name in kept),
        period=str(options.period) if options.period else None,
        metric=bool(units) and units <= {"km", "metres"},
    )


def are_lines(tables: list[Table], options: Options) -> bool:
    """Whether notes on lengths and substations make sense, as they would not for pumps."""
    return Scope(_noun(tables, options)).of_lines


def _noun(tables: list[Table], options: Options) -> str:
    return options.equipment or _among(_THINGS, tables[0].header("line"))


def _among(nouns: list[str], header: str) -> str:
    return next((noun for noun in nouns if re.search(rf"\b{noun}s?\b", words(header))), nouns[0])
