"""From tables of counts or totals to each line's counts and exposure."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import pandas as pd

from outage_rates.counts import WHOLE_PERIOD, Counts
from outage_rates.errors import InputError
from outage_rates.listing import Listing, judged
from outage_rates.records.audit import make_audit
from outage_rates.records.lines import history, identity
from outage_rates.records.lines.attributes import attributes
from outage_rates.records.lines.covariates import covariates
from outage_rates.records.lines.gathering import filled_in, finish_lines, gather_lines, whole_lines
from outage_rates.records.lines.inventory import Inventory
from outage_rates.records.options import Options
from outage_rates.records.outages import period
from outage_rates.records.scope import exposure_unit
from outage_rates.records.table.faults import Fault, refuse
from outage_rates.records.table.meanings import outage_kinds
from outage_rates.records.table.table import Table, check, stacked
from outage_rates.records.tallies.cells import broken_down, read_cells
from outage_rates.records.vocabulary import form_of
from outage_rates.support.wording import quoted
from outage_rates.years import Span

_SAME = ["key", "year", "month", "day", "part"]


def count_tables(
    tables: list[Table], inventory: Inventory, years: list[int] | None, notes: list[str]
) -> Counts:
    """Take the counts as they stand, and add up the rows that break a line's year down."""
    options, dated = tables[0].options, tables[0].kind == "counts"
    calendar = options.calendar
    if options.cause or options.first_to_last not in (None, "none"):
        raise InputError("--cause and --first-to-last need a log. Give that, or drop the option.")
    if not dated and (years or options.period):
        raise InputError("A table of totals has no years to choose. Drop --years and --period.")
    forms = {form_of(cell) for table in tables for cell in table.text("line_type").unique()}
    if "equipment" in forms and "line" not in forms and not options.equipment:
        tables = [table.with_fields(line_type=None) for table in tables]  # Meant as they stand
    rows, cells = _rows_and_cells(tables, notes)
    extra = covariates(tables, rows["key"], notes)
    rows = inventory.match(rows, tables, notes)
    cells["key"] = rows["key"]
    spans = _spans(cells, years, options, notes) if dated else []
    cells["chosen"] = cells["year"].isin(
        [calendar.year(first) for first, _ in spans] or [WHOLE_PERIOD]
    )
    lines = gather_lines(rows[~rows["unwanted"]], inventory, options, notes)
    lines, dropped = whole_lines(lines, options)

    reason = rows["reason"].mask(~cells["chosen"].groupby(level=0).any(), "outside the years")
    reason = rows["key"].map(dropped).astype(object).fillna(reason)
    reason[cells["repeated"].groupby(level=0).all()] = "duplicate record"
    reason[rows["unwanted"]] = "not selected"
    cells = cells[~cells["repeated"] & cells["key"].isin(lines.index)].reset_index(drop=True)
    cells["line"] = cells["key"].map(lines["name"])
    known: dict[str, Any] = {
        "filled": filled_in(lines),
        "listing": _listing(tables, rows["key"].map(lines["name"]), cells, lines),
        "audit": make_audit(rows, reason, tables, inventory.audit(dropped)),
    }
    extra = inventory.covariates.combine_first(extra.groupby(rows["key"]).last())
    table = finish_lines(lines, extra, options, notes)
    if not dated:
        count, exposure = (part.reindex(table.index, fill_value=0) for part in _added_up(cells))
        unit = exposure_unit(tables, notes)
        return Counts(table, count.astype("int64"), exposure, exposure_unit=unit, **known)
    lines, known["split_from"] = history.with_splits(lines, inventory.parents, notes)
    lines = history.with_standings(lines, cells[cells["count"] > 0], calendar, notes)
    service = lines.set_index("name").reindex(table.index)
    yearly, exposure = _spread(cells[cells["chosen"]], period.exposure(service, spans, calendar))
    known |= {"retired": period.retirements(service, calendar), "spans": tuple(spans)}
    return Counts(table, yearly, exposure, **known)


