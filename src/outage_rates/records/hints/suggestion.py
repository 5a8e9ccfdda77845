"""Turning guesses at a file's headers into a command that has been tried."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.records import settings
from outage_rates.records.formats.files import Source
from outage_rates.records.hints.advice import NoTableError
from outage_rates.records.options import Options
from outage_rates.records.tables import faults
from outage_rates.support.wording import amount

type Keywords = dict[str, Any]

_MOST_TRIES = 4


def with_command(
    error: NoTableError, given: list[Source], keywords: Keywords, read: Callable[[Keywords], Counts]
) -> str:
    """The error's message, then what to run and what that gives."""
    report, outcome = [str(error)], ""
    files = [str(source) for source in given if isinstance(source, Path)]
    in_python = len(files) < len(given) or isinstance(keywords.get("lines"), pd.DataFrame)
    keywords = _with_guess(keywords, error, alone=len(given) == 1 and "lines" not in keywords)
    if error.is_inventory:
        report.append("This looks like a list of lines, which goes beside your outage log, LOG.")
        if len(files) == 1:
            files, keywords = ["LOG"], keywords | {"lines": files[0]}
    else:
        keywords, outcome = _tried(keywords, read, report)
    if in_python:
        shown = (f"{name}={value!r}" for name, value in keywords.items() if name != "lines")
        report += ["Check the fields marked ?, and give load these:", f"  {', '.join(shown)}"]
    else:
        report += ["Check the fields marked ?, and run:", f"  {settings.command(files, keywords)}"]
        outcome += " Add --save-options FILE to keep the options for --options FILE."
    return "\n".join([*report, outcome.strip()]).strip()


def _tried(
    keywords: Keywords, read: Callable[[Keywords], Counts], report: list[str]
) -> tuple[Keywords, str]:
    """Follow the guesses through further refusals, and add to the report what each one needs."""
    for _ in range(_MOST_TRIES):
        try:
            counts = read(keywords)
        except InputError as error:
            if isinstance(error, NoTableError) and error.guess and str(error) not in report:
                report.append(str(error))
                keywords = _with_guess(keywords, error, alone=False)
                continue
            skipping = keywords | {"skip_bad_rows": True}
            if not isinstance(error, faults.BadRowsError) or not (rest := _if_few(skipping, read)):
                return keywords, f"One more matter is then left. {str(error).splitlines()[0]}"
            report.append(f"These rows would be set aside: {faults.listed(error.faults)}")
            keywords, counts = skipping, rest
        lines, outages = amount(len(counts.lines), "line"), amount(counts.totals.sum(), "outage")
        return keywords, f"That gives {lines} and {outages}."
    return keywords, ""


def _if_few(keywords: Keywords, read: Callable[[Keywords], Counts]) -> Counts | None:
    """The counts, if at most one row in twenty is bad. More would point to a wrong guess."""
    try:
        counts = read(keywords)
    except InputError:
        return None
    parts = filter(None, [counts.audit, counts.audit.inventory])
    return counts if all(20 * p.reasons().get("bad row", 0) <= p.rows for p in parts) else None


def _with_guess(keywords: Keywords, error: NoTableError, *, alone: bool) -> Keywords:
    """A guessed header joins any given for its field, which may be another file's.

    If the file is `alone`, the one given was mistyped.
    """
    guess = dict(error.guess or {})
    given = {} if alone else Options(columns=keywords.get("columns", {})).headers
    guess["columns"] = {
        name: [*given[name], header] if name in given else header
        for name, header in guess["columns"].items()
    }
    return settings.combined(keywords, guess)
