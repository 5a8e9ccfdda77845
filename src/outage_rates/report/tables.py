"""The report's tables, each of which is a CSV file and a sheet of the workbook."""

from contextlib import suppress

import pandas as pd

from outage_rates.errors import NotInRecordsError
from outage_rates.report.findings import Findings
from outage_rates.report.since import Earlier, moves

TITLES = {
    "rates": "Each {noun}'s record, and its estimated rate with a 95% range",
    "attention": "How each {noun} in service stands against the threshold and its peers",
    "review": "The annual review: recorded figures by group and year",
    "worst_days": "The days with most sustained outages",
    "since": "What joined or left the lists since the earlier report",
    "forecast": "Next year's {event}s on each {noun}, with a 95% range",
    "districts": "Next year's {event}s in each district, with a 95% range",
    "changes": "Each {noun}'s recent years against its earlier ones",
    "treatments": "What each treatment multiplied the rate by, with a 90% range",
    "treated": "Each treated {noun}'s record, and its present rate with a 95% range",
    "days": "The {event}s expected on each day of the weather file, with a 95% range",
    "adverse": "Each {noun}'s rates in normal and adverse weather, with 95% ranges",
    "causes": "Recorded {event}s by cause",
    "rate_ratios": "What the inventory's columns multiply a rate by, with 95% ranges",
    "lines": "Each {noun}'s repair times, modelled and recorded",
    "pairs": "How often two {noun}s that meet are out together",
    "substations": "Cut-offs on the network as we read it, which are not customers' interruptions",
    "backtest": "Three methods' forecasts of the latest year, scored",
    "excluded": "The rows that were not counted",
}


def all_tables(found: Findings, earlier: Earlier | None) -> dict[str, pd.DataFrame]:
    """Those that the records support, in the order of `TITLES`."""
    tables = {"rates": found.fit.table(), "attention": found.watch.rename_axis("line")}
    if found.review is not None:
        tables["review"] = found.review.table
        if found.review.days is not None:
            tables["worst_days"] = found.review.days
    if earlier is not None:
        tables["since"] = moves(found, earlier)
    if found.forecasts is not None:
        tables["forecast"] = found.forecasts["line"]
        if found.fit.counts.lines["districts"].map(len).any():
            tables["districts"] = found.forecasts["district"]
    if found.changes is not None:
        tables["changes"] = found.changes.sort_values("worse", ascending=False).rename_axis("line")
    if found.treatments is not None:
        tables["treatments"] = found.treatments.table[["lines", "ratio", "lower", "upper"]]
        tables["treated"] = found.treatments.lines
    if found.weather is not None:
        tables |= {"days": found.weather.days, "adverse": found.weather.lines}
    if found.causes is not None:
        tables["causes"] = found.cause_table()
    with suppress(NotInRecordsError):
        tables["rate_ratios"] = found.fit.rate_ratios()
    if (risk := found.risk) is not None:
        tables["lines"] = risk.lines
        if len(risk.substations) and found.fit.counts.scope.of_lines:
            tables |= {"pairs": risk.pairs, "substations": risk.substations}
    if found.backtest is not None:
        tables["backtest"] = found.backtest
    tables["excluded"] = found.fit.counts.audit.all_excluded()
    return tables
