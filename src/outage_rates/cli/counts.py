"""The ``counts`` command."""

import argparse
import errno
import io
import os
import sys
from pathlib import Path
from typing import Any

from outage_rates.cli import reading
from outage_rates.errors import InputError
from outage_rates.support.progress import discard, say


def register(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "counts",
        help="count each line's outages by year",
        description="Print each line's yearly counts as CSV, and an audit on standard error.",
    )
    reading.add_arguments(parser)
    reading.add_cause_arguments(parser)
    add = parser.add_argument
    add("--out", type=_path, metavar="FILE", help="write the CSV to this file, and do not print it")
    add(
        "--save-options",
        type=_path,
        metavar="FILE",
        help="write the options given to a new TOML file",
    )
    parser.set_defaults(run=_run)


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))  # noqa: PTH111


def _run(args: argparse.Namespace) -> None:
    from outage_rates import load
    from outage_rates.output import csv_text
    from outage_rates.output.products import Product
    from outage_rates.records import counts_table

    source = reading.load_arguments(args)
    if args.out:
        if args.out.is_dir():
            raise InputError(f"{args.out} is a folder. Give --out a file, such as counts.csv.")
        product = Product("counts", "counts", (args.out.name,), piecemeal=True)
        product.check(args.out.parent, reading.inputs(args, source))
    counts = load(**source)
    if args.save_options:
        _save_options(source, args.save_options)
    text = csv_text(counts_table(counts))
    if args.out:
        product.write(args.out.parent, {args.out.name: text})
    else:
        _print(text)
    reading.print_audit(counts)
    if args.out:
        say(f"Wrote the counts{', of simulated data,' if counts.simulated else ''} to {args.out}")


def _print(text: str) -> None:
    try:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        discard(sys.stdout)
        # A reader such as `head` has seen enough. Windows calls that an invalid argument.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise InputError(
                f"Cannot print the counts: {error.strerror}. Send them elsewhere, or give --out."
            ) from None


def _save_options(source: dict[str, Any], path: Path) -> None:
    from outage_rates.output.folders import write_files
    from outage_rates.records import settings

    if os.path.lexists(path):
        raise InputError(f"Cannot write {path}: it exists. Give --save-options another name.")
    chosen = {name: value for name, value in source.items() if name != "data" and value}
    text = settings.toml_text(chosen, path.parent).encode(errors="replace")
    write_files(path.parent, {path.name: text})
