"""The ``outage-rates`` command. It parses arguments and reports; the package does the work."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence

from outage_rates.cli import book, course, download, fit, reading, report, risk
from outage_rates.errors import BuildError, InputError


def parser() -> argparse.ArgumentParser:
    """The parser of every command."""
    top = argparse.ArgumentParser(
        prog="outage-rates",
        description="Estimate how often each line of a power grid fails.",
        epilog="Without FILE, a command works on a simulated demo utility.",
    )
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (reading, report, fit, risk, book, course, download):
        module.register(commands)
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 2 for bad input and 1 if the book cannot be built."""
    args = parser().parse_args(arguments)
    if arguments is None:  # The process is ours.
        gc.set_threshold(100_000)  # Imports make many objects, and next to no garbage.
        atexit.register(gc.freeze)
    try:
        args.run(args)
    except (InputError, BuildError) as error:
        print(f"outage-rates: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("outage-rates: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
