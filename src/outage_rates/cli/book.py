"""The ``book`` command."""

import argparse
import os
from typing import Any

from outage_rates.cli import fit, reading
from outage_rates.support.notes import labelled
from outage_rates.support.progress import say


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "book",
        help="build the book on your records",
        description="Run every chapter and build the site, which opens at DIR/index.html.",
    )
    reading.add_out_argument(parser)
    parser.add_argument("--cache", metavar="DIR", help="keep the fits here, for later builds")
    parser.add_argument("--pdf", action="store_true", help="also write the book as DIR/book.pdf")
    parser.add_argument(
        "--repository",
        metavar="URL",
        help="this project's address on GitHub, for Colab and Binder buttons "
        "(in GitHub Actions, the workflow's own)",
    )
    reading.add_weather_argument(parser)
    reading.add_arguments(parser)
    reading.add_cause_arguments(parser)
    fit.add_effort_arguments(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from outage_rates import load
    from outage_rates.book import launch, pdf
    from outage_rates.book.build import SITE, build

    repository = launch.find_repository(args.repository, os.environ)
    source = reading.load_arguments(args)
    SITE.check(args.out, reading.inputs(args, source))
    if args.pdf:
        pdf.check()
    counts = load(**source)
    reading.print_audit(counts)
    if days := reading.read_weather(args, source, counts):
        for note in days.notes:
            say(labelled(note))
    given = {name: getattr(args, name) for name in ("seed", "draws", "cache", "weather")}
    build(counts, source, args.out, repository=repository, with_pdf=args.pdf, **given)
    if repository:
        say(
            f"The Colab and Binder buttons need the files of {args.out}/{launch.FOLDER} on the "
            f"branch {launch.BRANCH} of {repository.url}. The Pages workflow puts them there."
        )
    say(f"Open {args.out}/index.html")
