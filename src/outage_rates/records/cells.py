"""Cells as text, and what a column of them looks like."""

import re
import unicodedata
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

import pandas as pd

from outage_rates.support.spelling import is_missing, name_key

FIGURE = re.compile(r"[-+(<]?\d[\d\W]*(?:[A-Za-z]{1,3}(?:[\d\W]+|$)){0,2}")
"""What a number, a date or a time looks like, with or without a unit."""

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_GUARDED = re.compile(r"'+[=+\-@]")
_LOOKS = {
    "time": r"\d{1,3}[:h]\d\d(:\d\d)?( ?[A-Za-z]{2,3})?",
    "date": r"\d{1,4}[-/. ]+\w+[-/., ]+\d{1,4}(?!\d).*|[A-Za-z]{3,9}\.?( \d\d?,?)? \d{4}(\W.*)?"
    r"|(19|20)\d\d(\d{4}|-[01]\d)|[A-Za-z]{3}-\d\d",
    "code": r"\d{5,}|\S*[^\d\s.,]\d{3}\S*(?<!\.\d)",
    "number": FIGURE.pattern,
}


def tidy(cell: Any) -> str:
    """A cell as a name or a code: with plain single spaces, and no guard against formulas."""
    if not isinstance(cell, str):
        return _spelt(cell)
    if not cell.isascii() or not cell.isprintable():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
        cell = cell.encode(errors="replace").decode()
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"') and cell[2:-1].isdigit():
        return cell[2:-1]
    return cell[1:] if _GUARDED.match(cell) else cell


def _spelt(value: Any) -> str:
    if isinstance(value, tuple):
        return "".join(f"{tidy(part)};" for part in value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, bytes):
        return tidy(value.decode(errors="replace"))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def tidy_column(cells: pd.Series) -> pd.Series:
    """`tidy` for a column. Of text, only the cells that may need it are touched."""
    if cells.dtype != "str":
        return each(cells, tidy, "str")
    cells = cells.fillna("")
    suspect = cells.str.contains("[^ -~]|^[ '=]| $|  ")
    return cells.mask(suspect, each(cells[suspect], tidy, "str")) if suspect.any() else cells


def each(cells: pd.Series, function: Callable[[Any], Any], dtype: Any = object) -> pd.Series:
    """Apply a function to every cell, calling it once for each distinct value."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    results = pd.Series([function(value) for value in distinct.tolist()], dtype=dtype)
    return results.take(codes).set_axis(cells.index)


def sample(cells: pd.Series) -> list[str]:
    """The first values of a column, without the missing ones."""
    return [cell for cell in tidy_column(cells.head(2000)).tolist() if not is_missing(cell)][:100]


def looks(cells: pd.Series) -> str:
    """``time``, ``date``, ``code``, ``number``, ``text`` or ``empty``."""
    values = sample(cells)
    for kind, form in _LOOKS.items():
        if sum(bool(re.fullmatch(form, value)) for value in values) > 0.7 * len(values):
            return kind
    return "text" if values else "empty"


def usual_spellings(names: pd.Series) -> dict[str, str]:
    """The commonest spelling for each name key; of equally common ones, the first in order."""
    tally = names.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    return {name_key(name): name for name in reversed(tally.index.tolist())}


def one_spelling(names: pd.Series) -> pd.Series:
    """Districts, causes or categories, each spelt one way whatever its case or closing stop."""
    keys = each(names, lambda name: name_key(name.removesuffix(".")), "str")
    usual = {key.removesuffix("."): name for key, name in usual_spellings(names).items()}
    return each(keys, usual.get, "str")
