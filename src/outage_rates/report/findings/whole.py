"""All the findings of one report, and its tables."""

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from outage_rates.counts import YEAR, Counts
from outage_rates.decisions.forecasts import next_year_at_all_levels
from outage_rates.diagnostics import Convergence
from outage_rates.errors import NotInRecordsError
from outage_rates.report import coverage
from outage_rates.report.findings import cautions, rates, record, risk, since, weather
from outage_rates.report.findings.plan import Plan, plan
from outage_rates.report.stored import About, StoredReport
from outage_rates.report.studies import Request, Studies
from outage_rates.review.summary import review
from outage_rates.support.notes import warnings_among

TITLES = {
    "plan": "The {noun}s to treat, and what that would save in a {unit}, with a 95% range",
    "attention": "How each {noun} in service stands against the threshold and its peers",
    "changes": "Each {noun}'s recent years against its earlier ones",
    "forecast": "Next year's {event}s on each {noun}, with a 95% range",
    "districts": "Next year's {event}s in each district, with a 95% range",
    "since": "What joined or left the lists since the earlier report",
    "review": "The annual review: recorded figures by group and year",
    "longest": "The outages with most hours in the latest year",
    "worst_days": "The days with most sustained outages",
    "causes": "Recorded {event}s by cause",
    "treatments": "What each treatment multiplied the rate by, with a 90% range",
    "treated": "Each treated {noun}'s record, and its present rate with a 95% range",
    "district_days": "The {event}s expected in each district on the days ahead, with a 95% range",
    "days": "The {event}s expected on each day of the weather file, with a 95% range",
    "adverse": "Each {noun}'s rates in normal and adverse weather, with 95% ranges",
    "proposed": "The rate and repair time of each {noun} that is not yet in service",
    "rates": "Each {noun}'s record, and its estimated rate with a 95% range",
    "excluded": "The rows that were not counted",
    "backtest": "Three methods' forecasts of the latest year, scored",
    "rate_ratios": "What the inventory's columns multiply a rate by, with 95% ranges",
    "lines": "Each {noun}'s repair times, modelled and recorded",
    "pairs": "How often two {noun}s that meet are out together",
    "substations": "Cut-offs on the network as we read it, which are not customers' interruptions",
}
"""Every table that a report may have, in the order of the page."""


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """One that the records cannot support is None, and `left_out` says why.

    Attributes:
        about: The settings.
        tables: Those of `TITLES` that the records support.
        outlook: Next year's total: ``expected``, ``lower``, ``upper``, and the part ``unseen``.
        work: `Treatments.table`, with a ``verdict`` of ``lower``, ``higher`` or ``unclear``.
        reading_warnings: Those of the audit.
        warnings: All the others.
        checks: The verdict on each fit.
    """

    counts: Counts
    about: About
    tables: dict[str, pd.DataFrame]
    plan: Plan | None
    attention: rates.Attention
    outlook: pd.Series | None
    trial: rates.Trial | None
    changes: rates.Changes | None
    years: record.Years | None
    causes: record.Causes | None
    work: pd.DataFrame | None
    storms: weather.Storms | None
    repairs: risk.Repairs | None
    together: risk.Together | None
    since: since.Since | None
    reading_warnings: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    left_out: tuple[str, ...]
    checks: dict[str, Convergence]

    @property
    def converged(self) -> bool:
        """Whether every fit passed its checks."""
        return all(each.converged for each in self.checks.values())


