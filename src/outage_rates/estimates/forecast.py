"""The distribution of each line's count in a coming year."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from outage_rates.support.cores import in_blocks

_LINES_AT_ONCE = 32
_MOST_SUMMED = 40  # Up to this count, adding up the chances is quicker than the incomplete beta.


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
        if lines.equals(self.mean.columns):
            return self
        shape = self.shape
        if shape is not None and shape.shape[-1:] == self.mean.shape[1:]:
            shape = shape[..., self.mean.columns.get_indexer(lines)]
        return Forecast(self.mean[lines], shape, self.converged)

    def expected(self) -> pd.Series:
        """Each line's expected count."""
        means = self.mean.to_numpy().mean(axis=0, dtype=float)
        return pd.Series(means, self.mean.columns, name="expected")

    def probability(self, count: pd.Series | int) -> pd.Series:
        """The chance of exactly this count, on each line."""
        return pd.Series(chances(self, count, [1.0])[:, 0], self.mean.columns, name="probability")

    def at_most(self, count: pd.Series | int) -> pd.Series:
        """The chance of this count or fewer, on each line."""
        counts = _aligned(self, count)

        def part(some: slice, mean: np.ndarray, shape: np.ndarray | None) -> np.ndarray:
            n = counts[some, None]
            if shape is None:
                return special.pdtr(n, mean).mean(axis=1)
            if not ((n >= 0) & (n <= _MOST_SUMMED) & (n % 1 == 0)).all():
                return special.betainc(shape, n + 1, shape / (shape + mean)).mean(axis=1)
            term, odds = np.exp(_log_quiet(mean, shape)), mean / (mean + shape)
            total, rows = term.mean(axis=1), np.arange(len(n))
            for j in range(int(n.max(initial=0))):
                more = n[rows, 0] > j
                rows = rows[more]
                term = term[more] * odds[rows] * ((shape[rows] + j) / (j + 1))
                total[rows] += term.mean(axis=1)
            return total.clip(max=1)

        return pd.Series(np.concatenate(by_lines(self, part)), self.mean.columns, name="at_most")

    def log_quiet(self) -> pd.DataFrame:
        """The log of each line's chance of no outage, in each draw."""
        logs = by_lines(self, lambda _, mean, shape: _log_quiet(mean, shape))
        return pd.DataFrame(np.concatenate(logs).T, self.mean.index, self.mean.columns, copy=False)

    def sample(self, seed: int = 0) -> pd.DataFrame:
        """One simulated year for each draw. Rows are joint, so they may be summed over lines."""
        counts = simulated(self, seed, lambda _, drawn, __: drawn)
        return pd.DataFrame(np.concatenate(counts).T, columns=self.mean.columns, copy=False)


def by_lines[B](
    forecast: Forecast, work: Callable[[slice, np.ndarray, np.ndarray | None], B]
) -> list[B]:
    """The work's result for each block of lines, from its means and shapes, with a row per line."""
    means, shapes = forecast.mean.to_numpy(), forecast.shape

    def part(some: slice) -> B:
        mean, shape = np.array(means[:, some].T, float, order="C"), None
        if shapes is not None:
            shape = np.array(np.broadcast_to(shapes, means.shape)[:, some].T, float, order="C")
        return work(some, mean, shape)

    return in_blocks(part, means.shape[1], _LINES_AT_ONCE)


def simulated[B](
    forecast: Forecast, seed: int, keep: Callable[[slice, np.ndarray, np.ndarray], B]
) -> list[B]:
    """What is kept of each block of lines, from their simulated counts and their `log_quiet`."""
    streams = np.random.default_rng(seed).spawn(1 + forecast.mean.shape[1] // _LINES_AT_ONCE)

    def part(some: slice, mean: np.ndarray, shape: np.ndarray | None) -> B:
        rng = streams[some.start // _LINES_AT_ONCE]
        rate = mean if shape is None else rng.standard_gamma(shape) * (mean / shape)
        return keep(some, rng.poisson(rate), _log_quiet(mean, shape))

    return by_lines(forecast, part)


def chances(forecast: Forecast, count: pd.Series | int, factors: Iterable[float]) -> np.ndarray:
    """Each line's chance of its count, with a column for each factor on the forecast's mean."""
    counts, factors = _aligned(forecast, count), list(factors)

    def part(some: slice, mean: np.ndarray, shape: np.ndarray | None) -> np.ndarray:
        n = counts[some, None]
        struck = n[:, 0] != 0  # The terms in n vanish for the other lines, which are the most.
        fixed = np.zeros(mean.shape)
        fixed[struck] = special.xlogy(n[struck], mean[struck]) - special.gammaln(n[struck] + 1)
        if shape is None:
            logs = (fixed + n * np.log(factor) - factor * mean for factor in factors)
        else:
            k, odds = shape[struck], mean / shape
            rising = special.gammaln(n[struck] + k) - special.gammaln(k)
            fixed[struck] += rising - n[struck] * np.log(k)
            logs = (fixed + n * np.log(f) - (n + shape) * np.log1p(f * odds) for f in factors)
        return np.column_stack([np.exp(log).mean(axis=1) for log in logs])

    return np.concatenate(by_lines(forecast, part))


def _log_quiet(mean: np.ndarray, shape: np.ndarray | None) -> np.ndarray:
    return -mean if shape is None else -shape * np.log1p(mean / shape)


def _aligned(forecast: Forecast, count: pd.Series | int) -> np.ndarray:
    return pd.Series(count, index=forecast.mean.columns).to_numpy(float)
