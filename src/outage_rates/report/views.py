"""The findings rearranged into the small tables of the page."""

from collections.abc import Callable

import pandas as pd

from outage_rates.counts import Counts
from outage_rates.display.tables import figure
from outage_rates.records.table.numbers import PER_MILE
from outage_rates.report.findings import SURE, Findings
from outage_rates.review.summary import Review
from outage_rates.review.trips import MIXED
from outage_rates.risk.repairs import ROUTINE
from outage_rates.weather import WeatherStudy

YEARS_SHOWN, DAYS_AHEAD = 6, 14


def with_record(lines: pd.DataFrame, found: Findings) -> pd.DataFrame:
    """Some lines, with all that `Findings.watch` knows, their last years and their main cause."""
    counts, rates = found.fit.counts, found.fit.table()[["outages", "lower", "upper"]]
    table = lines.join(found.watch.drop(columns=lines.columns, errors="ignore")).join(rates)
    close = table["above_threshold"].between(SURE - 0.005, SURE, inclusive="left")
    table.loc[close, "above_threshold"] = SURE - 0.01  # Rounded up, it would seem to have passed.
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


def rises(changes: pd.DataFrame) -> pd.DataFrame:
    """The lines that have probably got worse, and the one whose record rose most markedly."""
    marked = (changes["p_value"] < 0.05) & (changes["p_value"] == changes["p_value"].min())
    return changes[(changes["worse"] > 0.5) | marked]


def ranged(frame: pd.DataFrame, name: str, form: Callable[[float], str] = figure) -> pd.DataFrame:
    """A table with one figure's interval as a ``range``."""
    ends = zip(frame[f"{name}_lower"], frame[f"{name}_upper"], strict=True)
    return frame.assign(range=["–".join(map(form, pair)) for pair in ends])


def system(review: Review, counts: Counts) -> pd.DataFrame:
    """The whole system's last years, with a row for each."""
    table = review.table.xs("system").xs("all").tail(2 * YEARS_SHOWN)
    return _in_users_units(table, counts).rename(lambda year: _year(year, review))


def by_group(review: Review, counts: Counts, by: str) -> pd.DataFrame:
    """Each group's sustained outages in the last years, and the last year's normal range."""
    table = review.yearly(by, "sustained").iloc[:, -YEARS_SHOWN:].rename_axis(by)
    table.columns = pd.Index([_year(year, review) for year in table.columns])
    if by in review.judged.index.unique("by"):
        judged = ranged(review.judged.xs(by), "normal", str)
        side = judged["verdict"].mask(judged["verdict"] == "normal", "")
        text = (judged["range"] + " " + side.str.upper()).str.strip()
        table[f"Normal for {counts.years[-1]}"] = text.reindex(table.index, fill_value="–")
    return table


def latest(review: Review, counts: Counts, by: str) -> pd.DataFrame:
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


def _year(year: int, review: Review) -> str:
    return str(year) if year in review.whole_years else f"{year} (part)"


def telling_measures(study: WeatherStudy) -> pd.Index:
    """Those whose worst value surely brings half as many outages again, the strongest first."""
    ends = study.curves.groupby("measure", sort=False)
    rise = ends["lower"].last() / ends["expected"].first()
    return rise[rise > 1.5].sort_values(ascending=False).index


def with_weather(days: pd.DataFrame, study: WeatherStudy) -> pd.DataFrame:
    """Some days, with their range and the readings that matter most."""
    measures = telling_measures(study).union(study.weather.signs.index[:1], sort=False)[:3]
    readings = study.weather.worst.loc[days.index, measures].map(
        lambda x: "–" if pd.isna(x) else f"{x:g}"
    )
    table = days.assign(range=days["lower"].astype(str) + "–" + days["upper"].astype(str))
    table = table.join(readings.add_prefix("reading "))
    marks = days["beyond_record"].map(lambda names: " *" if names else "")
    return table.set_axis(pd.Index(days.index.astype(str) + marks, name="day"))


def repairs(found: Findings) -> pd.DataFrame:
    """The whole grid's repair times: recorded, and modelled for the same mix of lines."""
    log, study = found.fit.counts.outages, found.risk
    assert log is not None and study is not None
    log = log.dropna(subset="duration_minutes")
    hours, modelled = log["duration_minutes"] / 60, study.lines.loc[log["line"]].mean()
    long = hours > ROUTINE / 60
    rows = {
        "Mean hours, routine outages": (hours[~long].mean(), modelled["routine_hours"]),
        "Mean hours, all outages": (hours.mean(), modelled["mttr_hours"]),
        "Over a week, in every 100 outages": (100 * long.mean(), 100 * modelled["long_share"]),
        "Median hours": (hours.median(), float("nan")),
        "Longest, in hours": (hours.max(), float("nan")),
    }
    return pd.DataFrame(rows, ["Recorded", "Modelled"]).T.rename_axis("figure")


def long_part_of_gap(table: pd.DataFrame) -> float:
    """In a table of `repairs`, the long outages' share of the gap between the two means."""
    routine, whole, long = (table.iloc[row] for row in range(3))
    from_long = whole - routine.fillna(0) * (1 - long / 100)
    return float(from_long.diff().iloc[1] / whole.diff().iloc[1])
