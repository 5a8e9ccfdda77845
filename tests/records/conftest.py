import argparse
from pathlib import Path
from textwrap import dedent

import pytest

from outage_rates.cli import counts, download
from outage_rates.records import read


@pytest.fixture
def file(tmp_path):
    """Write indented text to a file in the test's folder."""

    def write(text, name="log.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write


@pytest.fixture
def logged(file):
    """Read records and an inventory, each written on one line with a bar between rows."""

    def read_rows(log, lines=None, **options):
        if lines is not None and not isinstance(lines, Path):
            lines = file(lines.replace("|", "\n") + "\n", "lines.csv")
        return read(file(log.replace("|", "\n") + "\n"), lines=lines, **options)

    return read_rows


@pytest.fixture
def listed(logged):
    """Read such an inventory, over a year with no outages."""
    return lambda lines, **options: logged("line,start", lines, period="2021", **options)


@pytest.fixture
def command():
    """Run ``counts`` or ``download`` in this process, letting errors through."""
    parser = argparse.ArgumentParser()
    subparsers = parser.add_subparsers()
    counts.register(subparsers)
    download.register(subparsers)

    def run(*words):
        args = parser.parse_args(map(str, words))
        args.run(args)

    return run
