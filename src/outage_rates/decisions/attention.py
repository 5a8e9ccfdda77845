"""Which lines fail too often, outright or for their kind."""

import numpy as np
import pandas as pd
from scipy import sparse, spatial

from outage_rates.errors import InputError
from outage_rates.posterior import Fit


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
    ranks = np.empty(rates.shape, np.int32)
    for draw, row in zip(rates, ranks, strict=True):
        row[np.argsort(-draw)] = np.arange(1, len(draw) + 1)
    quantiles = np.quantile(ranks, [0.5, 0.025, 0.975], axis=0, method="inverted_cdf")
    if (fit.counts.lines[["voltage_kv", "length_miles"]].nunique() > 1).any():
        among_peers = rates @ _peer_means(fit.counts.lines, peers).T
    else:
        among_peers = (rates.sum(axis=1, keepdims=True) - rates) / max(rates.shape[1] - 1, 1)
    table = pd.DataFrame(
        {
            "rate": rates.mean(axis=0, dtype=float),
            "above_threshold": (rates > threshold).mean(axis=0),
            "peer_rate": among_peers.mean(axis=0, dtype=float),
            "above_peers": (rates > among_peers).mean(axis=0),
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
