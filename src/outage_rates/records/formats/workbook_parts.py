"""What calamine does not tell of a workbook, or does not survive: its dates' origin, its size."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from outage_rates.errors import InputError
from outage_rates.records.formats import limits
from outage_rates.records.formats.grid import DAY_ZERO

_DAY_ZERO_1904 = datetime(1904, 1, 1)
_MAIN_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_FILLED_CELL = re.compile(rb"\sr\s*=\s*[\"']([A-Za-z]+)(\d{1,12})[\"'][^<>]*(?<!/)>\s*<(?!/)")
_HUGE = rb"v>-?(?:\d{10}|[\d.]+[eE]\+?(?:0?9|[1-9]\d))"
_STYLE_OF_HUGE = re.compile(
    rb"\ss=[\"']\d+[\"'](?=[^<>]*>\s*(?:<f[^<]*(?:</f>)?\s*)?<(?:\w+:)?" + _HUGE + rb")"
)
# The numbers of the records of an .xlsb file.
_ROW, _FILLED, _DIMENSIONS, _PROPERTIES = 0, range(2, 12), 148, 153


def day_zero(archive: zipfile.ZipFile) -> datetime:
    """The day from which a zipped workbook's day numbers count."""
    (main, *_) = sorted(_MAIN_PARTS.intersection(archive.namelist()))
    if main.endswith(".bin"):
        records = _records(archive.read(main))
        is_1904 = any(kind == _PROPERTIES and body[0] & 1 for kind, body in records)
    else:
        with archive.open(main) as stream:
            setting = rb"date1904\s*=\s*.(1|true)|null-date[^>]*date-value\s*=\s*.1904"
            is_1904 = bool(re.search(setting, stream.read(1 << 22)))
    return _DAY_ZERO_1904 if is_1904 else DAY_ZERO


def old_day_zero(data: bytes) -> datetime:
    """The same for an .xls file, whose DATEMODE record soon follows its opening record."""
    mode = rb"(?s)\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x05\x00.{,8000}?\x22\x00\x02\x00(.)\x00"
    found = re.search(mode, data)
    return _DAY_ZERO_1904 if found and found[1] == b"\x01" else DAY_ZERO


def made_safe(archive: zipfile.ZipFile, name: str) -> bytes | None:
    """Refuse a workbook that unpacks to too much, or whose far-flung values span too much.

    Calamine fails on a huge number that is formatted as a date. If there may be one, the result
    is a copy of the workbook in which huge numbers have no format.
    """
    members = archive.infolist()
    limits.check(name, sum(m.file_size for m in members), limits.FILE_BYTES, "bytes when unpacked")
    if not _MAIN_PARTS.intersection(archive.namelist()):
        raise InputError(
            f"{name} is not a workbook. Unpack it if it is an archive, or save it as .xlsx or CSV."
        )
    huge = set()
    for member in members:
        if re.search(r"worksheets/[^/]*\.bin$", member.filename):
            _check_binary_sheet(archive.read(member), name)
        elif member.filename.startswith("xl/") and _scan_sheet(archive, member, name):
            huge.add(member.filename)
    if not huge:
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as mended:
        for member in members:
            part = archive.read(member)
            part = _STYLE_OF_HUGE.sub(b"", part) if member.filename in huge else part
            mended.writestr(member.filename, part)
    return copy.getvalue()


def _scan_sheet(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> bool:
    """Check the span of the filled cells, and tell whether any holds a huge number."""
    height = width = 0
    tail, huge = b"", False
    with archive.open(member) as stream:
        while block := stream.read(1 << 22):
            block, tail = tail + block, block[-300:]
            huge = huge or bool(re.search(_HUGE, block))
            if found := _FILLED_CELL.findall(block):
                columns, rows = map(set, zip(*found, strict=True))
                width = max(width, *map(_column_number, columns))
                height = max(height, *map(int, rows))
                limits.check(name, height * width, limits.CELLS, "cells")
    return huge


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-7:-1]))


def _check_binary_sheet(data: bytes, name: str) -> None:
    row = height = width = 0
    for kind, body in _records(data):
        if kind == _DIMENSIONS:
            _, last_row, _, last_column = struct.unpack_from("<4I", body)
            if 0 < last_row * (last_column + 1) < limits.CELLS:
                return
        elif kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in _FILLED:
            height, width = max(height, row + 1), max(width, struct.unpack_from("<I", body)[0] + 1)
    limits.check(name, height * width, limits.CELLS, "cells")


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """The number and body of each record. Both number and size take seven bits a byte."""
    stream = io.BytesIO(data)

    def number() -> int:
        value = shift = 0
        while (byte := stream.read(1)[0]) & 0x80:
            value, shift = value | (byte & 0x7F) << shift, shift + 7
        return value | byte << shift

    with suppress(IndexError):
        while True:
            yield number(), stream.read(number())
