"""The extended model in a form whose cost hardly depends on the number of years.

Because the year's severity enters the shape of the Gamma multiplier, a line's years collapse into
one negative binomial term.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy import sparse

from outage_rates.counts import Counts
from outage_rates.models import extended
from outage_rates.models.fast.terms import (
    effect,
    effect_slopes,
    gamma_terms,
    negative_binomial,
    normal,
    rough_fit,
)
from outage_rates.models.fast.unseen import Unseen, condition, prepared
from outage_rates.sampler.problem import Problem
from outage_rates.support.arithmetic import (
    Sparse,
    add_product,
    add_runs,
    add_transposed,
    dot,
    entries,
    exp,
    fill,
    inlined,
    log,
)

PARAMETERS = ["sigma", "k", "year_sd"]


class Data(NamedTuple):
    """What `density` needs. From `centre` on, it only places the sampler's coordinates."""

    outages: np.ndarray
    counted: np.ndarray  # With the next three: each kind of line-year that had outages
    count_exposure: np.ndarray
    count_year: np.ndarray
    repeats: np.ndarray
    exposure: Sparse  # By year, for each pattern of service
    pattern: np.ndarray
    features: np.ndarray  # A row for each
    prior_mean: np.ndarray
    prior_sd: np.ndarray
    prior_variances: np.ndarray
    prior_year_sd: np.ndarray
    regional: Sparse
    region: np.ndarray  # The map to which each column of `regional` belongs
    region_shape: np.ndarray
    region_rate: np.ndarray
    switch: np.ndarray  # A tiny factor turns a variance off, and the compiled model stays the same.
    unseen: Unseen
    centre: np.ndarray
    whiten: np.ndarray
    weight: np.ndarray
    passing_weight: float
    year_information: np.ndarray
    region_information: np.ndarray
    rough_rate: np.ndarray
    years: np.ndarray
    log_rate: np.ndarray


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
    x = columns.to_numpy(float)
    precision = (x.T * information) @ x + np.diag(prior_sd**-2)
    weight = (information + 1e-9) / (information + 1e-9).sum()
    unseen, more, coords = prepared(counts)
    data = Data(
        outages=outages,
        counted=cells[:, 0],
        count_exposure=cells[:, 1],
        count_year=cells[:, 2].astype(int),
        repeats=repeats.astype(float),
        exposure=entries(patterns),
        pattern=pattern,
        features=x.T,
        prior_mean=prior_mean.astype(float),
        prior_sd=prior_sd.astype(float),
        prior_variances=np.array([*priors.sigma2, *priors.k], float),
        prior_year_sd=np.array(priors.year_sd, float),
        regional=entries(regional),
        region=np.repeat(np.arange(len(sizes)), sizes),
        region_shape=np.full(len(sizes), priors.region_sd[0], float),
        region_rate=np.full(len(sizes), priors.region_sd[1], float),
        switch=np.where(["overdispersion" in terms, "years" in terms], 1.0, extended.OFF),
        unseen=unseen,
        centre=np.linalg.solve(
            precision, x.T @ (information * log_rate) + prior_mean / prior_sd**2
        ),
        whiten=np.linalg.cholesky(np.linalg.inv(precision)),
        weight=weight,
        passing_weight=("overdispersion" in terms) / max(years.mean(), 1),
        year_information=(rate / (1 + rate / 3)) @ exposure * (1 - 1 / len(counts.years)),
        region_information=information @ regional**2 / max(len(regions), 1),
        rough_rate=rate,
        years=years,
        log_rate=log_rate,
    )
    coords |= {"feature": list(columns), "year": counts.years, "region": list(regions)}
    coords["line"] = list(lines.index)
    outputs = dict.fromkeys(PARAMETERS, ()) | {
        "coefficient": ("feature",),
        "severity": ("year",),
        "region_sd": ("region",),
        "rate": ("line",),
    }
    unknowns = len(PARAMETERS) + sum(map(len, coords.values())) + sum(sizes)
    linked = unknowns - len(lines) - sum(sizes)
    outputs |= {"u": ("shared",)} | more if more else {}
    coords["shared"] = list(range(sum(sizes)))
    return Problem(density, data, unknowns, linked, outputs, coords, slow=1)


