"""The report's page and tables, and putting them in a folder."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.output import csv_text, rounded
from outage_rates.output.products import Product
from outage_rates.output.tables import rates_text
from outage_rates.report import page
from outage_rates.report.findings.whole import TITLES, Findings, find
from outage_rates.report.stored import ABOUT, about_text, read_report
from outage_rates.report.studies import Request, study
from outage_rates.report.workbook import workbook

_OF_WORK, _OF_WEATHER = ("treatments", "treated"), ("days", "district_days", "adverse")
_SOMETIMES = ("plan", "proposed", *_OF_WORK, *_OF_WEATHER)
_ALWAYS = ("index.html", "report.xlsx", ABOUT)
REPORT = Product(
    "report", "report", (*_ALWAYS, *(f"{name}.csv" for name in TITLES if name not in _SOMETIMES))
)


def product(counts: Counts, weather: object, budget: object) -> Product:
    """`REPORT`, with the further files that these inputs will need."""
    more = _OF_WORK * bool(counts.treatments) + _OF_WEATHER * (weather is not None)
    more += ("plan",) * (budget is not None) + ("proposed",) * bool(len(counts.proposed))
    return replace(REPORT, entries=(*REPORT.entries, *(f"{name}.csv" for name in more)))


def write(
    counts: Counts,
    out: str | Path,
    *,
    threshold: float | None = None,
    supply: Iterable[str] = (),
    cause_groups: Any = None,
    since: str | Path | None = None,
    weather: str | Path | pd.DataFrame | None = None,
    budget: str | None = None,
    effect: float | None = None,
    rank_by: str = "outages",
    seed: int = 0,
    draws: int = 1000,
    progress: bool = True,
) -> list[str]:
    """Write ``index.html``, and its tables as CSV and as ``report.xlsx``, to a folder.

    Args:
        counts: From `outage_rates.load`.
        out: The folder.
        threshold: The rate above which a line needs attention. The default is once a year, or
            for exposures in another unit, twice the overall rate.
        supply: Substations that never lose supply, as for `outage_rates.risk.assess`. Without
            them the page ranks no substations.
        cause_groups: Your own grouping of causes, as for `outage_rates.load`.
        since: The folder of an earlier report, to say what has changed. It may be `out`.
        weather: A table of daily weather, or what `outage_rates.weather.daily_weather` made of one.
        budget: For a plan, such as ``"20 lines"`` or ``"300 miles"``.
        effect: What the planned work multiplies a rate by. The default is what past work did.
        rank_by: What the plan saves: ``"outages"``, ``"hours"``, or ``"impact"``, which is the
            column that `outage_rates.load` was given as ``columns={"impact": HEADER}``.
        seed: Of the random numbers.
        draws: How many to keep from each chain of each fit.
        progress: Show progress bars, if standard error is a terminal.

    Returns:
        The page's warnings, if any.
    """
    supply = (supply,) if isinstance(supply, str) else tuple(supply)
    request = Request(threshold, supply, cause_groups, seed, draws, budget, effect, rank_by)
    found = written(counts, out, request, since, weather, progress)
    return [*found.reading_warnings, *found.warnings]


def written(
    counts: Counts,
    out: str | Path,
    request: Request,
    since: str | Path | None,
    weather: Any,
    progress: bool = True,
) -> Findings:
    """`write`, giving all the findings."""
    if not isinstance(counts, Counts):
        raise InputError("A report takes the counts that outage_rates.load returns.")
    inputs = [weather] if isinstance(weather, str | Path) else []
    product(counts, weather, request.budget).check(out, inputs)
    stored = None if since is None else read_report(since, counts.exposure_unit)
    found = find(study(counts, request, weather, progress), request, stored)
    REPORT.write(out, files(found))
    return found


def files(found: Findings) -> dict[str, str | bytes]:
    """Everything in the folder, by name."""
    tables = {f"{name}.csv": _csv(name, table) for name, table in found.tables.items()}
    return {
        **tables,
        ABOUT: about_text(found.about, found.tables),
        "report.xlsx": workbook(found, page.summary(found)),
        "index.html": page.html(found),
    }


def _csv(name: str, table: pd.DataFrame) -> str:
    """Recorded figures keep more digits than estimates: an availability needs them."""
    if name == "rates":
        return rates_text(table)
    return csv_text(table.round(8) if name in ("review", "worst_days") else rounded(table))
