"""The paper's model exactly as printed. It is for teaching and checking, on a few dozen lines."""

import pymc as pm

from outage_rates import kernels
from outage_rates.counts import Counts
from outage_rates.models.priors import Priors
from outage_rates.scaling import covariates


def model(counts: Counts, priors: Priors | None = None, decay: float = kernels.DECAY) -> pm.Model:
    """Every gradient factors the dense covariance, so the cost grows as the cube of the lines."""
    priors = priors or Priors()
    x = covariates(counts.lines).values
    district = kernels.district_kernel(counts.lines).to_numpy()
    network = kernels.network_kernel(counts.lines, decay).to_numpy()
    with pm.Model(coords={"line": counts.lines.index}) as printed:
        alpha = pm.TruncatedNormal("alpha", *priors.alpha, lower=0)
        m = pm.Normal("m", *priors.m)
        beta_L = pm.Normal("beta_L", *priors.beta_L)
        beta_V = pm.Normal("beta_V", *priors.beta_V)
        sigma2 = pm.TruncatedNormal("sigma2", *priors.sigma2, lower=0)
        w = pm.Beta("w", *priors.w)
        covariance = sigma2 * (w * district + (1 - w) * network)
        beta_0 = pm.MvNormal("beta_0", m * pm.math.ones(len(x)), covariance, dims="line")
        mu = pm.math.exp(beta_0 + beta_L * x["x_L"].to_numpy() + beta_V * x["x_V"].to_numpy())
        rate = pm.Gamma("rate", alpha, alpha / mu, dims="line")
        expected = rate * counts.years_observed.to_numpy()
        pm.Poisson("outages", expected, observed=counts.totals.to_numpy(), dims="line")
    return printed
