"""Whether the chains have converged: rank-normalised R-hat and effective sample sizes.

The definitions are those of Vehtari et al. (2021), as in ArviZ. ArviZ takes one variable at a
time, which for thousands of rates lasts longer than the sampling, so here they go in blocks.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import fft, special

from outage_rates.cores import in_threads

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
    def converged(self) -> bool:
        """R-hat at most 1.01, both effective sample sizes at least 400, and no divergence."""
        mixed = self.r_hat <= MAX_R_HAT and min(self.ess_bulk, self.ess_tail) >= MIN_ESS
        return mixed and not self.divergences

    def __str__(self) -> str:
        figures = (
            f"worst R-hat {self.r_hat:.3f}, bulk ESS {self.ess_bulk:,.0f}, "
            f"tail ESS {self.ess_tail:,.0f}, {self.divergences} divergences"
        )
        if self.converged:
            return f"The sampler converged: {figures}."
        return (
            f"The sampler has NOT converged: {figures}. It needs R-hat at most {MAX_R_HAT}, ESS at "
            f"least {MIN_ESS} and no divergences. Treat the rates as rough, and raise the draws."
        )


def diagnose(draws: np.ndarray) -> pd.DataFrame:
    """``r_hat``, ``ess_bulk`` and ``ess_tail`` of each variable in (chain, draw, ...) draws."""
    draws = draws.reshape(*draws.shape[:2], -1)
    starts = range(0, draws.shape[2], _BLOCK)
    blocks = in_threads(lambda start: _diagnose(draws[..., start : start + _BLOCK]), starts)
    return pd.DataFrame(np.concatenate(blocks), columns=["r_hat", "ess_bulk", "ess_tail"])


def convergence(variables: list[np.ndarray], diverging: np.ndarray) -> Convergence:
    """Check the (chain, draw, ...) draws of every variable. An undefined figure is a failure."""
    checks = pd.concat(map(diagnose, variables)).fillna({"r_hat": np.inf}).fillna(0.0)
    return Convergence(
        float(checks["r_hat"].max()),
        float(checks["ess_bulk"].min()),
        float(checks["ess_tail"].min()),
        int(diverging.sum()),
    )


def _diagnose(draws: np.ndarray) -> np.ndarray:
    half = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :half], draws[:, -half:]]).transpose(2, 0, 1)
    shape = halves.shape
    flat = np.ascontiguousarray(halves).reshape(len(halves), -1)
    size = flat.shape[1]
    scores = special.ndtri((np.arange(1, size + 1) - 3 / 8) / (size + 1 / 4)).astype(np.float32)

    def normalised(values: np.ndarray) -> np.ndarray:
        result = np.empty(values.shape, np.float32)
        for row, order in zip(result, values.argsort(axis=1), strict=True):
            row[order] = scores
        return result.reshape(shape)

    ordered = np.sort(flat, axis=1)
    low, median, high = (ordered[:, [int(share * (size - 1))]] for share in (0.05, 0.5, 0.95))
    bulk = normalised(flat)
    with np.errstate(divide="ignore", invalid="ignore"):
        r_hat = np.maximum(_r_hat(bulk), _r_hat(normalised(np.abs(flat - median))))
        tails = [_ess((flat <= edge).astype(np.float32).reshape(shape)) for edge in (low, high)]
        return np.column_stack([r_hat, _ess(bulk), np.minimum(*tails)])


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
