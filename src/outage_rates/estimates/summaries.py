"""Conventional and Bayesian summaries of each line's rate."""

from typing import Any

import numpy as np
import pandas as pd

from outage_rates.counts import Counts
from outage_rates.support.cores import in_blocks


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

    def part(some: slice) -> np.ndarray:
        block = np.array(values[:, some].T, dtype=float, order="C")
        mean = block.mean(axis=1)
        factor = np.abs(np.log(block.clip(np.finfo(np.float32).tiny) / mean[:, None]))
        for each in (block, factor):
            each.sort()  # NumPy sorts faster than it finds a quantile among unsorted numbers.
        lower, upper = np.quantile(block, [0.025, 0.975], axis=1)
        kappa = np.exp(np.quantile(factor, 0.95, axis=1))
        return np.column_stack([mean, block.std(axis=1, ddof=1), lower, upper, kappa])

    parts = in_blocks(part, values.shape[1])
    columns = ["rate", "sd", "lower", "upper", "kappa"]
    return pd.DataFrame(np.concatenate(parts), draws.columns, columns)


def column_quantiles(draws: np.ndarray, levels: list[float], method: Any = "linear") -> np.ndarray:
    """A row for each level. This is ``np.quantile`` down the columns, but quicker and leaner."""

    def part(some: slice) -> np.ndarray:
        block = np.array(draws[:, some].T, order="C")
        block.sort()
        places = np.quantile(np.arange(len(draws)), levels, method=method)
        low, high = (block[:, each(places).astype(int)].T for each in (np.floor, np.ceil))
        return low + (high - low) * (places % 1)[:, None]

    return np.hstack(in_blocks(part, draws.shape[1]))
