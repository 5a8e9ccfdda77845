"""From a table of weather to one reading for each day, place and measure."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records import settings
from outage_rates.records.options import Options
from outage_rates.records.table.dates import read_dates
from outage_rates.records.table.faults import row_numbers
from outage_rates.records.table.headers import check_mapping
from outage_rates.records.table.selection import past_bad_rows, select
from outage_rates.records.table.sources import as_source, read_tables
from outage_rates.records.table.table import Table, check
from outage_rates.records.weather.measures import Measure, is_wind, measures, publisher
from outage_rates.support.notes import warning
from outage_rates.support.wording import quoted, some

_AMOUNTS = ("rain", "snow", "ice", "lightning")
_LONGEST_CALM = 30  # Days. A longer run of blanks is a gap in the record.


@dataclass(frozen=True, eq=False)
class Weather:
    """Daily weather.

    Attributes:
        readings: By ``place`` and ``date``, a column for each measure. The place is a district or a
            station, or empty.
        signs: For each measure, 1 if high values do the harm and -1 if low ones do.
        by_district: Whether the places were headed as districts.
        source: A short name for the file.
        notes: What was assumed or left out.
    """

    readings: pd.DataFrame
    signs: pd.Series
    by_district: bool
    source: str
    notes: tuple[str, ...]


def read_weather(source: str | Path | pd.DataFrame, **keywords: Any) -> Weather:
    """Read a table with a date, any measures, and perhaps a district or station for each row."""
    options, notes = Options.from_keywords(settings.with_file(keywords)), list[str]()
    check_mapping(options.headers)
    given = as_source(source)
    name = given.name if isinstance(given, Path) else "the data frame of weather"
    tables = [t for t in read_tables(given, name, "weather", options, notes) if len(t.cells)]
    if not tables:
        raise InputError(f"{name} has a header, but no rows of weather.")
    return replace(past_bad_rows(_read, tables, notes), source=name)


def _read(tables: list[Table], notes: list[str]) -> Weather:
    tables = [_in_columns(table) for table in select(tables, notes)]
    times = [own["date"] for own in read_dates(tables, ["date"], notes)]
    found = [measures(table) for table in tables]
    check(tables)
    signs = pd.Series({measure.name: measure.sign for measure in found[0]})
    for table, own in zip(tables, found, strict=True):
        if (names := {measure.name for measure in own}) != set(signs.index):
            raise InputError(
                f"{table.name} has the measures {some(sorted(names), 9)}, and the table before it "
                f"{some(signs.index, 9)}. Give all the same headers, in the same units."
            )
        for name, wind in ((m.name, m.values) for m in own if is_wind(m.name)):
            if wind.median() > 0 and (odd := wind > 3 * wind.quantile(0.99)).any():
                place = f"{table.name}, {row_numbers(odd.index[odd], 5)}"
                notes.append(warning(f"{quoted(name)} reaches {wind.max():g}. Check {place}."))
    days = pd.concat(map(_daily, tables, times, found))[signs.index]
    readings = (days * signs).groupby(["place", "date"]).max() * signs
    taken = ", ".join(
        f"{m.header} as " * (m.header not in m.name) + quoted(m.name) for m in found[0]
    )
    gustless = "" if found[0][0].kind == "gust" else " There are no gusts, which tell the most."
    notes.append(f"Taken as weather: {taken}.{gustless} --measure HEADER adds another.")
    return Weather(readings, signs, "districts" in tables[0], "", tuple(notes))


def _in_columns(table: Table) -> Table:
    """The table with one column for the date, and one for each measure."""
    cells, headers = table.cells.copy(), list(table.headers)
    if "element" in table and "value" in table:  # A row for each measure, as in NOAA's archive
        sound = cells[table.fields["value"]].where(table.text("quality") == "")
        for element in table.text("element").unique():
            cells[len(headers)] = sound.where(table.text("element") == element)
            headers.append(element)
    if "date" not in table:
        year, month, day = map(table.text, ("year", "month", "day"))
        cells[table.fields["day"]] = year + "-" + month + "-" + day
        table = table.with_fields(date=table.fields["day"])
    return replace(table, headers=headers, cells=cells)


def _daily(table: Table, times: pd.DataFrame, found: list[Measure]) -> pd.DataFrame:
    """Each station's days: the sum of what accumulates, and the worst of the rest."""
    clock = times["clock"].fillna(pd.Timedelta(0)).dt.floor(publisher(table).get("running", "s"))
    place = table.text("districts" if "districts" in table else "station").rename("place")
    keys = [place, table.text("station").rename("station"), times["day"].rename("date"), clock]
    harm = pd.DataFrame({measure.name: measure.values * measure.sign for measure in found})
    by_day = harm.groupby(keys).max().groupby(["place", "station", "date"])
    days = by_day.max()
    reported = days.notna().any(axis=1)
    for measure in found:
        own = days[measure.name] * measure.sign
        if measure.kind in _AMOUNTS:
            if not re.search(r"(?i)daily|today|24|cumul", measure.header):  # The day's so far
                own = by_day[measure.name].sum(min_count=1)
            own = own.clip(lower=0)
            if not (own == 0).any():  # Only the days that had some were filled in.
                own = own.mask(reported & own.isna(), 0)
        elif (
            measure.kind == "gust" and own.isna().mean() > 0.05 and own.min() > own.median() * 0.45
        ):
            # Gusts are given only from some speed up, so the other days had that at most.
            calm = own.isna().groupby(own.notna().cumsum()).transform("sum") <= _LONGEST_CALM
            own = own.mask(own.isna() & calm, own.min())
        days[measure.name] = own
    return days
