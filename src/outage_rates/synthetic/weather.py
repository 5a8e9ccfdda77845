"""The weather behind the demo's storms."""

import numpy as np
import pandas as pd
import scipy

from outage_rates.synthetic.clusters import LEVELS
from outage_rates.synthetic.demo import PATTERN, demo_history

_GUSTS, _GUST_SD = np.array([19.0, 34.0, 48.0, 65.0]), 0.24  # The median at each level, in mph
_WEEK_AHEAD = [16.0, 23.0, 33.0, 52.0, 41.0, 24.0, 15.0]


def demo_weather(size: int = 550, *, seed: int = 1) -> pd.DataFrame:
    """The simulated demo's daily gusts and rain, and a week of forecasts after its log ends.

    The stronger the gust, the likelier the day is one of the demo's storms: `demo_fragility` has
    the curve. All districts respond alike, and rain does nothing.
    """
    # Drawing the gust given the storm makes the same pairs as drawing the storm given the gust.
    levels, rng = demo_history(size, seed)[2], np.random.default_rng([seed, 2])
    gust = _GUSTS[np.searchsorted(LEVELS, levels)] * rng.lognormal(0, _GUST_SD, len(levels))
    ahead = pd.date_range(levels.index[-1], periods=len(_WEEK_AHEAD) + 1)[1:]
    days = levels.index.append(ahead)
    rain = rng.exponential(0.25, len(days)) * (rng.random(len(days)) < 0.4)
    table = {"date": days, "gust (mph)": np.r_[gust, _WEEK_AHEAD].round(), "rain (in)": rain}
    return pd.DataFrame(table).round({"rain (in)": 2})


def demo_fragility(gust: np.ndarray) -> np.ndarray:
    """The demo's true rate on days with these gusts, in mph, over that of an average day."""
    odds = PATTERN.days * scipy.stats.norm.pdf(np.log(np.divide.outer(gust, _GUSTS)) / _GUST_SD)
    return odds @ LEVELS / odds.sum(axis=-1) / (PATTERN.days @ LEVELS)
