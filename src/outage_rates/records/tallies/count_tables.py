"""Tables that already hold counts: by year, in columns or in rows, or as totals."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import pandas as pd

from outage_rates.counts import WHOLE_PERIOD, Counts, Span
from outage_rates.errors import InputError
from outage_rates.listing import Listing, judged
from outage_rates.records.audit import make_audit
from outage_rates.records.cells.dates import FIRST_YEAR, LAST_YEAR
from outage_rates.records.columns.quantities import bounded
from outage_rates.records.lines import history
from outage_rates.records.lines.attributes import attributes
from outage_rates.records.lines.covariates import covariates
from outage_rates.records.lines.gathering import filled_in, finish_lines, gather_lines, whole_lines
from outage_rates.records.lines.identity import part_listed
from outage_rates.records.lines.inventory import Inventory
from outage_rates.records.options import Options
from outage_rates.records.outages import period
from outage_rates.records.scope import are_lines
from outage_rates.records.tables.faults import Fault, refuse
from outage_rates.records.tables.headers import year_columns
from outage_rates.records.tables.table import Column, Table, check
from outage_rates.records.tallies import totals
from outage_rates.support.wording import amount, quoted


def count_tables(
    tables: list[Table],
    inventory: Inventory,
    years: list[int] | None,
    options: Options,
    notes: list[str],
) -> Counts:
    """Take the counts as they stand. Of the paper's exclusions, only those of lines can apply."""
    dated = tables[0].kind == "counts"
    _check_options(dated, years, options, notes)
    rows = attributes(tables, options, notes)
    read = _yearly_cells if dated else totals.total_cells
    cells = pd.concat(dict(enumerate(read(table, notes) for table in tables)))
    check(tables)
    if cells.empty:
        raise InputError(f"{tables[0].name} has a header but no rows. Add a row for each line.")
    cells.index = pd.MultiIndex.from_frame(rows[["table", "row"]]).get_indexer(cells.index)
    rows["start"] = cells["year"].groupby(level=0).max()
    long = rows["table"].map(lambda number: "year" in tables[number])
    rows = part_listed(rows, tables, rows["start"].where(long) if long.any() else None, notes)
    cells = cells.join(rows[["file", "row", "name", "key"]])
    repeated = cells.duplicated(["key", "year", "count", "exposure"])
    refuse(_clashes(cells[~repeated & cells["count"].notna()]))
    extra = covariates(tables, rows["key"], options, notes)
    rows = inventory.match(rows, tables, notes)
    cells["key"] = rows["key"]
    spans = _spans(cells, years, options, notes) if dated else []
    chosen = cells["year"].isin([first.year for first, _ in spans] or [WHOLE_PERIOD])

    lines = gather_lines(rows[~rows["unwanted"]], inventory, options, notes)
    lines, dropped = whole_lines(lines, options, notes)
    reason = pd.Series(None, index=rows.index, dtype=object)
    reason[~chosen.groupby(level=0).any()] = "outside the years"
    reason = rows["key"].map(dropped).astype(object).fillna(reason)
    reason[repeated.groupby(level=0).all()] = "duplicate record"
    reason[rows["unwanted"]] = "not selected"
    listing = _listing(tables, rows["key"], cells.assign(chosen=chosen)[~repeated], lines)
    cells = cells[~repeated & chosen & cells["key"].isin(lines.index)].reset_index(drop=True)
    cells["line"] = cells["key"].map(lines["name"])
    extra = inventory.covariates.combine_first(extra.groupby(rows["key"]).last())
    table = finish_lines(lines, extra, options, notes, are_lines(tables, options))
    filled = filled_in(lines)
    audit = make_audit(rows, reason, tables, inventory.audit(dropped))
    if dated:
        lines, family = history.with_splits(lines, inventory.parents, None, notes)
        service = lines.set_index("name").reindex(table.index)
        yearly, exposure = _spread(cells, period.exposure(service, spans), notes)
        known: Any = {"retired": period.retirements(service), "split_from": family}
        known["spans"] = tuple(spans)
        return Counts(table, yearly, exposure, audit=audit, filled=filled, listing=listing, **known)
    summed = cells.groupby(["line", "year"])[["count", "exposure"]].sum()
    count, exposure = (summed[c].unstack().reindex(table.index, fill_value=0) for c in summed)
    unit = totals.exposure_unit(tables, options, notes)
    notes.append(f"These are totals with no calendar years, so rates are per {unit}.")
    known = {"exposure_unit": unit, "filled": filled, "listing": listing}
    return Counts(table, count.astype("int64"), exposure, audit=audit, **known)


