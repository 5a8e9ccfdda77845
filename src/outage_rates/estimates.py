"""Conventional and Bayesian summaries of each line's rate, and forecasts of its count."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from outage_rates.cores import in_threads
from outage_rates.counts import Counts

_BLOCK = 256


def conventional(counts: Counts) -> pd.DataFrame:
    """Each line's count over its years (``rate``), and the ``sd`` of that estimate.

    The SD is s / sqrt(n) from the line's yearly counts, weighted by exposure. One year has no s,
    so there it is Poisson's, sqrt(N) / t. Both are zero for a line without outages.
    """
    years = counts.years_observed.where(counts.years_observed > 0)
    rate = counts.totals / years
    exposure = counts.exposure.where(counts.exposure > 0)
    squares = ((counts.yearly / exposure).sub(rate, axis=0) ** 2 * exposure).sum(axis=1)
    seen = exposure.count(axis=1)
    variance = (squares / (seen - 1)).where(seen > 1, rate) / years
    return pd.DataFrame({"rate": rate, "sd": np.sqrt(variance)})


def yearly_moments(counts: Counts) -> pd.DataFrame:
    """The ``mean`` and ``variance`` of the yearly counts of lines with two whole years or more."""
    whole = counts.yearly.where(counts.exposure == 1)
    return pd.DataFrame({"mean": whole.mean(axis=1), "variance": whole.var(axis=1)}).dropna()


def sd_ratios(bayesian: pd.Series, conventional: pd.Series) -> pd.Series:
    """One SD over the other, for the lines whose conventional SD is above zero."""
    return (bayesian / conventional)[conventional > 1e-12].rename("ratio")


def summarise(draws: pd.DataFrame) -> pd.DataFrame:
    """Each column's mean (``rate``), ``sd``, 95% equal-tailed interval and ``kappa``.

    Kappa is the factor for which 95% of the draws lie between mean / kappa and mean * kappa.
    """
    values = draws.to_numpy()

    def part(start: int) -> np.ndarray:
        block = np.array(values[:, start : start + _BLOCK].T, dtype=float, order="C")
        mean = block.mean(axis=1)
        factor = np.abs(np.log(block.clip(np.finfo(np.float32).tiny) / mean[:, None]))
        for each in (block, factor):
            each.sort()  # NumPy sorts faster than it finds a quantile among unsorted numbers.
        lower, upper = np.quantile(block, [0.025, 0.975], axis=1)
        kappa = np.exp(np.quantile(factor, 0.95, axis=1))
        return np.column_stack([mean, block.std(axis=1, ddof=1), lower, upper, kappa])

    parts = in_threads(part, range(0, values.shape[1], _BLOCK))
    columns = ["rate", "sd", "lower", "upper", "kappa"]
    return pd.DataFrame(np.concatenate(parts), draws.columns, columns)


@dataclass(frozen=True, eq=False)
class Forecast:
    """The distribution of each line's count in a coming year: an equal mixture over draws.

    Attributes:
        mean: The expected count, a row per draw and a column per line.
        shape: The negative binomial's shape, which broadcasts to `mean`; ``None`` for Poisson.
        converged: Whether the draws, if they come from a sampler, passed its checks.
    """

    mean: pd.DataFrame
    shape: np.ndarray | None = None
    converged: bool = True

    def select(self, lines: pd.Index) -> "Forecast":
        """The forecast of these lines only."""
        shape = self.shape
        if shape is not None and shape.shape[-1:] == self.mean.shape[1:]:
            shape = shape[..., self.mean.columns.get_indexer(lines)]
        return Forecast(self.mean[lines], shape, self.converged)

    def expected(self) -> pd.Series:
        """Each line's expected count."""
        return self.mean.mean().astype(float).rename("expected")

    def probability(self, count: pd.Series | int) -> pd.Series:
        """The chance of exactly this count, on each line."""
        n, mean = self._aligned(count), self.mean.to_numpy(float)
        if self.shape is None:
            log = special.xlogy(n, mean) - mean
        else:
            shape = self.shape
            log = special.xlogy(n, mean / (mean + shape)) - shape * np.log1p(mean / shape)
            log += special.gammaln(n + shape) - special.gammaln(shape)
        chance = np.exp(log - special.gammaln(n + 1)).mean(axis=0)
        return pd.Series(chance, self.mean.columns, name="probability")

    def at_most(self, count: pd.Series | int) -> pd.Series:
        """The chance of this count or fewer, on each line."""
        n, mean = self._aligned(count), self.mean.to_numpy(float)
        if self.shape is None:
            chance = special.pdtr(n, mean)
        else:
            chance = special.betainc(self.shape, n + 1, self.shape / (self.shape + mean))
        return pd.Series(chance.mean(axis=0), self.mean.columns, name="at_most")

    def log_quiet(self) -> pd.DataFrame:
        """The log of each line's chance of no outage, in each draw."""
        return -self.mean if self.shape is None else -self.shape * np.log1p(self.mean / self.shape)

    def sample(self, seed: int = 0) -> pd.DataFrame:
        """One simulated year for each draw. Rows are joint, so they may be summed over lines."""
        rng, mean = np.random.default_rng(seed), self.mean.to_numpy()
        if self.shape is not None:
            mean = rng.gamma(self.shape, mean / self.shape)
        return pd.DataFrame(rng.poisson(mean), columns=self.mean.columns)

    def _aligned(self, count: pd.Series | int) -> np.ndarray:
        return pd.Series(count, index=self.mean.columns).to_numpy(float)
