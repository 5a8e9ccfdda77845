"""What a reader must know before trusting the rest, what was assumed, and what is left out."""

from collections.abc import Iterator

from outage_rates.counts import LINE_COLUMNS, YEAR, Counts
from outage_rates.diagnostics import Convergence
from outage_rates.report.findings.rates import Trial
from outage_rates.report.findings.risk import has_network
from outage_rates.report.findings.weather import Storms
from outage_rates.report.studies import Studies
from outage_rates.support.notes import warnings_among
from outage_rates.support.spelling import plural
from outage_rates.support.wording import amount, series, some

_FEW = 30  # Outages


def warnings(
    counts: Counts,
    trial: Trial | None,
    silent_months: list[str],
    storms: Storms | None,
    checks: dict[str, Convergence],
) -> Iterator[str]:
    """Those that come from the findings, and not from reading the files."""
    event = counts.scope.event
    if (total := counts.totals.sum()) < _FEW:
        yield (
            f"With only {amount(total, event)}, the estimates lean on built-in assumptions. Take "
            "them as rough."
        )
    if trial is not None and trial.far:
        why = "It may have been a year of storms, or records of earlier years may be missing"
        if trial.far == "fewer":
            why = "Records may be missing, or the log may stop before the year's end"
        yield (
            f"{trial.period} had {amount(trial.observed, event)}, far {trial.far} than the "
            f"{trial.lower:,.0f} to {trial.upper:,.0f} that the years before it led us to expect. "
            f"{why}. Check that before you rely on this report."
        )
    if silent_months:
        more = f", among {len(silent_months)} such months" if silent_months[4:] else ""
        yield (
            f"The log has no outage, or almost none, in {series(silent_months[:4])}{more}. Unless "
            "that is the quiet season, records are missing and the rates are too low."
        )
    if storms is not None and len(beyond := storms.ahead.query("beyond_record != ''")):
        yield (
            f"The weather of {amount(len(beyond), 'day')} ahead is worse than any in the log, "
            f"first on {beyond.index[0]:%Y-%m-%d} in {beyond['beyond_record'].iloc[0]}. The "
            "records cannot say what happens then. If towers begin to fail, it will be far worse."
        )
    if failed := {name: each for name, each in checks.items() if not each.converged}:
        cure = "Run it again with more --draws."
        if any(each.divergences for each in failed.values()):
            cure = (
                "Some of its steps went astray, which more --draws will not cure. More years of "
                "records may, and another --seed will show how far the figures move."
            )
        yield (
            f"The calculation has NOT converged for {series(map(str.lower, failed))}, so treat "
            f"those estimates as rough. The recorded figures are not affected. {cure}"
        )


def notes(studies: Studies) -> tuple[str, ...]:
    """The ordinary notes. The report chooses its own model, so it offers no other."""
    fit, said = studies.fit, list(studies.fit.counts.audit.notes)
    if "terms" in fit.settings:
        said += fit.notes
    elif unused := list(fit.counts.lines.columns.drop(LINE_COLUMNS)):
        said.append(f"With exposures that are not in years, {some(unused, 20)} cannot be used.")
    said += studies.notes + (studies.risk.notes if studies.risk else ())
    return tuple(note for note in said if not warnings_among([note]))


def left_out(studies: Studies, has_causes: bool) -> Iterator[str]:
    """A sentence for each answer that the records cannot give."""
    counts = studies.fit.counts
    nouns, nothing = plural(counts.scope.noun), not counts.totals.any()
    if counts.exposure_unit != YEAR:
        yield "There is no forecast for next year, which needs exposures in years."
    elif not counts.in_service.any():
        yield f"There is no forecast for next year, which needs {nouns} that are still in service."
    if not counts.has_years:
        yield "There is no annual review, which needs calendar years."
    if studies.backtest is None:
        yield (
            "We cannot say what has changed, and there is no test on a held-out year. Both need "
            "counts year by year, for two years or more."
        )
    elif studies.changes is None:
        yield (
            f"We cannot say what has got worse, which needs two {nouns} or more that are in "
            "service and have earlier records."
        )
    if not has_causes:
        why = "no outage was counted" if nothing else "they need a log that names them"
        yield f"Causes are left out, as {why}."
    if studies.risk is None:
        why = "they need a log with each outage's duration or end"
        why = "no outage was counted" if nothing else why
        yield f"Repair times and joint outages are left out, as {why}."
    elif studies.risk.repairs is None:
        yield "Repair times are left out, as no outage has ended with a known duration."
    if counts.scope.of_lines and not has_network(counts):
        yield (
            "There is no map and no list of pairs, as the records do not say which substations "
            f"most of the {nouns} in service join."
        )
