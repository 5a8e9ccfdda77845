"""The paper's model in a form that is exact and takes time linear in the number of lines."""

from dataclasses import astuple
from functools import partial
from typing import NamedTuple

import numpy as np

from outage_rates import kernels
from outage_rates.counts import Counts
from outage_rates.models.fast.terms import (
    effect,
    effect_slopes,
    gamma_rates,
    gamma_terms,
    negative_binomial,
    normal,
    rough_fit,
)
from outage_rates.models.fast.unseen import Unseen, condition, prepared
from outage_rates.models.paper import Priors
from outage_rates.sampler.problem import Problem
from outage_rates.scaling import covariates
from outage_rates.support.arithmetic import (
    Sparse,
    add_product,
    add_transposed,
    dot,
    entries,
    exp,
    fill,
    inlined,
    log,
)

PARAMETERS = ["alpha", "m", "beta_L", "beta_V", "sigma2", "w"]


class Data(NamedTuple):
    """What `density` needs. From `weight` on, it only places the sampler's coordinates."""

    prior: np.ndarray  # A row for each of the parameters
    outages: np.ndarray
    years: np.ndarray
    distinct: np.ndarray  # The counts that occur, and how often
    repeats: np.ndarray
    x_L: np.ndarray
    x_V: np.ndarray
    own_share: float
    kind: np.ndarray  # Each line's row of phi, which it shares with all in the same districts
    phi: Sparse
    V: Sparse
    identity: np.ndarray
    network: np.ndarray
    unseen: Unseen
    weight: np.ndarray
    own_weight: float
    log_rate: np.ndarray
    u_information: np.ndarray
    z_expected: np.ndarray


def problem(counts: Counts, priors: Priors, decay: float) -> Problem:
    """The model on these counts."""
    scaled = covariates(counts.lines)
    phi = kernels.district_factor(counts.lines)
    factor = kernels.network_factor(counts.lines, decay)
    outages, years = counts.totals.to_numpy(float), counts.years_observed.to_numpy(float)
    distinct, repeats = np.unique(outages, return_counts=True)
    kind = counts.lines["districts"].factorize()[0]
    unseen, more, coords = prepared(counts)

    rate, log_rate = rough_fit(outages, years)
    expected = rate * years
    information = expected / (1 + expected / 2)
    weight = (information + 1e-9) / (information + 1e-9).sum()
    phi_spread = weight @ phi**2 - (weight @ phi) ** 2
    data = Data(
        prior=np.array(astuple(priors), float),
        outages=outages,
        years=years,
        distinct=distinct,
        repeats=repeats.astype(float),
        x_L=scaled.values["x_L"].to_numpy(float),
        x_V=scaled.values["x_V"].to_numpy(float),
        own_share=kernels.OWN_SHARE,
        kind=kind,
        phi=entries(phi[np.unique(kind, return_index=True)[1]]),
        V=entries(factor.columns),
        identity=factor.identity * kernels.OWN_SHARE,
        network=factor.network,
        unseen=unseen,
        weight=weight,
        own_weight=weight @ (expected / (1 + expected)),
        log_rate=log_rate,
        u_information=information.sum() * phi_spread.clip(0),
        z_expected=expected @ factor.columns**2 * factor.identity,
    )
    linked = len(PARAMETERS) + len(unseen.quiet)
    unknowns, notes = linked + phi.shape[1] + factor.columns.shape[1], scaled.notes + factor.notes
    outputs = dict.fromkeys(PARAMETERS, ()) | {"rate": ("line",)}
    outputs |= {"u": ("shared",)} | more if more else {}
    coords |= {"line": list(counts.lines.index), "shared": list(range(phi.shape[1]))}
    finish = partial(gamma_rates, "alpha", outages, years)
    return Problem(density, data, unknowns, linked, outputs, coords, notes, finish, slow=4)


