"""The columns that the user names as covariates, as numbers or as categories."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells import each, one_spelling
from outage_rates.records.lines.attributes import ATTRIBUTES, SERVICE
from outage_rates.records.options import Options
from outage_rates.records.table.headers import find
from outage_rates.records.table.numbers import number_parser
from outage_rates.records.table.table import Table, spare_cells, stacked
from outage_rates.records.vocabulary import meaning
from outage_rates.support.notes import warning
from outage_rates.support.spelling import is_missing, word_key
from outage_rates.support.wording import quoted, some

MOST_LEVELS = 20
_FAR = 6  # SDs
_RESERVED = ["file", "row", "name", "key", "form", *ATTRIBUTES, *SERVICE]
_FIGURES = r"[^A-Za-z]*\d[^A-Za-z]*(?:T[\d:.+Z-]+)?"  # A number or a date


def covariates(tables: list[Table], keys: pd.Series, notes: list[str]) -> pd.DataFrame:
    """A row for each row of the tables. `keys` gives the line of each."""
    spare, taken, candidates = spare_cells(tables), {}, []
    named = {find(name, list(spare)) for name in tables[0].options.covariates}
    for at, header in enumerate(spare):
        if at not in named:
            with suppress(InputError):  # A doubt about a column that is not used
                _usable(tables, header, _values(tables, header, spare[header], keys), keys)
                candidates.append(header)
        else:
            taken[header] = _values(tables, header, spare[header], keys)
            _usable(tables, header, taken[header], keys)
    if candidates:
        notes.append(
            f"Columns that were not used, and could be covariates: {some(candidates, 20)}. Name "
            "each that you want with --covariate HEADER, but none that was made from the outages."
        )
    return pd.DataFrame(taken, index=keys.index)


def check_covariates(found: pd.DataFrame, options: Options, notes: list[str]) -> None:
    """Refuse a named one that was not found, and warn of any that a few lines decide."""
    for name in options.covariates:
        if find(name, list(found)) is None:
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


def _values(tables: list[Table], header: str, cells: pd.Series, keys: pd.Series) -> pd.Series:
    """One column of all the tables, as numbers if it can be, and otherwise as levels."""
    # "None" is a level, as in "no shield wire".
    given = cells[~each(cells, lambda cell: is_missing(cell) and word_key(cell) != "none", bool)]
    answers = each(given, _answer, "str")
    if set(answers.unique()) == {"yes"}:  # Only the lines that have it were marked.
        unmarked = (cells == "") & ~keys.isin(keys[given.index])
        return answers.reindex(cells.index).mask(unmarked, "no")
    trials = [replace(table, faults=[]) for table in tables]
    numbers = stacked(trials, lambda t: _numbers(t, header))
    if not any(table.faults for table in trials) and not given.isin(["True", "False"]).any():
        return numbers
    return (one_spelling(given) if answers.hasnans else answers).reindex(cells.index)


def _answer(cell: str) -> str | None:
    is_word = cell.isalpha() and cell.lower() != "x"
    return meaning("answer", cell) if is_word or cell in ("0", "1") else None


def _numbers(table: Table, header: str) -> pd.Series:
    column = table.headers.index(header) if header in table.headers else ""
    return table.parse(column, number_parser(table, column), "")


def _usable(tables: list[Table], header: str, values: pd.Series, keys: pd.Series) -> None:
    if fault := _fault(header, values, keys):
        raise InputError(f"--covariate: the column {quoted(header)} of {tables[0].name} {fault}")


def _fault(header: str, values: pd.Series, keys: pd.Series) -> str | None:
    """Why a column cannot be a covariate, and the cure."""
    if header in _RESERVED:
        return "has a header that we use for something else. Rename it."
    if values.isna().all():
        return "is empty. Fill it in, or leave it out."
    if pd.api.types.is_numeric_dtype(values):
        return None
    by_line = values.groupby(keys)
    levels = by_line.first().dropna()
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
