"""The pooled model: every line's rate comes from one Gamma distribution.

    N_i ~ Poisson(rate_i t_i)
    rate_i ~ Gamma(a, b)

It needs only counts and exposures, so the "lines" may be pumps or breakers.
"""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from outage_rates.counts import Counts
from outage_rates.models import unseen
from outage_rates.models.priors import Pair, Pairs

if TYPE_CHECKING:
    import pymc as pm


@dataclass(frozen=True)
class PooledPriors(Pairs):
    """The shape and rate of a Gamma prior for each parameter, as in ``PooledPriors(a=(1, 1))``.

    Attributes:
        a: The shape of the lines' distribution. The larger it is, the more alike they are.
        b: That distribution's rate, in units of exposure. By default its prior is exponential,
            with twice the mean exposure per outage as its mean, so no result depends on the unit.
    """

    a: Pair = (1.0, 0.5)
    b: Pair | None = None

    def for_b(self, counts: Counts) -> Pair:
        """The prior of `b` on these counts."""
        return self.b or (1.0, (counts.totals.sum() + 0.5) / counts.years_observed.sum() / 2)


def model(counts: Counts, priors: PooledPriors) -> "pm.Model":
    """The model with the rates integrated out, which leaves negative binomial counts."""
    import pymc as pm

    years = counts.years_observed.to_numpy().clip(1e-9)  # A mean of exactly 0 is not allowed.

    with pm.Model(coords={"line": counts.lines.index}) as pooled:
        a = pm.Gamma("a", *priors.a)
        b = pm.Gamma("b", *priors.for_b(counts))

        offset = pm.Data("offset", np.zeros(len(years)), dims="line")  # Room for your own terms
        mu = pm.Deterministic("mu", a / b * pm.math.exp(offset), dims="line")
        pm.NegativeBinomial("outages", mu=mu * years, alpha=a, observed=counts.totals, dims="line")
        unseen.condition(counts, mu, 0, partial(unseen.gamma_quiet, a, years))
    return pooled
