"""Rolling-origin backtests: fit the years before an origin, and forecast the year after it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from outage_rates.counts import Audit, Counts
from outage_rates.errors import InputError
from outage_rates.estimates import Forecast
from outage_rates.estimates.forecast import simulated
from outage_rates.inference.ahead import with_unseen
from outage_rates.inference.fitting import NEEDS_FUNCTION, Model, fit, is_function
from outage_rates.inference.posterior import Fit
from outage_rates.models import unseen
from outage_rates.validation import baselines
from outage_rates.validation.jobs import run_all
from outage_rates.validation.scoring import score

Estimator = Callable[[Counts, pd.Series], Forecast]
"""Forecasts each line's count from past counts and the exposure of the coming year."""


def bayesian(model: Model, **options: Any) -> Estimator:
    """An estimator that forecasts from `outage_rates.fit`, called with these options.

    The model is one of ours by name, or a function that takes counts and returns a ``pm.Model``.
    """
    if not (isinstance(model, str) or is_function(model)):
        raise InputError(NEEDS_FUNCTION)
    return partial(_bayesian, model, options)


def _bayesian(model: Model, options: dict[str, Any], past: Counts, exposure: pd.Series) -> Forecast:
    return fit(past, model, progress=False, **options).forecast(exposure)


ESTIMATORS: dict[str, Estimator] = {
    "Conventional": baselines.conventional,
    "Per mile": baselines.per_mile,
    "Shrinkage": baselines.shrinkage,
    "NB regression": baselines.regression,
    "Paper": bayesian("paper"),
    "Extended": bayesian("extended"),
}


def backtest(
    counts: Counts,
    estimators: Mapping[str, Estimator] | None = None,
    *,
    window: int | None = None,
    folds: int | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Score each estimator on each line in service in each held-out year.

    An estimator is given no count or outage of the held-out year or later. All folds do share the
    lines' attributes, and a list of lines that is whole. One that is not whole would give away
    which lines are going to trip, so there a fold has only the lines that were known by then.

    Args:
        counts: At least two years.
        estimators: By name. The default is `ESTIMATORS`.
        window: How many of the earlier years each fit sees. The default is all of them.
        folds: Hold out only so many of the last years. The default is all but the first.
        seed: For the randomised PIT.

    Returns:
        A row per ``estimator``, ``year`` and ``line``, for `compare`.
    """
    if any(number is not None and number < 1 for number in (window, folds)):
        raise InputError("The window and the number of folds must be at least 1.")
    years = [year for year in counts.years if counts.exposure[year].any()]
    if len(years) < 2:
        raise InputError("A backtest needs at least two years of records.")
    origins = range(1, len(years))[-(folds or 0) :]
    cases = [
        (name, estimator, counts, years[:origin][-(window or 0) :], years[origin], seed)
        for origin, (name, estimator) in product(origins, (estimators or ESTIMATORS).items())
    ]
    return run_all(_fold, cases, "Backtesting")


def year_total(before: Fit, counts: Counts, year: int, *, seed: int = 0) -> pd.Series:
    """A later year's ``observed`` total, beside the ``expected`` one and its 95% interval.

    ``at_most`` and ``at_least`` are the forecast's chances of so few outages and of so many.
    The forecast allows for lines that the earlier fit had not seen.
    """
    forecast, observed = (
        with_unseen(before, counts.exposure[year], seed),
        counts.yearly[year].sum(),
    )
    totals = np.sum(simulated(forecast, seed, lambda _, drawn, __: drawn.sum(axis=0)), axis=0)
    lower, upper = np.quantile(totals, [0.025, 0.975], method="inverted_cdf")
    figures = {"observed": observed, "expected": forecast.expected().sum()}
    figures |= {"lower": lower, "upper": upper}
    figures |= {"at_most": (totals <= observed).mean(), "at_least": (totals >= observed).mean()}
    return pd.Series(figures, name=year)


def as_known(counts: Counts, years: list[int]) -> Counts:
    """The counts of these years, without the lines that only later rows put on the list."""
    past = counts.select_years(years)
    if past.listing is None or unseen.groups(counts).whole:
        return replace(past, listing=None)
    rows = {line: year for line, year in past.listing.other_rows.items() if year <= years[-1]}
    listing = replace(past.listing, other_rows=rows)
    known = listing.anyway(past.lines.index) | (past.totals > 0)
    if not past.years_observed[known].any():  # Nothing had happened yet.
        return past
    return replace(past, listing=listing).select_lines(known.index[known])


def _fold(
    name: str, estimator: Estimator, counts: Counts, seen: list[int], year: int, seed: int
) -> pd.DataFrame:
    past = replace(as_known(counts, seen), audit=Audit())
    exposure, came = (each.loc[past.lines.index, year] for each in (counts.exposure, counts.yearly))
    forecast = estimator(past, exposure)
    scores = score(forecast, came[exposure > 0], np.random.default_rng([seed, year]))
    scores = scores.rename_axis("line").reset_index()
    return scores.assign(estimator=name, year=year, converged=forecast.converged)
