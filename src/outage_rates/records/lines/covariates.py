"""The columns that the user names as covariates, as numbers or as categories."""

from dataclasses import replace

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells.text import each, usual_spellings
from outage_rates.records.columns.quantities import number_parser
from outage_rates.records.lines.attributes import ATTRIBUTES, SERVICE
from outage_rates.records.options import Options
from outage_rates.records.tables.table import Table
from outage_rates.support.notes import warning
from outage_rates.support.spelling import is_missing, name_key, word_key
from outage_rates.support.wording import quoted, some

MOST_LEVELS = 20
_FAR = 6  # SDs

_RESERVED = ["file", "row", "name", "key", "form", *ATTRIBUTES, *SERVICE]
_YES_NO = dict.fromkeys(["yes", "y", "true", "t", "1"], "yes")
_YES_NO |= dict.fromkeys(["no", "n", "false", "f", "0"], "no")
_FIGURES = r"[^A-Za-z]*\d[^A-Za-z]*(?:T[\d:.+Z-]+)?"  # A number or a date


def covariates(
    tables: list[Table], keys: pd.Series, options: Options, notes: list[str]
) -> pd.DataFrame:
    """A row for each row of the tables. `keys` gives the line of each, and the result's index."""
    further = [_further(table) for table in tables]
    headers = list(dict.fromkeys(header for columns in further for header in columns))
    named = {_header(name, headers) for name in options.covariates}
    taken, candidates = {}, []
    for header in headers:
        parts = [(table, own.get(header)) for table, own in zip(tables, further, strict=True)]
        values = _values(parts, keys, notes if header in named else [])
        fault = _fault(header, values, keys)
        if header in named and fault:
            file = next(table.name for table, at in parts if at is not None)
            raise InputError(f"--covariate: the column {quoted(header)} of {file} {fault}")
        if header in named:
            taken[header] = values
        elif not fault:
            candidates.append(header)
    if taken:
        notes.append(f"Columns taken as covariates: {some(taken, 20)}.")
    if candidates:
        notes.append(
            f"Columns that were not used, and could be covariates: {some(candidates, 20)}. Name "
            "each that you want with --covariate HEADER, but none that was made from the outages."
        )
    return pd.DataFrame(taken, index=keys.index)


def check_covariates(found: pd.DataFrame, options: Options, notes: list[str]) -> None:
    """Refuse a named one that was not found, and warn of any that a few lines decide."""
    for name in options.covariates:
        if _header(name, list(found)) is None:
            raise InputError(
                f"--covariate: no spare column of the inventory or the counts is headed "
                f"{quoted(name)}. A log's columns cannot be covariates, and length, voltage and "
                "districts need no naming. Without this option, the audit lists the candidates."
            )
    numbers = found.select_dtypes("number")
    sds = ((numbers - numbers.mean()) / numbers.std()).abs().loc[:, numbers.nunique() > 2]
    lone = (sds.count() >= 10) & (sds.max() ** 2 > 0.8 * sds.count())  # Most of the variance
    if len(skewed := sds.columns[(sds.max() > _FAR) | lone]):
        worst = sds[skewed].max().idxmax()
        notes.append(
            warning(
                f"a few lines lie so far out in {some(skewed)} that this may decide their rates. "
                f"In {quoted(worst)}, {quoted(sds[worst].idxmax())} is {sds[worst].max():.0f} SDs "
                "from the mean. Give its logarithm or a few classes, or leave it out."
            )
        )


def _header(name: str, headers: list[str]) -> str | None:
    """The header that is this name: exactly, or else but for case and punctuation."""
    return next((h for key in (name_key, word_key) for h in headers if key(h) == key(name)), None)


def _values(parts: list[tuple[Table, int | None]], keys: pd.Series, notes: list[str]) -> pd.Series:
    """One column of all the tables, as numbers if it can be, and otherwise as levels."""
    texts = [t.text("").replace("", None) if at is None else t.text(at) for t, at in parts]
    cells = pd.concat(texts).astype("str").set_axis(keys.index)
    levels = _levels(cells.fillna(""))
    if set(levels.dropna()) == {"yes"}:  # Only the lines that have it were marked.
        return levels.mask((cells == "") & ~keys.isin(keys[levels.notna()]), "no")
    numbers = [_numbers(*part, notes) for part in parts]
    if any(part is None for part in numbers):
        return levels
    return pd.concat(numbers).set_axis(keys.index)


def _further(table: Table) -> dict[str, int]:
    """The first column under each header that no field has claimed."""
    return {table.headers[at]: table.headers.index(table.headers[at]) for at in table.spare()}


def _numbers(table: Table, at: int | None, notes: list[str]) -> pd.Series | None:
    """A column as numbers, if that is all it holds."""
    if at is None:
        return pd.Series(index=table.cells.index, dtype=float)
    trial = replace(table, faults=[])
    values = trial.parse(at, number_parser(table, at, notes), "")
    return None if trial.faults else values


def _levels(cells: pd.Series) -> pd.Series:
    """Each cell in its level's usual spelling. "None" is a level, as in "no shield wire"."""
    given = cells[~each(cells, lambda cell: is_missing(cell) and word_key(cell) != "none", bool)]
    answers = each(given, lambda cell: _YES_NO.get(word_key(cell)), "str")
    if answers.isna().any():
        given = given.str.removesuffix(".")
        spelling = usual_spellings(given)
        answers = each(given, lambda cell: spelling[name_key(cell)], "str")
    return answers.reindex(cells.index)


def _fault(header: str, values: pd.Series, keys: pd.Series) -> str | None:
    """Why a column cannot be a covariate, and the cure."""
    by_line = values.groupby(keys)
    levels = by_line.first().dropna()
    if header in _RESERVED:
        return "has a header that we use for something else. Rename it."
    if levels.empty:
        return "is empty. Fill it in, or leave it out."
    if pd.api.types.is_numeric_dtype(values):
        return None
    if (figures := levels.str.fullmatch(_FIGURES)).mean() > 0.5:
        odd = some(levels[~figures].unique() if not figures.all() else levels.unique())
        return f"has dates, or text among its numbers, such as {odd}. Write plain numbers."
    if len(changing := levels.index[by_line.nunique()[levels.index] > 1]):
        return f"changes within the line {quoted(changing[0])}. Give each line one value."
    if (kinds := levels.nunique()) == 1:
        return "is the same for every line that has it. Fill in the others, or leave it out."
    if kinds > min(MOST_LEVELS, len(levels) - 1) and set(levels) != {"no", "yes"}:
        return (
            f"has {kinds:,} different texts for {len(levels):,} lines. Give numbers, or 2 to "
            f"{MOST_LEVELS} categories that lines share."
        )
    return None
