"""A pandas data frame as a grid."""

import numpy as np
import pandas as pd

from outage_rates.records.formats import limits
from outage_rates.records.formats.grid import Grid, cell_text

LABELS = "row label"
"""The header given to an index of text that has no name."""


def frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    """Rows are numbered as by ``iloc``, so the headers are row -1."""
    limits.check_shape(name, *frame.shape)
    columns = [(label, frame.iloc[:, at]) for at, label in enumerate(frame.columns)]
    for level, label in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if label is None and not pd.api.types.is_numeric_dtype(values):
            label = "datetime" if isinstance(values, pd.DatetimeIndex) else LABELS
        if label is not None and label not in list(frame.columns):
            columns.append((label, values.to_series()))
    cells = {at: [_header(label), *_texts(values)] for at, (label, values) in enumerate(columns)}
    return Grid(name, pd.DataFrame(cells, index=range(-1, len(frame)), dtype="str"))


def _header(label: object) -> str:
    return " ".join(map(_text, label)) if isinstance(label, tuple) else _text(label)


def _texts(values: pd.Series) -> list[str]:
    if values.dtype == object:
        return [_text(value) for value in values]
    if values.dtype == np.float32:
        values = values.astype(str).astype(float)  # Widening would add false digits.
    codes, distinct = pd.factorize(values)
    return list(np.array([*map(_text, distinct), ""], dtype=object)[codes])


def _text(value: object) -> str:
    if isinstance(value, tuple | list | set | frozenset | np.ndarray):
        return "".join(f"{_text(part)};" for part in value)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if pd.isna(value) is True:
        return ""
    return cell_text(value).encode(errors="replace").decode()
