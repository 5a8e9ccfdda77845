"""The ``report`` command."""

import argparse
import sys
import warnings
from typing import Any

from outage_rates.cli import fit, reading, risk


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "report",
        help="write the findings on one page",
        description="Write index.html, which is fit to mail and to print, and its tables as CSV.",
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write to")
    parser.add_argument(
        "--threshold",
        type=float,
        metavar="RATE",
        help="a line needs attention above this many outages a year (1)",
    )
    risk.add_supply_argument(parser)
    reading.add_arguments(parser)
    reading.add_cause_arguments(parser)
    fit.add_effort_arguments(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from outage_rates import ConvergenceWarning, load
    from outage_rates.report.files import FILES, REPORT, write

    reading.refuse_overwriting(args, list(FILES))
    REPORT.check(args.out)
    source = reading.load_arguments(args)
    counts = load(**source)
    reading.print_audit(counts)
    chosen = {name: getattr(args, name) for name in ("threshold", "supply", "seed", "draws")}
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        alerts = write(counts, args.out, cause_groups=source.get("cause_groups"), **chosen)
    for alert in alerts[sum(note.startswith("Warning: ") for note in counts.audit.notes) :]:
        print(f"Warning: {alert}", file=sys.stderr)
    label = ", from simulated data," if counts.simulated else ""
    print(f"Wrote the report{label} to {args.out}/index.html", file=sys.stderr)
