"""Columns of dates and times. Times are taken as the wall clock showed them."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

import pandas as pd

from outage_rates.records.cells.dates import (
    TIME,
    YEAR_LAST,
    parse_day,
    parse_time,
    with_colon,
)
from outage_rates.records.cells.numbers import STILL_OUT
from outage_rates.records.cells.text import each
from outage_rates.records.tables import Table
from outage_rates.spelling import is_missing, word_key

DATE_FIELDS = ("start", "end", "in_service", "retired")


def shown_orders(table: Table) -> set[str]:
    """``mdy`` or ``dmy`` for each order that some date of the table proves, ``?`` for doubt."""
    shown = set()
    for name in DATE_FIELDS:
        if name in table:
            if stated := re.search("(?i)(mm.dd|dd.mm).yy", table.header(name)):
                shown.add("mdy" if stated[1].lower().startswith("m") else "dmy")
            starts = table.text(name).str.slice(0, 10).unique().tolist()
            for match in filter(None, (re.match(r"(\d\d?)[-/.] ?(\d\d?)[-/.]", s) for s in starts)):
                first, second = int(match[1]), int(match[2])
                if first != second and min(first, second) <= 12:
                    shown.add("dmy" if first > 12 else "mdy" if second > 12 else "?")
    return shown


def date_orders(tables: Iterable[Table], given: str | None, notes: list[str]) -> list[str | None]:
    """Each table's order: as given, as it shows, or as tables with the same headers show."""
    shown = [(table, shown_orders(table)) for table in tables]
    orders: list[str | None] = []
    for table, own in shown:
        proven = own - {"?"}
        if not given and own == {"?"}:
            proven = set().union(*(s for t, s in shown if t.headers == table.headers)) - {"?"}
            if len(proven) == 1:
                notes.append("Where a file leaves day and month in doubt, the others settled it.")
        orders.append(given or (proven.pop() if len(proven) == 1 else None))
    return orders


def timestamps(table: Table, name: str, order: str | None, notes: list[str]) -> pd.Series:
    """A column of dates, joined to its column of times if it has one; NaT where empty."""
    if f"{name}_time" in table:
        table = _with_times(table, name)
    day_of = cache(lambda text: parse_day(text, order, name))
    time_of = cache(parse_time)

    def parse(cell: str) -> datetime | None:
        match = TIME.search(cell)
        if match is None:
            blank = is_missing(cell) or word_key(cell) in STILL_OUT | {"nat"}
            return None if blank else day_of(cell)
        if match.end(1) < match.end():
            zones.add(match.string[match.end(1) : match.end()].strip())
        return day_of(cell[: match.start()] + cell[match.end() :]) + time_of(match[1])

    zones: set[str] = set()
    cure = "Write a date such as 2020-03-25 or 2020-03-25 14:30."
    if order:
        cure += f" Dates here are read {'day' if order == 'dmy' else 'month'} first."
    elif table.text(name).str.match(YEAR_LAST).any():
        cure = (
            "The file does not settle whether the day or the month comes first. "
            "Give --date-order mdy or --date-order dmy, or write dates as 2020-03-25."
        )
    if name != "start":
        cure += f" If the column means something else, give --column {name}= to ignore it."
    parsed = table.parse(name, parse, cure, "datetime64[us]")
    if zones:
        notes.append("Times were taken as written; their time zones were not converted.")
    return parsed


def _with_times(table: Table, name: str) -> Table:
    """The same table, with the time of day written after the date."""
    days, times = table.text(name), table.text(f"{name}_time")
    times = each(times, with_colon, "str")
    joined = (days.str.replace(r"[ T]0?0:00(:00)?$", "", regex=True) + " " + times).where(
        ~times.str.contains(r"\d[-/.]\d+[-/.]\d"), times
    )
    cells = table.cells.copy()
    cells[table.fields[name]] = joined
    return replace(table, cells=cells)


def end_times(table: Table, start: pd.Series, order: str | None, notes: list[str]) -> pd.Series:
    """When each outage ended. A bare time of day is the first such time from the start on."""
    cells = table.text("end")
    if "end_time" in table or not cells.str.match(r"\d\d?:\d\d").any():
        return timestamps(table, "end", order, notes)

    def parse(cell: str) -> timedelta | None:
        if is_missing(cell) or word_key(cell) in STILL_OUT:
            return None
        if match := TIME.fullmatch(cell):
            return parse_time(match[1])
        raise ValueError(cell)

    notes.append("End times have no date, so each outage was taken to last under a day.")
    cure = "Write every end as a time such as 14:30, or every end with its date."
    end = start.dt.normalize() + table.parse("end", parse, cure, "timedelta64[us]")
    return end.mask(end < start.dt.floor("min"), end + timedelta(days=1))
