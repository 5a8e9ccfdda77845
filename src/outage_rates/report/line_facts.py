"""What the log itself says of each line, to stand beside the estimates."""

import numpy as np
import pandas as pd
from scipy import special

from outage_rates.counts import Counts
from outage_rates.estimates.summaries import column_quantiles
from outage_rates.inference.posterior import Fit
from outage_rates.review.summary import recorded_causes
from outage_rates.review.trips import commonest

_RARE = 0.01
_ROUND = np.outer(10.0 ** np.arange(-9, 7), [1, 1.5, 2, 3, 5, 7]).ravel()
_NEVER_TOO_MANY, _TOO_MANY, _TOO_LARGE_A_SHARE, _HANDY = 10, 75, 0.15, 15


def recorded(counts: Counts, trips: pd.DataFrame | None, earlier: Counts | None) -> pd.DataFrame:
    """Each line's main cause and hours out, and whether it has had far ``fewer_lately``.

    That is by the exact Poisson test of the years after the `earlier` ones, at the 1% level.
    A part year may be a quiet season or a busy one, so it is measured by all the lines' outages.
    """
    table = pd.DataFrame(index=counts.lines.index)
    if (log := counts.outages) is not None and log["cause"].fillna("").ne("").any():
        table = table.join(commonest(recorded_causes(log), log["line"]))
        table["of_that_cause"] = table["of_that_cause"].astype("Int64")
    if trips is not None and not trips["unknown"].all():
        hours = trips["hours"].groupby(trips["line"]).sum()
        table["recorded_hours_out"] = hours.reindex(table.index, fill_value=0.0)
    if earlier is not None:
        pace = counts.yearly.sum() / counts.exposure.sum()
        usual = max(counts.totals.sum(), 1) / counts.years_observed.sum()
        time = counts.exposure * (pace / usual).where(pace.index.isin(counts.part_years), 1)
        share = 1 - time[earlier.years].sum(axis=1) / time.sum(axis=1)
        chance = special.bdtr(counts.totals - earlier.totals, counts.totals, share)
        table["fewer_lately"] = chance < _RARE
    return table


def better_threshold(fit: Fit, threshold: float, sure: float) -> tuple[float, int] | None:
    """Where the threshold lists no line or far too many: a round one, and how many that lists."""
    serving = fit.counts.in_service.to_numpy()
    floors = column_quantiles(fit.rates.to_numpy(), [1 - sure], "higher")[0][serving]
    listed, handy = (floors > threshold).sum(), np.clip(len(floors) // 10, 3, _HANDY)
    if 0 < listed <= np.clip(_TOO_LARGE_A_SHARE * len(floors), _NEVER_TOO_MANY, _TOO_MANY):
        return None
    usual = fit.counts.totals.sum() / fit.counts.years_observed.sum()
    for value in (float(f"{each:.2g}") for each in _ROUND[usual < _ROUND]):
        if (number := int((floors > value).sum())) <= handy:
            return (value, number) if number and usual else None
    return None
