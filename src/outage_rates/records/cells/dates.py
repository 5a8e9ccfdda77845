"""Dates and times of day as people write them."""

import re
from datetime import date, datetime, timedelta

from dateutil import parser as dateutil

from outage_rates.records.formats.grid import DAY_ZERO, cell_text

FIRST_YEAR, LAST_YEAR = 1850, 2200
TIME = re.compile(
    r"(?:^|,? (?:at )?|T)(\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp]\.?[Mm]\.?)?)"
    r"((?: ?(?:Z|UTC|MES?Z|[A-Za-z]{1,3}[Tt]\b))?(?: ?[-+]\d\d?(?::?\d\d)?)?)"
)
"""A time of day, and its zone."""
NUMERIC = re.compile(r"(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4}|\d\d?)(?!\d)")
"""A date whose order is open."""
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|(\d{4})(\d\d)(\d\d)")
_SERIAL = re.compile(r"[1-7]\d{4}([.,]\d+)?")
_COMPACT = re.compile(r"^(\d{8})[T ]?(\d\d)(\d\d)(\d\d)?(?!\d)")
_NEAR_DAY_ZERO = re.compile(r"(1899|190[0-5])-\d\d-\d\d( \d\d:\d\d(:\d\d)?)?")
_ISO_DURATION = re.compile(
    r"P(?=.*\d)(?:(\d{1,6})D)?(?:T(?:(\d{1,7})H)?(?:(\d{1,7})M)?(?:(\d{1,9}(?:\.\d+)?)S)?)?"
)
_ZONES = (
    "Z 0, UTC 0, GMT 0, BST 1, WET 0, WEST 1, CET 1, CEST 2, EET 2, EEST 3, AST -4, ADT -3, "
    "EST -5, EDT -4, CST -6, CDT -5, MST -7, MDT -6, PST -8, PDT -7, AKST -9, AKDT -8, "
    "AWST 8, ACST 9.5, ACDT 10.5, AEST 10, AEDT 11, NZST 12, NZDT 13, "
    "MEZ 1, MESZ 2, NST -3.5, NDT -2.5, BRT -3, BRST -2, CLT -4, CLST -3"
)
_HOURS_AHEAD = {zone: float(hours) for zone, hours in map(str.split, _ZONES.split(", "))}


def full_year(year: int) -> int:
    """The year that two digits stand for: at most ten years ahead of today."""
    latest = date.today().year + 10
    return year if year >= 100 else latest - (latest - year) % 100


class _English(dateutil.parserinfo):
    def convertyear(self, year: int, century_specified: bool = False) -> int:
        return full_year(year)


_PARSER = dateutil.parser(_English())


def expanded(text: str) -> str:
    """A date and time written as 20200325T1430, with the time set apart."""
    return _COMPACT.sub(lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}", text)


def as_clock(text: str, day_zero: datetime, parts_of_days: bool) -> str:
    """A time of day with its colon, from 0930, 9h30, 9.30, a part of a day, or `elapsed` time."""
    if parts_of_days and re.fullmatch(r"0[.,]\d+|1", text):
        return "{}:{:02}".format(*divmod(round(float(text.replace(",", ".")) * 1440), 60))
    if match := re.fullmatch(r"(\d\d?)[hH.](\d\d)", text):
        return ":".join(match.groups())
    if re.fullmatch(r"\d{1,4}", text):
        return f"{int(text) // 100}:{int(text) % 100:02}"
    return elapsed(text, day_zero)


def elapsed(text: str, day_zero: datetime) -> str:
    """Hours and minutes, from ``PT30H`` or from the date in 1900 that a spreadsheet makes of it."""
    if match := _ISO_DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return cell_text(timedelta(days, seconds, minutes=minutes, hours=hours))
    if not _NEAR_DAY_ZERO.fullmatch(text):
        return text
    try:
        span = datetime.fromisoformat(text) - day_zero
    except ValueError:
        return text
    if day_zero == DAY_ZERO and 1 <= span.days <= 60:
        span -= timedelta(days=1)  # Spreadsheets give 1900 a 29 February.
    return cell_text(span)


def utc_offset(zone: str) -> float | None:
    """The minutes by which a zone that `TIME` found is ahead of UTC, if that is known."""
    if match := re.search(r"([-+])(\d\d?):?(\d\d)?$", zone):
        if int(match[2]) > 14 or match[3] not in (None, "00", "30", "45"):
            return None  # Such as -480, which counts minutes, and by some systems westwards
        return (int(match[2]) * 60 + int(match[3] or 0)) * (-1 if match[1] == "-" else 1)
    hours = _HOURS_AHEAD.get(zone.strip().upper())
    return None if hours is None else hours * 60


def parse_time(text: str) -> timedelta:
    """The time since midnight, from what `TIME` found."""
    hours, minutes, seconds = [*map(int, re.findall(r"\d+", text)), 0][:3]
    if text[-1] in "mM.":
        if hours > 12:
            raise ValueError(text)
        hours = hours % 12 + 12 * ("p" in text.lower())
    if minutes > 59 or seconds > 60 or hours * 60 + minutes > 1440:
        raise ValueError(text)
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def parse_day(text: str, order: str | None, name: str, day_zero: datetime = DAY_ZERO) -> datetime:
    """A date in the field `name`. `order` settles 03/04/2020 and 21-03-04."""
    text = text.strip(" ,'")
    if name == "end" and re.fullmatch(r"2958465(\.\d+)?|000[01]-0[01]-0[01]", text):
        return datetime(FIRST_YEAR if text[0] == "0" else LAST_YEAR, 1, 1)  # The ends of time
    if match := NUMERIC.fullmatch(text):
        if order is None or len(match[1 if order == "ymd" else 3]) < 2:
            raise ValueError(text)
        parts = dict(zip(order, map(int, match.groups()), strict=True))
        day = datetime(full_year(parts["y"]), parts["m"], parts["d"])
    elif match := _YEAR_FIRST.fullmatch(text):
        year, month, number = (int(part) for part in match.groups() if part)
        day = datetime(year, month, number)
    elif re.fullmatch(r"\d{4}(\.0)?", text) and name in ("in_service", "retired", "treated_on"):
        day = datetime(int(text[:4]), *((12, 31) if name == "retired" else (1, 1)))
    elif _SERIAL.fullmatch(text):
        # Spreadsheets count days; five decimals of a day resolve the minute, not the second.
        minutes = round(float(text.replace(",", ".")) * 1440)
        day = day_zero + timedelta(minutes=minutes)
    elif re.search(r"[A-Za-z]{3}", text):
        # Two defaults give two answers if the text lacks the day, the month or the year.
        day, again = (
            _PARSER.parse(text, datetime(2000 + 4 * n, n, n), True, yearfirst=order == "ymd")
            for n in (1, 3)
        )
        if day != again:
            raise ValueError(text)
    else:
        raise ValueError(text)
    if name == "retired" and day.year > LAST_YEAR:
        return datetime(LAST_YEAR, 12, 31)
    if name == "end" and day.year in (1753, 2999, 3000, 4712, 9999):  # The same, in databases
        return datetime(FIRST_YEAR if day.year < FIRST_YEAR else LAST_YEAR, 1, 1)
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(text)
    return day
