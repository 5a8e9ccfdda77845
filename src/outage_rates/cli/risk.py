"""The ``risk`` command."""

import argparse
import warnings
from dataclasses import replace
from typing import Any

from outage_rates.cli import fit, reading
from outage_rates.support.notes import labelled
from outage_rates.support.progress import say


def add_supply_argument(parser: argparse.ArgumentParser) -> None:
    """Add the choice of supplies."""
    parser.add_argument(
        "--supply",
        action="append",
        default=[],
        metavar="NAME",
        help="a substation that never loses supply; repeat it for others "
        "(in each piece of the network, the best connected)",
    )


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "risk",
        help="simulate what outages do to the grid",
        description="Learn the rates, the repair times and how outages come together, and write "
        "lines.csv, pairs.csv and substations.csv. This is connectivity, with no power flow.",
    )
    reading.add_out_argument(parser)
    add_supply_argument(parser)
    parser.add_argument(
        "--states",
        type=int,
        default=0,
        metavar="DRAWS",
        help="also write which lines are out together, in up to 200 draws, for your own solver",
    )
    reading.add_arguments(parser)
    reading.add_cause_arguments(parser)
    fit.add_effort_arguments(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from outage_rates import ConvergenceWarning, load
    from outage_rates.risk.study import FUTURES, RISK, STATES, assess
    from outage_rates.support.wording import amount, some

    source = reading.load_arguments(args)
    product = replace(RISK, entries=RISK.entries + STATES * bool(args.states))
    product.check(args.out, reading.inputs(args, source))
    counts = load(**source)
    reading.print_audit(counts)
    effort = {"seed": args.seed, "draws": args.draws, "states": args.states}
    effort["futures"] = min(max(args.draws // 5, args.states), FUTURES)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        risk = assess(counts, supply=args.supply, cause_groups=source.get("cause_groups"), **effort)
    risk.save(args.out)
    if chosen := risk.supply[len(args.supply) :]:
        say(f"Note: Taken as supplies, in pieces with no --supply: {some(chosen)}.")
    for note in risk.notes:
        say(labelled(note))
    fits: dict[str, Any] = {"Rates": risk.rates, "Treatments": risk.treatments}
    fits |= {"Repairs": risk.repairs, "Times": risk.together}
    for name, each in fits.items():
        if each is not None:
            say(f"{name}: {each.convergence}")
    firm = risk.substations[risk.substations["firm"]]
    if len(firm) and risk.together is not None:
        total = firm.sum()
        say(
            f"Cut-offs a year of the {amount(len(firm), 'firm substation')}: "
            f"{total['cut_offs']:.3g} expected, {total['cut_offs_recorded']:.3g} recorded, and "
            f"{total['cut_offs_if_independent']:.3g} if outages were independent. They are "
            "on the network as we read it, and are not interruptions of customers."
        )
    label = ", from simulated data," if counts.simulated else ""
    say(f"Wrote {', '.join(product.entries[:-1])} and {product.entries[-1]}{label} to {args.out}")
    fit.require(risk.converged, args)
