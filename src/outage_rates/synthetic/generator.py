"""The paper's generator of outage counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from outage_rates import kernels
from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.scaling import covariates


@dataclass(frozen=True)
class Truth:
    """The generator's parameters. The defaults are the paper's.

    Attributes:
        a: The shape of the Gamma(a, a) multiplier G.
        yearly_g: Draw G afresh for each line and year. Otherwise it is drawn once for each line,
            and is part of that line's true rate.
    """

    m: float = -1.5
    beta_L: float = 0.13
    beta_V: float = 0.12
    sigma2: float = 1.0
    w: float = 0.52
    a: float = 1.0
    yearly_g: bool = False

    def __post_init__(self) -> None:
        if not (self.a > 0 and self.sigma2 >= 0 and 0 <= self.w <= 1):
            raise InputError("The generator needs a > 0, sigma2 >= 0 and w between 0 and 1.")


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated counts and the true rate of each line, in outages per year."""

    counts: Counts
    rate: pd.Series
    truth: Truth

    def conventional_sd(self, repeats: int = 1000, seed: int = 0) -> pd.Series:
        """The SD of count over years across fresh histories of the same lines, by Monte Carlo."""
        rng, years = np.random.default_rng(seed), len(self.counts.years)
        expected = np.broadcast_to(self.rate.to_numpy() * years, (repeats, len(self.rate)))
        if self.truth.yearly_g:  # The mean of a line's yearly multipliers is Gamma too.
            shape = self.truth.a * years
            expected = expected * rng.gamma(shape, 1 / shape, expected.shape)
        return pd.Series((rng.poisson(expected) / years).std(axis=0, ddof=1), self.rate.index)


def log_means(lines: pd.DataFrame, truth: Truth, rng: np.random.Generator) -> pd.Series:
    """One draw from the multivariate normal of the log rates, through the sparse factors."""
    x = covariates(lines).values
    phi, factor = kernels.district_factor(lines), kernels.network_factor(lines)
    own = truth.w * kernels.OWN_SHARE * factor.identity + (1 - truth.w) * factor.network
    noise = np.sqrt(truth.w) * (phi @ rng.normal(size=phi.shape[1]))
    # An eigenvector's sign depends on the processor. Taken there and back, it cancels.
    eigenvector = (factor.identity > 0) & (factor.network > 0)
    turned = rng.normal(size=len(lines)) @ factor.columns
    normal = np.where(eigenvector, turned, rng.normal(size=len(own)))
    noise += factor.columns @ (np.sqrt(own) * normal)
    return truth.m + truth.beta_L * x["x_L"] + truth.beta_V * x["x_V"] + truth.sigma2**0.5 * noise


def simulate(
    lines: pd.DataFrame, years: int, truth: Truth | None = None, *, seed: int = 0
) -> Simulation:
    """Counts for years 1 to `years` on these lines. A seed gives the same rates for any `years`."""
    if years < 1:
        raise InputError(f"Simulate at least one year, not {years}.")
    truth, rng = truth or Truth(), np.random.default_rng(seed)
    rate = np.exp(log_means(lines, truth, rng)).rename("rate")
    if not truth.yearly_g:
        rate *= rng.gamma(truth.a, 1 / truth.a, len(lines))
    expected = np.tile(rate.to_numpy(), (years, 1))
    if truth.yearly_g:
        expected *= rng.gamma(truth.a, 1 / truth.a, expected.shape)
    return Simulation(simulated_counts(lines, rng.poisson(expected).T), rate, truth)


def simulated_counts(
    lines: pd.DataFrame, yearly: np.ndarray, exposure: np.ndarray | float = 1.0
) -> Counts:
    """Label an array of counts, a row per line, as simulated years numbered from 1."""
    years = pd.RangeIndex(1, yearly.shape[1] + 1, name="year")
    return Counts(
        lines,
        pd.DataFrame(yearly, lines.index, years),
        pd.DataFrame(exposure, lines.index, years),
        source="simulated counts",
        simulated=True,
    )
