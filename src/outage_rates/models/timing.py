"""When outages come: the likelihood of the `kinship.Pattern` that made a log.

The density of an outage's time is a mixture. With a share for each way of following, it lies soon
after an outage of a related line. Otherwise it leads, with a density that the season and the day's
level set. That level is unknown, so we sum over it. This is a self-exciting (Hawkes) process in
which each line's total is held at its own rate.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from outage_rates import kinship
from outage_rates.models.plain import Plain

MOST_RHO = 0.99  # Lines that trip together are often restored in the same minute.


def prepared(
    lines: pd.DataFrame, line: np.ndarray, time: np.ndarray, score: np.ndarray, month: np.ndarray
) -> Plain:
    """The model of some outages, on days that lie in these months.

    Args:
        lines: As in `Counts.lines`.
        line: Each outage's row in `lines`.
        time: In days from the first, with no ties.
        score: Its duration as a standard normal score, or NaN.
        month: From 0 to 11, for each day, or -1 for a day that was not observed.
    """
    kin = kinship.groups(lines)
    density, latest = kinship.forerunners(kin, line, time)
    days, day = np.unique(time.astype(int), return_inverse=True)
    observed = np.bincount(month[month >= 0], minlength=12) * 1.0
    # For durations, an outage is paired with the one that it most plainly follows.
    way = np.where(latest >= 0, density, 0).argmax(axis=1)
    before = latest[np.arange(len(line)), way]
    paired = (before >= 0) & np.isfinite(score + score[before])
    terms = [np.ones(len(line)), score**2 + score[before] ** 2, score * score[before]]
    sums = (np.bincount(way[paired], each[paired], len(kinship.WAYS)) * 1.0 for each in terms)
    data = dict(zip(["pairs", "squares", "products"], sums, strict=True))
    data["able"], data["able_way"] = kinship.possible(kin)[line].nonzero()
    data["after"], data["after_way"] = density.nonzero()
    data |= {"density": density[density > 0], "day": day, "month": month[days]}
    data["levels"] = kinship.LEVELS
    data |= {"observed": observed, "quiet": observed - np.bincount(month[days], minlength=12)}
    coords: dict[str, list] = {"way": kinship.NAMES, "level": list(kinship.LEVELS)}
    coords["month"] = list(range(1, 13))
    outputs = {"share": ("way",), "rho": ("way",), "days": ("level",), "season": ("month",)}
    return Plain(define, data, coords, outputs | {"season_sd": ()}, 2 * len(kinship.WAYS) + 16)


def scores(minutes: np.ndarray) -> np.ndarray:
    """Durations as standard normal scores, by their ranks. Unknown ones stay unknown."""
    ranks = stats.rankdata(minutes, nan_policy="omit")
    return stats.norm.ppf(ranks / (np.isfinite(minutes).sum() + 1))


def define(data: dict[str, Any]) -> None:
    """Add the priors and the likelihood to the current PyMC model."""
    import pymc as pm
    import pytensor.tensor as pt

    # Each way takes about 1% of the outages, give or take a factor of fifty.
    odds = pt.exp(-5 + pm.Normal("share_shift", 0, 2, dims="way"))
    share = pm.Deterministic("share", odds / (1 + odds.sum()), dims="way")
    # About one day in 20 is rough, one in 250 stormy and one in 3,000 extreme.
    odds = pt.exp(np.array([-3, -5.5, -8]) + pm.Normal("days_shift", 0, 1.5, shape=3))
    days = pm.Deterministic("days", pt.concatenate([[1], odds]) / (1 + odds.sum()), dims="level")
    shape = pt.exp(pm.Gamma("season_sd", 2, 10) * pm.Normal("season_z", 0, 1, dims="month"))
    season = pm.Deterministic("season", shape / shape.mean(), dims="month")
    rho = pm.Deterministic("rho", MOST_RHO * pm.Beta("tie", 1, 1, dims="way"), dims="way")

    # The share of all leading outages that falls on one day, by its month and its level
    daily = season[:, None] * data["levels"]
    daily /= (data["observed"][:, None] * daily * days).sum()
    # What comes before an outage, and so could have led to it, is listed entry by entry.
    leads = pt.ones_like(data["day"], float)[data["able"]].inc(-share[data["able_way"]])
    follows = pt.zeros_like(leads)[data["after"]].inc(data["density"] * share[data["after_way"]])
    density = leads[:, None] * daily[data["month"][data["day"]]] + follows[:, None]
    empty = pt.log(days) - leads.sum() * daily
    busy = empty[data["month"]][data["day"]].inc(pt.log(density))
    times = pt.logsumexp(busy, axis=1).sum() + (data["quiet"] * pt.logsumexp(empty, axis=1)).sum()
    pm.Potential("times", times + leads.sum())

    # The scores of two outages' durations are bivariate normal.
    apart = (data["squares"] - 2 * rho * data["products"]) / (1 - rho**2)
    pm.Potential("durations", -(data["pairs"] * pt.log(1 - rho**2) + apart).sum() / 2)
