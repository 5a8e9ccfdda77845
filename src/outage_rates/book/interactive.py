"""Figures that the reader can move.

Each is a page of its own in a frame, with BokehJS inside it, so it needs no server or network.
Bokeh draws. The controls and all text are plain HTML, which a keyboard and a screen reader can
use, and in which a line's name is never read as a formula. `interactive.js` joins the two.
"""

import base64
import json
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from bokeh import models, palettes
from bokeh.embed import json_item
from bokeh.models.annotations.legends import ColorBar
from bokeh.plotting import figure
from bokeh.resources import Resources
from IPython.display import display
from scipy.ndimage import gaussian_filter1d

from outage_rates import kernels
from outage_rates.counts import Counts
from outage_rates.display.map_layout import network_layout
from outage_rates.inference.posterior import Fit
from outage_rates.plots import COLOURS, GREY, INK, top_of_scale
from outage_rates.validation.baselines import negative_binomial_fit

_RATE = "Rate (outages per year)"
_RAW, _POOLED, _PAPER = (COLOURS[name] for name in ("Conventional", "Shrinkage", "Paper"))
_PURPLES = ("#dedede", "#c4c4c4", "#c08fd8", "#7B3294", "#2d004b")
_LINES_SHOWN = 25
_BINS = 60
_STEPS = 10_000  # A correlation travels as a whole number of these parts, in two bytes.


def prior_and_count() -> None:
    """Show a Gamma prior, a Poisson likelihood and their posterior, with sliders for both."""
    plot = _plot(290, _RATE, "Density")
    curves = _source("curves", "x", "prior", "likelihood", "posterior")
    plot.varea("x", 0, "posterior", source=curves, color=_POOLED, alpha=0.6)
    plot.line("x", "prior", source=curves, color=GREY, width=2.5, line_dash="dashed")
    plot.line("x", "likelihood", source=curves, color=_RAW, width=2.5, line_dash="dotted")
    body = f"""<div class="controls">
        {_slider("mean", "Prior mean (outages per year)", 0.1, 3, 0.1, 0.5)}
        {_slider("worth", "Years the prior is worth, b", 0.5, 30, 0.5, 3)}
        {_slider("outages", "Outages seen", 0, 40, 1, 0)}
        {_slider("years", "Years watched", 1, 30, 1, 7)}</div>
        <p>{_key("Prior", GREY, "dashed")} {_key("Likelihood, scaled", _RAW, "dotted")}
        {_key("Posterior", _POOLED, "area")}</p>
        <div id="plot"></div><p id="result" role="status"></p>"""
    _show("priorAndCount", "A prior, a count and their posterior", body, {"plot": plot}, {})


def shrinkage(counts: Counts) -> None:
    """Show some lines' own and partly pooled rates, with a slider for the years of records."""
    ranked = (counts.totals / counts.years_observed).dropna().sort_values(kind="stable").index
    size = min(_LINES_SHOWN, len(ranked))
    shown = ranked[((np.arange(size) + 0.5) * len(ranked) / size).astype(int)]
    steps = []
    for number in range(1, len(counts.years) + 1):
        past = counts.select_years(counts.years[:number])
        step = {
            "outages": past.totals[shown].tolist(),
            "years": past.years_observed[shown].tolist(),
        }
        if past.years_observed.any():
            shape, mean = negative_binomial_fit(past, np.empty((len(past.lines), 0)))
            step |= {"a": shape, "b": shape / mean[0]}
        steps.append(step)

    plot = _plot(380, _RATE, f"{size} of {len(counts.lines):,} lines, by final rate")
    plot.y_range.update(start=-1, end=size)
    plot.yaxis.ticker = []
    rows = _source("rows", "row", "raw", "pooled")
    plot.hspan("row", source=_source("marked", "row"), color=GREY, alpha=0.2, line_width=13)
    plot.vspan("x", source=_source("overall", "x"), color=GREY, line_width=2, line_dash="dashed")
    plot.segment("raw", "row", "pooled", "row", source=rows, color=GREY, width=1.5)
    plot.scatter("pooled", "row", source=rows, color=_POOLED, size=8, marker="square")
    plot.scatter("raw", "row", source=rows, color=_RAW, fill_alpha=0, size=9, line_width=2)
    body = f"""{_slider("years", "Years of records", 1, len(steps), 1, 1)}
        <p>{_key("Count over years", _RAW, "ring")} {_key("Partly pooled", _POOLED, "square")}
        {_key("Overall mean", GREY, "dashed")}</p>
        <div id="plot"></div><p id="result" role="status"></p><p id="pointed"></p>"""
    data = {"names": list(map(str, shown)), "steps": steps}
    title = "Shrinkage as the years of records accumulate"
    _show("shrinkage", title, body, {"plot": plot}, data, counts.simulated)


