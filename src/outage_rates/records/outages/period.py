"""When records were kept, and for how much of each year each line was watched."""

import re
from collections.abc import Callable
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from outage_rates.counts import describe_spans
from outage_rates.errors import InputError
from outage_rates.records.options import FIRST_YEAR, LAST_YEAR
from outage_rates.records.outages import silences
from outage_rates.records.table.faults import row_numbers
from outage_rates.support.wording import as_runs
from outage_rates.years import Calendar, Span

EXAMPLE = "2019-04-01..2023-06-30"


def parse_period(text: str, calendar: Calendar) -> list[Span]:
    """Spans from text such as ``2019-04-01..2023-06-30`` or ``1999, 2016-2021``, by year."""
    spans = []
    for part in str(text).replace(" ", "").split(","):
        match = re.fullmatch(r"(\d{4})(?:-(\d{4}))?", part) or re.fullmatch(r"(.+)\.\.(.+)", part)
        try:
            if not match:
                raise ValueError(part)
            first, last = _day(match[1], calendar.first), _day(match[2] or match[1], calendar.last)
            if first > last or first.year < FIRST_YEAR or last.year > LAST_YEAR:
                raise ValueError(part)
        except ValueError:
            raise InputError(
                f"Cannot read the period {text!r}. Give the first and last day, as {EXAMPLE}, "
                "or whole years, as 2015-2020."
            ) from None
        spans += calendar.by_year(first, last)
    spans.sort()
    if any(one[1] >= other[0] for one, other in pairwise(spans)):
        raise InputError(f"The parts of the period {text!r} overlap. Give each day once.")
    return spans


def _day(text: str, of_year: Callable[[int], date]) -> date:
    return of_year(int(text)) if len(text) == 4 else date.fromisoformat(text)


def until_today(spans: list[Span], latest: date, notes: list[str]) -> list[Span]:
    """Without the days still to come. Fiction, whose `latest` record is ahead, keeps them."""
    today = date.today()
    if not max(latest, spans[0][0]) <= today < spans[-1][1]:
        return spans
    notes.append(f"The days after today, {today}, were not counted as observed.")
    return [(first, min(last, today)) for first, last in spans if first <= today]


def stated_period(
    text: str, events: pd.DataFrame, calendar: Calendar, notes: list[str]
) -> list[Span]:
    """The period that the user gave, up to today."""
    spans = parse_period(text, calendar)
    past = events["start"][within(events["start"], spans) & events["automatic"]]
    return until_today(spans, past.max().date() if len(past) else date.min, notes)


def infer_period(events: pd.DataFrame, calendar: Calendar, notes: list[str]) -> list[Span]:
    """When the log was kept, as far as its records show. See `silences` for the rule."""
    carried = _carried_over(events)
    events = events[~events["start"].dt.year.isin(carried)]
    starts, today = events["start"], pd.Timestamp(date.today())
    ahead = starts >= today + pd.Timedelta(days=2)  # Elsewhere it is tomorrow already.
    if ahead.mean() >= 0.5:  # A simulation
        today = pd.Timestamp(calendar.last(calendar.year(starts.max())))
    else:
        starts = starts[~ahead]
    stretches = silences.kept(starts, max(today, starts.max().normalize()), calendar.month)
    spans = [span for a, b in stretches for span in calendar.by_year(a.date(), b.date())]
    years = {calendar.year(first) for first, _ in spans}

    if passed := set(carried) - {day.year for span in spans for day in span}:
        notes.append(
            f"Not taken as observed: {as_runs(passed)}, with only carried-over records; "
            "--period sets the years observed."
        )
    for file, rows in events[~within(events["start"], spans)].groupby("file"):
        notes.append(
            f"{file}, {row_numbers(sorted(rows['row']), 10)}: left out, since a start such as "
            f"{rows['start'].min():%Y-%m-%d} is in the future or far from all the others. Correct "
            "the date, or give --period."
        )
    if len(stretches) > 1 or not all(map(calendar.is_whole, spans)):
        notes.append(
            f"The records show that the log covers {describe_spans(spans)}, so only that time was "
            "taken as observed. If it covers more, give --period FIRST..LAST."
        )
    if quiet := years - set(calendar.year(starts).unique()) - set(carried):
        notes.append(
            f"Taken as observed, since chance can explain having no records: "
            f"{as_runs(quiet)}. If records are missing, give --period."
        )
    return spans


def _carried_over(events: pd.DataFrame) -> list[int]:
    """The years whose few outages were all still open when the next year with records began.

    An empty end may be merely unknown. It means open only in a year far thinner than the busiest.
    """
    year, end = events["start"].dt.year, events["end"].dt.year
    sizes = year.value_counts().sort_index()
    thin = sizes < sizes.max() / 4
    still = events["still_out"] | (year.map(thin) & events["has_end"] & end.notna().any())
    first_end = end.fillna(year.mask(still, np.inf)).groupby(year).min()
    *earlier, following = sizes.index
    carried = []
    for each in reversed(earlier):
        if (thin[each] or sizes[each] < 10) and first_end[each] >= following:
            carried.append(int(each))
        else:
            following = each
    return carried


def choose_years(
    spans: list[Span], wanted: list[int] | None, calendar: Calendar, notes: list[str]
) -> list[Span]:
    """The spans observed in the years asked for."""
    observed = {calendar.year(first) for first, _ in spans}
    asked = set(wanted or observed)
    if not asked & observed:
        raise InputError(
            f"There are no records for {as_runs(asked)}. "
            f"Choose --years among those observed: {as_runs(observed)}."
        )
    if asked - observed:
        notes.append(f"Asked for but not observed, so left out: {as_runs(asked - observed)}.")
    return [span for span in spans if calendar.year(span[0]) in asked]


def within(starts: pd.Series, spans: list[Span]) -> pd.Series:
    """Whether each time falls in the period."""
    days = starts.dt.normalize()
    inside = pd.Series(False, index=starts.index)
    for first, last in spans:
        inside |= days.between(pd.Timestamp(first), pd.Timestamp(last))
    return inside


def retirements(service: pd.DataFrame, calendar: Calendar) -> dict[str, int]:
    """The year of ``retired``, for the lines that have one."""
    return {str(name): calendar.year(day) for name, day in service["retired"].dropna().items()}


def exposure(service: pd.DataFrame, spans: list[Span], calendar: Calendar) -> pd.DataFrame:
    """The part of each year that is in the period and between ``in_service`` and ``retired``."""
    since, until = (service[name].to_numpy("datetime64[D]") for name in ("in_service", "retired"))
    days: dict[int, np.ndarray] = {}
    for first, last in spans:
        served = np.fmin(until, np.datetime64(last)) - np.fmax(since, np.datetime64(first))
        year = calendar.year(first)
        days[year] = days.get(year, 0) + (served.astype(int) + 1).clip(0)
    parts = {year: days[year] / calendar.length(year) for year in days}
    return pd.DataFrame(parts, service.index, dtype=float).rename_axis(columns="year")
