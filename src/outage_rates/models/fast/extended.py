"""The extended model in a form whose cost hardly depends on the number of years.

Because the year's severity enters the shape of the Gamma multiplier, a line's years collapse into
one negative binomial term.
"""

from collections.abc import Collection

import numpy as np
from scipy import sparse

from outage_rates.counts import Counts
from outage_rates.models import extended
from outage_rates.models.fast.pieces import (
    gamma_terms,
    negative_binomial,
    normal_effects,
    rough_fit,
)
from outage_rates.models.fast.problem import Problem, Symbols, entries, product

PARAMETERS = ["sigma", "k", "year_sd"]


def problem(counts: Counts, priors: extended.ExtendedPriors, terms: Collection[str]) -> Problem:
    """The model on these counts, with the chosen terms."""
    lines, yearly, exposure = (
        counts.lines,
        counts.yearly.to_numpy(),
        counts.exposure.to_numpy(float),
    )
    outages, years = yearly.sum(axis=1).astype(float), exposure.sum(axis=1)
    columns, regions = extended.design(lines, terms), extended.regions(lines, terms)
    regional = sparse.hstack([sparse.csr_array((len(lines), 0)), *regions.values()], format="csr")
    sizes = [part.shape[1] for part in regions.values()]

    row, year = np.nonzero(yearly)
    cells = np.column_stack([yearly[row, year], exposure[row, year], year])
    cells, repeats = np.unique(cells, axis=0, return_counts=True)
    patterns, pattern = np.unique(exposure, axis=0, return_inverse=True)

    prior_mean, prior_sd = priors.for_features(columns.columns)
    rate, log_rate = rough_fit(outages, years)
    information = rate * years / (1 + rate * years / 3 + rate / 3)
    x = columns.to_numpy()
    precision = (x.T * information) @ x + np.diag(prior_sd**-2)
    weight = (information + 1e-9) / (information + 1e-9).sum()
    data = {
        "outages": outages,
        "count": cells[:, 0],
        "count_exposure": cells[:, 1],
        "count_year": cells[:, 2].astype(int),
        "repeats": repeats.astype(float),
        **entries("exposure", sparse.csr_array(patterns)),
        "pattern": pattern,
        "pattern_zeros": np.zeros(len(patterns)),
        "features": x.ravel(),
        "prior_mean": prior_mean,
        "prior_sd": prior_sd,
        "prior_variances": np.array([*priors.sigma2, *priors.k]),
        "prior_year_sd": np.array(priors.year_sd),
        **entries("regional", regional),
        "region": np.repeat(np.arange(len(sizes)), sizes),
        "region_shape": np.full(len(sizes), priors.region_sd[0]),
        "region_rate": np.full(len(sizes), priors.region_sd[1]),
        # A variance is switched off by a tiny factor, which keeps the compiled model the same.
        "switch": np.array(
            [1.0 if name in terms else extended.OFF for name in ("overdispersion", "years")]
        ),
        # The rest only places the sampler's coordinates.
        "centre": np.linalg.solve(
            precision, x.T @ (information * log_rate) + prior_mean / prior_sd**2
        ),
        "whiten": np.linalg.cholesky(np.linalg.inv(precision)).ravel(),
        "weight": weight,
        "passing_weight": np.array([("overdispersion" in terms) / max(years.mean(), 1)]),
        "year_information": (rate / (1 + rate / 3)) @ exposure * (1 - 1 / len(counts.years)),
        "region_information": information @ regional**2 / max(len(regions), 1),
        "rough_rate": rate,
        "years": years,
        "log_rate": log_rate,
    }
    coords: dict[str, list] = {
        "feature": list(columns),
        "year": counts.years,
        "region": list(regions),
    }
    coords["line"] = list(lines.index)
    outputs = dict.fromkeys(PARAMETERS, ()) | {
        "coefficient": ("feature",),
        "severity": ("year",),
        "region_sd": ("region",),
        "rate": ("line",),
    }
    unknowns = len(PARAMETERS) + sum(map(len, coords.values())) + sum(sizes)
    return Problem(define, data, unknowns, outputs, coords, ())


def define(data: Symbols) -> None:
    """The model with G integrated out."""
    import pymc as pm
    import pytensor.tensor as pt

    # Two independent Gamma variances. The data tell best how much lines' average counts vary,
    # which mixes the two, so sample that and their ratio. In logarithms the Jacobian is 1.
    log_ratio = pm.Flat("log_ratio")
    log_lasting = pm.Flat("log_total") - pt.log1p(data["passing_weight"][0] * pt.exp(log_ratio))
    logs = [log_lasting, log_lasting + log_ratio]
    for i, log in enumerate(logs):
        shape, rate = data["prior_variances"][2 * i], data["prior_variances"][2 * i + 1]
        pm.Potential(f"variance_{i}_prior", shape * log - rate * pt.exp(log))
    sigma = pm.Deterministic("sigma", pt.exp(logs[0] / 2))
    k = pm.Deterministic("k", pt.exp(-logs[1]) / data["switch"][0])

    median, spread = data["prior_year_sd"][0], data["prior_year_sd"][1]
    year_sd = median * pt.exp(spread * pm.Normal("year_spread")) * pt.sqrt(data["switch"][1])
    year_sd = pm.Deterministic("year_sd", year_sd)
    log_severity = (
        normal_effects("y", data["year_information"], year_sd, data["year_information"], 0.0)
        - year_sd**2 / 2
    )
    severity = pm.Deterministic("severity", pt.exp(log_severity))

    region_sd = pm.Gamma(
        "region_sd", data["region_shape"], data["region_rate"], size=data["region_rate"].shape[0]
    )
    u = normal_effects(
        "u", data["region"], region_sd[data["region"]], data["region_information"], 0.0
    )
    regional = product(data, "regional", u, onto=pt.zeros_like(data["outages"]))

    # The coefficients are a fixed linear map of nearly independent variables, and the intercept
    # makes up for the average of the other effects. Both have a constant Jacobian.
    p = data["prior_sd"].shape[0]
    coefficient = data["centre"] + data["whiten"].reshape((p, p)) @ pm.Flat("v", size=p)
    elsewhere = log_severity.mean() + (data["weight"] * regional).sum() + sigma**2 / 2
    coefficient = pm.Deterministic("coefficient", coefficient[0].inc(-elsewhere))
    prior = pm.Normal.dist(data["prior_mean"], data["prior_sd"])
    pm.Potential("coefficient_prior", pm.logp(prior, coefficient).sum())
    typical = data["features"].reshape((-1, p)) @ coefficient + regional

    information = data["rough_rate"] * data["years"] / (1 + data["rough_rate"] / k)
    guess = data["log_rate"] - log_severity.mean() - typical
    log_rate = typical + normal_effects("z", data["outages"], sigma, information, guess)
    pm.Deterministic("rate", pt.exp(log_rate))

    weathered = product(data, "exposure", severity, onto=data["pattern_zeros"])[data["pattern"]]
    cell_shape = k * severity[data["count_year"]] * data["count_exposure"]
    pm.Potential(
        "likelihood",
        negative_binomial(data["outages"], k * weathered, log_rate - pt.log(k))
        + gamma_terms(data["count"], cell_shape, data["repeats"]),
    )
