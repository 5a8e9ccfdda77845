"""The model of when outages come, with each sum taken once."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from outage_rates.models import related_lines
from outage_rates.models.fast.terms import effect, effect_slopes, normal
from outage_rates.models.outage_model import OutageModel
from outage_rates.models.timing import MOST_RHO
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

TARGET_ACCEPT = 0.95  # The share of the rarest days meets a steep wall.
_BAD_DAYS = (0.0, -3.0, -5.5, -8.0)


class Data(NamedTuple):
    """What `density` needs. The last two only place the sampler's coordinates."""

    after: np.ndarray  # With the next four: each pair in which one outage may follow the other
    density: np.ndarray
    first: np.ndarray
    second: np.ndarray
    known: np.ndarray
    edges: np.ndarray  # Where each way's pairs begin
    openings: Sparse  # By way, for each kind of line
    outages: np.ndarray  # How many each kind had
    day: np.ndarray  # Of each outage, in order
    month: np.ndarray  # Of each day with an outage, and then of each month's quiet days
    repeats: np.ndarray
    observed: np.ndarray
    levels: np.ndarray
    most_rho: float
    basis: np.ndarray  # From eleven coordinates to twelve months
    information: float


def problem(model: OutageModel) -> Problem:
    """The twin of `outage_rates.models.timing.prepared`."""
    given, ways, lags = model.data, len(related_lines.WAYS), len(related_lines.LAGS)
    openings = np.zeros((len(given["day"]), ways))
    openings[given["open"], given["open_way"]] = given["openings"]
    kinds, outages = np.unique(openings, axis=0, return_counts=True)
    same = ("density", "first", "second", "known", "observed", "levels")
    order = np.argsort(given["day"], kind="stable")
    data = Data(
        **{name: given[name] for name in same},
        after=np.argsort(order)[given["after"]],
        day=given["day"][order],
        edges=given["way"].searchsorted(np.arange(ways + 1)),
        openings=entries(kinds),
        outages=outages.astype(float),
        month=np.r_[given["month"], np.arange(12)],
        repeats=np.r_[np.ones(len(given["month"])), given["quiet"]],
        most_rho=MOST_RHO,
        basis=linalg.null_space(np.ones((1, 12))),
        information=len(openings) / 24,
    )
    unknowns = ways + lags + 3 + 1 + 11
    return Problem(density, data, unknowns, unknowns, model.outputs, model.coords)


