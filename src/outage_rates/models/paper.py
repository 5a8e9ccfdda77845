"""The model of Zhou et al. (2019): similar and nearby lines share strength.

    N_i ~ Poisson(rate_i t_i)
    rate_i ~ Gamma(alpha, alpha / mu_i)
    ln mu = beta_0 + beta_L x_L + beta_V x_V
    beta_0 ~ MvNormal(m, sigma2 (w Sigma_1 + (1 - w) Sigma_2))

A sampler cannot cope with the Gamma layer, so it is integrated out. That leaves negative binomial
counts, and `outage_rates.fit` draws the rates afterwards from their exact Gamma conditional.
"""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from outage_rates import kernels, scaling
from outage_rates.counts import Counts
from outage_rates.models import unseen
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
    whole = unseen.groups(counts).whole
    basis, eigenvalues = directions(counts, decay)

    with pm.Model(coords={"line": counts.lines.index, "direction": range(len(x))}) as paper:
        alpha = pm.TruncatedNormal("alpha", *priors.alpha, lower=0)
        m = pm.Normal("m", *priors.m)
        beta_L = pm.Normal("beta_L", *priors.beta_L)
        beta_V = pm.Normal("beta_V", *priors.beta_V)
        sigma2 = pm.TruncatedNormal("sigma2", *priors.sigma2, lower=0)
        w = pm.Beta("w", *priors.w)

        z = pm.Normal("z", 0, 1, dims="direction")
        own = basis @ (pm.math.sqrt(sigma2 * (w + (1 - w) * eigenvalues)) * z)

        offset = pm.Data("offset", np.zeros(len(x)), dims="line")  # Room for your own terms
        typical = m + beta_L * x["x_L"].to_numpy() + beta_V * x["x_V"].to_numpy() + offset
        if not whole:
            phi = kernels.district_factor(counts.lines).toarray()
            typical += pm.math.sqrt(sigma2 * w) * (phi @ pm.Normal("u", 0, 1, shape=phi.shape[1]))
            # The rest is taken as the line's own, though a few short lines share some of it.
            sd = pm.math.sqrt(sigma2 * (w * kernels.OWN_SHARE + 1 - w))
            quiet = partial(unseen.gamma_quiet, alpha, years)
            unseen.condition(counts, pm.math.exp(pm.math.minimum(typical, 20)), sd, quiet)

        # The paper's priors reach counts too large to simulate. No posterior comes near this cap.
        mu = pm.Deterministic("mu", pm.math.exp(pm.math.minimum(typical + own, 20)), dims="line")
        pm.NegativeBinomial(
            "outages", mu=mu * years, alpha=alpha, observed=counts.totals, dims="line"
        )
    return paper


def directions(counts: Counts, decay: float) -> tuple[np.ndarray, np.ndarray]:
    """B and the eigenvalues for which Sigma_1 = B B' and Sigma_2 = B diag(eigenvalues) B'.

    If the list of lines is not whole, B leaves out the part of Sigma_1 that districts share. That
    has variables u of its own, since it bears on each line's chance of being listed.
    """
    return kernels.common_basis(counts.lines, decay, districts=unseen.groups(counts).whole)
