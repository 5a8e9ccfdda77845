"""Which lines fail too often, outright or for their kind."""

import numpy as np
import pandas as pd
from scipy import sparse, spatial

from outage_rates.errors import InputError
from outage_rates.estimates.summaries import column_quantiles
from outage_rates.inference.posterior import Fit
from outage_rates.support.cores import in_blocks


def watch_list(fit: Fit, threshold: float = 1.0, peers: int = 20) -> pd.DataFrame:
    """Every line, those most likely to exceed `threshold` outages a year first.

    ``above_threshold`` is that probability. ``above_peers`` is the probability that the rate
    exceeds ``peer_rate``, the mean rate of the `peers` lines nearest in voltage and length,
    or of all the others if those do not vary.
    ``rank`` is the median rank, 1 for the worst, between ``rank_lower`` and ``rank_upper`` with
    probability 95%.
    """
    if not (threshold > 0 and peers >= 1):
        raise InputError("The threshold must be above zero, and peers at least 1.")
    rates = fit.rates.to_numpy()
    ranks, size = np.empty(rates.shape, np.min_scalar_type(rates.shape[1])), rates.shape[1]
    alike = (fit.counts.lines[["voltage_kv", "length_miles"]].nunique() > 1).any()
    means = _peer_means(fit.counts.lines, peers) if alike else None

    def sums(some: slice) -> np.ndarray:
        block = rates[some]
        np.put_along_axis(ranks[some], np.argsort(-block), np.arange(1, size + 1), axis=1)
        if means is None:
            theirs = (block.sum(axis=1, keepdims=True) - block) / max(size - 1, 1)
        else:
            theirs = block @ means.T
        parts = (block > threshold, theirs, block > theirs)
        return np.array([each.sum(axis=0, dtype=float) for each in parts])

    above, peer_rate, above_peers = np.sum(in_blocks(sums, len(rates)), axis=0) / len(rates)
    quantiles = column_quantiles(ranks, [0.5, 0.025, 0.975], "inverted_cdf").astype(np.int32)
    table = pd.DataFrame(
        {
            "rate": rates.mean(axis=0, dtype=float),
            "above_threshold": above,
            "peer_rate": peer_rate,
            "above_peers": above_peers,
            **dict(zip(["rank", "rank_lower", "rank_upper"], quantiles, strict=True)),
        },
        index=fit.counts.lines.index,
    )
    if len(table) == 1:
        table[["peer_rate", "above_peers"]] = np.nan
    return table.sort_values(["above_threshold", "rate"], ascending=False)


def _peer_means(lines: pd.DataFrame, peers: int) -> sparse.csr_array:
    """Averages over each line's peers. Twice the voltage is as far off as 8 times the length."""
    n = len(lines)
    peers = min(peers, n - 1)
    places = np.log(lines[["voltage_kv", "length_miles"]].to_numpy(float)) * [3, 1]
    places += np.random.default_rng(0).normal(
        0, 1e-9, places.shape
    )  # So a line is its own nearest.
    nearest = spatial.KDTree(places).query(places, range(1, peers + 2))[1][:, 1:]
    weights = np.full(n * peers, 1 / max(peers, 1), np.float32)
    return sparse.csr_array((weights, nearest.ravel(), np.arange(n + 1) * peers), shape=(n, n))
