"""The arguments that say what to read, and the account of what was read."""

import argparse
import os
from typing import TYPE_CHECKING, Any

from outage_rates.errors import InputError
from outage_rates.support import shell
from outage_rates.support.notes import labelled
from outage_rates.support.progress import say
from outage_rates.support.spelling import plural

if TYPE_CHECKING:
    from outage_rates.counts import Audit, Counts

KEEP = {
    "taps": "count taps and sections, each as a line",
    "hvdc": "count DC lines and those of 1000 kV or more",
    "planned": "count planned outages",
    "momentary": "count outages of one minute or less",
    "one-minute": "count outages of exactly one minute, but not shorter ones",
    "repeats": "count every outage of a line in a day, not only the first",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the files and the reader's options."""
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="outage logs, or tables of counts or totals (CSV, workbooks, htm), or folders; "
        "without any, a simulated utility",
    )
    parser.add_argument("--lines", metavar="FILE", help="an inventory of the lines")
    parser.add_argument("--years", metavar="A-B", help="count only this year or range of years")
    parser.add_argument(
        "--year-starts",
        metavar="MONTH",
        help="count by fiscal years, each named for the year in which it ends",
    )
    parser.add_argument("--options", metavar="FILE", help="a TOML file of any of these options")

    rules = parser.add_argument_group("what to count, beyond the paper's rules")
    for name, text in KEEP.items():
        rules.add_argument(f"--keep-{name}", action="store_true", help=text)
    rules.add_argument(
        "--where",
        action="append",
        metavar="HEADER=VALUE",
        help="keep only such rows, or with != only the others; * is any text; may be repeated",
    )
    rules.add_argument(
        "--equipment", metavar="KIND", help="count such things as transformers, in place of lines"
    )
    rules.add_argument(
        "--skip-bad-rows",
        action="store_true",
        help="set aside the rows that cannot be used, and count them in the audit",
    )

    add = parser.add_argument_group("what the files leave unsaid").add_argument
    add(
        "--column",
        dest="columns",
        action="append",
        type=_assignment,
        metavar="FIELD=HEADER",
        help='the header of a field, such as "start=Tripped at"; may be repeated',
    )
    add(
        "--automatic",
        action="append",
        metavar="TYPE",
        help="an outage type that means automatic; may be repeated",
    )
    add("--period", metavar="FIRST..LAST", help="the days observed: 2019-04-01..2023-06-30")
    add(
        "--first-to-last",
        choices=["none", "plain", "doubtful", "all"],
        help="which lines are in service only from their first record to their last; by default, "
        "those that plainly came or went",
    )
    add(
        "--covariate",
        dest="covariates",
        action="append",
        metavar="HEADER",
        help="use this column of the inventory or the counts as a covariate; may be repeated",
    )
    add(
        "--ignore-punctuation",
        action="store_true",
        help="join names that differ in any punctuation, even + or &",
    )
    add("--date-order", choices=["mdy", "dmy", "ymd"], help="month, day or year first")
    add(
        "--length-unit", metavar="UNIT", help="miles, km, metres or feet, where the header has none"
    )
    add(
        "--duration-unit",
        choices=["seconds", "minutes", "hours", "days"],
        help="where the header has none",
    )
    add("--exposure-unit", metavar="UNIT", help="of a table of totals, such as hours")
    add(
        "--name-pattern",
        action="append",
        metavar="PATTERN",
        help='where names have their substations, such as "* {from}/{to} *"; may be repeated',
    )
    add("--encoding", metavar="NAME", help="of text files, such as cp1250")
    add("--decimal-mark", choices=["point", "comma"], help="for numbers such as 1,234")
    add("--empty-counts", choices=["zero", "out-of-service"], help="what an empty count means")


def add_out_argument(parser: argparse.ArgumentParser, text: str = "the folder to write to") -> None:
    """Add the folder of the results."""
    parser.add_argument("--out", required=True, type=os.path.expanduser, metavar="DIR", help=text)


