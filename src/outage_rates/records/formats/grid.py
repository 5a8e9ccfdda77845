"""The grid of text cells that every format becomes."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import batched

import pandas as pd

from outage_rates.records.formats import limits

DAY_ZERO = datetime(1899, 12, 30)
"""The day from which spreadsheets count, unless they use the 1904 date system."""


@dataclass(frozen=True)
class Grid:
    """The cells of a file, sheet or data frame, indexed by the row numbers that its owner sees."""

    name: str
    cells: pd.DataFrame
    separator: str = ""
    day_zero: datetime = DAY_ZERO
    hidden: bool = False


def pack(name: str, rows: Iterable[tuple[int, list[str]]]) -> pd.DataFrame:
    """Pack numbered rows a batch at a time, which keeps a million of them small in memory."""
    parts, height, width = [], 0, 0
    for batch in batched(rows, 20_000):
        numbers, cells = zip(*batch, strict=True)
        height, width = height + len(cells), max(width, *map(len, cells))
        limits.check_shape(name, height, width)
        for row in cells:
            row.extend([""] * (width - len(row)))
        parts.append(pd.DataFrame(list(cells), index=list(numbers), dtype="str"))
    return pd.concat(parts).fillna("") if parts else pd.DataFrame()


def cell_text(cell: object) -> str:
    """A typed value as text that cannot be misread."""
    if isinstance(cell, float):
        # A trailing zero keeps a true 1.234 from being taken for thousands.
        text = f"{cell:.15g}"
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    if isinstance(cell, datetime):
        if cell.microsecond >= 500_000 and cell.year < datetime.max.year:
            cell += timedelta(seconds=1)
        return cell.isoformat(" ", "seconds")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' if cell.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
