"""Tables that already hold counts: a column for each year, or a row for each line and year."""

from collections.abc import Iterable
from datetime import date

import pandas as pd

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.records import period
from outage_rates.records.attributes import row_attributes
from outage_rates.records.audit import make_audit
from outage_rates.records.cells.dates import FIRST_YEAR, LAST_YEAR
from outage_rates.records.covariates import covariates
from outage_rates.records.headers import year_columns
from outage_rates.records.inventory import Inventory
from outage_rates.records.lines import finish_lines, gather_lines
from outage_rates.records.options import Options
from outage_rates.records.quantities import number_parser
from outage_rates.records.tables import Column, Table
from outage_rates.wording import amount, quoted


def count_tables(
    tables: list[Table],
    inventory: Inventory,
    years: str | int | Iterable[int] | None,
    options: Options,
    notes: list[str],
) -> Counts:
    """Take the counts as they stand. None of the paper's exclusions can apply to them."""
    if options.cause is not None:
        raise InputError("A table of counts has no causes. Give the outage log, or drop --cause.")
    if any(value for name, value in vars(options).items() if name.startswith("keep_")):
        notes.append("The --keep options have no effect on a table of counts.")
    rows = pd.concat(dict(enumerate(row_attributes(t, options, notes) for t in tables)))
    extra = covariates(tables, rows["key"], notes)
    cells = pd.concat(dict(enumerate(_cells(table, notes) for table in tables)))
    if cells.empty:
        raise InputError(f"{tables[0].name} has a header but no rows. Add a row for each line.")
    rows["start"] = cells["year"].groupby(level=[0, 1]).max()
    cells = cells.join(rows[["file", "row", "name", "key"]])
    repeated = _repeated(cells)
    observed = set(cells["year"][cells["count"].notna()]) or set(cells["year"])
    spans = [(date(year, 1, 1), date(year, 12, 31)) for year in sorted(observed)]
    if options.period:
        spans = [span for span in period.parse_period(options.period) if span[0].year in observed]
        if not spans:
            raise InputError("The table has no counts within --period. Correct it or drop it.")
    chosen = period.choose_years((first.year for first, _ in spans), years, notes)

    reason = pd.Series(None, index=rows.index, dtype=object)
    reason[~cells["year"].isin(chosen).groupby(level=[0, 1]).any()] = "outside the years"
    reason[repeated.groupby(level=[0, 1]).all()] = "duplicate record"
    cells = cells[~repeated & cells["year"].isin(chosen)].reset_index(drop=True)
    rows["key"], cells["key"] = map(inventory.present_keys, (rows["key"], cells["key"]))
    lines = gather_lines(rows.reset_index(drop=True), inventory, notes)
    extra = inventory.covariates.combine_first(extra.groupby(rows["key"]).last())
    table = finish_lines(lines, extra, notes)
    service = lines.set_index("name").reindex(table.index)
    possible = period.exposure(service, [span for span in spans if span[0].year in chosen])
    cells["line"] = cells["key"].map(lines["name"])
    yearly, exposure = _spread(cells, possible, notes)
    return Counts(table, yearly, exposure, audit=make_audit(rows, reason, tables))


def _cells(table: Table, notes: list[str]) -> pd.DataFrame:
    """A ``year``, ``count`` and ``exposure`` for each cell of counts, indexed by row."""

    def numbers(column: Column, low: float, high: float, cure: str, whole: bool) -> pd.Series:
        values = table.parse(column, number_parser(table, column, notes), cure)
        wrong = values.notna() & (~values.between(low, high) | (whole & (values % 1 != 0)))
        if wrong.any():
            raise table.error(wrong, column, cure)
        return values

    def part(year: int | pd.Series, count: Column, exposure: Column) -> pd.DataFrame:
        cure = "Write a whole number of outages, or leave it empty for a year out of service."
        counts = numbers(count, 0, 1e6, cure, whole=True)
        parts = numbers(exposure, 0, 1, "Write the part of the year, from 0 to 1.", whole=False)
        return pd.DataFrame({"year": year, "count": counts, "exposure": parts})

    if "year" in table and "count" in table:
        cure = "Write a year such as 2020."
        year = numbers("year", FIRST_YEAR, LAST_YEAR, cure, whole=True)
        if year.isna().any():
            raise table.error(year.isna(), "year", cure)
        return part(year.astype(int), "count", "exposure")
    exposures = dict(year_columns(table.headers, exposure=True))
    columns = year_columns(table.headers)
    return pd.concat(part(year, at, exposures.get(year, "exposure")) for year, at in columns)


def _repeated(cells: pd.DataFrame) -> pd.Series:
    """Cells that repeat an earlier one. Two different counts for a line and year are refused."""
    repeated = cells.duplicated(["key", "year", "count", "exposure"])
    given = cells[~repeated & cells["count"].notna()]
    if (clash := given.duplicated(["key", "year"])).any():
        row = given[clash].iloc[0]
        first = given[(given["key"] == row["key"]) & (given["year"] == row["year"])].iloc[0]
        raise InputError(
            f"{row['file']}, row {row['row']}: {quoted(row['name'])} has another count for "
            f"{row['year']} in {first['file']}, row {first['row']}. Keep one of them."
        )
    return repeated


def _spread(
    cells: pd.DataFrame, possible: pd.DataFrame, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Counts and exposure by line and year. Rows of a renamed line add up."""
    watched = cells["exposure"].fillna(1.0).where(cells["count"].notna(), 0.0)
    grouped = cells.assign(exposure=watched).groupby(["line", "year"])[["count", "exposure"]].sum()
    yearly, stated = (grouped[name].unstack().reindex_like(possible) for name in grouped)
    if absent := int((stated.isna() & (possible > 0)).sum().sum()):
        notes.append(
            f"{amount(absent, 'line-year')} with no row counted as in service with no outages; "
            "a row with an empty count marks a year out of service."
        )
    if empty := int((stated == 0).sum().sum()):
        notes.append(
            f"{amount(empty, 'line-year')} with an empty cell counted as out of service; "
            "write 0 for a year with no outages."
        )
    exposure = possible.clip(upper=stated.fillna(1.0))
    yearly = yearly.fillna(0).astype("int64")
    impossible = ((yearly > 0) & (exposure == 0)).stack()
    if impossible.any():
        line, year = impossible.idxmax()
        row = cells[(cells["line"] == line) & (cells["year"] == year)].iloc[0]
        raise InputError(
            f"{row['file']}, row {row['row']}: {quoted(line)} has outages in {year}, when it was "
            "not in service. Correct the count, the exposure or the dates in --lines."
        )
    return yearly, exposure
