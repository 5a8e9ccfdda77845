"""Cause codes, sorted into a few groups that are large enough to estimate rates for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import pandas as pd

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.records.audit import tally
from outage_rates.records.cells import each, tidy
from outage_rates.records.formats import read_sheets
from outage_rates.records.options import CauseGroups, distinct
from outage_rates.records.vocabulary import TABLE, meaning
from outage_rates.support.spelling import is_missing, word_key
from outage_rates.support.wording import quoted, some

DEFAULT_GROUPS = {
    code.strip(): group
    for group, codes in TABLE["cause_groups"].items()
    for code in codes.split(";")
}
_HEADERS = {"cause", "causecode", "code", "group", "causegroup", "category"}


def group_causes(causes: pd.Series, groups: CauseGroups = None) -> pd.Series:
    """Each cause's group: ``unknown`` if it is empty or says so, ``other`` if no group has it.

    ``groups`` replaces the built-in grouping. It maps codes to groups, or is the path of a table
    with codes in its first column and groups in its second. Case and punctuation are ignored.
    """
    lookup = group_lookup(groups)
    grouped = each(
        causes.fillna(""), lambda cause: lookup.get(word_key(cause)) or _unlisted(cause), "str"
    )
    return grouped.rename("cause_group")


def _unlisted(cause: str) -> str:
    return "unknown" if meaning("cause", cause) or is_missing(cause) else "other"


def group_lookup(groups: CauseGroups) -> dict[str, str]:
    """The group of each code's key. Call it early, so that a faulty table is always refused."""
    if isinstance(groups, str | PathLike):
        groups = _read_groups(Path(groups))
    if not isinstance(groups, Mapping | None):
        raise InputError("cause_groups must be a file, or map each code to its group.")
    lookup, spelling = {"": "unknown"}, {"unknown": "unknown", "other": "other"}
    for code, group in (DEFAULT_GROUPS if groups is None else groups).items():
        if not isinstance(group, str):
            raise InputError("Cause groups map each code to one group, as {'Ice': 'weather'}.")
        lookup[word_key(str(code))] = spelling.setdefault(word_key(group), group)
    return lookup


def _read_groups(path: Path) -> dict[str, str]:
    grid = read_sheets(path, path.name)[0]
    groups: dict[str, str] = {}
    for number, *cells in grid.cells.itertuples():
        row = [cell for cell in map(tidy, cells) if cell]
        if not row or {word_key(cell) for cell in row} <= _HEADERS:
            continue
        if len(row) != 2:
            raise InputError(f"{grid.name}, row {number}: give two cells, a cause and its group.")
        if word_key(groups.setdefault(word_key(row[0]), row[1])) != word_key(row[1]):
            raise InputError(
                f"{grid.name}, row {number}: {quoted(row[0])} is already in another group. "
                "List each cause once."
            )
    return groups


def has_cause(causes: pd.Series, wanted: Sequence[str], groups: CauseGroups = None) -> pd.Series:
    """Which causes are among those wanted. Each of those must have an outage."""
    grouped, everyone = group_causes(causes, groups), pd.Series(True, causes.index)
    found = {name: _named(name, causes, grouped, everyone) for name in wanted}
    if not (absent := [name for name, rows in found.items() if not rows.any()]):
        return pd.DataFrame(found).any(axis=1)
    codes = sorted({word_key(code): code for code in sorted(causes.unique()) if code}.values())
    if not codes:
        raise InputError("No counted outage has a cause. Leave out --cause, or see --column.")
    raise InputError(
        f"No counted outage has the cause {quoted(absent[0])}. The groups present are "
        f"{some(sorted(grouped.unique()), 30)}; the codes are {some(codes, 60)}."
    )


def _named(name: str, causes: pd.Series, grouped: pd.Series, counted: pd.Series) -> pd.Series:
    """Which causes are in the group so named or, if it has no counted outage, are that code."""
    in_group = each(grouped, word_key, "str") == word_key(name)
    return in_group if in_group[counted].any() else each(causes, word_key, "str") == word_key(name)


def trips_of_cause(
    trips: pd.DataFrame, wanted: Sequence[str], groups: CauseGroups = None
) -> pd.DataFrame:
    """The `Counts.trips` of some causes. A same-day repeat goes with the outage it followed."""
    day = [trips["line"], trips["start"].dt.normalize()]
    first = trips["cause"].where(trips["counted"]).groupby(day).transform("first")
    causes = trips["cause"].mask(trips["repeat"], first).fillna("")
    grouped = group_causes(causes, groups)
    found = {name: _named(name, causes, grouped, trips["counted"]) for name in wanted}
    return trips[pd.DataFrame(found).any(axis=1)].reset_index(drop=True)


def select_cause(counts: Counts, cause: str | Sequence[str], groups: CauseGroups = None) -> Counts:
    """Keep every line and year, but only the counted outages of a group or a code, or of several.

    The audit stays that of the whole reading; ``read(..., cause=...)`` accounts row by row.
    """
    if counts.outages is None:
        raise InputError("A table of counts has no causes. Give the outage log instead.")
    if not (wanted := distinct(cause)):
        raise InputError("Name at least one cause.")
    outages = counts.outages[has_cause(counts.outages["cause"], wanted, groups)]
    outages = outages.reset_index(drop=True)
    return replace(
        counts,
        outages=outages,
        yearly=(yearly := tally(outages, counts.yearly, counts.calendar)),
        listing=counts.listing and counts.listing.uncounting(counts.yearly - yearly),
        trips=None if counts.trips is None else trips_of_cause(counts.trips, wanted, groups),
        scope=replace(counts.scope, causes=tuple(wanted)),
    )
