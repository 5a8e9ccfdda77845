"""The way in: from files and data frames to ``Counts``."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from outage_rates.counts import LINE_COLUMNS, Counts
from outage_rates.errors import InputError
from outage_rates.listing import judged
from outage_rates.records import settings
from outage_rates.records.causes import group_lookup
from outage_rates.records.lines.covariates import check_covariates
from outage_rates.records.lines.gathering import describe_lines
from outage_rates.records.lines.inventory import read_inventory
from outage_rates.records.options import Options, parse_years
from outage_rates.records.outages.rules import count_logs
from outage_rates.records.scope import scope_of
from outage_rates.records.table import sources
from outage_rates.records.table.headers import FIELDS, check_mapping
from outage_rates.records.table.meanings import with_meanings
from outage_rates.records.table.selection import past_bad_rows, select
from outage_rates.records.table.table import Table
from outage_rates.records.tallies.adding import count_tables
from outage_rates.records.tallies.cells import with_names
from outage_rates.support.notes import warnings_first
from outage_rates.support.spelling import plural
from outage_rates.support.wording import amount, quoted, some

type Data = str | Path | pd.DataFrame


def read(
    files: Data | Sequence[Data],
    *,
    lines: Data | None = None,
    years: str | int | Iterable[int] | None = None,
    **options: Any,
) -> Counts:
    """Read outage logs, or tables of counts or totals, and account for every row.

    Args:
        files: CSV files, workbooks, web pages, folders of them, or data frames.
        lines: An inventory that adds lines, corrects them and gives their dates in service.
        years: The years to count, such as ``1999`` or ``"2016-2018"``. All lines are kept.
        **options: The fields of :class:`Options`, and ``options``, a TOML file of any of these.

    Raises:
        InputError: If the input cannot be used. The message names the place and the cure.
    """
    keywords = settings.with_file({"lines": lines, "years": years, **options})
    if not (given := sources.as_sources(files)):
        raise InputError("Name at least one file of outage records.")
    chosen, notes = Options.from_keywords(keywords), list[str]()
    check_mapping(chosen.headers)
    group_lookup(chosen.cause_groups)
    wanted = parse_years(keywords["years"]) if "years" in keywords else None
    inventory = sources.as_source(keywords["lines"]) if "lines" in keywords else None
    tables, listed = sources.record_tables(given, inventory, chosen, notes), []
    if inventory is not None:
        label = inventory.name if isinstance(inventory, Path) else "the data frame of lines"
        label += " (--lines)" * any(table.name == label for table in tables)
        listed = sources.read_tables(inventory, label, "inventory", chosen, notes)
    _check_mapping_used(tables + listed, chosen)
    counts = past_bad_rows(partial(_count, wanted), tables + listed, notes)
    return replace(counts, source=sources.describe(given))


def _count(years: list[int] | None, given: list[Table], notes: list[str]) -> Counts:
    chosen = [with_meanings(table, notes) for table in select(given, notes)]
    tables = [table for table in chosen if table.kind != "inventory"]
    listed = chosen[len(tables) :]
    inventory = read_inventory(listed, given[len(tables) :], notes)
    count = count_logs
    if tables[0].kind != "log":
        count, tables = count_tables, [with_names(table) for table in tables]
    counts = count(tables, inventory, years, notes)
    check_covariates(counts.lines.drop(columns=LINE_COLUMNS), tables[0].options, notes)
    counts = replace(
        counts,
        scope=scope_of(tables, listed),
        treatments={a: b for a, b in inventory.treatments.items() if a in counts.lines.index},
        calendar=tables[0].options.calendar,
        listing=judged(counts.listing, counts.totals),
    )
    if counts.scope.of_lines:
        notes += describe_lines(counts)
    if idle := list(counts.lines.index[counts.years_observed == 0]):
        notes.append(f"{amount(len(idle), 'line')} had no time in service: {some(idle)}.")
    if counts.listing is not None:
        notes.append(
            f"Some {plural(counts.scope.noun)} that never tripped may be missing from these "
            "records. The estimates allow for that. A whole list in --lines would sharpen them."
        )
    if not counts.totals.any():
        notes.append("No outage was counted, so the data can only show that rates are low.")
    return replace(counts, audit=replace(counts.audit, notes=warnings_first(notes)))


def _check_mapping_used(tables: list[Table], options: Options) -> None:
    for name, headers in options.headers.items():
        if not any(name in fields for kind, fields in FIELDS.items() if kind != "weather"):
            continue
        for header in filter(None, headers):
            if all(table.find(header) is None for table in tables):
                raise InputError(
                    f"--column {name}: no file has a column headed {quoted(header)}. The headers "
                    f"of {tables[0].name} are {some(filter(None, tables[0].headers), 20)}."
                )
