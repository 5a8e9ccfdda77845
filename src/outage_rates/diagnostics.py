"""Whether the chains have converged: rank-normalised R-hat and effective sample sizes.

The definitions are those of Vehtari et al. (2021), as in ArviZ. ArviZ takes one variable at a
time, which for thousands of rates lasts longer than the sampling, so here they go in blocks.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft, special

from outage_rates.support.cores import in_blocks

MAX_R_HAT = 1.01
MIN_ESS = 400
_BLOCK = 64


@dataclass(frozen=True)
class Convergence:
    """The worst of each check, over the global parameters and every line's rate."""

    r_hat: float
    ess_bulk: float
    ess_tail: float
    divergences: int

    @property
    def mixed(self) -> bool:
        """R-hat at most 1.01, and both effective sample sizes at least 400."""
        return self.r_hat <= MAX_R_HAT and min(self.ess_bulk, self.ess_tail) >= MIN_ESS

    @property
    def converged(self) -> bool:
        """Mixed, and with no divergence."""
        return self.mixed and not self.divergences

    def __str__(self) -> str:
        # Each is rounded the worse way, so that none that fails can seem to pass.
        r_hat = np.ceil(1000 * self.r_hat) / 1000
        bulk, tail = np.floor([self.ess_bulk, self.ess_tail])
        figures = (
            f"worst R-hat {r_hat:.3f}, bulk ESS {bulk:,.0f}, "
            f"tail ESS {tail:,.0f}, {self.divergences} divergences"
        )
        if self.converged:
            return f"The sampler converged: {figures}."
        cure = "Raise the draws."
        if self.divergences:
            cure = (
                "A divergence is a step that the posterior's shape threw off course, so more draws "
                "will not cure it. Firmer priors or a simpler model may, and in a model of your "
                "own so may non-centred effects."
            )
        return (
            f"The sampler has NOT converged: {figures}. It needs R-hat at most {MAX_R_HAT}, ESS at "
            f"least {MIN_ESS} and no divergences. Treat the results as rough. {cure}"
        )


def diagnose(draws: np.ndarray) -> pd.DataFrame:
    """``r_hat``, ``ess_bulk`` and ``ess_tail`` of each variable in (chain, draw, ...) draws."""
    draws = draws.reshape(*draws.shape[:2], -1)
    blocks = in_blocks(lambda some: _diagnose(draws[..., some]), draws.shape[2], _BLOCK)
    return pd.DataFrame(np.concatenate(blocks), columns=["r_hat", "ess_bulk", "ess_tail"])


def convergence(variables: list[np.ndarray], diverging: np.ndarray) -> Convergence:
    """Check the (chain, draw, ...) draws of every variable. An undefined figure is a failure.

    A discrete variable is let off if all chains hold it at one value, as the data may settle it.
    """
    moving = [
        each if each.dtype.kind == "f" else each[:, :, (each != each[:1, :1]).any(axis=(0, 1))]
        for each in (draws.reshape(*draws.shape[:2], -1) for draws in variables)
    ]
    checks = (
        pd.concat(diagnose(each) for each in moving if each.size)
        .fillna({"r_hat": np.inf})
        .fillna(0.0)
    )
    return Convergence(
        float(checks["r_hat"].max()),
        float(checks["ess_bulk"].min()),
        float(checks["ess_tail"].min()),
        int(diverging.sum()),
    )


def verdict(trace: Any) -> Convergence:
    """Check every variable of what ``pm.sample`` returns."""
    variables = [each.to_numpy() for each in trace.posterior.data_vars.values()]
    return convergence(variables, trace.sample_stats["diverging"].to_numpy())


def _diagnose(draws: np.ndarray) -> np.ndarray:
    half = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :half], draws[:, -half:]]).transpose(2, 0, 1)
    shape = halves.shape
    flat = np.ascontiguousarray(halves, None if draws.dtype.kind == "f" else float)
    flat = flat.reshape(len(halves), -1)
    bulk, ordered = _normal_scores(flat)
    last = flat.shape[1] - 1
    low, high = (ordered[:, [int(share * last)]] for share in (0.05, 0.95))
    median = ordered[:, [last // 2, -(-last // 2)]].mean(axis=1, keepdims=True)
    bulk, folded = bulk.reshape(shape), _normal_scores(np.abs(flat - median))[0].reshape(shape)
    with np.errstate(divide="ignore", invalid="ignore"):
        # Discrete draws may all be equally far from the median, or none lie beyond a quantile.
        r_hat = np.fmax(_r_hat(bulk), _r_hat(folded))
        tails = [_ess((flat <= edge).astype(np.float32).reshape(shape)) for edge in (low, high)]
        tail = np.minimum(*np.nan_to_num(tails, nan=last + 1))
        found = np.column_stack([r_hat, _ess(bulk), tail])
    found[~(ordered[:, 0] < ordered[:, -1])] = np.nan  # Constant, or not a number
    return found


def _normal_scores(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row as the normal scores of its ranks, with ties at their mean rank; and sorted."""
    size = values.shape[1]
    order = values.argsort(axis=1) + size * np.arange(len(values))[:, None]
    ordered = values.ravel().take(order)
    scores = np.tile(_scores(size)[::2], len(values))
    again = np.zeros(values.shape, bool)
    np.equal(ordered[:, 1:], ordered[:, :-1], out=again[:, 1:])
    if len(later := np.flatnonzero(again)):
        opens = np.diff(later, prepend=-1) > 1
        first, last = later[opens] - 1, later[np.r_[opens[1:], True]]
        scores[first] = _scores(size)[first % size + last % size]
        scores[later] = scores[first][opens.cumsum() - 1]
    result = np.empty_like(scores)
    result[order.ravel()] = scores
    return result.reshape(values.shape), ordered


@cache
def _scores(size: int) -> np.ndarray:
    """Those of the ranks 1, 1.5, 2 and so on."""
    return special.ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4)).astype("f4")


def _r_hat(chains: np.ndarray) -> np.ndarray:
    n = chains.shape[2]
    within = chains.var(axis=2, ddof=1).mean(axis=1)
    return np.sqrt((n - 1) / n + chains.mean(axis=2).var(axis=1, ddof=1) / within)


def _ess(chains: np.ndarray) -> np.ndarray:
    """Draws over the sum of autocorrelations, cut off by Geyer's initial monotone sequence."""
    _, m, n = chains.shape
    means = chains.mean(axis=2, keepdims=True)
    length = fft.next_fast_len(2 * n, real=True)
    spectrum = fft.rfft(chains - means, length)
    covariance = fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1), length)[:, :n] / n
    variance = covariance[:, :1] + means.var(axis=1, ddof=1)
    rho = 1 - (covariance[:, :1] * n / (n - 1) - covariance) / variance
    rho[:, 0] = 1
    pairs = np.minimum.accumulate(rho[:, 0 : n - 1 : 2] + rho[:, 1:n:2], axis=1)
    cut = np.minimum((pairs > 0).sum(axis=1, keepdims=True), pairs.shape[1] - 1)
    last = np.take_along_axis(rho, 2 * cut, axis=1)[:, 0].clip(0)  # Matters for antithetic chains.
    return m * n / np.maximum(2 * pairs.clip(0).sum(axis=1) - 1 + last, 1 / np.log10(m * n))
