"""A file to its cells, by one library call for each format. Knows nothing of what they mean."""

import csv
import io
import re
import statistics
import struct
import zipfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import chardet
import clevercsv
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from outage_rates.errors import InputError
from outage_rates.records import limits

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".htm", ".html")
_SEPARATORS = ",;\t|"
_ZIP, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PAGE = re.compile(r"(?i)\s*<(!doctype|!--|\?xml|html|head|meta|body|div|table|h\d|p\b)")
_TITLE = re.compile(r'(?is)<(div class="tablelabel"|caption)[^>]*>(.*?)</(?:div|caption)>')
_ENCODINGS = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
_FROM_1904 = re.compile(  # As .xlsx, .ods, .xlsb and .xls say so
    rb"(?s)date1904=.(1|true)|null-date[^>]*=.1904|^.{,200}\x99\x01.[\x01!]|\x22\0\x02\0\x01\0"
)
_CLOSE = "Close or remove a quotation mark."
_MARKS = (b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")


@dataclass(frozen=True)
class Sheet:
    """The cells of a file or of one of its sheets, indexed by the row numbers that its owner sees.

    Attributes:
        separator: That of a text file.
        cut_short: Whether a text file ends in the middle of its last row.
        from_1904: Whether a workbook numbers its days from 1904, and not from 1900.
    """

    name: str
    cells: pd.DataFrame
    separator: str = ""
    hidden: bool = False
    cut_short: bool = False
    from_1904: bool = False


def read_sheets(path: Path, name: str, encoding: str | None = None) -> list[Sheet]:
    """Read a text table, a web page or each sheet of a workbook, going by the content."""
    data = _read_bytes(path, name)
    if data.startswith((_ZIP, _OLD_WORKBOOK)):
        return _workbook(data, name)
    if not (text := decoded(data, name, encoding)).strip():
        raise InputError(f"{name} is empty. It needs a header row and a row for each record.")
    return [_page(text, name) if _PAGE.match(text) else _text(text, name)]


def _read_bytes(path: Path, name: str) -> bytes:
    try:
        limits.check(name, size := path.stat().st_size, limits.FILE_BYTES, "bytes")
        with path.open("rb") as stream:
            if size > limits.CELLS:  # Count its cells before it is held in memory.
                cells = 0
                while block := stream.read(1 << 24):
                    cells += max(map(block.count, _SEPARATORS.encode())) + block.count(b"\n")
                limits.check(name, cells, limits.CELLS, "cells")
                stream.seek(0)
            data = stream.read(size or limits.FILE_BYTES + 1)  # A pipe has no size.
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    limits.check(name, len(data), limits.FILE_BYTES, "bytes")
    return data


def decoded(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text in the encoding that it marks or the user states, else Unicode or Western European."""
    if encoding is None or data.startswith(_MARKS):
        found = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS)
        encoding = found["encoding"]
        if encoding is None:
            raise InputError(f"{name} is not text. Save the table as CSV or as an .xlsx workbook.")
        # Western text has its accents singly. A run of them is another script.
        if encoding == "Windows-1252" and re.search(rb"[\xa1-\xff]{4}", data):
            raise InputError(
                f"{name} is neither Unicode nor Western European. Save it as UTF-8, or give "
                "--encoding, such as cp1251 or gbk."
            )
    try:
        return data.decode(encoding)
    except UnicodeError:
        raise InputError(
            f"{name} is not {encoding}. Save it as UTF-8, or see --encoding."
        ) from None


def _text(text: str, name: str) -> Sheet:
    limits.check(name, max(text.count("\n"), text.count("\r")), limits.ROWS, "rows")
    head = text[:20_000].replace("\0", "").splitlines(keepends=True)[:100]
    found = clevercsv.Sniffer().sniff("".join(head), delimiters=list(_SEPARATORS))
    separator = found.delimiter if found and found.delimiter else ","
    quote = "'" if found and found.quotechar == "'" else '"'
    dialect: dict = {"delimiter": separator, "quotechar": quote, "skipinitialspace": True}
    if f" {quote}" in text:
        text = re.sub(f"{re.escape(separator)} +{quote}", separator + quote, text)
    try:
        cells, widths = _rows(text, name, dialect)
    except (csv.Error, pa.ArrowInvalid):
        raise InputError(f"{name} has a cell that is far too long. {_CLOSE}") from None
    if quote in text:  # A cell may then take several lines, but must not swallow the next row.
        spans = 1 + cells.apply(lambda own: own.str.count("\n")).sum(axis=1)
        cells.index = pd.Index(spans.cumsum() - spans + 1)
        lines = io.StringIO(text, newline="").readlines() if spans.max() > 1 else []
        for first, span in zip(cells.index[spans > 1], spans[spans > 1], strict=True):
            try:
                next(csv.reader(lines[first - 1 : first - 1 + span], strict=True, **dialect))
            except csv.Error:
                raise InputError(f"{name}, row {first}: a cell never ends. {_CLOSE}") from None
    cut_short = text[-1] not in "\r\n" and 1 < widths.iloc[-1] < widths.iloc[-4:-1].min()
    return Sheet(name, cells, separator, cut_short=cut_short)


def _rows(text: str, name: str, dialect: dict) -> tuple[pd.DataFrame, pd.Series]:
    """The cells, and how many each row has. Arrow hands back the rows of an unusual width."""
    usual = statistics.mode(map(len, csv.reader(text[:100_000].splitlines(), **dialect))) or 1
    names, others = [str(at) for at in range(usual)], {}

    def set_aside(row: Any) -> str:
        others[row.number] = next(csv.reader([row.text], **dialect))
        return "skip"

    table = pa.csv.read_csv(
        io.BytesIO(data := text.encode()),
        pa.csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
        pa.csv.ParseOptions(
            delimiter=dialect["delimiter"],
            quote_char=dialect["quotechar"],
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        pa.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
    )
    widths = pd.Series(usual, range(1, len(table) + len(others) + 1))
    widths[list(others)] = np.array([len(row) for row in others.values()], int)
    limits.check_shape(name, len(widths), widths.max())
    cells = table.to_pandas().set_axis(range(usual), axis=1).set_axis(widths.index.drop(others))
    if others:
        rest = pd.DataFrame(others.values(), list(others), dtype="str")
        cells = pd.concat([cells, rest]).sort_index().fillna("")
    return cells, widths


def ends_in_table(html: str) -> bool:
    """Whether a page's last table lacks its end tag, as in a download that broke off."""
    return html.lower().rfind("<table") > html.lower().rfind("</table")


def _page(html: str, name: str) -> Sheet:
    """All the tables, one below another, each under its title. Their rows are numbered in turn."""
    if ends_in_table(html):
        raise InputError(f"{name} ends inside a table, so it was cut short. Save it again.")
    limits.check(name, html.count("<td"), limits.CELLS, "cells")
    html = re.sub(r"(?i)(</?)th\b", r"\1td", _TITLE.sub(r"<tr><td>\2</tr>", html))
    html = re.sub(r"(?i)<\?xml.*?>|</?(table|thead|tbody|tfoot|html|body)\b.*?>", "", html)
    page = io.StringIO(f"<table><tbody>{html}</tbody></table>")
    as_written: dict = {"converters": defaultdict(lambda: str), "keep_default_na": False}
    try:
        cells = pd.read_html(page, flavor="lxml", thousands=None, **as_written)[0].astype("str")
    except (ValueError, IndexError):
        cells = pd.DataFrame()
    limits.check_shape(name, *cells.shape)
    if cells.shape[1] > 2:  # A title or a footnote spans its row, and pandas repeats it.
        cells.loc[cells[[1, 2]].eq(cells[0], axis=0).all(axis=1), 1:] = ""
    return Sheet(name, cells.set_axis(cells.index + 1))


def _workbook(data: bytes, name: str) -> list[Sheet]:
    try:
        settings = data[:20_000]
        if data.startswith(_ZIP):
            _check_size(archive := zipfile.ZipFile(io.BytesIO(data)), name)
            main = min(
                {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & {*archive.namelist()}
            )
            settings = archive.open(main).read(1 << 20)
        late = bool(_FROM_1904.search(settings))
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet:
                label = name if len(book.sheet_names) == 1 else f"{name} [{sheet.name}]"
                own = book.get_sheet_by_name(sheet.name, load_merged_cells=False)
                limits.check_shape(label, own.height, own.width)
                cells = pd.DataFrame(own.to_python(), dtype=object)
                cells.index += own.start[0] + 1 if own.start else 0
                hidden = sheet.visible != SheetVisibleEnum.Visible
                sheets.append(Sheet(label, cells, hidden=hidden, from_1904=late))
        return sheets
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in calamine is no Exception.
        raise InputError(
            f"{name} is a damaged workbook, has a password or a date beyond the calendar, or is an "
            "archive of other files. Save or unpack it again, or save it as CSV."
        ) from None


def _check_size(archive: zipfile.ZipFile, name: str) -> None:
    """Calamine takes memory for all that a sheet's values span, before it can tell their size."""
    parts = archive.infolist()
    limits.check(name, sum(p.file_size for p in parts), limits.FILE_BYTES, "bytes when unpacked")
    for part in (p for p in parts if re.search(r"worksheets/[^/]+$", p.filename)):
        height = width = 0
        with archive.open(part) as stream:
            while block := stream.read(1 << 22):
                if not height and (span := re.search(rb"(?s)^.{,300}\x94\x01\x10(.{16})", block)):
                    _, height, _, width = struct.unpack("<4I", span[1])  # As an .xlsb states it
                if filled := re.findall(rb' r="([A-Z]+)(\d+)"[^<>/]*><(?!/)', block):
                    letters = max({column for column, _ in filled}, key=lambda c: (len(c), c))
                    number = sum((c - 64) * 26**n for n, c in enumerate(letters[::-1]))
                    height, width = max(height, int(filled[-1][1])), max(width, number)
                limits.check(name, height * width, limits.CELLS, "cells")
