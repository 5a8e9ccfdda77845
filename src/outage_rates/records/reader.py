"""The way in: from paths to ``Counts``."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.records.count_tables import count_tables
from outage_rates.records.formats import limits
from outage_rates.records.formats.files import files_in
from outage_rates.records.headers import check_mapping
from outage_rates.records.inventory import read_inventory
from outage_rates.records.options import Options, parse_years
from outage_rates.records.rules import count_logs
from outage_rates.records.tables import NoTableError, Table, read_tables
from outage_rates.spelling import word_key
from outage_rates.wording import amount, quoted, some


def read(
    files: Sequence[str | Path],
    *,
    lines: str | Path | None = None,
    years: str | int | Iterable[int] | None = None,
    **options: Any,
) -> Counts:
    """Read outage logs, or tables of counts, and account for every row.

    Args:
        files: CSV files, workbooks, web pages, or folders of them.
        lines: An inventory that adds lines, corrects them and gives their dates in service.
        years: The years to count, such as ``1999`` or ``"2016-2018"``. All lines are kept.
        **options: The fields of :class:`Options`.

    Raises:
        InputError: If the input cannot be used. The message names the place and the cure.
    """
    chosen = Options.from_keywords(options)
    check_mapping(chosen.columns)
    years = None if years is None else parse_years(years)
    paths = [Path(file) for file in ([files] if isinstance(files, str | Path) else files)]
    if not paths:
        raise InputError("Name at least one file of outage records.")
    notes: list[str] = []
    inventory_path = None if lines is None else Path(lines)
    tables = _record_tables(paths, inventory_path, chosen, notes)
    listed = []
    if inventory_path is not None:
        listed = read_tables(inventory_path, inventory_path.name, chosen, notes, inventory=True)
    _check_mapping_used(tables + listed, chosen)

    count = count_logs if tables[0].kind == "log" else count_tables
    counts = count(tables, read_inventory(listed, chosen, notes), years, chosen, notes)
    if idle := list(counts.lines.index[counts.years_observed == 0]):
        notes.append(f"{amount(len(idle), 'line')} had no time in service: {some(idle)}.")
    if not counts.totals.any():
        notes.append("No outage was counted, so the data can only show that rates are low.")
    audit = replace(counts.audit, notes=tuple(dict.fromkeys(notes)))
    return replace(counts, audit=audit, source=_source(paths))


def _record_tables(
    paths: list[Path], inventory: Path | None, options: Options, notes: list[str]
) -> list[Table]:
    """The tables of every file. A file in a folder may hold none; one named outright may not."""
    named: dict[Path, bool] = {}
    for path in paths:
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a forbidden path)
            named[path] = True
        elif inside := files_in(path):
            named |= {file: False for file in inside if file not in named}
        else:
            raise InputError(f"The folder {path} holds no CSV file, workbook or web page.")
    tables: list[Table] = []
    skipped: list[NoTableError] = []
    for path, label in _labels(list(named)).items():
        try:
            found = read_tables(path, label, options, notes)
        except NoTableError as error:
            if named[path]:
                raise
            if inventory is None or path.resolve() != inventory.resolve():
                skipped.append(error)
                notes.append(f"Warning: {label} was skipped. {error}")
            continue
        tables += found
        limits.check("The input", sum(len(t.cells) for t in tables), limits.ROWS, "rows")
    if not tables:
        raise skipped[0] if skipped else InputError("The folder holds only the --lines file.")
    logs = [table for table in tables if table.kind == "log"]
    for table in tables:
        if logs and table.kind == "counts":
            if table.name.split(" [")[0] not in {log.name.split(" [")[0] for log in logs}:
                raise InputError(
                    f"{logs[0].name} is an outage log and {table.name} a table of counts. Give one "
                    "kind only; `outage-rates counts` turns a log into counts."
                )
            notes.append(f"The counts in {table.name} were passed over in favour of the log.")
    return logs or tables


def _labels(paths: list[Path]) -> dict[Path, str]:
    """File names, with the folder's name where two files share one."""
    uses = Counter(path.name for path in paths)
    labels: dict[Path, str] = {}
    for number, path in enumerate(paths, 1):
        label = path.name if uses[path.name] == 1 else f"{path.absolute().parent.name}/{path.name}"
        labels[path] = f"{label} ({number})" if label in labels.values() else label
    return labels


def _check_mapping_used(tables: list[Table], options: Options) -> None:
    seen = {word_key(header) for table in tables for header in table.headers}
    for name, header in options.columns.items():
        if header and word_key(header) not in seen:
            raise InputError(
                f"--column {name}: no file has a column headed {quoted(header)}. The headers of "
                f"{tables[0].name} are {some(filter(None, tables[0].headers), 20)}."
            )


def _source(paths: list[Path]) -> str:
    names = sorted(
        {path.resolve().name if path.name in ("", "..") else path.name for path in paths}
    )
    if len(names) <= 2:
        return " and ".join(names)
    return f"{names[0]} and {len(names) - 1} other files"
