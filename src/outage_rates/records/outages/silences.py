"""Which silences in a log are more than chance, and so when the log was kept.

There is one rule. Whole years are the plain reading of a log. Any other reading must make
the days with records more probable, by a factor for each thing that it supposes. Days are counted
and not records, since a storm brings many at once.
"""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

# The factors. An export that holds a whole number of years pays for only one of its two edges.
_QUARTER, _MONTH, _DAY = 100, 200, 3000  # An edge with a quarter, a month, or any day
_STRAY = 1000  # A mistyped date
_GAP = 100  # A break in the records, times the number of places where it could have come

_MOST_STRAYS = 10  # Days, at one edge
_ONE_DAY = pd.Timedelta(days=1)

type Stretch = tuple[pd.Timestamp, pd.Timestamp]


def kept(starts: pd.Series, today: pd.Timestamp, month: int = 1) -> list[Stretch]:
    """The first and last day of each stretch that was observed. Records outside them are strays.

    The user's years begin with this `month`.
    """
    rows = starts.dt.normalize().value_counts().sort_index()
    days = pd.DatetimeIndex(rows.index)
    few = int(np.clip(len(days) // 100, 3, _MOST_STRAYS))
    runs = _runs(days)
    largest = max(rows[run].sum() for run in runs)
    runs = [run for run in runs if len(run) > few or rows[run].sum() * 5 > largest]
    outer = [_edges(run, min(few, len(run) // 5), today, month) for run in runs]
    return [part for stretch in outer for part in _unbroken(days, stretch)]


def _unbroken(days: pd.DatetimeIndex, stretch: Stretch) -> list[Stretch]:
    """Its parts between the silences of over four weeks that chance and season cannot explain."""
    days = days[(days >= stretch[0]) & (days <= stretch[1])]
    long = np.flatnonzero((days[1:] - days[:-1]).days > 28)
    if not len(long):
        return [stretch]
    first, after = days[long] + _ONE_DAY, days[long + 1]
    seen = np.bincount(days.month - 1, minlength=12)
    time = np.diff(_days_by_month(pd.DatetimeIndex([stretch[0], stretch[1] + _ONE_DAY])), axis=0)
    gain = _fit(seen, time - _days_by_month(after) + _days_by_month(first)) - _fit(seen, time)
    # The two days that bound a silence were chosen for that, so they are no evidence.
    odd = gain * (1 - 2 / len(days)) > np.log(_GAP * len(days))
    return list(zip([stretch[0], *after[odd]], [*days[long][odd], stretch[1]], strict=True))


def _runs(days: pd.DatetimeIndex) -> list[pd.DatetimeIndex]:
    """The days, parted at the silences that are too long for a season and for chance."""
    silences = np.asarray((days[1:] - days[:-1]).days) - 1
    time, breaks = 365.25 * (days[-1].year - days[0].year + 1), []
    for at in np.argsort(-silences, kind="stable")[: (silences > 365).sum()]:
        if -len(days) * np.log1p(-silences[at] / time) < np.log(_GAP * len(days)):
            break
        time -= silences[at]
        breaks.append(int(at) + 1)
    return [days[a:b] for a, b in pairwise([0, *sorted(breaks), len(days)])]


def _edges(days: pd.DatetimeIndex, strays: int, today: pd.Timestamp, month: int) -> Stretch:
    """The best first and last day for one run, with up to so many stray days beyond each."""
    new_year = pd.offsets.YearBegin(month=month)
    months = pd.date_range(new_year.rollback(days[0]), days[-1] + new_year, freq="MS")
    first = months[months <= days[strays]].union(days[: strays + 1])
    after = months[months > days[-1 - strays]].union(days[-1 - strays :] + _ONE_DAY)
    one, other = _price(first, month)[:, None], _price(after, month)
    whole = np.equal.outer(first.month, after.month) & np.outer(first.day == 1, after.day == 1)
    price = np.where(whole, one, one + other)
    after = after.where(after <= today, today + _ONE_DAY)

    so_far = np.cumsum(np.r_[np.zeros((1, 12)), np.eye(12)[days.month - 1]], axis=0)
    seen = so_far[days.searchsorted(after)] - so_far[days.searchsorted(first)][:, None]
    time = _days_by_month(after) - _days_by_month(first)[:, None]
    time = time.clip(seen)  # A leap day is a day too.
    inside = seen.sum(axis=-1)
    stray = np.log(inside / time.sum(axis=-1) / _STRAY)
    score = _fit(seen, time) + (len(days) - inside) * stray - price
    i, j = np.unravel_index(score.round(6).argmax(), score.shape)
    return first[int(i)], after[int(j)] - _ONE_DAY


def _price(turns: pd.DatetimeIndex, month: int) -> np.ndarray:
    """The log of the factor for an edge at the start of each of these days."""
    kinds = [
        turns.is_month_start & (turns.month == month),
        turns.is_quarter_start,
        turns.is_month_start,
    ]
    return np.log(np.select(kinds, [1, _QUARTER, _MONTH], _DAY))


def _days_by_month(until: pd.DatetimeIndex) -> np.ndarray:
    """How many days of each calendar month came before each date. Only differences matter."""
    lengths = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    year, month, day = (np.asarray(part)[:, None] for part in (until.year, until.month, until.day))
    this_year = np.where(np.arange(1, 13) == month, day - 1, lengths * (np.arange(1, 13) < month))
    return year * lengths + this_year


def _fit(seen: np.ndarray, time: np.ndarray) -> np.ndarray:
    """The log probability of so many days with records, in so many days of each calendar month.

    Each month has a rate of its own, exponential about the overall one. So a silence counts for
    little if the same months are quiet in the other years.
    """
    usual = time.sum(axis=-1, keepdims=True) / seen.sum(axis=-1, keepdims=True)
    each = special.gammaln(seen + 1) + np.log(usual) - (seen + 1) * np.log(time + usual)
    return np.asarray(each.sum(axis=-1))
