"""From a table of weather to one reading for each day, place and measure."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells.text import each, tidy
from outage_rates.records.columns.date_order import date_orders
from outage_rates.records.columns.quantities import number_parser
from outage_rates.records.columns.times import timestamps
from outage_rates.records.formats.files import read_grids
from outage_rates.records.formats.grid import Grid
from outage_rates.records.inputs.mismatches import reject_overruns
from outage_rates.records.tables.faults import listed, row_numbers
from outage_rates.records.tables.table import Table
from outage_rates.records.weather import measures
from outage_rates.support.notes import warning
from outage_rates.support.spelling import is_missing, word_key
from outage_rates.support.wording import amount, quoted, some

_FIELDS = {
    "start": "date|datetime|day|time|timestamp|valid|validdate|observationdate|forecastdate",
    "district": "districts?|omdistrict|region|area|zone|division",
    "station": "station|stationid|stationname|site|location",
}
_NO_DATA = r"-?9{3,}(?:[.,][09]+)?|-?99[.,]99?|-99"
_WORDS = {"t": 0.0, "trace": 0.0, "no": 0.0, "n": 0.0, "false": 0.0, "m": float("nan")}
_WORDS |= {"yes": 1.0, "y": 1.0, "true": 1.0}


@dataclass(frozen=True, eq=False)
class Weather:
    """Daily weather.

    Attributes:
        readings: By ``place`` and ``date``, a column for each measure. The place is a district or a
            station, or empty. Of several rows for one day, each measure has the worst.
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


def read_weather(source: str | Path | pd.DataFrame) -> Weather:
    """Read a table with a date, any measures, and perhaps a district or station for each row."""
    if not isinstance(source, str | Path | pd.DataFrame):
        raise InputError("Give the weather as a file or as a data frame.")
    notes: list[str] = []
    given = Path(source).expanduser() if isinstance(source, str | Path) else source
    name = given.name if isinstance(given, Path) else "the data frame of weather"
    grids = read_grids(given, name, None, lambda cell: bool(_field(cell)), notes)
    table = _first(list(_tables(grids)), name, notes)
    reject_overruns(table)
    date = _dates(table, notes)
    values = _values(table, notes)
    values, stresses = measures.stresses(values, notes)
    signs = pd.Series({stress.name: stress.sign for stress in stresses})
    harm = pd.DataFrame({stress.name: values[stress.column] for stress in stresses}) * signs
    _check_winds(harm, table, notes)
    place = table.text("district" if "district" in table else "station")
    keys = [place.rename("place"), date.rename("date")]
    if (again := pd.concat(keys, axis=1).duplicated()).any():
        notes.append(
            f"{amount(again.sum(), 'row')} of {name} shared a day and a place with another, and "
            "each measure took the day's worst value."
        )
    readings = harm.groupby(keys).max() * signs
    return Weather(readings, signs, "district" in table, name, tuple(notes))


def _field(header: str) -> str | None:
    key = word_key(re.sub(r"\(.*\)|\[.*\]", "", header))
    return next((name for name, forms in _FIELDS.items() if re.fullmatch(forms, key)), None)


def _tables(grids: list[Grid]) -> Iterator[Table]:
    """For each sheet, the rows under the first header with a date that stands near its top."""
    for grid in grids:
        for place, row in enumerate(grid.cells.head(50).to_numpy()):
            headers = list(map(tidy, row))
            # "Date" comes before "day", and that before "time", wherever they stand in the file.
            ranks = [("date" in key, key == "day") for key in map(word_key, headers)]
            order = sorted(range(len(headers)), key=ranks.__getitem__)
            fields = {field: at for at in order if (field := _field(headers[at]))}
            if (
                "start" in fields
                and sum(map(bool, headers)) > 1
                and not _is_preamble(headers, fields)
            ):
                cells = grid.cells.iloc[place + 1 :]
                cells = cells[(cells.map(str.strip) != "").any(axis=1)]
                again = cells[cells[fields["start"]].map(tidy) == headers[fields["start"]]]
                cells = cells.drop(again.index[(again.map(tidy) == headers).all(axis=1)])
                if not re.search(r"\d", "".join(cells.head(1).to_numpy().ravel())):
                    cells = cells.iloc[1:]  # A row of units
                yield Table(
                    grid.name, "weather", headers, fields, cells, grid.separator, grid.day_zero
                )
                break


def _first(tables: list[Table], name: str, notes: list[str]) -> Table:
    if not tables:
        raise InputError(
            f'{name} has no column headed "date". Weather needs a header row, and a row for each '
            "day with its date and a column for each measure, such as gust."
        )
    if not (filled := [table for table in tables if len(table.cells)]):
        raise InputError(f"{tables[0].name} has a header, but no rows of weather.")
    table, *others = filled
    if others:
        unread = some(other.name for other in others)
        notes.append(warning(f"only one sheet of weather is read, so not {unread}. Join them."))
    cure = "This header differs from the first. Give all rows the same columns, in one order."
    headed = table.text("start") == table.header("start")
    table.reject(headed, "start", cure)
    _refuse(table)
    return table


