"""What the record itself shows, with no fit: its causes, and how its years went."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from outage_rates.counts import Counts
from outage_rates.records import group_causes
from outage_rates.review.summary import Review, recorded_causes

type Label = Callable[[pd.Series], pd.Series]

YEARS_SHOWN = 6
_LONGEST = 5


@dataclass(frozen=True, eq=False)
class Causes:
    """The outages by cause.

    Attributes:
        table: That of ``causes.csv``.
        grouped: Whether its rows are groups. If groups would say little, they are as recorded.
        commonest: The known cause with most outages, and any that tie with it.
        longest: The known one with most hours out.
        from_elsewhere: Whether the group ``system`` is among the two commonest.
        unsorted: The share that no group took, if it could change their order.
        by_line: Each line's groups and their codes, in words, the commonest first.
    """

    table: pd.DataFrame
    grouped: bool
    commonest: tuple[str, ...]
    longest: str | None
    from_elsewhere: bool
    unsorted: float | None
    by_line: dict[str, str]


@dataclass(frozen=True)
class Trend:
    """Sustained outages that clearly ``rose`` or ``fell``, of one cause or else of all.

    Attributes:
        numbers: Those of the last whole years.
        before: The mean of any years before those.
        per_line: If the grid changed in size by a tenth, the rates in the two halves of the years.
        ordinary: The numbers without the major days, if those had a tenth of them.
    """

    cause: str | None
    way: str
    numbers: tuple[int, ...]
    before: float
    per_line: tuple[float, ...]
    ordinary: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Years:
    """The annual review's verdicts, and what its figures leave out.

    Attributes:
        table: That of ``review.csv``.
        judged: Its rows that have a normal range, by ``by`` and ``group``.
        odd: Those whose verdict is not normal.
        outside: How many groups lie outside their range, whatever the verdict.
        system: The whole system's row for the latest year.
        worst_in: If that year's availability was the worst of three whole years or more, how many.
        longest: The table of ``longest.csv``.
        drove: Whether its first outage was a quarter of that year's hours or more.
        days: The table of ``worst_days.csv``.
        major_share: Of the sustained outages, those on major days.
        trips: From a log, how many were ``momentary``, a ``repeat``, ``open`` or ``unknown``.
        open_hours: By line, the hours so far of the outages that have not ended.
    """

    table: pd.DataFrame
    judged: pd.DataFrame
    odd: pd.DataFrame
    outside: int
    trends: tuple[Trend, ...]
    system: pd.Series
    worst_in: int | None
    longest: pd.DataFrame
    drove: bool
    days: pd.DataFrame | None
    major_share: float
    trips: dict[str, int]
    open_hours: pd.Series


def labelling(counts: Counts, groups: Any) -> tuple[Label | None, bool]:
    """The function that labels a log's causes, if it has any, and whether it gives groups."""
    if (log := counts.outages) is None or not log["cause"].fillna("").ne("").any():
        return None, False
    known = (sorted_ := group_causes(log["cause"], groups))[sorted_ != "unknown"]
    if counts.scope.cause is None and not (groups is None and (known == "other").mean() > 0.5):
        return lambda causes: group_causes(causes, groups), True
    every = log if counts.trips is None else pd.concat([log, counts.trips], ignore_index=True)
    spelling = dict(zip(every["cause"].fillna(""), recorded_causes(every), strict=True))

    def as_recorded(causes: pd.Series) -> pd.Series:
        unknown = group_causes(causes, groups) == "unknown"
        return causes.fillna("").map(spelling).mask(unknown, "unknown")

    return as_recorded, False


def causes(log: pd.DataFrame, label: Label, grouped: bool, review: Review | None) -> Causes:
    """Each cause's outages, their share, their median minutes and their share of hours out."""
    by = label(log["cause"]).rename("cause")
    minutes = log["duration_minutes"].groupby(by)
    hours = minutes.sum(min_count=1)
    if review is not None:  # It knows of lines that are still out.
        hours = review.yearly("cause", "hours_out").sum(axis=1, min_count=1)
    columns = {
        "outages": minutes.size(),
        "share": minutes.size() / len(log),
        "median_minutes": minutes.median(),
        "share_of_hours": (hours / hours.sum()).reindex(minutes.size().index),
    }
    if grouped:
        columns["includes"] = recorded_causes(log).groupby(by).agg(_commonest_three)
    table = pd.DataFrame(columns).sort_values("outages", ascending=False, kind="stable")
    known = table[~table.index.str.lower().isin(["unknown", "other"])]
    rivals = known if len(known) > 1 else known[:0]
    timed, other = rivals["share_of_hours"].dropna(), table["share"].get("other", 0)
    return Causes(
        table=table,
        grouped=grouped,
        commonest=tuple(rivals.index[rivals["outages"] == rivals["outages"].max()]),
        longest=str(timed.idxmax()) if len(timed) else None,
        from_elsewhere=grouped and "system" in known.index[:2],
        unsorted=other if grouped and other > 0.02 else None,
        by_line=_by_line(log["line"], by, recorded_causes(log)),
    )


