"""Repeated experiments on simulated data."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import scipy

from outage_rates import estimates
from outage_rates.decisions.deterioration import deterioration
from outage_rates.inference.fitting import fit
from outage_rates.synthetic.generator import Truth, simulate, simulated_counts
from outage_rates.validation.jobs import run_all


def synthetic_study(
    lines: pd.DataFrame,
    years: Iterable[int] = (1, 5, 100),
    seeds: Iterable[int] = range(3),
    truth: Truth | None = None,
    models: Iterable[str] = ("paper",),
    **options: Any,
) -> pd.DataFrame:
    """Simulate counts on these lines and fit them, for each length of record, seed and model.

    There is a row per line and fit: `Fit.table`, with the ``truth``, and the ``conventional_sd``
    over 1,000 fresh histories. `options`, such as ``draws``, go to `fit`.
    """
    cases = product([lines], models, years, seeds, [truth], [options])
    return run_all(_recover, cases, "Fitting simulated data")


def _recover(
    lines: pd.DataFrame, model: str, years: int, seed: int, truth: Truth | None, options: dict
) -> pd.DataFrame:
    simulation = simulate(lines, years, truth, seed=seed)
    result = fit(simulation.counts, model, seed=seed, progress=False, **options)
    return (
        result.table()
        .assign(
            model=model,
            years=years,
            seed=seed,
            truth=simulation.rate,
            conventional_sd=simulation.conventional_sd(seed=seed),
            converged=result.convergence.converged,
        )
        .reset_index()
    )


def summarise_study(study: pd.DataFrame) -> pd.DataFrame:
    """Per fit: the errors' bias and SD, the median SD ratio, and the 95% intervals' coverage."""

    def summary(rows: pd.DataFrame) -> pd.Series:
        error, plain = rows["rate"] - rows["truth"], rows["conventional_rate"] - rows["truth"]
        ratios = estimates.sd_ratios(rows["sd"], rows["conventional_sd"])
        return pd.Series(
            {
                "bias": error.mean(),
                "conventional_bias": plain.mean(),
                "error_sd": error.std(),
                "conventional_error_sd": plain.std(),
                "sd_ratio": ratios.median(),
                "coverage": rows["truth"].between(rows["lower"], rows["upper"]).mean(),
            }
        )

    return study.groupby(["model", "years", "seed"], sort=False).apply(summary)


def deterioration_study(
    lines: pd.DataFrame,
    *,
    earlier: int = 10,
    recent: int = 4,
    factor: float = 4.0,
    share: float = 0.05,
    shape: float = 3.0,
    seeds: Iterable[int] = range(3),
    draws: int = 1000,
) -> pd.DataFrame:
    """Multiply the recent rate of a share of the lines, and see which rules find them.

    `shape` is that of each line's Gamma multiplier from year to year. There is a row per seed and
    rule, with the lines ``planted``, those of them ``found``, and the ``false_alarms``.
    """
    cases = [(lines, earlier, recent, factor, share, shape, seed, draws) for seed in seeds]
    return run_all(_detect, cases, "Planting deterioration")


def planted_history(
    lines: pd.DataFrame,
    earlier: int,
    recent: int,
    factor: float,
    share: float,
    shape: float,
    seed: int,
    draws: int,
) -> pd.DataFrame:
    """One history of `deterioration_study`: each line's verdict, and whether it was ``planted``."""
    rng = np.random.default_rng([seed, 1])
    rate = simulate(lines, 1, Truth(sigma2=0.5, yearly_g=True), seed=seed).rate.to_numpy()
    planted = rng.permutation(len(lines)) < round(share * len(lines))
    expected = rate[:, None] * rng.gamma(shape, 1 / shape, (len(lines), earlier + recent))
    expected[planted, earlier:] *= factor
    counts = simulated_counts(lines, rng.poisson(expected))
    before = fit(
        counts.select_years(counts.years[:earlier]),
        "extended",
        seed=seed,
        draws=draws,
        progress=False,
    )
    table = deterioration(before, counts)
    return table.assign(planted=planted, seed=seed, converged=before.convergence.converged)


def _detect(*case: Any) -> pd.DataFrame:
    table = planted_history(*case)
    planted, (seed, converged) = table["planted"], table[["seed", "converged"]].iloc[0]
    rules = {
        "Bayesian, 10% false discoveries": table["flagged"],
        "Bayesian, more likely than not": table["worse"] > 0.5,
        "Poisson test, 10% false discoveries": scipy.stats.false_discovery_control(table["p_value"])
        <= 0.1,
        "Poisson test, 5% level": table["p_value"] <= 0.05,
        "Conventional rate doubled": table["recent_rate"] > 2 * table["earlier_rate"],
    }
    rows = [
        (seed, rule, planted.sum(), (flagged & planted).sum(), (flagged & ~planted).sum())
        for rule, flagged in rules.items()
    ]
    found = pd.DataFrame(rows, columns=["seed", "rule", "planted", "found", "false_alarms"])
    return found.assign(converged=converged)
