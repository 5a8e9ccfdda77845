"""Finding the tables in a file: their headers, their kind and their rows."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells.text import each, tidy, tidy_column
from outage_rates.records.formats.files import Grid, read_grids
from outage_rates.records.headers import is_header, is_unit, match_fields, year_columns
from outage_rates.records.options import Options
from outage_rates.spelling import word_key
from outage_rates.wording import quoted, some

type Column = str | int

TITLE = r"(?i)(?:customer\W+service|transformer|transmission\W+line)\W+interruptions"
BLANK = " \t\r\n\x00\x1a\u00a0\u200b\u202f\u3000\ufeff"
OTHER_EQUIPMENT = re.compile("mwintrpt|voltage(high|low)|(high|low)side")
SUMMARY = re.compile(r"(?i)(grand |sub)?(sum|totals?\b\W*(\d.*|rows.*|records.*|outages.*)?)$")


class NoTableError(InputError):
    """A file holds no table of the kind wanted."""


@dataclass(frozen=True)
class Table:
    """The rows under one header. A column is asked for by its field's name or by position."""

    name: str
    kind: str
    headers: list[str]
    fields: dict[str, int]
    cells: pd.DataFrame
    separator: str = ""
    remarks: list[int] = field(default_factory=list)
    """The numbers of rows that are no records, such as totals and footnotes."""

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def header(self, column: Column) -> str:
        """A column's header as written; empty if the table lacks the field."""
        at = self.fields.get(column) if isinstance(column, str) else column
        return "" if at is None else self.headers[at]

    def text(self, column: Column) -> pd.Series:
        """A column's tidied cells; all empty if the table lacks the field."""
        at = self.fields.get(column) if isinstance(column, str) else column
        if at is None:
            return pd.Series("", index=self.cells.index, dtype="str")
        return tidy_column(self.cells[at])

    def parse(
        self, column: Column, parser: Callable[[str], Any], cure: str, dtype: Any = float
    ) -> pd.Series:
        """Convert each cell. A ``ValueError`` from the parser becomes a message on the row."""
        cells = self.text(column)

        def convert(cell: str) -> Any:
            try:
                return parser(cell)
            except (ValueError, OverflowError):
                raise self.error(cells == cell, column, cure) from None

        return each(cells, convert, dtype)

    def error(self, wrong: pd.Series, column: Column, cure: str) -> InputError:
        """A message on the first of the wrong rows."""
        row = wrong.idxmax()
        cell = self.text(column)[row]
        return InputError(
            f"{self.name}, row {row}, column {quoted(self.header(column))}: "
            f"{f'cannot use {quoted(cell)}' if cell else 'the cell is empty'}. {cure}"
        )


def read_tables(
    path: Path, name: str, options: Options, notes: list[str], *, inventory: bool = False
) -> list[Table]:
    """The outage logs and count tables in a file, or its inventories of lines."""
    known = partial(is_header, mapping=options.columns)
    grids = read_grids(path, name, options.encoding, known, notes)
    found = [list(_tables(grid, options, inventory)) for grid in grids]
    tables = [table for sheet in found for table in sheet if table.kind != "other"]
    if not tables:
        raise NoTableError(_why_none(name, grids, any(found), options))
    if inventory:
        # One workbook may hold both the log and the inventory.
        tables = [t for t in tables if not _is_log(t.headers, options)] or tables
    used = {table.name for table in tables}
    if unused := [grid.name for grid in grids if grid.name not in used and grid.cells.size]:
        wanted = "an inventory" if inventory else "line outages"
        notes.append(f"Sheets not read as {wanted}: {some(unused)}.")
    elif any(table.kind == "other" for sheet in found for table in sheet):
        notes.append("Tables of customer service or transformer interruptions were passed over.")
    return tables


def _is_log(headers: list[str], options: Options) -> bool:
    fields = match_fields(headers, "log", options.columns)
    return "start" in fields and bool({"duration", "outage_type", "cause"} & set(fields))


def _names_lines(fields: dict[str, int]) -> bool:
    return "line" in fields or {"from_bus", "to_bus"} <= set(fields)


def _classify(headers: list[str], options: Options, inventory: bool) -> tuple[str, dict[str, int]]:
    """The kind of table that a row would be the header of, if any, and its fields."""
    kinds = ["counts"] if len(year_columns(headers)) > 1 else ["log", "counts"]
    for kind in ["inventory"] if inventory else kinds:
        fields = match_fields(headers, kind, options.columns)
        complete = {
            "inventory": True,
            "log": "start" in fields,
            "counts": {"year", "count"} <= set(fields) or bool(year_columns(headers)),
        }
        if _names_lines(fields) and complete[kind]:
            return kind, fields
    return "", {}


