"""The likelihood of a list that lacks some of the lines that never tripped.

A line with a counted outage is always listed. A quiet one is listed with some chance q, for a row
of another kind. So each line's likelihood is conditioned on its being listed:

    p(N | listed) = p(N) (q if N = 0 else 1) / (1 - (1 - q) p(0))

Here p(0) is for any line like this one, so the line's own effect is integrated out of it. Each
listed line then stands for (1 - q) p(0) / (1 - (1 - q) p(0)) others. Their rates add up to
``unseen_rate``, which is known far better than their number.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from outage_rates.counts import Counts
from outage_rates.listing import judged

NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(16)
WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
FLOOR = 1e-12  # On the chance of being listed, which rounding could make zero
NEVER, ALWAYS, LEARNT = 0, 1, 2
RATE, CHANCE, TERM = "unseen_rate", "chance_listed", "listing"
"""The names of two variables and of a potential."""

type Quiet = Callable[[Any], tuple[Any, Any]]

_ANY_CHANCE = (0.0, 1.7)  # About uniform
_MOST_OUTAGES = 4


class Groups(NamedTuple):
    """The lines, grouped by their q.

    Attributes:
        of: For each line, `NEVER` if q is 0, `ALWAYS` if it is 1, or from `LEARNT` on its group.
        priors: For each learnt group, the mean and SD of the normal prior of q's log odds.
    """

    of: np.ndarray
    priors: dict[str, tuple[float, float]]

    @property
    def whole(self) -> bool:
        """Whether no line needs conditioning."""
        return bool((self.of == ALWAYS).all())

    def chances(self, learnt: np.ndarray) -> np.ndarray:
        """Each line's q, from the groups' along the last axis."""
        fixed = np.broadcast_to([0.0, 1.0], (*learnt.shape[:-1], 2))
        return np.concatenate([fixed, learnt], axis=-1)[..., self.of]


def groups(counts: Counts) -> Groups:
    """Each line's group. Taking q as 0 is valid for any group that has no quiet line."""
    totals, of = counts.totals.to_numpy(), np.full(len(counts.lines), ALWAYS)
    if counts.listing is None or (listing := judged(counts.listing, counts.totals)) is None:
        return Groups(of, {})
    watched, priors = counts.years_observed.to_numpy() > 0, {}
    inventory = counts.lines.index.isin(listing.inventory)
    for name, members in {"log": watched & ~inventory, "inventory": watched & inventory}.items():
        if totals[members].all():
            of[members] = NEVER
        elif name == "log":
            anyway = listing.anyway(counts.lines.index).to_numpy()
            of[members], priors[name] = LEARNT, _recaptured(totals[members], anyway[members])
        elif inventory[totals > 0].mean() <= 0.5:  # So few may have been picked for their records.
            of[members] = LEARNT + len(priors)
            priors[name] = _ANY_CHANCE
    return Groups(of, priors)


def _recaptured(totals: np.ndarray, anyway: np.ndarray) -> tuple[float, float]:
    """The prior of q, from how many of the lines that tripped have other rows too.

    Busy lines have more of those. Were they Poisson, at a rate that is partly the line's own, the
    chance of none beside n outages would be (1 - q)^(1 + slope n). We carry that back to n = 0.
    """
    grid = (np.arange(200) + 0.5) / 200
    n = np.arange(1, _MOST_OUTAGES + 1)
    some, none = ((totals[kind, None] == n).sum(axis=0) for kind in (anyway, ~anyway))
    slope = -np.log(grid)[:, None, None]  # Exponential, with a mean of 1
    log_none = np.log1p(-grid)[:, None] * (1 + slope * n)
    weight = special.softmax(log_none @ none + np.log(-np.expm1(log_none)) @ some).sum(axis=0)
    mean = weight @ special.logit(grid)
    return float(mean), float(np.sqrt(weight @ (special.logit(grid) - mean) ** 2 + 0.01))


def condition(counts: Counts, typical: Any, sd: Any, quiet: Quiet) -> None:
    """Condition the current PyMC model on each line's being listed. A whole list needs nothing.

    Args:
        counts: The model's.
        typical: Each line's rate, but for its own normal effect on the log of that.
        sd: That effect's SD, for all lines or for each, or 0.
        quiet: From rates by node and line, to the chance of no outage and the mean rate given none.
    """
    import pymc as pm

    if (found := groups(counts)).whole:
        return
    chances = np.array([0.0, 1.0])
    if found.priors:
        pm.modelcontext(None).add_coord("source", list(found.priors))
        mean, spread = np.transpose(list(found.priors.values()))
        odds = mean + spread * pm.Normal("chance_shift", 0, 1, dims="source")
        learnt = pm.Deterministic(CHANCE, pm.math.sigmoid(odds), dims="source")
        chances = pm.math.concatenate([chances, learnt])
    q = chances[found.of]
    term, unseen = listing_terms(q, counts.totals.to_numpy(), typical, sd, quiet)
    pm.Potential(TERM, term)
    pm.Deterministic(RATE, (unseen * counts.in_service.to_numpy()).sum())


def listing_terms(
    q: Any, totals: Any, typical: Any, sd: Any, quiet: Quiet, points: int = len(NODES)
) -> tuple[Any, Any]:
    """Each line's term of the log likelihood, and the rate of the unseen lines it stands for."""
    import pymc as pm

    # Gauss-Hermite. The nodes are moved up by half an SD, since the busier lines are those listed.
    nodes, weights = (each[:, None] for each in np.polynomial.hermite_e.hermegauss(points))
    half = pm.math.exp(sd * nodes / 2)
    weights = weights / weights.sum() * pm.math.exp(-(sd**2) / 8) / half
    none, rate = quiet(half**2 * (pm.math.exp(sd**2 / 2) * typical))
    listed = q + (1 - q) * (weights * (1 - none)).sum(axis=0) + FLOOR
    own = pm.math.switch(totals > 0, 1, q)
    return pm.math.log(own / listed), (1 - q) * (weights * none * rate).sum(axis=0) / listed


def gamma_quiet(shape: Any, years: np.ndarray, mean: Any) -> tuple[Any, Any]:
    """For `condition`, where rates are Gamma around this mean and counts are Poisson."""
    shrink = 1 / (1 + mean * years / shape)
    return shrink**shape, mean * shrink
