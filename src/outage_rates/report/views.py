"""The findings rearranged into the small tables of the page."""

from collections.abc import Callable

import pandas as pd

from outage_rates.counts import Counts
from outage_rates.display.tables import chance, figure
from outage_rates.records.table.numbers import PER_MILE
from outage_rates.report.findings.rates import SURE
from outage_rates.report.findings.record import YEARS_SHOWN, Years
from outage_rates.report.findings.weather import Storms
from outage_rates.report.findings.whole import Findings
from outage_rates.review.trips import MIXED


def with_record(lines: pd.Index, found: Findings) -> pd.DataFrame:
    """Some lines in service, with their verdicts, their last years and their main cause."""
    counts, table = found.counts, found.attention.table.loc[lines]
    table = table.join(found.tables["rates"][["outages", "lower", "upper"]])
    if found.changes is not None:
        table = table.join(found.tables["changes"][["worse", "flagged"]])
    table["above_threshold"] = [chance(each, SURE) for each in table["above_threshold"]]
    if len(counts.years) > 1:
        yearly = counts.yearly.loc[table.index].astype(str).where(counts.exposure > 0, "–")
        table["by_year"] = [" ".join(row) for row in yearly.to_numpy()[:, -YEARS_SHOWN:]]
    if "main_cause" in table:
        parts = table[["main_cause", "of_that_cause", "outages"]].to_numpy()
        table["cause"] = [
            "–" if not of else name if name == MIXED else f"{name} ({n} of {of})"
            for name, n, of in parts
        ]
    return table.rename_axis("line")


def ranged(frame: pd.DataFrame, name: str, form: Callable[[float], str] = figure) -> pd.DataFrame:
    """A table with one figure's interval as a ``range``."""
    ends = zip(frame[f"{name}_lower"], frame[f"{name}_upper"], strict=True)
    return frame.assign(range=["–".join(map(form, pair)) for pair in ends])


def system(review: Years, counts: Counts) -> pd.DataFrame:
    """The whole system's last years, with a row for each."""
    table = review.table.xs("system").xs("all").tail(2 * YEARS_SHOWN)
    return _in_users_units(table, counts).rename(lambda year: _year(year, counts))


def by_group(review: Years, counts: Counts, by: str) -> pd.DataFrame:
    """Each group's sustained outages in the last years, and the last year's normal range."""
    part = review.table["sustained"].xs(by)
    table = (
        part.unstack().reindex(part.index.unique("group")).iloc[:, -YEARS_SHOWN:].rename_axis(by)
    )
    table.columns = pd.Index([_year(year, counts) for year in table.columns])
    if by in review.judged.index.unique("by"):
        judged = ranged(review.judged.xs(by), "normal", str)
        side = judged["verdict"].mask(judged["verdict"] == "normal", "")
        text = (judged["range"] + " " + side.str.upper()).str.strip()
        table[f"Normal for {counts.years[-1]}"] = text.reindex(table.index, fill_value="–")
    return table


def latest(review: Years, counts: Counts, by: str) -> pd.DataFrame:
    """All of each group's figures in the last year."""
    table = review.table.xs(by)
    table = table[table.index.get_level_values("year") == counts.years[-1]].droplevel("year")
    if by == "cause":
        table = table[table[["sustained", "momentary", "hours_out"]].sum(axis=1) > 0]
    return _in_users_units(table, counts).rename_axis(by)


def _in_users_units(table: pd.DataFrame, counts: Counts) -> pd.DataFrame:
    unit = "km" if counts.scope.metric else "miles"
    added = {
        f"{kind}_per_100": table[f"{kind}_per_100_{unit}"] for kind in ("sustained", "momentary")
    }
    return table.assign(length=table["miles"] * PER_MILE[unit], **added).dropna(axis=1, how="all")


def _year(year: int, counts: Counts) -> str:
    return str(year) if year in counts.whole_years else f"{year} (part)"


def with_weather(days: pd.DataFrame, storms: Storms) -> pd.DataFrame:
    """Some days, with their range and the readings that matter most."""
    readings = storms.readings.loc[days.index].map(lambda x: "–" if pd.isna(x) else f"{x:g}")
    table = days.assign(range=days["lower"].astype(str) + "–" + days["upper"].astype(str))
    table = table.join(readings.add_prefix("reading "))
    marks = days["beyond_record"].map(lambda names: " *" if names else "")
    return table.set_axis(pd.Index(days.index.astype(str) + marks, name="day"))


def crews(storms: Storms, days: int = 7, districts: int = 15) -> pd.DataFrame:
    """The districts that expect most in the first days ahead, with a column for each day."""
    table = storms.by_district.loc[storms.ahead.index[:days]]
    cells = table["expected"].map("{:.1f}".format) + " (" + table["upper"].astype(str) + ")"
    order = table["expected"].groupby("district").sum().nlargest(districts).index
    return (
        cells.unstack("date").loc[order].rename(columns=lambda day: f"{day:%a} {day.day} {day:%b}")
    )


def with_length(table: pd.DataFrame, counts: Counts) -> pd.DataFrame:
    """Some lines with their ``length`` in the user's unit, and without any empty column."""
    length = table["length_miles"] * PER_MILE["km" if counts.scope.metric else "miles"]
    return table.assign(length=length).dropna(axis=1, how="all")


def roughly(number: float) -> str:
    """A number to two significant figures, however large."""
    return figure(float(f"{number:.2g}"))
