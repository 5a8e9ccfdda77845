"""Simulation-based calibration (Talts et al. 2018): a check of the code, not of the model.

Draw parameters from the prior and counts from the model, then fit. If prior, likelihood and
sampler are all coded as stated, the truth's rank among the posterior draws is uniform. The
simulators here follow the models as written down, with dense kernels and every year drawn.
"""

import warnings
from collections.abc import Callable
from dataclasses import astuple

import numpy as np
import pandas as pd
import scipy

from outage_rates import kernels
from outage_rates.errors import ConvergenceWarning
from outage_rates.inference.fitting import fit
from outage_rates.models import catalogue, extended
from outage_rates.models.options import AnyPriors
from outage_rates.models.paper import Priors
from outage_rates.models.pooled import PooledPriors
from outage_rates.scaling import covariates
from outage_rates.synthetic.generator import simulated_counts
from outage_rates.validation.jobs import run_all

RANKS = 100
"""A rank is one of 0 to 99."""

PRIORS = Priors(alpha=(4, 2), m=(-0.5, 0.5), beta_L=(0.1, 0.1), beta_V=(0.1, 0.1), w=(2, 2))
"""For the paper's model. Its own priors would simulate millions of outages a year."""

_POOLED_PRIORS = PooledPriors(a=(4, 2), b=(4, 2))  # The default depends on the counts.

_Draw = tuple[dict[str, float], np.ndarray, np.ndarray]  # Parameters, rates, yearly multipliers


def calibrate(
    lines: pd.DataFrame,
    model: str = "paper",
    repeats: int = 100,
    *,
    seed: int = 0,
    exposure_error: float = 1.0,
) -> pd.DataFrame:
    """The ranks of the global parameters, one line's rate and the total rate, a row per repeat.

    Lines have three years, some of them in part. To see the check fail, set `exposure_error`: it
    multiplies the exposure that the fit is told.
    """
    catalogue.named(model)
    cases = [(lines, model, [seed, repeat], exposure_error) for repeat in range(repeats)]
    return run_all(_ranks, cases, "Calibrating")


def uniformity(ranks: pd.DataFrame) -> pd.Series:
    """For each column, the Kolmogorov-Smirnov p-value of its ranks being uniform."""
    jitter = np.random.default_rng(0).random(ranks.shape)
    test = scipy.stats.kstest((ranks.to_numpy() + jitter) / RANKS, "uniform", axis=0)
    return pd.Series(test.pvalue, ranks.columns, name="p_value")


def _ranks(lines: pd.DataFrame, model: str, seed: list[int], exposure_error: float) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    exposure = rng.choice([0.0, 0.4, 1.0], (len(lines), 3), p=[0.1, 0.2, 0.7])
    draw, priors = _SIMULATORS[catalogue.named(model)]
    parameters, rate, multiplier = draw(lines, exposure, rng)
    yearly = rng.poisson(rate[:, None] * multiplier)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        result = fit(  # Too short to pass the usual checks. The ranks are the check here.
            simulated_counts(lines, yearly, exposure * exposure_error),
            model,
            priors=priors,
            seed=int(rng.integers(2**31)),
            draws=RANKS,
            progress=False,
        )
    draws = result.parameters.assign(rate=result.rates.iloc[:, 0], total=result.rates.sum(axis=1))
    truth = pd.Series(parameters | {"rate": rate[0], "total": rate.sum()})
    return (draws[truth.index].iloc[4::4] < truth).sum().to_frame().T


def _paper_draw(lines: pd.DataFrame, exposure: np.ndarray, rng: np.random.Generator) -> _Draw:
    def positive(location: float, scale: float) -> float:
        return float(
            scipy.stats.truncnorm.rvs(-location / scale, np.inf, location, scale, random_state=rng)
        )

    alpha, sigma2, w = positive(*PRIORS.alpha), positive(*PRIORS.sigma2), rng.beta(*PRIORS.w)
    m, beta_L, beta_V = (rng.normal(*pair) for pair in (PRIORS.m, PRIORS.beta_L, PRIORS.beta_V))
    kernel = w * kernels.district_kernel(lines) + (1 - w) * kernels.network_kernel(lines)
    mean = m + covariates(lines).values.to_numpy() @ [beta_L, beta_V]
    mu = np.exp(rng.multivariate_normal(mean, sigma2 * kernel, method="cholesky"))
    drawn = {"alpha": alpha, "m": m, "beta_L": beta_L, "beta_V": beta_V, "sigma2": sigma2, "w": w}
    return drawn, rng.gamma(alpha, mu / alpha), exposure


def _extended_draw(lines: pd.DataFrame, exposure: np.ndarray, rng: np.random.Generator) -> _Draw:
    priors, features = extended.ExtendedPriors(), extended.design(lines)
    sigma, k = _gamma(priors.sigma2, rng) ** 0.5, 1 / _gamma(priors.k, rng)
    year_sd = rng.lognormal(np.log(priors.year_sd[0]), priors.year_sd[1])
    coefficients = rng.normal(*priors.for_features(features.columns))
    rate = rng.lognormal(features.to_numpy() @ coefficients, sigma)
    severity = rng.lognormal(-(year_sd**2) / 2, year_sd, exposure.shape[1])
    multiplier = rng.gamma(k * severity * exposure, 1 / k)
    return {"sigma": sigma, "k": k, "year_sd": year_sd}, rate, multiplier


def _pooled_draw(lines: pd.DataFrame, exposure: np.ndarray, rng: np.random.Generator) -> _Draw:
    a, b = (_gamma(pair, rng) for pair in astuple(_POOLED_PRIORS))
    return {"a": a, "b": b}, rng.gamma(a, 1 / b, len(lines)), exposure


def _gamma(shape_and_rate: tuple[float, float], rng: np.random.Generator) -> float:
    return rng.standard_gamma(shape_and_rate[0]) / shape_and_rate[1]


_SIMULATORS: dict[catalogue.Entry, tuple[Callable[..., _Draw], AnyPriors | None]] = {
    catalogue.PAPER: (_paper_draw, PRIORS),
    catalogue.EXTENDED: (_extended_draw, None),
    catalogue.POOLED: (_pooled_draw, _POOLED_PRIORS),
}