@inlined
def density(
    x: np.ndarray, slope: np.ndarray, out: np.ndarray, work: np.ndarray, data: Data
) -> float:
    """The model with G integrated out."""
    n, p, years = len(data.outages), len(data.centre), len(data.year_information)
    maps, us, cells = len(data.region_rate), len(data.region), len(data.counted)
    at_y, at_sd, at_q = 3 + p, 3 + p + years, 3 + p + years + maps
    unseen, rows, at_u = data.unseen, work[8:], at_q + len(data.unseen.quiet)
    free_z, d_free_z = x[at_u + us :], slope[at_u + us :]
    coefficient, severity, region_sd, rate = out[3:], out[at_y:], out[at_sd:], out[at_q:]
    u, typical, information, guess = work[0, :us], work[1, :n], work[2, :n], work[3, :n]
    weathered, shape, d_coefficient, d_severity = work[4, :n], work[5], work[6], work[7, :years]

    # Two independent Gamma variances. The data tell best how much lines' average counts vary,
    # which mixes the two, so sample that and their ratio. In logarithms the Jacobian is 1.
    mixed, prior = data.passing_weight * exp(x[0]), data.prior_variances
    log_lasting = x[1] - log(1 + mixed)
    lasting, passing = exp(log_lasting), exp(log_lasting + x[0])
    total = prior[0] * log_lasting - prior[1] * lasting
    total += prior[2] * (log_lasting + x[0]) - prior[3] * passing - x[2] * x[2] / 2
    over = passing * data.switch[0]
    year_sd = data.prior_year_sd[0] * exp(data.prior_year_sd[1] * x[2]) * np.sqrt(data.switch[1])
    k, log_k, year_variance = 1 / over, -log(over), year_sd * year_sd
    out[0], out[1], out[2], weather = np.sqrt(lasting), k, year_sd, -year_variance / 2
    for t in range(years):
        y, term = effect(x[at_y + t], 1 / year_variance, data.year_information[t], 0.0)
        severity[t], total, weather = exp(y - year_variance / 2), total + term, weather + y / years

    for r in range(maps):
        region_sd[r] = exp(x[at_sd + r])
        total += data.region_shape[r] * x[at_sd + r] - data.region_rate[r] * region_sd[r]
        slope[at_sd + r] = data.region_shape[r] - data.region_rate[r] * region_sd[r]
    for j in range(us):
        sd = region_sd[data.region[j]]
        u[j], term = effect(x[at_u + j], 1 / (sd * sd), data.region_information[j], 0.0)
        total += term
    fill(typical, 0.0)
    add_product(data.regional, u, typical)

    # The coefficients are a fixed linear map of nearly independent variables, and the intercept
    # makes up for the average of the other effects. Both have a constant Jacobian.
    # The more that lines differ, the further below the listed ones do the unseen lie.
    by_lasting = 0.5 + unseen.hidden
    elsewhere = weather + dot(data.weight, typical) + lasting * by_lasting
    for j in range(p):
        value = data.centre[j] + dot(data.whiten[j], x[3:]) - (elsewhere if j == 0 else 0.0)
        term, d_coefficient[j] = normal(value, data.prior_mean[j], data.prior_sd[j])
        coefficient[j], total = value, total + term
        for i in range(n):
            typical[i] += value * data.features[j, i]
    for i in range(n):
        information[i] = data.rough_rate[i] * data.years[i] / (1 + data.rough_rate[i] * over)
        guess[i] = data.log_rate[i] - weather - typical[i]
    for i in range(n):
        z, term = effect(free_z[i], 1 / lasting, information[i], guess[i])
        rate[i] = exp(typical[i] + z)
        total += term + data.outages[i] * (typical[i] + z - log_k)

    fill(weathered, 0.0)
    add_product(data.exposure, severity, weathered)
    for i in range(n):
        shape[i] = k * weathered[data.pattern[i]]
    d_typical, d_weathered, dlog_k, d_sigma = typical, weathered, 0.0, 0.0
    if len(unseen.line):
        for j in range(len(unseen.example)):
            rows[0, j], rows[1, j] = shape[unseen.example[j]] * over, shape[unseen.example[j]]
        for j in range(us):
            out[at_q + n + j] = u[j] / region_sd[data.region[j]]
        rest = out[at_q + n + us :]
        term, d_sigma = condition(
            x[at_q:], slope[at_q:], rest, rows, typical, out[0], False, unseen
        )
        total += term
    for i in range(n):
        term, d_shape, dlog_odds = negative_binomial(data.outages[i], shape[i], rate[i] * over)
        total, dlog_k = total + term, dlog_k + shape[i] * d_shape - dlog_odds
        shape[i], d_typical[i] = k * d_shape, dlog_odds
    for j in range(len(unseen.example)):
        line, dlog_k = unseen.example[j], dlog_k + rows[1, j]
        shape[line] += (rows[0, j] + rows[1, j]) / weathered[data.pattern[line]]
    fill(d_weathered, 0.0)
    add_runs(shape[:n], data.pattern, d_weathered)
    fill(d_severity, 0.0)
    add_transposed(data.exposure, d_weathered, d_severity)
    for c in range(cells):
        shape[c] = k * severity[data.count_year[c]] * data.count_exposure[c]
    for c in range(cells):
        term, d_shape = gamma_terms(data.counted[c], shape[c])
        total, dlog_k = (
            total + data.repeats[c] * term,
            dlog_k + data.repeats[c] * d_shape * shape[c],
        )
        shape[c] = data.repeats[c] * d_shape * k * data.count_exposure[c]
    for c in range(cells):
        d_severity[data.count_year[c]] += shape[c]

    dlog_lasting, d_weather = prior[0] - prior[1] * lasting + d_sigma * out[0] / 2, 0.0
    for i in range(n):
        slopes = effect_slopes(d_typical[i], free_z[i], 1 / lasting, information[i], guess[i])
        d_free_z[i], d_typical[i] = slopes[0], d_typical[i] - slopes[3]
        dlog_lasting, d_weather = dlog_lasting + slopes[1], d_weather - slopes[3]
        rough = data.rough_rate[i] * over
        dlog_k += slopes[2] * information[i] * rough / (1 + rough)
    for j in range(len(unseen.line)):
        d_typical[unseen.line[j]] += rows[2, j]
    fill(slope[3:at_y], 0.0)
    for j in range(p):
        d_coefficient[j] += dot(data.features[j], d_typical)
        for i in range(j + 1):
            slope[3 + i] += d_coefficient[j] * data.whiten[j, i]
    d_elsewhere = -d_coefficient[0]
    d_weather += d_elsewhere
    dlog_lasting += d_elsewhere * lasting * by_lasting
    for i in range(n):
        d_typical[i] += d_elsewhere * data.weight[i]
    fill(u, 0.0)
    add_transposed(data.regional, d_typical, u)
    for j in range(us):
        sd = region_sd[data.region[j]]
        slopes = effect_slopes(u[j], x[at_u + j], 1 / (sd * sd), data.region_information[j], 0.0)
        slope[at_u + j] = slopes[0]
        slope[at_sd + data.region[j]] += 2 * slopes[1]
    dlog_year_variance = 0.0
    for t in range(years):
        d_y = d_severity[t] * severity[t] + d_weather / years
        slopes = effect_slopes(d_y, x[at_y + t], 1 / year_variance, data.year_information[t], 0.0)
        slope[at_y + t] = slopes[0]
        dlog_year_variance += slopes[1] - d_y * year_variance / 2
    dlog_passing = prior[2] - prior[3] * passing - dlog_k
    slope[1] = dlog_lasting + dlog_passing
    slope[0] = dlog_passing - slope[1] * mixed / (1 + mixed)
    slope[2] = 2 * data.prior_year_sd[1] * dlog_year_variance - x[2]
    return total
