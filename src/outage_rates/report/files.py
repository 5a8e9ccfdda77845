"""The report's page and tables, and putting them in a folder."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from outage_rates.counts import Counts
from outage_rates.output import csv_text, rounded
from outage_rates.output.columns import RELEASED, has_released_header
from outage_rates.output.products import Product
from outage_rates.report import page
from outage_rates.report.findings import Findings, find

_TABLES = "rates attention forecast districts changes causes rate_ratios lines pairs substations"
FILES = ("index.html", *(f"{name}.csv" for name in [*_TABLES.split(), "backtest", "excluded"]))
REPORT = Product("report", "report", FILES, dict.fromkeys(RELEASED, has_released_header))


def write(
    counts: Counts,
    out: str | Path,
    *,
    threshold: float | None = None,
    supply: Iterable[str] = (),
    cause_groups: Any = None,
    seed: int = 0,
    draws: int = 1000,
    progress: bool = True,
) -> list[str]:
    """Write ``index.html`` and its tables as CSV to a folder, in place of an earlier report.

    Args:
        counts: From `outage_rates.load`.
        out: The folder.
        threshold: The rate above which a line needs attention. The default is once a year, or
            for exposures in another unit, twice the overall rate.
        supply: Substations that never lose supply, as for `outage_rates.risk.assess`.
        cause_groups: Your own grouping of causes, as for `outage_rates.load`.
        seed: Of the random numbers.
        draws: How many to keep from each chain of each fit.
        progress: Show progress bars, if standard error is a terminal.

    Returns:
        The warnings at the top of the page, if any.
    """
    REPORT.check(out)
    effort: dict[str, Any] = {"seed": seed, "draws": draws, "progress": progress}
    found = find(counts, threshold=threshold, supply=supply, cause_groups=cause_groups, **effort)
    texts = _tables(found)
    texts["index.html"] = page.html(found, list(texts))
    REPORT.write(out, texts)
    return page.alerts(found)


def _tables(found: Findings) -> dict[str, str]:
    tables = {"attention": found.watch.rename_axis("line")}
    if found.forecasts is not None:
        tables["forecast"] = found.forecasts["line"]
        if found.fit.counts.lines["districts"].map(len).any():
            tables["districts"] = found.forecasts["district"]
    if found.changes is not None:
        tables["changes"] = found.changes.sort_values("worse", ascending=False).rename_axis("line")
    if found.causes is not None:
        tables["causes"] = found.cause_table()
    if (ratios := page.rate_ratios(found)) is not None:
        tables["rate_ratios"] = ratios
    if (risk := found.risk) is not None:
        tables["lines"] = risk.lines
        if len(risk.substations):
            tables |= {"pairs": risk.pairs, "substations": risk.substations}
    if found.backtest is not None:
        tables["backtest"] = found.backtest
    tables["excluded"] = found.fit.counts.audit.all_excluded()
    texts = {f"{name}.csv": csv_text(rounded(table)) for name, table in tables.items()}
    return {"rates.csv": found.fit.rates_csv()} | texts
