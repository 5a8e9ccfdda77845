"""The ``download`` command."""

import argparse
import re
from datetime import date
from pathlib import Path
from typing import Any

from outage_rates.cli import reading
from outage_rates.errors import InputError
from outage_rates.support.progress import say

BASE_URL = "https://transmission.bpa.gov/Business/Operations/Outages/"


def register(subparsers: Any) -> None:
    """Add the ``download`` command."""
    parser = subparsers.add_parser(
        "download",
        help="fetch BPA's yearly outage files",
        description="Fetch the Bonneville Power Administration's yearly outage files. "
        "Finished files are skipped, so the same command resumes an interrupted download.",
    )
    parser.add_argument("years", metavar="YEARS", help="a year or a range, such as 1999-2012")
    reading.add_out_argument(parser, "where to save")
    parser.add_argument("--base-url", default=BASE_URL, metavar="URL", help="instead of BPA's")
    parser.add_argument(
        "--timeout",
        type=float,
        default=60.0,
        metavar="SECONDS",
        help="how long the server may stay silent (default: 60)",
    )
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from outage_rates.output.folders import check_out
    from outage_rates.records import parse_years
    from outage_rates.records.download import FIRST_YEAR
    from outage_rates.support.wording import as_runs

    years = parse_years(args.years)
    if years[0] < FIRST_YEAR or years[-1] > date.today().year:
        raise InputError(f"BPA's files run from {FIRST_YEAR} to this year. Choose among those.")
    if not re.match(r"https?://[^/]", args.base_url):
        raise InputError("--base-url must be an address that begins with https:// or http://.")
    if not 0 < args.timeout <= 86_400:
        raise InputError("--timeout must be a number of seconds above 0 and at most 86400.")
    check_out(args.out)
    missing, problems = [], []
    for year in years:
        try:
            say(_get(year, args))
        except InputError as error:
            missing.append(year)
            problems.append(str(error))
            say(f"{year}: failed")
        except ConnectionError as error:
            # The server is in trouble, so the later years would only wait in vain.
            missing += years[years.index(year) :]
            problems.append(str(error))
            break
    if missing:
        raise InputError(
            f"Could not get {as_runs(missing)}. {problems[-1]} Run the same command to try "
            f"again, or save the files from {args.base_url} with a browser."
        )


def _get(year: int, args: argparse.Namespace) -> str:
    """Fetch one year behind a progress bar, and say how it went."""
    from rich.console import Console
    from rich.progress import BarColumn, DownloadColumn, Progress

    from outage_rates.records.download import download_year, finished_file

    if path := finished_file(year, Path(args.out)):
        return f"{year}: already have {path.name}"
    console = Console(stderr=True)
    columns = (str(year), BarColumn(), DownloadColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)
        path = download_year(
            year,
            Path(args.out),
            args.base_url,
            args.timeout,
            lambda done, total: bar.update(task, completed=done, total=total),
        )
    return f"{year}: saved {path.name}"
