"""Columns of dates and times: as the wall clock showed them, and how far ahead of UTC that was."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache, partial

import pandas as pd

from outage_rates.records.cells.dates import (
    TIME,
    as_clock,
    elapsed,
    expanded,
    parse_day,
    parse_time,
    utc_offset,
)
from outage_rates.records.cells.numbers import is_still_out
from outage_rates.records.cells.text import each
from outage_rates.records.columns.zones import column_offsets
from outage_rates.records.tables.table import Table
from outage_rates.support.spelling import is_missing

DAY = timedelta(days=1)
_DOTTED = r"(?:0\d|[1-9]\d?)\.[0-5]\d"
_FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}


def timestamps(table: Table, name: str, order: str | None) -> tuple[pd.Series, pd.Series]:
    """A column of dates with its column of times, and the minutes ahead of UTC where given."""
    if name not in table:
        nothing = pd.Series(index=table.cells.index, dtype=float)
        return pd.Series(index=nothing.index, dtype="datetime64[us]"), nothing
    if f"{name}_time" in table:
        table = _with_times(table, name)
    day_of = cache(lambda text: parse_day(text, order, name, table.day_zero))
    time_of, offset_of = cache(parse_time), cache(utc_offset)
    offsets: dict[str, float | None] = {}

    def parse(cell: str) -> datetime | None:
        text = cell if ":" in cell[:17] else expanded(cell)
        match = TIME.search(text)
        if match is None:
            return None if _is_blank(text) else day_of(text)
        if match[2]:
            offsets[cell] = offset_of(match[2])
        return day_of(text[: match.start()] + text[match.end() :]) + time_of(match[1])

    cure = "Write a date such as 2020-03-25 or 2020-03-25 14:30."
    if order:
        cure += f" Dates here are read {_FIRST[order]} first."
    if name != "start":
        cure += f" If the column means something else, give --column {name}= to ignore it."
    parsed = table.parse(name, parse, cure, "datetime64[us]")
    return parsed, _offsets(table, name, offsets, parsed)


def _offsets(
    table: Table, name: str, by_cell: dict[str, float | None], times: pd.Series
) -> pd.Series:
    """The offsets written with the times, or else in a column of their own."""
    apart = column_offsets(table, name, times)
    return each(table.text(name), by_cell.get, float).fillna(apart) if by_cell else apart


def _is_blank(cell: str) -> bool:
    return is_missing(cell) or is_still_out(cell) or cell.lower() == "nat"


def _clock(table: Table, name: str) -> Callable[[str], str]:
    """`as_clock` for one column, which shows whether its 0.25 is 00:25 or a quarter of a day."""
    cells = table.text(name)
    parts_of_days = cells.str.match(r"0[.,]\d").any() and not cells.str.fullmatch(_DOTTED).any()
    return partial(as_clock, day_zero=table.day_zero, parts_of_days=parts_of_days)


def _is_time(cell: str) -> bool:
    if match := TIME.search(cell):
        with suppress(ValueError):
            return parse_time(match[1]) is not None
    return _is_blank(cell)


def _with_times(table: Table, name: str) -> Table:
    """The same table, with the time of day written after the date."""
    days = table.text(name).str.replace(r"[ T]0?0:00(:00)?$", "", regex=True)
    times = each(table.text(f"{name}_time"), _clock(table, f"{name}_time"), "str")
    whole = times.str.contains(r"\d[-/.]\d+[-/.]\d") | each(times, is_still_out, bool)
    wrong = ~whole & ~each(times, _is_time, bool)
    table.reject(wrong, f"{name}_time", "Write a time of day, such as 14:30.")
    times = times.mask(wrong, "")
    joined = (days + " " + times).mask(whole, times).mask(each(days, is_still_out, bool), days)
    cells = table.cells.copy()
    cells[table.fields[name]] = joined
    return replace(table, cells=cells)


def end_times(
    table: Table, start: pd.Series, offset: pd.Series, order: str | None, notes: list[str]
) -> tuple[pd.Series, pd.Series]:
    """When each outage ended. A bare time of day is the first such time from the start on."""
    if "end_time" in table or not _lacks_dates(table):
        end, offsets = timestamps(table, "end", order)
        clocked = has_times(table, "end", end) or table.text("end").str.contains(":").any()
        # Midnight under the date of the start is the end of that day.
        closes_day = (end == start.dt.normalize()) & (end < start) & clocked
        return end.mask(closes_day, end + DAY), offsets
    by_cell: dict[str, float | None] = {}
    clock = _clock(table, "end")

    def parse(cell: str) -> timedelta | None:
        if _is_blank(cell):
            return None
        if match := TIME.fullmatch(clock(cell)):
            by_cell[cell] = utc_offset(match[2])
            return parse_time(match[1])
        raise ValueError(cell)

    notes.append("End times have no date, so each row was taken to last a day at most.")
    cure = "Write every end as a time such as 14:30, or every end with its date."
    end = start.dt.normalize() + table.parse("end", parse, cure, "timedelta64[us]")
    offsets = _offsets(table, "end", by_cell, end)
    shift = pd.to_timedelta((offset - offsets).fillna(0), unit="min")
    return end.mask(end + shift < start.dt.floor("min"), end + DAY), offsets


def _lacks_dates(table: Table) -> bool:
    cells = table.text("end")
    if cells.str.match(rf"(?:\d\d?[:h]\d\d.*|\d{{3,4}}|0[.,]\d+|{_DOTTED})$").any():
        return True
    # A spreadsheet's 24:00 is a date, but so is the 1900-01-01 that stands for "none".
    given = [cell for cell in cells.head(100) if not _is_blank(cell)]
    return bool(given) and all(elapsed(cell, table.day_zero) != cell for cell in given)


def has_times(table: Table, name: str, values: pd.Series) -> bool:
    """Whether a field has times of day, so that its midnights are not mere dates."""
    if f"{name}_time" in table or (values > values.dt.normalize()).any():
        return True
    return bool(table.text(name).str.contains("24:00").any())
