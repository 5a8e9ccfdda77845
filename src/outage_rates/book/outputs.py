"""How a cell's own figures and tables appear, so that its code can be plain pandas and plotting."""

import base64
import io
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython import get_ipython
from matplotlib.figure import Figure

from outage_rates.display import tables

_MOST_ROWS = 30


def take_over(simulated: Callable[[], bool]) -> None:
    """From now on show figures and tables in this way, with a label whenever `simulated()`."""
    shell: Any = get_ipython()
    if shell is None:
        return
    plt.close(plt.figure())  # The first figure installs the usual formatter, over any other.
    formatters = shell.display_formatter.formatters
    formatters["image/png"].for_type(Figure, lambda figure: drawn(figure, simulated()))
    for kind in (pd.DataFrame, pd.Series):
        formatters["text/html"].for_type(kind, lambda frame: table(frame, simulated()))


def drawn(figure: Figure, simulated: bool) -> tuple[str, dict[str, Any]]:
    """A figure as a `picture`."""
    if simulated:
        figure.text(1, 0, "Simulated data", ha="right", va="top", size=9, color="#666666")
    stream = io.BytesIO()
    figure.savefig(stream, format="png", bbox_inches="tight")
    return picture(stream.getvalue())


def picture(png: bytes) -> tuple[str, dict[str, Any]]:
    """A PNG file as Jupyter takes it, as wide as the page."""
    return base64.b64encode(png).decode(), {"width": 720}


def table(frame: pd.DataFrame | pd.Series, simulated: bool) -> str:
    """HTML in which a column keeps the decimals that it was rounded to, or has three figures."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("" if frame.name is None else frame.name)
    notes = ["Simulated data"] if simulated else []
    if len(frame) > _MOST_ROWS:
        notes.append(f"The first {_MOST_ROWS} of {len(frame):,} rows")
    frame = frame.head(_MOST_ROWS).rename(columns=str)
    formats = {str(name): f",.{_decimals(column)}f" for name, column in frame.items()}
    label = f'<p class="result-label"><small>{". ".join(notes)}</small></p>' if notes else ""
    return f"<div>{tables.static(frame, '', formats)}{label}</div>"


def _decimals(column: pd.Series) -> int:
    values = np.array([abs(cell) for cell in column if isinstance(cell, float | np.floating)])
    values = values[np.isfinite(values) & (values > 0)]
    for decimals in range(5):
        if np.allclose(values.round(decimals), values, rtol=1e-7, atol=0):
            return 0 if decimals > 1 and np.median(values) >= 200 else decimals
    return int(np.clip(2 - np.floor(np.log10(np.median(values))), 0, 6))
