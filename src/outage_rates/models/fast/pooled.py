"""The pooled model, in coordinates that are nearly independent."""

from functools import partial

import numpy as np

from outage_rates.counts import Counts
from outage_rates.models.fast.pieces import gamma_rates, gamma_terms, negative_binomial
from outage_rates.models.fast.problem import Problem, Symbols
from outage_rates.models.pooled import PooledPriors


def problem(counts: Counts, priors: PooledPriors) -> Problem:
    """The model on these counts."""
    outages, years = counts.totals.to_numpy(float), counts.years_observed.to_numpy(float)
    distinct, repeats = np.unique(outages, return_counts=True)
    data = {
        "prior": np.array([*priors.a, *priors.for_b(counts)]),
        "outages": outages,
        "years": years,
        "distinct": distinct,
        "repeats": repeats.astype(float),
        "centre": np.log([(outages.sum() + 0.5) / years.sum()]),
    }
    outputs = {"a": (), "b": (), "rate": ("line",)}
    finish = partial(gamma_rates, "a", outages, years)
    return Problem(define, data, 2, outputs, {"line": list(counts.lines.index)}, (), finish)


def define(data: Symbols) -> None:
    """The model in the logarithms of a and of the mean rate a / b, where the Jacobian is a b."""
    import pymc as pm
    import pytensor.tensor as pt

    log_a, log_mu = pm.Flat("log_a"), data["centre"][0] + pm.Flat("level")
    log_b, prior = log_a - log_mu, data["prior"]
    a, b = pm.Deterministic("a", pt.exp(log_a)), pm.Deterministic("b", pt.exp(log_b))
    pm.Potential("prior", prior[0] * log_a - prior[1] * a + prior[2] * log_b - prior[3] * b)
    pm.Deterministic("rate", pt.full_like(data["years"], log_mu))  # As in the paper's model
    pm.Potential(
        "likelihood",
        negative_binomial(data["outages"], a, -log_b, data["years"])
        + gamma_terms(data["distinct"], a, data["repeats"]),
    )
