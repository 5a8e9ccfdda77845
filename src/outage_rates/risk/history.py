"""The recorded outages on one clock, and what a log lacks for a study of risk."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from outage_rates.counts import Counts
from outage_rates.errors import InputError, NotInRecordsError
from outage_rates.records.outages.time_out import leaders, spells

MINUTES_PER_DAY = 1440
_LATELY = 30  # Days. A blank duration from longer before the end is unknown, and not still running.


@dataclass(frozen=True, eq=False)
class History:
    """A log's outages, in minutes from the first day of its first year.

    Attributes:
        calendar: Every day from the first year to the last.
        observed: Whether each day was observed.
        line: Each outage's row in `Counts.lines`.
        start: When it began.
        minutes: How long it lasted, or had lasted when the records ended. NaN if that is unknown.
        open: Whether it was still going on then.
        timed: Whether the log gives times of day.
    """

    calendar: pd.DatetimeIndex
    observed: np.ndarray
    line: np.ndarray
    start: np.ndarray
    minutes: np.ndarray
    open: np.ndarray
    timed: bool


def history(counts: Counts) -> History:
    """The history of these records, which must list single outages."""
    if not isinstance(counts, Counts):
        raise InputError("Give the counts that outage_rates.load returns.")
    if (log := counts.outages) is None or log.empty:
        raise NotInRecordsError(
            "These records list no single outages. Give a log, with a row for each."
        )
    first, last = counts.calendar.first(counts.years[0]), counts.calendar.last(counts.years[-1])
    calendar = pd.date_range(first, last, unit="us")
    start = ((log["start"] - calendar[0]) / pd.Timedelta(minutes=1)).to_numpy(float)
    day = (start // MINUTES_PER_DAY).astype(int)
    observed = calendar.isin(counts.days)

    # An outage can be known to have gone on only until the next break in the records.
    breaks = np.flatnonzero(~np.r_[observed, False])
    so_far = breaks[breaks.searchsorted(day)] * MINUTES_PER_DAY - start
    minutes = log["duration_minutes"].to_numpy(float)
    said = log["still_out"].to_numpy(bool) if "still_out" in log else False
    lately = (so_far < _LATELY * MINUTES_PER_DAY) & np.isfinite(minutes).any()
    last = (log["start"] == log.groupby("line")["start"].transform("max")).to_numpy()
    still = np.isnan(minutes) & last & (said | lately)
    line = counts.lines.index.get_indexer(pd.Index(log["line"]))
    timed = bool(np.mean(start % MINUTES_PER_DAY > 0) > 0.5)
    return History(calendar, observed, line, start, np.where(still, so_far, minutes), still, timed)


def replayed(counts: Counts, past: History) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The outage, start and minutes of each spell out. One with same-day repeats has several."""
    whole = np.arange(len(past.start)), past.start, past.minutes
    if counts.trips is None or counts.outages is None or not counts.trips["repeat"].any():
        return whole
    trips = counts.trips[counts.trips["counted"] | counts.trips["repeat"]]
    leader = leaders(trips, counts.outages)
    trips = trips[leader.isin(leader[trips["repeat"]]) & (leader >= 0)]
    leader = leader[trips.index]
    start, end = spells(trips, trips["duration_minutes"], past.calendar[0], leader)
    still = past.open[leader] & ~leader.duplicated(keep="last")
    end = end.mask(still, (past.start + past.minutes)[leader])
    single = ~np.isin(whole[0], leader)
    outage, starts, minutes = (
        np.r_[own[single], theirs]
        for own, theirs in zip(whole, (leader, start, end - start), strict=True)
    )
    return outage.astype(int), starts, minutes
