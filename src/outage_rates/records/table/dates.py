"""Columns of dates and times: as the wall clock showed them, and how far ahead of UTC that was."""

import re
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells import each
from outage_rates.records.options import FIRST_YEAR, LAST_YEAR
from outage_rates.records.table.table import Table
from outage_rates.records.vocabulary import meaning
from outage_rates.support.spelling import is_missing
from outage_rates.support.wording import quoted

_TIME = (
    r"^(?:[ T]?(?P<clock>\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp]\.?[Mm]\b\.?)?)"
    r"(?P<zone>(?: ?(?:Z|UTC|MES?Z|[A-Za-z]{1,3}[Tt]\b))?(?: ?[-+]\d\d?(?::?\d\d)?)?))?"
    r"(?: UTC)?(?P<rest>[^:]*)$"
)
_TYPES = {"day": "datetime64[us]", "clock": "timedelta64[us]", "zone": "str"}
_COMPACT = re.compile(r"^(\d{8})[T ]?(\d\d)(\d\d)?(\d\d)?(?![\d:])")
_DOTTED = r"(?:0\d|[1-9]\d?)\.[0-5]\d"
_OPEN_ORDER = r"\d\d?-\d\d?-(\d\d|\d{4})"
_ORDERS = {"mdy": ["%m-%d-%Y", "%m-%d-%y"], "dmy": ["%d-%m-%Y", "%d-%m-%y"], "ymd": ["%y-%m-%d"]}
_PLAIN = ["%Y-%m-%d", "%d-%b-%Y", "%b-%d-%Y", "%Y-%b-%d", "%d-%b-%y", "%b-%d-%y"]
_YEARS_WILL_DO = ("in_service", "retired", "treated_on")
_NEVER = re.compile(r"(NaT|[0\W]+)$")  # Such as 00.00.0000
_ODDS = 100


def read_dates(
    tables: list[Table], names: list[str], notes: list[str]
) -> list[dict[str, pd.DataFrame]]:
    """For each table and field, a ``day``, a ``clock`` and a ``zone``, each empty if not given.

    A field's column of times, such as ``start_time``, is taken with it.
    """
    written = [
        {n: _written(t, n) for name in names for n in (name, f"{name}_time") if n == name or n in t}
        for t in tables
    ]
    doubtful = [_open_order(own) for own in written]
    found = []
    for table, own, days in zip(tables, written, doubtful, strict=True):
        sisters = [d for t, d in zip(tables, doubtful, strict=True) if t.headers == table.headers]
        order = _order(table, days, pd.concat(sisters)) if len(days) else None
        if order == "ymd":
            notes.append(f"The dates of {table.name} were read year first; see --date-order.")
        parts = {name: _parsed(table, name, cells, order) for name, cells in own.items()}
        for name in (name for name in names if f"{name}_time" in table):
            parts[name] = parts[f"{name}_time"].fillna(parts[name])
        found.append(parts)
    return found


def _written(table: Table, name: str) -> pd.DataFrame:
    """A column's cells in their parts. Typed dates come apart with no text between."""
    cells = table.values(name)
    if cells.dtype.kind == "M":
        wall = cells.dt.tz_localize(None).astype("datetime64[us]").dt.round("s")
        zone = cells.dt.strftime("%z").fillna("") if cells.dt.tz else ""
        day = wall.dt.normalize()
        return pd.DataFrame({"day": day, "clock": wall - day, "zone": zone})
    if cells.empty or name not in table:
        return pd.DataFrame({name: pd.Series(None, cells.index, of) for name, of in _TYPES.items()})
    cells = table.text(name)
    if name.endswith("time") and cells.str.fullmatch(r"\d{6}").any():  # Such as 093000
        cells = cells.where(~cells.str.isdigit(), cells.str.zfill(6).str[:4])
    if (short := (cells != "") & ~cells.str.contains(":")).any():
        is_time = name.endswith("time") or name == "end"
        fractions = not cells.str.fullmatch(_DOTTED).any() and cells.str.match(r"0[.,]\d").any()
        zero = "1904-01-01" if table.sheet and table.sheet.from_1904 else "1899-12-30"
        longer = each(cells[short], lambda cell: _with_colon(cell, is_time, fractions, zero), "str")
        cells = cells.mask(short, longer)
    # Cut before the hour. Both halves have few distinct values, and so are quick to read.
    cuts = (cells.str.find(":") - 2).replace({-3: 999, -1: 0})
    halves = [pd.DataFrame({0: own.str[:at], 1: own.str[at:]}) for at, own in cells.groupby(cuts)]
    day, time = (own for _, own in pd.concat(halves).reindex(cells.index).items())
    codes, distinct = pd.factorize(time)
    parts = pd.Series(distinct).str.extract(_TIME).fillna({"clock": "", "zone": "", "rest": "?"})
    parts = parts.take(codes).set_axis(cells.index)
    return parts.assign(day=each(day + parts.pop("rest"), _spelt, "str"))


