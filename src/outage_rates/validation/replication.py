"""Each number that the paper reports, and our counterpart of it."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from outage_rates import estimates
from outage_rates.counts import Counts
from outage_rates.errors import NotInRecordsError
from outage_rates.inference.fitting import fit
from outage_rates.regression import regress
from outage_rates.scaling import covariates
from outage_rates.synthetic.generator import Truth
from outage_rates.validation.studies import summarise_study, synthetic_study

_YEARS = list(range(1999, 2013))
# The paper's Table I: each line's kV and miles, and its outages and rate after 1, 7 and 14 years.
_TABLE_I = {
    29: ((230, 8.3), {1: (0, 0.32), 7: (0, 0.17), 14: (5, 0.37)}),
    11: ((500, 22.65), {1: (0, 0.36), 7: (2, 0.33), 14: (4, 0.34)}),
    2: ((230, 7.62), {1: (1, 0.73), 7: (3, 0.48), 14: (3, 0.28)}),
    8: ((500, 148.86), {1: (1, 0.93), 7: (14, 1.85), 14: (38, 2.56)}),
}
_RECORDS = "Our list of lines is not quite the paper's, whose cleaning rules are not all stated."
_ZEROS = "The paper does not say what it does with zero counts; we leave those lines out."
_SD = "The paper does not say how it forms a conventional SD from one year, or treats a zero one."
_LINES = (
    "The paper's first-year fit has the lines of all fourteen years, and those missing from 1999's "
    "file had no outage in it. Spreading the same outages over fewer lines raises every rate."
)
_SEED = (
    "Our lines are not quite the paper's, and a few lines of very high rate sway this figure from "
    "seed to seed. The paper seems to report a single simulation."
)
_COVER = "Coverage moves by a point or two from seed to seed."
_LUCK = "A mean error is mostly the luck of the simulated total, which both methods follow."

# By section: the label, the paper's value, the rival value that would undo its claim, the slack
# that rounding and sampling noise need, whether 1999 alone can check it, and the likeliest reason
# for a difference.
_CLAIMS: dict[str, list[tuple[Any, ...]]] = {
    "Data and scaling": [
        ("Lines", 549, 0, 15, False, _RECORDS),
        ("Years", 14, 0, 0, False, _RECORDS),
        ("Mean conventional rate", 0.6, 0, 0.07, False, _RECORDS),
        # If all lines had one rate, Poisson noise alone would give an SD of sqrt(0.6 / 14).
        ("SD of conventional rates", 0.7, 0.21, 0.07, False, _RECORDS),
        ("Variance-to-mean ratio", 1.2, 1, 0.07, False, _RECORDS),
        ("Length-voltage correlation", 0.34, 0.12, 0.05, True, _RECORDS),
        ("The same, transformed", 0.12, 0, 0.05, True, _RECORDS),
    ],
    "Regression": [
        ("σ₁²", 0.45, 0, 0.1, False, _ZEROS),
        ("σ₂²", 0.42, 0, 0.1, False, _ZEROS),
        ("w", 0.52, 1, 0.1, False, _ZEROS),
        ("m", -1.5, 0, 0.15, False, _ZEROS),
        ("Length slope", 0.13, 0, 0.03, False, _ZEROS),
        ("Voltage slope", 0.12, 0, 0.03, False, _ZEROS),
    ],
    "Bayesian rates": [
        ("Mean rate", 0.74, 0.6, 0.05, False, _RECORDS),
        ("Share of rates under 1", 0.82, 1, 0.03, False, _RECORDS),
        ("Posterior length slope", 0.1, 0, 0.05, False, _RECORDS),
        ("Posterior voltage slope", 0.1, 0, 0.05, False, _RECORDS),
        ("SD ratio, first year", 0.66, 1, 0.08, True, _SD),
        ("Years that the first is worth", 2.3, 1, 0.6, True, _SD),
        ("SD ratio, all years", 0.93, 1, 0.03, False, _SD),
        ("Years that all are worth", 16.2, 14, 1, False, _SD),
    ],
    "Table I": [
        (f"Line {line}, year {t}", rate, n / t, 0.07, t == 1, _LINES if t == 1 else _RECORDS)
        for line, (_, history) in _TABLE_I.items()
        for t, (n, rate) in history.items()
    ],
    "Variance against mean": [  # The rival is Poisson's, whose variance is its mean.
        ("Constant", 0.14, 0, 0.1, False, _RECORDS),
        ("Coefficient of μ", 0.54, 1, 0.2, False, _RECORDS),
        ("Coefficient of μ²", 0.53, 0, 0.1, False, _RECORDS),
    ],
    "Synthetic study (simulated counts)": [
        ("Error SD, 1 year", 0.6, 0.9, 0.1, True, _SEED),
        ("Conventional error SD, 1 year", 0.9, 0.6, 0.1, True, _SEED),
        ("Error SD, 5 years", 0.3, 0.4, 0.07, True, _SEED),
        ("Conventional error SD, 5 years", 0.4, 0.3, 0.07, True, _SEED),
        # The claim is that there is no bias, so the rival is one of 5% of the mean rate.
        ("Bias, 1 year", -0.007, -0.037, 0.05, True, _LUCK),
        ("Bias, 5 years", 0.003, 0.037, 0.02, True, _LUCK),
        ("SD ratio, 1 year", 0.74, 1, 0.05, True, _SEED),
        ("SD ratio, 5 years", 0.90, 1, 0.03, True, _SEED),
        ("SD ratio, 100 years", 0.99, 1, 0.01, True, _SEED),
        # The rival's intervals miss twice as often as they should.
        ("Coverage, 1 year", 0.95, 0.9, 0.02, True, _COVER),
        ("Coverage, 5 years", 0.95, 0.9, 0.02, True, _COVER),
        ("Coverage, 100 years", 0.95, 0.9, 0.02, True, _COVER),
    ],
}
_COLUMNS = ["section", "label", "paper", "rival", "slack", "from_1999", "reason"]


def has_papers_records(counts: Counts) -> bool:
    """Whether these are the paper's fourteen years, with lines of its Table I among them."""
    return counts.years == _YEARS and len(_recognised(counts)) >= 2