def grid(fit: Fit) -> None:
    """Show the network, on which picking a line gives its prior correlations and its posterior.

    Args:
        fit: Of the paper's model, to at most some 600 lines.
    """
    counts, lines = fit.counts, fit.counts.lines
    draws = fit.rates.astype(float)
    w = float(fit.parameters["w"].mean())
    near = kernels.network_kernel(lines, fit.settings.get("decay", kernels.DECAY))
    correlation = (w * kernels.district_kernel(lines) + (1 - w) * near).to_numpy()
    triangle = (correlation[np.tril_indices(len(lines))] * _STEPS).round().astype("<u2")
    data = {
        "w": w,
        "steps": _STEPS,
        "triangle": base64.b64encode(triangle.tobytes()).decode(),
        "lines": [
            {"name": str(name), "outages": int(outages), "years": years, **_posterior(rates)}
            for name, outages, years, rates in zip(
                lines.index, counts.totals, counts.years_observed, draws.to_numpy().T, strict=True
            )
        ],
    }

    density = _plot(190, _RATE, "Density")
    density.varea("x", 0, "y", source=_source("curve", "x", "y"), color=_PAPER, alpha=0.6)
    density.vspan("x", source=_source("raw", "x"), color=_RAW, line_width=3)
    unplaced = (lines["buses"].map(len) < 2).any()
    body = f"""<label>Line <select id="line">
        <option value="">None: colour all lines by rate</option></select></label>
        <p><label><input id="zoom" type="checkbox"> Zoom in on the picked line</label></p>
        <div id="map"></div>
        {"<p>Lines with unknown ends are the dashes at the bottom.</p>" if unplaced else ""}
        <p id="pointed"></p><p id="result" role="status"></p>
        <div id="detail"><p>{_key("Posterior of its rate", _PAPER, "area")}
        {_key("Count over years", _RAW, "solid")}</p><div id="density"></div></div>"""
    plots = {"map": _map(lines, draws.mean()), "density": density}
    title = "The network, with each line's correlations and posterior"
    _show("grid", title, body, plots, data, counts.simulated)


def _posterior(draws: np.ndarray) -> dict[str, Any]:
    """A rate's mean and 95% interval, and its density in thousandths of the draws to a bin."""
    lower, upper, far = np.quantile(draws, [0.025, 0.975, 0.995])
    end = 1.15 * far or 1.0
    shares = gaussian_filter1d(np.histogram(draws, _BINS, (0, end))[0] / len(draws), 1.5)
    summary = {"mean": draws.mean(), "lower": lower, "upper": upper, "end": end}
    return {**summary, "bins": (1000 * shares).round(1).tolist()}


