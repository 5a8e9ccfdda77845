"""Whether a list of lines is whole, and if not, why each line is on it.

A log names a line because something happened to it, so the lines that had nothing are missing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

_NEARLY_ALL = 0.85
_SURELY_SOME = 5  # Of so many that are expected, none comes less than one time in a hundred.


@dataclass(frozen=True)
class Listing:
    """The lines that would be on the list even without their counted outages.

    Attributes:
        inventory: Those of an inventory.
        other_rows: Those with a row that was not counted, such as a momentary or a planned one,
            each with the year of its first.
    """

    inventory: frozenset[str] = frozenset()
    other_rows: Mapping[str, int] = field(default_factory=dict)

    def anyway(self, lines: pd.Index) -> pd.Series:
        """Whether each of these lines is one of them."""
        return pd.Series(lines.isin([*self.inventory, *self.other_rows]), lines)

    def uncounting(self, yearly: pd.DataFrame) -> Self:
        """After these outages, by line and year, have ceased to count."""
        first = yearly.gt(0).mul(yearly.columns).where(yearly > 0).min(axis=1)
        years = pd.concat([first.dropna(), pd.Series(self.other_rows, dtype=float)])
        return replace(self, other_rows=years.groupby(level=0).min().astype(int).to_dict())


def judged(listing: Listing | None, totals: pd.Series) -> Listing | None:
    """None if the list can be taken as whole, and otherwise why its lines are on it.

    The lines that tripped are a sample of all lines. If nearly all of them would have been listed
    anyway, so are nearly all of the quiet ones. But a list that was made from a log passes that
    test, and is known by its having no quiet line where its counts foretell many.
    """
    once, twice = (totals == 1).sum(), (totals == 2).sum()
    if totals.all() and once * (once - 1) / (2 * (twice + 1)) >= _SURELY_SOME:  # Chao's bound
        return listing or Listing()
    if listing is None or not totals.any():
        return None
    return None if listing.anyway(totals.index[totals > 0]).mean() >= _NEARLY_ALL else listing
