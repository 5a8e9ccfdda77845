"""From the files, folders and data frames that a user names to their tables."""

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.output.products import writer_of
from outage_rates.records import limits
from outage_rates.records.cells import looks
from outage_rates.records.formats import SUFFIXES, read_sheets
from outage_rates.records.options import Options
from outage_rates.records.table.frames import frame_table
from outage_rates.records.table.headers import match_fields
from outage_rates.records.table.layout import Layout, layouts
from outage_rates.records.table.table import Table
from outage_rates.records.table.unknown import unknown_headers
from outage_rates.support.wording import some

type Source = Path | pd.DataFrame

_KINDS = {"log": "an outage log", "counts": "a table of counts", "totals": "a table of totals"}


def as_source(given: object) -> Source:
    """A path or a data frame."""
    if isinstance(given, pd.DataFrame):
        return given
    if not isinstance(given, str | os.PathLike) or "\0" in str(given):
        raise InputError(
            f"Cannot read a {type(given).__name__}. Give a file, a folder or a pandas DataFrame."
        )
    return Path(os.path.expanduser(given))  # noqa: PTH111


def as_sources(given: object) -> list[Source]:
    """One source or several, as a list."""
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes | dict)
    if several and not any(hasattr(given, name) for name in ("columns", "to_frame", "read")):
        return [as_source(each) for each in given]  # type: ignore[attr-defined]
    return [as_source(given)]


def read_tables(
    source: Source, name: str, role: str, options: Options, notes: list[str]
) -> list[Table]:
    """The tables of one file or data frame, as ``records``, an ``inventory`` or ``weather``."""
    if isinstance(source, Path):
        return _of_files({name: source}, role, options, notes)
    return [frame_table(source, name, role, options)]


def record_tables(
    sources: list[Source], inventory: Source | None, options: Options, notes: list[str]
) -> list[Table]:
    """The tables of all the records, which must be of one kind."""
    frames = [source for source in sources if isinstance(source, pd.DataFrame)]
    tables = []
    for number, frame in enumerate(frames, 1):
        label = f"data frame {number}" if len(frames) > 1 else "the data frame"
        tables.append(frame_table(frame, label, "records", options))
    paths = dict.fromkeys(source for source in sources if isinstance(source, Path))
    files = {path: _files_in(path, inventory, notes) for path in paths}
    labels = _labels([file for own in files.values() for file in own])
    for own in files.values():
        tables += _of_files({labels[file]: file for file in own}, "records", options, notes)
        limits.check("The input", sum(len(table.cells) for table in tables), limits.ROWS, "rows")
    if other := next((table for table in tables if table.kind != tables[0].kind), None):
        raise InputError(
            f"{tables[0].name} is {_KINDS[tables[0].kind]} and {other.name} {_KINDS[other.kind]}. "
            "Give one kind only; `outage-rates counts` turns a log into counts."
        )
    return tables


def _of_files(files: dict[str, Path], role: str, options: Options, notes: list[str]) -> list[Table]:
    """The tables of a file or a folder, which may hold other things too."""
    found: list[Layout] = []
    for label, path in files.items():
        for sheet in read_sheets(path, label, options.encoding):
            found += layouts(sheet, role, options)
    known = {each: each.table for each in found if each.table and not each.foreign}
    if not known:
        raise _refusal(next(iter(files)), found)
    # Visible sheets come before hidden ones, and a log before the counts that were made from it.
    ranks = {each: (each.sheet.hidden, _rank(table)) for each, table in known.items()}
    tables = [table for each, table in known.items() if ranks[each] == min(ranks.values())]
    unread = [each for each in found if ranks.get(each) != min(ranks.values())]
    for each in unread:
        if not (each.table or each.foreign or each.sheet.hidden) and _is_sister(each, tables):
            raise _refusal(each.sheet.name, [each])
    for each in (each for each in known if (each.sizes[: each.head] > 1).sum() > 3):
        notes.append(
            f"{each.sheet.name} has rows above the header in row {each.cells.index[each.head]}."
        )
    if names := {each.sheet.name for each in unread} - {table.name for table in tables}:
        notes.append(f"Not read as {role}, being hidden or of another kind: {some(sorted(names))}.")
    return tables


def _rank(table: Table) -> int:
    if table.kind != "inventory":
        return [*_KINDS, "weather"].index(table.kind)
    # One workbook may hold both the inventory and a log, which names lines too.
    fields = match_fields(table.headers, table.cells, "log", table.options.headers)
    return "start" in fields and bool({"duration", "outage_type", "cause"} & set(fields))


def _refusal(name: str, found: list[Layout]) -> InputError:
    if not found:
        return InputError(
            f"{name} holds no table. It needs a header row and a row for each record."
        )
    best = max(found, key=lambda each: (not each.foreign, not each.sheet.hidden, each.sizes.sum()))
    if best.foreign:
        return InputError(
            f"{name} lists customer service or transformer interruptions, not lines. "
            'Use the table "Transmission Line Interruptions", or give --equipment transformer.'
        )
    place = f"{best.sheet.name}, row {best.cells.index[best.head]}"
    body = best.cells.iloc[best.head + 1 :]
    return unknown_headers(place, best.row(best.head), body, best.role, best.options)


def _is_sister(layout: Layout, tables: list[Table]) -> bool:
    """Whether a sheet is another year of a log that was read, in which a header has changed."""
    headers, body = set(layout.row(layout.head)) - {""}, layout.cells.iloc[layout.head + 1 :]
    alike = (t.kind == "log" and 2 * len(headers & {*t.headers}) > len(t.headers) for t in tables)
    return any(alike) and any(looks(cells) == "date" for _, cells in body.items())


def _files_in(folder: Path, inventory: Source | None, notes: list[str]) -> list[Path]:
    """A file itself, or those of a folder that may hold records."""
    if not os.path.isdir(folder):  # noqa: PTH112 (Path.is_dir raises on a forbidden path)
        return [folder]
    try:
        paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(f"Cannot open the folder {folder}: {error.strerror}.") from None
    if isinstance(inventory, Path) and "xl" not in inventory.suffix:  # A workbook may hold both.
        paths = [path for path in paths if path.resolve() != inventory.resolve()]
    files = [path for path in paths if path.suffix.lower() in SUFFIXES and not path.is_dir()]
    files = [path for path in files if writer_of(path) in (None, "download")] or files
    if not files:
        raise InputError(f"The folder {folder} holds no CSV file, workbook or web page of records.")
    if others := [path.name for path in paths if path not in files]:
        notes.append(f"Not opened, being our own results or no tables: {some(others, 10)}.")
    return files


def _labels(paths: list[Path]) -> dict[Path, str]:
    """File names, with the folder's name where two files share one."""
    paths = list(dict.fromkeys(paths))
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
