"""The findings as one HTML page. Its words are in `templates`, which escape every value."""

import datetime
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from outage_rates.display.tables import chance, figure, static
from outage_rates.plots import twelve_months
from outage_rates.report import coverage, figures, lines, views
from outage_rates.report.findings.rates import SURE, UNUSUAL
from outage_rates.report.findings.weather import DAYS_AHEAD
from outage_rates.report.findings.whole import Findings
from outage_rates.support.spelling import plural
from outage_rates.support.wording import amount, as_runs, series


def summary(found: Findings) -> list[str]:
    """The page's opening findings, as plain text."""
    items = _rendered("summary.html", found)
    return [Markup(item).striptags() for item in re.findall(r"(?s)<li\b.*?</li>", items)]


def html(found: Findings) -> str:
    """The whole page."""
    counts = found.counts
    label = " (simulated data)" if counts.simulated else ""

    def table(
        frame: pd.DataFrame, caption: str, columns: Mapping[Any, tuple[str, str]] | str
    ) -> Markup:
        """These columns, each with its heading and its format; or all of them, in one format."""
        if isinstance(columns, str):
            columns = {name: (str(name), columns) for name in frame}
        columns = {name: each for name, each in columns.items() if name in frame}
        shown = frame[list(columns)].set_axis([name for name, _ in columns.values()], axis=1)
        names = [counts.scope.noun if name == "line" else str(name) for name in frame.index.names]
        shown = shown.rename_axis([name[0].upper() + name[1:] for name in names])
        return Markup(static(shown, caption + label, dict(columns.values())))

    return _rendered(
        "page.html",
        found,
        table=table,
        every_line=Markup(lines.table(found)),
        details=lines.details(found),
        today=datetime.date.today().isoformat(),
    )


def _rendered(name: str, found: Findings, **more: Any) -> str:
    counts, scope = found.counts, found.counts.scope
    once = counts.exposure_unit == "year" and found.about.threshold == 1
    often = f"{found.about.threshold:g} {scope.event}s per {counts.exposure_unit}"
    words = {
        "noun": scope.noun,
        "nouns": plural(scope.noun),
        "event": scope.event,
        "events": f"{scope.event}s",
        "unit": counts.exposure_unit,
        "often": "once a year" if once else often,
        "these_causes": "these causes" if len(scope.causes) > 1 else "this cause",
        "last": f"{'fiscal ' * (counts.calendar.month > 1)}{counts.years[-1]}",
        "miles": "km" if scope.metric else "Miles",
    }
    return _environment().get_template(name).render(vars(found), found=found, **words, **more)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"amount": amount, "chance": chance, "number": figure, "series": series}
    environment.filters |= {"runs": as_runs, "whole": "{:,.0f}".format}
    environment.filters["roughly"] = views.roughly
    environment.globals |= {"coverage": coverage, "views": views, "figures": figures}
    environment.globals |= {"twelve_months": twelve_months, "SURE": SURE, "UNUSUAL": UNUSUAL}
    environment.globals["DAYS_AHEAD"] = DAYS_AHEAD
    return environment
