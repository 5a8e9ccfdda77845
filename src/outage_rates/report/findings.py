"""All that one set of records can tell an engineer, and why the rest is left out."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from outage_rates import decisions, validation
from outage_rates.counts import YEAR, Counts
from outage_rates.decisions.forecasts import next_year_at_all_levels
from outage_rates.decisions.treatments import Treatments, at_present
from outage_rates.diagnostics import Convergence
from outage_rates.display.map_layout import bus_places
from outage_rates.errors import InputError
from outage_rates.inference.fitting import fit
from outage_rates.inference.posterior import Fit
from outage_rates.network import bus_graph, supplied_links
from outage_rates.records import group_causes
from outage_rates.records.causes import group_lookup
from outage_rates.report import line_facts
from outage_rates.review.summary import Review, recorded_causes, review
from outage_rates.risk import Risk, assess
from outage_rates.support.background import alongside
from outage_rates.support.spelling import plural
from outage_rates.validation.backtesting import as_known, year_total
from outage_rates.weather import WeatherStudy, daily_weather, fit_weather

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
        watch: The `watch_list` of the lines in service, with ``attention``, ``unusual``, and
            what `line_facts.recorded` gives.
        forecasts: `next_year` by line, by district and for the system.
        earlier: A fit of the years before the recent ones.
        changes: The `deterioration` since then.
        causes: The cause of each outage, as a group or, if groups would say little, as recorded.
        grouped: Whether those are groups.
        review: The annual review.
        suggested: A more useful threshold, and how many lines it lists.
        risk: The study of risk.
        before_latest: A fit of all years but the latest.
        latest: How that year's total compares with its forecast.
        backtest: How well each line's count was forecast, by `compare`.
        treatments: The verdicts on them. `fit` has the lines that changed at their present rates.
        weather: The study of the weather.
        notes: What those two assumed or left out.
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
    grouped: bool = False
    review: Review | None = None
    suggested: tuple[float, int] | None = None
    risk: Risk | None = None
    before_latest: Part | None = None
    latest: pd.Series | None = None
    backtest: pd.DataFrame | None = None
    treatments: Treatments | None = None
    weather: WeatherStudy | None = None
    notes: tuple[str, ...] = ()
    places: dict[str, np.ndarray] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)

    @property
    def has_peers(self) -> bool:
        """Whether a line's peers are those of its kind, and not simply all the others."""
        sizes = self.fit.counts.lines[["voltage_kv", "length_miles"]]
        return len(sizes) > _PEERS + 1 and bool((sizes.nunique() > 1).any())

    @property
    def since_work(self) -> pd.Index:
        """The lines whose rates are those since their treatment."""
        return self.treatments.lines.query("changed").index if self.treatments else pd.Index([])

    @property
    def seasonal(self) -> bool:
        """Whether the test on the latest year lacks a whole year on either side."""
        whole = self.fit.counts.whole_years
        return self.latest is not None and not (self.latest.name in whole and len(whole) > 1)

    @property
    def placed(self) -> pd.Series:
        """Whether each line in service has two known ends."""
        counts = self.fit.counts
        return counts.lines["buses"][counts.in_service].map(len).gt(1) & counts.scope.of_lines

    @property
    def has_network(self) -> bool:
        """Whether the network has most of the lines, and so is worth a map."""
        return bool(self.placed.mean() > 0.5)

    def ranked_substations(self) -> pd.DataFrame | None:
        """Those connected to a supply that the user named, if most of the lines are too."""
        if self.risk is None or not (self.supply and self.has_network):
            return None
        buses = self.fit.counts.lines["buses"][self.placed.index]
        graph = bus_graph(buses.to_frame())
        named = self.risk.supply[: len(self.supply)]
        fed = set().union(*(nx.node_connected_component(graph, bus) for bus in named))
        if buses.map(fed.intersection).map(len).gt(1).mean() <= 0.5:
            return None
        return self.risk.substations[self.risk.substations.index.isin(fed)]

    def cause_table(self) -> pd.DataFrame:
        """Each cause's outages, their share, their median minutes and their share of hours out."""
        assert self.causes is not None and self.fit.counts.outages is not None
        log, causes = self.fit.counts.outages, self.causes.rename("cause")
        minutes = log["duration_minutes"].groupby(causes)
        hours = minutes.sum(min_count=1)
        if self.review is not None:  # It knows of lines that are still out.
            hours = self.review.yearly("cause", "hours_out").sum(axis=1, min_count=1)
        table = {
            "outages": minutes.size(),
            "share": minutes.size() / len(self.causes),
            "median_minutes": minutes.median(),
            "share_of_hours": (hours / hours.sum()).reindex(minutes.size().index),
        }
        if self.grouped:
            table["includes"] = recorded_causes(log).groupby(causes).agg(_commonest_three)
        return pd.DataFrame(table).sort_values("outages", ascending=False, kind="stable")


def _commonest_three(causes: pd.Series) -> str:
    names = list(causes.value_counts().index)
    return "; ".join(names[:3]) + (f"; and {len(names) - 3} more" if names[3:] else "")


