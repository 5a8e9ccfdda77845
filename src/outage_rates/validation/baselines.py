"""Simple forecasts for the Bayesian models to beat. Each takes past counts and coming exposure."""

import numpy as np
import pandas as pd
from scipy import optimize, special

from outage_rates import estimates
from outage_rates.counts import Counts
from outage_rates.estimates import Forecast
from outage_rates.models import unseen
from outage_rates.models.features import voltage_class
from outage_rates.scaling import covariates


def conventional(past: Counts, exposure: pd.Series) -> Forecast:
    """Each line's count over its years. A line not yet observed gets the overall rate."""
    return _forecast(estimates.conventional(past)["rate"].fillna(_pooled(past)) * exposure)


def per_mile(past: Counts, exposure: pd.Series) -> Forecast:
    """Length times the outages per mile-year of the line's voltage class."""
    miles, classes = past.lines["length_miles"], voltage_class(past.lines)
    mile_years = miles * past.years_observed
    rate = past.totals.groupby(classes).transform("sum") / mile_years.groupby(classes).transform(
        "sum"
    )
    return _forecast(rate.fillna(past.totals.sum() / mile_years.sum()) * miles * exposure)


def shrinkage(past: Counts, exposure: pd.Series) -> Forecast:
    """The Gamma-Poisson update, from one Gamma prior fitted to all lines by maximum likelihood."""
    shape, mean = negative_binomial_fit(past, np.empty((len(past.lines), 0)))
    updated = shape + past.totals
    return _forecast(updated / (shape / mean + past.years_observed) * exposure, updated.to_numpy())


def regression(past: Counts, exposure: pd.Series) -> Forecast:
    """Negative-binomial regression on scaled length and voltage, blind to a line's own record."""
    shape, mean = negative_binomial_fit(past, covariates(past.lines).values.to_numpy())
    return _forecast(mean * exposure, np.array(shape))


def negative_binomial_fit(counts: Counts, x: np.ndarray) -> tuple[float, np.ndarray]:
    """The maximum-likelihood shape, and each line's mean rate, log-linear in the columns of `x`.

    As in our models, the likelihood is conditioned on each line's being listed.
    """
    groups, size = unseen.groups(counts), 2 + x.shape[1]
    centre, sd = np.reshape(list(groups.priors.values()), (-1, 2)).T
    n, t = counts.totals.to_numpy(float), counts.years_observed.to_numpy(float)
    design = np.column_stack([np.ones(len(n)), x - x.mean(axis=0)])

    def cost(point: np.ndarray) -> float:
        shape, mean = np.exp(point[0]), t * np.exp((design @ point[1:size]).clip(-30, 30))
        quiet, q = -shape * np.log1p(mean / shape), special.expit(centre + sd * point[size:])
        log = special.gammaln(n + shape) - special.gammaln(shape) + quiet
        log += special.xlogy(n, mean / (mean + shape))
        q = groups.chances(q)
        log += np.log(np.where(n > 0, 1, q) / (q - (1 - q) * np.expm1(quiet)))
        return (point[size:] @ point[size:] / 2 - log.sum()) / len(n)

    # With few outages the best fit can lie at infinity, hence the bounds.
    start = [0, np.log(max(_pooled(counts), 1e-4)), *np.zeros(x.shape[1] + len(sd))]
    bounds = [(-5, 8), (-10, 10), *[(-3, 3)] * (x.shape[1] + len(sd))]
    best = optimize.minimize(cost, start, jac="3-point", bounds=bounds, tol=1e-12).x
    return float(np.exp(best[0])), np.exp(design @ best[1:size])


def _pooled(counts: Counts) -> float:
    return float(counts.totals.sum() / counts.years_observed.sum())


def _forecast(mean: pd.Series, shape: np.ndarray | None = None) -> Forecast:
    return Forecast(mean.to_frame().T, shape)
