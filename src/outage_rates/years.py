"""Years that begin with any month. Each is named for the calendar year in which it ends."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import pandas as pd

type Span = tuple[date, date]
"""A first and a last day, both included."""


@dataclass(frozen=True)
class Calendar:
    """Years that begin on the first day of this `month`."""

    month: int = 1

    def year(self, days: Any) -> Any:
        """That of a date, or of each in a series or an index."""
        days = days.dt if isinstance(days, pd.Series) else days
        return days.year + ((days.month >= self.month) & (self.month > 1))

    def first(self, year: int) -> date:
        """The year's first day."""
        return date(year - (self.month > 1), self.month, 1)

    def last(self, year: int) -> date:
        """The year's last day."""
        return self.first(year + 1) - timedelta(days=1)

    def length(self, year: int) -> int:
        """The year's number of days."""
        return (self.first(year + 1) - self.first(year)).days

    def by_year(self, first: date, last: date) -> list[Span]:
        """A span, cut at each new year."""
        years = range(self.year(first), self.year(last) + 1)
        return [(max(first, self.first(year)), min(last, self.last(year))) for year in years]

    def is_whole(self, span: Span) -> bool:
        """Whether a span begins and ends with a year."""
        return span == (self.first(self.year(span[0])), self.last(self.year(span[1])))
