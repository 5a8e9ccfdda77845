"""The rows of an .xlsx workbook, as text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, timedelta

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from outage_rates.errors import InputError
from outage_rates.records.formats import limits

CELL = re.compile(rb"\sr\s*=\s*[\"']([A-Za-z]+)(\d{1,12})[\"']")


def sheet_rows(data: bytes, name: str) -> Iterator[tuple[str, Iterator[tuple[int, list[str]]]]]:
    """A label and the numbered rows of each sheet."""
    try:
        _check_size(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for title in book.sheet_names:
            label = name if len(book.sheet_names) == 1 else f"{name} [{title}]"
            yield label, _rows(book.get_sheet_by_name(title))
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(
            f"{name} is a damaged workbook. Save or download it again, or save it as CSV."
        ) from None


def _check_size(data: bytes, name: str) -> None:
    """Refuse a workbook that unpacks to too much, or whose far-flung cells span too much."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.check(name, unpacked, limits.FILE_BYTES, "bytes when unpacked")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                f"{name} is not an .xlsx workbook. Unpack it if it is an archive, "
                "or save it as .xlsx or as CSV."
            )
        for member in archive.infolist():
            height = width = 0
            tail = b""
            with archive.open(member) as stream:
                while block := stream.read(1 << 22):
                    if found := CELL.findall(tail + block):
                        columns, rows = map(set, zip(*found, strict=True))
                        width = max(width, *map(_column_number, columns))
                        height = max(height, *map(int, rows))
                        limits.check(name, height * width, limits.CELLS, "cells")
                    tail = block[-40:]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-7:-1]))


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, list[str]]]:
    if sheet.start is not None:
        for number, row in enumerate(sheet.iter_rows(), 1):
            yield number, [cell if isinstance(cell, str) else _text(cell) for cell in row]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # A trailing zero keeps a true 1.234 from being taken for thousands.
        text = f"{cell:.15g}"
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    if isinstance(cell, datetime):
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' if cell.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