def _with_colon(cell: str, is_time: bool, fractions: bool, day_zero: str) -> str:
    """From 20200325T1430 or a spreadsheet's day number, or as a time from 0930, 9h30 or 0.25."""
    if re.fullmatch(r"1\d{12}", cell):  # Map layers count milliseconds.
        return str(np.datetime64(int(cell), "ms"))
    if re.fullmatch(r"([1-7]\d{4}|2958465)([.,]\d+)?", cell):
        # Five decimals of a day resolve the minute, not the second.
        minutes = round(min(float(cell.replace(",", ".")), 2_000_000) * 1440)
        return str(np.datetime64(day_zero, "m") + minutes)
    if is_time and fractions and re.fullmatch(r"0[.,]\d+|1", cell):
        return "{}:{:02}".format(*divmod(round(float(cell.replace(",", ".")) * 1440), 60))
    if is_time and re.fullmatch(r"\d{1,4}", cell):
        return f"{int(cell) // 100}:{int(cell) % 100:02}"
    if is_time and (match := re.fullmatch(r"(?:PT)?(\d\d?)[hH.](\d\d)(?:M.*S)?", cell)):
        return ":".join(match.groups())
    if match := re.fullmatch(r"(\w+\W\w+\W\d+)[ -](\d\d?)[.h](\d\d)(\.\d\d)?[.\d]*(.*)", cell):
        return f"{match[1]} {match[2]}:{match[3]}{(match[4] or '').replace('.', ':')}{match[5]}"
    return _COMPACT.sub(lambda m: f"{m[1]} {m[2]}:{m[3] or '00'}:{m[4] or '00'}", cell)


def _spelt(day: str) -> str:
    """A date's parts between hyphens, such as ``mar-25-2020``; empty if the cell has no date."""
    if not re.search("[1-9?]", day) and (
        is_missing(day) or meaning("ending", day) or _NEVER.match(day)
    ):
        return ""
    day = re.sub(r"^(\d{4})(\d\d)(\d\d)\b|\.0$", r"\1-\2-\3", day.removesuffix("T").lower())
    day = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bat\b|\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*", " ", day)
    parts = re.findall(r"\d+|[^\W\d_]+|\?", day)
    return "-".join(part[:3] if part.isalpha() else part for part in parts)


def _days(texts: pd.Series, formats: list[str]) -> pd.Series:
    """By the first format that fits. A two-digit year is at most ten years ahead of today."""
    days = pd.Series(pd.NaT, texts.index, "datetime64[us]")
    for form in formats:
        if days.notna().all():
            break
        found = pd.to_datetime(texts[days.isna()], format=form, errors="coerce").astype(days.dtype)
        if "%y" in form:
            too_late = found.dt.year > date.today().year + 10
            found = found.mask(too_late, found - pd.DateOffset(years=100))
        days = days.fillna(found)
    return days


def _open_order(written: dict[str, pd.DataFrame]) -> pd.Series:
    """The dates such as 03-04-20, each once, under the name of their field."""
    days = {name: parts["day"] for name, parts in written.items()}
    texts = {name: own.drop_duplicates() for name, own in days.items() if own.dtype == "str"}
    every = pd.concat(texts).droplevel(1) if texts else pd.Series(dtype="str")
    return every[every.str.fullmatch(_OPEN_ORDER)]


def _order(table: Table, days: pd.Series, with_sisters: pd.Series) -> str:
    """As given, as the headers or the dates show, or as tables with the same headers show."""
    headers = " ".join(table.header(name).lower() for name in set(days.index))
    forms = {"mdy": r"mm.dd.yy", "dmy": r"dd.mm.yy", "ymd": r"(?<!y)yy.mm.dd"}
    stated = [order for order, form in forms.items() if re.search(form, headers)]
    possible, given = stated or _possible(days), table.options.date_order
    # The option is meant for the records. Another file that proves its own order keeps that.
    if given and (len(possible) != 1 or table.kind in ("log", "counts")):
        return given
    if len(possible) > 1:
        possible = _possible(with_sisters) or possible
    if len(possible) == 1:
        return possible[0]
    cells = table.text(name := days.index[0])
    row = cells.index[cells.str.contains(r"\d\W+\d\d?\W+\d\d")][0]
    choices = " or ".join(f"--date-order {order}" for order in possible or ["mdy", "dmy"])
    raise InputError(
        f"{table.name}, row {row}, column {quoted(table.header(name))}: the file does not settle "
        f"the order of day, month and year in {quoted(cells[row])}. Give {choices}."
    )


