"""The pooled model, in coordinates that are nearly independent."""

from functools import partial
from typing import NamedTuple

import numpy as np

from outage_rates.counts import Counts
from outage_rates.models.fast.terms import gamma_rates, gamma_terms, negative_binomial
from outage_rates.models.pooled import PooledPriors
from outage_rates.sampler.problem import Problem
from outage_rates.support.arithmetic import exp, fill, inlined


class Data(NamedTuple):
    """The shapes and rates of the priors, each line's record, and how often each count occurs."""

    prior: np.ndarray
    outages: np.ndarray
    years: np.ndarray
    distinct: np.ndarray
    repeats: np.ndarray
    centre: float


def problem(counts: Counts, priors: PooledPriors) -> Problem:
    """The model on these counts."""
    outages, years = counts.totals.to_numpy(float), counts.years_observed.to_numpy(float)
    distinct, repeats = np.unique(outages, return_counts=True)
    prior = np.array([*priors.a, *priors.for_b(counts)], float)
    centre = np.log((outages.sum() + 0.5) / years.sum())
    data = Data(prior, outages, years, distinct, repeats.astype(float), centre)
    outputs = {"a": (), "b": (), "rate": ("line",)}
    finish = partial(gamma_rates, "a", outages, years)
    return Problem(density, data, 2, 2, outputs, {"line": list(counts.lines.index)}, (), finish)


@inlined
def density(x: np.ndarray, slope: np.ndarray, out: np.ndarray, _: np.ndarray, data: Data) -> float:
    """The model in the logarithms of a and of the mean rate a / b, where the Jacobian is a b."""
    log_a, log_b, prior = x[0], x[0] - x[1] - data.centre, data.prior
    a, b, odds = exp(log_a), exp(log_b), exp(-log_b)
    total = prior[0] * log_a - prior[1] * a + prior[2] * log_b - prior[3] * b
    d_a, dlog_b = -prior[1], prior[2] - prior[3] * b
    for i in range(len(data.outages)):
        term, d_shape, dlog_odds = negative_binomial(data.outages[i], a, data.years[i] * odds)
        total += term - data.outages[i] * log_b
        d_a, dlog_b = d_a + d_shape, dlog_b - dlog_odds
    for i in range(len(data.distinct)):
        term, d_shape = gamma_terms(data.distinct[i], a)
        total, d_a = total + data.repeats[i] * term, d_a + data.repeats[i] * d_shape
    slope[0], slope[1] = prior[0] + a * d_a + dlog_b, -dlog_b
    out[0], out[1] = a, b
    fill(out[2:], a / b)  # `gamma_rates` turns these into the rates.
    return total
