"""The rows under one header, and what is found wrong with them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Self

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells.text import each, tidy_column
from outage_rates.records.formats.grid import DAY_ZERO
from outage_rates.records.tables.faults import Fault, refuse
from outage_rates.records.tables.headers import year_columns
from outage_rates.support.spelling import name_key, word_key

type Column = str | int


@dataclass(frozen=True)
class Table:
    """A column is asked for by its field's name or by position.

    Attributes:
        kind: ``log``, ``counts``, ``totals``, ``inventory``, or ``other`` for other equipment.
        left_out: The reason for each row that has been taken out of `cells`.
        faults: What `parse` and `reject` have found, for `check` to report.
    """

    name: str
    kind: str
    headers: list[str]
    fields: dict[str, int]
    cells: pd.DataFrame
    separator: str = ""
    day_zero: datetime = DAY_ZERO
    left_out: dict[int, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def header(self, column: Column) -> str:
        """A column's header as written; empty if the table lacks the field."""
        at = self.fields.get(column) if isinstance(column, str) else column
        return "" if at is None else self.headers[at]

    def find(self, header: str) -> int | None:
        """The position of the column so headed: exactly, or else but for case and punctuation."""
        for key in (name_key, word_key):
            if key(header) and key(header) in (keys := [key(own) for own in self.headers]):
                return keys.index(key(header))
        return None

    def spare(self) -> list[int]:
        """The columns that have a header but no meaning."""
        years = year_columns(self.headers) + year_columns(self.headers, exposure=True)
        used = {*self.fields.values(), *(at for _, at in years)}
        return [at for at, header in enumerate(self.headers) if header and at not in used]

    def text(self, column: Column) -> pd.Series:
        """A column's tidied cells; all empty if the table lacks the field."""
        at = self.fields.get(column) if isinstance(column, str) else column
        if at is None:
            return pd.Series("", index=self.cells.index, dtype="str")
        return tidy_column(self.cells[at])

    def with_fields(self, **changes: int | None) -> Self:
        """The table with fields moved to other columns, or to none."""
        kept = {name: at for name, at in self.fields.items() if at not in changes.values()}
        return replace(self, fields={n: at for n, at in (kept | changes).items() if at is not None})

    def without(self, rows: Iterable[int], reason: str) -> Self:
        """The table with these rows left out, and no faults found yet."""
        gone = self.cells.index.intersection(list(rows))
        cells = self.cells.drop(gone) if len(gone) else self.cells
        left_out = self.left_out | dict.fromkeys(gone.tolist(), reason)
        return replace(self, cells=cells, left_out=left_out, faults=[])

    def parse(
        self, column: Column, parser: Callable[[str], Any], cure: str, dtype: Any = float
    ) -> pd.Series:
        """Convert each cell. One on which the parser raises ``ValueError`` is a fault."""
        cells, wrong = self.text(column), []

        def convert(cell: str) -> Any:
            try:
                return parser(cell)
            except InputError:
                raise
            except (ValueError, OverflowError):
                wrong.append(cell)
                return None

        values = each(cells, convert, dtype)
        if wrong:
            self.reject(cells.isin(wrong), column, cure)
        return values

    def fault(self, wrong: pd.Series, column: Column, cure: str) -> Fault:
        """The fault of these rows in this column."""
        return Fault(self.name, self.text(column)[wrong].to_dict(), cure, self.header(column))

    def reject(self, wrong: pd.Series, column: Column, cure: str) -> None:
        """Record a fault in these rows, if there are any."""
        if wrong.any():
            self.faults.append(self.fault(wrong, column, cure))


def check(tables: Iterable[Table]) -> None:
    """Report all the faults found so far."""
    refuse(fault for table in tables for fault in table.faults)


def spare_cells(tables: Iterable[Table]) -> pd.DataFrame:
    """The columns with no meaning, by header, with the tables' rows numbered in turn."""
    parts = [
        pd.DataFrame({t.headers[at]: t.text(at) for at in t.spare()}, t.cells.index) for t in tables
    ]
    return pd.concat(parts, ignore_index=True).fillna("").astype("str")