def _possible(days: pd.Series) -> list[str]:
    """The orders that fit every date that any order fits, and that give different dates."""
    texts = days.reset_index(drop=True)
    read = pd.DataFrame({order: _days(texts, formats) for order, formats in _ORDERS.items()})
    ahead = read[days.index == "start"].gt(pd.Timestamp(date.today().year + 2, 1, 1)).any()
    if (read := read.dropna(how="all")).empty:
        return ["dmy"]  # Each date is wrong in any order, and will be reported so.
    read = read.dropna(axis=1)
    if {"mdy", "dmy"} <= set(read) and read["mdy"].equals(read["dmy"]):
        read = read.drop(columns="mdy")
    read = read if ahead[read.columns].all() else read.loc[:, ~ahead[read.columns]]
    if "ymd" not in read or len(read.columns) == 1 or texts.str.match("0?1-").all():
        return list(read)  # The first of a month often stands for the whole month.
    # A log's years bunch, while its days scatter over the month.
    spans = read.apply(lambda dates: dates.dt.year.max() - dates.dt.year.min() + 1)
    log_odds = (len(read.drop_duplicates()) - 1) * np.log(spans.drop("ymd").min() / spans["ymd"])
    return [o for o in read if abs(log_odds) < np.log(_ODDS) or (o == "ymd") == (log_odds > 0)]


def _parsed(table: Table, name: str, written: pd.DataFrame, order: str | None) -> pd.DataFrame:
    day, clock, wrong = written["day"], written["clock"], pd.Series(False, written.index)
    if day.dtype == "str":
        codes, texts = pd.factorize(day)
        texts = pd.Series(texts)
        formats = [*_ORDERS.get(order or "", []), *_PLAIN]
        formats += ["%Y"] * (name in _YEARS_WILL_DO) + ["%Y-%m", "%b-%Y", "%b-%y"] * (
            table.kind == "counts"
        )
        days = _days(texts[texts != ""], formats).reindex(texts.index)
        if name == "retired":
            days = days.mask(texts.str.len() == 4, days + pd.offsets.YearEnd())
        day = days.take(codes).set_axis(day.index)
        clock = pd.to_timedelta(each(clock, _seconds, float), unit="s").astype("timedelta64[us]")
        wrong = (day.isna() & (written["day"] != "")) | (clock.isna() & (written["clock"] != ""))
    if name.endswith("time") or (name == "end" and not (day.dt.year > 1905).any()):
        bare = day.dt.year <= 1905  # Spreadsheets and databases put a bare time in 1900.
        day, clock = day.mask(bare), clock.mask(bare & clock.isna(), pd.Timedelta(0))
    day = day.mask(day.dt.year <= 1905) if name == "retired" else day  # A stand-in for none
    first, last = pd.Timestamp(FIRST_YEAR, 1, 1), pd.Timestamp(LAST_YEAR, 12, 31)
    if name in ("start", "date", "treated_on"):
        wrong |= (day < first) | (day > last)
    if name in ("start", "date"):
        wrong |= day.isna()
    cure = f"Write a date such as 2020-03-25 14:30{f', or in the order {order}' if order else ''}."
    cure = "Write a time of day, such as 14:30." if name.endswith("time") else cure
    if name not in ("start", "date"):
        cure += f" If the column means something else, give --column {name}= to ignore it."
    table.reject(wrong, name, cure)
    zone = written["zone"].where(written["zone"] != "")
    return pd.DataFrame({"day": day.clip(first, last).mask(wrong), "clock": clock, "zone": zone})


def _seconds(clock: str) -> float:
    if not clock:
        return np.nan
    hours, minutes, seconds = [*map(int, re.findall(r"\d+", clock)), 0][:3]
    if not clock[-1].isdigit():
        hours = hours % 12 + 12 * ("p" in clock.lower()) if hours <= 12 else 99
    fits = minutes < 60 and seconds <= 60 and hours * 60 + minutes <= 1440
    return hours * 3600 + minutes * 60 + seconds if fits else np.nan


def offsets(zones: pd.Series, times: pd.Series) -> pd.Series:
    """The minutes by which times in these zones are ahead of UTC, where that is known."""
    ahead = pd.Series(np.nan, times.index)
    names = each(zones, lambda zone: meaning("zone", zone) or zone, "str")
    known = names.str.contains(r"^[A-Za-z]+/|(?:^|[-+])(?:0?\d|1[0-4]):?(?:00|30|45)?$")
    for zone, own in times[known].groupby(names[known]):
        if match := re.search(r"(-?)(\d\d??):?(00|30|45)?$", str(zone)):
            ahead[own.index] = (int(match[2]) * 60 + int(match[3] or 0)) * (-1 if match[1] else 1)
            continue
        with suppress(KeyError, ValueError, OSError):  # No such zone
            local = own.dt.tz_localize(zone, np.ones(len(own), bool), "shift_forward")
            ahead[own.index] = (own - local.dt.tz_convert(None)).dt.total_seconds() / 60
    return ahead
