"""Which lines are getting worse."""

import numpy as np
import pandas as pd
from scipy import special

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.estimates import Forecast
from outage_rates.estimates.forecast import chances
from outage_rates.inference.ahead import yearly_noise
from outage_rates.inference.posterior import Fit

RATIOS = np.array([0.25, 0.5, 1.0, 2.0, 4.0, 8.0])
"""What a line's rate may have been multiplied by."""

_PRIOR_LINES = np.array([0.5, 0.5, 47.0, 1.0, 0.7, 0.3])  # Dirichlet weights: most do not change.
_DRAWS = 400
_MOST_ROUNDS, _SETTLED = 30, 0.002


def deterioration(earlier: Fit, counts: Counts, false_discovery: float = 0.1) -> pd.DataFrame:
    """Compare each line's recent years with what a fit of the earlier years leads one to expect.

    A line's rate is multiplied by one of `RATIOS`, and the share of lines with each ratio is
    learnt from all of them. A change common to the whole grid, such as a run of stormy years, is
    taken out first. Fit the extended model: the paper's takes every bad year for a change.

    Args:
        earlier: A fit of the first years of `counts`.
        counts: The same lines over all years. Those after the fit's are the recent ones.
        false_discovery: The expected share of flagged lines that have not worsened.

    Returns:
        For each line observed in both periods, its conventional ``earlier_rate`` and
        ``recent_rate``, the posterior mean ``ratio``, the probability of being ``worse``, whether
        it is ``flagged``, and for comparison the ``p_value`` of the exact Poisson test.
        That test takes no account of bad years, so it raises more false alarms than its level says.
    """
    before = earlier.counts
    years = [year for year in counts.years if year > before.years[-1]]
    if not years or not counts.lines.index.equals(before.lines.index):
        raise InputError("Give the same lines as the fit's, with at least one later year.")
    if not 0 < false_discovery < 1:
        raise InputError("The share of false discoveries must lie between 0 and 1.")
    recent = counts.select_years(years)
    seen = counts.lines.index[(before.years_observed > 0) & (recent.years_observed > 0)]
    if seen.empty:
        raise InputError("No line was in service in both periods.")
    n, t = recent.totals[seen], recent.years_observed[seen]
    rows = slice(None, None, max(1, len(earlier.rates) // _DRAWS))
    k = yearly_noise(earlier).get("k")
    shape = None if k is None else np.outer(k[rows], t)
    new = np.zeros(len(seen), bool)  # Those that we know of only because they tripped lately
    if counts.listing is not None:
        new = ((before.totals[seen] == 0) & (n > 0) & ~counts.listing.anyway(seen)).to_numpy()
    posterior = _ratio_posterior(Forecast(earlier.rates[rows][seen] * t, shape), n, new)

    worse = pd.Series(posterior[:, RATIOS > 1].sum(axis=1), seen)
    doubt = (1 - worse).sort_values()
    n_before, t_before = before.totals[seen], before.years_observed[seen]
    return pd.DataFrame(
        {
            "earlier_rate": n_before / t_before,
            "recent_rate": n / t,
            "ratio": posterior @ RATIOS,
            "worse": worse,
            # The expected share of mistakes in a list is its mean doubt. A line that is more
            # likely sound than not stays off, even where the others would leave room for it.
            "flagged": ((doubt.expanding().mean() <= false_discovery) & (doubt < 0.5))[seen],
            "p_value": special.bdtrc(n - 1, n + n_before, t / (t + t_before)),
        }
    )


def _ratio_posterior(unchanged: Forecast, observed: pd.Series, new: np.ndarray) -> np.ndarray:
    """Each line's probability of each ratio, with the shares and the common factor by EM.

    The counts of the `new` lines could not have been zero, and are conditioned on that.
    """
    expected = unchanged.expected().to_numpy()
    shares = _PRIOR_LINES / _PRIOR_LINES.sum()
    common = (observed.sum() + 10) / (expected.sum() + 10)
    # The lines that changed inflate this first guess, which in turn hides them. So it is
    # estimated again from the lines that seem steady, until it settles.
    for _ in range(_MOST_ROUNDS):
        likelihood = chances(unchanged, observed, common * RATIOS)
        listed = np.ones(likelihood.shape)
        if new.any():
            listed[new] = (1 - chances(unchanged, 0, common * RATIOS)[new]).clip(1e-12)
        likelihood /= listed
        # A count too high for any ratio belongs to the highest.
        likelihood[likelihood.sum(axis=1) < 1e-300, -1] = 1
        for _ in range(200):
            lines = shares * ((1 / (likelihood @ shares)) @ likelihood)
            shares = (lines + _PRIOR_LINES) / (len(observed) + _PRIOR_LINES.sum())
        posterior = likelihood * shares / (likelihood @ shares)[:, None]
        steady = posterior[:, RATIOS == 1].sum(axis=1)
        given_listed = expected / listed[:, RATIOS == 1].ravel()
        last, common = common, (steady @ observed + 10) / (steady @ given_listed + 10)
        if abs(common / last - 1) < _SETTLED:
            break
    return posterior
