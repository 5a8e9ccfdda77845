"""All that one set of records can tell an engineer, and why the rest is left out."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from outage_rates import decisions, validation
from outage_rates.counts import YEAR, Counts
from outage_rates.decisions.forecasts import next_year_at_all_levels
from outage_rates.diagnostics import Convergence
from outage_rates.display.map_layout import bus_places
from outage_rates.errors import InputError
from outage_rates.inference.fitting import fit
from outage_rates.inference.posterior import Fit
from outage_rates.network import supplied_links
from outage_rates.records import group_causes
from outage_rates.records.causes import group_lookup
from outage_rates.risk import Risk, assess
from outage_rates.support.background import alongside
from outage_rates.validation.backtesting import year_total

SURE, UNUSUAL = 0.9, 0.95
"""How probable it must be that a line is above the threshold, or above its peers, to list it."""

_RECENT_YEARS, _PEERS = 4, 20


class Part(NamedTuple):
    """What is remembered of a fit of some of the years. Its draws would fill the memory."""

    counts: Counts
    convergence: Convergence


@dataclass(eq=False, repr=False)
class Findings:
    """The answers. One that the records cannot support is None, and `left_out` says why.

    Attributes:
        fit: Of the model that the book recommends for such records.
        threshold: The rate above which a line needs attention.
        usual_threshold: Whether that is the default.
        supply: The substations that the user named as supplies.
        watch: The `watch_list` of the lines in service, with ``attention`` and ``unusual``.
        forecasts: `next_year` by line, by district and for the system.
        earlier: A fit of the years before the recent ones.
        changes: The `deterioration` since then.
        causes: The cause of each outage, as a group or, if few codes are known, as recorded.
        risk: The study of risk.
        before_latest: A fit of all years but the latest.
        latest: How that year's total compares with its forecast.
        backtest: How well each line's count was forecast, by `compare`.
        places: Where the map has each substation.
        left_out: A sentence for each missing answer, by its name here.
    """

    fit: Fit
    threshold: float
    usual_threshold: bool
    supply: list[str]
    watch: pd.DataFrame
    forecasts: dict[str, pd.DataFrame] | None = None
    earlier: Part | None = None
    changes: pd.DataFrame | None = None
    causes: pd.Series | None = None
    risk: Risk | None = None
    before_latest: Part | None = None
    latest: pd.Series | None = None
    backtest: pd.DataFrame | None = None
    places: dict[str, np.ndarray] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)

    @property
    def has_peers(self) -> bool:
        """Whether a line's peers are those of its kind, and not simply all the others."""
        sizes = self.fit.counts.lines[["voltage_kv", "length_miles"]]
        return len(sizes) > _PEERS + 1 and bool((sizes.nunique() > 1).any())

    def cause_table(self) -> pd.DataFrame:
        """Each cause's outages, their share, their median minutes and their share of hours out."""
        assert self.causes is not None and self.fit.counts.outages is not None
        minutes = self.fit.counts.outages["duration_minutes"].groupby(self.causes.rename("cause"))
        hours = minutes.sum(min_count=1)
        table = {
            "outages": minutes.size(),
            "share": minutes.size() / len(self.causes),
            "median_minutes": minutes.median(),
            "share_of_hours": hours / hours.sum(),
        }
        return pd.DataFrame(table).sort_values("outages", ascending=False, kind="stable")


