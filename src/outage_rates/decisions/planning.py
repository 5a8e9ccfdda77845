"""Which lines to treat within a budget, and what that would save."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy import optimize, special

from outage_rates.counts import LINE_NOUNS, Counts
from outage_rates.errors import InputError
from outage_rates.records.causes import group_causes
from outage_rates.records.options import CauseGroups
from outage_rates.records.table.numbers import PER_MILE
from outage_rates.records.vocabulary import unit_in

_ENDS = np.log([0.5, 200])  # Miles of route, between which a line's ends are taken to lie
_WORTH = 3  # The outages at which a line's own causes count as much as the grid's
_LEAST_CV = 0.3  # Between the lines' mean impacts


@dataclass(frozen=True)
class Budget:
    """So many lines, or so long a route. The unit is ``lines``, ``miles`` or ``km``."""

    amount: float
    unit: str

    @classmethod
    def parse(cls, text: str, counts: Counts) -> Self:
        """From such as ``20 lines``, ``20 feeders`` or ``300 miles``."""
        found = re.fullmatch(r"(\d+(?:,\d{3})*(?:\.\d+)?) *([a-z]+)", str(text).strip().lower())
        amount, word = (float(found[1].replace(",", "")), found[2]) if found else (0, "")
        if (
            word.removesuffix("s") in (*LINE_NOUNS, counts.scope.noun)
            and amount >= 1
            and not amount % 1
        ):
            return cls(amount, "lines")
        if (unit := unit_in(word, "length")) not in ("miles", "km") or not amount:
            raise InputError(f'Cannot use --budget {text!r}. Write "20 lines" or "300 miles".')
        if not counts.has_lengths:
            raise InputError(f"A budget in {unit} needs lengths. Give them in --lines.")
        return cls(amount, str(unit))

    def costs(self, counts: Counts) -> pd.Series:
        """Each line's, in the budget's unit. It is NaN where the length is unknown."""
        miles = counts.recorded["length_miles"]
        return pd.Series(1.0, miles.index) if self.unit == "lines" else miles * PER_MILE[self.unit]


def mendable(
    rate: pd.Series, counts: Counts, budget: Budget, groups: CauseGroups = None
) -> pd.Series:
    """The share of each line's rate that the work can reach. By the mile, that is the route's.

    Trouble from elsewhere is no part of it. The rest is the sum of the route's and that of the
    `ends`, which vary alike for their size. So what a line has beyond the usual for its length is
    shared as their squares, and a stub's goes to its ends. A mere sliver counts as nothing.
    """
    if budget.unit == "lines":
        return pd.Series(1.0, rate.index)
    own = rate
    if (log := counts.outages) is not None and len(log) and not counts.scope.causes:
        local = group_causes(log["cause"], groups) != "system"
        seen = local.groupby(log["line"]).sum().reindex(rate.index, fill_value=0)
        own = rate * (seen + _WORTH * local.mean()) / (counts.totals[rate.index] + _WORTH)
    miles, fixed = counts.lines["length_miles"][rate.index], ends(counts)
    usual = own.sum() / (miles + fixed).sum()
    beyond = (own - usual * (miles + fixed)) * miles**2 / (miles**2 + fixed**2)
    share = ((usual * miles + beyond) / rate).clip(0, 1)
    return share.where(share > np.average(share, weights=rate) / 4, 0)


def chosen(harm: pd.Series, costs: pd.Series, amount: float) -> pd.Index:
    """Going down the lines by their harm for its cost, each that still fits within the amount."""
    picked = []
    worth = (harm[harm > 0] / costs).dropna()
    for line in worth.sort_values(ascending=False, kind="stable").index:
        if costs[line] <= amount + 1e-9:
            picked.append(line)
            amount -= costs[line]
    return pd.Index(picked, name="line", dtype=harm.index.dtype)


def ends(counts: Counts) -> float:
    """The miles of route that fail as often as a line's two ends, by a Poisson fit of a + b L."""
    known = counts.recorded["length_miles"].dropna()
    seen, years = counts.totals[known.index], counts.years_observed[known.index]

    def misfit(log_miles: float) -> float:
        weight = years * (known + np.exp(log_miles))
        prior = (log_miles - _ENDS.mean()) ** 2 / 4  # It decides where the records cannot.
        return float(prior - special.xlogy(seen, weight / weight.sum()).sum())

    return float(np.exp(optimize.minimize_scalar(misfit, bounds=_ENDS).x))


def mean_impacts(counts: Counts, draws: int, rng: np.random.Generator) -> pd.DataFrame:
    """Draws of each line's mean ``impact`` per outage, pooled by Bühlmann and Straub's method."""
    assert counts.outages is not None
    log = counts.outages.dropna(subset="impact")
    if not (overall := log["impact"].mean()) > 0:
        raise InputError(f'No counted outage has a value above 0 in "{counts.scope.impact}".')
    by_line = log["impact"].groupby(log["line"])
    n, own = (
        each.reindex(counts.lines.index, fill_value=0) for each in (by_line.size(), by_line.mean())
    )
    lines, scatter = by_line.ngroups, ((log["impact"] - by_line.transform("mean")) ** 2).sum()
    within = (scatter + overall**2) / (len(log) - lines + 1)
    excess = n @ (own - overall) ** 2 - (lines - 1) * within
    between = max(excess / max(len(log) - n @ n / len(log), 1), (_LEAST_CV * overall) ** 2)
    trust = (n / (n + within / between)).to_numpy()
    mean, variance = trust * own.to_numpy() + (1 - trust) * overall, (1 - trust) * between
    # All lines also share the doubt about the overall mean.
    shared = rng.gamma(shape := len(log) * overall**2 / (within + between), 1 / shape, (draws, 1))
    drawn = shared * rng.gamma(mean**2 / variance, variance / mean, (draws, len(mean)))
    return pd.DataFrame(drawn, columns=counts.lines.index)
