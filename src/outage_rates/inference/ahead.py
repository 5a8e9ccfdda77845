"""A fit's forecasts, with the good and bad years that its model allows for."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from outage_rates import estimates
from outage_rates.counts import Counts
from outage_rates.errors import InputError, NotInRecordsError
from outage_rates.listing import Listing
from outage_rates.models import catalogue

if TYPE_CHECKING:
    from outage_rates.inference.posterior import Fit

_MOST_YEARS = 200


def forecast(fit: Fit, rates: pd.DataFrame, time: np.ndarray, seed: int) -> estimates.Forecast:
    """The counts that these draws of rates bring in so many years each."""
    noise = yearly_noise(fit)
    if noise and (time > _MOST_YEARS).any():
        raise InputError(f"This model forecasts {_MOST_YEARS} years ahead at most.")
    mean, shape = rates.to_numpy() * time.astype(np.float32), None
    weathered = np.where(time > 0, time, 1).astype(np.float32)
    if np.ptp(weathered) == 0:
        weathered = weathered[:1]  # One shape then serves all the lines of a draw.
    several = np.maximum(weathered, 1)
    if "year_sd" in noise:
        spread, ahead = noise["year_sd"], np.arange(np.ceil(several.max()))[:, None]
        rng, size = np.random.default_rng(seed), (len(ahead), len(spread))
        each_year = rng.lognormal(-(spread**2) / 2, spread, size)
        severity = each_year.T @ ((several - ahead).clip(0, 1) / several)
        mean *= severity
        weathered = severity.astype(np.float32) * weathered
    if "k" in noise:
        if not fit.settings.get("forecast_k_power", 1):  # Each year, or part, has one shape.
            weathered = several**2 / (several // 1 + (several % 1) ** 2)
        shape = noise["k"][:, None].astype(np.float32) * weathered
        shape = np.broadcast_to(shape, mean.shape)
    table = pd.DataFrame(mean, columns=rates.columns, copy=False)
    return estimates.Forecast(table, shape, fit.convergence.converged)


def unseen_shares(counts: Counts) -> pd.Series:
    """Where the unseen lines' outages are likely to be: near lines that were very nearly unseen."""
    listing, totals = counts.listing or Listing(), counts.totals
    weight = (totals == 1) * ~listing.anyway(totals.index) + 1 / len(totals)
    weight *= counts.in_service
    return weight / max(weight.sum(), 1e-300)


def with_unseen(fit: Fit, exposure: pd.Series | float, seed: int) -> estimates.Forecast:
    """`Fit.forecast`. If lines are unseen, their `unseen_shares` follow as further columns."""
    if not fit.unseen_rate.any():
        return fit.forecast(exposure, seed=seed)
    time = pd.Series(exposure, index=fit.counts.lines.index).to_numpy(float)
    others = np.outer(fit.unseen_rate, unseen_shares(fit.counts)).astype(np.float32)
    rates = pd.DataFrame(np.hstack([fit.rates, others]))
    return forecast(fit, rates, np.r_[time, np.full(len(time), time.max())], seed)


def yearly_noise(fit: Fit) -> dict[str, np.ndarray]:
    """Draws of ``k`` and ``year_sd``, as far as the model lets years differ from the rate."""
    if "no_forecast" in fit.settings:
        raise NotInRecordsError(fit.settings["no_forecast"])
    own = catalogue.fitted(fit.settings) is catalogue.OWN
    draws, prefix = (fit.sample_stats, "forecast_") if own else (fit.posterior, "")
    names = [name for name in ("k", "year_sd") if prefix + name in draws]
    return {name: draws[prefix + name].to_numpy().ravel() for name in names}
