"""Counts from the user's files or, without any, from the demo utility."""

import json
import os
import pickle
import tempfile
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from outage_rates import records
from outage_rates.counts import Counts
from outage_rates.records.reader import Data

SHARED = "OUTAGE_RATES_SHARED_COUNTS"
"""The variable by which a build of the book names the private file that it wrote with `share`."""


def load(
    data: Data | Sequence[Data] | None = None,
    *,
    lines: Data | None = None,
    years: str | int | Iterable[int] | None = None,
    **options: Any,
) -> Counts:
    """Read outage records and count them by line and year.

    Args:
        data: A file, a folder, a pandas DataFrame, or several of them. Without it, the simulated
            demo utility.
        lines: An inventory that adds lines, corrects them and gives their dates in service.
            It is a file or a DataFrame.
        years: The years to count, such as ``1999`` or ``"2016-2018"``. All lines are kept.
        **options: The reader's options, such as ``keep_momentary=True`` or ``cause="lightning"``.
            ``options="grid.toml"`` takes them from a file.

    Raises:
        InputError: If the input cannot be used. The message names the place and the cure.
    """
    if path := os.environ.get(SHARED):
        call, counts = pickle.loads(Path(path).read_bytes())
        if call == _call(data, lines, years, options):
            return counts
    if data is not None:
        return records.read(data, lines=lines, years=years, **options)
    if lines is None and years is None and not options:
        return deepcopy(_whole_demo())
    return _demo(lines=lines, years=years, **options)


def share(path: Path, counts: Counts, parameters: dict[str, Any]) -> None:
    """Keep the counts that the chapters' parameters give, so that each need not read them again."""
    call = _call(*(parameters[name] for name in ("data", "lines", "years", "options")))
    path.write_bytes(pickle.dumps((call, counts)))


def _call(*arguments: Any) -> str:
    return json.dumps(arguments, sort_keys=True, default=repr)


@cache
def _whole_demo() -> Counts:
    return _demo()


def _demo(**options: Any) -> Counts:
    from outage_rates.synthetic.demo import demo_records

    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "simulated-demo.csv")
        demo_records()[0].to_csv(log, index=False)
        counts = records.read([log], **options)
    return replace(counts, source="the demo utility", simulated=True)
