"""Columns of numbers: their decimal mark, and voltages, lengths and durations in our units."""

import math
import re
from collections.abc import Callable
from functools import partial

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells.dates import elapsed
from outage_rates.records.cells.numbers import (
    AMBIGUOUS,
    clock_minutes,
    is_still_out,
    parse_number,
    shown_mark,
    split_unit,
    unit_in,
    worded_minutes,
)
from outage_rates.records.options import Options
from outage_rates.records.tables.faults import row_numbers
from outage_rates.records.tables.headers import year_columns
from outage_rates.records.tables.table import Column, Table
from outage_rates.support.notes import warning
from outage_rates.support.spelling import DASHES, is_missing, words
from outage_rates.support.wording import quoted, some

PER_MILE = {"miles": 1, "km": 1.609344, "metres": 1609.344, "feet": 5280}
MINUTES = {"seconds": 1 / 60, "minutes": 1, "hours": 60, "days": 1440}

_MOST_KV = 2000
_LONGEST = 20 * 365 * 1440
_NOT_YET = re.compile(r"(?:9(?:,?9){3,}(?:[.:][059]+)?|32767|65535|2147483647)")
_NO_DATA = re.compile(r"-9{3,}(\.0+)?")  # As map layers write a missing number
_CLASS = re.compile(r"(\d+) ?(?:kv)? ?(?:-|to) ?(\d*99)|(?:<|less than|below) ?(\d+)")


def number_parser(table: Table, column: Column, notes: list[str]) -> Callable[[str], float]:
    """A parser that knows whether this column's ``1,234`` has decimals or thousands."""
    return partial(parse_number, mark=_decimal_mark(table, column, notes))


def _decimal_mark(table: Table, column: Column, notes: list[str]) -> str:
    """The mark that the column's other cells show, else the table's, else the separator's."""

    def bare(source: Column) -> list[str]:
        return [re.sub(r" ?[A-Za-z]+$", "", cell) for cell in table.text(source).unique().tolist()]

    doubtful = next((cell for cell in bare(column) if AMBIGUOUS.fullmatch(cell)), None)
    if doubtful is None:
        return "."
    exposures = [at for _, at in year_columns(table.headers, exposure=True)]
    for source in [column, "length", "voltage", "duration", *exposures]:
        if len(shown := {shown_mark(cell) for cell in bare(source)} - {None}) == 1:
            return str(shown.pop())
    mark = "," if table.separator == ";" and "," in doubtful else "."
    if "," in doubtful or table.separator == ";":
        notes.append(
            f"{table.name}, column {quoted(table.header(column))}: {doubtful} was read as "
            f"{'a decimal' if mark in doubtful else 'thousands'}; if that is wrong, write it "
            "with a fourth decimal or without the separator."
        )
    return mark


def bounded(
    table: Table, column: Column, most: float, cure: str, notes: list[str], *, whole: bool = False
) -> pd.Series:
    """Numbers from 0 to `most`; NaN where missing."""
    values = table.parse(column, number_parser(table, column, notes), cure)
    wrong = values.notna() & (~values.between(0, most) | (whole & (values % 1 != 0)))
    table.reject(wrong, column, cure)
    return values.mask(wrong)


def are_codes(voltages: pd.Series) -> bool:
    """Whether these are several whole numbers under ten, as levels are and kilovolts are not."""
    return voltages.nunique() > 1 and bool(voltages.isin(range(10)).all())


