"""Whether a group's latest year, or its trend, is more than its own good and bad years explain.

Each group's yearly counts are negative binomial, with a mean and a spread of its own. A few years
say little of a spread, so that has a prior: years typically differ by a fifth beyond Poisson's
luck, and may well by a twentieth or by twice over.
"""

import numpy as np
import pandas as pd
from scipy import special

FALSE_ALARM = 0.05
"""The most that we allow for the chance of a false alarm in any group at all."""
FEWEST_EARLIER, FEWEST_FOR_A_TREND = 2, 4  # Whole years

_FEWEST_OUTAGES = 5
_SPREAD, _LOG_SD, _PRIOR_YEARS = 0.2, 0.8, 4
_Z = np.linspace(-3, 3, 19)[:, None]


def normal_ranges(review: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    """For the last of these years, each group's 95% range as the earlier ones alone foretell it.

    The whole system is ``high`` or ``low`` if it is outside its range. A group has that ``verdict``
    only if it holds with all the groups' comparisons allowed for.
    """
    rows = {}
    for group, part in _groups(review, years):
        if part.index[-1] == years[-1] and len(part) > FEWEST_EARLIER:
            number, size = part["sustained"].to_numpy(float), part["line_years"].to_numpy()
            cdf = predictive(number[:-1], size[:-1] / size[-1], int(number[-1])).cumsum()
            below, above = cdf[int(number[-1])], 1 - np.r_[0, cdf][int(number[-1])]
            lower, upper = cdf.searchsorted([0.025, 0.975])
            side = "low" if below < above else "high"
            rows[*group, years[-1]] = lower, upper, min(2 * min(below, above), 1), side
    names = ["normal_lower", "normal_upper", "p_value", "verdict"]
    index = pd.MultiIndex.from_tuples(rows, names=review.index.names)
    table = pd.DataFrame(list(rows.values()), index, names).astype(
        dict.fromkeys(names[:2], "Int64")
    )
    whole = table.index.get_level_values("by") == "system"
    odd = _holm(table["p_value"][~whole]).reindex(table.index, fill_value=False)
    odd |= whole & (table["p_value"] < FALSE_ALARM)
    return table.assign(verdict=table["verdict"].where(odd, "normal"))


def normal_hours(review: pd.DataFrame, trips: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    """The same for the whole system's hours out, as a Student's t on their logarithm.

    A few years say little of the spread. So its prior, worth a few more, is what the luck of the
    earlier outages' lengths would give, with that of good and bad years.
    """
    names = ["normal_hours_lower", "normal_hours_upper", "hours_verdict"]
    system = review.xs("system").xs("all").reindex(years).dropna(subset="hours_out")
    each = trips[years[:-1]].sum(axis=1)[lambda hours: hours > 0].to_numpy()
    rows = {}
    if len(system) > FEWEST_EARLIER and len(each) >= _FEWEST_OUTAGES and system["hours_out"].all():
        *earlier, latest = np.log(system["hours_out"] / system["line_years"])
        n, mean, size = len(earlier), np.mean(earlier), system["line_years"].iloc[-1]
        prior = np.log1p(n * (each**2).sum() / each.sum() ** 2) + _SPREAD**2
        freedom = n - 1 + _PRIOR_YEARS
        variance = (n * np.var(earlier) + _PRIOR_YEARS * prior) / freedom
        reach = special.stdtrit(freedom, 1 - FALSE_ALARM / 2) * np.sqrt(variance * (1 + 1 / n))
        verdict = "normal" if abs(latest - mean) <= reach else "high" if latest > mean else "low"
        rows["system", "all", years[-1]] = *size * np.exp([mean - reach, mean + reach]), verdict
    index = pd.MultiIndex.from_tuples(rows, names=review.index.names)
    return pd.DataFrame(list(rows.values()), index, names).astype(dict.fromkeys(names[:2], float))


def predictive(number: np.ndarray, size: np.ndarray, at_least: int) -> np.ndarray:
    """The chances of 0, 1, 2 and so on in a year of size 1, given earlier years of these sizes.

    For each spread, Jeffreys's prior on the mean leaves a beta negative binomial.
    """
    shape = (_SPREAD * np.exp(_LOG_SD * _Z)) ** -2
    a, b = shape * size.sum(), number.sum() + 0.5
    ways = special.gammaln(number + shape * size) - special.gammaln(shape * size)
    log = ways.sum(axis=1, keepdims=True) + special.betaln(a, b) + np.log(shape) / 2 - _Z**2 / 2
    n = np.arange(max(at_least + 1, int(8 * b / size.sum()) + 50))
    chances = special.betaln(a + shape, b + n) - special.betaln(a, b)
    chances -= special.betaln(shape, n + 1) + np.log(shape + n)
    return special.softmax(log[:, 0]) @ np.exp(chances)


def trends(review: pd.DataFrame, years: list[int]) -> pd.Series:
    """``rose`` or ``fell``, for the system and each cause with a clear trend over these years."""
    rows = {}
    for (by, group), part in _groups(review, years):
        if by in ("system", "cause") and len(part) >= FEWEST_FOR_A_TREND:
            number, size = part["sustained"].to_numpy(float), part["line_years"].to_numpy()
            rows[by, group] = _slope_test(part.index.to_numpy(float), number, size)
    index = pd.MultiIndex.from_tuples(rows, names=["by", "group"])
    table = pd.DataFrame(list(rows.values()), index, ["slope", "p_value"], float)
    table = table[_holm(table["p_value"])].sort_values("p_value")
    return table["slope"].map(lambda slope: "rose" if slope > 0 else "fell")


def _slope_test(year: np.ndarray, number: np.ndarray, size: np.ndarray) -> tuple[float, float]:
    """A quasi-Poisson score test. The prior on the spread counts as a few more years of scatter."""
    time, flat = year - np.average(year, weights=size), size * number.sum() / size.sum()
    score, information = number @ time, flat @ time**2
    scatter = ((number - flat) ** 2 / flat).sum() - score**2 / information
    freedom = len(year) - 2 + _PRIOR_YEARS
    dispersion = max((scatter + _PRIOR_YEARS * (1 + _SPREAD**2 * flat.mean())) / freedom, 1)
    return score, 2 * special.stdtr(freedom, -abs(score) / np.sqrt(dispersion * information))


def _groups(review: pd.DataFrame, years: list[int]) -> list[tuple[tuple, pd.DataFrame]]:
    """The groups with enough outages to judge, each by year."""
    chosen = review[review.index.get_level_values("year").isin(years)]
    return [
        (tuple(group), part.droplevel(["by", "group"]))
        for group, part in chosen.groupby(["by", "group"], sort=False)
        if part["sustained"].sum() >= _FEWEST_OUTAGES
    ]


def _holm(p_values: pd.Series) -> pd.Series:
    """Which are small enough by Holm's rule, which holds however the groups overlap."""
    order = np.argsort(p_values.to_numpy(float))
    passed = np.zeros(len(order), bool)
    limits = FALSE_ALARM / np.arange(len(order), 0, -1)
    passed[order] = np.logical_and.accumulate(p_values.to_numpy(float)[order] <= limits)
    return pd.Series(passed, p_values.index)