def _map(lines: pd.DataFrame, rate: pd.Series) -> Any:
    """The network twice, coloured by rate and by correlation. One is visible at a time."""
    places, names, paths = network_layout(lines, rate)
    buses = places.to_numpy()
    unplaced = lines.index.difference(names, sort=False)
    row, column = np.divmod(np.arange(len(unplaced)), 24)
    left = np.column_stack([column * 0.096 - 1.15, buses[:, 1].min(initial=0) - 0.15 - row * 0.07])
    paths = np.concatenate([paths, left[:, None] + [[0, 0], [0.03, 0], [0.06, 0]]]).round(4)
    line = lines.index.get_indexer([*names, *unplaced])
    columns = {"xs": paths[..., 0], "ys": paths[..., 1], "line": line, "rate": rate.iloc[line]}
    columns["correlation"] = np.ones(len(line))
    spans = models.ColumnDataSource({k: v.tolist() for k, v in columns.items()}, name="spans")

    plot = _plot(430, "", "")
    plot.axis.visible = False
    top = top_of_scale(rate)
    scales = {
        "rate": (
            models.LinearColorMapper(palette=palettes.Viridis256[::-1], low=0, high=top),
            "Posterior mean (outages per year)",
            models.BasicTicker(),
        ),
        "correlation": (
            models.LogColorMapper(palette=palettes.interp_palette(_PURPLES, 256), low=0.01, high=1),
            "Prior correlation with the picked line",
            models.FixedTicker(ticks=[0.01, 0.03, 0.1, 0.3, 1]),
        ),
    }
    for field, (mapper, title, ticker) in scales.items():
        colour = {"field": field, "transform": mapper}
        plot.multi_line("xs", "ys", source=spans, line_color=colour, line_width=2.2, name=field)
        bar = ColorBar(color_mapper=mapper, ticker=ticker, title=title, name=f"{field} bar")
        bar.update(height=10, title_text_font_style="normal", major_label_text_font_size="12px")
        bar.formatter = models.BasicTickFormatter()
        plot.add_layout(bar, "below")
    plot.scatter(*buses.T, color=INK, size=2, line_color=None)
    plot.multi_line("xs", "ys", source=_source("picked", "xs", "ys"), color=_PAPER, line_width=5)
    ring = _source("ring", "x", "y")
    plot.scatter("x", "y", source=ring, size=28, color=_PAPER, fill_alpha=0, line_width=2)
    return plot


def _plot(height: int, x_label: str, y_label: str) -> Any:
    """Empty axes as wide as the frame, which report the pointer to the script."""
    plot: Any = figure()
    plot.update(height=height, sizing_mode="stretch_width", tools=[], toolbar_location=None)
    plot.update(x_range=models.Range1d(), y_range=models.Range1d(), min_border_right=14)
    plot.xaxis.axis_label, plot.yaxis.axis_label = x_label, y_label
    plot.grid.visible, plot.outline_line_color = False, None
    plot.axis.axis_label_text_font_style, plot.axis.minor_tick_line_color = "normal", None
    plot.axis.axis_label_text_font_size, plot.axis.major_label_text_font_size = "14px", "12px"
    for event in ("tap", "mousemove"):
        plot.js_on_event(event, models.CustomJS(code="onPointer(cb_obj)", module=False))
    return plot


def _source(name: str, *columns: str) -> models.ColumnDataSource:
    """A table for the script to fill."""
    return models.ColumnDataSource({column: [] for column in columns}, name=name)


def _slider(name: str, label: str, low: float, high: float, step: float, start: float) -> str:
    return (
        f'<div><label for="{name}">{label}</label>: <b></b><input id="{name}" type="range" '
        f'min="{low}" max="{high}" step="{step}" value="{start}" autocomplete="off"></div>'
    )


def _key(label: str, colour: str, mark: str) -> str:
    return f'<span class="key"><i class="{mark}" style="color: {colour}"></i>{label}</span>'


def _show(
    script: str, title: str, body: str, plots: dict[str, Any], data: dict, simulated: bool = False
) -> None:
    """Display `body` with each plot in the element of that id, run by the function `script`."""
    style, code = (
        files(__package__).joinpath(f"interactive.{kind}").read_text(encoding="utf-8")
        for kind in ("css", "js")
    )
    items = {name: json_item(plot) for name, plot in plots.items()}
    arguments = json.dumps([items, data], separators=(",", ":")).replace("<", r"\u003c")
    page = f"""<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title>
        <style>{style}</style>
        {Resources(mode="inline", components=["bokeh"], log_level="warn").render_js()}
        <body>{body}{'<p class="simulated">Simulated data</p>' if simulated else ""}
        <script>{code}\nstart({script}, ...{arguments});</script></body></html>"""
    quoted = escape(page, quote=False).replace("'", "&#39;")  # Scripts have far more " than '.
    frame = (
        f"<iframe class='interactive' title='{escape(title)}' srcdoc='{quoted}' "
        "style='display: block; width: 100%; max-width: 750px; height: 520px; border: 0; "
        "margin-bottom: 1rem'></iframe>"
    )
    text = f"Interactive figure: {title}.{' Simulated data.' if simulated else ''}"
    display({"text/html": frame, "text/plain": text}, raw=True)
