"""Which further columns of a table describe its lines, as numbers or as categories."""

import re
from dataclasses import replace

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.output.columns import results_among
from outage_rates.records.cells.text import each, usual_spellings
from outage_rates.records.columns.quantities import number_parser
from outage_rates.records.lines.attributes import ATTRIBUTES, SERVICE
from outage_rates.records.options import Options
from outage_rates.records.tables.table import Table
from outage_rates.support.notes import warning
from outage_rates.support.spelling import is_missing, name_key, word_key
from outage_rates.support.wording import quoted, some

MOST_LEVELS = 20
_MANY, _FAR = 8, 6

_RESERVED = ["file", "row", "name", "key", "form", *ATTRIBUTES, *SERVICE]
_NO_COVARIATE = re.compile(
    r"(?i)(unnamed.*|index|#|no\.?|number|years?|(.*[\W_])?(id|total|sum|mean|average)"
    r"|total.*|outages|exposure|(conventional_)?rate|sd|lower|upper|kappa"
    r"|(object|global|[fgou]|[gu]u)id|id_.*|shape.*(len|area).*|st_.*shape|row label)"
)
_NO_NUMBER = re.compile(r"(?i)(.*[\W_])?code")
_NO_CATEGORY = re.compile(r"(?i)(.*[\W_])?(notes?|comments?|remarks?|description)")
_YES_NO = dict.fromkeys(["yes", "y", "true", "t", "1"], "yes")
_YES_NO |= dict.fromkeys(["no", "n", "false", "f", "0"], "no")
_FIGURES = r"[^A-Za-z]*\d[^A-Za-z]*(?:T[\d:.+Z-]+)?"  # A number or a date


def covariates(
    tables: list[Table], keys: pd.Series, options: Options, notes: list[str]
) -> pd.DataFrame:
    """A row for each row of the tables. `keys` gives the line of each, and the result's index."""
    further = [_further(table) for table in tables]
    taken: dict[str, pd.Series] = {}
    ours = {header for columns in further for header in results_among(columns)}
    for header in dict.fromkeys(header for columns in further for header in columns):
        asked = word_key(header) in map(word_key, options.covariates or ())
        wanted = options.covariates is None and header not in ours
        if header in _RESERVED or not (asked or (wanted and not _NO_COVARIATE.fullmatch(header))):
            continue
        parts = [
            (table, columns.get(header)) for table, columns in zip(tables, further, strict=True)
        ]
        numbers = [_numbers(*part, notes) for part in parts]
        if all(part is not None for part in numbers):
            values = pd.concat(numbers).set_axis(keys.index)
            if values.notna().any() and (asked or not _NO_NUMBER.fullmatch(header)):
                taken[header] = values
        else:
            cells = [table.text("" if at is None else at) for table, at in parts]
            values = _levels(pd.concat(cells).set_axis(keys.index))
            if _is_category(values, keys) and (asked or not _NO_CATEGORY.fullmatch(header)):
                taken[header] = values
    for table, columns in zip(tables, further, strict=True):
        if used := [header for header in columns if header in taken]:
            notes.append(f"Columns of {table.name} taken as covariates: {some(used, 20)}.")
        if options.covariates is not None:
            continue
        left = [table.headers[at] for at in table.spare() if columns.get(table.headers[at]) != at]
        if results := [header for header in columns if header in ours]:
            notes.append(
                f"Columns of {table.name} not taken as covariates, since they are named as our "
                f"own results are: {some(results, 20)}."
            )
        if left := [header for header in columns if header not in {*taken, *ours}] + left:
            notes.append(
                f"Columns of {table.name} not used, being empty, identifiers, totals, repeated, "
                f"or neither numbers nor 2 to {MOST_LEVELS} categories: {some(left, 20)}."
            )
    return pd.DataFrame(taken, index=keys.index)


def check_covariates(found: pd.DataFrame, options: Options, notes: list[str]) -> None:
    """Refuse a named one that was not found. Warn of too many, and of any that a line decides."""
    for name in options.covariates or ():
        if word_key(name) not in map(word_key, found):
            raise InputError(
                f"--covariate: no spare column of the inventory or the counts is headed "
                f"{quoted(name)}, and holds numbers or 2 to {MOST_LEVELS} categories."
            )
    if options.covariates is None and found.shape[1] > _MANY:
        notes.append(
            warning(
                f"{found.shape[1]} columns became covariates unasked. So many can make forecasts "
                "worse, above all if they record work or events of the years counted. Name those "
                'that you want with --covariate HEADER, or give --covariate "" for none.'
            )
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


def _is_category(values: pd.Series, keys: pd.Series) -> bool:
    """Whether text sorts the lines into a few groups, and is not numbers with a slip among them."""
    by_line = values.groupby(keys)
    levels = by_line.first().dropna()
    if (by_line.nunique() > 1).any() or levels.str.fullmatch(_FIGURES).mean() > 0.5:
        return False
    return set(levels) == {"no", "yes"} or 2 <= levels.nunique() <= min(
        MOST_LEVELS, len(levels) - 1
    )
