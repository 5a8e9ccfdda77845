"""Tables as HTML. Every cell is escaped, and nothing is fetched from elsewhere."""

import base64
import math
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from numbers import Integral, Real

import pandas as pd

from outage_rates.counts import Counts
from outage_rates.output.tables import rates_text

_BOX = '<div class="result-table tex2jax_ignore mathjax_ignore" tabindex="0" style="overflow:auto">'
_HEADINGS = {
    "voltage_kv": "kV",
    "length_miles": "Miles",
    "districts": "District",
    "outages": "Outages",
    "conventional_rate": "Count / years",
    "rate": "Rate",
    "lower": "Lower",
    "upper": "Upper",
    "kappa": "κ",
}


def static(frame: pd.DataFrame, caption: str, formats: str | Mapping[str, str]) -> str:
    """A captioned table that scrolls sideways where the page is too narrow."""
    specs = dict.fromkeys(frame, formats) if isinstance(formats, str) else formats
    names = [*(name or "" for name in frame.index.names), *frame]
    words = [True] * frame.index.nlevels
    words += [
        column.map(lambda cell: isinstance(cell, str | tuple | bool)).all()
        for _, column in frame.items()
    ]
    head = "".join(
        f'<th scope="col" class="{"text" if left else "number"}">{escape(str(name))}</th>'
        for name, left in zip(names, words, strict=True)
    )
    rows = []
    for key, *values in frame.itertuples():
        keys = key if frame.index.nlevels > 1 else [key]
        cells = [_text("th", part) for part in keys]
        cells += [
            _cell(value, specs.get(name, ".2f")) for name, value in zip(frame, values, strict=True)
        ]
        rows.append(f"<tr>{''.join(cells)}</tr>")
    caption, body = escape(caption), "\n".join(rows)
    heading = f'<p class="result-caption">{caption}</p>\n' if caption else ""
    return (
        f'{heading}{_BOX}<table aria-label="{caption or "Table"}">\n'
        f"<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody></table></div>\n"
    )


def searchable(rates: pd.DataFrame, counts: Counts, remarks: pd.Series | None = None) -> str:
    """`Fit.table`, with a search box, sorting by any column, and ``rates.csv`` inside the page.

    Any `remarks` take the place of kappa.
    """
    table = rates.sort_values("rate", ascending=False)[list(_HEADINGS)]
    given = {"voltage_kv": counts.has_voltages, "length_miles": counts.has_lengths}
    given |= {"districts": bool(table["districts"].map(len).any()), "kappa": remarks is None}
    table = table.drop(columns=[name for name, known in given.items() if not known])
    scope = counts.scope
    table = table.rename(
        columns=_HEADINGS | {"outages": f"{scope.event}s".capitalize()}
    ).rename_axis(scope.noun.capitalize())
    if remarks is not None:
        table["Remarks"] = remarks
    if counts.exposure_unit != "year":
        table.columns = table.columns.str.replace("years", "exposure")
    label = " (simulated data)" if counts.simulated else ""
    unit = f"{scope.event}s per {counts.exposure_unit}"
    caption = f"Every {scope.noun}'s rate and 95% interval, in {unit}{label}"
    formats = {"kV": "g", "Miles": ".1f", "κ": ".1f"}
    if table["Rate"].median() < 0.02:
        formats |= dict.fromkeys(
            ["Count / years", "Count / exposure", "Rate", "Lower", "Upper"], "figure"
        )
    csv = base64.b64encode(rates_text(rates).encode()).decode()
    script = files(__package__).joinpath("line_table.js").read_text(encoding="utf-8")
    return (
        f'<div class="line-table" data-noun="{escape(scope.noun)}"><p><input type="search" '
        'aria-label="Search the table" placeholder="Search the table"> <output></output> '
        f'<a download="rates.csv" href="data:text/csv;base64,{csv}">'
        f"Download rates.csv{label}</a></p>"
        f"{static(table, caption, formats)}</div>"
        f"<script>{script}</script>"
    )


def chance(probability: float, *limits: float) -> str:
    """A percentage that never claims certainty, and never seems to be on a limit's wrong side."""
    if any(-0.005 <= probability - limit < 0 for limit in limits):
        return f"{math.floor(1000 * probability + 1e-9) / 1000:.1%}"
    return ">99%" if probability > 0.99 else "<1%" if probability < 0.01 else f"{probability:.0%}"


def figure(number: float) -> str:
    """A number to two significant figures, or as a whole number from 10 up. It has no exponent."""
    if not 0 < (size := abs(float(f"{number:.2g}"))) < 10:
        return f"{number:,.0f}"
    return f"{number:.{1 - math.floor(math.log10(size))}f}"


def _cell(value: object, spec: str) -> str:
    if isinstance(value, tuple):
        value = " ".join(value)
    if isinstance(value, bool):
        value = "yes" if value else "no"
    if value is pd.NA or (isinstance(value, Real) and math.isnan(value)):
        return "<td>–</td>"
    if not isinstance(value, Real):
        return _text("td", value)
    if spec == "chance":
        return f"<td>{escape(chance(float(value)))}</td>"
    if spec == "figure":
        return f"<td>{figure(float(value))}</td>"
    text = f"{value:,}" if isinstance(value, Integral) else format(value, spec)
    return f"<td>{text.replace('inf', '∞')}</td>"


def _text(tag: str, value: object) -> str:
    """A cell of text, which may wrap if it is long."""
    kind = "text long" if len(str(value)) > 20 else "text"
    return f'<{tag} class="{kind}">{escape(str(value))}</{tag}>'
