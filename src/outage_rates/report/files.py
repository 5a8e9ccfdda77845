"""The report's page and tables, and putting them in a folder."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.output import csv_text, rounded
from outage_rates.output.columns import RELEASED, has_released_header
from outage_rates.output.products import Product
from outage_rates.report import page
from outage_rates.report.findings import find
from outage_rates.report.since import read_earlier
from outage_rates.report.tables import TITLES, all_tables
from outage_rates.report.workbook import workbook
from outage_rates.support.notes import warnings_among

_OF_WORK, _OF_WEATHER = ("treatments.csv", "treated.csv"), ("days.csv", "adverse.csv")
_ALL = ("index.html", "report.xlsx", *(f"{name}.csv" for name in TITLES))
FILES = tuple(name for name in _ALL if name not in _OF_WORK + _OF_WEATHER)
REPORT = Product("report", "report", FILES, dict.fromkeys(RELEASED, has_released_header))


def product(counts: Counts, weather: object) -> Product:
    """`REPORT`, with the further files that these inputs will need."""
    more = _OF_WORK * bool(counts.treatments) + _OF_WEATHER * (weather is not None)
    return replace(REPORT, entries=FILES + more)


def write(
    counts: Counts,
    out: str | Path,
    *,
    threshold: float | None = None,
    supply: Iterable[str] = (),
    cause_groups: Any = None,
    since: str | Path | None = None,
    weather: str | Path | pd.DataFrame | None = None,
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
        seed: Of the random numbers.
        draws: How many to keep from each chain of each fit.
        progress: Show progress bars, if standard error is a terminal.

    Returns:
        The page's warnings, if any.
    """
    chosen = {"threshold": threshold, "supply": supply, "cause_groups": cause_groups}
    return written(
        counts, out, since, weather, seed=seed, draws=draws, progress=progress, **chosen
    )[0]


def written(
    counts: Counts, out: str | Path, since: str | Path | None, weather: Any, **chosen: Any
) -> tuple[list[str], bool]:
    """`write`, and whether every fit converged."""
    REPORT.check(out)
    if not isinstance(counts, Counts):
        raise InputError("A report takes the counts that outage_rates.load returns.")
    product(counts, weather).check(out, [weather] if isinstance(weather, str | Path) else [])
    earlier = None if since is None else read_earlier(since, counts.exposure_unit)
    found = find(counts, weather=weather, **chosen)
    tables = all_tables(found, earlier)
    files: dict[str, str | bytes] = {
        f"{name}.csv": found.fit.rates_csv() if name == "rates" else csv_text(_rounded(name, table))
        for name, table in tables.items()
    }
    files["report.xlsx"] = workbook(found, tables)
    files["index.html"] = page.html(found, tables, earlier, list(files))
    REPORT.write(out, files)
    converged = all(each.converged for each in page.checks(found).values())
    return warnings_among(counts.audit.notes) + page.alerts(found), converged


def _rounded(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Recorded figures keep more digits than estimates: an availability needs them."""
    return table.round(8) if name in ("review", "worst_days") else rounded(table)
