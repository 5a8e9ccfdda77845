"""The cells of a table of counts or totals, and what tells apart those of one line and year."""

import math
from dataclasses import replace
from typing import Any

import pandas as pd

from outage_rates.counts import WHOLE_PERIOD
from outage_rates.errors import InputError
from outage_rates.records.cells import each, looks, tidy
from outage_rates.records.lines import identity
from outage_rates.records.options import FIRST_YEAR, LAST_YEAR
from outage_rates.records.table.dates import read_dates
from outage_rates.records.table.headers import names_lines, year_columns
from outage_rates.records.table.numbers import bounded
from outage_rates.records.table.table import Column, Table, spare_cells, stacked
from outage_rates.records.vocabulary import meaning, meanings
from outage_rates.support.spelling import word_key
from outage_rates.support.wording import quoted


def with_names(table: Table) -> Table:
    """A table of totals, with a column of names even if no header says "line"."""
    if names_lines(table.fields):
        return table
    free = [at for at in table.cells if at not in table.fields.values()]
    free = [at for at in free if table.text(at).is_unique and (table.text(at) != "").all()]
    headed = [at for at in free if "thing" in meanings("subject", table.headers[at])]
    if places := headed or [at for at in free if looks(table.cells[at]) != "number"]:
        return table.with_fields(line=places[0])
    cells = table.cells.copy()
    cells[at := len(table.headers)] = "row " + cells.index.astype("str")
    return replace(table, headers=[*table.headers, "line"], cells=cells).with_fields(line=at)


def read_cells(table: Table, notes: list[str]) -> pd.DataFrame:
    """A ``year``, a ``count`` and an ``exposure`` for each cell of counts, indexed by row.

    Each covers so many ``months`` from a ``month`` of its year on, and may have a ``day`` of its
    own. A bare year, or one with a quarter, is taken as the user's fiscal one.
    """
    ahead = (1 - table.options.calendar.month) % 12  # The months by which a fiscal year leads

    def in_fiscal_year(year: Any, month: Any) -> tuple[Any, Any]:
        return year + (month + ahead > 12), (month + ahead - 1) % 12 + 1

    def cells(year: Any, count: Column, exposure: Column, **when: Any) -> pd.DataFrame:
        counts = bounded(table, count, 1e9, "Write a whole number of outages.", whole=True)
        if table.kind == "totals":
            cure = "Write a number of zero or more, and above zero if there is a count."
            times = bounded(table, exposure, 1e15, cure)
            table.reject(counts.isna(), count, "Write a whole number, or 0 for none.")
            table.reject(times.isna() | ((times == 0) & (counts > 0)), exposure, cure)
        else:
            cure = "Write the part of the year, from 0 to 1. For totals, give --column year=."
            times = bounded(table, exposure, 1, cure)
        when = {"year": year, "month": 1, "months": 12, "day": 1} | when
        return pd.DataFrame({"count": counts, "exposure": times, **when})

    if table.kind == "totals":
        return cells(WHOLE_PERIOD, "count", "exposure")
    if "count" in table and "year" in table:
        year = bounded(table, "year", LAST_YEAR, cure := "Write a year such as 2020.", whole=True)
        table.reject(~(year >= FIRST_YEAR), "year", cure)
        year, when = year.fillna(0).astype(int), _part_of_year(table)
        if "month" in table:
            later, when["month"] = in_fiscal_year(year, when["month"])
            year = year if word_key(table.header("year")).startswith("f") else later
        return cells(year, "count", "exposure", **when)
    if "count" in table and "start" in table:
        date = read_dates([table], ["start"], notes)[0]["start"]["day"].fillna(pd.Timestamp(0)).dt
        year, month = in_fiscal_year(date.year.astype(int), date.month)
        # Dates that are quarters or years apart stand for those, which begin or end on them.
        step = math.gcd(12, *(month - month.min()).unique())
        when = {"month": month - (month - 1) % step, "months": step, "day": date.day}
        return cells(year, "count", "exposure", **when)
    exposures, years = dict(year_columns(table.headers, exposure=True)), year_columns(table.headers)
    wide = pd.concat(cells(year, at, exposures.get(year, "exposure")) for year, at in years)
    return wide.fillna({"count": 0}) if _empty_is_zero(table, wide, notes) else wide


def _part_of_year(table: Table) -> dict[str, Any]:
    for name, months in (("month", 1), ("quarter", 3)):
        if name in table:
            cure = f"Write a {name} from 1 to {12 // months}."
            number = table.parse(name, lambda c: float(meaning("month", tidy(c)) or c), cure)
            table.reject(~number.isin(range(1, 12 // months + 1)), name, cure)
            return {"month": (number - 1) * months + 1, "months": months}
    return {}


def _empty_is_zero(table: Table, cells: pd.DataFrame, notes: list[str]) -> bool:
    """An empty count is a year out of service, but a pivot table leaves its zeros empty too."""
    empty, told = cells["count"].isna(), table.options.empty_counts
    if told or not empty.any() or table.is_ours or (cells["count"] == 0).any() or table.faults:
        return told == "zero"
    counted = cells["year"].mask(empty).groupby(level=0)
    if not (
        empty & cells["year"].between(counted.transform("min"), counted.transform("max"))
    ).any():
        raise InputError(
            f"{table.name}, row {empty.idxmax()}: the table has empty counts and no zeros. Give "
            "--empty-counts zero if they mean no outages, or --empty-counts out-of-service."
        )
    notes.append(f"With no zeros in {table.name}, empty counts were 0; see --empty-counts.")
    return True


def broken_down(rows: pd.DataFrame, tables: list[Table], notes: list[str]) -> pd.DataFrame:
    """The rows with a ``part`` that tells apart those of one line and time, such as their cause.

    ``is_sum`` marks a row that adds up the other parts.
    """
    rows = rows.assign(part=stacked(tables, lambda table: table.text("outage_type")), is_sum=False)
    if not identity.clashing(rows).any():
        return rows
    spare = spare_cells(tables)
    for header in sorted(spare, key=lambda header: looks(spare[header]) != "text"):
        cells, same = spare[header], [rows[name] for name in ("file", "key", "when", "part")]
        parted = cells.groupby(same).transform("nunique") > 1
        if identity.is_identifier(header) or not parted.any():
            continue
        # Numbers may be circuits as well as seasons. The parts of totals may not share an exposure.
        wordy = looks(cells) == "text" and not cells.str.fullmatch(identity.CIRCUIT_NUMBER).all()
        plain = wordy and tables[0].kind == "counts"
        if not (plain or "event" in meanings("subject", header) or tables[0].stated("circuit")):
            raise identity.circuit_doubt(rows[parted], header, "To add them up")
        notes.append(f"Rows of one line that differ in {quoted(header)} were added up.")
        rows["part"] += "|" + cells
        rows["is_sum"] |= parted & each(cells, lambda cell: bool(meaning("sum", cell)), bool)
    return rows
