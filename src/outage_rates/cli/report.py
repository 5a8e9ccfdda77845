"""The ``report`` command."""

import argparse
import os
import warnings
from typing import Any

from outage_rates.cli import fit, reading, risk
from outage_rates.support.notes import warning
from outage_rates.support.progress import say


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "report",
        help="write the findings on one page",
        description="Write index.html, which is fit to mail and to print, "
        "and its tables as CSV and as report.xlsx.",
    )
    reading.add_out_argument(parser)
    parser.add_argument(
        "--threshold",
        type=float,
        metavar="RATE",
        help="a line needs attention above this many outages a year (1; for exposures in "
        "another unit, twice the overall rate)",
    )
    parser.add_argument(
        "--since",
        type=os.path.expanduser,
        metavar="DIR",
        help="an earlier report's folder, to say what has changed",
    )
    add = parser.add_argument_group("a plan").add_argument
    add("--budget", metavar="TEXT", help='choose the lines to treat: "20 lines" or "300 miles"')
    add(
        "--effect",
        type=float,
        metavar="RATIO",
        help="what the work multiplies a rate by (what your past work did)",
    )
    add(
        "--rank-by",
        default="outages",
        metavar="WHAT",
        help="what to save: outages, hours, or the header of a column of the log (outages)",
    )
    reading.add_weather_argument(parser)
    risk.add_supply_argument(parser)
    reading.add_arguments(parser)
    reading.add_cause_arguments(parser)
    fit.add_effort_arguments(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from outage_rates import ConvergenceWarning, load
    from outage_rates.report.files import REPORT, product, written
    from outage_rates.report.studies import Request

    source = reading.load_arguments(args)
    REPORT.check(args.out, reading.inputs(args, source))
    if (rank_by := args.rank_by.lower()) not in ("outages", "hours"):
        rank_by, source["columns"] = "impact", source.get("columns", {}) | {"impact": args.rank_by}
    counts = load(**source)
    reading.print_audit(counts)
    product(counts, args.weather, args.budget).check(args.out, reading.inputs(args, source))
    days, groups = reading.read_weather(args, source, counts), source.get("cause_groups")
    plan = args.budget, args.effect, rank_by
    request = Request(args.threshold, tuple(args.supply), groups, args.seed, args.draws, *plan)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        found = written(counts, args.out, request, args.since, days)
    for each in found.warnings:  # The audit has shown those of the reading.
        say(warning(each))
    label = ", from simulated data," if counts.simulated else ""
    say(f"Wrote the report{label} to {args.out}/index.html")
    fit.require(found.converged, args)
