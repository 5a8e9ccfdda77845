"""The tables of a file, with a word on every row that is in none of them."""

from functools import partial

import numpy as np
import pandas as pd

from outage_rates.records.formats.files import Source, read_grids
from outage_rates.records.hints.advice import why_no_table
from outage_rates.records.options import Options
from outage_rates.records.tables.faults import row_numbers
from outage_rates.records.tables.headers import is_header, match_fields
from outage_rates.records.tables.layout import Layout
from outage_rates.records.tables.table import Table
from outage_rates.support.notes import warning
from outage_rates.support.wording import amount, quoted


def read_tables(
    source: Source, name: str, options: Options, notes: list[str], *, inventory: bool = False
) -> list[Table]:
    """The outage logs, counts and totals in a file, or its inventories of lines."""
    known = partial(is_header, mapping=options.headers)
    grids = read_grids(source, name, options.encoding, known, notes)
    layouts = [Layout(grid, options.headers, options.equipment) for grid in grids]
    found = [list(layout.tables(inventory)) for layout in layouts]
    every = [table for sheet in found for table, _ in sheet]
    tables = [table for table in every if table.kind not in ("other", "title")]
    if not tables:
        other = any(table.kind == "other" for table in every)
        raise why_no_table(name, layouts, other, options, inventory)
    if inventory:
        # One workbook may hold both the log and the inventory.
        tables = [table for table in tables if not _is_log(table, options)] or tables
    wanted = "an inventory" if inventory else "line outages"
    unread = []
    for layout, sheet in zip(layouts, found, strict=True):
        label, rest = layout.grid.name, layout.cells.index
        if not any(table.name == label for table in tables):
            if len(rest):
                unread.append(f"{label}, with {amount(len(rest), 'row')}")
            continue
        if layout.grid.hidden:
            notes.append(
                warning(
                    f"{label} is a hidden sheet, and was read as {wanted}. "
                    "Delete it if it is an old copy."
                )
            )
        passed: list[int] = []
        for table, rows in sheet:
            rest = rest.difference(rows)
            if table.kind != "title" and not any(table is used for used in tables):
                passed += rows.tolist()
        if passed:
            what = "outages" if inventory else "customer service or transformer interruptions"
            notes.append(f"Tables of {what} were passed over: {label}, {row_numbers(passed)}.")
        _note_outside(layout, rest[rest >= 0], notes)
    if unread:
        notes.append(f"Not read as {wanted}: {'; '.join(unread)}.")
    return tables


def _is_log(table: Table, options: Options) -> bool:
    fields = match_fields(table.headers, "log", options.headers)
    return "start" in fields and bool({"duration", "outage_type", "cause"} & set(fields))


def _note_outside(layout: Layout, rows: pd.Index, notes: list[str]) -> None:
    """Titles get a note. Rows that look like a table of their own get a warning."""
    if len(rows):
        places = layout.cells.index.get_indexer(rows)
        wide = layout.sizes[places] >= np.median(layout.sizes)
        tabular = wide.sum() > 2 or (wide[-1] and layout.sizes[places[-1]] > 1)
        opening = quoted(", ".join(filter(None, layout.row(places[0]))))
        rest = (
            f"known header stands above {row_numbers(rows)} of {layout.grid.name}, so "
            f"{amount(len(rows), 'row')} went unread, from {opening}."
        )
        notes.append(warning(f"no {rest}") if tabular else f"No {rest}")
