"""Tables of totals: a count and an exposure for each unit, with no years."""

import re
from dataclasses import replace

import pandas as pd

from outage_rates.counts import WHOLE_PERIOD, YEAR
from outage_rates.errors import InputError
from outage_rates.records.cells.numbers import FIGURE
from outage_rates.records.columns.quantities import bounded
from outage_rates.records.options import Options
from outage_rates.records.tables.headers import names_lines
from outage_rates.records.tables.table import Table
from outage_rates.support.spelling import word_key, words
from outage_rates.support.wording import quoted, some

_UNITS = {
    YEAR: "years?|yrs?",
    "month": "months?",
    "week": "weeks?",
    "day": "days?",
    "hour": "k?(?:hours?|hrs?|h)",
    "minute": "minutes?",
    "demand": "demands?",
    "operation": "operations?",
    "cycle": "cycles?",
}
_SCALES = {"thousand": "thousands?|1 ?000|10 3|k|kh|khrs?|khours", "million": "millions?|10 6"}
_SCALES["hundred"] = "hundreds?|100"
_NAMES = (
    "unit|id|item|component|pump|breaker|transformer|equipment|system|plant|device|class|type|group"
)


def with_names(table: Table, notes: list[str]) -> Table:
    """A table of totals, with a column of names even if no header says "line"."""
    if table.kind != "totals" or names_lines(table.fields):
        return table
    free = [at for at in table.cells if at not in table.fields.values()]
    free = [at for at in free if (cells := table.text(at)).is_unique and (cells != "").all()]
    headed = [at for at in free if re.search(rf"\b({_NAMES})\b", words(table.headers[at]))]
    wordy = [at for at in free if not all(map(FIGURE.fullmatch, table.text(at)))]
    if places := headed or wordy:
        notes.append(f"The column {quoted(table.headers[places[0]])} was taken to name the units.")
        return table.with_fields(line=places[0])
    notes.append(f"No column of {table.name} names the units, so they were named after their rows.")
    cells = table.cells.copy()
    cells[at := len(table.headers)] = "row " + cells.index.astype("str")
    return replace(table, headers=[*table.headers, "line"], cells=cells).with_fields(line=at)


def total_cells(table: Table, notes: list[str]) -> pd.DataFrame:
    """The ``count`` and ``exposure`` of each row, under the one ``year`` that stands for all."""
    count = bounded(table, "count", 1e9, "Write a whole number, or 0 for none.", notes, whole=True)
    exposure = bounded(table, "exposure", 1e15, "Write a number of zero or more.", notes)
    table.reject(count.isna(), "count", "Write a whole number, or 0 for none.")
    table.reject(exposure.isna(), "exposure", "Write a number of zero or more.")
    table.reject((exposure == 0) & (count > 0), "exposure", "A count needs an exposure above zero.")
    return pd.DataFrame({"year": WHOLE_PERIOD, "count": count, "exposure": exposure})


def exposure_unit(tables: list[Table], options: Options, notes: list[str]) -> str:
    """What rates are per: as given, as its header says, or else years."""
    if options.exposure_unit:
        return _after_per(str(options.exposure_unit))
    headers = list(dict.fromkeys(table.header("exposure") for table in tables))
    units = {_unit_in(header) for header in headers} - {None}
    if len(units) > 1:
        raise InputError(f"The exposures {some(headers)} are in different units. Convert to one.")
    if vague := [header for header in headers if words(header) in ("hours", "days", "time")]:
        notes.append(f"{some(vague)} was taken as the time observed, not the time out of service.")
    if not units:
        notes.append("Exposure with no unit was taken as years; --exposure-unit names another.")
    return next(iter(units), None) or YEAR


def _unit_in(header: str) -> str | None:
    text = words(header)
    unit = next((name for name, form in _UNITS.items() if re.search(rf"\b({form})\b", text)), None)
    if unit is None:
        own = re.search(r"\((.*\w.*)\)", header)
        return _after_per(own[1]) if own else None
    if along := re.search(r"\b(km|mile)s?\b", text):
        unit = f"{along[1]}-{unit}"
    scales = (name for name, form in _SCALES.items() if re.search(rf"\b({form})\b", text))
    return next((f"{scale} {unit}s" for scale in scales), unit)


def _after_per(unit: str) -> str:
    """A unit as it is written after "per": ``hour``, but ``1000 hours``."""
    if word_key(unit) in ("lineyears", "lineyear"):
        return YEAR
    scaled = re.match(rf"\d|{'|'.join(_SCALES)}", unit.strip())
    return unit.strip() if scaled else unit.strip().removesuffix("s")
