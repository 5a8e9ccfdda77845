"""The whole review of one set of records."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from outage_rates.counts import Counts
from outage_rates.records import group_causes
from outage_rates.review import unusual
from outage_rates.review.annual import annual
from outage_rates.review.trips import classified, commonest, worst_days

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

    def silent_months(self) -> list[str]:
        """Months of whole years with next to no trips, in a log so busy that that is no chance."""
        if self.trips is None or len(self.trips) < _BUSY * 12 * len(self.table.xs("system")):
            return []
        trips = self.trips["start"].dt.strftime("%Y-%m").value_counts()
        seen = trips.index[trips > trips.mean() / 50]
        months = (f"{year}-{month:02}" for year in self.whole_years for month in range(1, 13))
        return [month for month in months if month not in seen]

    def yearly(self, by: str, column: str) -> pd.DataFrame:
        """One figure, with a row for each group and a column for each year."""
        part = self.table[column].xs(by)
        return part.unstack().reindex(part.index.unique("group"))


def review(counts: Counts, label: Callable[[pd.Series], pd.Series] | None) -> Review:
    """Review records with calendar years. `label` groups the causes, if there are any."""
    trips = causes = days = None
    if counts.outages is not None and len(counts.outages):
        trips = classified(counts)
        causes = label(trips["cause"]) if label else None
        days = worst_days(trips, recorded_causes(trips) if label else None)
    table = annual(
        counts, trips, causes, pd.Index([]) if days is None else days.index[days["major"]]
    )
    whole = counts.whole_years
    ranges = unusual.normal_ranges(table, whole if counts.years[-1] in whole else [])
    table = table.join(ranges.drop(columns="p_value"))
    return Review(table, whole, unusual.trends(table, whole), trips, days)


def recorded_causes(log: pd.DataFrame) -> pd.Series:
    """Each cause in the log's own words, and in its usual case. Unknown has one spelling."""
    causes = log["cause"].fillna("")
    causes = causes.mask(group_causes(causes, {}) == "unknown", "Unknown")
    usual = commonest(causes, causes.str.casefold(), ties=False)["main_cause"]
    return causes.str.casefold().map(usual)