def _tables(grid: Grid, options: Options, inventory: bool) -> Iterator[Table]:
    """Cut a grid at each header row and at each of BPA's titles."""
    filled = grid.cells.apply(lambda cells: cells.str.strip(BLANK) != "")
    if not filled.size:
        return
    cells = grid.cells[filled.any(axis=1)]
    sizes = filled.sum(axis=1)[cells.index].to_numpy()
    header_cells = np.zeros(len(cells), int)
    for _, column in cells.items():
        words = column[column.str.contains("[A-Za-z]{2}") | (np.arange(len(column)) < 100)]
        words = words[words.str.len() < 100].unique()
        header_cells += column.isin([w for w in words if is_header(w, options.columns)]).to_numpy()

    marks: dict[int, Any] = {}
    for at in np.flatnonzero(sizes <= 2)[:1000]:
        title = " ".join(cells.iloc[at])
        if re.search(TITLE, title):
            marks[int(at)] = title
    first: list[str] = []
    for at in np.flatnonzero(header_cells):
        # Below a first header, a word such as "Line" in a record must not start a new table.
        if first and header_cells[at] < min(max(2, sizes[at] / 4), 3):
            continue
        headers = [tidy(cell) for cell in cells.iloc[at]]
        if first and inventory and headers != first and header_cells[at] < 4:
            continue
        kind, fields = _classify(headers, options, inventory)
        if kind and (sizes[at] > 1 or sizes.max() == 1 or not header_cells[at + 1 :].any()):
            marks[int(at)], first = (kind, headers, fields), first or headers

    title = ""
    starts = sorted(marks)
    for at, end in zip(starts, [*starts[1:], len(cells)], strict=False):
        if isinstance(marks[at], str):
            title = marks[at]
            continue
        kind, headers, fields = marks[at]
        if at + 1 < end and all(is_unit(cell) for cell in cells.iloc[at + 1] if word_key(cell)):
            at += 1
            headers = [tidy(f"{h} {unit}") for h, unit in zip(headers, cells.iloc[at], strict=True)]
        foreign = bool(title) and "line" not in title.lower()
        if foreign or any(OTHER_EQUIPMENT.match(word_key(header)) for header in headers):
            kind = "other"
        title = ""
        table = Table(grid.name, kind, headers, fields, cells.iloc[at + 1 : end], grid.separator)
        yield table if kind == "other" else _checked(table, sizes[at + 1 : end])


def _checked(table: Table, sizes: np.ndarray) -> Table:
    """Set remarks aside, and refuse doubled headers and rows that overrun the header."""
    keys = [word_key(header) for header in table.headers]
    for at in [*table.fields.values(), *(at for _, at in year_columns(table.headers))]:
        twins = [other for other, key in enumerate(keys) if key == keys[at]]
        if any(not table.cells[other].equals(table.cells[at]) for other in twins):
            raise InputError(
                f"{table.name} has two columns headed {quoted(table.headers[at])}. Rename one."
            )
    remark = _remarks(table, sizes)
    cells = table.cells[~remark]
    last = max(at for at, header in enumerate(table.headers) if header)
    if table.separator:
        for _, column in cells.iloc[:, last + 1 :].items():
            if (extra := tidy_column(column) != "").any():
                raise InputError(
                    f"{table.name}, row {extra.idxmax()}: there are more cells than headers. Put "
                    f"quotation marks round a cell that holds {table.separator!r}, or add a header."
                )
    remarks = table.cells.index[remark].tolist()
    return Table(
        table.name, table.kind, table.headers, table.fields, cells, table.separator, remarks
    )


def _remarks(table: Table, sizes: np.ndarray) -> np.ndarray:
    """Totals and comments; in a log, also any lone cell that is not a date."""
    first = next(at for at, header in enumerate(table.headers) if header)
    remark = np.zeros(len(sizes), bool)
    for at in {0, first, table.fields.get("line", first)}:
        column = table.cells[at]
        likely = column[column.str.contains("(?i)total|sum")].unique()
        remark |= column.isin([cell for cell in likely if SUMMARY.match(tidy(cell))]).to_numpy()
    if table.kind == "log":
        dated = table.cells[table.fields["start"]].str.contains(r"\d+\W+\w+\W+\d|^\W*\d{5}")
        lone = (sizes == 1) & ~table.cells[table.fields["start"]].str.match(r"\W*\d").to_numpy()
        remark |= table.cells[0].str.startswith("#").to_numpy()
        return (remark & ~dated.to_numpy()) | lone
    if remark.any() and "voltage" in table and table.fields["voltage"] != first:
        # A line may be named Total: it then has a voltage that is not the sum of the others.
        kv = pd.to_numeric(table.text("voltage").str.replace(",", "."), errors="coerce")
        remark &= (table.text("voltage") == "").to_numpy() | np.isclose(kv, kv[~remark].sum())
    footnote = np.maximum.accumulate(sizes[::-1])[::-1] == 1
    if table.kind == "inventory":
        # Here a lone cell may be a line, unless it reads like a sentence or has no word at all.
        footnote &= table.cells[first].str.contains(r": |\.$|^[`*=_~-]+$").to_numpy()
    comment = table.cells[0].str.match(r"# \D").to_numpy() & (sizes == 1)
    return remark | footnote | comment


def _why_none(name: str, grids: list[Grid], other: bool, options: Options) -> str:
    columns = (column for grid in grids for _, column in grid.cells.items())
    if other and any(column.str.contains("(?i)line.interruptions").any() for column in columns):
        return (
            f'{name}: the table "Transmission Line Interruptions" lacks a header for the name or '
            "the start. Restore it, or give --column."
        )
    if other:
        return (
            f"{name} lists customer service or transformer interruptions, not lines. "
            'Use the table "Transmission Line Interruptions".'
        )
    rows = [
        (grid.name, number, [tidy(cell) for cell in row])
        for grid in grids
        for number, *row in grid.cells.head(50).itertuples()
    ]
    rows = [row for row in rows if any(row[2])]
    if not rows:
        return f"{name} holds no table. It needs a header row and a row for each record."
    label, number, headers = max(
        rows,
        key=lambda row: (
            sum(is_header(c, options.columns) for c in row[2]),
            sum(map(bool, row[2])),
        ),
    )
    seen = f"{label}, row {number}: among the headers {some(filter(None, headers), 20)}"
    if not _names_lines(match_fields(headers, "log", options.columns)):
        return f'{seen}, none names the line. Say which does with --column "line=HEADER".'
    return (
        f"{seen}, none is an outage's start or a year of counts. Say which is the start with "
        '--column "start=HEADER". If this is a list of lines, give it with --lines.'
    )
