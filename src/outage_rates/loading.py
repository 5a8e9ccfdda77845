"""Counts from the user's files or, without any, from the demo utility."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from outage_rates import records
from outage_rates.counts import Counts
from outage_rates.records.reader import Data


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
    if data is not None:
        return records.read(data, lines=lines, years=years, **options)
    if lines is None and years is None and not options:
        return deepcopy(_whole_demo())
    return _demo(lines=lines, years=years, **options)


@cache
def _whole_demo() -> Counts:
    return _demo()


def _demo(**options: Any) -> Counts:
    from outage_rates.synthetic.demo import demo_records

    with TemporaryDirectory(prefix="outage-rates-") as folder:
        log = Path(folder, "simulated-demo.csv")
        demo_records()[0].to_csv(log, index=False)
        counts = records.read([log], **options)
    return replace(counts, source="the demo utility", simulated=True)