@inlined
def density(
    x: np.ndarray, slope: np.ndarray, out: np.ndarray, work: np.ndarray, data: Data
) -> float:
    """The model with the rates integrated out and both kernels in factored form."""
    n, us, zs, prior = len(data.outages), len(data.u_information), len(data.network), data.prior
    unseen, rows, at_u = data.unseen, work[9:], 6 + len(data.unseen.quiet)
    free_u, free_z, d_free_u, d_free_z = x[at_u:], x[at_u + us :], slope[at_u:], slope[at_u + us :]
    u, by_kind, log_mu, residual = work[0, :us], work[1, :n], work[2, :n], work[3, :n]
    guess, z, precision, information = work[4, :zs], work[5, :zs], work[6, :zs], work[7, :zs]

    # The data tell well how much a line differs from its neighbours, and how much districts differ,
    # but hardly whether the Gamma layer or the network kernel causes the rest. So sample the total
    # of the three variances and two shares of it, which are nearly independent.
    beta_L, beta_V, variance, odds_1, odds_2 = x[0], x[1], exp(x[2]), exp(x[3]), exp(x[4])
    first, second, rest = odds_1 / (1 + odds_1), odds_2 / (1 + odds_2), variance / (1 + odds_1)
    district, network, gamma = variance * first / data.own_share, rest * second, rest / (1 + odds_2)
    alpha, sigma2 = 1 / gamma, district + network
    # The Beta prior of w, with the Jacobian of all three
    power, log_alpha = prior[5, 0] + prior[5, 1] - 1, log(alpha)
    total = prior[5, 0] * log(district) + prior[5, 1] * log(network) - power * log(sigma2)
    total += log_alpha

    for j in range(us):
        u[j], term = effect(free_u[j], 1 / district, data.u_information[j], 0.0)
        total += term
    fill(by_kind, 0.0)
    add_product(data.phi, u, by_kind)
    for i in range(n):
        log_mu[i] = beta_L * data.x_L[i] + beta_V * data.x_V[i] + by_kind[data.kind[i]]
    # Likewise the average log rate is known far better than m, and shifting by it has Jacobian 1.
    # Short records pin down the log of the mean rate, and long ones nearly the mean of the logs.
    by_variance, by_gamma = (1 - data.own_weight) / 2, (1 - data.own_weight / 2) / 2
    if len(unseen.line):  # The more that lines differ, the further below these do the unseen lie.
        by_variance = by_gamma = by_variance + unseen.hidden
    m = x[5] - dot(data.weight, log_mu) - by_variance * variance + by_gamma * gamma
    m -= log(unseen.hidden * gamma + 1)
    for i in range(n):
        log_mu[i] += m
        residual[i] = data.log_rate[i] + gamma / 2 - log_mu[i]
    own_sd, d_own_sd = np.sqrt(district * data.own_share + network), 0.0
    if len(unseen.line):
        for j in range(len(unseen.example)):
            rows[0, j], rows[1, j] = data.years[unseen.example[j]], alpha
        for j in range(us):
            out[6 + n + j] = u[j] / np.sqrt(district)
        term, d_own_sd = condition(
            x[6:], slope[6:], out[6 + n + us :], rows, log_mu, own_sd, True, unseen
        )
        total += term
    fill(guess, 0.0)
    add_transposed(data.V, residual, guess)
    for j in range(zs):
        precision[j] = 1 / (district * data.identity[j] + network * data.network[j])
        information[j] = data.z_expected[j] / (1 + data.z_expected[j] * gamma)
    for j in range(zs):
        z[j], term = effect(free_z[j], precision[j], information[j], guess[j])
        total += term
    add_product(data.V, z, log_mu)

    # Truncating at zero changes only the constant, as alpha and sigma2 are positive anyway.
    out[0], out[1], out[2], out[3], out[4] = alpha, m, beta_L, beta_V, sigma2
    out[5], mu, d_prior = district / sigma2, out[6:], work[8]  # `gamma_rates` finishes with mu.
    for i in range(5):
        term, d_prior[i] = normal(out[i], prior[i, 0], prior[i, 1])
        total += term
    d_alpha, dlog_alpha, d_log_mu = d_prior[0], 1.0, residual
    for i in range(n):
        mu[i] = exp(log_mu[i])
    for i in range(n):
        count, odds = data.outages[i], mu[i] * gamma * data.years[i]
        term, d_shape, dlog_odds = negative_binomial(count, alpha, odds)
        total += term + count * (log_mu[i] - log_alpha)
        d_alpha, dlog_alpha, d_log_mu[i] = d_alpha + d_shape, dlog_alpha - dlog_odds, dlog_odds
    for i in range(len(data.distinct)):
        term, d_shape = gamma_terms(data.distinct[i], alpha)
        total, d_alpha = total + data.repeats[i] * term, d_alpha + data.repeats[i] * d_shape
    for j in range(len(unseen.example)):
        dlog_alpha += rows[1, j]

    d_z, d_residual, d_gamma = z, log_mu, -alpha * (alpha * d_alpha + dlog_alpha)
    d_district = d_prior[4] - power / sigma2 + d_own_sd / (2 * own_sd) * data.own_share
    d_network = d_prior[4] - power / sigma2 + d_own_sd / (2 * own_sd)
    fill(d_z, 0.0)
    add_transposed(data.V, d_log_mu, d_z)
    for j in range(zs):
        slopes = effect_slopes(d_z[j], free_z[j], precision[j], information[j], guess[j])
        d_district += slopes[1] * precision[j] * data.identity[j]
        d_network += slopes[1] * precision[j] * data.network[j]
        d_gamma -= slopes[2] * information[j] * information[j]
        d_free_z[j], guess[j] = slopes[0], slopes[3]
    fill(d_residual, 0.0)
    add_product(data.V, guess, d_residual)
    d_m = d_prior[1]
    for j in range(len(unseen.line)):
        d_log_mu[unseen.line[j]] += rows[2, j]
    for i in range(n):
        d_log_mu[i] -= d_residual[i]
        d_m, d_gamma = d_m + d_log_mu[i], d_gamma + d_residual[i] / 2
    fill(by_kind, 0.0)
    for i in range(n):
        d_log_mu[i] -= d_m * data.weight[i]
        by_kind[data.kind[i]] += d_log_mu[i]
    fill(u, 0.0)
    add_transposed(data.phi, by_kind, u)
    dlog_district = prior[5, 0] + district * d_district
    for j in range(us):
        slopes = effect_slopes(u[j], free_u[j], 1 / district, data.u_information[j], 0.0)
        d_free_u[j], dlog_district = slopes[0], dlog_district + slopes[1]
    dlog_network = prior[5, 1] + network * d_network
    d_gamma -= d_m * unseen.hidden / (unseen.hidden * gamma + 1)
    dlog_rest = dlog_network + gamma * (d_gamma + by_gamma * d_m)
    slope[0], slope[1] = d_prior[2] + dot(data.x_L, d_log_mu), d_prior[3] + dot(data.x_V, d_log_mu)
    slope[2] = dlog_district + dlog_rest - by_variance * variance * d_m
    slope[3] = dlog_district - first * (dlog_district + dlog_rest)
    slope[4], slope[5] = dlog_network - second * dlog_rest, d_m
    return total
