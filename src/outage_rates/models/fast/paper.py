"""The paper's model in a form that is exact and takes time linear in the number of lines."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from outage_rates import kernels
from outage_rates.counts import Counts
from outage_rates.models.fast.pieces import (
    gamma_rates,
    gamma_terms,
    negative_binomial,
    normal_effects,
    rough_fit,
)
from outage_rates.models.fast.problem import Problem, Symbols, entries, product
from outage_rates.models.paper import Priors
from outage_rates.scaling import covariates

PARAMETERS = ["alpha", "m", "beta_L", "beta_V", "sigma2", "w"]


def problem(counts: Counts, priors: Priors, decay: float) -> Problem:
    """The model on these counts."""
    scaled = covariates(counts.lines)
    phi = kernels.district_factor(counts.lines)
    factor = kernels.network_factor(counts.lines, decay)
    outages, years = counts.totals.to_numpy(float), counts.years_observed.to_numpy(float)
    distinct, repeats = np.unique(outages, return_counts=True)

    rate, log_rate = rough_fit(outages, years)
    expected = rate * years
    information = expected / (1 + expected / 2)
    weight = (information + 1e-9) / (information + 1e-9).sum()
    phi_spread = weight @ phi**2 - (weight @ phi) ** 2
    data = {
        **{f"prior_{name}": np.array(pair) for name, pair in asdict(priors).items()},
        "outages": outages,
        "years": years,
        "distinct": distinct,
        "repeats": repeats.astype(float),
        "x_L": scaled.values["x_L"].to_numpy(),
        "x_V": scaled.values["x_V"].to_numpy(),
        **entries("phi", phi),
        **entries("V", factor.columns),
        "identity": factor.identity * kernels.OWN_SHARE,
        "network": factor.network,
        # The rest only places the sampler's coordinates.
        "weight": weight,
        "own_weight": np.array([weight @ (expected / (1 + expected))]),
        "log_rate": log_rate,
        "u_information": information.sum() * phi_spread.clip(0),
        "z_expected": expected @ factor.columns**2 * factor.identity,
    }
    unknowns = len(PARAMETERS) + phi.shape[1] + factor.columns.shape[1]
    outputs = dict.fromkeys(PARAMETERS, ()) | {"rate": ("line",)}
    coords, notes = {"line": list(counts.lines.index)}, scaled.notes + factor.notes
    finish = partial(gamma_rates, "alpha", outages, years)
    return Problem(define, data, unknowns, outputs, coords, notes, finish)


def define(data: Symbols) -> None:
    """The model with the rates integrated out and both kernels in factored form."""
    import pymc as pm
    import pytensor.tensor as pt

    def prior(name: str) -> tuple[Any, Any]:
        return data[f"prior_{name}"][0], data[f"prior_{name}"][1]

    def with_prior(name: str, value: Any, family: Any = pm.Normal) -> Any:
        # Truncating at zero changes only the constant, as alpha and sigma2 are positive anyway.
        pm.Potential(f"{name}_prior", pm.logp(family.dist(*prior(name)), value))
        return pm.Deterministic(name, value)

    beta_L = pm.Normal("beta_L", *prior("beta_L"))
    beta_V = pm.Normal("beta_V", *prior("beta_V"))

    # The data tell well how much a line differs from its neighbours, and how much districts differ,
    # but hardly whether the Gamma layer or the network kernel causes the rest. So sample the total
    # of the three variances and two shares of it, which are nearly independent.
    total, first, second = pm.HalfFlat("total"), pm.Uniform("first"), pm.Uniform("second")
    district, rest = total * first / kernels.OWN_SHARE, total * (1 - first)
    alpha = with_prior("alpha", 1 / (rest * (1 - second)))
    sigma2 = with_prior("sigma2", district + rest * second)
    w = with_prior("w", district / sigma2, pm.Beta)
    pm.Potential("jacobian", pt.log(total * rest * alpha**2 / sigma2))

    u = normal_effects("u", data["u_information"], pt.sqrt(sigma2 * w), data["u_information"], 0.0)
    shared = product(data, "phi", u, onto=beta_L * data["x_L"] + beta_V * data["x_V"])
    # Likewise the average log rate is known far better than m, and shifting by it has Jacobian 1.
    # Short records pin down the log of the mean rate, and long ones nearly the mean of the logs.
    own = data["own_weight"][0]
    shift = (data["weight"] * shared).sum() + (1 - own) * total / 2 - (1 - own / 2) / alpha / 2
    m = with_prior("m", pm.Flat("level") - shift)

    sd = pt.sqrt(sigma2 * (w * data["identity"] + (1 - w) * data["network"]))
    information = data["z_expected"] / (1 + data["z_expected"] / alpha)
    residual = data["log_rate"] + 0.5 / alpha - m - shared
    guess = product(data, "V", residual, onto=pt.zeros_like(sd), transpose=True)
    z = normal_effects("z", data["network"], sd, information, guess)
    log_mu = product(data, "V", z, onto=m + shared)
    pm.Deterministic("rate", log_mu)  # `gamma_rates` turns its draws into those of the rates.

    pm.Potential(
        "likelihood",
        negative_binomial(data["outages"], alpha, log_mu - pt.log(alpha), data["years"])
        + gamma_terms(data["distinct"], alpha, data["repeats"]),
    )
