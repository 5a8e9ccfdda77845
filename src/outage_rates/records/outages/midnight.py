"""Outages that a daily log has cut into a row for each day."""

import numpy as np
import pandas as pd

_DAY, _MINUTE = pd.Timedelta(days=1), pd.Timedelta(minutes=1)
_SAME = ["key", "form", "automatic"]
ENDING = ["end", "duration_minutes", "still_out"]


def join_days(events: pd.DataFrame) -> pd.DataFrame:
    """Find the rows that go on from the day before, and give each first row the whole outage.

    A row goes on from another if that ends at the midnight at which it begins, to within a minute,
    or was still out then. The result has only the rows concerned, with `ENDING` and ``goes_on``.
    """
    timed = events[events["timed"]]
    day = timed["start"].dt.normalize()
    later = timed[_SAME].assign(midnight=day)[timed["start"] - day <= _MINUTE]
    if later.empty:
        return events.loc[[], ENDING].assign(goes_on=False)
    timed = timed[timed["key"].isin(later["key"])]
    start, end, minutes = timed["start"], timed["end"], timed["duration_minutes"]
    # From 00:00 to 00:00 is a whole day, if it has a neighbour to show it.
    round_the_clock = (end == start) & (start == start.dt.normalize()) & ~timed["stated"]
    end, minutes = end.mask(round_the_clock, end + _DAY), minutes.mask(round_the_clock, 1440)
    reached = end.fillna(start.dt.normalize().where(timed["still_out"]) + _DAY)
    midnight = reached.dt.round("D")
    cut = (midnight - reached).between(pd.Timedelta(0), _MINUTE) & (midnight > start)
    earlier = timed[_SAME].assign(midnight=midnight)[cut]
    pairs = later.reset_index(names="row").merge(earlier.reset_index(names="before"))
    pairs = pairs.drop_duplicates("row")

    rows = pd.Index(np.union1d(pairs["row"], pairs["before"]))
    first = pairs.set_index("row")["before"].reindex(rows).fillna(rows.to_series()).astype("int64")
    while not (further := first.map(first)).equals(first):
        first = further
    last = start[rows].groupby(first).idxmax()
    heads, tails = last.index, last.to_numpy()
    offset = timed["offset"]
    lead = (start[tails].to_numpy() - start[heads]).dt.total_seconds() / 60
    lead -= (offset[tails].to_numpy() - offset[heads]).fillna(0)
    joined = timed.assign(end=end, duration_minutes=minutes).loc[rows, ENDING]
    joined.loc[heads] = joined.loc[tails].set_axis(heads)
    joined.loc[heads, "duration_minutes"] = lead + minutes[tails].where(minutes >= 0).to_numpy()
    return joined.assign(goes_on=~rows.isin(heads))