def _rows_and_cells(tables: list[Table], notes: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows with any ``reason`` not to count, and their cells, which may be ``repeated``."""
    rows, kinds = attributes(tables, notes), stacked(tables, lambda t: outage_kinds(t, notes))
    cells = pd.concat(dict(enumerate(read_cells(table, notes) for table in tables)))
    check(tables)
    if cells.empty:
        raise InputError(f"{tables[0].name} has a header but no rows. Add a row for each line.")
    cells.index = pd.MultiIndex.from_frame(rows[["table", "row"]]).get_indexer(cells.index)
    when = (cells["year"] * 10_000 + cells["month"] * 100 + cells["day"]).groupby(level=0).max()
    rows = identity.part_by_codes(rows.assign(when=when, start=when), tables, notes)
    rows = broken_down(rows, tables, notes)
    if not any("year" in table or "start" in table for table in tables):
        said = cells["count"].groupby(level=0).agg(tuple).to_frame()
        rows = identity.part_by_order(rows, said, notes)
    options = tables[0].options
    dropped = {"planned": not options.keep_planned, "momentary": not options.keep_momentary}
    rows["reason"] = kinds.where(kinds.map(dropped).eq(True)).mask(rows["is_sum"], "not a record")
    cells = cells.join(rows[["file", "row", "name", "key", "part", "voltage_kv", "reason"]])
    cells["repeated"] = cells.duplicated([*_SAME, "count", "exposure", "voltage_kv"])
    refuse(_clashes(cells[~cells["repeated"] & cells["count"].notna()]))
    return rows, cells.assign(count=cells["count"] * cells["reason"].isna())


def _clashes(cells: pd.DataFrame) -> Iterator[Fault]:
    """Two different counts for one line and year."""
    first = cells.groupby(_SAME)[["file", "row"]].transform("first")
    clash = cells.duplicated(_SAME).to_numpy()
    for cell, earlier in zip(cells[clash].itertuples(), first[clash].itertuples(), strict=True):
        what = "total" if cell.year == WHOLE_PERIOD else f"count for {cell.year}"
        yield Fault(
            cell.file,
            {cell.row: ""},
            f"{quoted(cell.name)} has another {what} in {earlier.file}, row {earlier.row}. Keep "
            'one, or give the column that tells two lines apart: --column "circuit=HEADER".',
        )


def _spans(
    cells: pd.DataFrame, years: list[int] | None, options: Options, notes: list[str]
) -> list[Span]:
    """The years with counts, from the first month that has a row to the last."""
    given = cells.dropna(subset="count") if cells["count"].count() else cells
    calendar = options.calendar
    months = (given["year"] * 12 + given["month"] - 1 - (1 - calendar.month) % 12).astype(int)
    edges = months.min(), (months + given["months"]).max()
    first, after = (date(month // 12, month % 12 + 1, 1) for month in edges)
    spans = period.parse_period(options.period or f"{first}..{after - timedelta(days=1)}", calendar)
    if not (spans := [span for span in spans if calendar.year(span[0]) in set(given["year"])]):
        raise InputError("The table has no counts within --period. Correct it or drop it.")
    spans = period.until_today(spans, spans[-1][0], notes)
    return period.choose_years(spans, years, calendar, notes)


def _listing(
    tables: list[Table], names: pd.Series, cells: pd.DataFrame, lines: pd.DataFrame
) -> Listing | None:
    """A table is taken as whole, unless it says otherwise or has plainly lost its rows of zeros."""
    totals = cells.groupby("key")["count"].sum()
    if not any("also_listed" in table for table in tables) and judged(None, totals) is None:
        return None
    said = stacked(tables, lambda table: table.text("also_listed")).set_axis(names)
    uncounted = cells[~cells["chosen"] & (cells["count"] > 0)].set_index("line")["year"]
    years = pd.concat([pd.to_numeric(said, errors="coerce"), uncounted]).dropna()
    inventory = {*lines["name"][lines["listed"]], *said.index[said == "inventory"].dropna()}
    return Listing(frozenset(inventory), years.groupby(level=0).min().astype(int).to_dict())


def _added_up(cells: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Counts and exposure by line and year. The parts of a breakdown share their exposure."""
    parts = cells.groupby(["line", "year", "name", "month"])
    sums = parts.agg({"count": "sum", "exposure": "max"}).groupby(["line", "year"]).sum()
    return sums["count"].unstack(), sums["exposure"].unstack()


def _spread(cells: pd.DataFrame, possible: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The same for every line and year. One with no row was in service, and had no outages."""
    watched = cells.assign(exposure=cells["exposure"].fillna(1.0) * cells["count"].notna())
    yearly, stated = (part.reindex_like(possible) for part in _added_up(watched))
    exposure = possible.clip(upper=stated.fillna(1.0))
    idle = exposure.stack()[pd.MultiIndex.from_frame(cells[["line", "year"]])].to_numpy() == 0
    cure = "when it was not in service. Correct the count, the exposure or the dates in --lines."
    refuse(
        Fault(cell.file, {cell.row: ""}, f"{quoted(cell.line)} has outages in {cell.year}, {cure}")
        for cell in cells[idle & (cells["count"] > 0)].itertuples()
    )
    return yearly.fillna(0).astype("int64"), exposure
