"""When outages come: the likelihood of the `clusters.Pattern` that made a log.

The density of an outage's time is a mixture. With some odds for each way of following, it lies soon
after an outage of a related line. Otherwise it leads, with a density that the season and the day's
level set. That level is unknown, so we sum over it. This is a self-exciting (Hawkes) process in
which each line's total is held at its own rate.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from outage_rates.models import related_lines
from outage_rates.models.outage_model import OutageModel

MOST_RHO = 0.99  # Lines that trip together are often restored in the same minute.


def prepared(
    lines: pd.DataFrame, line: np.ndarray, time: np.ndarray, score: np.ndarray, month: np.ndarray
) -> OutageModel:
    """The model of some outages, on days that lie in these months.

    Args:
        lines: As in `Counts.lines`.
        line: Each outage's row in `lines`.
        time: In days from the first, with no ties.
        score: Its duration as a standard normal score, or NaN.
        month: From 0 to 11, for each day, or -1 for a day that was not observed.
    """
    kin = related_lines.groups(lines)
    data, openings = related_lines.forerunners(kin, line, time), related_lines.openings(kin)[line]
    data["density"] *= openings[data["after"], data["way"]]
    data["open"], data["open_way"] = openings.nonzero()
    first, second = score[data.pop("before")], score[data["after"]]
    known = np.isfinite(first + second)
    data |= {"first": np.nan_to_num(first), "second": np.nan_to_num(second), "known": known * 1.0}
    days, day = np.unique(time.astype(int), return_inverse=True)
    observed = np.bincount(month[month >= 0], minlength=12) * 1.0
    data |= {"openings": openings[openings > 0], "day": day, "month": month[days]}
    data |= {"levels": related_lines.LEVELS, "lag": data["way"] % len(related_lines.LAGS)}
    data |= {"observed": observed, "quiet": observed - np.bincount(month[days], minlength=12)}
    coords: dict[str, list] = {"way": related_lines.NAMES, "level": list(related_lines.LEVELS)}
    coords |= {"month": list(range(1, 13)), "lag": list(related_lines.LAGS)}
    outputs = {"odds": ("way",), "rho": ("lag",), "days": ("level",), "season": ("month",)}
    return OutageModel("timing", define, data, coords, outputs | {"season_sd": ()})


def scores(minutes: np.ndarray) -> np.ndarray:
    """Durations as standard normal scores, by their ranks. Unknown ones stay unknown."""
    ranks = pd.Series(minutes).rank().to_numpy()
    return special.ndtri(ranks / (np.isfinite(minutes).sum() + 1))


def define(data: dict[str, Any]) -> None:
    """Add the priors and the likelihood to the current PyMC model."""
    import pymc as pm
    import pytensor.tensor as pt

    # Each way takes about 1% of the outages, give or take a factor of twenty.
    odds = pt.exp(-5 + pm.Normal("odds_shift", 0, 1.5, dims="way"))
    odds = pm.Deterministic("odds", odds, dims="way")
    # About one day in 20 is rough, one in 250 stormy and one in 3,000 extreme.
    bad = pt.exp(np.array([-3, -5.5, -8]) + pm.Normal("days_shift", 0, 1.5, shape=3))
    days = pm.Deterministic("days", pt.concatenate([[1], bad]) / (1 + bad.sum()), dims="level")
    shape = pt.exp(pm.Gamma("season_sd", 2, 10) * pm.Normal("season_z", 0, 1, dims="month"))
    season = pm.Deterministic("season", shape / shape.mean(), dims="month")
    rho = pm.Deterministic("rho", MOST_RHO * pm.Beta("tie", 1, 1, dims="lag"), dims="lag")

    # The share of all leading outages that falls on one day, by its month and its level
    daily = season[:, None] * data["levels"]
    daily /= (data["observed"][:, None] * daily * days).sum()
    # Each pair in which one outage may follow the other. Their scores of duration are then
    # bivariate normal, and `alike` is how much more probable that makes the second.
    tie = rho[data["lag"]] * data["known"]
    surprise = (data["second"] - tie * data["first"]) ** 2 / (1 - tie**2)
    alike = pt.exp((data["second"] ** 2 - surprise) / 2) / pt.sqrt(1 - tie**2)
    nothing = pt.zeros_like(data["day"], float)
    leads = 1 / (1 + nothing[data["open"]].inc(data["openings"] * odds[data["open_way"]]))
    follows = nothing[data["after"]].inc(data["density"] * alike * odds[data["way"]])
    density = leads[:, None] * (daily[data["month"][data["day"]]] + follows[:, None])
    empty = pt.log(days) - leads.sum() * daily
    busy = empty[data["month"]][data["day"]].inc(pt.log(density))
    times = pt.logsumexp(busy, axis=1).sum() + (data["quiet"] * pt.logsumexp(empty, axis=1)).sum()
    pm.Potential("times", times + leads.sum())
