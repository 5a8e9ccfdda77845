"""The extended model: a line's lasting rate, and years that differ from it by chance.

    ln rate_i = features_i . coefficients + regional effects + Normal(0, sigma^2)
    ln severity_t ~ Normal(-year_sd^2 / 2, year_sd^2)
    G_it ~ Gamma(k severity_t t_it, k)
    N_it ~ Poisson(rate_i G_it)

G is a line's own good or bad year. It is integrated out, which leaves negative binomial counts.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.models import covariates, features, unseen
from outage_rates.models.priors import Pair, Pairs

if TYPE_CHECKING:
    import pymc as pm

DEFAULT_TERMS = ("length", "voltage", "covariates", "overdispersion", "years")
TERMS = (*DEFAULT_TERMS, "districts", "network")
OFF = 1e-4
"""Without the term ``overdispersion`` or ``years``, its variance is multiplied by this."""


@dataclass(frozen=True)
class ExtendedPriors(Pairs):
    """The priors of the extended model, as in ``ExtendedPriors(covariate=(0, 1))``.

    Attributes:
        intercept: Mean and SD of a normal, for the log rate of a typical line.
        coefficient: Mean and SD of a normal, for each effect of length and voltage.
        covariate: The same for each of your covariates: the change in log rate over two SDs of a
            number, or between two categories.
        sigma2: Shape and rate of a Gamma, for the variance of the lines' own effects.
        k: Shape and rate of a Gamma for 1 / k, the variance of a line's good and bad years.
        year_sd: The median of a log-normal, and the SD of its logarithm. Unless you give priors,
            the counts of one cause get ``(0.3, 0.6)``.
        region_sd: Shape and rate of a Gamma, for the SD of each regional effect.
    """

    _locations = ("intercept", "coefficient", "covariate")

    intercept: Pair = (-1.0, 2.0)
    coefficient: Pair = (0.0, 0.5)
    covariate: Pair = (0.0, 0.5)
    sigma2: Pair = (2.0, 5.0)
    k: Pair = (2.0, 5.0)
    year_sd: Pair = (0.1, 0.5)
    region_sd: Pair = (2.0, 20.0)

    def for_features(self, names: Iterable[str]) -> np.ndarray:
        """The prior mean of each feature's coefficient, and in a second row its SD."""
        kinds = {"intercept": self.intercept, "covariate": self.covariate}
        return np.array([kinds.get(name.split()[0], self.coefficient) for name in names]).T


def usual_priors(counts: Counts) -> ExtendedPriors:
    """One cause's good and bad years differ far more than those of all causes together."""
    return ExtendedPriors() if counts.scope.cause is None else ExtendedPriors(year_sd=(0.3, 0.6))


def checked_terms(terms: Collection[str] | None) -> list[str]:
    """The terms in order, which by default are `DEFAULT_TERMS`."""
    chosen = sorted(
        DEFAULT_TERMS if terms is None else [terms] if isinstance(terms, str) else terms
    )
    if unknown := [term for term in chosen if term not in TERMS]:
        raise InputError(f"There is no term {unknown[0]!r}. Choose among {', '.join(TERMS)}.")
    return chosen


def model(counts: Counts, priors: ExtendedPriors, terms: Collection[str]) -> "pm.Model":
    """The model, with every set of effects built from standard normal variables."""
    import pymc as pm

    x, maps = design(counts.lines, terms), regions(counts.lines, terms)
    exposure = counts.exposure.to_numpy(float).clip(1e-9)  # A mean of exactly 0 is not allowed.
    mean, sd = priors.for_features(x.columns)
    coords = {"line": counts.lines.index, "year": counts.years, "feature": x.columns}

    with pm.Model(coords=coords) as extended:
        # Each coefficient is Normal(mean, sd). Turning the axes changes only how well they mix.
        v = pm.Normal("v", 0, 1, shape=len(sd))
        coefficient = pm.Deterministic("coefficient", mean + sd * (axes(x, sd) @ v), dims="feature")
        offset = pm.Data("offset", np.zeros(len(x)), dims="line")  # Room for your own terms
        typical = x.to_numpy() @ coefficient + offset
        if maps:
            extended.add_coord("region", list(maps))
            region_sd = pm.Gamma("region_sd", *priors.region_sd, dims="region")
            for i, places in enumerate(maps.values()):
                u = pm.Normal(f"u{i}", 0, 1, shape=places.shape[1])
                typical += region_sd[i] * (places.toarray() @ u)
            if not unseen.groups(counts).whole:  # They then bear on which lines are listed.
                effects = [extended[f"u{i}"] for i in range(len(maps))]
                pm.Deterministic("u", pm.math.concatenate(effects))

        sigma = pm.Deterministic("sigma", pm.math.sqrt(pm.Gamma("sigma2", *priors.sigma2)))
        z = pm.Normal("z", 0, 1, dims="line")
        rate = pm.Deterministic("rate", pm.math.exp(typical + sigma * z), dims="line")

        if "years" in terms:
            year_sd = pm.LogNormal("year_sd", np.log(priors.year_sd[0]), priors.year_sd[1])
            log_severity = year_sd * pm.Normal("y", 0, 1, dims="year") - year_sd**2 / 2
            severity = pm.Deterministic("severity", pm.math.exp(log_severity), dims="year")
            exposure = severity * exposure

        expected, observed = rate[:, None] * exposure, counts.yearly.to_numpy()
        if "overdispersion" in terms:
            k = pm.InverseGamma("k", *priors.k)
            pm.NegativeBinomial(
                "outages", mu=expected, alpha=k * exposure, observed=observed, dims=("line", "year")
            )
        else:
            pm.Poisson("outages", expected, observed=observed, dims=("line", "year"))

        def quiet(rate: Any) -> tuple[Any, Any]:
            events = k * pm.math.log1p(rate / k) if "overdispersion" in terms else rate
            return pm.math.exp(-events * exposure.sum(axis=1)), rate

        unseen.condition(counts, pm.math.exp(typical), sigma, quiet)
    return extended


def design(lines: pd.DataFrame, terms: Collection[str] = DEFAULT_TERMS) -> pd.DataFrame:
    """The features of each line: the intercept's column of ones, then those of the terms."""
    makers = {
        "length": features.length_curve,
        "voltage": features.voltage_effects,
        "covariates": covariates.columns,
    }
    parts = [make(lines) for term, make in makers.items() if term in terms]
    return pd.concat([pd.Series(1.0, lines.index, name="intercept"), *parts], axis=1)


def axes(x: pd.DataFrame, sd: np.ndarray) -> np.ndarray:
    """A rotation to directions in which the features, scaled by their prior SDs, do not overlap."""
    scaled = x.to_numpy() * sd
    return np.linalg.eigh(scaled.T @ scaled).eigenvectors


def regions(lines: pd.DataFrame, terms: Collection[str]) -> dict[str, sparse.csr_array]:
    """For each regional effect, how much of each place's effect each line takes."""
    maps = {}
    if "districts" in terms:
        maps["districts"] = features.district_effects(lines)
    if "network" in terms:
        for miles in features.FIELD_RANGES:
            maps[f"network, {miles:g} miles"] = features.network_field(lines, miles)
    return maps
