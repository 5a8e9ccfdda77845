"""The findings as one HTML page. Its words are in `report.html`, which escapes every value."""

import datetime
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from outage_rates.display import tables
from outage_rates.errors import NotInRecordsError
from outage_rates.report import figures, findings, lines
from outage_rates.report.findings import Findings
from outage_rates.support.notes import warnings_among
from outage_rates.support.wording import amount

_FEW = 30  # Outages
_FAR = 0.01  # So unlikely a total, or a more extreme one on its side, is called out.


def html(found: Findings, written: list[str]) -> str:
    """The page, which names the tables that are `written` beside it."""
    counts = found.fit.counts
    label = " (simulated data)" if counts.simulated else ""

    def table(frame: pd.DataFrame, caption: str, columns: Mapping[str, tuple[str, str]]) -> Markup:
        """These columns, each with its heading and its format."""
        shown = frame[list(columns)].set_axis([name for name, _ in columns.values()], axis=1)
        shown = shown.rename_axis([str(name).capitalize() for name in frame.index.names])
        return Markup(tables.static(shown, caption + label, dict(columns.values())))

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"amount": amount, "chance": tables.chance, "number": tables.figure}
    return environment.from_string(_source("html")).render(
        found=found,
        counts=counts,
        unit=counts.exposure_unit,
        rates=found.fit.table().rename_axis("line"),
        ratios=rate_ratios(found),
        alerts=alerts(found),
        checks=_checks(found),
        limits={"sure": findings.SURE, "unusual": findings.UNUSUAL, "few": _FEW},
        table=table,
        ranged=_ranged,
        figures=figures,
        every_line=Markup(lines.table(found)),
        details=lines.details(found),
        written=written,
        today=datetime.date.today().isoformat(),
        style=Markup(_source("css")),
        script=Markup(_source("js")),
    )


def alerts(found: Findings) -> list[str]:
    """What a reader must know before trusting the rest."""
    said = warnings_among(found.fit.counts.audit.notes)
    if (latest := found.latest) is not None and min(latest["at_most"], latest["at_least"]) < _FAR:
        low = latest["at_most"] < _FAR
        why = (
            "Records may be missing, or the log may stop before the year's end"
            if low
            else "It may have been a year of storms, or records of earlier years may be missing"
        )
        said.append(
            f"{latest.name} had {amount(latest['observed'], 'outage')}, far "
            f"{'fewer' if low else 'more'} than the {latest['lower']:,.0f} to "
            f"{latest['upper']:,.0f} that the years before it led us to expect. {why}. Check "
            "that before you rely on this report."
        )
    if failed := [each for each in _checks(found).values() if not each.converged]:
        cure = "Run it again with more --draws."
        if any(each.divergences for each in failed):
            cure = (
                "Some of its steps went astray, which more --draws will not cure. More years of "
                "records may, and another --seed will show how far the figures move."
            )
        said.append(
            f"The calculation has NOT converged, so treat every figure here as rough. {cure}"
        )
    return said


def rate_ratios(found: Findings) -> pd.DataFrame | None:
    """Those of the user's covariates, if there are any."""
    try:
        return found.fit.rate_ratios()
    except NotInRecordsError:
        return None


def _ranged(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    ends = zip(frame[f"{name}_lower"], frame[f"{name}_upper"], strict=True)
    return frame.assign(range=["–".join(map(tables.figure, pair)) for pair in ends])


def _checks(found: Findings) -> dict[str, Any]:
    fits: dict[str, Any] = {"Rates": found.fit}
    for part in (found.earlier, found.before_latest):
        if part is not None:
            fits[f"Rates in {part.counts.period}"] = part
    if found.risk is not None:
        fits |= {"Repair times": found.risk.repairs, "Joint outages": found.risk.together}
    return {name: each.convergence for name, each in fits.items() if each is not None}


def _source(kind: str) -> str:
    return files(__package__).joinpath(f"report.{kind}").read_text(encoding="utf-8")
