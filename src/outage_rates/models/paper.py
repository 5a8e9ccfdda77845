"""The model of Zhou et al. (2019): similar and nearby lines share strength.

    N_i ~ Poisson(rate_i t_i)
    rate_i ~ Gamma(alpha, alpha / mu_i)
    ln mu = beta_0 + beta_L x_L + beta_V x_V
    beta_0 ~ MvNormal(m, sigma2 (w Sigma_1 + (1 - w) Sigma_2))

A sampler cannot cope with the Gamma layer, so it is integrated out. That leaves negative binomial
counts, and `outage_rates.fit` draws the rates afterwards from their exact Gamma conditional.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from outage_rates import kernels, scaling
from outage_rates.counts import Counts
from outage_rates.models.priors import Pair, Pairs

if TYPE_CHECKING:
    import pymc as pm


@dataclass(frozen=True)
class Priors(Pairs):
    """The priors of the paper's model, as in ``Priors(m=(-1.5, 1.0))``. Defaults are the paper's.

    Attributes:
        alpha: Location and scale of a normal truncated at zero.
        m: Mean and SD of a normal.
        beta_L: Mean and SD of a normal.
        beta_V: Mean and SD of a normal.
        sigma2: Location and scale of a normal truncated at zero. It is on the variance.
        w: The two shapes of a beta distribution.
    """

    _locations = ("alpha", "m", "beta_L", "beta_V", "sigma2")

    alpha: Pair = (0.7, 8.0)
    m: Pair = (-1.5, 5.0)
    beta_L: Pair = (0.13, 5.0)
    beta_V: Pair = (0.12, 5.0)
    sigma2: Pair = (0.0, 0.5)
    w: Pair = (1.0, 1.0)


def checked_decay(decay: float | None) -> float:
    """The network kernel's decay per mile, which by default is the paper's."""
    return kernels.DECAY if decay is None else float(decay)


def model(counts: Counts, priors: Priors, decay: float) -> "pm.Model":
    """The model, with beta_0 built from independent standard normal variables z."""
    import pymc as pm

    x = scaling.covariates(counts.lines).values
    years = counts.years_observed.to_numpy().clip(1e-9)  # A mean of exactly 0 is not allowed.
    # Sigma_1 = basis basis' and Sigma_2 = basis diag(eigenvalues) basis'
    basis, eigenvalues = kernels.common_basis(counts.lines, decay)

    with pm.Model(coords={"line": counts.lines.index, "direction": range(len(x))}) as paper:
        alpha = pm.TruncatedNormal("alpha", *priors.alpha, lower=0)
        m = pm.Normal("m", *priors.m)
        beta_L = pm.Normal("beta_L", *priors.beta_L)
        beta_V = pm.Normal("beta_V", *priors.beta_V)
        sigma2 = pm.TruncatedNormal("sigma2", *priors.sigma2, lower=0)
        w = pm.Beta("w", *priors.w)

        z = pm.Normal("z", 0, 1, dims="direction")
        beta_0 = m + basis @ (pm.math.sqrt(sigma2 * (w + (1 - w) * eigenvalues)) * z)

        offset = pm.Data("offset", np.zeros(len(x)), dims="line")  # Room for your own terms
        log_mu = beta_0 + beta_L * x["x_L"].to_numpy() + beta_V * x["x_V"].to_numpy() + offset
        # The paper's priors reach counts too large to simulate. No posterior comes near this cap.
        mu = pm.Deterministic("mu", pm.math.exp(pm.math.minimum(log_mu, 20)), dims="line")
        pm.NegativeBinomial(
            "outages", mu=mu * years, alpha=alpha, observed=counts.totals, dims="line"
        )
    return paper
