"""Rows of a log that say that they are void."""

import re
from collections import Counter
from collections.abc import Iterable

from outage_rates.records.cells.text import each
from outage_rates.records.options import Options
from outage_rates.records.tables.table import Table
from outage_rates.support.notes import warning
from outage_rates.support.spelling import words
from outage_rates.support.wording import quoted

_VOID = re.compile(
    r"(?<!not )(?<!non )\b(cancel|withdra|void|delet|reject|revok|retract|supersed|invalid|dismiss"
    r"|duplicate|denied|annul|anulad|storn|zuruckgezogen|entered in error)"
)
_STATUS = re.compile(r"\b(status|state|statut|etat|estado|situac\w+|stato|disposition)\b")
_MOST_STATUSES = 20


def without_cancelled(table: Table, options: Options, notes: list[str]) -> Table:
    """Leave out the cancelled rows, and say which statuses count."""
    if table.kind != "log":
        return table
    spare = [] if "status" in options.headers else table.spare()
    for at in [at for name, at in table.fields.items() if name == "status"] + spare:
        header, own = words(table.headers[at]), at == table.fields.get("status")
        if flag := re.fullmatch(rf"(is )?{_VOID.pattern}\w*( flag)?", header):
            void = each(table.text(at), words, "str").isin(["yes", "y", "true", "1", "x"])
        elif own or _STATUS.search(header):
            void = each(table.text(at), lambda cell: bool(_VOID.search(words(cell))), bool)
        else:
            continue
        cells, column = table.text(at), f"{quoted(table.headers[at])} in {table.name}"
        if void.any():
            notes.append(
                warning(
                    f"rows were left out as cancelled, by {column}: {_tally(cells[void])}. "
                    "--column status= counts them."
                )
            )
            table = table.without(void.index[void], "cancelled")
        if own and not flag and cells[~void].nunique() > 1:
            notes.append(
                f"These statuses count, by {column}: {_tally(cells[~void])}. "
                f'--where "{table.headers[at]}!=VALUE" leaves one out.'
            )
    return table


def _tally(cells: Iterable[str]) -> str:
    common = Counter(cells).most_common(_MOST_STATUSES)
    return ", ".join(f"{quoted(cell)} ({rows:,})" for cell, rows in common)
