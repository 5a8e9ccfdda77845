"""The choices a user can make about how records are read."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from outage_rates.errors import InputError
from outage_rates.records.cells import tidy
from outage_rates.records.vocabulary import meaning, unit_in
from outage_rates.years import Calendar

type CauseGroups = Mapping[str, str] | str | Path | None

FIRST_YEAR, LAST_YEAR = 1850, 2200
CHOICES = {
    "date_order": ("mdy", "dmy", "ymd"),
    "length_unit": ("miles", "km", "metres", "feet"),
    "duration_unit": ("seconds", "minutes", "hours", "days"),
    "first_to_last": ("none", "plain", "doubtful", "all"),
    "decimal_mark": ("point", "comma"),
    "empty_counts": ("zero", "out-of-service"),
}


@dataclass(frozen=True)
class Options:
    """Keywords of :func:`read`. The defaults apply the paper's rules.

    Attributes:
        keep_taps: Count taps and sections, each as a line of its own.
        keep_hvdc: Count direct-current lines and those of 1000 kV or more.
        keep_planned: Count planned outages.
        keep_momentary: Count outages of one minute or less.
        keep_repeats: Count every outage of a line in a day, not only the first.
        where: Keep only the rows with these values, as ``{"cat": "T"}`` or ``["cat!=G"]``.
        skip_bad_rows: Set aside the rows that cannot be used, and count them in the audit.
        columns: The header of each field that is not recognised, as ``{"start": "Tripped at"}``.
            An empty header turns the field off. Give a list where the files differ.
        automatic: The outage types that mean automatic. All others are then planned.
        date_order: ``"mdy"``, ``"dmy"`` or ``"ymd"``, for dates such as 03/04/2020.
        period: When records were kept, such as ``"2019-04-01..2023-06-30"`` or ``"2015-2020"``.
        length_unit: ``"miles"``, ``"km"``, ``"metres"`` or ``"feet"``, where the header has none.
        duration_unit: ``"seconds"``, ``"minutes"``, ``"hours"`` or ``"days"``, likewise.
        exposure_unit: In a table of totals, what the exposure counts, such as ``"hours"``.
        name_pattern: Where names have their substations, as ``"* {from}/{to} *"``; or several.
        encoding: The encoding of text files.
        cause: Count only the outages of this cause group or cause code; or of several.
        cause_groups: A group for each cause code: a mapping, or the path of a two-column table.
        keep_one_minute: Count outages of exactly one minute, but not shorter ones.
        ignore_punctuation: Join names that differ in any punctuation, even + or &.
        equipment: Count this kind of equipment in place of lines, such as ``"transformer"``.
        first_to_last: Take lines to be in service only from their first record to their last:
            ``"none"``, those for which that is ``"plain"`` (the default), the ``"doubtful"`` ones
            too, or ``"all"``.
        covariates: The headers of the columns, in the inventory or the counts, that are covariates.
        decimal_mark: ``"point"`` or ``"comma"``, for numbers such as 1,234.
        empty_counts: Whether an empty count is a ``"zero"`` or a year ``"out-of-service"``.
        measures: The headers of further columns of the weather to use, such as ``"humidity"``.
        year_starts: The month that begins a fiscal year, as ``"October"`` or 10. Such a year is
            named for the one in which it ends.
    """

    keep_taps: bool = False
    keep_hvdc: bool = False
    keep_planned: bool = False
    keep_momentary: bool = False
    keep_repeats: bool = False
    where: Mapping[str, Any] | Sequence[str] = ()
    skip_bad_rows: bool = False
    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    automatic: Sequence[str] = ()
    date_order: str | None = None
    period: str | None = None
    length_unit: str | None = None
    duration_unit: str | None = None
    exposure_unit: str | None = None
    name_pattern: Sequence[str] = ()
    encoding: str | None = None
    cause: Sequence[str] = ()
    cause_groups: CauseGroups = None
    keep_one_minute: bool = False
    ignore_punctuation: bool = False
    equipment: str | None = None
    first_to_last: str | None = None
    covariates: Sequence[str] = ()
    decimal_mark: str | None = None
    empty_counts: str | None = None
    measures: Sequence[str] = ()
    year_starts: str | int = 1

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) is not None:
                quantity = name.removesuffix("_unit")
                value = unit_in(str(value), quantity) if name != quantity else str(value).lower()
                if value not in allowed:
                    raise InputError(f"{name} must be one of: {', '.join(allowed)}.")
                object.__setattr__(self, name, value)
        for name, value in vars(self).items():
            if name.startswith(("keep_", "skip_", "ignore_")) and value not in (True, False):
                raise InputError(f"{name} must be True or False, not {value!r}.")
        if not isinstance(self.columns, Mapping):
            raise InputError("columns must map fields to headers, as {'start': 'Tripped at'}.")
        if not isinstance(self.cause_groups, Mapping | str | Path | None):
            raise InputError("cause_groups must be a file, or map each code to its group.")
        object.__setattr__(self, "where", conditions(self.where))
        for name in ("automatic", "name_pattern"):
            object.__setattr__(self, name, _texts(getattr(self, name)))
        for name in ("cause", "covariates", "measures"):
            object.__setattr__(self, name, distinct(getattr(self, name)))
        if self.equipment is not None:
            kind = re.sub(r"(?<=ch)es$|(?<![su])s$", "", tidy(str(self.equipment)).lower())
            object.__setattr__(self, "equipment", None if kind == "line" else kind)
        try:
            "a".encode(str(self.encoding or "utf-8"))
        except (LookupError, ValueError):
            raise InputError(
                f"There is no encoding named {self.encoding!r}. Try one such as cp1252."
            ) from None

    @cached_property
    def calendar(self) -> Calendar:
        """`year_starts`, understood."""
        text = str(self.year_starts).strip()
        month = meaning("month", text) or text
        if not (month.isdecimal() and 1 <= int(month) <= 12):
            raise InputError(f"--year-starts takes a month, such as October or 10, not {text!r}.")
        return Calendar(int(month))

    @cached_property
    def headers(self) -> dict[str, list[str]]:
        """`columns`, with a list for each field."""
        return {str(name): list(map(tidy, _texts(given))) for name, given in self.columns.items()}

    @cached_property
    def patterns(self) -> list[re.Pattern[str]]:
        """`name_pattern`, compiled."""
        try:
            return [_pattern(text) for text in self.name_pattern]
        except re.error as error:
            raise InputError(
                f"Cannot use --name-pattern: {error}. Write a name with {{from}}, {{to}} and, if "
                "need be, {via} and {kv} in place of those parts, and * for any other text."
            ) from None

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """From those of `read`, in which ``None`` or an empty string means the default."""
        known = [option.name for option in fields(cls)]
        if unknown := sorted(set(keywords) - {"lines", "years", *known}):
            raise InputError(f"There is no option {unknown[0]!r}. Choose from: {', '.join(known)}.")
        return cls(
            **{name: value for name, value in keywords.items() if name in known and is_set(value)}
        )


def _pattern(text: str) -> re.Pattern[str]:
    """A template such as ``* {from}/{to} *``, or a regular expression with such named groups."""
    if "(?P<" in text:
        return re.compile(text)
    slots = {f"{{{end}}}": f"(?P<{end}>.+?)" for end in ("from", "via", "to")}
    slots |= {"{kv}": r"(?P<kv>\d+(?:\.\d+)?)", "*": ".*?"}
    parts = re.split(r"(\{\w*\}|\*)", " ".join(text.split()))
    if strange := [part for part in parts[1::2] if part not in slots]:
        raise re.error(f"there is no {strange[0]}")
    return re.compile("".join(slots.get(part) or re.escape(part) for part in parts), re.IGNORECASE)


def is_set(value: object) -> bool:
    """Whether a keyword has a value other than ``None`` or an empty string."""
    return value is not None and not (isinstance(value, str) and not value)


def _texts(given: object) -> list[str]:
    """One value or several, as a list of text."""
    values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return ["" if value is None else str(value) for value in values]


def distinct(given: object) -> list[str]:
    """One name or several, each once, without the empty ones."""
    return list(dict.fromkeys(filter(None, _texts(given))))


def conditions(where: object) -> list[str]:
    """Conditions on rows in either of their forms, as a list of ``HEADER=VALUE``."""
    if isinstance(where, Mapping):
        return [f"{header}={value}" for header, values in where.items() for value in _texts(values)]
    for text in (listed := _texts(where)):
        if "=" not in text.lstrip("!= "):
            raise InputError(f"Cannot use --where {text!r}. Write HEADER=VALUE or HEADER!=VALUE.")
    return listed


def parse_years(years: str | int | Iterable[int]) -> list[int]:
    """The years meant by ``1999``, ``"2016-2018"``, ``"1999, 2016-2018"`` or a list of years."""
    parts = str(years).split(",") if isinstance(years, str) else _texts(years)
    problem = InputError(
        f"Cannot read {years!r} as years. Write one year or a range, such as 1999 or 2016-2021."
    )
    found: set[int] = set()
    for part in parts:
        match = re.fullmatch(r"\s*(\d{4})\s*(?:[-–]\s*(\d{4})\s*)?", str(part))
        if not match:
            raise problem
        first, last = int(match[1]), int(match[2] or match[1])
        if not FIRST_YEAR <= first <= last <= LAST_YEAR:
            raise problem
        found.update(range(first, last + 1))
    if not found:
        raise problem
    return sorted(found)
