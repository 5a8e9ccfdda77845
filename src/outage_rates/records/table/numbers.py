"""Columns of numbers, and voltages, lengths and durations in our units."""

import math
import re
import unicodedata
from collections.abc import Callable
from datetime import datetime, time, timedelta
from typing import Any

import pandas as pd

from outage_rates.records.cells import each
from outage_rates.records.table.table import Column, Table
from outage_rates.records.vocabulary import meaning, unit_in
from outage_rates.support.spelling import DASHES, is_missing, words

PER_MILE = {"miles": 1, "km": 1.609344, "metres": 1609.344, "feet": 5280}
MINUTES = {"seconds": 1 / 60, "minutes": 1, "hours": 60, "days": 1440}

_MOST_KV = 2000
_EITHER = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"  # Thousands, or three decimals
_DECIMAL = re.compile(r"[-+]?[\d ']*(?:,[\d,]+(\.)|\.[\d.]+(,)|([.,]))\d+")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*")
_WITH_UNIT = re.compile(r"(.*?[\d.]) ?([A-Za-z]+)\.?")
_CLASS = re.compile(r"(\d+) ?(?:kv)? ?(?:-|to) ?(\d*99)|(?:<|less than|below) ?(\d+)")
_CLOCK = re.compile(r"(-?)(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_PART = re.compile(
    r"(\d+(?:[.,]\d+)?) ?"
    r"(w(?:ee)?ks?|days?|h(?:ou)?rs?|min(?:ute)?s?|sec(?:ond)?s?|[wdhms])(?:\(s\))?(?![a-z])"
)
_IN_MINUTES = {"w": 10_080, "d": 1440, "h": 60, "m": 1, "s": 1 / 60}
_LONGEST = 20 * 365 * 1440
_NO_DURATION = [*(10**n - 1 for n in range(4, 10)), 2**15 - 1, 2**16 - 1, 2**31 - 1]
_NO_DATA = (-999, -9999, -99999, -999999)  # As map layers write a missing number


def number_parser(table: Table, column: Column) -> Callable[[Any], float]:
    """A parser that knows whether this column's ``1,234`` has decimals or thousands."""
    mark = {"point": ".", "comma": ","}.get(table.options.decimal_mark or "")

    def parse(cell: Any) -> float:
        nonlocal mark
        if pd.isna(cell) is True or (isinstance(cell, str) and is_missing(cell)):
            return math.nan
        if isinstance(cell, str):
            cell = DASHES.sub("-", unicodedata.normalize("NFKC", cell))
            cell = cell.replace("’", "'").lstrip("'").replace("_", "?")
            if either := re.fullmatch(_EITHER, cell):
                mark = mark or _decimal_mark(table, column, cell)
            whole, _, fraction = cell.partition((mark if either else _shown_mark(cell)) or "_")
            whole = re.sub("[., ']", "", whole) if _GROUPED.fullmatch(whole) else whole
            cell = f"{whole}.{fraction}" if fraction else whole
        if not math.isfinite(value := float(cell)):
            raise ValueError(cell)
        return value

    return parse


def _shown_mark(cell: str) -> str | None:
    match = None if re.fullmatch(_EITHER, cell) else _DECIMAL.fullmatch(cell)
    return match[match.lastindex or 0] if match else None


def _decimal_mark(table: Table, column: Column, doubtful: str) -> str:
    """The mark that the column's other cells show, else the table's, else common usage."""
    for sources in ([column], range(len(table.headers))):
        cells = {cell for at in sources for cell in table.values(at).unique()[:2000]}
        bare = (re.sub(" ?[A-Za-z]+$", "", cell) for cell in cells if isinstance(cell, str))
        if len(shown := set(map(_shown_mark, bare)) - {None}) == 1:
            return str(shown.pop())
    separator = table.sheet and table.sheet.separator
    if separator == "," or ("." in doubtful and separator != ";"):
        return "."
    if separator == ";" and "," in doubtful:
        return ","
    raise table.doubt(
        column, f"{doubtful} may have decimals or thousands. Give --decimal-mark point or comma."
    )


def bounded(table: Table, column: Column, most: float, cure: str, whole: bool = False) -> pd.Series:
    """Numbers from 0 to `most`; NaN where missing."""
    values = table.parse(column, number_parser(table, column), cure)
    wrong = values.notna() & (~values.between(0, most) | (whole & (values % 1 != 0)))
    table.reject(wrong, column, cure)
    return values.mask(wrong)


def voltages(table: Table) -> pd.Series:
    """Kilovolts; NaN where missing or zero. A class such as 200-299 kV gives its middle."""
    number, header = number_parser(table, "voltage"), words(table.header("voltage"))
    says_kv = re.search(r"\bk ?v\b|kilovolt", header)

    def parse(cell: Any) -> float:
        if not isinstance(cell, str):
            return number(cell)
        cell = re.sub(r" ?kv( ?[ad]c)?$", "", DASHES.sub("-", cell).lower())
        if match := _CLASS.fullmatch(cell):
            return int(match[3]) / 2 if match[3] else (int(match[1]) + int(match[2]) + 1) / 2
        figure = re.sub(r" ?v(olts)?$", "", cell)
        return number(figure) / (1000 if figure != cell and not in_volts else 1)

    in_volts = not says_kv and re.search(r"\b(v|volts)$", header)
    cure = "Write one voltage in kV, such as 230, or a class such as 200-299 kV, or leave it empty."
    kv = table.parse("voltage", parse, cure)
    kv = kv.mask(kv.isin([0, *_NO_DATA]))
    if in_volts or (kv.dropna() > _MOST_KV).mean() > 0.5:
        kv /= 1000
    codes = kv.nunique() > 1 and table.text("voltage")[kv.notna()].str.fullmatch(r"\d").all()
    if codes and not says_kv and not table.stated("voltage"):
        raise table.doubt(
            "voltage",
            f"these run only to {kv.max():g}, so they may be codes. Give --column voltage= to "
            f"ignore them, or {table.naming('voltage')} if they are kV.",
        )
    table.reject((kv < 0) | (kv > _MOST_KV), "voltage", cure)
    return kv