def add_cause_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the choice of causes."""
    parser.add_argument(
        "--cause",
        action="append",
        metavar="TEXT",
        help="count only this cause group or code; may be repeated",
    )
    parser.add_argument("--cause-groups", metavar="FILE", help="a CSV of cause codes and groups")


def _assignment(text: str) -> tuple[str, str]:
    name, equals, header = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError('write FIELD=HEADER, such as "start=Tripped at"')
    return name.strip().lower().replace("-", "_"), header.strip()


def load_arguments(args: argparse.Namespace) -> dict[str, Any]:
    """Keywords for ``outage_rates.load``: the data, and only those options that were set.

    Those of an ``--options`` file are among them, so the result is plain and needs no such file.
    """
    from dataclasses import fields

    from outage_rates.records import Options, settings

    names = ["lines", "years", "options", *(option.name for option in fields(Options))]
    given = {name: getattr(args, name, None) for name in names}
    options = {name: value for name, value in given.items() if value not in (None, False)}
    if "columns" in options:
        headers: dict[str, list[str]] = {}
        for name, header in args.columns:
            headers.setdefault(name, []).append(header)
        options["columns"] = {name: h[0] if len(h) == 1 else h for name, h in headers.items()}
    for name in {"options", *settings.PATHS} & options.keys():
        options[name], *others = shell.expanded([options[name]])
        if others:
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} takes one file, and {given[name]} matches several.")
    data = shell.expanded(args.files) or None
    return {"data": data, "lines": None, "years": None} | settings.with_file(options)


def add_weather_argument(parser: argparse.ArgumentParser) -> None:
    """Add the file of weather."""
    parser.add_argument(
        "--weather",
        type=os.path.expanduser,
        metavar="FILE",
        help="daily weather, such as NOAA's; its days after the log are forecasts",
    )
    parser.add_argument(
        "--measure",
        dest="measures",
        action="append",
        metavar="HEADER",
        help="use this further column of the weather; may be repeated",
    )


def read_weather(args: argparse.Namespace, source: dict[str, Any], counts: "Counts") -> Any:
    """The days of any file of weather, read with the same options as the records."""
    if args.weather is None:
        return None
    from outage_rates.weather import daily_weather

    options = {name: value for name, value in source.items() if name != "data"}
    return daily_weather(counts, args.weather, **options)


def inputs(args: argparse.Namespace, source: dict[str, Any]) -> list[str]:
    """The files that a command with these `load_arguments` reads."""
    named = [*(source["data"] or []), args.options, source["lines"], source.get("cause_groups")]
    named.append(getattr(args, "weather", None))
    return [file for file in named if isinstance(file, str)]


def print_audit(counts: "Counts") -> None:
    """Say on standard error what was read and what became of every row."""
    audit = counts.audit
    noun = "lines" if counts.scope.of_lines else plural(counts.scope.noun)
    observed = counts.exposure.max().sum() if counts.part_years else len(counts.years)
    report = [
        f"Source: {counts.source}{' (simulated)' if counts.simulated else ''}",
        f"Years: {counts.period} ({round(observed, 2):g} observed)"
        if counts.has_years
        else f"Exposure: {counts.period}",
        f"{noun.capitalize()}: {len(counts.lines):,}",
        f"Outages: {counts.totals.sum():,}",
        *_tallies(audit, "rows read", "excluded", "counted"),
    ]
    if audit.inventory is not None:
        report += _tallies(audit.inventory, "rows of the inventory", "left out", "listed")
    report += map(labelled, audit.notes)
    say("\n".join(report))


def _tallies(audit: "Audit", read: str, excluded: str, counted: str) -> list[str]:
    tallies = [(rows, f"{excluded}: {reason}") for reason, rows in audit.reasons().items()]
    return [
        f"{n:>11,} {text}" for n, text in [(audit.rows, read), *tallies, (audit.counted, counted)]
    ]
