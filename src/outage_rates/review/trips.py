"""A log as the review sees it: each trip's kind, and its hours in each year."""

import numpy as np
import pandas as pd

from outage_rates.counts import Counts
from outage_rates.records.outages.time_out import spells

MIXED = "Mixed"
_FEWEST_ON_A_MAJOR_DAY = 4


def classified(counts: Counts) -> pd.DataFrame:
    """Every trip, with its ``day``, as ``sustained``, ``momentary`` or a ``repeat``.

    The kinds are the same whether or not momentary outages were counted for the rates. A repeat
    takes the ``cause`` of the outage that it followed. Its hours in each year are under that year.
    ``hours`` is their sum, and ``whole_hours`` includes any that fell outside the time observed.
    """
    log = counts.outages if counts.trips is None else counts.trips
    assert log is not None
    trips = log.sort_values("start", kind="stable", ignore_index=True)
    trips["day"] = trips["start"].dt.normalize()
    momentary = trips.get("momentary", pd.Series(False, trips.index))
    days = [trips["line"], trips["day"], momentary]
    repeat = (trips.groupby(days).cumcount() > 0) & ~momentary
    repeat &= counts.trips is not None and "repeats" not in counts.scope.kept
    trips["cause"] = trips["cause"].mask(repeat, trips["cause"].groupby(days).transform("first"))
    trips = trips.assign(sustained=~momentary & ~repeat, momentary=momentary, repeat=repeat)

    origin = pd.Timestamp(counts.calendar.first(counts.years[0]))
    seen = counts.days.to_series().groupby(counts.calendar.year(counts.days))
    minute = pd.Timedelta(minutes=1)
    first, after = seen.min(), seen.max() + pd.Timedelta(days=1)
    close = after.max()  # A line that is still out has been so up to the end of the records.
    still = trips.get("still_out", False) & ~trips["line"].duplicated(keep="last")
    closed = trips["duration_minutes"].notna().groupby([trips["line"], trips["start"]])
    still &= ~closed.transform("any")  # An open record beside a closed one is stale.
    so_far = (close - trips["start"]) / minute
    minutes = trips["duration_minutes"].mask(still, so_far)
    start, end = spells(trips, minutes.mask(momentary, 0), origin, trips["line"])
    for year in counts.years:
        low, high = ((edge.get(year, origin) - origin) / minute for edge in (first, after))
        trips[year] = (end.clip(low, high) - start.clip(low, high)) / 60
    trips["hours"] = trips[counts.years].sum(axis=1)
    trips["whole_hours"] = (end - start) / 60
    return trips.assign(open=still, unknown=minutes.isna())


def worst_days(trips: pd.DataFrame, most: int = 10) -> pd.DataFrame:
    """The days with most sustained outages: the `most` worst, and all that are ``major``.

    The rule is the 2.5 beta one of IEEE 1366, put to outages in place of customers' minutes: a
    major day lies 2.5 SDs above the mean, in logarithms, of the days that had any.
    """
    number = trips["sustained"].groupby(trips["day"].rename("date")).sum()
    number = number[number > 0].sort_values(ascending=False, kind="stable")
    logs = np.log(number)
    major = (logs > logs.mean() + 2.5 * logs.std()) & (number >= _FEWEST_ON_A_MAJOR_DAY)
    table = pd.DataFrame({"sustained": number, "major": major})[: max(most, major.sum())]
    table["hours_out"] = trips["hours"].groupby(trips["day"]).sum()
    if trips["unknown"].all():
        table["hours_out"] = np.nan
    return table


def commonest(causes: pd.Series, by: pd.Series, *, ties: bool = True) -> pd.DataFrame:
    """Each group's ``main_cause``, and how many outages were ``of_that_cause``.

    With `ties`, two causes that are level are both named, and more are called mixed.
    """
    pairs = pd.DataFrame({"by": by, "main_cause": causes}).groupby(["by", "main_cause"]).size()
    pairs = pairs.sort_values(ascending=False, kind="stable").rename("of_that_cause").reset_index()
    first = pairs.drop_duplicates("by").set_index("by")
    level = pairs[pairs["of_that_cause"] == pairs["by"].map(first["of_that_cause"])]
    level = level[level["by"].duplicated(keep=False) & ties]
    for group, names in level.groupby("by")["main_cause"]:
        first.loc[group, "main_cause"] = " or ".join(names) if len(names) == 2 else MIXED
    return first