def _by_line(lines: pd.Series, groups: pd.Series, codes: pd.Series) -> dict[str, str]:
    tallies: dict[str, dict[str, Counter]] = defaultdict(lambda: defaultdict(Counter))
    for line, group, code in zip(lines.tolist(), groups.tolist(), codes.tolist(), strict=True):
        tallies[line][group][code] += 1

    def words(group: str, tally: Counter) -> str:
        each = ", ".join(f"{code} ({number})" for code, number in tally.most_common())
        return each if len(tally) == 1 or group == "other" else f"{group}, {tally.total()}: {each}"

    return {
        line: "; ".join(words(*each) for each in sorted(own.items(), key=lambda it: -it[1].total()))
        for line, own in tallies.items()
    }


def _commonest_three(causes: pd.Series) -> str:
    names = list(causes.value_counts().index)
    return "; ".join(names[:3]) + (f"; and {len(names) - 3} more" if names[3:] else "")


def years(review: Review) -> Years:
    """Judge the years."""
    judged, trips, days = review.judged, review.trips, review.days
    tally, open_hours, major = {}, pd.Series(), 0.0
    if trips is not None and days is not None:
        tally = {
            kind: int(trips[kind].sum()) for kind in ("momentary", "repeat", "open", "unknown")
        }
        open_hours = trips[trips["open"]].set_index("line")["hours"]
        major = days["sustained"][days["major"]].sum() / max(trips["sustained"].sum(), 1)
    inside = judged["sustained"].between(judged["normal_lower"], judged["normal_upper"])
    system = review.table.xs("system").xs("all")
    year, whole = system.index[-1], system["availability"][review.whole_years].dropna()
    longest = _longest(trips, year)
    return Years(
        system=system.iloc[-1],
        worst_in=len(whole) if len(whole) > 2 and whole.idxmin() == year else None,
        longest=longest,
        drove=len(longest) == _LONGEST and longest["share"].iloc[0] >= 0.25,
        table=review.table,
        judged=judged,
        odd=judged[judged["verdict"] != "normal"],
        outside=int((~inside[judged.index.get_level_values("by") != "system"]).sum()),
        trends=tuple(_trend(review, group, way) for group, way in review.trends.items()),
        days=days,
        major_share=major,
        trips=tally,
        open_hours=open_hours,
    )


def _longest(trips: pd.DataFrame | None, year: int) -> pd.DataFrame:
    """The outages with most hours in this year, and their ``share`` of its hours out."""
    if trips is None:
        return pd.DataFrame()
    top = trips[trips[year] > 0].nlargest(_LONGEST, [year])
    columns = {"line": top["line"], "date": top["day"], "cause": top["cause"].fillna("")}
    columns |= {"hours_out": top[year], "share": top[year] / trips[year].sum()}
    return pd.DataFrame(columns).set_index("line")


def _trend(review: Review, group: Any, way: str) -> Trend:
    every = review.table.xs(group[0]).xs(group[1]).loc[review.whole_years]
    last, before = every[-YEARS_SHOWN:], every["sustained"][:-YEARS_SHOWN].astype(float).mean()
    numbers, ordinary = last["sustained"], last["sustained_ordinary_days"].dropna()
    stormy = ordinary.sum() < 0.9 * numbers.sum()
    cause = group[1] if group[0] == "cause" else None
    sums, middle = every[["sustained", "line_years"]], len(every) // 2
    halves = sums[:middle].sum(), sums[middle:].sum()
    grew = every["line_years"].max() > 1.1 * every["line_years"].min()
    per_line = tuple(each["sustained"] / each["line_years"] for each in halves if grew)
    return Trend(cause, way, tuple(numbers), before, per_line, tuple(ordinary) if stormy else ())