def _is_preamble(headers: list[str], fields: dict[str, int]) -> bool:
    """Whether this is a line of a preamble, such as ``Date, 2021-03-04``, and no header."""
    return any(re.match(r"\d+[-/.]\d+[-/.]\d", cell) for cell in headers[fields["start"] :][:2])


def _dates(table: Table, notes: list[str]) -> pd.Series:
    keys = list(map(word_key, table.headers))
    if {"year", "month"} <= set(keys) and word_key(table.header("start")) == "day":
        year, month = (table.text(keys.index(part)) for part in ("year", "month"))
        cells = table.cells.copy()
        cells[table.fields["start"]] = year + "-" + month + "-" + table.text("start")
        table = replace(table, cells=cells)
    try:
        (order,) = date_orders([table], None, notes)
    except InputError:
        raise InputError(
            f"{table.name}, column {quoted(table.header('start'))}: the dates do not settle the "
            "order of day, month and year. Write them as 2020-03-25."
        ) from None
    date = timestamps(table, "start", order)[0]
    table.reject(date.isna() & (table.text("start").map(is_missing)), "start", "Give its date.")
    _refuse(table)
    return date.dt.normalize()


def _values(table: Table, notes: list[str]) -> pd.DataFrame:
    """The columns of numbers, without the values that the file itself marks as unsound."""
    spare = list(dict.fromkeys(table.headers[at] for at in table.spare()))
    found = {}
    for header in measures.candidates(spare):
        at = table.headers.index(header)
        trial, number = replace(table, faults=[]), number_parser(table, at, notes)

        def parse(cell: str, number: Callable[[str], float] = number) -> float:
            return _WORDS[cell.lower()] if cell.lower() in _WORDS else number(cell)

        cells = table.text(at).str.lower()
        if set(cells) <= {"yes", "y", "true", "t", "x", "f", ""} and set(cells) != {"t", ""}:
            found[header] = (~cells.isin(["f", ""])).astype(float)  # Only some days are marked.
            if found[header].nunique() < 2:
                del found[header]
            continue
        values = trial.parse(at, parse, "Write a bare number, with any unit in the header.")
        wrong = sum(len(fault.cells) for fault in trial.faults)
        if wrong > values.count() and not measures.is_wind(header):
            continue  # A column of text
        table.faults.extend(trial.faults)
        if re.fullmatch(r"WT\d\d", header):
            values = (values == 1).astype(float)  # NOAA marks only the days that had it.
        if (values := _sound(table, header, values, notes)).nunique() > 1:
            found[header] = values
    _refuse(table)
    if not found:
        raise InputError(
            f"{table.name} has no measure of weather that varies. Give a column of numbers, such "
            f"as gust. Its headers are {some(filter(None, table.headers), 20)}."
        )
    if not measures.is_noaa(spare) and (left := [name for name in spare if name not in found]):
        notes.append(f"Columns of {table.name} not taken as weather: {some(left, 10)}.")
    if twice := [name for name in found if table.headers.count(name) > 1]:
        notes.append(warning(f"only the first of the columns headed {some(twice)} was used."))
    return pd.DataFrame(found)


def _sound(table: Table, header: str, values: pd.Series, notes: list[str]) -> pd.Series:
    nines = table.text(table.headers.index(header)).str.fullmatch(_NO_DATA)
    unsound = {
        "a code for no data": nines & ((values > 2 * values[~nines].abs().max()) | (values < 0))
    }
    if (flags := table.find(f"{header}_ATTRIBUTES")) is not None:
        failed = each(table.text(flags), lambda cell: bool(re.match(r"[^,]*, *[A-Z]", cell)), bool)
        unsound["NOAA's flag for a failed check"] = failed & values.notna()
    for why, rows in unsound.items():
        if rows.any():
            notes.append(
                f"{amount(rows.sum(), 'value')} of {quoted(header)} had {why}, and counted as "
                f"missing: {table.name}, {row_numbers(rows.index[rows], 5)}."
            )
            values = values.mask(rows)
    return values


def _check_winds(harm: pd.DataFrame, table: Table, notes: list[str]) -> None:
    winds = [name for name in harm if measures.is_wind(name)]
    if not any(map(measures.is_gust, winds)):
        notes.append(f"{table.name} has no column of gusts, which tell most about outages.")
    for name in winds:
        if (odd := harm[name] > 3 * harm[name].quantile(0.99)).any() and harm[name].median() > 0:
            notes.append(
                warning(
                    f"{quoted(name)} reaches {harm[name].max():g}, far above its other values. "
                    f"Check it and its unit: {table.name}, {row_numbers(odd.index[odd], 5)}."
                )
            )


def _refuse(table: Table) -> None:
    if table.faults:
        raise InputError(listed(table.faults))
