"""Files to grids of text cells, whatever their format. Knows nothing of what the cells mean."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.formats import limits
from outage_rates.records.formats.encoding import to_utf8
from outage_rates.records.formats.frames import frame_grid
from outage_rates.records.formats.grid import Grid, pack
from outage_rates.records.formats.page import ends_in_table, page_rows
from outage_rates.records.formats.workbook import OLD, ZIP, sheet_grids
from outage_rates.support.notes import warning
from outage_rates.support.wording import some

type Source = Path | pd.DataFrame

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".htm", ".html")
SEPARATORS = ",;\t|"
PAGE = re.compile(r"\s*<(!doctype|!--|\?xml|html|head|meta|body|div|table|h\d|p\b)", re.IGNORECASE)


def files_in(folder: Path, notes: list[str]) -> list[Path]:
    """The files of a folder that may hold tables, without hidden files and Excel's lock files."""
    try:
        paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(f"Cannot open the folder {folder}: {error.strerror}.") from None
    files = [path for path in paths if path.suffix.lower() in SUFFIXES and not path.is_dir()]
    if others := sorted(path.name for path in set(paths) - set(files)):
        notes.append(f"Not opened, being subfolders or other kinds of file: {some(others, 10)}.")
    return files


def read_grids(
    source: Source,
    name: str,
    encoding: str | None,
    is_header: Callable[[str], bool],
    notes: list[str],
) -> list[Grid]:
    """Read a data frame, a text table, a web page or each sheet of a workbook, going by content."""
    if isinstance(source, pd.DataFrame):
        return [frame_grid(source, name)]
    data = _read_bytes(source, name)
    if data.startswith((ZIP, OLD)):
        return sheet_grids(data, name)
    data = to_utf8(data, name, encoding, notes)

    def text() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")

    head = text().read(200_000)
    if not head.strip():
        raise InputError(f"{name} is empty. It needs a header row and a row for each record.")
    if PAGE.match(head):
        if ends_in_table(data):
            notes.append(warning(f"{name} ends inside a table, so it may have been cut short."))
        return [Grid(name, pack(name, page_rows(text().read())))]
    limits.check(name, max(data.count(b"\n"), data.count(b"\r")), limits.ROWS, "rows")
    separator = max(SEPARATORS, key=lambda mark: _fitness(head, mark, is_header))
    ending = [re.sub(rb'"[^"]*"', b"", row) for row in [b"", *data[-9999:].splitlines()][-2:]]
    before, last = (row.count(separator.encode()) for row in ending)
    if 0 < last < before and not data.endswith((b"\n", b"\r")):
        notes.append(warning(f"{name} ends within a row, so it may have been cut short."))
    marks = separator, _quotation_mark(head, separator)
    try:
        cells = pack(name, _text_rows(text(), name, *marks, strict=True))
    except csv.Error:
        cells = pack(name, _text_rows(text(), name, *marks, strict=False))
    return [Grid(name, cells, separator)]


def _read_bytes(path: Path, name: str) -> bytes:
    try:
        limits.check(name, path.stat().st_size, limits.FILE_BYTES, "bytes")
        with path.open("rb") as stream:
            # A pipe has no size, so it is read only as far as the limit.
            data = stream.read() if path.is_file() else stream.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    limits.check(name, len(data), limits.FILE_BYTES, "bytes")
    return data


def _fitness(head: str, separator: str, is_header: Callable[[str], bool]) -> tuple[int, int]:
    """How well a separator fits: by the headers it reveals, then by the rows that it splits."""
    lines = io.StringIO(head[:100_000], newline="")
    rows = list(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), 100))
    headers = max(sum(map(is_header, row)) if len(row) > 1 else 0 for row in rows)
    return headers, sum(len(row) > 1 for row in rows)


def _quotation_mark(head: str, separator: str) -> str:
    """Single, if those enclose whole cells and no double ones do."""
    edge = re.escape(separator)
    single, double = (
        re.search(
            rf"(?m)(?:^|{edge}) *{mark}[^{mark}\n=+@-][^{mark}\n]*{mark}(?:{edge}|\r?$)", head
        )
        for mark in "'\""
    )
    return "'" if single and not double else '"'


def _text_rows(
    lines: Iterable[str], name: str, separator: str, quote: str, *, strict: bool
) -> Iterator[tuple[int, list[str]]]:
    """Rows with their line numbers. Loose quoting is accepted only if it swallows no line."""
    reader = csv.reader(
        lines, delimiter=separator, quotechar=quote, skipinitialspace=True, strict=strict
    )
    number = 1
    try:
        for row in reader:
            if not strict and (reader.line_num > number or "\n" in "".join(row[-1:])):
                raise csv.Error
            yield number, row
            number = reader.line_num + 1
    except csv.Error:
        if strict:
            raise
        raise InputError(
            f"{name}, row {number}: a quotation mark is never closed, or a cell is far too long. "
            "Close or remove the quotation mark."
        ) from None
