"""The choices a user can make about how records are read."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral
from pathlib import Path
from typing import Any, Self

from outage_rates.errors import InputError
from outage_rates.records.cells.dates import FIRST_YEAR, LAST_YEAR

type CauseGroups = Mapping[str, str] | str | Path | None

CHOICES = {
    "date_order": ("mdy", "dmy"),
    "length_unit": ("miles", "km"),
    "duration_unit": ("seconds", "minutes", "hours", "days"),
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
        columns: The header of each field that is not recognised, as ``{"start": "Tripped at"}``.
            An empty header turns the field off.
        automatic: The outage types that mean automatic. All others are then planned.
        date_order: ``"mdy"`` or ``"dmy"``, for dates such as 03/04/2020.
        period: When records were kept, such as ``"2019-04-01..2023-06-30"`` or ``"2015-2020"``.
        length_unit: ``"miles"`` or ``"km"``, where the header does not say.
        duration_unit: ``"seconds"``, ``"minutes"``, ``"hours"`` or ``"days"``, likewise.
        encoding: The encoding of text files that are not Unicode.
        cause: Count only the outages of this cause group or cause code.
        cause_groups: A group for each cause code: a mapping, or the path of a two-column table.
    """

    keep_taps: bool = False
    keep_hvdc: bool = False
    keep_planned: bool = False
    keep_momentary: bool = False
    keep_repeats: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)
    automatic: Sequence[str] = ()
    date_order: str | None = None
    period: str | None = None
    length_unit: str | None = None
    duration_unit: str | None = None
    encoding: str | None = None
    cause: str | None = None
    cause_groups: CauseGroups = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in (None, *allowed):
                raise InputError(f"{name} must be one of: {', '.join(allowed)}.")
        for name, value in vars(self).items():
            if name.startswith("keep_") and value not in (True, False):
                raise InputError(f"{name} must be True or False, not {value!r}.")
        if not isinstance(self.columns, Mapping):
            raise InputError("columns must map fields to headers, as {'start': 'Tripped at'}.")
        if isinstance(self.automatic, str):
            object.__setattr__(self, "automatic", [self.automatic])
        try:
            "a".encode(str(self.encoding or "utf-8"))
        except LookupError:
            raise InputError(
                f"There is no encoding named {self.encoding!r}. Try one such as cp1252."
            ) from None

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """Check the names, and take ``None`` or an empty string to mean the default."""
        known = [option.name for option in fields(cls)]
        if unknown := sorted(set(keywords) - set(known)):
            raise InputError(f"There is no option {unknown[0]!r}. Choose from: {', '.join(known)}.")
        return cls(**{name: value for name, value in keywords.items() if value not in (None, "")})


def parse_years(years: str | int | Iterable[int]) -> list[int]:
    """The years meant by ``1999``, ``"2016-2018"``, ``"1999, 2016-2018"`` or a list of years."""
    parts = str(years).split(",") if isinstance(years, str | Integral | float) else years
    problem = InputError(
        f"Cannot read {years!r} as years. Write one year or a range, such as 1999 or 2016-2021."
    )
    found: set[int] = set()
    for part in parts:  # type: ignore[union-attr]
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