def lengths(table: Table, notes: list[str]) -> pd.Series:
    """Miles; NaN where missing or zero."""
    number, unitless = number_parser(table, "length"), []
    stated = unit_in(table.header("length"), "length") or table.options.length_unit

    def parse(cell: Any) -> float:
        own = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
        unit = unit_in(own[2], "length") if own else None
        if (value := number(own[1] if own and unit else cell)) in (0, *_NO_DATA):
            return math.nan
        if not (unit := unit or stated) and value > 0:
            unitless.append(value)
        return round(value / PER_MILE[unit], 6) if unit and unit != "miles" else value

    cure = "Write a length of up to 10,000 miles, or leave it empty."
    miles = table.parse("length", parse, cure)
    if max(unitless, default=0) > 1000:
        raise table.doubt(
            "length",
            f"lengths up to {max(unitless):,.0f} have no unit, and are long for miles. Give "
            "--length-unit km, metres or feet, or else miles.",
        )
    if unitless:
        notes.append("Lengths with no unit were taken as miles; see --length-unit.")
    table.reject((miles < 0) | (miles > 10_000), "length", cure)
    return miles


def durations(table: Table, between: pd.Series) -> pd.Series:
    """Minutes; NaN where unknown or still out. Those `between` start and end may show the unit."""
    number, header = number_parser(table, "duration"), table.header("duration")
    days_first = re.search(r"(?i)\bd+:h+:m+\b(?!:)", header)
    minutes_first = bool(re.search(r"(?i)(?<![:m])m+:ss", header))

    def parse(cell: Any) -> float:
        if days_first and isinstance(cell, str):
            cell = re.sub(r"^(\d+):(?=\d+:)", r"\1 days ", cell)
        return number(cell) if _is_bare(cell) else _written_out(cell, minutes_first)

    values = table.parse("duration", parse, "Write a number or h:mm, or leave it empty.")
    bare = values.where(each(table.values("duration"), _is_bare, bool))
    stand_in = bare.isin(_NO_DURATION)
    values, bare = values.mask(stand_in), bare.mask(stand_in)
    unit = unit_in(header, "duration") or table.options.duration_unit
    if unit is None and (bare.abs() > 0).any():
        ratio = (between / bare).where((bare > 0) & (between > 0)).median()
        unit = next((name for name, size in MINUTES.items() if 0.8 < ratio / size < 1.25), None)
        if unit is None:
            raise table.doubt(
                "duration",
                "these numbers have no unit. Give --duration-unit minutes, hours or another, or "
                "--column duration= to ignore them.",
            )
    size = MINUTES[unit or "minutes"]
    # One minute is often written as 0.02 hours, which must not pass for more than a minute.
    minutes = (bare * size).round(0 if size > 1 else 6).fillna(values)
    if unit == "minutes" and (hours := table.find("hours")) in table.spare() and bare.max() < 60:
        hours = bounded(table, hours, _LONGEST, "Write the hours.")  # As 2 and 30 are 150 minutes
        minutes += 60 * hours.where(hours % 1 == 0).fillna(0)
    minutes = minutes.mask(minutes > _LONGEST)
    ratio = (between / minutes).where((minutes > 1) & (between > 1)).median()
    if (ratio > 5 or ratio < 0.2) and not (table.stated("duration") or table.stated("end")):
        raise table.doubt(
            "duration",
            f"the times from start to end are about {ratio:.2g} times these. Give --column "
            "duration= to go by those, or --column end= to go by these.",
        )
    return minutes


def _is_bare(cell: Any) -> bool:
    if isinstance(cell, str):
        return is_missing(cell) or not re.search(r":|[A-Za-z](?<!\d[eE])", cell)
    return not isinstance(cell, datetime | time | timedelta) or cell is pd.NaT


def _written_out(cell: Any, minutes_first: bool) -> float:
    """The minutes in a cell that is no bare number, such as ``1:30`` or ``2 days, 5 min``."""
    if isinstance(cell, datetime) and cell.year < 1906:  # A spreadsheet's 24 hours or more
        zero = datetime(1904, 1, 1) if cell.year >= 1904 else datetime(1899, 12, 30)
        cell = cell - zero - timedelta(days=datetime(1899, 12, 31) <= cell < datetime(1900, 3, 1))
    if isinstance(cell, timedelta):
        return round(cell.total_seconds()) / 60
    if meaning("ending", text := str(cell).lower()) or re.fullmatch("9{4,}:[059]+", text):
        return math.nan
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups()[1:])
        total = (days * 1440 + hours * 60 + minutes + seconds / 60) * (-1 if clock[1] else 1)
        return total / (60 if minutes_first and not clock[5] else 1)
    text = re.sub(r"(\d ?h ?\d\d)$", r"\1m", re.sub(r"^pt?|(?<=d)t|(?<=\d),(?=\d{3}\b)", "", text))
    if not (parts := _PART.findall(text)) or re.sub(r"[ ,.+]|and", "", _PART.sub("", text)):
        raise ValueError(cell)
    total = sum(float(n.replace(",", ".")) * _IN_MINUTES[unit[0]] for n, unit in parts)
    return total if parts[-1][1][0] in "ms" else round(total)