def verdicts(ours: pd.Series, complete: bool) -> pd.DataFrame:
    """Judge `our_numbers` of the paper's `complete` records, or else of 1999 alone.

    A number is reproduced within its ``tolerance``: the ``slack`` for rounding and noise, but at
    most a third of the way from the paper's value to the ``rival`` that would undo its claim.
    Between the tolerance and the slack, it is too close to call.
    """
    rows = [(section, *claim) for section, claims in _CLAIMS.items() for claim in claims]
    claims = pd.DataFrame(rows, columns=_COLUMNS).set_index("label")
    ours = ours.reindex(claims.index)
    effect, gap = (claims["paper"] - claims["rival"]).abs(), (ours - claims["paper"]).abs()
    claims["tolerance"] = np.minimum(claims["slack"], effect / 3)
    claims["verdict"] = np.select(
        [gap <= claims["tolerance"], gap <= claims["slack"]],
        ["reproduced", "too close to call"],
        "differs",
    )
    if complete:
        claims["reason"] = claims["reason"].replace(_LINES, _RECORDS)
    else:
        claims.loc[~claims["from_1999"] | ours.isna(), "verdict"] = "needs 1999–2012"
    return claims


def our_numbers(counts: Counts, *, seed: int = 0, repeats: int = 3, **effort: Any) -> pd.Series:
    """Our value for each of the paper's numbers that these records can give.

    The study on simulated counts is the mean of so many `repeats`, with G held at 1.
    """
    rate, x = estimates.conventional(counts)["rate"], covariates(counts.lines).values
    moments, span = estimates.yearly_moments(counts), len(counts.years)
    ours = {
        "Lines": len(counts.lines),
        "Years": span,
        "Mean conventional rate": rate.mean(),
        "SD of conventional rates": rate.std(),
        "Variance-to-mean ratio": (moments["variance"] / moments["mean"]).mean(),
        "Length-voltage correlation": counts.lines[["length_miles", "voltage_kv"]].corr().iat[0, 1],
        "The same, transformed": x.corr().iat[0, 1],
    }
    with suppress(NotInRecordsError):  # Too few outages
        estimated = regress(counts).estimates[
            ["sigma1_2", "sigma2_2", "w", "m", "beta_L", "beta_V"]
        ]
        ours |= _section("Regression", estimated)
    if moments["mean"].nunique() > 3:
        quadratic = np.polyfit(moments["mean"], moments["variance"], 2)
        ours |= _section("Variance against mean", quadratic[::-1])

    recognised = _recognised(counts)
    stops = {1, span} | ({7, 14} if recognised else set())
    fits = {
        k: fit(counts.select_years(counts.years[:k]), seed=seed, **effort)
        for k in stops
        if k <= span
    }
    rates = fits[span].table()["rate"]
    real = [rates.mean(), (rates < 1).mean(), *fits[span].parameters[["beta_L", "beta_V"]].mean()]
    for k in (1, span):
        plain = estimates.conventional(fits[k].counts)["sd"]
        ratio = estimates.sd_ratios(fits[k].table()["sd"], plain).median()
        real += [ratio, k / ratio**2]
    ours |= _section("Bayesian rates", real)
    for k, each in fits.items():
        ours |= {f"Line {n}, year {k}": each.rates[line].mean() for n, line in recognised.items()}

    seeds = range(seed, seed + repeats)
    study = synthetic_study(counts.lines, seeds=seeds, truth=Truth(a=1e6), **effort)
    means = summarise_study(study).groupby("years").mean()
    errors = means.loc[[1, 5], ["error_sd", "conventional_error_sd"]].to_numpy().ravel()
    synthetic = [*errors, *means["bias"][[1, 5]], *means["sd_ratio"], *means["coverage"]]
    ours |= _section("Synthetic study (simulated counts)", synthetic)
    return pd.Series(ours, name="value", dtype=float).rename_axis("label")


def _section(name: str, values: Any) -> dict[str, float]:
    return {claim[0]: value for claim, value in zip(_CLAIMS[name], values, strict=True)}


def _recognised(counts: Counts) -> dict[int, str]:
    """The lines of Table I, where the records start in 1999 and one line fits the description."""
    if counts.simulated or counts.years[0] != _YEARS[0]:
        return {}
    sizes = counts.lines[["voltage_kv", "length_miles"]]
    matches = {
        n: sizes.index[np.isclose(sizes, size).all(axis=1)] for n, (size, _) in _TABLE_I.items()
    }
    return {n: names[0] for n, names in matches.items() if len(names) == 1}
