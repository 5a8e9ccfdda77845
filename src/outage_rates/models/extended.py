"""The extended model: a line's lasting rate, and years that differ from it by chance.

    ln rate_i = features_i . coefficients + regional effects + Normal(0, sigma^2)
    ln Y_t ~ Normal(-year_sd^2 / 2, year_sd^2)
    G_it ~ Gamma(k Y_t t_it, k)
    N_it ~ Poisson(rate_i G_it)

Because the year's severity Y_t enters the shape of G, a line's years collapse into one negative
binomial term, and the cost of a gradient hardly depends on the number of years.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd
from scipy import sparse

from outage_rates.counts import LINE_COLUMNS, Counts
from outage_rates.errors import InputError
from outage_rates.models import features
from outage_rates.models.fast.pieces import (
    gamma_terms,
    negative_binomial,
    normal_effects,
    rough_fit,
)
from outage_rates.models.fast.problem import Problem, Symbols, entries, product
from outage_rates.wording import amount

DEFAULT_TERMS = ("length", "voltage", "covariates", "overdispersion", "years")
TERMS = (*DEFAULT_TERMS, "districts", "network")
PARAMETERS = ["sigma", "k", "year_sd"]

INTERCEPT_PRIOR = (-1.0, 2.0)
COEFFICIENT_SD = 0.5
VARIANCE_PRIOR = (2.0, 5.0)  # Gamma shape and rate of both sigma^2 and 1 / k
YEAR_SD_PRIOR = (0.1, 0.5)  # Median, and SD of the logarithm
REGIONAL_SD_SCALE = 0.1  # The mean of a Gamma prior with shape 2
_OFF = 1e-4  # A variance is switched off by this factor, which keeps the compiled model the same.


def design(lines: pd.DataFrame, terms: Collection[str] = DEFAULT_TERMS) -> pd.DataFrame:
    """The features of each line: the intercept's column of ones, then those of the terms."""
    makers = {
        "length": features.length_curve,
        "voltage": features.voltage_effects,
        "covariates": features.user_covariates,
    }
    parts = [make(lines) for term, make in makers.items() if term in terms]
    return pd.concat([pd.Series(1.0, lines.index, name="intercept"), *parts], axis=1)


def problem(counts: Counts, terms: Collection[str]) -> Problem:
    """The model on these counts, with the chosen terms."""
    if unknown := sorted(set(terms) - set(TERMS)):
        raise InputError(f"There is no term {unknown[0]!r}. Choose among {', '.join(TERMS)}.")
    lines, yearly, exposure = (
        counts.lines,
        counts.yearly.to_numpy(),
        counts.exposure.to_numpy(float),
    )
    outages, years = yearly.sum(axis=1).astype(float), exposure.sum(axis=1)
    columns, regions = design(lines, terms), _regions(lines, terms)
    regional = sparse.hstack([sparse.csr_array((len(lines), 0)), *regions.values()], format="csr")
    sizes = [part.shape[1] for part in regions.values()]

    row, year = np.nonzero(yearly)
    cells = np.column_stack([yearly[row, year], exposure[row, year], year])
    cells, repeats = np.unique(cells, axis=0, return_counts=True)
    patterns, pattern = np.unique(exposure, axis=0, return_inverse=True)

    prior_mean = np.zeros(columns.shape[1])
    prior_sd = np.full(columns.shape[1], COEFFICIENT_SD)
    prior_mean[0], prior_sd[0] = INTERCEPT_PRIOR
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
        **entries("regional", regional),
        "region": np.repeat(np.arange(len(sizes)), sizes),
        "region_scale": np.full(len(sizes), REGIONAL_SD_SCALE),
        "switch": np.array(
            [1.0 if name in terms else _OFF for name in ("overdispersion", "years")]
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
    return Problem(define, data, unknowns, outputs, coords, _notes(lines, terms))


def define(data: Symbols) -> None:
    """The model with G integrated out."""
    import pymc as pm
    import pytensor.tensor as pt

    # Two independent Gamma variances. The data tell best how much lines' average counts vary,
    # which mixes the two, so sample that and their ratio. In logarithms the Jacobian is 1.
    shape, rate = VARIANCE_PRIOR
    log_ratio = pm.Flat("log_ratio")
    log_lasting = pm.Flat("log_total") - pt.log1p(data["passing_weight"][0] * pt.exp(log_ratio))
    logs = [log_lasting, log_lasting + log_ratio]
    pm.Potential("variance_prior", sum(shape * each - rate * pt.exp(each) for each in logs))
    sigma = pm.Deterministic("sigma", pt.exp(logs[0] / 2))
    k = pm.Deterministic("k", pt.exp(-logs[1]) / data["switch"][0])

    median, spread = YEAR_SD_PRIOR
    year_sd = median * pt.exp(spread * pm.Normal("year_spread")) * pt.sqrt(data["switch"][1])
    year_sd = pm.Deterministic("year_sd", year_sd)
    log_severity = (
        normal_effects("y", data["year_information"], year_sd, data["year_information"], 0.0)
        - year_sd**2 / 2
    )
    severity = pm.Deterministic("severity", pt.exp(log_severity))

    region_sd = pm.Gamma(
        "region_sd", 2, 2 / data["region_scale"], size=data["region_scale"].shape[0]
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


def _regions(lines: pd.DataFrame, terms: Collection[str]) -> dict[str, sparse.csr_array]:
    regions = {}
    if "districts" in terms:
        regions["districts"] = features.district_effects(lines)
    if "network" in terms:
        for miles in features.FIELD_RANGES:
            regions[f"network, {miles:g} miles"] = features.network_field(lines, miles)
    return regions


def _notes(lines: pd.DataFrame, terms: Collection[str]) -> tuple[str, ...]:
    if "covariates" not in terms:
        return ()
    given = lines.drop(columns=LINE_COLUMNS)
    return tuple(
        f"The covariate {name} does not vary, so it is left out of the model."
        if not values.std() > 0
        else f"{name} is missing for {amount(values.isna().sum(), 'line')}, taken as average."
        for name, values in given.items()
        if values.isna().any() or not values.std() > 0
    )
