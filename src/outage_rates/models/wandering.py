"""Rates that wander: what lines would have done, had they been left alone.

    ln rate_it = level_t + features_i . coefficients + u_it - spread^2 / 2
    N_it ~ Poisson(rate_it t_it)

A line's own effects u are jointly normal. Their variance, spread^2, has three shares: one that
lasts, one that fades by the factor `memory` each year, and one that passes with its year.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import fft

from outage_rates.counts import Counts
from outage_rates.models import covariates, unseen
from outage_rates.sampler.problem import Problem

PARTS = ["lasting", "fading", "passing"]
OUTPUTS = dict.fromkeys(["typical", "own"], ("line", "year")) | {
    "variance": ("part",),
    "memory": (),
    "spread": (),
}
_POINTS = 5  # Of the quadrature, which is then good to about 1%


def features(lines: pd.DataFrame) -> pd.DataFrame:
    """Log length, log voltage and the user's covariates, each in units of two SDs."""
    sizes = np.log(lines[["length_miles", "voltage_kv"]].astype(float))
    sizes = (sizes - sizes.mean()) / (2 * sizes.std()).where(sizes.nunique() > 1)
    return sizes.fillna(0.0).join(covariates.columns(lines))


def slow_covariance(years: Any, variance: Any, memory: Any) -> Any:
    """Between a line's years, that of the lasting and the fading effects."""
    return variance[0] + variance[1] * memory ** abs(years[:, None] - years)


class Data(NamedTuple):
    """What `define` takes. The lines lie along the last axis, which makes for quick loops."""

    outages: np.ndarray  # By year and line, as is the next
    time: np.ndarray
    years: np.ndarray
    cosines: np.ndarray  # Over the years, a column for each frequency from 0 up
    features: np.ndarray
    guess: np.ndarray  # Each line's log rate by its own record, and the precision of that
    information: np.ndarray
    kept: np.ndarray  # The lines whose effects are recorded
    doubtful: np.ndarray  # Those that might not have been listed. The next three are theirs.
    doubtful_time: np.ndarray
    totals: np.ndarray
    group: np.ndarray  # As in `unseen.Groups`, with the priors of the learnt ones
    odds_mean: np.ndarray
    odds_sd: np.ndarray


def problem(counts: Counts, kept: np.ndarray) -> Problem:
    """The model of these counts. Only the lines in the rows `kept` have their effects recorded."""
    from outage_rates.models import translation

    x, (group, priors) = features(counts.lines).to_numpy(float), unseen.groups(counts)
    outages, time = counts.yearly.to_numpy(float).T, counts.exposure.to_numpy(float).T
    doubtful, seen = np.flatnonzero(group != unseen.ALWAYS), outages.sum(axis=0) + 0.5
    odds = np.reshape(list(priors.values()), (-1, 2))
    data = Data(
        outages=outages,
        time=time,
        years=np.array(counts.years, float),
        cosines=fft.dct(np.eye(len(time)), norm="ortho"),
        features=x.T,
        guess=np.log(seen / (time.sum(axis=0) + 1e-9)),
        information=time.any(axis=0) * seen / (1 + seen / 20),
        kept=kept,
        doubtful=doubtful,
        doubtful_time=time[:, doubtful] + 1e-12,
        totals=outages.sum(axis=0)[doubtful],
        group=group[doubtful],
        odds_mean=odds[:, 0],
        odds_sd=odds[:, 1],
    )
    linked = 6 + len(time) + x.shape[1] + len(priors)
    coords: dict[str, list] = {"line": list(kept), "year": counts.years, "part": PARTS}
    return Problem(translation.density(define), data, linked + time.size, linked, OUTPUTS, coords)


def define(data: Any) -> list[Any]:
    """Add the model to the current PyMC one, and give the `OUTPUTS`."""
    import pymc as pm
    import pytensor.tensor as pt

    spread, memory = pm.Gamma("spread", 4, 3.5), pm.Beta("memory", 3, 2)
    share = pm.Gamma("share", 1.5, 1, shape=3)  # Over their sum, these are Dirichlet.
    variance = spread**2 * share / share.sum()
    intercept, year = pm.Normal("intercept", -1, 2), pm.Normal("year", shape=data.years.shape[0])
    level = (intercept + 0.5 * (year - year.mean()))[:, None]
    kind = pm.Normal("coefficient", 0, 1, shape=data.features.shape[0]) @ data.features
    odds = data.odds_mean + data.odds_sd * pm.Normal("chance_shift", shape=data.odds_sd.shape[0])
    same_year = pt.eq(data.years[:, None], data.years)
    covariance = slow_covariance(data.years, variance, memory) + variance[2] * same_year
    own = _own_effects(covariance, intercept + kind, data)

    # The Poisson log likelihood but for a constant. Unlike pm.Poisson it allows no exposure.
    log_rate = (level - spread**2 / 2) + kind + own
    pm.Potential("counts", (data.outages * log_rate - data.time * pt.exp(log_rate)).sum())

    # Condition on being listed. For that a line's sum over the years is taken as log-normal,
    # with the right first two moments.
    expected = data.doubtful_time * pt.exp(level)
    total = pt.exp(level[:, 0]) @ data.doubtful_time
    wider = ((pt.exp(covariance) @ expected) * expected).sum(axis=0) / total**2
    middle, sd = total * pt.exp(kind[data.doubtful]) / pt.sqrt(wider), pt.sqrt(pt.log(wider))
    q = pt.concatenate([[0.0, 1.0], pt.sigmoid(odds)])[data.group]
    term, _ = unseen.listing_terms(q, data.totals, middle, sd, lambda n: (pt.exp(-n), n), _POINTS)
    pm.Potential("listing", term.sum())
    return [pt.exp(level + kind[data.kept]).T, own.T[data.kept], variance, memory, spread]


def _own_effects(covariance: Any, log_typical: Any, data: Any) -> Any:
    """Normal effects by year and line with this covariance, in coordinates that mix well.

    Cosines over the years are nearly independent, before the data and after. The first is the
    line's mean, which its record tells well, so it is measured from where that record points.
    """
    import pymc as pm
    import pytensor.tensor as pt

    root = data.cosines @ pt.linalg.cholesky(data.cosines.T @ covariance @ data.cosines)
    sd, (years, lines) = root[:, 0].mean(), data.time.shape
    precision = 1 + sd**2 * data.information
    pull = sd * data.information * (data.guess - log_typical + sd**2 / 2) / precision
    first = pull + pm.Flat("free", shape=lines) / pt.sqrt(precision)
    pm.Potential("first", -(first**2 + pt.log(precision)).sum() / 2)  # With its Jacobian
    return root @ pt.concatenate([first[None], pm.Normal("z", shape=(years - 1, lines))])