def find(
    counts: Counts,
    *,
    threshold: float | None = None,
    supply: Iterable[str] = (),
    cause_groups: Any = None,
    seed: int = 0,
    draws: int = 1000,
    progress: bool = True,
) -> Findings:
    """Fit the records and put every question to them. See `outage_rates.report.write`."""
    if not isinstance(counts, Counts):
        raise InputError("A report takes the counts that outage_rates.load returns.")
    if threshold is not None and not 0 < threshold < np.inf:
        raise InputError(f"The threshold must be a rate above zero, not {threshold}.")
    supply = [supply] if isinstance(supply, str) else list(supply)
    group_lookup(cause_groups)
    if supply:
        supplied_links(counts.lines, supply)  # A misspelt name need not wait for the fits.
    yearly, effort = counts.exposure_unit == YEAR, {"seed": seed, "draws": draws}
    described = counts.has_voltages or counts.has_lengths or counts.lines.shape[1] > 4
    model = "extended" if counts.has_years or (yearly and described) else "pooled"
    fitted = partial(fit, model=model, seed=seed, draws=draws, progress=progress)
    whole = fitted(counts)
    given: dict[str, Any] = {"supply": supply, "cause_groups": cause_groups, **effort}
    log = counts.outages
    timed = log is not None and log["duration_minutes"].notna().any() and counts.totals.any()
    study = partial(assess, counts, rates=whole, **given) if timed else lambda: None
    with alongside(study, progress) as risk:
        found = _of_rates(whole, threshold, supply, seed)
        _look_back(found, fitted, seed)
        found.places = bus_places(counts.lines)
        found.risk = risk()

    if not counts.totals.any():
        found.left_out |= dict.fromkeys(["causes", "risk"], "Left out, as no outage was counted.")
        return found
    if log is None or not log["cause"].fillna("").ne("").any():
        found.left_out["causes"] = "Causes are left out, as they need a log that names them."
    else:
        groups = group_causes(log["cause"], cause_groups)
        own_words = cause_groups is None and (groups[groups != "unknown"] == "other").mean() > 0.5
        found.causes = log["cause"].where(groups != "unknown", groups) if own_words else groups
    if not timed:
        found.left_out["risk"] = (
            "Repair times, substations and pairs of lines are left out, as they need a log with "
            "each outage's duration or end."
        )
    return found


def _of_rates(whole: Fit, threshold: float | None, supply: list[str], seed: int) -> Findings:
    """The answers that take only the fit of all the years."""
    counts, default = whole.counts, threshold is None
    yearly = counts.exposure_unit == YEAR
    if threshold is None:
        usual = max(counts.totals.sum(), 1) / counts.years_observed.sum()
        threshold = 1.0 if yearly else float(f"{2 * usual:.2g}")
    watch = decisions.watch_list(whole, threshold, _PEERS)
    watch = watch[counts.in_service.loc[watch.index]]
    watch["attention"] = watch["above_threshold"] >= SURE
    watch["unusual"] = watch["above_peers"] >= UNUSUAL
    found = Findings(whole, threshold, default, supply, watch)
    if yearly and len(watch):
        found.forecasts = next_year_at_all_levels(whole, seed)
    else:
        needs = "lines that are still in service" if yearly else "exposures in years"
        found.left_out["forecasts"] = f"There is no forecast for next year, which needs {needs}."
    return found


def _look_back(found: Findings, fitted: Callable[..., Fit], seed: int) -> None:
    """Add the answers that take fits of the earlier years."""
    counts, watch = found.fit.counts, found.watch
    years = [year for year in counts.years if counts.exposure[year].any()]
    if len(years) < 2:
        needs = "needs counts year by year, for two years or more"
        found.left_out["changes"] = f"We cannot say what has got worse, which {needs}."
        found.left_out["backtest"] = f"There is no test on a held-out year, which {needs}."
        return
    before = fitted(counts.select_years(years[:-1]))
    found.before_latest = Part(before.counts, before.convergence)
    found.latest = year_total(before, counts, years[-1], seed=seed)
    rivals = {name: validation.ESTIMATORS[name] for name in ("Conventional", "Shrinkage")}
    rivals["Extended"] = lambda _, exposure: before.forecast(exposure, seed=seed)
    found.backtest = validation.compare(validation.backtest(counts, rivals, folds=1, seed=seed))
    recent = min(_RECENT_YEARS, len(years) // 2)
    earlier = before if recent == 1 else fitted(counts.select_years(years[:-recent]))
    if (earlier.counts.years_observed[watch.index] > 0).sum() > 1:
        changes = decisions.deterioration(earlier, counts)
        found.changes = changes[changes.index.isin(watch.index)]
        found.earlier = Part(earlier.counts, earlier.convergence)
    else:
        found.left_out["changes"] = (
            "We cannot say what has got worse, which needs two lines or more that are in "
            "service and have earlier records."
        )
