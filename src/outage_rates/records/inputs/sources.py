"""From the files, folders and data frames that a user names to their tables."""

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.output.products import writer_of
from outage_rates.records.formats import limits
from outage_rates.records.formats.files import Source, files_in
from outage_rates.records.hints.advice import NoTableError
from outage_rates.records.inputs.one_file import read_tables
from outage_rates.records.options import Options
from outage_rates.records.tables.table import Table
from outage_rates.support.notes import warning
from outage_rates.support.wording import some

_KINDS = {"log": "an outage log", "counts": "a table of counts", "totals": "a table of totals"}


def as_source(given: object) -> Source:
    """A path or a data frame."""
    if isinstance(given, pd.DataFrame):
        return given
    if not isinstance(given, str | os.PathLike) or "\0" in str(given):
        raise InputError(
            f"Cannot read a {type(given).__name__}. Give a file, a folder or a pandas DataFrame."
        )
    return Path(given)


def as_sources(given: object) -> list[Source]:
    """One source or several, as a list."""
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes | dict)
    if several and not any(hasattr(given, name) for name in ("columns", "to_frame", "read")):
        return [as_source(each) for each in given]  # type: ignore[attr-defined]
    return [as_source(given)]


def record_tables(
    sources: list[Source], inventory: Source | None, options: Options, notes: list[str]
) -> list[Table]:
    """The tables of every source. A file in a folder may hold none; one named outright may not."""
    named: dict[Path, bool] = {}
    for path in (source for source in sources if isinstance(source, Path)):
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a forbidden path)
            named[path] = True
        elif inside := files_in(path, notes):
            named |= {file: False for file in inside if file not in named}
        else:
            raise InputError(f"The folder {path} holds no CSV file, workbook or web page.")
    frames = [source for source in sources if isinstance(source, pd.DataFrame)]
    tables: list[Table] = []
    for number, frame in enumerate(frames, 1):
        label = f"data frame {number}" if len(frames) > 1 else "the data frame"
        tables += read_tables(frame, label, options, notes)
    skipped: list[NoTableError] = []
    strays: list[Table] = []
    labels = _labels(list(named))
    ours = [path for path in named if not named[path] and writer_of(path) not in (None, "download")]
    for path in [*(path for path in named if path not in ours), *ours]:
        if ours and path == ours[0] and (tables or strays):
            results = some((labels[each] for each in ours), 10)
            notes.append(f"Not opened, being our own results: {results}.")
            break
        label = labels[path]
        is_inventory = isinstance(inventory, Path) and path.resolve() == inventory.resolve()
        try:
            found = read_tables(path, label, options, notes)
        except NoTableError as error:
            if named[path]:
                raise
            if not is_inventory:
                skipped.append(error)
                notes.append(warning(f"{label} was skipped. {str(error).splitlines()[0]}"))
            continue
        # Earlier results in the folder read as totals.
        stray = not named[path] and all(table.kind == "totals" for table in found)
        (strays if stray else tables).extend(found)
        limits.check("The input", sum(len(t.cells) for t in tables), limits.ROWS, "rows")
    if not tables and not strays:
        raise skipped[0] if skipped else InputError("The folder holds only the --lines file.")
    if any(table.kind != "totals" for table in tables):
        notes += [warning(f"{table.name} was skipped. It holds totals.") for table in strays]
        strays = []
    return _of_one_kind(tables + strays, notes)


def _of_one_kind(tables: list[Table], notes: list[str]) -> list[Table]:
    """The most detailed kind. Only within one file may it stand beside another."""
    kind = next(kind for kind in _KINDS if any(table.kind == kind for table in tables))
    chosen = [table for table in tables if table.kind == kind]
    for table in tables:
        if table.kind != kind:
            if table.name.split(" [")[0] not in {each.name.split(" [")[0] for each in chosen}:
                raise InputError(
                    f"{chosen[0].name} is {_KINDS[kind]} and {table.name} {_KINDS[table.kind]}. "
                    "Give one kind only; `outage-rates counts` turns a log into counts."
                )
            notes.append(
                f"The {table.kind} in {table.name} ({len(table.cells):,} rows) were passed over "
                f"in favour of the {kind}."
            )
    return chosen


def _labels(paths: list[Path]) -> dict[Path, str]:
    """File names, with the folder's name where two files share one."""
    uses = Counter(path.name for path in paths)
    labels: dict[Path, str] = {}
    for number, path in enumerate(paths, 1):
        label = path.name if uses[path.name] == 1 else f"{path.absolute().parent.name}/{path.name}"
        labels[path] = f"{label} ({number})" if label in labels.values() else label
    return labels


def describe(sources: list[Source]) -> str:
    """A short name for the data."""
    paths = [source for source in sources if isinstance(source, Path)]
    names = sorted({p.resolve().name if p.name in ("", "..") else p.name for p in paths})
    if frames := len(sources) - len(paths):
        names.append("a data frame" if frames == 1 else f"{frames} data frames")
    if len(names) <= 2:
        return " and ".join(names)
    return f"{names[0]} and {len(names) - 1} other files"
