"""The ``fit`` command."""

import argparse
import sys
import warnings
from contextlib import suppress
from typing import Any

from outage_rates.cli import reading


def add_effort_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the sampler's settings."""
    add = parser.add_argument_group("sampling").add_argument
    add("--seed", type=_at_least(0), default=0, metavar="N", help="of the random draws (0)")
    add("--draws", type=_at_least(20), default=1000, metavar="N", help="in each of 4 chains (1000)")


def _at_least(least: int) -> Any:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"give a whole number of at least {least}")
        return int(text)

    return whole_number


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "fit",
        help="estimate each line's rate",
        description="Write rates.csv, posterior.nc and excluded.csv, and with covariates "
        "rate_ratios.csv.",
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write to")
    parser.add_argument(
        "--model",
        choices=["paper", "extended", "pooled"],
        default="paper",
        help="the paper's (default); one that lets years differ and uses your covariates; "
        "or one distribution for all lines",
    )
    reading.add_arguments(parser)
    reading.add_cause_arguments(parser)
    add_effort_arguments(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from outage_rates import ConvergenceWarning, InputError, fit, load
    from outage_rates.output import check_out

    check_out(args.out)
    reading.refuse_overwriting(
        args, ["rates.csv", "posterior.nc", "excluded.csv", "rate_ratios.csv"]
    )
    counts = load(**reading.load_arguments(args))
    reading.print_audit(counts)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        result = fit(counts, args.model, seed=args.seed, draws=args.draws)
    result.save(args.out)
    for note in result.notes:
        print(f"Note: {note}", file=sys.stderr)
    written = "rates.csv, posterior.nc and excluded.csv"
    with suppress(InputError):  # No covariates
        ratios = result.rate_ratios().reset_index().to_numpy()
        print("Rate ratios, other things being equal, with 95% intervals:", file=sys.stderr)
        for row in ratios:
            print("  {}, {}: {:.2f} ({:.2f} to {:.2f})".format(*row), file=sys.stderr)
        written = written.replace(",", ", rate_ratios.csv,")
    if not counts.has_years:
        unit = counts.exposure_unit
        print(f"Rates are per {unit}, and the column years is the exposure.", file=sys.stderr)
    print(result.convergence, file=sys.stderr)
    label = ", from simulated data," if counts.simulated else ""
    print(f"Wrote {written}{label} to {args.out}", file=sys.stderr)
