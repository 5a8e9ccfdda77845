"""Lines that were split from another: the parts share out the rate that the whole had.

The whole is fitted as one line, on its own years and then on its parts' together. Each draw of
its rate is divided among the parts, in shares that have a Dirichlet prior and that their own
outages update. So every outage is used once for the total, and once to say whose it was.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from outage_rates.counts import Counts
from outage_rates.models.features import TYPICAL_MILES

WORTH = 4.0
"""How many outages the prior on the shares is worth."""


def families(counts: Counts) -> dict[str, pd.Series]:
    """For each line that was split, its parts' expected shares. A part comes before its parent.

    Outages start along the route and at the ends, so a share grows more slowly than the length.
    """
    present = counts.lines.index
    parents = {a: b for a, b in counts.split_from.items() if a in present and b in present}

    def depth(name: str) -> int:
        return 1 + depth(parents[name]) if name in parents else 0

    found = {}
    for whole in sorted(set(parents.values()), key=lambda name: (-depth(name), name)):
        parts = [part for part, parent in parents.items() if parent == whole]
        weight = counts.lines["length_miles"][parts] + TYPICAL_MILES
        found[whole] = weight / weight.sum()
    return found


def joined(counts: Counts) -> Counts:
    """The counts, with the parts' outages and exposure moved to the lines they were split from."""
    yearly, exposure = _gathered(counts)
    parts = [part for shares in families(counts).values() for part in shares.index]
    yearly.loc[parts], exposure.loc[parts] = 0, 0.0
    return replace(counts, yearly=yearly, exposure=exposure, split_from={})


def divided(counts: Counts, posterior: xr.Dataset, seed: int) -> xr.Dataset:
    """The posterior of a fit to `joined` counts, with a rate for each part."""
    rate, rng = posterior["rate"].to_numpy().copy(), np.random.default_rng([seed, 2])
    outages, years = (each.sum(axis=1) for each in _gathered(counts))
    for whole, shares in reversed(families(counts).items()):
        total, parts = rate[..., [counts.lines.index.get_loc(whole)]], shares.index
        shape = (WORTH * shares + outages[parts]).to_numpy()
        weight = rng.gamma(shape, 1 / (WORTH + total * years[parts].to_numpy()))
        share = weight / weight.sum(axis=-1, keepdims=True)
        rate[..., counts.lines.index.get_indexer(parts)] = total * share
    return posterior.assign(rate=posterior["rate"].copy(data=rate))


def _gathered(counts: Counts) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each line's yearly counts and exposure, with those of all its descendants."""
    yearly, exposure = counts.yearly.copy(), counts.exposure.astype(float)
    for whole, shares in families(counts).items():
        yearly.loc[whole] += yearly.loc[shares.index].sum()
        exposure.loc[whole] = (exposure.loc[whole] + shares @ exposure.loc[shares.index]).clip(0, 1)
    return yearly, exposure
