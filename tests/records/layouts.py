"""Writers for the layouts in which records arrive, and where to find the real ones."""

# ruff: noqa: E501

import csv
from html import escape

import openpyxl
import pandas as pd
import pytest
from helpers import SHARED

from outage_rates.output import csv_text
from outage_rates.records import counts_table

needs_real_records = pytest.mark.skipif(
    not SHARED.is_dir(), reason="BPA's records are not in ../shared/data"
)

_COMMON = "Name|Voltage (kV)|Line Type|Gen Flag|Length (miles)|Duration (minutes)|Outage Type"
HEADERS = {
    1999: "Out Datetime|In Datetime|Name|Voltage(kV)|LineType|GenFlag|Length(miles)|"
    "Duration(minutes)|OutageType|Dispatcher Cause|Field Cause|District|OutageID",
    2014: f"Out Datetime|In Datetime|{_COMMON}|Cause Dispatch|Cause Field|"
    "Responsible System Dispatch|Responsible System Field|District|Outage ID",
    2023: f"Out Datetime (PPT)|In Datetime (PPT)|{_COMMON}|Cause|Responsible System|"
    "O&M District|Transmission Owner NERC TADS|Outage ID",
}

# Fictional rows in the layout of 1999. Three count: Alder-Birch twice and Cedar-Elm once.
SAMPLE = [
    row.split("|")
    for row in """\
11/20/1996 09:00||Fir-Gum No 1 115kV line|115.0|L||4.5|still out|Plan|Normally Out||STH|1
12/30/1998 23:00|01/02/1999 01:00|Cedar-Elm No 1 115kV line|115.0|L||12.25|3000|Auto|Ice||STH|2
01/15/1999 06:00|01/15/1999 07:30|Alder-Birch No 1 230kV line|230.0|L|G|40.5|90|Auto|Unknown|Ice|NTH STH|3
01/15/1999 06:00|01/15/1999 07:30|Oak tap to Alder-Birch No 1 230kV line|230.0|T|||90|Auto|Ice||NTH|3
01/15/1999 18:00|01/15/1999 18:05|Alder-Birch No 1 230kV line|230.0|L||40.5|5|Auto|Ice||NTH STH|4
04/02/1999 12:00|04/02/1999 12:01|Cedar-Elm No 1 115kV line|115.0|L||12.25|1|Auto|Wind||STH|5
04/02/1999 13:00|04/02/1999 13:02|Cedar-Elm No 1 115kV line|115.0|L||12.25|2|Auto|Wind||STH|6
08/19/1999 10:00|08/19/1999 11:00|Elm-Yew Pole No 1 1000kV line|1000.0|L||800|60|Auto|Fire||STH|7
12/24/1999 03:00|12/24/1999 04:00|Alder-Birch No 1 230kV line|230.0|L||40.5|60|Auto|Lightning||NTH STH|8""".splitlines()
]


def bpa_table(rows, generation=1999):
    """Rows in the layout of 1999, under the headers of any generation."""
    middle = {
        1999: lambda r: r[9:12],
        2014: lambda r: [r[9], r[10], "Own", "", r[11]],
        2023: lambda r: [r[10] or r[9], "Own", r[11], "Own"],
    }[generation]
    return [HEADERS[generation].split("|"), *([*r[:9], *middle(r), r[12]] for r in rows)]


def stacked(table):
    """The line table between two others whose rows would be counted if they were read."""
    other = ["06/15/1999 10:00", "06/15/1999 11:00", "Alder: Feeder 1", "13.8", "60", "Auto"]
    header = [*table[0][:4], "Duration (minutes)", "Outage Type"]
    return {
        "Customer Service Interruptions": [header, other],
        "Transmission Line Interruptions": table,
        "Transformer Interruptions": [header, other],
    }


def write_csv(path, rows, encoding="utf-8", **dialect):
    with path.open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, **dialect).writerows(rows)
    return path


def page_text(table):
    def cell(text):
        return escape(text).replace(" ", "&nbsp;") if ":" in text else escape(text) or "&nbsp;"

    parts = ["<!DOCTYPE html><html><body><h1>Outages</h1>"]
    for title, (header, *rows) in stacked(table).items():
        parts.append(f'<div class="tablelabel">{title}</div>\n<table>')
        parts.append("<tr>" + "".join(f"<th>{escape(h).replace(' ', '<br>')}</th>" for h in header))
        parts += ["<tr>" + "".join(f"<td>{cell(c)}</td>" for c in row) + "</tr>" for row in rows]
        parts.append("</table>")
    return "\n".join([*parts, "</body></html>"])


def write_page(path, table):
    path.write_text(page_text(table), encoding="utf-8")
    return path


def write_workbook(path, **sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def write_stacked_workbook(path, table):
    rows = []
    for title, (header, *body) in stacked(table).items():
        rows += [[title], [text.replace(" ", "\n") for text in header], *body, []]
    return write_workbook(path, Outages=rows)


def assert_same(one, other):
    """Two readings agree on lines, counts and exposure."""
    for name in ("lines", "yearly", "exposure"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), check_exact=True)


def printed(counts, path):
    """Save what the ``counts`` command would print."""
    path.write_text(csv_text(counts_table(counts)), encoding="utf-8")
    return path


def noted(counts, *words):
    return any(all(word in note for word in words) for note in counts.audit.notes)
