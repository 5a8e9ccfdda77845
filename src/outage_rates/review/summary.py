"""The whole review of one set of records."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from outage_rates.counts import Counts
from outage_rates.records import group_causes
from outage_rates.review import unusual
from outage_rates.review.annual import annual
from outage_rates.review.trips import classified, commonest, worst_days
from outage_rates.years import Calendar

_BUSY = 30  # Trips a month


@dataclass(frozen=True, eq=False, repr=False)
class Review:
    """The recorded figures, with the verdicts on them.

    Attributes:
        table: That of ``review.csv``, by ``by``, ``group`` and ``year``.
        whole_years: Those observed throughout. Only they are compared, as outages have seasons.
        trends: ``rose`` or ``fell``, where that is clear.
        trips: From `classified`, if there is a log.
        days: The worst of them, likewise.
    """

    table: pd.DataFrame
    whole_years: list[int]
    trends: pd.Series
    trips: pd.DataFrame | None
    days: pd.DataFrame | None

    @property
    def judged(self) -> pd.DataFrame:
        """The rows that have a normal range."""
        return self.table.dropna(subset="verdict").droplevel("year")

    def silent_months(self, calendar: Calendar) -> list[str]:
        """Months of whole years with next to no trips, in a log too busy for chance."""
        if self.trips is None or len(self.trips) < _BUSY * 12 * len(self.table.xs("system")):
            return []
        trips = self.trips["start"].dt.strftime("%Y-%m").value_counts()
        seen = trips.index[trips > trips.mean() / 50]
        years = (pd.period_range(calendar.first(y), periods=12, freq="M") for y in self.whole_years)
        return [str(month) for year in years for month in year if str(month) not in seen]

    def yearly(self, by: str, column: str) -> pd.DataFrame:
        """One figure, with a row for each group and a column for each year."""
        part = self.table[column].xs(by)
        return part.unstack().reindex(part.index.unique("group"))


def review(counts: Counts, label: Callable[[pd.Series], pd.Series] | None) -> Review:
    """Review records by year. `label` groups the causes, if there are any."""
    trips = causes = days = None
    if counts.outages is not None and len(counts.outages):
        trips = classified(counts)
        causes = label(trips["cause"]) if label else None
        days = worst_days(trips)
        if label is not None:
            chosen = trips[trips["sustained"] & trips["day"].isin(days.index)]
            days = days.join(main_causes(chosen, chosen["day"], label))
    table = annual(
        counts, trips, causes, pd.Index([]) if days is None else days.index[days["major"]]
    )
    whole = counts.whole_years
    judged = whole if counts.years[-1] in whole else []
    table = table.join(unusual.normal_ranges(table, judged).drop(columns="p_value"))
    if trips is not None:
        table = table.join(unusual.normal_hours(table, trips, judged))
    return Review(table, whole, unusual.trends(table, whole), trips, days)


def recorded_causes(log: pd.DataFrame) -> pd.Series:
    """Each cause in the log's own words, and in its usual case. Unknown has one spelling."""
    causes = log["cause"].fillna("")
    causes = causes.mask(group_causes(causes, {}) == "unknown", "Unknown")
    usual = commonest(causes, causes.str.casefold(), ties=False)["main_cause"]
    return causes.str.casefold().map(usual)


def main_causes(
    log: pd.DataFrame, by: pd.Series, label: Callable[[pd.Series], pd.Series]
) -> pd.DataFrame:
    """`commonest` by group of causes. A group that has one code here goes by that code."""
    codes, groups = recorded_causes(log), label(log["cause"])
    alone = codes.groupby([by, groups]).transform("nunique") == 1
    return commonest(codes.where(alone | (groups == "other"), groups), by)
