"""Every fit and simulation that a report rests on. `findings` then says what they show."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from outage_rates import decisions, validation
from outage_rates.counts import YEAR, Counts
from outage_rates.decisions.planning import Budget
from outage_rates.diagnostics import Convergence
from outage_rates.errors import InputError
from outage_rates.inference.fitting import fit
from outage_rates.inference.posterior import Fit
from outage_rates.network import supplied_links
from outage_rates.records.causes import group_lookup
from outage_rates.risk import Risk, assess
from outage_rates.risk.study import FUTURES
from outage_rates.treatments import Treatments, at_present
from outage_rates.validation.backtesting import as_known, year_total
from outage_rates.weather import WeatherStudy, daily_weather, fit_weather

_RECENT_YEARS = 4


@dataclass(frozen=True)
class Request:
    """What the user asked for, as `outage_rates.report.write` describes it."""

    threshold: float | None = None
    supply: tuple[str, ...] = ()
    cause_groups: Any = None
    seed: int = 0
    draws: int = 1000
    budget: str | None = None
    effect: float | None = None
    rank_by: str = "outages"

    def check(self, counts: Counts) -> None:
        """Refuse a bad choice now, and not after the fits."""
        if self.threshold is not None and not 0 < self.threshold < np.inf:
            raise InputError(f"The threshold must be a rate above zero, not {self.threshold}.")
        group_lookup(self.cause_groups)
        if self.supply:
            supplied_links(counts.lines, self.supply)
        if self.budget is not None:
            self._check_plan(counts)
        elif self.effect is not None or self.rank_by != "outages":
            raise InputError('--effect and --rank-by are for a plan. Add one: --budget "20 lines".')

    def _check_plan(self, counts: Counts) -> None:
        Budget.parse(str(self.budget), counts)
        if self.effect is None and not counts.treatments:
            raise InputError(
                "A plan needs the work's effect. Give --effect 0.5 if it halves a rate, or list "
                "past work in --lines, with a column treated_on."
            )
        if self.effect is not None and not 0 <= self.effect < 1:
            raise InputError(
                f"--effect is what the work multiplies a rate by, from 0 to under 1, and not "
                f"{self.effect:g}. For a cut of 30%, give 0.7."
            )
        needs = {"hours": "duration_minutes", "impact": "impact"}
        if self.rank_by not in ("outages", *needs):
            raise InputError(f"rank_by is outages, hours or impact, and not {self.rank_by!r}.")
        log = pd.DataFrame() if counts.outages is None else counts.outages
        if (name := needs.get(self.rank_by)) and not (name in log and log[name].notna().any()):
            raise InputError(f"--rank-by needs a log that gives outages' {name.split('_')[0]}.")


@dataclass(frozen=True, eq=False)
class Hindsight:
    """What a fit of the earlier years made of the later ones. Its draws would fill the memory.

    Attributes:
        counts: Of the earlier years.
        convergence: The checks on that fit.
        table: By method, the scores of the latest year. Or by line, the `deterioration`.
        total: With the scores, how the latest year's total compares with its forecast.
    """

    counts: Counts
    convergence: Convergence
    table: pd.DataFrame
    total: pd.Series | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Studies:
    """One that the records cannot support is None.

    Attributes:
        fit: Of the model that the book recommends, with treated lines at their present rates.
        notes: What the studies of treatments and weather assumed or left out.
    """

    fit: Fit
    backtest: Hindsight | None
    changes: Hindsight | None
    risk: Risk | None
    treatments: Treatments | None
    weather: WeatherStudy | None
    notes: tuple[str, ...]

    @property
    def checks(self) -> dict[str, Convergence]:
        """The verdict on each fit, by its name on the page."""
        fits: dict[str, Any] = {"Rates": self.fit}
        for part in filter(None, (self.changes, self.backtest)):
            fits[f"Rates in {part.counts.period}"] = part
        if self.risk is not None:
            fits |= {"Repair times": self.risk.repairs, "Joint outages": self.risk.together}
        fits |= {"Treatments": self.treatments, "Weather": self.weather}
        return {name: each.convergence for name, each in fits.items() if each is not None}


def study(counts: Counts, request: Request, weather: Any, progress: bool) -> Studies:
    """Do the sampling, which is nearly all the work."""
    request.check(counts)
    days = None if weather is None else daily_weather(counts, weather)
    described = counts.has_voltages or counts.has_lengths or counts.lines.shape[1] > 4
    extended = counts.has_years or (counts.exposure_unit == YEAR and described)
    effort: dict[str, Any] = {"seed": request.seed, "draws": request.draws, "progress": progress}
    fitted: Callable[..., Fit] = partial(fit, model="extended" if extended else "pooled", **effort)
    whole, treatments, notes = at_present(fitted(counts), **effort)
    log, risk = counts.outages, None
    if log is not None and log["duration_minutes"].notna().any():
        given = {"supply": request.supply, "cause_groups": request.cause_groups, **effort}
        risk = assess(counts, rates=whole, futures=min(request.draws // 5, FUTURES), **given)
    return Studies(
        whole,
        *_look_back(counts, fitted, request.seed),
        risk,
        treatments,
        None if days is None else fit_weather(whole, days, **effort),
        notes + (days.notes if days else ()),
    )


def _look_back(
    counts: Counts, fitted: Callable[..., Fit], seed: int
) -> tuple[Hindsight | None, Hindsight | None]:
    """The test on the latest year, and the changes in the recent ones."""
    years = [year for year in counts.years if counts.exposure[year].any()]
    if len(years) < 2:
        return None, None
    before = fitted(as_known(counts, years[:-1]))
    rivals = {name: validation.ESTIMATORS[name] for name in ("Conventional", "Shrinkage")}
    rivals["Extended"] = lambda _, exposure: before.forecast(exposure, seed=seed)
    scores = validation.compare(validation.backtest(counts, rivals, folds=1, seed=seed))
    total = year_total(before, counts, years[-1], seed=seed)
    backtest = Hindsight(before.counts, before.convergence, scores, total)

    recent = min(_RECENT_YEARS, len(years) // 2)
    if recent > 1 or counts.listing is not None:
        before = fitted(counts.select_years(years[:-recent]))
    if (before.counts.years_observed[counts.in_service] > 0).sum() < 2:
        return backtest, None
    changes = decisions.deterioration(before, counts).rename_axis("line")
    changes = changes[counts.in_service[changes.index]].sort_values("worse", ascending=False)
    return backtest, Hindsight(before.counts, before.convergence, changes)
