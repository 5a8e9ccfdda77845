"""The book's figures, drawn small enough for a phone and put inside the page."""

import base64
import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from outage_rates import plots
from outage_rates.display import map_layout
from outage_rates.report.findings.risk import has_network
from outage_rates.report.findings.whole import Findings

_TYPE: dict[Any, Any] = {"font.sans-serif": ["Arial", "DejaVu Sans", "sans-serif"]}
_UNITS = 400  # Of the map, to one of the layout's
_MOST_LABELS = 14


def totals(found: Findings) -> str:
    """Each year's outages, and next year's forecast."""
    return _drawn(lambda ax: plots.yearly_totals(ax, found.counts, found.outlook), 4.7, 2.7)


def fragility(measure: str, curve: pd.DataFrame, recorded: pd.DataFrame) -> str:
    """One measure's curve."""
    return _drawn(lambda ax: plots.fragility(ax, curve, recorded, measure), 4.2, 2.7)


def grid(found: Findings) -> dict[str, Any] | None:
    """The parts of a map in SVG, on which the script can tell the lines apart."""
    lines, rate = found.counts.lines, found.tables["rates"]["rate"]
    if not has_network(found.counts):
        return None
    buses, names, paths = map_layout.network_layout(lines, rate)
    top, colours = plots.top_of_scale(rate), mpl.colormaps["viridis_r"]
    paths, buses = (paths * [_UNITS, -_UNITS]).round(1), (buses * [_UNITS, -_UNITS]).round(1)
    low, high = paths.min(axis=(0, 1)) - 30, paths.max(axis=(0, 1)) + 30
    margin = ([2.4 * _UNITS, 0.5 * _UNITS] - (high - low)).clip(0) / 2
    low, high = low - margin, high + margin
    spans = [
        (line, " ".join(f"{x:g},{y:g}" for x, y in path), mpl.colors.to_hex(colours(share)))
        for line, path, share in zip(
            lines.index.get_indexer(pd.Index(names)), paths, rate.loc[names] / top, strict=True
        )
    ]
    named = found.together.supply if found.together else ()
    labels: list[tuple[str, float, float]] = []  # Those, and the best-connected that have room
    for bus in [*named, *lines["buses"].explode().value_counts().index[:200]]:
        x, y = buses.loc[bus]
        if len(labels) < _MOST_LABELS and all(
            abs(x - a) > 330 or abs(y - b) > 42 for _, a, b in labels
        ):
            labels.append((bus if len(bus) <= 18 else f"{bus[:17]}…", x, y))
    return {
        "box": " ".join(f"{number:g}" for number in (*low, *(high - low))),
        "middle": (low[0] + high[0]) / 2,
        "spans": spans,
        "buses": "".join(f"M{x:g} {y:g}h0" for x, y in buses.to_numpy()),
        "labels": labels,
        "width": round(float(np.clip(50 / np.sqrt(len(spans)), 1, 4)), 1),
        "scale": ", ".join(mpl.colors.to_hex(colours(x)) for x in np.linspace(0, 1, 9)),
        "top": top,
        "unplaced": len(lines) - len(set(names)),
    }


def _drawn(draw: Callable[[Axes], None], width: float, height: float) -> str:
    """The address of a picture that holds the picture itself. The browser sets its text."""
    stream = io.BytesIO()
    with mpl.rc_context(plots.STYLE | _TYPE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        mpl.rc("svg", fonttype="none", hashsalt="outage-rates")
        figure = Figure((width, height))
        draw(figure.subplots())
        figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(stream.getvalue()).decode()}"
