"""Tables as the text of CSV files."""

import re
from typing import TYPE_CHECKING

from outage_rates.support.spelling import district_text

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"'*[=+\-@]|\s+[=+\-@]")


def csv_text(frame: "pd.DataFrame") -> str:
    """A table as CSV, with its index if that is named.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, which the reader
    removes. A tuple of names is joined as in the table of counts.
    """

    def guard(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    table = frame.reset_index(drop=not any(frame.index.names))
    for name, column in table.items():
        if len(column) and isinstance(column.iloc[0], tuple):
            column = district_text(column)
        if column.dtype.kind not in "iufbmM":
            table[name] = column.astype(object).map(guard)
    return str(table.rename(columns=guard).to_csv(index=False, lineterminator="\n"))


def rounded(frame: "pd.DataFrame") -> "pd.DataFrame":
    """A table with its estimates to five significant digits."""
    return frame.assign(**frame.select_dtypes("floating").map(lambda value: float(f"{value:.5g}")))


def rates_text(table: "pd.DataFrame") -> str:
    """The text of ``rates.csv``, in which the estimates have six significant digits."""
    estimates = table.loc[:, "conventional_rate":].map(lambda value: float(f"{value:.6g}"))
    return csv_text(table.assign(**estimates))
