"""The ``outage-rates`` command. It parses arguments and reports; the package does the work."""

import argparse
import atexit
import gc
import signal
from collections.abc import Sequence

from outage_rates.cli import book, counts, course, download, failures, fit, report, risk
from outage_rates.support.progress import say


def parser() -> argparse.ArgumentParser:
    """The parser of every command."""
    top = argparse.ArgumentParser(
        prog="outage-rates",
        description="Estimate how often each line of a power grid fails.",
        epilog="Without FILE, a command works on a simulated demo utility.",
    )
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (counts, report, fit, risk, book, course, download):
        module.register(commands)
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. It gives 2 for bad input, 1 if the work fails, and 3 for a doubtful fit."""
    args = parser().parse_args(arguments)
    if arguments is None:  # The process is ours.
        gc.set_threshold(100_000)  # Imports make many objects, and next to no garbage.
        atexit.register(gc.freeze)
        signal.signal(signal.SIGTERM, failures.terminate)
    try:
        args.run(args)
    except BaseException as error:
        if (failure := failures.explained(error)) is None:
            raise
        say(f"outage-rates: {failure[0]}")
        return failure[1]
    return 0
