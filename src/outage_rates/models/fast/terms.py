"""What the fast models share: terms of their densities, and coordinates that are easy to sample.

Each model's `density` goes forward to the log density, and then back through the same steps by the
chain rule. There ``d_x`` is the slope of the log density in x, and ``dlog_x`` that in ln x.
"""

import numpy as np

from outage_rates.support.arithmetic import inlined, log, log_gamma


def rough_fit(outages: np.ndarray, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A quick guess at each line's rate, and the log rate that its count points to from there.

    They only place the sampler's coordinates. A poor guess slows sampling and changes no result.
    """
    pooled = (outages.sum() + 0.5) / (years.sum() + 0.5)
    rate = (outages + 1.5) / (years + 1.5 / pooled)
    surprise = np.divide(outages, rate * years, out=np.ones_like(rate), where=years > 0) - 1
    return rate, np.log(rate) + surprise


@inlined
def normal(x: float, mean: float, sd: float) -> tuple[float, float]:
    """The normal log density, less its constant, and its slope."""
    z = (x - mean) / sd
    return -z * z / 2, -z / sd


@inlined
def effect(free: float, precision: float, information: float, guess: float) -> tuple[float, float]:
    """A normal effect with mean zero and this precision, and its log prior density.

    The coordinate suits the posterior: were the data to say `guess` with precision `information`,
    `free` would be exactly standard normal, whatever the prior. Without information this is the
    non-centred form, and with much it is the centred one. The Jacobian keeps it exact.
    """
    variance = 1 / (precision + information)
    value = variance * information * guess + np.sqrt(variance) * free
    return value, (log(precision * variance) - precision * value * value) / 2


@inlined
def effect_slopes(
    d_value: float, free: float, precision: float, information: float, guess: float
) -> tuple[float, float, float, float]:
    """The slopes in `free`, in the log of the prior's variance, in `information` and in `guess`."""
    variance = 1 / (precision + information)
    width = np.sqrt(variance)
    value = variance * information * guess + width * free
    pull = d_value - precision * value
    dlog_variance = pull * (value - width * free / 2) + 0.5
    return (
        pull * width,
        precision * (dlog_variance * variance + value * value / 2) - 0.5,
        variance * (pull * guess - dlog_variance),
        variance * pull * information,
    )


@inlined
def negative_binomial(count: float, shape: float, odds: float) -> tuple[float, float, float]:
    """One term of the log likelihood of a count with mean ``shape * odds``.

    The others are ``count * ln(odds)`` and the `gamma_terms`. Also returns this term's slope in
    the shape, and the whole's slope in ``ln(odds)``.
    """
    ln = log(1 + odds)
    return -(count + shape) * ln, -ln, (count - shape * odds) / (1 + odds)


@inlined
def gamma_terms(count: float, shape: float) -> tuple[float, float]:
    """ln Gamma(count + shape) - ln Gamma(shape), and its slope in the shape."""
    (above, d_above), (below, d_below) = log_gamma(count + shape), log_gamma(shape)
    return above - below, d_above - d_below


def gamma_rates(
    shape: str,
    outages: np.ndarray,
    years: np.ndarray,
    draws: dict[str, np.ndarray],
    rng: np.random.Generator,
) -> None:
    """Replace the draws of mu by rates from their exact Gamma conditional."""
    alpha = draws[shape][:, None]
    draws["rate"][:] = rng.standard_gamma(alpha + outages) / (alpha / draws["rate"] + years)
