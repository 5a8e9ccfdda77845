"""Keeping the rows that ``--where`` asks for."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells.numbers import parse_number
from outage_rates.records.cells.text import each, tidy
from outage_rates.records.options import Options
from outage_rates.records.tables.table import Table
from outage_rates.support.notes import warning
from outage_rates.support.spelling import name_key
from outage_rates.support.wording import quoted, some

REASON = "not selected"


def select(
    records: list[Table], listed: list[Table], options: Options, notes: list[str]
) -> tuple[list[Table], list[Table], list[Table]]:
    """The records and the inventory with only the rows wanted, and the inventory's other rows.

    A row must have one of the values given for each header, and none of those ruled out.
    """
    tables = records + listed
    wanted = [pd.Series(True, index=table.cells.index) for table in tables]
    for (header, negated), values in _conditions(options).items():
        columns = {
            n: t.text(at) for n, t in enumerate(tables) if (at := t.find(header)) is not None
        }
        if not columns:
            headers = dict.fromkeys(h for table in tables for h in table.headers if h)
            raise InputError(
                f"--where: no file has a column headed {quoted(header)}. "
                f"The headers are {some(headers, 40)}."
            )
        found = {n: each(cells, partial(_is_any, values), bool) for n, cells in columns.items()}
        of_records = [n for n in found if n < len(records)]
        if of_records and not any(found[n].any() for n in found if n not in of_records):
            found = {n: found[n] for n in of_records}  # The inventory means something else by it.
        if not any(rows.any() for rows in found.values()):
            present = pd.concat(columns.values()).value_counts().index
            problem = (
                f"no row has {some(values, 10)} under {quoted(header)}. "
                f"The values there are {some(present, 20)}."
            )
            if not negated:
                raise InputError(f"--where: {problem}")
            notes.append(f"--where left nothing out: {problem}")
        if of_records and (lacking := [t.name for n, t in enumerate(records) if n not in found]):
            notes.append(
                warning(
                    f"--where could not apply to {some(dict.fromkeys(lacking))}, "
                    f"with no column headed {quoted(header)}."
                )
            )
        for n, rows in found.items():
            wanted[n] &= rows != negated
    pairs = list(zip(tables, wanted, strict=True))
    kept = [table.without(rows.index[~rows], REASON) for table, rows in pairs]
    others = [replace(t, cells=t.cells[~rows], faults=[]) for t, rows in pairs[len(records) :]]
    if any(len(t.cells) for t in records) and not any(len(t.cells) for t in kept[: len(records)]):
        raise InputError(f"--where: no row of {records[0].name} meets all the conditions at once.")
    _note_lost_names(records, kept[: len(records)], notes)
    return kept[: len(records)], kept[len(records) :], [t for t in others if len(t.cells)]


def _conditions(options: Options) -> dict[tuple[str, bool], list[str]]:
    grouped = defaultdict(list)
    for text in options.where:
        header, _, value = text.partition("=")
        grouped[tidy(header.removesuffix("!")), header.endswith("!")].append(tidy(value))
    return grouped


def _is_any(values: list[str], cell: str) -> bool:
    """Case and spacing are ignored, ``*`` is any text, and 230 is 230.0."""
    for value in values:
        if re.fullmatch(".*".join(map(re.escape, name_key(value).split("*"))), name_key(cell)):
            return True
        with suppress(ValueError):
            if parse_number(value, ".") == parse_number(cell, "."):
                return True
    return False


def _note_lost_names(before: list[Table], after: list[Table], notes: list[str]) -> None:
    if sum(len(t.cells) for t in before) > sum(len(t.cells) for t in after):
        every, kept = ({n for t in ts for n in t.text("line").unique()} for ts in (before, after))
        if lost := sorted(every - kept - {""}):
            notes.append(
                "Names found only in rows that were not selected are no lines, unless --lines "
                f"lists them: {some(lost)}."
            )
