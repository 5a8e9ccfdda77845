"""The findings as one HTML page. Its words are in `templates`, which escape every value."""

import datetime
from collections.abc import Iterable, Mapping
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from outage_rates.counts import LINE_COLUMNS, describe_years
from outage_rates.display.tables import chance, figure, static
from outage_rates.plots import twelve_months
from outage_rates.report import coverage, figures, findings, lines, views
from outage_rates.report.findings import Findings
from outage_rates.report.since import Earlier
from outage_rates.support.notes import warnings_among
from outage_rates.support.spelling import plural
from outage_rates.support.wording import amount, some

_FEW = 30  # Outages
_FAR = 0.01  # So unlikely a total, or a more extreme one on its side, is called out.


def html(
    found: Findings, tables: dict[str, pd.DataFrame], earlier: Earlier | None, written: list[str]
) -> str:
    """The page, which names the files that are `written` beside it."""
    counts = found.fit.counts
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

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"amount": amount, "chance": chance, "number": figure, "series": _series}
    environment.filters |= {"years": describe_years, "whole": "{:,.0f}".format, "plural": plural}
    return environment.get_template("page.html").render(
        found=found,
        counts=counts,
        review=found.review,
        tables=tables,
        earlier=earlier,
        coverage=coverage,
        unit=counts.exposure_unit,
        noun=counts.scope.noun,
        event=counts.scope.event,
        alerts=alerts(found),
        warnings=warnings_among(counts.audit.notes),
        notes=_notes(found),
        checks=checks(found),
        limits={"sure": findings.SURE, "unusual": findings.UNUSUAL, "few": _FEW},
        table=table,
        views=views,
        figures=figures,
        twelve_months=twelve_months,
        every_line=Markup(lines.table(found)),
        details=lines.details(found),
        written=written,
        today=datetime.date.today().isoformat(),
    )


def alerts(found: Findings) -> list[str]:
    """What the fits have shown that a reader must know before trusting the rest."""
    said = warnings_among(found.notes)
    latest = None if found.seasonal else found.latest
    if latest is not None and min(latest["at_most"], latest["at_least"]) < _FAR:
        low = latest["at_most"] < _FAR
        why = (
            "Records may be missing, or the log may stop before the year's end"
            if low
            else "It may have been a year of storms, or records of earlier years may be missing"
        )
        said.append(
            f"{latest.name} had {amount(latest['observed'], found.fit.counts.scope.event)}, far "
            f"{'fewer' if low else 'more'} than the {latest['lower']:,.0f} to "
            f"{latest['upper']:,.0f} that the years before it led us to expect. {why}. Check "
            "that before you rely on this report."
        )
    if failed := {name: each for name, each in checks(found).items() if not each.converged}:
        cure = "Run it again with more --draws."
        if any(each.divergences for each in failed.values()):
            cure = (
                "Some of its steps went astray, which more --draws will not cure. More years of "
                "records may, and another --seed will show how far the figures move."
            )
        said.append(
            f"The calculation has NOT converged for {_series(map(str.lower, failed))}, so treat "
            f"those estimates as rough. The recorded figures are not affected. {cure}"
        )
    return said


def _series(items: Iterable[object]) -> str:
    *most, last = map(str, items)
    return f"{', '.join(most)} and {last}" if most else last


def _notes(found: Findings) -> list[str]:
    """The ordinary notes. The report chooses its own model, so it offers no other."""
    counts = found.fit.counts
    said = [note for note in counts.audit.notes if not warnings_among([note])]
    if "terms" in found.fit.settings:
        said += found.fit.notes
    elif unused := list(counts.lines.columns.drop(LINE_COLUMNS)):
        said.append(f"With exposures that are not in years, {some(unused, 20)} cannot be used.")
    said += [note for note in found.notes if not warnings_among([note])]
    return said + list(found.risk.notes if found.risk else ())


def checks(found: Findings) -> dict[str, Any]:
    """The verdict on each fit, by its name on the page."""
    fits: dict[str, Any] = {"Rates": found.fit}
    for part in (found.earlier, found.before_latest):
        if part is not None:
            fits[f"Rates in {part.counts.period}"] = part
    if found.risk is not None:
        fits |= {"Repair times": found.risk.repairs, "Joint outages": found.risk.together}
    fits |= {"Treatments": found.treatments, "Weather": found.weather}
    return {name: each.convergence for name, each in fits.items() if each is not None}
