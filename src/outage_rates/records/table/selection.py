"""Keeping the rows that ``--where`` asks for, and setting aside those that cannot be used."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells import each, tidy
from outage_rates.records.table.faults import BadRowsError, listed
from outage_rates.records.table.table import Table
from outage_rates.support.notes import warning
from outage_rates.support.spelling import name_key
from outage_rates.support.wording import quoted, some

_MANY_ROWS = 20  # Fewer may each have a slip of their own.


def past_bad_rows[T](
    read: Callable[[list[Table], list[str]], T], tables: list[Table], notes: list[str]
) -> T:
    """Read the tables, and with ``--skip-bad-rows`` again without the rows that fail."""
    while True:
        try:
            return read([replace(table, faults=[*table.faults]) for table in tables], [*notes])
        except BadRowsError as error:
            kept = [table.without(error.rows.get(table.name, ()), "bad row") for table in tables]
            for before, after in zip(tables, kept, strict=True):
                size, left = len(before.cells), len(after.cells)
                alike = any(f.file == before.name and 2 * len(f.cells) > size for f in error.faults)
                if 2 * left < size and (alike or size >= _MANY_ROWS):
                    raise InputError(
                        f"{listed(error.faults)}\nThat is most of the rows, so a column may have "
                        'been taken for the wrong field. --column "FIELD=HEADER" names another.'
                    ) from None
            if not tables[0].options.skip_bad_rows:
                raise
            tables = kept
            notes = [*notes, warning(f"bad rows were set aside. {listed(error.faults, ' ')}")]


def select(tables: list[Table], notes: list[str]) -> list[Table]:
    """A row must have one of the values given for each header, and none of those ruled out."""
    conditions = defaultdict(list)
    for text in tables[0].options.where:
        header, _, value = text.partition("=")
        conditions[tidy(header.removesuffix("!")), header.endswith("!")].append(tidy(value))
    kept = list(tables)
    for (header, negated), values in conditions.items():
        cells = {n: t.text(at) for n, t in enumerate(tables) if (at := t.find(header)) is not None}
        found = {n: each(own, partial(_is_any, values), bool) for n, own in cells.items()}
        if tables[0].kind != "weather" and not any(rows.any() for rows in found.values()):
            _no_such_row(tables, header, values, list(cells.values()), notes if negated else None)
        for n, rows in found.items():
            # An inventory or weather in which no row has the value means something else by it.
            if rows.any() or tables[n].kind not in ("inventory", "weather"):
                kept[n] = kept[n].without(rows.index[rows == negated], "not selected")
    before, after = (sum(len(t.cells) for t in ts if t.kind == ts[0].kind) for ts in (tables, kept))
    if before and not after:
        raise InputError(f"--where: no row of {tables[0].name} meets all the conditions at once.")
    return kept


def _no_such_row(
    tables: list[Table], header: str, values: list[str], cells: list, notes: list[str] | None
) -> None:
    """Refuse a condition that no row meets. With `notes`, it only leaves nothing out."""
    if not cells:
        headers = some(dict.fromkeys(h for table in tables for h in table.headers if h), 40)
        raise InputError(f"--where: no file has a column headed {quoted(header)}, only {headers}.")
    present = some(pd.concat(cells).value_counts().index, 20)
    problem = f"--where: no row has {some(values, 10)} under {quoted(header)}, only {present}."
    if notes is None:
        raise InputError(problem)
    notes.append(problem)


def _is_any(values: list[str], cell: str) -> bool:
    """Case and spacing are ignored, ``*`` is any text, and 230 is 230.0."""
    for value in values:
        if re.fullmatch(".*".join(map(re.escape, name_key(value).split("*"))), name_key(cell)):
            return True
        with suppress(ValueError):
            if float(value) == float(cell):
                return True
    return False
