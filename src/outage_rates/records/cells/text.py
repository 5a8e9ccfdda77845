"""Tidying cells, and finding the usual spelling among them."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

import pandas as pd

from outage_rates.support.spelling import name_key

INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff]")
GUARDED = re.compile(r"'+[=+\-@]")


def tidy(cell: str) -> str:
    """Trim a cell, make its spaces plain and single, and undo the guard against formulas."""
    if not cell.isascii() or not cell.isprintable():
        cell = unicodedata.normalize("NFC", INVISIBLE.sub("", cell))
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"') and cell[2:-1].isdigit():
        return cell[2:-1]
    return cell[1:] if GUARDED.match(cell) else cell


def tidy_column(cells: pd.Series) -> pd.Series:
    """Tidy those cells that may need it, which in a large file are few."""
    suspect = cells.str.contains("[^ -~]|^[ '=]| $|  ")
    return cells.mask(suspect, each(cells[suspect], tidy, "str")) if suspect.any() else cells


def each(cells: pd.Series, function: Callable[[Any], Any], dtype: Any = object) -> pd.Series:
    """Apply a function to every cell, calling it once for each distinct value."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    results = pd.Series([function(value) for value in distinct.tolist()], dtype=dtype)
    return results.take(codes).set_axis(cells.index)


def unified(groups: pd.Series) -> pd.Series:
    """Spell each district or substation one way, and list it once for a line."""
    spelling = usual_spellings(pd.Series([name for group in groups for name in group], dtype="str"))
    return groups.map(lambda group: tuple(dict.fromkeys(spelling[name_key(n)] for n in group)))


def usual_spellings(names: pd.Series) -> dict[str, str]:
    """The commonest spelling for each name key; of equally common ones, the first in order."""
    tally = sorted(names.value_counts().items(), key=lambda item: (-item[1], item[0]))
    return {name_key(str(name)): str(name) for name, _ in reversed(tally)}
