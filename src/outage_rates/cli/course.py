"""The ``course`` command."""

import argparse
from typing import Any

from outage_rates.cli import reading
from outage_rates.support.progress import say


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "course",
        help="write the students' notebooks",
        description="Write the chapters without their solutions, with a cell and a check for each "
        "answer. A notebook that someone has changed is never replaced.",
    )
    reading.add_out_argument(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from outage_rates.book import sources
    from outage_rates.book.course import write_course

    write_course(sources(), args.out)
    say(f"Wrote the students' notebooks to {args.out}. Start with README.md.")