def _listing(
    tables: list[Table], keys: pd.Series, cells: pd.DataFrame, lines: pd.DataFrame
) -> Listing | None:
    """A table is taken as whole, unless it says otherwise or has plainly lost its rows of zeros."""
    totals = cells.groupby("key")["count"].sum()
    if not any("also_listed" in table for table in tables) and judged(None, totals) is None:
        return None
    said = pd.concat([table.text("also_listed") for table in tables]).set_axis(
        keys.map(lines["name"])
    )
    dropped = cells[~cells["chosen"] & (cells["count"] > 0)]
    years = [
        pd.to_numeric(said, errors="coerce"),
        dropped["year"].set_axis(dropped["key"].map(lines["name"])),
    ]
    first = pd.concat(years).dropna().groupby(level=0).min().astype(int)
    inventory = {*lines["name"][lines["listed"]], *said.index[said == "inventory"].dropna()}
    return Listing(frozenset(inventory), first.to_dict())


def _check_options(
    dated: bool, years: list[int] | None, options: Options, notes: list[str]
) -> None:
    if options.cause:
        raise InputError("A table of counts has no causes. Give the outage log, or drop --cause.")
    if not dated and (years or options.period):
        raise InputError("A table of totals has no years to choose. Drop --years and --period.")
    if options.first_to_last not in (None, "none"):
        raise InputError(
            "--first-to-last needs a log. In counts, leave a year out of service empty."
        )
    if any(
        getattr(options, f"keep_{k}") for k in ("planned", "momentary", "one_minute", "repeats")
    ):
        notes.append("The --keep options for outages have no effect on a table of counts.")


def _spans(
    cells: pd.DataFrame, years: list[int] | None, options: Options, notes: list[str]
) -> list[Span]:
    observed = set(cells["year"][cells["count"].notna()]) or set(cells["year"])
    spans = [(date(year, 1, 1), date(year, 12, 31)) for year in sorted(observed)]
    if options.period:
        spans = [span for span in period.parse_period(options.period) if span[0].year in observed]
        if not spans:
            raise InputError("The table has no counts within --period. Correct it or drop it.")
    return period.choose_years(period.until_today(spans, spans[-1][0], notes), years, notes)


def _yearly_cells(table: Table, notes: list[str]) -> pd.DataFrame:
    """A ``year``, ``count`` and ``exposure`` for each cell of counts, indexed by row."""

    def part(year: int | pd.Series, count: Column, exposure: Column) -> pd.DataFrame:
        cure = "Write a whole number of outages, or leave it empty for a year out of service."
        counts = bounded(table, count, 1e6, cure, notes, whole=True)
        cure = "Write the part of the year, from 0 to 1."
        if "year" in table:
            cure += " If these are totals over many years, give --column year= to say so."
        parts = bounded(table, exposure, 1, cure, notes)
        return pd.DataFrame({"year": year, "count": counts, "exposure": parts})

    if "year" in table and "count" in table:
        cure = "Write a year such as 2020."
        year = bounded(table, "year", LAST_YEAR, cure, notes, whole=True)
        table.reject(~(year >= FIRST_YEAR), "year", cure)
        return part(year.fillna(0).astype(int), "count", "exposure")
    exposures = dict(year_columns(table.headers, exposure=True))
    columns = year_columns(table.headers)
    return pd.concat(part(year, at, exposures.get(year, "exposure")) for year, at in columns)


def _clashes(cells: pd.DataFrame) -> Iterator[Fault]:
    """Two different counts for one line and year."""
    first = cells.groupby(["key", "year"])[["file", "row"]].transform("first")
    clash = cells.duplicated(["key", "year"]).to_numpy()
    for cell, earlier in zip(cells[clash].itertuples(), first[clash].itertuples(), strict=True):
        what = "total" if cell.year == WHOLE_PERIOD else f"count for {cell.year}"
        yield Fault(
            cell.file,
            {cell.row: ""},
            f"{quoted(cell.name)} has another {what} in {earlier.file}, row {earlier.row}. Keep "
            'one, or give the column that tells two lines apart: --column "circuit=HEADER".',
        )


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
    idle = exposure.stack()[pd.MultiIndex.from_frame(cells[["line", "year"]])].to_numpy() == 0
    refuse(
        Fault(
            cell.file,
            {cell.row: ""},
            f"{quoted(cell.line)} has outages in {cell.year}, when it was not in service. "
            "Correct the count, the exposure or the dates in --lines.",
        )
        for cell in cells[idle & (cells["count"] > 0)].itertuples()
    )
    return yearly, exposure
