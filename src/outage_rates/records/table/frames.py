"""A user's data frame as a table, with its types."""

import numpy as np
import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records import limits
from outage_rates.records.cells import tidy
from outage_rates.records.options import Options
from outage_rates.records.table.headers import classify
from outage_rates.records.table.layout import without_remarks
from outage_rates.records.table.table import Table
from outage_rates.records.table.unknown import unknown_headers


def frame_table(frame: pd.DataFrame, name: str, role: str, options: Options) -> Table:
    """Its rows are numbered as by ``iloc``. An index is a column, unless it is bare numbers."""
    limits.check_shape(name, *frame.shape)
    columns = [(label, frame.iloc[:, at]) for at, label in enumerate(frame.columns)]
    for level, label in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if label is None and not pd.api.types.is_numeric_dtype(values) and len(values):
            label = "datetime" if isinstance(values, pd.DatetimeIndex) else "row label"
        if label is not None and label not in list(frame.columns):
            columns.append((label, values.to_series()))
    if not columns:
        raise InputError(f"{name} holds no table. It needs a column for each field.")
    headers = [" ".join(map(tidy, h)) if isinstance(h, tuple) else tidy(h) for h, _ in columns]
    cells = pd.DataFrame(dict(enumerate(_plain(own.reset_index(drop=True)) for _, own in columns)))
    if (found := classify(headers, cells, role, options.headers)) is None:
        raise unknown_headers(name, headers, cells, role, options)
    sizes = (cells.notna() & (cells != "")).sum(axis=1).to_numpy(int)
    table = Table(name, found[0], headers, found[1], cells[sizes > 0], options)
    return without_remarks(table, sizes[sizes > 0])


def _plain(values: pd.Series) -> pd.Series:
    if values.dtype == np.float32:
        return values.astype(str).astype(float)  # Widening would add false digits.
    if values.dtype.kind != "O" or values.dtype == "str":
        return values
    lists = (list, set, frozenset, dict, np.ndarray)
    return values.astype(object).map(lambda cell: tuple(cell) if isinstance(cell, lists) else cell)
