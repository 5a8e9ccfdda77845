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
from outage_rates.records.formats.files import Source
from outage_rates.records.hints.advice import NoTableError, note_unused, whole_columns
from outage_rates.records.hints.suggestion import with_command
from outage_rates.records.inputs import sources
from outage_rates.records.inputs.mismatches import (
    reject_overruns,
    with_outage_ids,
    with_true_durations,
    with_true_ends,
    without_our_ratio,
)
from outage_rates.records.inputs.one_file import read_tables
from outage_rates.records.lines import forms
from outage_rates.records.lines.aliases import respelt
from outage_rates.records.lines.covariates import check_covariates
from outage_rates.records.lines.inventory import read_inventory
from outage_rates.records.options import Options, parse_years
from outage_rates.records.outages.rules import count_logs
from outage_rates.records.outages.status import without_cancelled
from outage_rates.records.scope import scope_of
from outage_rates.records.tables import faults
from outage_rates.records.tables.faults import BadRowsError
from outage_rates.records.tables.headers import check_mapping
from outage_rates.records.tables.selection import select
from outage_rates.records.tables.table import Table, check
from outage_rates.records.tallies.count_tables import count_tables
from outage_rates.records.tallies.totals import with_names
from outage_rates.support.notes import warning, warnings_first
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
    try:
        return _read(given, keywords)
    except NoTableError as error:
        if error.guess is None:
            raise
        raise InputError(with_command(error, given, keywords, partial(_read, given))) from None


def _read(given: list[Source], keywords: dict[str, Any]) -> Counts:
    rest = {name: value for name, value in keywords.items() if name not in ("lines", "years")}
    options = Options.from_keywords(rest)
    check_mapping(options.headers)
    group_lookup(options.cause_groups)
    years = parse_years(keywords["years"]) if "years" in keywords else None
    inventory = sources.as_source(keywords["lines"]) if "lines" in keywords else None
    notes: list[str] = []
    tables, listed = sources.record_tables(given, inventory, options, notes), []
    if inventory is not None:
        label = inventory.name if isinstance(inventory, Path) else "the data frame of lines"
        if any(table.name == label for table in tables):
            label += " (--lines)"
        listed = read_tables(inventory, label, options, notes, inventory=True)
    _check_mapping_used(tables + listed, options)

    while True:
        said = list(notes)
        try:
            counts = _count(tables, listed, years, options, said)
            break
        except BadRowsError as error:
            if misread := whole_columns(error, tables + listed):
                raise misread from None
            if not options.skip_bad_rows:
                raise
            tables, listed = (_without_bad(side, error) for side in (tables, listed))
            notes.append(warning(f"bad rows were set aside. {faults.listed(error.faults, ' ')}"))
    if idle := list(counts.lines.index[counts.years_observed == 0]):
        said.append(f"{amount(len(idle), 'line')} had no time in service: {some(idle)}.")
    counts = replace(counts, listing=judged(counts.listing, counts.totals))
    if counts.listing is not None:
        said.append(
            f"Some {plural(counts.scope.noun)} that never tripped may be missing from these "
            "records. The estimates allow for that. A whole list in --lines would sharpen them."
        )
    if not counts.totals.any():
        said.append("No outage was counted, so the data can only show that rates are low.")
    if options.exposure_unit and counts.has_years:
        said.append("--exposure-unit has no effect, since these records have calendar years.")
    check_covariates(counts.lines.drop(columns=LINE_COLUMNS), options, said)
    audit = replace(counts.audit, notes=warnings_first(said))
    return replace(counts, audit=audit, source=sources.describe(given))


def _count(
    tables: list[Table],
    listed: list[Table],
    years: list[int] | None,
    options: Options,
    notes: list[str],
) -> Counts:
    for table in tables + listed:
        reject_overruns(table)
    check(tables + listed)
    tables, listed, unselected = select(tables, listed, options, notes)

    def understood(side: list[Table]) -> list[Table]:
        for mend in (without_our_ratio, with_true_durations, with_outage_ids):
            side = [mend(table, options) for table in side]
        side = [without_cancelled(table, options, notes) for table in side]
        side = [with_names(with_true_ends(table, options, notes), notes) for table in side]
        side = forms.with_type_columns(side, options, notes)
        forms.note_types(side, options, notes)
        for table in {tuple(table.headers): table for table in reversed(side)}.values():
            note_unused(table, options, notes)
        return side

    tables, listed = understood(tables), understood(listed)
    if options.ignore_punctuation:
        tables = respelt(tables, listed, notes)
    count = count_logs if tables[0].kind == "log" else count_tables
    inventory = read_inventory(listed, unselected, options, notes)
    counts = count(tables, inventory, years, options, notes)
    treated = {a: b for a, b in inventory.treatments.items() if a in counts.lines.index}
    if treated:
        names = sorted({name for name, _ in treated.values()})
        notes.append(f"{amount(len(treated), 'line')} had a treatment: {some(names, 5)}.")
    elif any(table.find("treatment") is not None and "treated_on" not in table for table in listed):
        notes.append("No treatment can be judged without a column treated_on, for its date.")
    return replace(counts, scope=scope_of(tables, listed, options), treatments=treated)


def _without_bad(tables: list[Table], error: BadRowsError) -> list[Table]:
    kept = [t.without((r for f, r in error.rows if f == t.name), "bad row") for t in tables]
    if any(len(t.cells) for t in tables) and not any(len(t.cells) for t in kept):
        raise InputError(f"{faults.listed(error.faults)}\nNo row is left without these.")
    return kept


def _check_mapping_used(tables: list[Table], options: Options) -> None:
    for name, headers in options.headers.items():
        for header in filter(None, headers):
            if all(table.find(header) is None for table in tables):
                raise InputError(
                    f"--column {name}: no file has a column headed {quoted(header)}. The headers "
                    f"of {tables[0].name} are {some(filter(None, tables[0].headers), 20)}."
                )
