"""Writers for each kind of workbook. A cell is text, a number, or a number and its format."""

import struct
import zipfile
from datetime import datetime, timedelta
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

DATE, CLOCK = "m/d/yy h:mm", "h:mm"


def _cells(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            yield row, column, *(cell if isinstance(cell, tuple) else (cell, "General"))


def xlsx(path, sheets, hidden=(), mac=False):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if mac:
        book.epoch = CALENDAR_MAC_1904
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row, column, value, style in _cells(rows):
            sheet.cell(row + 1, column + 1, value).number_format = style
    book.save(path)
    return path


def xls(path, sheets, hidden=(), mac=False):
    book = xlwt.Workbook()
    book.dates_1904 = mac
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        sheet.visibility = int(title in hidden)
        for row, column, value, style in _cells(rows):
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=style))
    book.save(path)
    return path


def _zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def _record(kind, body=b""):
    return (
        bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body
    )


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(path, sheets, hidden=(), mac=False):
    formats = {"General": 0, DATE: 22, CLOCK: 20}
    styles = b"".join(_record(47, struct.pack("<HH12x", 0, code)) for code in formats.values())
    parts = {"xl/styles.bin": _record(617, struct.pack("<I", len(formats))) + styles}
    book, links = _record(153, struct.pack("<II", mac, 0) + _wide("")), ""
    for number, (title, rows) in enumerate(sheets.items(), 1):
        entry = struct.pack("<II", title in hidden, number) + _wide(f"rId{number}") + _wide(title)
        book += _record(156, entry)
        links += (
            f'<Relationship Id="rId{number}" Target="worksheets/sheet{number}.bin" Type="http://'
            'schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/>'
        )
        span = struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)
        sheet = _record(129) + _record(148, span) + _record(145)
        for row, column, value, style in _cells(rows):
            sheet += _record(0, struct.pack("<I13x", row)) if column == 0 else b""
            place = struct.pack("<II", column, list(formats).index(style))
            if isinstance(value, str):
                sheet += _record(6, place + _wide(value))
            elif value is not None:
                sheet += _record(5, place + struct.pack("<d", value))
        parts[f"xl/worksheets/sheet{number}.bin"] = sheet + _record(146) + _record(130)
    parts["xl/workbook.bin"] = book + _record(144) + _record(157, bytes(26)) + _record(132)
    parts["xl/_rels/workbook.bin.rels"] = f"<Relationships>{links}</Relationships>"
    return _zipped(path, parts)


def ods(path, sheets, hidden=(), mac=False):
    zero = datetime(1904, 1, 1) if mac else datetime(1899, 12, 30)

    def cell(value, style):
        if isinstance(value, str):
            kind, inside = '"string"', f"<text:p>{escape(value)}</text:p>"
        elif style == DATE:
            kind, inside = f'"date" office:date-value="{zero + timedelta(value):%FT%T}"', ""
        elif style == CLOCK:
            hours, minutes = divmod(round(value * 1440), 60)
            kind, inside = f'"time" office:time-value="PT{hours:02}H{minutes:02}M00S"', ""
        else:
            kind, inside = f'"float" office:value="{value}"', ""
        return f"<table:table-cell office:value-type={kind}>{inside}</table:table-cell>"

    body = f'<table:null-date table:date-value="{zero:%F}"/>'
    for title, rows in sheets.items():
        style = "hide" if title in hidden else "show"
        body += f'<table:table table:name="{title}" table:style-name="{style}">'
        for row in rows:
            cells = "".join(cell(value, style) for _, _, value, style in _cells([row]))
            body += f"<table:table-row>{cells}</table:table-row>"
        body += "</table:table>"
    styles = "".join(
        f'<style:style style:name="{name}" style:family="table">'
        f'<style:table-properties table:display="{shown}"/></style:style>'
        for name, shown in [("show", "true"), ("hide", "false")]
    )
    content = f"<office:document-content>{styles}{body}</office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return _zipped(
        path, {"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content}
    )


WRITERS = [xlsx, xls, xlsb, ods]