def find(
    counts: Counts,
    *,
    threshold: float | None = None,
    supply: Iterable[str] = (),
    cause_groups: Any = None,
    weather: Any = None,
    seed: int = 0,
    draws: int = 1000,
    progress: bool = True,
) -> Findings:
    """Fit the records and put every question to them. See `outage_rates.report.write`."""
    if threshold is not None and not 0 < threshold < np.inf:
        raise InputError(f"The threshold must be a rate above zero, not {threshold}.")
    supply = [supply] if isinstance(supply, str) else list(supply)
    group_lookup(cause_groups)
    if supply:
        supplied_links(counts.lines, supply)  # A misspelt name need not wait for the fits.
    days = None if weather is None else daily_weather(counts, weather)
    yearly, effort = counts.exposure_unit == YEAR, {"seed": seed, "draws": draws}
    described = counts.has_voltages or counts.has_lengths or counts.lines.shape[1] > 4
    model = "extended" if counts.has_years or (yearly and described) else "pooled"
    fitted = partial(fit, model=model, seed=seed, draws=draws, progress=progress)
    shown: dict[str, Any] = {"progress": progress, **effort}
    whole, treatments, notes = at_present(fitted(counts), **shown)
    given: dict[str, Any] = {"supply": supply, "cause_groups": cause_groups, **effort}
    log = counts.outages
    timed = log is not None and log["duration_minutes"].notna().any() and counts.totals.any()
    study = partial(assess, counts, rates=whole, **given) if timed else lambda: None
    with alongside(study, progress) as risk:
        found = _of_rates(whole, threshold, supply, seed)
        found.treatments, found.notes = treatments, notes + (days.notes if days else ())
        if days is not None:
            found.weather = fit_weather(whole, days, **shown)
        _look_back(found, fitted, seed)
        label = _add_causes(found, cause_groups)
        if counts.has_years:
            found.review = review(counts, label)
        else:
            found.left_out["review"] = "There is no annual review, which needs calendar years."
        trips = found.review.trips if found.review else None
        earlier = found.earlier.counts if found.earlier else None
        found.watch = found.watch.join(line_facts.recorded(counts, trips, earlier))
        if "fewer_lately" in found.watch:  # Their rates allow for it.
            found.watch["fewer_lately"] &= ~found.watch.index.isin(found.since_work)
        if found.has_network:
            found.places = bus_places(counts.lines)
        found.risk = risk()
    if not timed:
        why = "they need a log with each outage's duration or end"
        why = why if counts.totals.any() else "no outage was counted"
        found.left_out["risk"] = f"Repair times and joint outages are left out, as {why}."
    return found


def _add_causes(found: Findings, groups: Any) -> Callable[[pd.Series], pd.Series] | None:
    """Label the outages by cause, and give the function that does it."""
    counts = found.fit.counts
    if (log := counts.outages) is None or not log["cause"].fillna("").ne("").any():
        why = "they need a log that names them" if counts.totals.any() else "no outage was counted"
        found.left_out["causes"] = f"Causes are left out, as {why}."
        return None
    known = (grouped := group_causes(log["cause"], groups))[grouped != "unknown"]
    found.grouped = counts.scope.cause is None and not (
        groups is None and (known == "other").mean() > 0.5
    )
    every = log if counts.trips is None else pd.concat([log, counts.trips], ignore_index=True)
    spelling = dict(zip(every["cause"].fillna(""), recorded_causes(every), strict=True))

    def label(causes: pd.Series) -> pd.Series:
        grouped = group_causes(causes, groups)
        if found.grouped:
            return grouped
        return causes.fillna("").map(spelling).where(grouped != "unknown", "unknown")

    found.causes = label(log["cause"])
    return label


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
    found.suggested = line_facts.better_threshold(whole, threshold, SURE)
    if yearly and len(watch):
        found.forecasts = next_year_at_all_levels(whole, seed)
    else:
        needs = (
            f"{plural(counts.scope.noun)} that are still in service"
            if yearly
            else "exposures in years"
        )
        found.left_out["forecasts"] = f"There is no forecast for next year, which needs {needs}."
    return found


def _look_back(found: Findings, fitted: Callable[..., Fit], seed: int) -> None:
    """Add the answers that take fits of the earlier years."""
    counts, watch = found.fit.counts, found.watch
    years = [year for year in counts.years if counts.exposure[year].any()]
    if len(years) < 2:
        needs = "needs counts year by year, for two years or more"
        found.left_out["changes"] = f"We cannot say what has changed, which {needs}."
        found.left_out["backtest"] = f"There is no test on a held-out year, which {needs}."
        return
    before = fitted(as_known(counts, years[:-1]))
    found.before_latest = Part(before.counts, before.convergence)
    found.latest = year_total(before, counts, years[-1], seed=seed)
    rivals = {name: validation.ESTIMATORS[name] for name in ("Conventional", "Shrinkage")}
    rivals["Extended"] = lambda _, exposure: before.forecast(exposure, seed=seed)
    found.backtest = validation.compare(validation.backtest(counts, rivals, folds=1, seed=seed))
    recent = min(_RECENT_YEARS, len(years) // 2)
    again = recent == 1 and counts.listing is None
    earlier = before if again else fitted(counts.select_years(years[:-recent]))
    if (earlier.counts.years_observed[watch.index] > 0).sum() > 1:
        changes = decisions.deterioration(earlier, counts)
        found.changes = changes[changes.index.isin(watch.index)]
        found.earlier = Part(earlier.counts, earlier.convergence)
    else:
        found.left_out["changes"] = (
            f"We cannot say what has got worse, which needs two {plural(counts.scope.noun)} or "
            "more that are in service and have earlier records."
        )
