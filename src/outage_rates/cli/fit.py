"""The ``fit`` command."""

import argparse
import warnings
from contextlib import suppress
from typing import Any

from outage_rates.cli import reading
from outage_rates.errors import NotConvergedError, NotInRecordsError
from outage_rates.models.catalogue import MODELS, PAPER
from outage_rates.support.notes import labelled
from outage_rates.support.progress import say

_DRAWS = 1000


def add_effort_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the sampler's settings."""
    add = parser.add_argument_group("sampling").add_argument
    add("--seed", type=_at_least(0), default=0, metavar="N", help="of the random draws (0)")
    add(
        "--draws",
        type=_at_least(20),
        default=_DRAWS,
        metavar="N",
        help="in each of 4 chains (1000)",
    )


def require(converged: bool, args: argparse.Namespace) -> None:
    """End with an error after a fit that failed its checks, unless it was meant to be rough."""
    if not converged and args.draws >= _DRAWS:
        raise NotConvergedError(
            f"A fit has NOT converged, so the estimates in {args.out} are rough. Try more --draws, "
            "and another --seed to see how far they move."
        )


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
    reading.add_out_argument(parser)
    parser.add_argument(
        "--model",
        choices=list(MODELS),
        default=PAPER.name,
        help="; ".join(f"{each.name}: {each.summary}" for each in MODELS.values())
        + " (default: %(default)s)",
    )
    reading.add_arguments(parser)
    reading.add_cause_arguments(parser)
    add_effort_arguments(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from outage_rates import ConvergenceWarning, fit, load
    from outage_rates.inference.posterior import FIT
    from outage_rates.treatments import at_present

    source = reading.load_arguments(args)
    FIT.check(args.out, reading.inputs(args, source))
    counts = load(**source)
    reading.print_audit(counts)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        effort = {"seed": args.seed, "draws": args.draws}
        result, treatments, notes = at_present(fit(counts, args.model, **effort), **effort)
    result.save(args.out)
    for note in result.notes + notes:
        say(labelled(note))
    if result.unseen_rate.any():
        unseen, unit = float(f"{result.unseen_rate.mean():.2g}"), counts.exposure_unit
        say(f"Lines that are not listed have about {unseen:g} outages per {unit} in all.")
    written = "rates.csv, posterior.nc and excluded.csv"
    with suppress(NotInRecordsError):  # No covariates
        ratios = result.rate_ratios().reset_index().to_numpy()
        say("Rate ratios, other things being equal, with 95% intervals:")
        for row in ratios:
            say("  {}, {}: {:.2f} ({:.2f} to {:.2f})".format(*row))
        written = written.replace(",", ", rate_ratios.csv,")
    if not counts.has_years:
        unit = counts.exposure_unit
        say(f"Rates are per {unit}, and the column years is the exposure.")
    say(result.convergence)
    if treatments is not None:
        say(f"Treatments: {treatments.convergence}")
    label = ", from simulated data," if counts.simulated else ""
    say(f"Wrote {written}{label} to {args.out}")
    require(all(each.convergence.converged for each in (result, treatments) if each), args)