@inlined
def density(
    x: np.ndarray, slope: np.ndarray, out: np.ndarray, work: np.ndarray, data: Data
) -> float:
    """The point holds the odds, three ties, three shares of days, and the season after its SD."""
    ways, n, dates = len(data.edges) - 1, len(data.day), len(data.month)
    odds, rho, days, season = out, out[ways:], out[ways + 3 :], out[ways + 7 :]
    tail, d_tail = x[ways:], slope[ways:]
    follows, d_follows, leads, d_odds = work[0, :n], work[1, :n], work[2], work[3, :ways]
    term, by_rho, daily, each, by_level = work[4], work[5], work[6], work[7], work[8:12]
    in_season, d_season, dlog_days, pull = work[12], work[13, :12], work[14, :4], work[15]

    total = whole = 0.0
    for way in range(ways):
        prior, slope[way] = normal(x[way], 0.0, 1.5)
        odds[way], total = exp(x[way] - 5), total + prior
    for lag in range(3):
        tie = 1 / (1 + exp(-tail[lag]))
        prior, d_tail[3 + lag] = normal(tail[3 + lag], 0.0, 1.5)
        total += prior + 2 * log(tie) - tail[lag]
        rho[lag], d_tail[lag] = data.most_rho * tie, 1 - 2 * tie
    for level in range(4):
        days[level] = exp(_BAD_DAYS[level] + (tail[2 + level] if level else 0.0))
        whole += days[level]
    sd = season[12] = exp(tail[6])
    total += 2 * tail[6] - 10 * sd
    for j in range(11):
        pull[j], prior = effect(tail[7 + j], 1 / (sd * sd), data.information, 0.0)
        total += prior
    mean = 0.0
    for month in range(12):
        season[month] = exp(dot(data.basis[month], pull))
        mean += season[month] / 12
    for month in range(12):
        season[month] /= mean
    for level in range(4):
        days[level] /= whole
    seasons, levels = dot(data.observed, season), dot(data.levels, days)

    fill(follows, 0.0)
    for way in range(ways):
        start, stop, scale, tied = data.edges[way], data.edges[way + 1], odds[way], rho[way % 3]
        first, second, known = data.first[start:stop], data.second[start:], data.known[start:]
        base, terms, slopes = data.density[start:], term[start:], by_rho[start:]
        q = 1 / (1 - tied * tied)
        half_log_q = log(q) / 2
        for i in range(len(first)):
            gap = second[i] - tied * first[i]
            alike = (second[i] * second[i] - gap * gap * q) / 2 + half_log_q
            terms[i] = scale * base[i] * exp(known[i] * alike)
            slopes[i] = terms[i] * known[i] * q * (gap * first[i] + tied * (1 - gap * gap * q))
    for i in range(len(data.after)):
        follows[data.after[i]] += term[i]
    fill(leads[: len(data.outages)], 1.0)
    add_product(data.openings, odds, leads)
    leaders = 0.0
    for kind in range(len(data.outages)):
        total -= data.outages[kind] * log(leads[kind])
        leaders += data.outages[kind] / leads[kind]
    total += leaders

    # The likelihood of each date at each level, and then each level's share in it
    for date in range(dates):
        in_season[date] = season[data.month[date]] / (seasons * levels)
    for i in range(n):
        daily[i] = in_season[data.day[i]]
    calm, rough, stormy, extreme = by_level[0], by_level[1], by_level[2], by_level[3]
    products = work[16:20]
    for level in range(4):
        row, factor, log_share = by_level[level], data.levels[level], log(days[level])
        for date in range(dates):
            row[date] = log_share - leaders * factor * in_season[date]
    _multiply_by_date(data, daily, follows, products, by_level)
    for level in range(4):
        row, product = by_level[level], products[level]
        for date in range(dates):
            row[date] += log(product[date])
    for date in range(dates):
        top = max(max(calm[date], rough[date]), max(stormy[date], extreme[date]))
        a, b = exp(calm[date] - top), exp(rough[date] - top)
        c, d = exp(stormy[date] - top), exp(extreme[date] - top)
        total += data.repeats[date] * (top + log(a + b + c + d))
        part = data.repeats[date] / (a + b + c + d)
        calm[date], rough[date], stormy[date], extreme[date] = (
            a * part,
            b * part,
            c * part,
            d * part,
        )

    fill(d_follows, 0.0)
    fill(pull[:dates], 0.0)  # The slope in the log of each date's `in_season`
    d_leaders, all_days = 1.0, 0.0
    for level in range(4):
        row, factor, share = by_level[level], data.levels[level], 0.0
        for date in range(dates):
            expected = row[date] * factor * in_season[date]
            share, d_leaders = share + row[date], d_leaders - expected
            pull[date] -= leaders * expected
        for i in range(n):
            each[i] = row[data.day[i]]
        for i in range(n):
            d_follows[i] += each[i] / (factor * daily[i] + follows[i])
        dlog_days[level], all_days = share, all_days + share
    for i in range(n):
        each[i] = 1 - d_follows[i] * follows[i]
    add_runs(each[:n], data.day, pull)
    fill(d_season, 0.0)
    pulled = 0.0
    for date in range(dates):
        d_season[data.month[date]] += pull[date]
        pulled += pull[date]
    for level in range(1, 4):
        lost = all_days + pulled * (data.levels[level] / levels - 1)
        d_tail[2 + level] += dlog_days[level] - days[level] * lost
    fill(pull[:11], 0.0)
    for month in range(12):
        dlog_shape = d_season[month] - pulled * data.observed[month] * season[month] / seasons
        for j in range(11):
            pull[j] += dlog_shape * data.basis[month, j]
    d_tail[6] = 2 - 10 * sd
    for j in range(11):
        found = effect_slopes(pull[j], tail[7 + j], 1 / (sd * sd), data.information, 0.0)
        d_tail[7 + j], d_tail[6] = found[0], d_tail[6] + 2 * found[1]

    for kind in range(len(data.outages)):
        leads[kind] = -data.outages[kind] * (1 + d_leaders / leads[kind]) / leads[kind]
    fill(d_odds, 0.0)
    add_transposed(data.openings, leads, d_odds)
    for way in range(ways):
        start, dlog_odds, d_rho = data.edges[way], odds[way] * d_odds[way], 0.0
        after, terms, slopes = data.after[start : data.edges[way + 1]], term[start:], by_rho[start:]
        for i in range(len(after)):
            dlog_odds += d_follows[after[i]] * terms[i]
            d_rho += d_follows[after[i]] * slopes[i]
        slope[way] += dlog_odds
        d_tail[way % 3] += d_rho * rho[way % 3] * (1 - rho[way % 3] / data.most_rho)
    return total


@inlined
def _multiply_by_date(
    data: Data, daily: np.ndarray, follows: np.ndarray, products: np.ndarray, logs: np.ndarray
) -> None:
    """The product of each date's densities at each level, so that one logarithm serves them all.

    A product that nears the limits of a float moves into the `logs`, and begins again.
    """
    for level in range(4):
        fill(products[level, : len(data.month)], 1.0)
    levels, day = data.levels, data.day
    one, two, three, four = levels[0], levels[1], levels[2], levels[3]
    a = b = c = d = 1.0
    for i in range(len(day)):
        a, b = a * (one * daily[i] + follows[i]), b * (two * daily[i] + follows[i])
        c, d = c * (three * daily[i] + follows[i]), d * (four * daily[i] + follows[i])
        date, last = day[i], i + 1 == len(day) or day[i + 1] != day[i]
        if last or a < 1e-200 or d > 1e200:
            products[0, date], products[1, date], products[2, date], products[3, date] = a, b, c, d
            a = b = c = d = 1.0
            for level in range(0 if last else 4):
                logs[level, date] += log(products[level, date])
