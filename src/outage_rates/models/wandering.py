"""Rates that wander: what lines would have done, had they been left alone.

    ln rate_it = level_t + features_i . coefficients + u_it - spread^2 / 2
    N_it ~ Poisson(rate_it t_it)

A line's own effects u are jointly normal. Their variance, spread^2, has three shares: one that
lasts, one that fades by the factor `memory` each year, and one that passes with its year.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from outage_rates.counts import Counts
from outage_rates.models import covariates, unseen

if TYPE_CHECKING:
    import pymc as pm

PARTS = ["lasting", "fading", "passing"]


def features(lines: pd.DataFrame) -> pd.DataFrame:
    """Log length, log voltage and the user's covariates, each in units of two SDs."""
    sizes = np.log(lines[["length_miles", "voltage_kv"]].astype(float))
    sizes = (sizes - sizes.mean()) / (2 * sizes.std()).where(sizes.nunique() > 1)
    return sizes.fillna(0.0).join(covariates.columns(lines))


def slow_covariance(years: Any, variance: Any, memory: Any) -> Any:
    """Between a line's years, that of the lasting and the fading effects."""
    return variance[0] + variance[1] * memory ** np.abs(np.subtract.outer(years, years))


def model(x: pd.DataFrame, counts: Counts, kept: np.ndarray) -> "pm.Model":
    """The model of these counts. Only the lines in the rows `kept` have their effects recorded."""
    import pymc as pm
    import pytensor.tensor as pt

    yearly, exposure = counts.yearly, counts.exposure
    years = yearly.columns.to_numpy(float)
    with pm.Model() as wandering:
        # As data and not as constants, these leave the compiled code fit for other records.
        outages, time = pm.Data("outages", yearly.to_numpy(float)), pm.Data("time", exposure.values)
        known, rows = pm.Data("features", x.to_numpy(float)), pm.Data("rows", kept)

        level = pm.Normal("intercept", -1, 2) + pm.ZeroSumNormal("year", 0.5, shape=len(years))
        typical = level + (known @ pm.Normal("coefficient", 0, 1, shape=x.shape[1]))[:, None]
        spread, memory = pm.Gamma("spread", 4, 3.5), pm.Beta("memory", 3, 2)
        variance = pm.Deterministic("variance", spread**2 * pm.Dirichlet("share", [1.5] * 3))
        covariance = slow_covariance(years, variance, memory) + variance[2] * np.eye(len(years))
        own = pm.Normal("z", 0, 1, shape=yearly.shape) @ pt.linalg.cholesky(covariance).T

        # The Poisson log likelihood but for a constant. Unlike pm.Poisson it allows no exposure.
        log_rate = typical + own - spread**2 / 2
        pm.Potential("counts", (outages * log_rate - time * pm.math.exp(log_rate)).sum())
        if not unseen.groups(counts).whole:
            # A line's sum over the years is taken as log-normal, with the right first two moments.
            expected = time * pm.math.exp(typical) + 1e-12
            mean = expected.sum(axis=1)
            variance = pm.math.log(
                ((expected @ pm.math.exp(covariance)) * expected).sum(1) / mean**2
            )
            middle = mean * pm.math.exp(-variance / 2)
            unseen.condition(counts, middle, variance**0.5, lambda each: (pm.math.exp(-each), each))
        pm.Deterministic("typical", pm.math.exp(typical[rows]))
        pm.Deterministic("own", own[rows])
    return wandering