def voltages(table: Table, notes: list[str]) -> pd.Series:
    """Kilovolts; NaN where missing or zero. A class such as 200-299 kV gives its middle."""
    number = number_parser(table, "voltage", notes)
    in_volts: object = re.search(r"(?<!\bk) (v|volts)$", words(table.header("voltage")))
    plain = pd.to_numeric(
        table.text("voltage").str.replace(r"[, ](?=\d{3})", "", regex=True), "coerce"
    )
    plain, header = plain[plain > 0], quoted(table.header("voltage"))
    if not in_volts and (plain > _MOST_KV).mean() > 0.5:
        in_volts = True
        notes.append(f"{header} in {table.name} is too high for kV, so it was read as volts.")
    elif are_codes(plain):
        notes.append(
            warning(
                f"{header} in {table.name} was read as kV, but runs only to {plain.max():g}. If "
                "those are codes, give --column voltage= to ignore them."
            )
        )

    def parse(cell: str) -> float:
        cell = re.sub(r" ?kv( ?[ad]c)?$", "", DASHES.sub("-", cell).lower())
        if match := _CLASS.fullmatch(cell):
            notes.append("A voltage class stands for its middle: 200-299 kV for 250 kV.")
            return int(match[3]) / 2 if match[3] else (int(match[1]) + int(match[2]) + 1) / 2
        if _NO_DATA.fullmatch(cell):
            return math.nan
        figure = re.sub(r" ?v(olts)?$", "", cell)
        value = number(figure) / (1000 if in_volts or figure != cell else 1)
        if value < 0 or value > _MOST_KV:
            raise ValueError(cell)
        return value or math.nan

    cure = "Write one voltage in kV, such as 230, or a class such as 200-299 kV, or leave it empty."
    return table.parse("voltage", parse, cure)


def lengths(table: Table, options: Options, notes: list[str]) -> pd.Series:
    """Miles; NaN where missing or zero."""
    number = number_parser(table, "length", notes)
    stated = unit_in(table.header("length"), list(PER_MILE)) or options.length_unit

    def parse(cell: str) -> float:
        if _NO_DATA.fullmatch(cell):
            return math.nan
        cell, unit = split_unit(cell, list(PER_MILE))
        value, unit = number(cell), unit or stated
        miles = round(value / PER_MILE[unit], 6) if unit and unit != "miles" else value
        if miles < 0 or miles > 10_000:
            raise ValueError(cell)
        if miles > 0 and not unit:
            unitless.append(miles)
        return miles or math.nan

    unitless: list[float] = []
    cure = "Write a length of up to 10,000 miles, or leave it empty."
    others = "--length-unit km, metres or feet says otherwise."
    miles = table.parse("length", parse, cure if stated else f"{cure} Miles are assumed; {others}")
    if max(unitless, default=0) > 1000:
        notes.append(warning(f"lengths up to {max(unitless):,.0f} were taken as miles; {others}"))
    elif unitless:
        notes.append(f"Lengths with no unit were taken as miles; {others}")
    return miles


def durations(table: Table, options: Options, notes: list[str]) -> pd.Series:
    """Minutes; NaN where unknown or still out, or where only the end time can tell."""
    number = number_parser(table, "duration", notes)
    stated = unit_in(table.header("duration"), list(MINUTES)) or options.duration_unit
    minutes_first = re.search(r"(?i)(?<![:m])m+:ss", table.header("duration"))

    def parse(cell: str) -> float:
        if is_missing(cell) or is_still_out(cell):
            return math.nan
        cell = elapsed(cell, table.day_zero)
        if (minutes := clock_minutes(cell, minutes_first=bool(minutes_first))) is not None:
            return minutes
        figure, unit = split_unit(cell, list(MINUTES))
        if re.search("[A-Za-z]", figure) and (minutes := worded_minutes(cell)) is not None:
            return minutes
        value, unit = number(figure), unit or stated
        if unit is None and value != 0:
            if "end" not in table:
                cure = "A plain number needs --duration-unit minutes or --duration-unit hours."
                raise InputError(str(table.fault(table.text("duration") == cell, "duration", cure)))
            notes.append("Durations have no unit, so end times were used; see --duration-unit.")
            return math.nan
        scale = MINUTES[unit or "minutes"]
        # One minute is often written as 0.02 hours, which must not pass for more than a minute.
        return round(value * scale) if scale > 1 else value * scale

    minutes = table.parse("duration", parse, "Write a number or h:mm, or leave it empty.")
    cells = table.text("duration")
    if (
        unreal := minutes.notna() & (cells.str.fullmatch(_NOT_YET.pattern) | (minutes > _LONGEST))
    ).any():
        text = (
            f"{table.name}, {row_numbers(cells.index[unreal], 10)}: the duration "
            f"{some(cells[unreal].unique())} was taken as a stand-in for an unknown one."
        )
        notes.append(f"{text} Any end was used instead." if "end" in table else warning(text))
    return minutes.mask(unreal)
