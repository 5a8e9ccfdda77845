"""Parts that the models share: the count likelihood, and coordinates that are easy to sample."""

from typing import Any

import numpy as np


def rough_fit(outages: np.ndarray, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A quick guess at each line's rate, and the log rate that its count points to from there.

    They only place the sampler's coordinates. A poor guess slows sampling and changes no result.
    """
    pooled = (outages.sum() + 0.5) / (years.sum() + 0.5)
    rate = (outages + 1.5) / (years + 1.5 / pooled)
    surprise = np.divide(outages, rate * years, out=np.ones_like(rate), where=years > 0) - 1
    return rate, np.log(rate) + surprise


def normal_effects(name: str, like: Any, sd: Any, information: Any, guess: Any) -> Any:
    """Independent Normal(0, sd) effects, one per entry of the data vector `like`.

    The coordinates suit the posterior: were the data to say `guess` with precision `information`,
    the free variable would be exactly standard normal, whatever `sd` is. Without information this
    is the non-centred form, and with much it is the centred one. The Jacobian keeps it exact.
    """
    import pymc as pm
    import pytensor.tensor as pt

    free = pm.Flat(name, size=like.shape[0])
    gain = sd * sd * information
    width = 1 / pt.sqrt(1 + gain)
    standard = width * (sd * information * guess * width + free)
    pm.Potential(f"{name}_prior", -0.5 * (_log1p(gain) + standard * standard).sum())
    return sd * standard


def negative_binomial(outages: Any, shape: Any, log_odds: Any, exposure: Any = 1.0) -> Any:
    """The log likelihood of counts with mean ``shape * exposure * exp(log_odds)``.

    Constants and the `gamma_terms` are left out.
    """
    import pytensor.tensor as pt

    return (outages * log_odds - (outages + shape) * _log1p(exposure * pt.exp(log_odds))).sum()


def gamma_terms(count: Any, shape: Any, repeats: Any) -> Any:
    """The rest of that likelihood, evaluated once for each distinct count."""
    import pytensor.tensor as pt

    return (repeats * (pt.gammaln(count + shape) - pt.gammaln(shape))).sum()


def gamma_rates(
    shape: str,
    outages: np.ndarray,
    years: np.ndarray,
    draws: dict[str, np.ndarray],
    rng: np.random.Generator,
) -> None:
    """Replace ln mu by rates from their exact Gamma conditional, in blocks to spare memory."""
    for chain, alphas in zip(draws["rate"], draws[shape], strict=True):
        for start in range(0, len(chain), 100):
            block, alpha = chain[start : start + 100], alphas[start : start + 100, None]
            inverse_mu = np.exp(-block.astype(float))
            block[:] = rng.standard_gamma(alpha + outages) / (alpha * inverse_mu + years)


def _log1p(x: Any) -> Any:
    """ln(1 + x), spelt so that PyTensor leaves it a plain logarithm, which is much the faster."""
    import pytensor.tensor as pt

    return pt.log(2 + 2 * x) - np.log(2)
