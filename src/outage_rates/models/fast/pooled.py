"""The pooled model, in coordinates that are nearly independent."""

from functools import partial
from typing import NamedTuple

import numpy as np

from outage_rates.counts import Counts
from outage_rates.models.fast.terms import gamma_rates, gamma_terms, negative_binomial
from outage_rates.models.fast.unseen import Unseen, condition, prepared
from outage_rates.models.pooled import PooledPriors
from outage_rates.sampler.problem import Problem
from outage_rates.support.arithmetic import exp, fill, inlined, log


class Data(NamedTuple):
    """The shapes and rates of the priors, each line's record, and how often each count occurs."""

    prior: np.ndarray
    outages: np.ndarray
    years: np.ndarray
    distinct: np.ndarray
    repeats: np.ndarray
    centre: float
    unseen: Unseen


def problem(counts: Counts, priors: PooledPriors) -> Problem:
    """The model on these counts."""
    outages, years = counts.totals.to_numpy(float), counts.years_observed.to_numpy(float)
    distinct, repeats = np.unique(outages, return_counts=True)
    prior = np.array([*priors.a, *priors.for_b(counts)], float)
    centre = np.log((outages.sum() + 0.5) / years.sum())
    unseen, more, coords = prepared(counts, effects=False)
    data = Data(prior, outages, years, distinct, repeats.astype(float), centre, unseen)
    outputs, size = {"a": (), "b": (), "rate": ("line",)} | more, 2 + len(unseen.quiet)
    coords["line"] = list(counts.lines.index)
    finish = partial(gamma_rates, "a", outages, years)
    return Problem(density, data, size, size, outputs, coords, (), finish)


@inlined
def density(
    x: np.ndarray, slope: np.ndarray, out: np.ndarray, work: np.ndarray, data: Data
) -> float:
    """The model in the logarithms of a and of the mean rate a / b, where the Jacobian is a b.

    Where lines are unseen, the second is the mean of those listed, which is nearer (a + 1) / b.
    """
    n, unseen, prior, a = len(data.outages), data.unseen, data.prior, exp(x[0])
    log_a, log_b = x[0], log(a + unseen.hidden) - x[1] - data.centre
    b, odds = exp(log_b), exp(-log_b)
    total = prior[0] * log_a - prior[1] * a + prior[2] * log_b - prior[3] * b
    d_a, dlog_b = -prior[1], prior[2] - prior[3] * b
    for i in range(n):
        term, d_shape, dlog_odds = negative_binomial(data.outages[i], a, data.years[i] * odds)
        total += term - data.outages[i] * log_b
        d_a, dlog_b = d_a + d_shape, dlog_b - dlog_odds
    for i in range(len(data.distinct)):
        term, d_shape = gamma_terms(data.distinct[i], a)
        total, d_a = total + data.repeats[i] * term, d_a + data.repeats[i] * d_shape
    if len(unseen.line):
        for j in range(len(unseen.example)):
            work[0, j], work[1, j] = data.years[unseen.example[j]], a
        fill(work[10, :n], log_a - log_b)
        total += condition(x[2:], slope[2:], out[2 + n :], work, work[10], 0.0, True, unseen)[0]
        for j in range(len(unseen.example)):
            d_a, dlog_b = d_a + (work[0, j] + work[1, j]) / a, dlog_b - work[0, j]
    slope[0], slope[1] = prior[0] + a * d_a + dlog_b * a / (a + unseen.hidden), -dlog_b
    out[0], out[1] = a, b
    fill(out[2 : 2 + n], a / b)  # `gamma_rates` turns these into the rates.
    return total
