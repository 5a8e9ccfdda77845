"""``report.xlsx``: every table, under headings with units. Text is only ever written as text."""

import io
import math
from typing import Any

import pandas as pd
import xlsxwriter

from outage_rates.counts import Counts
from outage_rates.report import coverage
from outage_rates.report.findings.whole import TITLES, Findings
from outage_rates.support.spelling import plural

_MOST_ROWS = 1_048_575  # Excel's limit, less the headings
_FIGURE, _WHOLE, _HOURS, _SHARE = "figure", "#,##0", "#,##0.0", "0.0%"
_RATE, _YEARLY = "{event}s per {unit}", "per year"
_UNITS = {  # A column's unit and format. Its interval, and its other versions, share them.
    "rate conventional_rate sd peer_rate earlier_rate recent_rate rate_before rate_now": (
        _RATE,
        _FIGURE,
    ),
    "normal_rate adverse_rate": ("{event}s per year of such weather", _FIGURE),
    "adverse_days adverse_share": ("share", _SHARE),
    "expected_without daily": ("{event}s", _FIGURE),
    "above_threshold above_peers worse at_least_one": ("probability", _SHARE),
    "share share_of_hours long_share in_interval coverage caught": ("share", _SHARE),
    "expected": ("{event}s next year", _FIGURE),
    "rmse": ("{event}s", _FIGURE),
    "mttr_hours mttf_hours routine_hours recorded_hours_out": ("", _HOURS),
    "recorded_mean_hours recorded_median_hours recorded_longest_hours": ("", _HOURS),
    "hours_out_ordinary_days median_minutes length_miles miles": ("", _HOURS),
    "hours_out hours_cut_off hours_together": (_YEARLY, _HOURS),
    "together cut_offs": ("times per year", _FIGURE),
    "sustained_per_line sustained_per_100_miles sustained_per_100_km": (_YEARLY, _FIGURE),
    "momentary_per_line momentary_per_100_miles momentary_per_100_km": (_YEARLY, _FIGURE),
    "availability": ("share of the time", "0.000%"),
    "saved": ("per {unit}", _FIGURE),
    "ratio kappa": ("factor", "0.00"),
    "years": ("exposure in {units}", "#,##0.00"),
    "year row voltage_kv": ("", "General"),
}
_COLUMNS = {name: each for names, each in _UNITS.items() for name in names.split()}
_RANGE_OF = {
    "rates": "rate",
    "forecast": "expected",
    "districts": "expected",
    "rate_ratios": "ratio",
    "treatments": "ratio",
    "treated": "rate",
    "days": "daily",
    "district_days": "daily",
    "proposed": "rate",
}
_VERSIONS = ("_lower", "_upper", "_se", "_if_independent", "_recorded")


def workbook(found: Findings, summary: list[str]) -> bytes:
    """A sheet with the page's warnings, `summary` and settings, and then one for each table."""
    counts, settings, stream = found.counts, found.about, io.BytesIO()
    rows = [("Warning", text) for text in (*found.warnings, *found.reading_warnings)]
    rows += [("Finding", text) for text in summary]
    rows += [
        ("Records", f"{counts.source}, {counts.period}"),
        ("Rules", f"{coverage.rules(counts)} {coverage.fiscal(counts)}".strip()),
        ("Threshold", f"{settings.threshold:g} per {settings.unit}"),
        ("Model", f"{settings.model}, with the seed {settings.seed} and {settings.draws} draws"),
    ]
    if (plan := found.plan) is not None:
        aim = f"to save {plan.measure}, by work that multiplies a rate by {plan.ratio:.2g}"
        rows.append(("Plan", f"{plan.budget.amount:g} {plan.budget.unit}, {aim}"))
    rows += [("Left out", text) for text in found.left_out]
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        about, bold = book.add_worksheet("about"), book.add_format({"bold": True, "valign": "top"})
        about.set_column(0, 0, 14, bold)
        about.set_column(1, 1, 110, book.add_format({"text_wrap": True, "valign": "top"}))
        about.write_string(0, 0, coverage.title(counts), bold)
        for row, cells in enumerate(rows, 2):
            for at, cell in enumerate(cells):
                about.write_string(row, at, _text(cell))
        for row, (name, table) in enumerate(found.tables.items(), len(rows) + 3):
            cut = f". Only the first {_MOST_ROWS:,} fit here." if len(table) > _MOST_ROWS else ""
            about.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            about.write_string(row, 1, _filled(TITLES[name], counts) + cut)
            _add_sheet(book, name, _what_applies(table[:_MOST_ROWS], counts), counts)
    return stream.getvalue()


