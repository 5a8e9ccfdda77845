"""The ``course`` command."""

import argparse
import sys
from typing import Any


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "course",
        help="write the students' notebooks",
        description="Write the chapters without their solutions, with a cell and a check for each "
        "answer. A notebook that someone has changed is never replaced.",
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write to")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from outage_rates.book import sources
    from outage_rates.book.course import write_course

    write_course(sources(), args.out)
    print(f"Wrote the students' notebooks to {args.out}. Start with README.md.", file=sys.stderr)
