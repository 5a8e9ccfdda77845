"""The rows under one header, and what is found wrong with them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells import each, tidy, tidy_column
from outage_rates.records.formats import Sheet
from outage_rates.records.options import Options
from outage_rates.records.table.faults import Fault, refuse
from outage_rates.records.table.headers import find, year_columns
from outage_rates.support.wording import quoted

type Column = str | int


@dataclass(frozen=True)
class Table:
    """A column is asked for by its field's name or by position.

    Attributes:
        kind: ``log``, ``counts``, ``totals``, ``inventory`` or ``weather``.
        cells: A column for each header: text from a text file, and otherwise typed as it came.
        sheet: Where it is from, unless from a data frame.
        left_out: The reason for each row that has been taken out of `cells`.
        faults: What `parse` and `reject` have found, for `check` to report.
    """

    name: str
    kind: str
    headers: list[str]
    fields: dict[str, int]
    cells: pd.DataFrame
    options: Options
    sheet: Sheet | None = None
    left_out: dict[int, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    _texts: dict[int | None, pd.Series] = field(default_factory=dict, init=False)

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def _at(self, column: Column) -> int | None:
        return self.fields.get(column) if isinstance(column, str) else column

    def header(self, column: Column) -> str:
        """A column's header as written; empty if the table lacks the field."""
        return "" if (at := self._at(column)) is None else self.headers[at]

    def find(self, header: str) -> int | None:
        """The position of the column so headed."""
        return find(header, self.headers)

    @property
    def title(self) -> str:
        """The name of its sheet, if its workbook has several."""
        return self.name.partition(" [")[2].removesuffix("]")

    @property
    def is_ours(self) -> bool:
        """Whether the ``counts`` command printed it."""
        return self.headers[:4] == ["line", "voltage_kv", "length_miles", "districts"]

    def stated(self, name: str) -> bool:
        """Whether the user named this field's column or turned it off, which settles any doubt."""
        given = self.options.headers.get(name, [])
        return any(not header or self.find(header) is not None for header in given)

    def spare(self) -> list[int]:
        """The columns that have a header but no meaning."""
        years = year_columns(self.headers) + year_columns(self.headers, exposure=True)
        used = {*self.fields.values(), *(at for _, at in years)}
        return [at for at, header in enumerate(self.headers) if header and at not in used]

    def text(self, column: Column) -> pd.Series:
        """A column as names or codes; all empty if the table lacks the field."""
        if (at := self._at(column)) not in self._texts:
            blank = pd.Series("", index=self.cells.index, dtype="str")
            self._texts[at] = blank if at is None else tidy_column(self.cells[at])
        return self._texts[at]

    def values(self, column: Column) -> pd.Series:
        """A column with its text tidied, and its other values as they came."""
        if (at := self._at(column)) is None or (cells := self.cells[at]).dtype == "str":
            return self.text(column)
        if cells.dtype == object:
            return each(cells, lambda cell: tidy(cell) if isinstance(cell, str) else cell)
        return cells

    def with_fields(self, **changes: int | None) -> Self:
        """The table with fields moved to other columns, or to none."""
        kept = {name: at for name, at in self.fields.items() if at not in changes.values()}
        return replace(self, fields={n: at for n, at in (kept | changes).items() if at is not None})

    def without(self, rows: Iterable[int], reason: str) -> Self:
        """The table with these rows left out, and with the faults of the others."""
        gone = self.cells.index.intersection(list(rows))
        cells = self.cells.drop(gone) if len(gone) else self.cells
        left_out = self.left_out | dict.fromkeys(gone.tolist(), reason)
        faults = [fault.among(cells.index) for fault in self.faults]
        return replace(self, cells=cells, left_out=left_out, faults=faults)

    def parse(
        self, column: Column, parser: Callable[[Any], Any], cure: str, dtype: Any = float
    ) -> pd.Series:
        """Convert each of the `values`. One on which the parser raises an error is a fault."""
        cells, wrong = self.values(column), []

        def convert(cell: Any) -> Any:
            try:
                return parser(cell)
            except InputError:
                raise
            except (ValueError, TypeError, OverflowError):
                wrong.append(cell)
                return None

        parsed = each(cells, convert, dtype)
        if wrong:
            self.reject(cells.isin(wrong), column, cure)
        return parsed

    def reject(self, wrong: pd.Series, column: Column, cure: str) -> None:
        """Record a fault in these rows, if there are any."""
        if wrong.any():
            cells = self.text(column)[wrong].to_dict()
            self.faults.append(Fault(self.name, cells, cure, self.header(column)))

    def naming(self, name: str, column: Column | None = None) -> str:
        """The option that names a column as a field: by default, the one that it has now."""
        return f'--column "{name}={self.header(name if column is None else column)}"'

    def doubt(self, column: Column, question: str) -> InputError:
        """The error for a column that can be read in ways that give different answers."""
        return InputError(f"{self.name}, column {quoted(self.header(column))}: {question}")


def check(tables: Iterable[Table]) -> None:
    """Report all the faults found so far."""
    refuse(fault for table in tables for fault in table.faults)


def stacked(tables: Iterable[Table], read: Callable[[Table], Any]) -> Any:
    """What is read from each table, with the tables' rows numbered in turn."""
    return pd.concat([read(table) for table in tables], ignore_index=True)


def spare_cells(tables: Iterable[Table]) -> pd.DataFrame:
    """The columns with no meaning, by header, with the tables' rows numbered in turn."""
    found = stacked(
        tables,
        lambda t: pd.DataFrame({t.headers[at]: t.text(at) for at in t.spare()}, t.cells.index),
    )
    return found.fillna("").astype("str")
