"""Two ways to more precise rates: wait for records, or borrow from another fit."""

import numpy as np
import pandas as pd

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.inference.ahead import yearly_noise
from outage_rates.inference.posterior import Fit
from outage_rates.models import catalogue
from outage_rates.models.paper import Priors
from outage_rates.scaling import covariates


def years_needed(fit: Fit, precision: float = 0.3) -> pd.DataFrame:
    """The years of records, in all, after which each line's SD is `precision` times its rate.

    A relative SD of c takes 1 / c^2 outages. The ``conventional`` estimate must wait for them
    all. The ``bayesian`` one counts its posterior as a Gamma distribution, worth (rate / sd)^2
    outages, and waits for the rest. Both assume that the line fails at its posterior mean rate.
    Where years differ, as in the extended model, an outage is worth 1 / (1 + rate / k).
    """
    if not precision > 0:
        raise InputError("The precision is the SD over the rate, and must be above zero.")
    table = fit.table()
    noise = 1 / table["rate"]
    if (k := yearly_noise(fit).get("k")) is not None:
        noise += (1 / k).mean()
    lacking = precision**-2 - (table["rate"] / table["sd"]) ** 2
    bayesian = (table["years"] + lacking * noise).clip(lower=0)
    return pd.DataFrame({"bayesian": bayesian, "conventional": noise / precision**2})


def borrow_priors(earlier: Fit, counts: Counts, widen: float = 2.0) -> Priors:
    """Priors for `counts` from the posterior of the paper's model on other records.

    Each data set scales length and voltage by its own spread, so the slopes are converted to the
    new scales. Every SD is multiplied by `widen`, since other times and places differ. The two
    sets of records must not overlap, or their outages count twice.
    """
    if catalogue.fitted(earlier.settings) is not catalogue.PAPER:
        raise InputError("Priors can be borrowed only from a fit of the paper's model.")
    if not widen > 0:
        raise InputError("The factor that widens the priors must be above zero.")
    draws = earlier.parameters
    old, new = (covariates(each.lines).scales for each in (earlier.counts, counts))
    for slope, covariate in [("beta_L", "x_L"), ("beta_V", "x_V")]:
        if np.isfinite([old[covariate], new[covariate]]).all():
            draws[slope] *= new[covariate] / old[covariate]
            continue
        # Without this covariate on both sides, its average effect belongs to m.
        draws["m"] += draws.pop(slope) * covariates(earlier.counts.lines).values[covariate].mean()
    pairs = {name: (values.mean(), widen * values.std()) for name, values in draws.items()}
    mean, sd = pairs["w"]
    weight = max(mean * (1 - mean) / sd**2 - 3, 0)  # What it is worth beyond a uniform prior
    return Priors(**pairs | {"w": (1 + weight * mean, 1 + weight * (1 - mean))})