def find(studies: Studies, request: Request, stored: StoredReport | None) -> Findings:
    """Put every question to the studies."""
    fit, counts, log = studies.fit, studies.fit.counts, studies.fit.counts.outages
    label, grouped = record.labelling(counts, request.cause_groups)
    annual = review(counts, label) if counts.has_years else None
    causes = record.causes(log, label, grouped, annual) if label and log is not None else None
    attention = rates.attention(studies, request, annual.trips if annual else None, label)
    trial = rates.trial(studies.backtest, counts) if studies.backtest else None
    unseen = fit.unseen_rate.mean()
    storms = weather.storms(studies.weather, unseen) if studies.weather else None

    tables, outlook = _tables(studies), None
    tables |= {"attention": attention.table} | ({"causes": causes.table} if causes else {})
    if counts.exposure_unit == YEAR and counts.in_service.any():
        forecasts = next_year_at_all_levels(fit, request.seed)
        outlook = forecasts["system"].assign(unseen=unseen).iloc[0]
        tables["forecast"] = forecasts["line"]
        if counts.lines["districts"].map(len).any():
            tables["districts"] = forecasts["district"]
    if years := annual and record.years(annual):
        recorded = {"review": years.table, "longest": years.longest, "worst_days": years.days}
        tables |= {name: each for name, each in recorded.items() if each is not None and each.size}
    if chosen := request.budget and plan(studies, request, attention.table.get("main_cause")):
        tables["plan"] = chosen.table
    about = About(
        period=counts.period,
        unit=counts.exposure_unit,
        threshold=attention.threshold,
        covers=coverage.choices(counts),
        model=fit.settings["model"],
        seed=request.seed,
        draws=request.draws,
    )
    moves = since.compared(stored, about, tables, fit) if stored else None
    tables |= {"since": moves.table} if moves else {}

    repairs = together = None
    if studies.risk is not None and studies.risk.repairs is not None and log is not None:
        repairs = risk.repairs(studies.risk, log)
        if risk.has_network(counts):
            together = risk.together(studies.risk, counts, len(request.supply))
    silent = annual.silent_months(counts.calendar) if annual else []
    return Findings(
        counts=counts,
        about=about,
        tables={name: tables[name] for name in TITLES if name in tables},
        plan=chosen or None,
        attention=attention,
        outlook=outlook,
        trial=trial,
        changes=rates.changes(studies.changes, counts) if studies.changes else None,
        years=years or None,
        causes=causes,
        work=_work(studies.treatments.table) if studies.treatments else None,
        storms=storms,
        repairs=repairs,
        together=together,
        since=moves,
        reading_warnings=tuple(warnings_among(counts.audit.notes)),
        warnings=(
            *warnings_among(studies.notes),
            *cautions.warnings(counts, trial, silent, storms, studies.checks),
        ),
        notes=cautions.notes(studies),
        left_out=tuple(cautions.left_out(studies, causes is not None)),
        checks=studies.checks,
    )


def _tables(studies: Studies) -> dict[str, pd.DataFrame]:
    """Those that the studies have ready."""
    fit = studies.fit
    tables = {"rates": fit.table(), "excluded": fit.counts.audit.all_excluded()}
    with suppress(NotInRecordsError):  # No covariates
        tables["rate_ratios"] = fit.rate_ratios()
    for name, part in {"changes": studies.changes, "backtest": studies.backtest}.items():
        tables |= {name: part.table} if part else {}
    if (work := studies.treatments) is not None:
        tables["treatments"] = work.table[["lines", "ratio", "lower", "upper"]]
        tables["treated"] = work.lines
    if studies.weather is not None:
        tables |= {"days": studies.weather.days, "adverse": studies.weather.lines}
        if len(by_district := studies.weather.district_days):
            tables["district_days"] = by_district
    if studies.risk is not None:
        tables["lines"] = studies.risk.lines
        if len(studies.risk.substations) and fit.counts.scope.of_lines:
            tables |= {"pairs": studies.risk.pairs, "substations": studies.risk.substations}
    if len(proposed := fit.counts.proposed):
        table = tables["rates"].loc[
            proposed, ["voltage_kv", "length_miles", "rate", "lower", "upper"]
        ]
        repairs = tables.get("lines", table).filter(regex="^(mttr_hours|routine_hours$|hours_out$)")
        tables["proposed"] = table.join(repairs)
    return tables


def _work(table: pd.DataFrame) -> pd.DataFrame:
    verdict = pd.Series("unclear", table.index).mask(table["upper"] < 1, "lower")
    table = table.assign(verdict=verdict.mask(table["lower"] > 1, "higher"))
    return table.sort_values("lines", ascending=False, kind="stable")
