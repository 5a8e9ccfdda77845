"""Conventions of text that reading and writing share: like names, blanks, lists of districts."""

import re
import unicodedata
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

DASHES = re.compile("[\u2010-\u2015\u2212]")
_IDLE_SPACE = re.compile(r" (?:(?<!\d )|(?!\d))")
MISSING = {"", "na", "nan", "null", "none", "unknown", "tbd", "notavailable"}


def name_key(name: str) -> str:
    """What is left of a name without case and spacing. A space between digits is kept."""
    if not name.isascii():
        name = DASHES.sub("-", unicodedata.normalize("NFKC", name))
    return _IDLE_SPACE.sub("", name.casefold())


def word_key(text: str) -> str:
    """Only the letters and digits of a header or code, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def words(text: str) -> str:
    """The words of a header or code, parted by spaces, without case or accents."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain.casefold()))


def plural(unit: str) -> str:
    """Such as ``hours`` for ``hour``, and ``thousand hours`` as it is."""
    return unit if unit.endswith("s") else f"{unit}{'es' if unit.endswith('ch') else 's'}"


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, a dash, ``n/a`` or the like."""
    return len(cell) < 14 and word_key(cell) in MISSING


def coded_blanks(cells: Iterable[str]) -> set[str]:
    """Such cells as ``NA``, where they stand among codes of their own length and so are one."""
    codes = {cell for cell in cells if word_key(cell)}
    others = {cell for cell in codes if not is_missing(cell)}
    alike = len(others) > 1 and all(cell.isalpha() and cell.isupper() for cell in others)
    sizes = set(map(len, others))
    fitting = {c for c in codes - others if c.isalpha() and c.isupper() and len(c) in sizes}
    return fitting if alike and max(sizes) <= 4 else set()


def split_districts(cells: Iterable[str], *, spaces: bool = False) -> dict[str, list[str]]:
    """The districts in each cell. Spaces separate only short codes, so "North Coast" is one."""
    cells = list(cells)
    blank = {cell for cell in cells if is_missing(cell)} - coded_blanks(cells)
    given = [cell for cell in cells if cell not in blank]
    words = {word for cell in given for word in cell.split()}
    shared = {word for cell in given if " " in cell for word in cell.split()}
    codes = all(re.fullmatch(r"[A-Za-z]\w{1,3}", word) for word in words) and (
        all(word.isupper() for word in words) or bool(shared & set(given))
    )
    if any(";" in cell for cell in given):
        separator = ";"
    else:
        separator = "[,| ]" if spaces or codes else "[,|]"
    return {
        cell: [] if cell in blank else [p.strip() for p in re.split(separator, cell) if p.strip()]
        for cell in cells
    }


def district_text(districts: "pd.Series") -> "pd.Series":
    """Districts joined by spaces, as BPA does, or by semicolons where spaces would mislead."""
    for separator in (" ", "; "):
        text = districts.map(separator.join)
        lists = split_districts(text.unique())
        if [tuple(lists[cell]) for cell in text] == districts.tolist():
            return text
    return text.where(text == "", text + ";")
