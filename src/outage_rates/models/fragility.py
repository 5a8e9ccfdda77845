"""How each day's weather multiplies the rates of a district's lines.

    multiplier_dt = (season_t + sum_j fragility_dj stress_tj ^ power_j) / its mean over the days

A stress is how far a measure is past its median, and is 1 on the worst day in 200. The measures are
separate causes, so their rates add. Dividing by the mean keeps each line's yearly total at its
fitted rate. A day's total is negative binomial, and its outages tend to fall in one place.
"""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    import pymc as pm

NAMES = ["wave", "ordinary", "extra", "power", "usual", "bunching", "surprise", "district_sd"]


def waves(days: pd.DatetimeIndex) -> np.ndarray:
    """Sines and cosines of the time of year, with one and with two peaks."""
    angle = np.outer(2 * np.pi * (days.day_of_year - 0.5) / (365 + days.is_leap_year), [1, 2])
    return np.hstack([np.sin(angle), np.cos(angle)])


def shape(mean: Any, bunching: Any, surprise: Any) -> Any:
    """For a variance of mean (1 + bunching) + surprise mean^2: joint trips, and unseen weather."""
    return mean / (bunching + surprise * mean)


def model(given: dict[str, np.ndarray], changing: Collection[str] = ()) -> "pm.Model":
    """The model of some days' outages.

    Args:
        given: By day: the ``total`` of outages, the ``year``'s number, the ``waves``, a ``weight``
            that evens out the months, and by site and measure the ``stress``, or NaN. By district:
            its ``site``, and for each year its ``base`` outages a day. By patch, which is the lines
            that cross the same districts: their ``member`` shares. By outage: its ``day``, its
            ``patch``, that patch's ``patch_base``, and how many came ``earlier_that_day`` and
            ``earlier_there``.
        changing: Those to make ``pm.Data``. The rest are constants, which compile faster.
    """
    import pymc as pm
    import pytensor.tensor as pt

    (days, sites, measures), districts = given["stress"].shape, len(given["site"])
    stress = given["stress"].reshape(days, -1)  # A column for each site and measure
    known = given["weight"][:, None] * np.isfinite(stress)
    arrays = {name: each for name, each in given.items() if name not in ("stress", "site")} | {
        "stressed": (stress > 0) * 1.0,
        "log_stress": np.log(np.where(stress > 0, stress, 1)),
        "missing": np.isnan(stress) * 1.0,
        "known": known / known.sum(axis=0).clip(1e-12),
        "own_site": (given["site"][:, None] == np.arange(sites).repeat(measures)) * 1.0,
        "measure": np.tile(np.eye(measures), sites),
    }
    with pm.Model() as fragility:
        data = {name: pt.as_tensor(values) for name, values in arrays.items()}
        data |= {name: pm.Data(name, arrays[name]) for name in changing}
        season = pt.exp(data["waves"] @ pm.Normal("wave", 0, 0.3, shape=4))

        # Each district's fragility is drawn from a population, as each line's rate is.
        typical = pm.Normal("typical", -1, 2, shape=measures)
        district_sd = pm.Gamma("district_sd", 2, 2, shape=measures)
        z = pm.Normal("z", 0, 1, shape=(districts, measures))
        fragile = (pt.exp(typical + district_sd * z) @ data["measure"]) * data["own_site"]
        power = pm.LogNormal("power", np.log(2), 0.4, shape=measures)
        curve = data["stressed"] * pt.exp(data["log_stress"] * (power @ data["measure"]))
        usual = pm.Deterministic("usual", (data["known"] * curve).sum(axis=0))
        curve += data["missing"] * usual

        mean_season = data["weight"] @ season
        scale = 1 / (1 + fragile @ usual)
        ordinary = pm.Deterministic("ordinary", scale / mean_season)
        extra = pm.Deterministic("extra", scale[:, None] * fragile)

        def multiplied(mix: Any, row: Any, day: Any) -> Any:
            """The sum over districts of each row's mix of their multipliers, on its day."""
            weather = ((mix @ extra)[row] * curve[day]).sum(axis=1)
            return (mix @ ordinary)[row] * season[day] + weather

        expected = multiplied(data["base"], data["year"], slice(None))
        # The days that have weather may be busier than the rest. That must not bend the curves.
        mean = pm.LogNormal("level", 0, 0.3) * expected
        bunching, surprise = pm.Gamma("bunching", 2, 5), pm.Gamma("surprise", 2, 4)
        alpha = shape(mean, bunching, surprise)
        pm.NegativeBinomial("outages", mu=mean, alpha=alpha, observed=data["total"])

        # Where they fell is Dirichlet-multinomial, taken an outage at a time.
        there = data["patch_base"] * multiplied(data["member"], data["patch"], data["day"])
        scatter = pm.LogNormal("scatter", np.log(10), 1)
        chance = scatter * there / expected[data["day"]] + data["earlier_there"]
        pm.Potential("places", pt.log(chance / (scatter + data["earlier_that_day"])).sum())
    return fragility
