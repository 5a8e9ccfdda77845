"""Dates and times of day as people write them."""

import re
from datetime import date, datetime, timedelta

from dateutil import parser as dateutil

FIRST_YEAR, LAST_YEAR = 1850, 2200
TIME = re.compile(
    r"(?:^|,? (?:at )?|T)(\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp]\.?[Mm]\.?)?)"
    r"(?: ?(?:Z|UTC|GMT|[A-Za-z]{1,3}[Tt]\b))?(?: ?[-+]\d\d(?::?\d\d)?)?"
)
YEAR_LAST = r"(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4}|\d\d)\b"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|(\d{4})(\d\d)(\d\d)")
_SERIAL = re.compile(r"[1-7]\d{4}([.,]\d+)?")


def with_colon(text: str) -> str:
    """A time written as 0930, or as the 930 that a spreadsheet makes of it, with its colon."""
    return f"{int(text) // 100}:{int(text) % 100:02}" if re.fullmatch(r"\d{1,4}", text) else text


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


def parse_day(text: str, order: str | None, name: str) -> datetime:
    """A date in the field `name`. `order` settles 03/04/2020."""
    text = text.strip(" ,'")
    if match := re.fullmatch(YEAR_LAST, text):
        first, second, year = map(int, match.groups())
        if order is None and first != second:
            raise ValueError(text)
        if year < 100:
            year += 2000 if year <= date.today().year % 100 + 10 else 1900
        day = datetime(year, *((second, first) if order == "dmy" else (first, second)))
    elif match := _YEAR_FIRST.fullmatch(text):
        year, month, number = (int(part) for part in match.groups() if part)
        day = datetime(year, month, number)
    elif re.fullmatch(r"\d{4}(\.0)?", text) and name in ("in_service", "retired"):
        day = datetime(int(text[:4]), *((12, 31) if name == "retired" else (1, 1)))
    elif _SERIAL.fullmatch(text):
        # Spreadsheets count days; five decimals of a day resolve the minute, not the second.
        minutes = round(float(text.replace(",", ".")) * 1440)
        day = datetime(1899, 12, 30) + timedelta(minutes=minutes)
    elif re.search(r"[A-Za-z]{3}|\d{8}T?\d{4}", text):
        # Two defaults give two answers if the text lacks the day, the month or the year.
        day, again = (
            dateutil.parse(text, default=datetime(2000 + 4 * n, n, n), ignoretz=True)
            for n in (1, 3)
        )
        if day != again:
            raise ValueError(text)
    else:
        raise ValueError(text)
    if name == "retired" and day.year > LAST_YEAR:
        return datetime(LAST_YEAR, 12, 31)
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(text)
    return day
