"""When records were kept, and for how much of each year each line was watched."""

import re
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from outage_rates.counts import describe_years
from outage_rates.errors import InputError
from outage_rates.records.cells.dates import FIRST_YEAR, LAST_YEAR
from outage_rates.support.notes import warning

type Span = tuple[date, date]
"""A first and a last day, both included."""

EXAMPLE = "2019-04-01..2023-06-30"


def parse_period(text: str) -> list[Span]:
    """Spans from text such as ``2019-04-01..2023-06-30`` or ``1999, 2016-2021``, by year."""
    spans = []
    for part in str(text).replace(" ", "").split(","):
        match = re.fullmatch(r"(\d{4})(?:-(\d{4}))?", part) or re.fullmatch(r"(.+)\.\.(.+)", part)
        try:
            if not match:
                raise ValueError(part)
            first, last = _day(match[1], "-01-01"), _day(match[2] or match[1], "-12-31")
            if first > last or first.year < FIRST_YEAR or last.year > LAST_YEAR:
                raise ValueError(part)
        except ValueError:
            raise InputError(
                f"Cannot read the period {text!r}. Give the first and last day, as {EXAMPLE}, "
                "or whole years, as 2015-2020."
            ) from None
        spans += [
            (max(first, date(year, 1, 1)), min(last, date(year, 12, 31)))
            for year in range(first.year, last.year + 1)
        ]
    spans.sort()
    if any(one[1] >= other[0] for one, other in pairwise(spans)):
        raise InputError(f"The parts of the period {text!r} overlap. Give each day once.")
    return spans


def _day(text: str, rest: str) -> date:
    return date.fromisoformat(text + rest if len(text) == 4 else text)


def infer_period(events: pd.DataFrame, notes: list[str]) -> list[Span]:
    """The whole years in which records began, other than those only carried over from.

    A year was not observed if all of its few outages were still open when the next observed
    year began, or if it has a mere stray record beside years of hundreds.
    """
    end = events["end"] if events["end"].notna().any() else events["start"]
    ends = end.dt.year.fillna(np.inf).groupby(events["start"].dt.year)
    sizes, first_end = ends.size(), ends.min()
    years: list[int] = []
    for year in sorted(sizes.index, reverse=True):
        few = sizes[year] < max(10, sizes.max() / 4)
        carried = bool(years) and few and first_end[year] >= years[0]
        if not carried and sizes[year] * 200 > sizes.max():
            years.insert(0, int(year))
    if passed := sorted(set(sizes.index) - set(years)):
        notes.append(
            f"Not taken as observed: {describe_years(passed)}, with only carried-over or stray "
            "records; --period sets the years observed."
        )
    if gaps := sorted(set(range(years[0], years[-1])) - set(sizes.index)):
        notes.append(
            f"Not taken as observed: {describe_years(gaps)}, with no records; "
            "if there were simply no outages, say so with --period."
        )
    _warn_of_part_years(events["start"], years, notes)
    return [(date(year, 1, 1), date(year, 12, 31)) for year in years]


def _warn_of_part_years(starts: pd.Series, years: list[int], notes: list[str]) -> None:
    """Point out a year that begins or ends with a silence too long to be chance."""
    days = starts.dt.normalize().drop_duplicates()
    seen = days.groupby(days.dt.year).agg(["min", "max", "size"]).loc[years]
    first, last = seen["min"].dt.day_of_year, seen["max"].dt.day_of_year
    daily = (seen["size"].sum() - 1) / np.maximum(last - first + 1, 90).sum()
    silence = np.maximum(first - 1, 365 - last)
    for year in seen.index[(silence > 28) & (silence * daily > 6)]:
        notes.append(
            warning(
                f"the records of {year} run only from {seen['min'][year]:%Y-%m-%d} to "
                f"{seen['max'][year]:%Y-%m-%d}, yet it counts as a whole year. If it is a part "
                "year, give the first and last day observed with --period FIRST..LAST."
            )
        )


def choose_years(spans: list[Span], wanted: list[int] | None, notes: list[str]) -> list[Span]:
    """The spans observed in the years asked for."""
    observed = {first.year for first, _ in spans}
    asked = set(wanted or observed)
    if not asked & observed:
        raise InputError(
            f"There are no records for {describe_years(asked)}. "
            f"Choose --years among those observed: {describe_years(observed)}."
        )
    if asked - observed:
        notes.append(
            f"Asked for but not observed, so left out: {describe_years(asked - observed)}."
        )
    return [span for span in spans if span[0].year in asked]


def within(starts: pd.Series, spans: list[Span]) -> pd.Series:
    """Whether each time falls in the period."""
    days = starts.dt.normalize()
    inside = pd.Series(False, index=starts.index)
    for first, last in spans:
        inside |= days.between(pd.Timestamp(first), pd.Timestamp(last))
    return inside


def retirements(service: pd.DataFrame) -> dict[str, int]:
    """The year of ``retired``, for the lines that have one."""
    return {str(name): day.year for name, day in service["retired"].dropna().items()}


def exposure(service: pd.DataFrame, spans: list[Span]) -> pd.DataFrame:
    """The part of each year that is in the period and between ``in_service`` and ``retired``."""
    days: dict[int, pd.Series] = {}
    for span in spans:
        first, last = map(pd.Timestamp, span)
        begin = service["in_service"].fillna(first).clip(lower=first)
        end = service["retired"].fillna(last).clip(upper=last)
        days[first.year] = days.get(first.year, 0) + ((end - begin).dt.days + 1).clip(lower=0)
    parts = {year: days[year] / date(year, 12, 31).timetuple().tm_yday for year in days}
    return pd.DataFrame(parts, dtype=float).rename_axis(columns="year")
