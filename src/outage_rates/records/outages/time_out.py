"""How long a line was out in all, where it tripped more than once."""

import pandas as pd

_MINUTE = pd.Timedelta(minutes=1)


def spells(
    trips: pd.DataFrame, minutes: pd.Series, origin: pd.Timestamp, group: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """When each trip begins and ends, in minutes from `origin`, less what earlier ones cover.

    The trips are in order of their starts, and only those of one group can overlap. Trips with a
    date but no time of day are laid end to end. An unknown duration counts as none.
    """
    minutes, start = minutes.fillna(0), (trips["start"] - origin) / _MINUTE
    untimed = minutes.where(trips["start"] == trips["start"].dt.normalize(), 0)
    start = start + untimed.groupby([group, start]).cumsum() - untimed
    end = start + minutes
    covered = end.groupby(group).cummax().groupby(group).shift()
    return start.clip(lower=covered), end.clip(lower=covered)


def leaders(trips: pd.DataFrame, outages: pd.DataFrame) -> pd.Series:
    """For each trip, the position of its line's first outage on that day, or -1."""
    ours, theirs = (
        pd.MultiIndex.from_arrays([each["line"], each["start"].dt.normalize()])
        for each in (outages, trips)
    )
    first = pd.Series(range(len(ours)), ours)[~ours.duplicated()]
    return pd.Series(first.reindex(theirs, fill_value=-1).to_numpy(), trips.index)


def with_repeats(outages: pd.DataFrame, trips: pd.DataFrame) -> pd.DataFrame:
    """The counted outages, each lasting as long as it and its same-day repeats did together."""
    if not trips["repeat"].any():
        return outages
    trips = trips[trips["counted"] | trips["repeat"]]
    leader = leaders(trips, outages)
    trips = trips[leader.isin(leader[trips["repeat"]])]
    leader, minutes = leader[trips.index], trips["duration_minutes"]
    start, end = spells(trips, minutes, trips["start"].iloc[0], leader)
    still_out = (trips["still_out"] & ~leader.duplicated(keep="last")).groupby(leader).any()
    known = minutes.notna().groupby(leader).any() & ~still_out
    whole = outages.copy()
    rows = whole.index[still_out.index]
    total = (end - start).groupby(leader).sum().round(6)
    whole.loc[rows, "duration_minutes"] = total.where(known).to_numpy()
    whole.loc[rows, "still_out"] = still_out.to_numpy()
    return whole