def _what_applies(table: pd.DataFrame, counts: Counts) -> pd.DataFrame:
    """The table with its index, and without columns of stand-ins."""
    unknown = {"voltage_kv": not counts.has_voltages, "length_miles": not counts.has_lengths}
    unknown["districts"] = not counts.lines["districts"].map(len).any()
    table = table.reset_index(drop=not any(table.index.names))
    return table[[name for name in table if not unknown.get(str(name))]]


def _add_sheet(book: Any, name: str, table: pd.DataFrame, counts: Counts) -> None:
    sheet = book.add_worksheet(name)
    head = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
    sheet.freeze_panes(1, 1)
    sheet.set_row(0, 48)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    for at, (column, values) in enumerate(table.items()):
        heading, spec = _heading(name, str(column), counts)
        cells, width = values.tolist(), max(12, len(heading) // 3 + 4)
        if values.dtype.kind in "iuf":
            if spec == _FIGURE:
                typical = values.astype(float).abs().pipe(lambda each: each[each > 0].median())
                digits = 2 - math.floor(math.log10(typical)) if 0 < typical < 1 else 2
                spec = _WHOLE if values.dtype.kind in "iu" else f"#,##0.{'0' * digits}"
            write = sheet.write_number
            cells = [each if pd.notna(each) and math.isfinite(each) else None for each in cells]
        elif values.dtype.kind == "M":
            write, spec = sheet.write_datetime, "yyyy-mm-dd"
        else:
            write, spec, cells = sheet.write_string, "@", list(map(_text, cells))
            width = max(width, min(max(map(len, filter(None, cells)), default=0) + 2, 70))
        style = book.add_format({"num_format": spec})
        sheet.set_column(at, at, width, None, {"hidden": column in ("sd", "kappa")})
        sheet.write_string(0, at, heading, head)
        for row, cell in enumerate(cells, 1):
            if cell is not None:
                write(row, at, cell, style)


def _heading(table: str, column: str, counts: Counts) -> tuple[str, str]:
    """The CSV file's name for a column, in the user's nouns and with its unit; and its format."""
    stem = _RANGE_OF.get(table, column) if column in ("lower", "upper") else column
    stem = "daily" if table.endswith("days") and stem == "expected" else stem
    for version in _VERSIONS:
        stem = stem.removesuffix(version)
    unit, spec = _COLUMNS.get(stem, ("", _FIGURE))
    if stem == "hours_out" and table not in ("lines", "proposed"):
        unit = ""
    nouns = {"line": counts.scope.noun, "outages": plural(counts.scope.event), "kv": "kV"}
    nouns["lines"] = plural(counts.scope.noun)
    words = " ".join(nouns.get(word, word) for word in column.split("_"))
    return words + (f" ({_filled(unit, counts)})" if unit else ""), spec


def _filled(text: str, counts: Counts) -> str:
    unit, scope = counts.exposure_unit, counts.scope
    return text.format(noun=scope.noun, event=scope.event, unit=unit, units=plural(unit))


def _text(cell: Any) -> str | None:
    if isinstance(cell, tuple):
        return "; ".join(cell) or None
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    # XlsxWriter would take text between these two tags for its own markup.
    return None if pd.isna(cell) else f"{cell} " if str(cell).endswith("</r>") else str(cell)
